// Any file is refused with InputError, or gives finite points and an outline.

#include <marscut/base/exceptions.h>
#include <marscut/input/outline.h>
#include <marscut/input/point_file.h>

#include <cstdint>
#include <cstdlib>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  try
    {
      const auto points =
        marscut::parse_point_file(std::string(data, data + size), "input");
      for (const auto &point : points)
        if (!std::isfinite(point[0]) || !std::isfinite(point[1]))
          std::abort();
      marscut::fit_outline(points, 0.1 * static_cast<double>(size % 3), 0.8);
    }
  catch (const marscut::InputError &)
    {}
  return 0;
}
