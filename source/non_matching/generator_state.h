#ifndef marscut_source_non_matching_generator_state_h
#define marscut_source_non_matching_generator_state_h

#include <marscut/base/exceptions.h>
#include <marscut/non_matching/quadrature_generator.h>

#include "box_cutter.h"

namespace marscut::NonMatching::internal
{
  /** What the generators for cells and for faces have in common. */
  class GeneratorState
  {
  public:
    GeneratorState(const dealii::hp::QCollection<1> &quadratures,
                   const Boundary                   &boundary)
      : GeneratorState(quadratures, std::make_shared<BoxCutter>(boundary))
    {}

    GeneratorState(const dealii::hp::QCollection<1> &quadratures,
                   const MeshClassifier<2>          &classifier)
      : GeneratorState(quadratures, classifier.cutter)
    {}

    void
    select(const unsigned int q_index)
    {
      if (q_index >= lines.size())
        throw InputError("There is no one-dimensional rule with the index " +
                         std::to_string(q_index) + ".");
      selected = q_index;
    }

    const LineRule &
    line() const
    {
      return lines[selected];
    }

    const Boundary &
    get_boundary() const
    {
      return cutter->get_boundary();
    }

    CutCell
    cut(const dealii::BoundingBox<2> &box)
    {
      return cutter->cut(box, arcs);
    }

    VolumeRule  volume_rule;
    SurfaceRule surface_rule;

  private:
    GeneratorState(const dealii::hp::QCollection<1> &quadratures,
                   std::shared_ptr<const BoxCutter>  cutter)
      : cutter(std::move(cutter))
    {
      for (unsigned int i = 0; i < quadratures.size(); ++i)
        lines.emplace_back(quadratures[i]);
      select(0);
    }

    std::shared_ptr<const BoxCutter> cutter;
    std::vector<LineRule>            lines;
    unsigned int                     selected = 0;
    std::vector<Arc>                 arcs;
  };



  /** The image of the surface element @p normal when @p box is mapped onto @p
   * target. */
  inline dealii::Tensor<1, 2>
  map_surface_element(const dealii::Tensor<1, 2>   &normal,
                      const dealii::BoundingBox<2> &box,
                      const dealii::BoundingBox<2> &target)
  {
    return Point(normal[0] * target.side_length(1) / box.side_length(1),
                 normal[1] * target.side_length(0) / box.side_length(0));
  }
} // namespace marscut::NonMatching::internal

#endif
