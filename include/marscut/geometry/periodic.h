#ifndef marscut_geometry_periodic_h
#define marscut_geometry_periodic_h

#include <marscut/geometry/boundary.h>

/**
 * @file
 * In a periodic Box, a Boundary is not wrapped: its loops go on past the
 * periodic sides, and the domain is the union of their images. A layer closes
 * on its own image. Its loop has seams, which are straight segments with the
 * ids of the periodic sides. They are a period apart, and drift with the ends
 * of the free curves.
 */

namespace marscut
{
  /** Whether a @p boundary has a seam. */
  bool
  has_seams(const Boundary &boundary, const Box &box);

  /** Whether a loop with a seam has free segments too. */
  bool
  has_layers(const Boundary &boundary, const Box &box);

  /** A @p boundary in which each loop that comes within a @p distance of the
   * image of an earlier one has moved to that one itself. */
  Boundary
  gather_images(const Boundary &boundary,
                const Box      &box,
                const double    distance);

  /** The images of the loops of a @p boundary that reach a @p box. If asked to
   * @p keep_layers, these stay as they are, and the images reach them too. */
  Boundary
  tile(const Boundary &boundary,
       const Box      &box,
       const bool      keep_layers = false);

  /** An end of a seam that is not a period from one of the same loop, if there
   * is one. */
  std::optional<Point>
  find_loose_end(const Boundary &boundary, const Box &box);
} // namespace marscut

#endif
