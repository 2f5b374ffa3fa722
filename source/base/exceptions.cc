#include <marscut/base/exceptions.h>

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
} // namespace marscut
