#ifndef marscut_forms_bodies_h
#define marscut_forms_bodies_h

#include <marscut/space/active_space.h>

namespace marscut::internal
{
  /** The connected sets of cells of a level: the blocks of a step's matrix. */
  class Bodies
  {
  public:
    /** Collective. */
    explicit Bodies(const TimeLevel &level);

    /** The number of bodies. */
    unsigned int
    size() const
    {
      return anchors.size();
    }

    /** The body of an owned @p cell. */
    unsigned int
    of_cell(const unsigned int cell) const
    {
      return body_of_cell[cell];
    }

    /**
     * The cell with the greatest volume in a @p body, or no_cell if another
     * rank owns it.
     */
    unsigned int
    anchor(const unsigned int body) const
    {
      return anchors[body];
    }

    /** The center of that cell, known on all ranks. */
    const Point &
    place(const unsigned int body) const
    {
      return places[body];
    }

    /** The arm of a @p point of a @p cell, for a rigid rotation of its body;
     * from place(), but without jumps at periodic sides. */
    dealii::Tensor<1, 2>
    arm(const TimeLevel   &level,
        const unsigned int cell,
        const Point       &point) const;

    /** Whether a @p body joins its own periodic image. */
    bool
    wraps(const unsigned int body) const
    {
      return wrapping[body];
    }

    /** The ids of the boundaries and walls of a @p body, the axis aside. */
    const std::vector<unsigned int> &
    boundaries(const unsigned int body) const
    {
      return boundaries_of_body[body];
    }

    /**
     * For each body, the product of @p loads with a @p field of as many
     * components, or the sum of the sizes of its terms. Collective.
     */
    std::vector<double>
    test(const CellField &loads,
         const CellField &field,
         const bool       absolute = false) const;

    /** As test(), but zero where the terms cancel to within their rounding. */
    std::vector<double>
    test_above_rounding(const CellField &loads, const CellField &field) const;

    /** Add to @p sum the @p field times each body's own factor. */
    void
    add(const std::vector<double> &factors,
        const CellField           &field,
        CellField                 &sum) const;

  private:
    std::vector<unsigned int>              body_of_cell;
    std::vector<unsigned int>              anchors;
    std::vector<Point>                     places, middles;
    std::vector<bool>                      wrapping;
    std::vector<std::vector<unsigned int>> boundaries_of_body;
  };
} // namespace marscut::internal

#endif
