#include <deal.II/lac/vector.h>

#include <marscut/base/batch_function.h>
#include <marscut/base/compat.h>
#include <marscut/base/exceptions.h>

#include <mutex>

namespace marscut
{
  namespace
  {
    MARSCUT_VECTOR_CLONES bool
    are_finite(const double *values, const std::size_t n)
    {
      double zero = 0;
#pragma omp simd reduction(+ : zero)
      for (std::size_t q = 0; q < n; ++q)
        zero += 0 * values[q];
      return zero == 0;
    }

    void
    require_finite(const std::string      &what,
                   const std::string      &name,
                   const FormulaArguments &at,
                   const double           *values,
                   const unsigned int      n_rows)
    {
      if (are_finite(values, n_rows * at.n_points))
        return;
      std::size_t q = 0;
      while (std::isfinite(values[q]))
        ++q;
      q %= at.n_points;
      throw RunError(what + name + " is not finite at " +
                     to_text(dealii::Point<2>(at.x[q], at.y[q])) +
                     " for t = " + to_text(at.t) +
                     ". Change it so that it is defined there.");
    }

    void
    evaluate_pointwise(dealii::Function<2>    &function,
                       const FormulaArguments &at,
                       double                 *values,
                       double                 *gradients)
    {
      // The time is state of the function, and one function may have several
      // wrappers.
      static std::recursive_mutex                 mutex;
      const std::lock_guard<std::recursive_mutex> lock(mutex);
      function.set_time(at.t);

      const std::size_t                 n = at.n_points;
      dealii::Vector<double>            value(function.n_components);
      std::vector<dealii::Tensor<1, 2>> gradient(function.n_components);
      for (std::size_t q = 0; q < n; ++q)
        {
          const dealii::Point<2> point(at.x[q], at.y[q]);
          function.vector_value(point, value);
          for (std::size_t c = 0; c < function.n_components; ++c)
            values[c * n + q] = value[c];
          if (gradients == nullptr)
            continue;
          function.vector_gradient(point, gradient);
          for (std::size_t c = 0; c < function.n_components; ++c)
            for (unsigned int d = 0; d < 2; ++d)
              gradients[(2 * c + d) * n + q] = gradient[c][d];
        }
    }

    // In release mode deal.II's base class answers zero for a missing
    // gradient().
    void
    require_gradient(dealii::Function<2>    &function,
                     const std::string      &name,
                     const FormulaArguments &at,
                     const double           *values,
                     const double           *gradients)
    {
      const std::size_t n = at.n_points;
      for (std::size_t c = 0; c < function.n_components; ++c)
        {
          const auto [least, greatest] =
            std::minmax_element(values + c * n, values + (c + 1) * n);
          if (n > 8 && *greatest - *least > 1e-6 * std::abs(*greatest) &&
              std::all_of(gradients + 2 * c * n,
                          gradients + 2 * (c + 1) * n,
                          [](const double g) { return g == 0; }))
            throw RunError(
              name +
              " varies, but its gradient is zero. Override gradient() in its class.");
        }
    }
  } // namespace

  BatchFunction::BatchFunction(std::shared_ptr<dealii::Function<2>> function,
                               std::string                          name)
    : function(std::move(function))
    , formula(dynamic_cast<const Formula *>(this->function.get()))
    , name(std::move(name))
  {}

  std::vector<Expression>
  BatchFunction::get_expressions() const
  {
    return formula != nullptr ? formula->get_expressions() :
                                std::vector<Expression>();
  }

  bool
  BatchFunction::depends_on_state() const
  {
    const std::vector<Expression> parts = get_expressions();
    return std::any_of(parts.begin(),
                       parts.end(),
                       std::mem_fn(&Expression::depends_on_state));
  }

  bool
  BatchFunction::depends_on_extras() const
  {
    return formula != nullptr && std::any_of(formula->get_expressions().begin(),
                                             formula->get_expressions().end(),
                                             [](const Expression &part) {
                                               return part.depends_on_extras();
                                             });
  }

  bool
  BatchFunction::is_zero() const
  {
    return formula != nullptr && std::all_of(formula->get_expressions().begin(),
                                             formula->get_expressions().end(),
                                             std::mem_fn(&Expression::is_zero));
  }

  bool
  BatchFunction::is_free_of(const std::vector<Variable> &variables) const
  {
    if (formula == nullptr)
      return !function;
    for (const Expression &part : formula->get_expressions())
      for (const Variable variable : variables)
        if (part.depends_on(variable))
          return false;
    return true;
  }

  void
  BatchFunction::evaluate(const FormulaArguments &at,
                          double                 *values,
                          double                 *gradients) const
  {
    Assert(function, dealii::ExcNotInitialized());
    if (at.n_points == 0)
      return;
    if (formula == nullptr)
      evaluate_pointwise(*function, at, values, gradients);
    else if (gradients == nullptr)
      formula->evaluate(at, values);
    else
      formula->evaluate_with_gradients(at, values, gradients);

    require_finite("", name, at, values, n_components());
    if (gradients == nullptr)
      return;
    require_finite("The gradient of ", name, at, gradients, 2 * n_components());
    if (formula == nullptr)
      require_gradient(*function, name, at, values, gradients);
  }
} // namespace marscut
