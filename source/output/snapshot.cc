#include <marscut/output/snapshot.h>

#include "pieces.h"

namespace marscut
{
  std::vector<std::string>
  Snapshot::component_names(const std::vector<Field> &fields)
  {
    std::vector<std::string> names;
    for (const Field &field : fields)
      for (unsigned int c = 0; c < field.n_components; ++c)
        {
          names.resize(
            std::max<std::size_t>(names.size(), field.first_component + c + 1));
          names[field.first_component + c] =
            internal::Output::component_name(field, c);
        }
    return names;
  }
} // namespace marscut
