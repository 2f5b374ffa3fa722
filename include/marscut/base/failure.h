#ifndef marscut_base_failure_h
#define marscut_base_failure_h

#include <exception>
#include <string>

namespace marscut::internal
{
  /** Whether @p error says that an allocation failed. */
  bool
  is_out_of_memory(const std::exception &error);

  /**
   * What to tell the user of @p error: its own message, or the cause and the
   * remedy if memory ran out.
   */
  std::string
  explain(const std::exception &error);
} // namespace marscut::internal

#endif
