#include "condensation.h"

namespace marscut::internal
{
  Condensation::Condensation(const dealii::FullMatrix<double> &matrix,
                             std::vector<unsigned int>         inner_rows,
                             std::vector<unsigned int>         kept_rows)
    : inner(std::move(inner_rows))
    , kept(std::move(kept_rows))
    , inverse(inner.size(), inner.size())
    , left(kept.size(), inner.size())
    , right(inner.size(), kept.size())
    , schur_complement(kept.size(), kept.size())
  {
    inverse.extract_submatrix_from(matrix, inner, inner);
    inverse.gauss_jordan();

    for (unsigned int k = 0; k < kept.size(); ++k)
      for (unsigned int i = 0; i < inner.size(); ++i)
        for (unsigned int j = 0; j < inner.size(); ++j)
          {
            left(k, i) += matrix(kept[k], inner[j]) * inverse(j, i);
            right(i, k) += inverse(i, j) * matrix(inner[j], kept[k]);
          }
    for (unsigned int k = 0; k < kept.size(); ++k)
      for (unsigned int l = 0; l < kept.size(); ++l)
        {
          schur_complement(k, l) = matrix(kept[k], kept[l]);
          for (unsigned int i = 0; i < inner.size(); ++i)
            schur_complement(k, l) -= matrix(kept[k], inner[i]) * right(i, l);
        }
  }

  void
  Condensation::reduce(const unsigned int *dofs, double *b) const
  {
    for (unsigned int k = 0; k < kept.size(); ++k)
      {
        double sum = 0;
        for (unsigned int i = 0; i < inner.size(); ++i)
          sum += left(k, i) * b[dofs[inner[i]]];
        b[dofs[kept[k]]] -= sum;
      }
  }

  void
  Condensation::recover(const unsigned int *dofs,
                        const double       *b,
                        double             *x) const
  {
    for (unsigned int i = 0; i < inner.size(); ++i)
      {
        double sum = 0;
        for (unsigned int j = 0; j < inner.size(); ++j)
          sum += inverse(i, j) * b[dofs[inner[j]]];
        for (unsigned int k = 0; k < kept.size(); ++k)
          sum -= right(i, k) * x[dofs[kept[k]]];
        x[dofs[inner[i]]] = sum;
      }
  }
} // namespace marscut::internal
