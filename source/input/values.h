#ifndef marscut_input_values_h
#define marscut_input_values_h

#include <marscut/input/parameters.h>

/** The meaning of a parameter's text. Mistakes are thrown as InputError. */
namespace marscut::internal
{
  /** The items of "a, b", "(a, b)" or "[a, b]". */
  std::vector<std::string>
  list_items(const std::string &text);

  /** The items of a list of any length, in which "0,5" is therefore refused. */
  std::vector<std::string>
  number_items(const std::string &text);

  /** Throw unless the @p value of @p text is finite and within @p bounds. */
  void
  require_within(const Bounds      &bounds,
                 const double       value,
                 const std::string &text);

  double
  to_real(const std::string &text,
          const Constants   &constants,
          const Bounds      &bounds = {});

  int
  to_integer(const std::string &text,
             const Constants   &constants,
             const Bounds      &bounds);

  std::vector<double>
  to_reals(const std::string &text,
           const Constants   &constants,
           const Bounds      &bounds = {});

  dealii::Point<2>
  to_point(const std::string &text,
           const Constants   &constants,
           const Bounds      &bounds = {});

  std::vector<dealii::Point<2>>
  to_points(const std::string &text, const Constants &constants);

  bool
  to_bool(const std::string &text);

  /** The spelling that @p text has in @p choices, which are "a|b|c". */
  std::string
  to_choice(const std::string &text, const std::string &choices);

  std::vector<std::string>
  to_variable_names(const std::string &text);

  /**
   * Add the definitions "a=1, b=2*a" to @p constants, and return the mistakes.
   * A constant with a mistake is NaN.
   */
  std::string
  define_constants(const std::string &text, Constants &constants);

  /** Whether @p name is a word of @p text. */
  bool
  mentions(const std::string &text, const std::string &name);

  /** Whether @p text names one of the @p constants that is NaN. */
  bool
  uses_bad_constant(const std::string &text, const Constants &constants);

  /** For example "above 0"; empty if there are no bounds. */
  std::string
  describe(const Bounds &bounds);
} // namespace marscut::internal

#endif
