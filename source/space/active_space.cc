#include <marscut/base/compat.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/space/active_space.h>

#include <numeric>

#include "hanging_nodes.h"
#include "mesh_dofs.h"

namespace marscut
{
  namespace
  {
    /**
     * The penalty on a region smaller than this, in cells, is scaled with its
     * area and regularised. Otherwise its rounding error exceeds the region's
     * cell matrices.
     */
    constexpr double speck_size = 0.05;

    /** A number for each node of a cell. */
    using CellValues = std::array<double,
                                  std::size_t(TensorBasis::max_degree + 1) *
                                    (TensorBasis::max_degree + 1)>;

    /** For each of the @p weights, add its node's row of @p from to its slot's
     * row of @p to. Rows have this @p length. */
    MARSCUT_VECTOR_CLONES void
    add_rows(const std::vector<internal::HangingNodes::Weight> &weights,
             const double                                      *from,
             const std::size_t                                  length,
             double                                            *to) noexcept
    {
      for (const auto &weight : weights)
        {
          double       *row    = to + weight.slot * length;
          const double *added  = from + weight.node * length;
          const double  factor = weight.value;
#pragma omp simd
          for (std::size_t j = 0; j < length; ++j)
            row[j] += factor * added[j];
        }
    }

    dealii::FullMatrix<double>
    make_embedding(const TensorBasis &coarse, const TensorBasis &fine)
    {
      const dealii::FullMatrix<double> identity(
        dealii::IdentityMatrix(coarse.size()));
      dealii::FullMatrix<double> embedding(coarse.size(), fine.size());
      coarse.evaluate(&identity(0, 0),
                      coarse.size(),
                      fine.size(),
                      fine.get_node_coordinates(0).data(),
                      fine.get_node_coordinates(1).data(),
                      &embedding(0, 0));
      return embedding;
    }
  } // namespace

  double
  ActiveSpace::Need::share(const double gamma) const
  {
    // Less lets the markers ripple where a curve meets a wall.
    constexpr double least_penalty = 1e-6;
    return gamma > least_penalty ?
             std::pow(least_penalty / gamma, 1 - strength) :
             1;
  }

  ActiveSpace::ActiveSpace(const BackgroundMesh                   &mesh,
                           const std::shared_ptr<const TimeLevel> &level)
    : ActiveSpace(mesh, level, {level->get_basis().get_degree()})
  {}

  ActiveSpace::ActiveSpace(const BackgroundMesh            &mesh,
                           std::shared_ptr<const TimeLevel> time_level,
                           std::vector<unsigned int>        component_degrees,
                           const unsigned int               n_extra)
    : mesh(mesh)
    , level(std::move(time_level))
    , degrees(std::move(component_degrees))
    , offsets(1, 0)
    , extra_dofs(n_extra)
    , embeddings(degrees.size())
  {
    const PhaseTimer::Scope scope("unknowns");
    for (unsigned int c = 0; c < degrees.size(); ++c)
      {
        AssertThrow(degrees[c] <= level->get_basis().get_degree(),
                    dealii::ExcMessage(
                      "A degree exceeds that of the time level."));
        offsets.push_back(offsets.back() + TensorBasis::get(degrees[c]).size());
        if (degrees[c] < level->get_basis().get_degree())
          embeddings[c] =
            make_embedding(TensorBasis::get(degrees[c]), level->get_basis());
      }

    const internal::MeshDoFs &mesh_dofs = mesh.get_dofs(degrees);
    collect_dofs(mesh_dofs);
    const std::vector<unsigned int> counts = renumber(mesh_dofs.get_layout());
    find_faces();
    make_layout(counts);
  }


  const BackgroundMesh &
  ActiveSpace::get_mesh() const
  {
    return mesh;
  }

  const TimeLevel &
  ActiveSpace::get_level() const
  {
    return *level;
  }

  const std::shared_ptr<const TimeLevel> &
  ActiveSpace::get_shared_level() const
  {
    return level;
  }

  const DoFLayout &
  ActiveSpace::get_layout() const
  {
    return layout;
  }

  unsigned int
  ActiveSpace::n_components() const
  {
    return degrees.size();
  }

  unsigned int
  ActiveSpace::get_degree(const unsigned int component) const
  {
    return degrees[component];
  }

  unsigned int
  ActiveSpace::get_offset(const unsigned int component) const
  {
    return offsets[component];
  }

  LocalMatrix
  ActiveSpace::substitute(const dealii::FullMatrix<double> &matrix,
                          const Rows                       &rows) const
  {
    auto copy = std::make_shared<dealii::FullMatrix<double>>(matrix);
    const unsigned int end = rows.n_components ?
                               rows.first_component + *rows.n_components :
                               n_components();
    unsigned int       row = 0;
    for (const unsigned int cell : rows.cells)
      for (unsigned int c = rows.first_component; c < end; ++c)
        {
          internal::HangingNodes::get(degrees[c])
            .condense(hanging[cell], row, *copy);
          row += offsets[c + 1] - offsets[c];
        }
    return copy;
  }

  void
  ActiveSpace::add_on_cell(const LocalMatrix &matrix,
                           LinearSystem      &system,
                           const unsigned int cell,
                           const bool         condense) const
  {
    system.add(hanging[cell].faces == 0 ? matrix :
                                          substitute(*matrix, {{cell}}),
               {cell_dofs(cell), offsets.back()},
               place_of(cell),
               condense);
  }

  void
  ActiveSpace::add_on_rows(const LocalMatrix &matrix,
                           LinearSystem      &system,
                           const Rows        &rows) const
  {
    const unsigned int first = rows.first_component;
    const unsigned int n =
      offsets.at(first + rows.n_components.value_or(n_components() - first)) -
      offsets.at(first);
    std::vector<unsigned int> dofs;
    for (const unsigned int cell : rows.cells)
      dofs.insert(dofs.end(),
                  cell_dofs(cell, first),
                  cell_dofs(cell, first) + n);
    for (const unsigned int extra : rows.extra)
      dofs.push_back(extra_dofs.at(extra));

    std::vector<unsigned int> sorted = dofs;
    std::sort(sorted.begin(), sorted.end());
    AssertThrow(matrix->m() == dofs.size() &&
                  std::unique(sorted.begin(), sorted.end()) == sorted.end(),
                dealii::ExcMessage(
                  "A matrix needs one distinct unknown for each row."));
    const bool is_hanging = std::any_of(rows.cells.begin(),
                                        rows.cells.end(),
                                        [this](const unsigned int cell) {
                                          return hanging[cell].faces != 0;
                                        });
    system.add(is_hanging ? substitute(*matrix, rows) : matrix,
               dofs,
               rows.cells.empty() ? std::array<int, 2>{} :
                                    place_of(rows.cells[0]));
  }

  void
  ActiveSpace::add_on_faces(
    const std::function<LocalMatrix(const Face &)> &matrix_of,
    LinearSystem                                   &system,
    const unsigned int                              component,
    const std::optional<Side>                       side) const
  {
    const unsigned int        k = degrees[component];
    std::vector<unsigned int> dofs;
    std::map<std::tuple<LocalMatrix, double, double>, LocalMatrix> variants;
    for (const Face &face : penalized_faces)
      {
        const LocalMatrix matrix =
          side && level->side(face.cell) != *side ? nullptr : matrix_of(face);
        if (!matrix)
          continue;
        const double weight =
          measure_factor(level->get_coordinates(),
                         level->corner(face.cell)[0] +
                           level->cell_size(face.cell) * face.middle()[0]);
        const NonMatching::CellParts &parts =
          level->get_parts(level->side(face.cell));
        const double scale =
          std::min(1.,
                   parts.region_size(parts.region(level->part(face.cell))) /
                     speck_size);

        LocalMatrix &variant = variants[{matrix, weight, scale}];
        if (weight == 1 && scale == 1)
          variant = matrix;
        else if (!variant)
          {
            auto copy = std::make_shared<dealii::FullMatrix<double>>(*matrix);
            *copy *= weight * scale;
            if (scale < 1)
              regularize(*copy, 0, copy->m());
            variant = copy;
          }

        if (!is_regular(face))
          {
            add_on_irregular_face(*variant, face, component, system);
            continue;
          }
        const unsigned int *lower  = cell_dofs(face.cell, component);
        const unsigned int *upper  = cell_dofs(face.neighbor, component);
        const unsigned int  across = face.number < 2 ? 1 : k + 1;
        const unsigned int  along  = face.number < 2 ? k + 1 : 1;
        dofs.clear();
        for (unsigned int t = 0; t <= k; ++t)
          for (unsigned int i = 0; i <= 2 * k; ++i)
            dofs.push_back(i <= k ? lower[t * along + i * across] :
                                    upper[t * along + (i - k) * across]);
        system.add(variant, dofs, place_of(face.cell));
      }
  }

  void
  ActiveSpace::add_on_irregular_face(const dealii::FullMatrix<double> &matrix,
                                     const Face                       &face,
                                     const unsigned int component,
                                     LinearSystem      &system) const
  {
    // The two cells have unknowns in common, in any of their slots.
    const unsigned int n       = offsets[component + 1] - offsets[component];
    auto               weights = internal::HangingNodes::get(degrees[component])
                     .patch_weights(face.number,
                                    hanging[face.cell],
                                    hanging[face.neighbor],
                                    face.is_hanging);
    std::vector<unsigned int> dofs;
    unsigned int              slot = 2 * n, row = 0;
    for (auto &weight : weights)
      {
        if (std::exchange(slot, weight.slot) != weight.slot)
          {
            const unsigned int dof =
              cell_dofs(slot < n ? face.cell : face.neighbor,
                        component)[slot % n];
            row = std::find(dofs.begin(), dofs.end(), dof) - dofs.begin();
            if (row == dofs.size())
              dofs.push_back(dof);
          }
        weight.slot = row;
      }

    // E^T A E, for the weights E, by two sums of rows.
    const std::size_t                       m = matrix.m(), size = dofs.size();
    static thread_local std::vector<double> half, transposed;
    half.assign(size * m, 0);
    transposed.resize(size * m);
    add_rows(weights, &matrix(0, 0), m, half.data());
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t j = 0; j < m; ++j)
        transposed[j * size + i] = half[i * m + j];
    auto product = std::make_shared<dealii::FullMatrix<double>>(size);
    add_rows(weights, transposed.data(), size, &(*product)(0, 0));
    system.add(product, dofs, place_of(face.cell));
  }

  void
  ActiveSpace::fix(LinearSystem      &system,
                   const unsigned int cell,
                   const unsigned int component,
                   const unsigned int node) const
  {
    system.fix(cell_dofs(cell, component)[node]);
  }

  void
  ActiveSpace::fix_on_axis(LinearSystem      &system,
                           const unsigned int component) const
  {
    if (level->get_coordinates() == Coordinates::planar)
      return;
    const unsigned int n = degrees[component] + 1;
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      for (unsigned int j = 0; j < n && level->corner(cell)[0] == 0; ++j)
        fix(system, cell, component, j * n);
  }

  void
  ActiveSpace::fix_extra(LinearSystem &system, const unsigned int extra) const
  {
    system.fix(extra_dofs.at(extra));
  }

  std::vector<ActiveSpace::Node>
  ActiveSpace::fix_uncut_cells(LinearSystem &system) const
  {
    AssertDimension(n_components(), 1);
    const auto is_at_node = [this](const unsigned int cell,
                                   const unsigned int i) {
      return hanging[cell].faces == 0 || !is_substituted(cell, i);
    };
    Columns marks(layout.n_local(), 1);
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      if (!level->is_cut(cell))
        for (unsigned int i = 0; i < offsets[1]; ++i)
          if (is_at_node(cell, i))
            marks[0][cell_dofs(cell)[i]] = 1;
    layout.add_ghosts_to_owners(marks);

    std::vector<Node> nodes;
    nodes.reserve(layout.n_owned());
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      for (unsigned int i = 0; i < offsets[1]; ++i)
        if (const unsigned int dof = cell_dofs(cell)[i];
            marks[0][dof] > 0 && is_at_node(cell, i))
          {
            marks[0][dof] = 0;
            system.fix(dof);
            nodes.push_back({cell, i, dof});
          }
    return nodes;
  }

  void
  ActiveSpace::add_loads(const unsigned int cell,
                         const unsigned int component,
                         const double      *loads,
                         double            *vector) const
  {
    const auto         &embedding = embeddings[component];
    const unsigned int *dofs      = cell_dofs(cell, component);
    const unsigned int  n         = offsets[component + 1] - offsets[component];
    CellValues          own;
    for (unsigned int i = 0; i < n; ++i)
      own[i] = embedding.empty() ? loads[i] :
                                   std::inner_product(loads,
                                                      loads + embedding.n(),
                                                      &embedding(i, 0),
                                                      0.);
    if (hanging[cell].faces != 0)
      internal::HangingNodes::get(degrees[component])
        .apply(hanging[cell], true, own.data());
    for (unsigned int i = 0; i < n; ++i)
      vector[dofs[i]] += own[i];
  }

  Columns
  ActiveSpace::to_columns(const CellField &loads,
                          const Columns   &extra_loads) const
  {
    Columns vectors(layout.n_local(), loads.n_components() / n_components());
    AssertDimension(vectors.n_columns() * n_components(), loads.n_components());
    parallel_for(loads.n_components(), [&](const std::size_t field) {
      const unsigned int c      = field % n_components();
      double            *vector = vectors[field / n_components()];
      for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
        add_loads(cell, c, loads.block(cell, field), vector);
    });

    AssertThrow(extra_loads.n_columns() == 0 ||
                  (extra_loads.n_columns() == vectors.n_columns() &&
                   extra_loads.n_rows() == extra_dofs.size()),
                dealii::ExcMessage("The extra loads do not fit the space."));
    for (unsigned int c = 0; c < extra_loads.n_columns(); ++c)
      for (std::size_t e = 0; e < extra_dofs.size(); ++e)
        vectors[c][extra_dofs[e]] = extra_loads[c][e];
    return vectors;
  }

  Columns
  ActiveSpace::extra_values(const Columns &vectors) const
  {
    Columns values(extra_dofs.size(), vectors.n_columns());
    for (unsigned int c = 0; c < vectors.n_columns(); ++c)
      for (std::size_t e = 0; e < extra_dofs.size(); ++e)
        values[c][e] = vectors[c][extra_dofs[e]];
    return values;
  }

  CellField
  ActiveSpace::to_field(const Columns &vectors) const
  {
    CellField field(level, vectors.n_columns() * n_components());
    parallel_for(level->n_cells(), [&](const std::size_t cell) {
      for (unsigned int column = 0; column < vectors.n_columns(); ++column)
        for (unsigned int c = 0; c < degrees.size(); ++c)
          {
            const unsigned int *dofs   = cell_dofs(cell, c);
            const unsigned int  n      = offsets[c + 1] - offsets[c];
            const double       *vector = vectors[column];
            double    *block = field.block(cell, column * degrees.size() + c);
            CellValues own;
            double *const values = embeddings[c].empty() ? block : own.data();
            for (unsigned int i = 0; i < n; ++i)
              values[i] = vector[dofs[i]];
            if (hanging[cell].faces != 0)
              internal::HangingNodes::get(degrees[c])
                .apply(hanging[cell], false, values);
            if (!embeddings[c].empty())
              for (unsigned int i = 0; i < n; ++i)
                for (unsigned int node = 0; node < embeddings[c].n(); ++node)
                  block[node] += own[i] * embeddings[c](i, node);
          }
    });
    return field;
  }
} // namespace marscut
