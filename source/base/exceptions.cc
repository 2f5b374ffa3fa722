#include <marscut/base/exceptions.h>

#include <array>
#include <charconv>
#include <cmath>
#include <sstream>

namespace marscut
{
  std::string
  to_text(const double number)
  {
    std::ostringstream text;
    text << number;
    return text.str();
  }

  std::string
  to_text(const dealii::Point<2> &point)
  {
    return "(" + to_text(point[0]) + ", " + to_text(point[1]) + ")";
  }



  std::string
  to_exact_text(const double number)
  {
    if (std::isnan(number))
      return "nan";
    std::array<char, 32> text{};
    return {text.data(),
            std::to_chars(text.data(), text.data() + text.size(), number).ptr};
  }

  void
  require_positive(const std::string &name, const double value)
  {
    if (!(value > 0 && std::isfinite(value)))
      throw InputError(name + " must be positive and finite, not " +
                       to_text(value) + ".");
  }
} // namespace marscut
