#ifndef marscut_base_exceptions_h
#define marscut_base_exceptions_h

#include <deal.II/base/point.h>

#include <stdexcept>
#include <string>

namespace marscut
{
  /**
   * Bad input. The message names the cause, one line for each mistake.
   * Applications end with exit status 2.
   */
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /**
   * A run cannot go on. The message names the place, the cause and what to
   * change; the time loop adds the time. Applications end with exit status 3.
   */
  class RunError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /** A number with six significant digits, for messages. */
  std::string
  to_text(const double number);

  /** A point as "(x, y)", for messages. */
  std::string
  to_text(const dealii::Point<2> &point);

  /** The shortest text that reads back as exactly @p number, in any locale. */
  std::string
  to_exact_text(const double number);

  /** Throw InputError unless @p value, of this @p name, is positive and finite.
   */
  void
  require_positive(const std::string &name, const double value);
} // namespace marscut

#endif
