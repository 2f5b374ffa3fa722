#include <marscut/base/exceptions.h>
#include <marscut/non_matching/quadrature_generator.h>

#include "box_cutter.h"

namespace marscut::NonMatching::internal
{
  /** A generator's boundary, one-dimensional rules and scratch space. */
  class GeneratorState
  {
  public:
    GeneratorState(const dealii::hp::QCollection<1> &quadratures,
                   std::shared_ptr<const BoxCutter>  cutter)
      : cutter(std::move(cutter))
    {
      for (unsigned int i = 0; i < quadratures.size(); ++i)
        lines.emplace_back(quadratures[i]);
    }

    std::shared_ptr<const BoxCutter> cutter;
    std::vector<LineRule>            lines;
    const LineRule                  *line = nullptr;
    std::vector<Arc>                 arcs;
    VolumeRule                       volume_rule;
    SurfaceRule                      surface_rule;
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

namespace marscut::NonMatching
{
  template <int dim>
  QuadratureGeneratorBase<dim>::QuadratureGeneratorBase(
    const dealii::hp::QCollection<1> &quadratures_1d,
    const Boundary                   &boundary)
    : state(std::make_unique<internal::GeneratorState>(
        quadratures_1d,
        std::make_shared<internal::BoxCutter>(boundary)))
  {
    set_1D_quadrature(0);
  }

  template <int dim>
  QuadratureGeneratorBase<dim>::QuadratureGeneratorBase(
    const dealii::hp::QCollection<1> &quadratures_1d,
    const MeshClassifier<2>          &mesh_classifier)
    : state(std::make_unique<internal::GeneratorState>(quadratures_1d,
                                                       mesh_classifier.cutter))
  {
    set_1D_quadrature(0);
  }

  template <int dim>
  QuadratureGeneratorBase<dim>::~QuadratureGeneratorBase() = default;

  template <int dim>
  const dealii::Quadrature<dim> &
  QuadratureGeneratorBase<dim>::get_inside_quadrature() const
  {
    return inside;
  }

  template <int dim>
  const dealii::Quadrature<dim> &
  QuadratureGeneratorBase<dim>::get_outside_quadrature() const
  {
    return outside;
  }

  template <int dim>
  const dealii::NonMatching::ImmersedSurfaceQuadrature<dim, 2> &
  QuadratureGeneratorBase<dim>::get_surface_quadrature() const
  {
    return surface;
  }

  template <int dim>
  void
  QuadratureGeneratorBase<dim>::set_1D_quadrature(const unsigned int q_index)
  {
    if (q_index >= state->lines.size())
      throw InputError("There is no one-dimensional rule with the index " +
                       std::to_string(q_index) + ".");
    state->line = &state->lines[q_index];
  }



  template <int dim>
  void
  QuadratureGenerator<dim>::generate(const dealii::BoundingBox<dim> &box)
  {
    generate(box, box);
  }



  template <int dim>
  void
  QuadratureGenerator<dim>::generate(const dealii::BoundingBox<dim> &box,
                                     const dealii::BoundingBox<dim> &target)
  {
    internal::GeneratorState &state = *this->state;
    const internal::CutCell   cell  = state.cutter->cut(box, state.arcs);

    const auto points_of = [&](const auto &rule) {
      const auto &[lower, upper] = target.get_boundary_points();
      std::vector<Point> points(rule.size());
      for (unsigned int q = 0; q < rule.size(); ++q)
        points[q] = Point(
          std::min(upper[0], lower[0] + rule.x[q] * (upper[0] - lower[0])),
          std::min(upper[1], lower[1] + rule.y[q] * (upper[1] - lower[1])));
      return points;
    };

    const double volume = target.volume();
    for (const Side side : {Side::inside, Side::outside})
      {
        VolumeRule &rule = state.volume_rule;
        internal::make_volume_rule(internal::tile(cell, side),
                                   *state.line,
                                   *state.line,
                                   rule);
        for (double &weight : rule.weights)
          weight *= volume;
        (side == Side::inside ? this->inside : this->outside) =
          dealii::Quadrature<dim>(points_of(rule), rule.weights);
      }

    SurfaceRule &rule = state.surface_rule;
    internal::make_surface_rule(cell,
                                state.cutter->get_boundary(),
                                *state.line,
                                rule);
    std::vector<dealii::Tensor<1, dim>> normals(rule.size());
    tangents.resize(rule.size());
    for (unsigned int q = 0; q < rule.size(); ++q)
      {
        const auto element =
          internal::map_surface_element(Point(rule.nx[q], rule.ny[q]),
                                        box,
                                        target);
        rule.weights[q] *= element.norm();
        normals[q]  = element / element.norm();
        tangents[q] = Point(-rule.ny[q], rule.nx[q]);
      }
    this->surface = {points_of(rule), rule.weights, normals};
  }



  template <int dim>
  const std::vector<dealii::Tensor<1, dim>> &
  QuadratureGenerator<dim>::get_surface_tangents() const
  {
    return tangents;
  }



  template <int dim>
  const std::vector<double> &
  QuadratureGenerator<dim>::get_surface_curvatures() const
  {
    return this->state->surface_rule.curvature;
  }



  template <int dim>
  const std::vector<unsigned int> &
  QuadratureGenerator<dim>::get_surface_loops() const
  {
    return this->state->surface_rule.loop;
  }



  template <int dim>
  void
  FaceQuadratureGenerator<dim>::generate(const dealii::BoundingBox<dim> &box,
                                         const unsigned int face_index)
  {
    generate(box, box, face_index);
  }

  template <int dim>
  void
  FaceQuadratureGenerator<dim>::generate(const dealii::BoundingBox<dim> &box,
                                         const dealii::BoundingBox<dim> &target,
                                         const unsigned int face_index)
  {
    internal::GeneratorState             &state = *this->state;
    const std::vector<internal::FacePart> parts =
      internal::face_parts(state.cutter->cut(box, state.arcs), face_index);
    const internal::LineRule &line   = *state.line;
    const double              start  = target.lower_bound(1 - face_index / 2);
    const double              length = target.side_length(1 - face_index / 2);

    for (const bool is_inside : {true, false})
      {
        std::vector<dealii::Point<1>> points;
        std::vector<double>           weights;
        for (const internal::FacePart &part : parts)
          if (part.is_inside == is_inside)
            for (unsigned int q = 0; q < line.size(); ++q)
              {
                points.emplace_back(
                  start + length * (part.from +
                                    line.points[q] * (part.to - part.from)));
                weights.push_back(length * line.weights[q] *
                                  (part.to - part.from));
              }
        (is_inside ? this->inside : this->outside) =
          dealii::Quadrature<1>(points, weights);
      }

    this->surface = {};
    for (const internal::FacePart &part : parts)
      if (part.arc != nullptr)
        {
          const auto tangent = state.cutter->get_boundary()
                                 .loop(part.arc->loop)
                                 .segment(part.arc->segment)
                                 .derivative(part.s);
          const auto element =
            internal::map_surface_element(Point(tangent[1], -tangent[0]),
                                          box,
                                          target);
          this->surface.push_back(dealii::Point<1>(start + length * part.from),
                                  1,
                                  element / element.norm());
        }
  }

  template class QuadratureGeneratorBase<1>;
  template class QuadratureGeneratorBase<2>;
  template class QuadratureGenerator<2>;
  template class FaceQuadratureGenerator<2>;
} // namespace marscut::NonMatching
