#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/compat.h>
#include <marscut/base/lanes.h>
#include <marscut/base/threads.h>

#include "hanging_nodes.h"

namespace marscut
{
  namespace
  {
    using internal::Lanes;

    constexpr unsigned int fields_at_once = sizeof(Lanes) / sizeof(double);

    /** What the filter does to one line of nodes through two cells. */
    struct LineFilter
    {
      explicit LineFilter(const unsigned int k)
        : weights(dealii::QGaussLobatto<1>(k + 1).get_weights())
      {
        // Gram-Schmidt in the product of the inverse mass, with the shared
        // node counted in both cells, makes G^T D^-1 G the identity.
        std::vector<std::vector<double>> columns;
        const auto product = [&](const auto &a, const auto &b) {
          double sum = 0;
          for (unsigned int i = 0; i < a.size(); ++i)
            sum += a[i] * b[i] / weights[i % (k + 1)];
          return sum;
        };
        for (unsigned int l = 1; l <= k; ++l)
          {
            std::vector<double> jump;
            std::vector<double> derivatives(l + 1);
            for (const double end : {1., 0.})
              for (const auto &shape : TensorBasis::get(k).get_polynomials())
                {
                  shape.value(end, derivatives);
                  jump.push_back((2 * end - 1) * derivatives[l]);
                }
            for (const std::vector<double> &column : columns)
              {
                const double overlap = product(column, jump);
                for (unsigned int i = 0; i < jump.size(); ++i)
                  jump[i] -= overlap * column[i];
              }
            const double norm = std::sqrt(product(jump, jump));
            for (unsigned int i = 0; i < jump.size(); ++i)
              {
                jump[i] /= norm;
                jumps[l - 1][i <= k ? i : i - 1] += jump[i];
              }
            columns.push_back(jump);
          }
      }

      std::vector<double> weights;

      /** The orthonormal combinations of the jumps, by node of the line. */
      double jumps[TensorBasis::max_degree][2 * TensorBasis::max_degree + 1] =
        {};
    };

    /** The unknowns of the two cells of a face, its direction, and its weight
     * in J. */
    struct Patch
    {
      const unsigned int *lower, *upper;
      unsigned int        direction;
      double              weight;
    };

    /** Add J @p u to @p result. Both are stored as [unknown][field]. */
    template <unsigned int k>
    MARSCUT_VECTOR_CLONES void
    add_jump_terms(const dealii::ArrayView<const Patch> &patches,
                   const LineFilter                     &filter,
                   const Lanes                          *u,
                   Lanes                                *result)
    {
      for (const Patch &face : patches)
        {
          const unsigned int *lower  = face.lower;
          const unsigned int *upper  = face.upper;
          const unsigned int  across = face.direction == 0 ? 1 : k + 1;
          const unsigned int  along  = face.direction == 0 ? k + 1 : 1;
          for (unsigned int t = 0; t <= k; ++t, lower += along, upper += along)
            {
              const auto dof = [&](const unsigned int i) {
                return i <= k ? lower[i * across] : upper[(i - k) * across];
              };
              Lanes jumps[k] = {};
#pragma GCC unroll 9
              for (unsigned int i = 0; i <= 2 * k; ++i)
#pragma GCC unroll 4
                for (unsigned int l = 0; l < k; ++l)
                  jumps[l] += filter.jumps[l][i] * u[dof(i)];
#pragma GCC unroll 4
              for (unsigned int l = 0; l < k; ++l)
                jumps[l] *= face.weight * filter.weights[t];
#pragma GCC unroll 9
              for (unsigned int i = 0; i <= 2 * k; ++i)
                {
                  Lanes sum = result[dof(i)];
#pragma GCC unroll 4
                  for (unsigned int l = 0; l < k; ++l)
                    sum += filter.jumps[l][i] * jumps[l];
                  result[dof(i)] = sum;
                }
            }
        }
    }
  } // namespace

  void
  ActiveSpace::filter_uncut_faces(
    const std::function<double(unsigned int)> &strength,
    Columns                                   &vectors) const
  {
    AssertDimension(n_components(), 1);


    constexpr decltype(&add_jump_terms<1>) kernels[] = {&add_jump_terms<1>,
                                                        &add_jump_terms<2>,
                                                        &add_jump_terms<3>,
                                                        &add_jump_terms<4>};

    const std::size_t n_local = layout.n_local();
    const std::size_t n_owned = layout.n_owned();
    const LineFilter  filter(get_degree());

    const unsigned int k    = get_degree();
    const auto         area = [this](const unsigned int cell) {
      return dealii::Utilities::fixed_power<2>(level->cell_size(cell) /
                                               level->least_cell_size());
    };
    std::vector<Patch>                   patches;
    std::vector<std::pair<Face, double>> irregular_faces;
    for (const Face &face : faces_of_uncut_cells)
      if (const double weight = strength(face.cell) * area(face.cell);
          weight > 0 && is_regular(face))
        patches.push_back({cell_dofs(face.cell),
                           cell_dofs(face.neighbor),
                           face.number / 2,
                           weight});
      else if (weight > 0)
        irregular_faces.emplace_back(face, weight);

    // An irregular face has its values gathered into a patch of its own, in the
    // order of add_on_faces().
    constexpr std::size_t most_nodes =
      std::size_t(TensorBasis::max_degree + 1) *
      (2 * TensorBasis::max_degree + 1);
    std::array<std::vector<unsigned int>, 2> gathered;
    for (unsigned int node = 0; node < offsets[1]; ++node)
      for (const unsigned int half : {0, 1})
        gathered[half].push_back(node / (k + 1) * (2 * k + 1) + node % (k + 1) +
                                 half * k);

    // The entries of D, and then of -D^-1.
    Columns             factors(n_local, 1);
    std::vector<double> masses(offsets[1]);
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      {
        auto mass = masses.begin();
        for (const double y_weight : filter.weights)
          for (const double x_weight : filter.weights)
            *mass++ = area(cell) * x_weight * y_weight;
        add_loads(cell, 0, masses.data(), factors[0]);
      }
    layout.add_ghosts_to_owners(factors);
    layout.update_ghosts(factors);
    for (std::size_t dof = 0; dof < n_local; ++dof)
      if (factors[0][dof] > 0)
        factors[0][dof] = -1 / factors[0][dof];

    const unsigned int n_groups =
      (vectors.n_columns() + fields_at_once - 1) / fields_at_once;
    parallel_for(n_groups, [&](const unsigned int group) {
      const unsigned int first = group * fields_at_once;
      const unsigned int n =
        std::min(fields_at_once, vectors.n_columns() - first);
      static thread_local std::vector<double> storage;
      storage.assign(2 * n_local * fields_at_once, 0.);
      double *const u      = storage.data();
      double *const result = u + n_local * fields_at_once;
      for (std::size_t dof = 0; dof < n_local; ++dof)
        for (unsigned int c = 0; c < n; ++c)
          u[dof * fields_at_once + c] = vectors[first + c][dof];

      const auto *const from = reinterpret_cast<const Lanes *>(u);
      auto *const       to   = reinterpret_cast<Lanes *>(result);
      kernels[k - 1](patches, filter, from, to);
      for (const auto &[face, weight] : irregular_faces)
        {
          const auto &weights =
            internal::HangingNodes::get(k).patch_weights(face.number,
                                                         hanging[face.cell],
                                                         hanging[face.neighbor],
                                                         face.is_hanging);
          const auto dof = [&, &face = face](const unsigned int slot) {
            return slot < offsets[1] ?
                     cell_dofs(face.cell)[slot] :
                     cell_dofs(face.neighbor)[slot - offsets[1]];
          };
          Lanes values[most_nodes] = {}, jumps[most_nodes] = {};
          for (const auto &[node, slot, value] : weights)
            values[node] += value * from[dof(slot)];
          const Patch patch{gathered[0].data(), gathered[1].data(), 0, weight};
          kernels[k - 1]({&patch, 1}, filter, values, jumps);
          for (const auto &[node, slot, value] : weights)
            to[dof(slot)] += value * jumps[node];
        }

      // Ghosts get the change alone, which is then added to their owners.
      for (std::size_t dof = 0; dof < n_local; ++dof)
        for (unsigned int c = 0; c < n; ++c)
          vectors[first + c][dof] =
            (dof < n_owned ? u[dof * fields_at_once + c] : 0) +
            factors[0][dof] * result[dof * fields_at_once + c];
    });
    layout.add_ghosts_to_owners(vectors);
    layout.update_ghosts(vectors);
  }
} // namespace marscut
