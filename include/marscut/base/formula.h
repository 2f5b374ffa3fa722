#ifndef marscut_base_formula_h
#define marscut_base_formula_h

#include <deal.II/base/function.h>

#include <marscut/base/expression.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace marscut
{
  struct BoundarySite;
  struct FormulaArguments;

  /** Sets the values of one variable at a batch of points. It is called from
   * several threads. */
  using FieldSampler =
    std::function<void(const FormulaArguments &at, double *values)>;

  /** By number, what gives each field_variable() its values. The others are
   * zero. */
  using FieldVariables = std::map<unsigned int, FieldSampler>;

  /** A batch of points, all at one time, at which to evaluate a Formula. */
  struct FormulaArguments
  {
    /** The length of each array. */
    std::size_t n_points;

    /** The abscissae. */
    const double *x;

    /** The ordinates. */
    const double *y;

    /** The time. */
    double t;

    /** The normals' first components. A null pointer stands for zeros. */
    const double *nx = nullptr;

    /** The normals' second components. */
    const double *ny = nullptr;

    /** The side of all points. */
    bool inside = true;

    /** Extra variable e at point q, as `extras[e * n_points + q]`. */
    const double *extras = nullptr;

    /** The fields' variables, which are evaluated if a formula uses them. */
    const FieldVariables *fields = nullptr;

    /** The cell of all points, for fields in the domain. */
    unsigned int cell = 0;

    /** The site of each point, for fields on the boundary. */
    const BoundarySite *sites = nullptr;
  };

  /**
   * A function given as text, like dealii::FunctionParser, with derivatives
   * that are exact to rounding and a fast path for batches of points.
   *
   * Where the arithmetic is undefined but has a limit, as for the derivatives
   * of $\cos\sqrt{x^2+y^2}$ at the origin, the result is that limit. At a pole,
   * or outside the formula's domain, it is not finite.
   *
   * All const member functions may be called from several threads at once.
   */
  class Formula : public dealii::Function<2>
  {
  public:
    /** Read @p text as Expression::parse() does. */
    Formula(const std::string              &text,
            const Constants                &constants      = {},
            const std::vector<std::string> &variable_names = {"x", "y", "t"});

    /** One component for each of the @p expressions. */
    explicit Formula(std::vector<Expression> expressions);

    /** The expression of each component. */
    const std::vector<Expression> &
    get_expressions() const
    {
      return expressions;
    }

    /**
     * Store component c at point q in `values[c * n_points + q]`. This ignores
     * get_time(). A point's value does not depend on the rest of the batch.
     */
    void
    evaluate(const FormulaArguments &arguments, double *values) const;

    /**
     * As evaluate(), and store the derivative in direction d in
     * `gradients[(2 * c + d) * n_points + q]`.
     */
    void
    evaluate_with_gradients(const FormulaArguments &arguments,
                            double                 *values,
                            double                 *gradients) const;

    /** As evaluate(), with zero where a value is not finite, as suits a slope.
     */
    std::vector<double>
    evaluate_where_defined(const FormulaArguments &arguments) const;

    /** One component at one point. */
    double
    value(const dealii::Point<2> &point,
          const unsigned int      component = 0) const override;

    /** All components at one point. */
    void
    vector_value(const dealii::Point<2> &point,
                 dealii::Vector<double> &values) const override;

    /** The gradient of one component at one point. */
    dealii::Tensor<1, 2>
    gradient(const dealii::Point<2> &point,
             const unsigned int      component = 0) const override;

    /** The second derivatives of one component at one point. */
    dealii::SymmetricTensor<2, 2>
    hessian(const dealii::Point<2> &point,
            const unsigned int      component = 0) const override;

    /** The Laplacian of one component at one point. */
    double
    laplacian(const dealii::Point<2> &point,
              const unsigned int      component = 0) const override;

  private:
    struct Programs;

    std::vector<Expression>   expressions;
    std::shared_ptr<Programs> programs;
  };
} // namespace marscut

#endif
