// Any file is refused with InputError, or gives finite outlines.

#include <marscut/base/exceptions.h>

#include <cstdint>
#include <cstdlib>

#include "../../source/input/point_file.h"

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  try
    {
      marscut::OutlineFile::AdditionalData settings;
      settings.noise = 0.1 * static_cast<double>(size % 3);
      if (size % 7 == 0)
        settings.rows = {{2, 12}};
      if (size % 11 == 0)
        settings.columns = {size % 2 == 0 ? "a" : "3", "1"};
      const marscut::OutlineFile file(std::string(data, data + size),
                                      "input",
                                      settings);

      std::vector<std::string> remarks;
      for (const marscut::Spline &loop : file.make_loops({1e300, 0}, remarks))
        if (!std::isfinite(loop.area()))
          std::abort();
    }
  catch (const marscut::InputError &)
    {}
  return 0;
}
