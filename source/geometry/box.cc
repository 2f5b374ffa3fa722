#include <marscut/geometry/box.h>

namespace marscut
{
  std::string
  boundary_name(const BoundaryId id)
  {
    static const std::array<std::string, n_walls> walls = {
      {"Left wall", "Right wall", "Bottom wall", "Top wall"}};
    return is_wall(id) ? walls.at(wall_of(id)) :
                         "Boundary " + std::to_string(id + 1);
  }
} // namespace marscut
