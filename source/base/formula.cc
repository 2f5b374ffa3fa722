#include <deal.II/base/symmetric_tensor.h>
#include <deal.II/lac/vector.h>

#include <marscut/base/formula.h>

#include <mutex>
#include <optional>

#include "formula_program.h"

namespace marscut
{
  /** The programs for derivatives of order 0, 1 and 2, made on first use. */
  struct Formula::Programs
  {
    /** Order 1 has the values too; order 2 has xx, xy and yy alone. */
    const internal::FormulaProgram &
    get(const unsigned int order, const std::vector<Expression> &expressions)
    {
      std::call_once(made[order], [&] {
        std::vector<Expression> all;
        if (order < 2)
          all = expressions;
        for (std::size_t c = 0; c < expressions.size() && order > 0; ++c)
          {
            const Expression x = expressions[c].derivative(Variable::x);
            const Expression y = expressions[c].derivative(Variable::y);
            if (order == 1)
              all.insert(all.end(), {x, y});
            else
              all.insert(all.end(),
                         {x.derivative(Variable::x),
                          x.derivative(Variable::y),
                          y.derivative(Variable::y)});
          }
        programs[order].emplace(all);
      });
      return *programs[order];
    }

    /** The results of get() at one point, valid until this thread's next call.
     */
    const double *
    run(const Formula     &formula,
        const unsigned int order,
        dealii::Point<2>   point)
    {
      thread_local std::vector<double> results;
      results.resize(formula.expressions.size() * (order == 0 ? 1 : 3));
      get(order, formula.expressions)
        .run({1, &point[0], &point[1], formula.get_time()},
             results.size(),
             results.data(),
             nullptr);
      return results.data();
    }

    std::array<std::once_flag, 3>                          made;
    std::array<std::optional<internal::FormulaProgram>, 3> programs;
  };



  Formula::Formula(const std::string              &text,
                   const Constants                &constants,
                   const std::vector<std::string> &variable_names)
    : Formula(Expression::parse(text, constants, variable_names))
  {}

  Formula::Formula(std::vector<Expression> expressions)
    : dealii::Function<2>(static_cast<unsigned int>(expressions.size()))
    , expressions(std::move(expressions))
    , programs(std::make_shared<Programs>())
  {}

  void
  Formula::evaluate(const FormulaArguments &arguments, double *values) const
  {
    programs->get(0, expressions).run(arguments, n_components, values, nullptr);
  }

  void
  Formula::evaluate_with_gradients(const FormulaArguments &arguments,
                                   double                 *values,
                                   double                 *gradients) const
  {
    programs->get(1, expressions)
      .run(arguments, n_components, values, gradients);
  }

  std::vector<double>
  Formula::evaluate_where_defined(const FormulaArguments &arguments) const
  {
    std::vector<double> values(n_components * arguments.n_points);
    evaluate(arguments, values.data());
    for (double &value : values)
      value = std::isfinite(value) ? value : 0;
    return values;
  }

  double
  Formula::value(const dealii::Point<2> &point,
                 const unsigned int      component) const
  {
    AssertIndexRange(component, n_components);
    return programs->run(*this, 0, point)[component];
  }

  void
  Formula::vector_value(const dealii::Point<2> &point,
                        dealii::Vector<double> &values) const
  {
    AssertDimension(values.size(), n_components);
    std::copy_n(programs->run(*this, 0, point), n_components, values.begin());
  }

  dealii::Tensor<1, 2>
  Formula::gradient(const dealii::Point<2> &point,
                    const unsigned int      component) const
  {
    AssertIndexRange(component, n_components);
    const double *d = programs->run(*this, 1, point) + n_components +
                      std::size_t(2) * component;
    return dealii::Point<2>(d[0], d[1]);
  }

  dealii::SymmetricTensor<2, 2>
  Formula::hessian(const dealii::Point<2> &point,
                   const unsigned int      component) const
  {
    AssertIndexRange(component, n_components);
    const double *d =
      programs->run(*this, 2, point) + std::size_t(3) * component;
    dealii::SymmetricTensor<2, 2> result;
    result[0][0] = d[0];
    result[0][1] = d[1];
    result[1][1] = d[2];
    return result;
  }

  double
  Formula::laplacian(const dealii::Point<2> &point,
                     const unsigned int      component) const
  {
    return dealii::trace(hessian(point, component));
  }
} // namespace marscut
