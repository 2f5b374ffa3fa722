#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>

#include <marscut/space/ghost_penalty.h>
#include <marscut/space/tensor_basis.h>

namespace marscut
{
  namespace
  {
    std::vector<dealii::Polynomials::Polynomial<double>>
    lagrange_basis(const std::vector<double> &nodes)
    {
      return dealii::Polynomials::generate_complete_Lagrange_basis(
        std::vector<dealii::Point<1>>(nodes.begin(), nodes.end()));
    }

    /**
     * The matrix of two cells with the given extents across a face of the
     * given length. Node i across and t along has the index t (2k+1) + i.
     */
    dealii::FullMatrix<double>
    make_patch_matrix(const std::vector<double>    &nodes,
                      const GhostPenalty::Weighting weighting,
                      const double                  lower_extent,
                      const double                  upper_extent,
                      const double                  length)
    {
      const unsigned int k           = nodes.size() - 1;
      const double       h           = (lower_extent + upper_extent) / 2;
      const auto         polynomials = lagrange_basis(nodes);

      // Row l holds the jumps of the l-th derivatives, times h^l / l!.
      dealii::FullMatrix<double> jumps(k + 1, 2 * k + 1);
      std::vector<double>        at_start(k + 1);
      std::vector<double>        at_end(k + 1);
      for (unsigned int i = 0; i <= k; ++i)
        {
          polynomials[i].value(0, at_start);
          polynomials[i].value(1, at_end);
          double factorial = 1;
          for (unsigned int l = 1; l <= k; ++l)
            {
              factorial *= l;
              jumps(l, i) +=
                at_end[l] * std::pow(h / lower_extent, l) / factorial;
              jumps(l, k + i) -=
                at_start[l] * std::pow(h / upper_extent, l) / factorial;
            }
        }

      dealii::FullMatrix<double> across(2 * k + 1);
      for (unsigned int l = 1; l <= k; ++l)
        for (unsigned int i = 0; i < across.m(); ++i)
          for (unsigned int j = 0; j < across.m(); ++j)
            across(i, j) +=
              (weighting == GhostPenalty::Weighting::mass ? h : l * l / h) *
              (jumps(l, i) * jumps(l, j));

      const dealii::QGauss<1>    gauss(k + 1);
      dealii::FullMatrix<double> matrix((k + 1) * across.m());
      for (unsigned int s = 0; s <= k; ++s)
        for (unsigned int t = 0; t <= k; ++t)
          {
            double along = 0;
            for (unsigned int q = 0; q < gauss.size(); ++q)
              along += length * gauss.weight(q) *
                       (polynomials[s].value(gauss.point(q)[0]) *
                        polynomials[t].value(gauss.point(q)[0]));
            matrix.add(across, along, s * across.m(), t * across.m());
          }
      return matrix;
    }
  } // namespace

  GhostPenalty::GhostPenalty(const dealii::FiniteElement<2, 2> &fe,
                             const Weighting                    weighting,
                             const double                       gamma)
    : components(fe.n_components())
    , n_dofs(fe.n_dofs_per_cell())
    , weighting(weighting)
    , gamma(gamma)
  {
    for (unsigned int c = 0; c < fe.n_components(); ++c)
      {
        const auto *fe_q =
          dynamic_cast<const dealii::FE_Q<2> *>(&fe.get_sub_fe(c, 1));
        AssertThrow(
          fe_q != nullptr,
          dealii::ExcMessage(
            "The ghost penalty needs FE_Q in every component, but got " +
            fe.get_name() + "."));
        for (const unsigned int dof : fe_q->get_poly_space_numbering_inverse())
          {
            if (components[c].nodes.size() <= fe_q->degree)
              components[c].nodes.push_back(fe_q->unit_support_point(dof)[0]);
            components[c].dofs.push_back(fe.component_to_system_index(c, dof));
          }
      }
  }

  dealii::FullMatrix<double>
  GhostPenalty::face_matrix(
    const std::array<dealii::Tensor<1, 2>, 2> &diagonals,
    const dealii::Tensor<1, 2>                &shift,
    const unsigned int                         face_no,
    const bool                                 is_hanging) const
  {
    const unsigned int normal = face_no / 2;
    const unsigned int lower  = 1 - face_no % 2;
    const double       length = diagonals[0][1 - normal];
    AssertThrow(
      length > 0 && diagonals[0][normal] > 0 && diagonals[1][normal] > 0 &&
        shift[1 - normal] < 1e-6 * length &&
        shift[1 - normal] + diagonals[1][1 - normal] > (1 - 1e-6) * length &&
        (is_hanging || diagonals[1][1 - normal] < (1 + 1e-6) * length),
      dealii::ExcMessage(
        "The ghost penalty needs axis-parallel rectangles in standard orientation that share a whole face of one of them."));

    const std::array<double, 2> extents{
      {diagonals[0][normal], diagonals[is_hanging ? 0 : 1][normal]}};
    dealii::FullMatrix<double> matrix(2 * n_dofs);
    for (const Component &component : components)
      {
        const unsigned int        k = component.nodes.size() - 1;
        std::vector<unsigned int> rows;
        for (unsigned int t = 0; t <= k; ++t)
          for (unsigned int i = 0; i <= 2 * k; ++i)
            {
              const unsigned int side = i <= k ? lower : 1 - lower;
              const unsigned int node = i <= k ? i : i - k;
              rows.push_back(side * n_dofs +
                             component.dofs[normal == 0 ? t * (k + 1) + node :
                                                          node * (k + 1) + t]);
            }
        make_patch_matrix(component.nodes,
                          weighting,
                          extents[lower],
                          extents[1 - lower],
                          length)
          .scatter_matrix_to(rows, rows, matrix);
      }
    matrix *= gamma;
    if (!is_hanging)
      return matrix;

    // The neighbour's polynomials, at the nodes of the cell's mirror image.
    Point corner;
    corner[normal] = (face_no % 2 == 0 ? -1 : 1) * extents[0];
    dealii::FullMatrix<double> values(2 * n_dofs);
    for (const Component &component : components)
      {
        const std::vector<double> &nodes       = component.nodes;
        const auto                 polynomials = lagrange_basis(nodes);
        const std::size_t          n           = nodes.size();
        const auto                 value       = [&](const unsigned int d,
                               const std::size_t  node,
                               const std::size_t  shape) {
          return polynomials[shape].value(
            (corner[d] + nodes[node] * diagonals[0][d] - shift[d]) /
            diagonals[1][d]);
        };
        for (std::size_t i = 0; i < n * n; ++i)
          {
            values(component.dofs[i], component.dofs[i]) = 1;
            for (std::size_t j = 0; j < n * n; ++j)
              values(n_dofs + component.dofs[i], n_dofs + component.dofs[j]) =
                value(0, i % n, j % n) * value(1, i / n, j / n);
          }
      }
    dealii::FullMatrix<double> result(2 * n_dofs);
    result.triple_product(matrix, values, values, /*transpose_B=*/true);
    return result;
  }

  dealii::FullMatrix<double>
  GhostPenalty::patch_matrix(const unsigned int degree,
                             const Weighting    weighting,
                             const double       h)
  {
    return make_patch_matrix(
      TensorBasis::get(degree).get_nodes(), weighting, h, h, h);
  }
} // namespace marscut
