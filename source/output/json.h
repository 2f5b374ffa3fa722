#ifndef marscut_output_json_h
#define marscut_output_json_h

#include <nlohmann/json.hpp>

#include <limits>
#include <string>
#include <vector>

namespace marscut::internal::Output
{
  /** Keeps keys in order, and writes numbers that are not finite as `null`. */
  using Json = nlohmann::ordered_json;

  /** The text of @p json, with U+FFFD for bytes that are not UTF-8. */
  inline std::string
  json_text(const Json &json, const int indent = -1)
  {
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
  }

  /** A number, with NaN for `null`. */
  inline double
  to_number(const Json &json)
  {
    return json.is_null() ? std::numeric_limits<double>::quiet_NaN() :
                            json.get<double>();
  }

  /** A list of such numbers. */
  inline std::vector<double>
  to_numbers(const Json &list)
  {
    std::vector<double> numbers;
    for (const Json &item : list)
      numbers.push_back(to_number(item));
    return numbers;
  }
} // namespace marscut::internal::Output

#endif
