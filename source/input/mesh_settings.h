#ifndef marscut_input_mesh_settings_h
#define marscut_input_mesh_settings_h

#include <marscut/input/settings.h>

namespace marscut::internal
{
  /** The least cell size that is not given, over that of the smallest body or
   * the box. */
  inline constexpr double least_share = 1. / 256;

  /** The mesh after @p n_halvings, checked after @p most_halvings. If the run
   * @p needs_h and no size is given, it is uniform. */
  MeshSettings
  parse_mesh(Parameters &parameters,
             const int   n_halvings,
             const int   most_halvings,
             const bool  needs_h);

  /** The size below which the tree's levels, or the coordinates' digits, run
   * out. */
  double
  least_possible_size(const MeshSettings &mesh);

  /** Require that the right and top walls of @p box lie on the lines of a grid
   * of size @p h. */
  void
  check_whole_cells(Parameters &parameters, const Box &box, const double h);
} // namespace marscut::internal

#endif
