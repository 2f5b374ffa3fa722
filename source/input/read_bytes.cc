// The fuzzers replace this file, so that they open nothing on the disk.

#include <marscut/base/exceptions.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "text.h"

namespace marscut::internal
{
  std::string
  read_bytes(const std::string &file, const std::size_t limit)
  {
    const auto fail = [&](const std::string &cause) {
      throw InputError("Cannot read " + file + ": " + cause + ".");
    };
    if (std::error_code ignored; std::filesystem::is_directory(file, ignored))
      fail("it is a folder");
    std::ifstream stream(file, std::ios::binary);
    if (!stream)
      fail(std::generic_category().message(errno));

    // A pipe has no size, so the limit is checked while reading.
    std::string            bytes;
    std::array<char, 8192> block{};
    while (stream.read(block.data(), block.size()).gcount() > 0)
      if (bytes.append(block.data(), stream.gcount()).size() > limit)
        fail("it passes the limit of " + std::to_string(limit >> 20U) + " MiB");
    if (stream.bad())
      fail(std::generic_category().message(errno));
    return bytes;
  }
} // namespace marscut::internal
