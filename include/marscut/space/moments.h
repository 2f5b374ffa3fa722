#ifndef marscut_space_moments_h
#define marscut_space_moments_h

#include <deal.II/lac/full_matrix.h>

#include <marscut/non_matching/rules.h>

#include <vector>

namespace marscut
{
  /**
   * The moments $W_a = \sum_q w_q \psi_a(x_q, y_q)$ of a quadrature rule
   * against the TensorBasis $\psi_a$ of degree $2k$. As weights at that basis'
   * nodes they integrate every product of two $Q_k$ functions as the rule
   * does, so a cell's matrices cost the same however many points it has.
   */
  class Moments
  {
  public:
    /** A shape function of the TensorBasis, or one of its derivatives. */
    struct Factor
    {
      /** Stands for no derivative. */
      static constexpr int value = -1;

      /** The degree of the basis, at most $k$. */
      unsigned int degree;

      /** The direction of the derivative on the unit cell, or Factor::value. */
      int derivative = value;

      /** The row or column of the matrix that the first shape function has. */
      unsigned int offset = 0;
    };

    /** No moments. */
    Moments() = default;

    /** The moments of points on the unit cell, with any @p weights. */
    Moments(const unsigned int         degree,
            const std::vector<double> &x,
            const std::vector<double> &y,
            const std::vector<double> &weights);

    /** The moments of a @p rule. */
    Moments(const unsigned int degree, const NonMatching::VolumeRule &rule);

    /**
     * The moments as a rule. Its points may lie outside the domain, and its
     * weights may be negative.
     */
    NonMatching::VolumeRule
    as_rule() const;

    /** Add $s \sum_q w_q\, \mathrm{test}_i\, \mathrm{trial}_j$ to entry (i, j)
     * of @p matrix. */
    void
    add_product(const double                scale,
                const Factor               &test,
                const Factor               &trial,
                dealii::FullMatrix<double> &matrix) const;

  private:
    unsigned int        degree = 0;
    std::vector<double> weights;
  };



  /**
   * Add $10^{-13} \bar a (I - 11^T/n)$ to the diagonal block of @p matrix with
   * @p n rows from @p offset, where $\bar a$ is its mean diagonal entry.
   *
   * The ghost penalty vanishes on polynomials, so it does not help a body that
   * fills no cell. This lifts the eigenvalues of such a body's matrix above
   * the rounding error, and does not act on constants.
   */
  void
  regularize(dealii::FullMatrix<double> &matrix,
             const unsigned int          offset,
             const unsigned int          n);
} // namespace marscut

#endif
