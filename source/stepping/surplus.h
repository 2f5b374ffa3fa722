#ifndef marscut_stepping_surplus_h
#define marscut_stepping_surplus_h

#include <deal.II/lac/full_matrix.h>

#include <marscut/space/tensor_basis.h>

namespace marscut::internal
{
  /** Two mean squares over a whole cell. */
  struct Surplus
  {
    /** Of what degree $k-1$ cannot fit of a polynomial of degree $k$. */
    double surplus = 0;

    /** Of what degree $k$ has missed, as the decay of the modes predicts. */
    double error = 0;
  };

  /** Finds the Surplus from a polynomial's Legendre modes. */
  class SurplusMeter
  {
  public:
    explicit SurplusMeter(const TensorBasis &basis);

    /** That of one component's @p block. */
    Surplus
    measure(const double *block) const;

  private:
    /** Entry (l, i) is the coefficient of the orthonormal Legendre polynomial l
     * in shape function i. */
    dealii::FullMatrix<double> to_legendre;
  };
} // namespace marscut::internal

#endif
