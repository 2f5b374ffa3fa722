#ifndef marscut_input_json_h
#define marscut_input_json_h

#include <string>
#include <vector>

namespace marscut::internal
{
  /** A JSON value with its line. Members may repeat, as subsections may. */
  struct JsonValue
  {
    /** The name that it has as a member. */
    std::string name;

    /** A scalar's text. Arrays are lists: "1, 2", or "1, 2; 3, 4". */
    std::string text;

    std::vector<JsonValue> members;
    bool                   is_object = false;
    unsigned int           line      = 0;

    /** The member @p key if it is no object, else null. */
    const JsonValue *
    find_scalar(const std::string &key) const;
  };

  /** Throws InputError with the line of the file @p name. */
  JsonValue
  parse_json(const std::string &text, const std::string &name);

  /** Undo ParameterHandler's encoding of names, as in "Cell_20size". */
  std::string
  demangle(const std::string &name);
} // namespace marscut::internal

#endif
