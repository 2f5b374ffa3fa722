#ifndef marscut_postprocess_extrema_h
#define marscut_postprocess_extrema_h

#include <marscut/space/cell_field.h>

namespace marscut
{
  /** The least and greatest values of a field on the closed domain. */
  struct Extrema
  {
    /**
     * Sample @p field at nodes, quadrature points and markers, and close in on
     * the best of each kind. Collective.
     */
    explicit Extrema(const CellField &field);

    /** The least value of each component. */
    std::vector<double> minimum;

    /** The greatest value of each component. */
    std::vector<double> maximum;
  };
} // namespace marscut

#endif
