#ifndef marscut_space_supports_h
#define marscut_space_supports_h

#include <marscut/space/active_space.h>

namespace marscut::internal
{
  /**
   * What the face between the joined parts @p a and @p b needs of the ghost
   * penalty.
   *
   * Most faces need the least penalty alone, which is enough for a direct
   * solver. Cut cells on walls need more, and so does a lower @p degree. A cell
   * that the domain does not reach leans on its fullest neighbour, and its
   * other faces are spare. Along the axis the weight falls with the fill of a
   * thin thread.
   */
  ActiveSpace::Need
  find_need(const NonMatching::CellParts &parts,
            const Coordinates             coordinates,
            const unsigned int            degree,
            const NonMatching::Part      &a,
            const NonMatching::Part      &b);
} // namespace marscut::internal

#endif
