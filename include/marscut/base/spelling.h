#ifndef marscut_base_spelling_h
#define marscut_base_spelling_h

#include <string>
#include <vector>

namespace marscut::internal
{
  /** The edits that turn @p a into @p b, whatever the letters' case. */
  std::size_t
  edit_distance(const std::string &a, const std::string &b);

  /** The one of @p names that is fewest edits from @p name; empty if none. */
  std::string
  nearest_name(const std::string &name, const std::vector<std::string> &names);

  /** A user's @p text in quotes, shortened and safe to print. */
  std::string
  in_quotes(const std::string &text);

  /** @p text with the signs and spaces of typeset pages in their ASCII form. */
  std::string
  to_plain_signs(const std::string &text);
} // namespace marscut::internal

#endif
