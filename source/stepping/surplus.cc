#include <deal.II/base/quadrature_lib.h>

#include <numeric>

#include "surplus.h"

namespace marscut::internal
{
  SurplusMeter::SurplusMeter(const TensorBasis &basis)
    : to_legendre(basis.get_degree() + 1)
  {
    const unsigned int      n = to_legendre.m();
    const dealii::QGauss<1> gauss(n);
    for (unsigned int l = 0; l < n; ++l)
      {
        const dealii::Polynomials::Legendre legendre(l);
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int q = 0; q < n; ++q)
            to_legendre(l, i) +=
              gauss.weight(q) * legendre.value(gauss.point(q)[0]) *
              basis.get_polynomials()[i].value(gauss.point(q)[0]);
      }
  }

  Surplus
  SurplusMeter::measure(const double *block) const
  {
    constexpr unsigned int most_nodes = TensorBasis::max_degree + 1;

    // For each degree, the mean square of the modes that it adds.
    const unsigned int             n = to_legendre.m();
    std::array<double, most_nodes> squares{};
    for (unsigned int l = 0; l < n; ++l)
      {
        std::array<double, most_nodes> rows{};
        for (unsigned int j = 0; j < n; ++j)
          for (unsigned int i = 0; i < n; ++i)
            rows[j] += to_legendre(l, i) * block[j * n + i];
        for (unsigned int m = 0; m < n; ++m)
          squares[std::max(l, m)] +=
            dealii::Utilities::fixed_power<2>(std::inner_product(
              rows.begin(), rows.begin() + n, &to_legendre(m, 0), 0.));
      }
    const unsigned int k = n - 1;
    return {squares[k],
            k > 1 && squares[k] < squares[k - 1] ?
              squares[k] * (squares[k] / squares[k - 1]) :
              squares[k]};
  }
} // namespace marscut::internal
