// Files in memory, in place of source/input/read_bytes.cc: a fuzzed name must
// not reach the disk.

#include <marscut/base/exceptions.h>

#include <filesystem>

#include "../../source/input/text.h"

std::string
marscut::internal::read_bytes(const std::string &file,
                              const std::size_t /*limit*/)
{
  const std::filesystem::path name = std::filesystem::path(file).filename();
  if (name == "cycle")
    return "include cycle\ninclude cycle\n";
  if (name == "radius")
    return "set Radius = 0.3\n";
  if (name == "points")
    return "0 0\n1 0\n1 1\n0 1\n";
  throw InputError("There is no file " + file + ".");
}
