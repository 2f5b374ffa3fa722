#ifndef marscut_base_batch_function_h
#define marscut_base_batch_function_h

#include <deal.II/base/function.h>

#include <marscut/base/formula.h>

#include <memory>
#include <string>

namespace marscut
{
  /**
   * Named data of a problem, evaluated at many points at once from any thread.
   * A Formula takes its vectorised path. Any other dealii::Function is called
   * point by point, by one thread at a time, after its time has been set.
   */
  class BatchFunction
  {
  public:
    /** No function. */
    BatchFunction() = default;

    /** Wrap @p function, which may be null. Errors call it by its @p name. */
    BatchFunction(std::shared_ptr<dealii::Function<2>> function,
                  std::string                          name);

    /** Whether there is a function. */
    explicit operator bool() const
    {
      return function != nullptr;
    }

    /** The number of components; zero without a function. */
    unsigned int
    n_components() const
    {
      return function ? function->n_components : 0;
    }

    /** The name used in errors. */
    const std::string &
    get_name() const
    {
      return name;
    }

    /** The function if it is a Formula, else null. */
    const Formula *
    get_formula() const
    {
      return formula;
    }

    /** The expressions if it is a Formula, and else none. */
    std::vector<Expression>
    get_expressions() const;

    /** Whether it is a Formula in which an extra variable or a field occurs. */
    bool
    depends_on_state() const;

    /** Whether it is a Formula in which an extra variable occurs. */
    bool
    depends_on_extras() const;

    /** Whether it is a Formula whose components are all the number zero. */
    bool
    is_zero() const;

    /** Whether it is absent, or a Formula without any of these @p variables. */
    bool
    is_free_of(const std::vector<Variable> &variables) const;

    /**
     * Set `values[c * n + q]` to component c at point q of n and, unless
     * @p gradients is null, `gradients[(2 * c + d) * n + q]` to its derivative
     * in direction d.
     *
     * @throws RunError, with the place, if a result is not finite.
     */
    void
    evaluate(const FormulaArguments &at,
             double                 *values,
             double                 *gradients = nullptr) const;

  private:
    std::shared_ptr<dealii::Function<2>> function;
    const Formula                       *formula = nullptr;
    std::string                          name;
  };
} // namespace marscut

#endif
