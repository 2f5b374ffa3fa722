#ifndef marscut_stepping_surplus_h
#define marscut_stepping_surplus_h

#include <deal.II/lac/full_matrix.h>

#include <marscut/space/cell_field.h>

namespace marscut::internal
{
  /** Two mean squares over a cell or, if it is cut, over the box around its
   * part of the domain. */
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

    /** That of component @p c of a @p field, in a @p cell. */
    Surplus
    measure(const CellField   &field,
            const unsigned int cell,
            const unsigned int c) const;

  private:
    Surplus
    measure(const double *block) const;

    /** Entry (l, i) is the coefficient of the orthonormal Legendre polynomial l
     * in shape function i. */
    dealii::FullMatrix<double> to_legendre;
  };
} // namespace marscut::internal

#endif
