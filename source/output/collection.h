#ifndef marscut_output_collection_h
#define marscut_output_collection_h

#include <string>
#include <utility>
#include <vector>

#include "files.h"

namespace marscut::internal::Output
{
  /**
   * A .pvd file, which lists VTU files with their times. It grows in place and
   * is whole XML throughout. DataOutBase::write_pvd_record() can only start
   * over, and rounds the times.
   */
  class Collection
  {
  public:
    /** A time, and a file relative to the list. */
    using Entry = std::pair<double, std::string>;

    /** Write the list of @p entries to @p path; if there are none, remove it.
     */
    Collection(Path path, std::vector<Entry> entries);

    /** Add an entry. It replaces the last one if that names the same file. */
    void
    add(const Entry &entry);

  private:
    void
    rewrite();

    Path               path;
    std::vector<Entry> entries;

    /** The size of the file as we left it. */
    std::uintmax_t size = 0;
  };
} // namespace marscut::internal::Output

#endif
