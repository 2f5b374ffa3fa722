#ifndef marscut_space_filter_h
#define marscut_space_filter_h

#include <marscut/space/active_space.h>

namespace marscut
{
  /**
   * Damp the jumps of derivatives across the faces between uncut cells:
   * @f[
   *   u \leftarrow u - s D^{-1} J u.
   * @f]
   * $D$ is the lumped Gauss-Lobatto mass matrix. $J$ sums, over those faces and
   * the $k+1$ lines of nodes that cross each, the line's transverse weight
   * times $G (G^T D_1^{-1} G)^{-1} G^T$. Here $G^T$ gives the jumps of the
   * derivatives 1 to $k$ from the line's values in both cells, and $D_1$ is
   * their lumped mass.
   *
   * Polynomials pass unchanged. Since $0 \le J \le 4D$, the filter is a
   * contraction for any @p strength $s$ from 0 to 1/2. It keeps the lumped
   * moments against polynomials, and so the integral about an axis too.
   *
   * Each of the @p vectors holds all local unknowns of the scalar @p space,
   * before and after. Collective.
   */
  void
  filter_uncut_faces(const ActiveSpace &space,
                     const double       strength,
                     Columns           &vectors);
} // namespace marscut

#endif
