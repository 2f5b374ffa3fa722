#include <fstream>

#include "collection.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    constexpr std::string_view collection_start =
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
    constexpr std::string_view collection_end = "  </Collection>\n</VTKFile>\n";

    std::string
    data_set(const Collection::Entry &entry)
    {
      return "    <DataSet timestep=\"" + to_exact_text(entry.first) +
             R"(" group="" part="0" file=")" + entry.second + "\"/>\n";
    }
  } // namespace

  Collection::Collection(Path path, std::vector<Entry> entries)
    : path(std::move(path))
    , entries(std::move(entries))
  {
    rewrite();
  }

  void
  Collection::rewrite()
  {
    size = 0;
    if (entries.empty())
      return remove_file(path);
    std::string text(collection_start);
    for (const Entry &entry : entries)
      text += data_set(entry);
    text += collection_end;
    replace_file(path, text);
    size = text.size();
  }

  void
  Collection::add(const Entry &entry)
  {
    const bool replaces =
      !entries.empty() && entries.back().second == entry.second;
    if (replaces)
      entries.pop_back();
    entries.push_back(entry);
    std::error_code missing;
    if (replaces || size == 0 ||
        std::filesystem::file_size(path, missing) != size)
      return rewrite();

    // Blanks claim the space first, so that a full disk cannot cut the end off.
    const std::string line = data_set(entry);
    append_to_file(path, std::string(line.size(), ' '));
    std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
    file.seekp(static_cast<std::streamoff>(size - collection_end.size()));
    file << line + std::string(collection_end);
    file.close();
    size += line.size();
    if (!file)
      rewrite();
  }
} // namespace marscut::internal::Output
