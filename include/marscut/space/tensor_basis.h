#ifndef marscut_space_tensor_basis_h
#define marscut_space_tensor_basis_h

#include <deal.II/base/polynomial.h>

#include <cstddef>
#include <vector>

namespace marscut
{
  /**
   * The shape functions $\varphi_{i + (k+1)j}(x, y) = l_i(x) l_j(y)$ of
   * dealii::FE_Q on the unit cell, in lexicographic order, with kernels that
   * are vectorised over points. The $l_i$ interpolate at Gauss-Lobatto nodes.
   *
   * A block holds the coefficients of several components, one after the
   * other. Values at n points are stored as `values[c * n + q]`, and
   * derivatives as `gradients[(2 * c + d) * n + q]`.
   */
  class TensorBasis
  {
  public:
    /** The highest degree of a field. Products have twice that. */
    static constexpr unsigned int max_degree = 4;

    /**
     * The basis of the given @p degree: up to max_degree, or twice such a
     * degree, for which only integrate() is offered.
     */
    static const TensorBasis &
    get(const unsigned int degree);

    /** The degree $k$. */
    unsigned int
    get_degree() const;

    /** The number $(k+1)^2$ of shape functions. */
    unsigned int
    size() const;

    /** The polynomials $l_i$. */
    const std::vector<dealii::Polynomials::Polynomial<double>> &
    get_polynomials() const;

    /** The $k+1$ nodes of the polynomials. */
    const std::vector<double> &
    get_nodes() const;

    /** The coordinate in @p direction of each shape function's node. */
    const std::vector<double> &
    get_node_coordinates(const unsigned int direction) const;

    /**
     * Evaluate a @p block at @p n points. Unless @p gradients is null, also
     * give derivatives for a cell of side @p cell_size.
     */
    void
    evaluate(const double      *block,
             const unsigned int n_components,
             const std::size_t  n,
             const double      *x,
             const double      *y,
             double            *values,
             double            *gradients = nullptr,
             const double       cell_size = 1) const;

    /**
     * Add $\sum_q v_{cq} \varphi_i(x_q, y_q)$ to entry (c, i) of @p block. If
     * @p derivative is 0 or 1, $\varphi_i$ is differentiated in that direction.
     */
    void
    integrate(const double      *values,
              const unsigned int n_components,
              const std::size_t  n,
              const double      *x,
              const double      *y,
              double            *block,
              const int          derivative = -1) const;

    /** As above, at the points of a volume or surface @p rule. */
    template <typename Rule>
    void
    integrate(const double      *values,
              const unsigned int n_components,
              const Rule        &rule,
              double            *block,
              const int          derivative = -1) const
    {
      integrate(values,
                n_components,
                rule.x.size(),
                rule.x.data(),
                rule.y.data(),
                block,
                derivative);
    }

  private:
    explicit TensorBasis(const unsigned int degree);

    std::vector<double>                                  nodes;
    std::vector<double>                                  scales;
    std::vector<double>                                  node_coordinates[2];
    std::vector<dealii::Polynomials::Polynomial<double>> polynomials;
  };
} // namespace marscut

#endif
