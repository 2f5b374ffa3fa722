#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/space/active_space.h>

#include <numeric>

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
    dofs_of_cells.reserve(std::size_t(level->n_cells()) * offsets.back());
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      append_dofs(mesh_dofs, level->part(cell), level->side(cell));
    find_faces(mesh_dofs);
    renumber(mesh_dofs.get_layout());
  }

  void
  ActiveSpace::append_dofs(const internal::MeshDoFs &mesh_dofs,
                           const NonMatching::Part  &part,
                           const Side                side)
  {
    const unsigned int *source = mesh_dofs.of_cell(part.cell);
    auto                dof    = dofs_of_cells.insert(dofs_of_cells.end(),
                                    source,
                                    source + offsets.back());

    const std::vector<Side> &sides   = level->get_sides();
    const auto               classes = level->get_parts(side).classes(part);
    if (side == sides[0] && classes == std::array<unsigned int, 9>{})
      return;
    for (const unsigned int k : degrees)
      {
        const auto third = [k](const unsigned int i) {
          return i == 0 ? 0 : i < k ? 1 : 2;
        };
        for (unsigned int j = 0; j <= k; ++j)
          for (unsigned int i = 0; i <= k; ++i)
            *dof++ += mesh_dofs.get_layout().n_local() *
                      (classes[3 * third(j) + third(i)] * sides.size() +
                       (side == sides[0] ? 0 : 1));
      }
  }

  void
  ActiveSpace::find_faces(const internal::MeshDoFs &mesh_dofs)
  {
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      for (const unsigned int direction : {0, 1})
        for (const NonMatching::Part &next :
             level->neighbors(cell, 2 * direction + 1))
          {
            const Side   side    = level->side(cell);
            unsigned int upper   = level->find_part(next, side);
            const bool   is_halo = upper == TimeLevel::no_cell;
            const bool   is_cut =
              level->is_cut(cell) ||
              (is_halo ? !level->get_cut_grid(side).is_interior(next.cell) :
                         level->is_cut(upper));
            if (is_halo)
              {
                upper = dofs_of_cells.size() / offsets.back();
                append_dofs(mesh_dofs, next, side);
              }
            (is_cut ? penalized_faces : faces_of_uncut_cells)
              .push_back({cell, upper, direction});
          }
  }

  void
  ActiveSpace::renumber(const DoFLayout &mesh_layout)
  {
    // An unknown belongs to the first rank that has it in an active cell.
    const Communicator &communicator = level->get_communicator();
    const double        claim    = communicator.n_ranks() - communicator.rank();
    unsigned int        n_copies = 1;
    for (const unsigned int dof : dofs_of_cells)
      while (dof >= n_copies * mesh_layout.n_local())
        ++n_copies;
    n_copies = static_cast<unsigned int>(communicator.max(n_copies));
    Columns       shared(mesh_layout.n_local(), n_copies);
    double *const marks = shared[0];
    const dealii::ArrayView<const unsigned int> own_dofs(
      dofs_of_cells.data(), std::size_t(level->n_cells()) * offsets.back());
    for (const unsigned int dof : own_dofs)
      marks[dof] = claim;
    mesh_layout.spread_maximum(shared);

    constexpr unsigned int    unnumbered = -1;
    std::vector<unsigned int> numbers(shared.n_rows() * n_copies, unnumbered);
    unsigned int              n_owned = 0;
    for (const unsigned int dof : own_dofs)
      if (marks[dof] == claim && numbers[dof] == unnumbered)
        numbers[dof] = n_owned++;

    // The first rank owns the extra unknowns, after those of its cells.
    if (communicator.rank() == 0)
      n_owned += extra_dofs.size();

    // The marks now carry the global indices from the owners to the others.
    const std::vector<unsigned int> counts = communicator.all_gather(n_owned);
    const double                    first =
      std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.);
    std::transform(numbers.begin(),
                   numbers.end(),
                   marks,
                   [first](const unsigned int number) {
                     return number == unnumbered ? 0 : first + number;
                   });
    mesh_layout.spread_maximum(shared);

    std::vector<unsigned int *>                  places;
    std::vector<dealii::types::global_dof_index> ghosts;
    for (unsigned int &dof : dofs_of_cells)
      if (numbers[dof] != unnumbered)
        dof = numbers[dof];
      else
        {
          dof = static_cast<unsigned int>(marks[dof]);
          places.push_back(&dof);
          ghosts.push_back(dof);
        }

    std::iota(extra_dofs.begin(),
              extra_dofs.end(),
              counts[0] - extra_dofs.size());
    if (communicator.rank() > 0)
      for (unsigned int &dof : extra_dofs)
        {
          places.push_back(&dof);
          ghosts.push_back(dof);
        }
    layout = DoFLayout(communicator, n_owned, std::move(ghosts));
    for (unsigned int *dof : places)
      *dof = layout.to_local(*dof);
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

  void
  ActiveSpace::add_on_cell(const LocalMatrix &matrix,
                           LinearSystem      &system,
                           const unsigned int cell,
                           const bool         condense) const
  {
    system.add(matrix,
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
    system.add(matrix,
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
        if (side && level->side(face.lower) != *side)
          continue;
        const double weight =
          measure_factor(level->get_coordinates(),
                         level->corner(face.lower)[0] +
                           level->cell_size(face.lower) *
                             (face.direction == 0 ? 1 : 0.5));
        const NonMatching::CellParts &parts =
          level->get_parts(level->side(face.lower));
        const double scale =
          std::min(1.,
                   parts.region_size(parts.region(level->part(face.lower))) /
                     speck_size);
        const LocalMatrix matrix  = matrix_of(face);
        LocalMatrix      &variant = variants[{matrix, weight, scale}];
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

        const unsigned int *lower  = cell_dofs(face.lower, component);
        const unsigned int *upper  = cell_dofs(face.upper, component);
        const unsigned int  across = face.direction == 0 ? 1 : k + 1;
        const unsigned int  along  = face.direction == 0 ? k + 1 : 1;
        dofs.clear();
        for (unsigned int t = 0; t <= k; ++t)
          for (unsigned int i = 0; i <= 2 * k; ++i)
            dofs.push_back(i <= k ? lower[t * along + i * across] :
                                    upper[t * along + (i - k) * across]);
        system.add(variant, dofs, place_of(face.lower));
      }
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
    Columns marks(layout.n_local(), 1);
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      if (!level->is_cut(cell))
        for (unsigned int i = 0; i < offsets[1]; ++i)
          marks[0][cell_dofs(cell)[i]] = 1;
    layout.add_ghosts_to_owners(marks);

    std::vector<Node> nodes;
    nodes.reserve(layout.n_owned());
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      for (unsigned int i = 0; i < offsets[1]; ++i)
        if (const unsigned int dof = cell_dofs(cell)[i]; marks[0][dof] > 0)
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
    for (unsigned int i = 0; i < n; ++i)
      vector[dofs[i]] += embedding.empty() ?
                           loads[i] :
                           std::inner_product(loads,
                                              loads + embedding.n(),
                                              &embedding(i, 0),
                                              0.);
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
            double *block = field.block(cell, column * degrees.size() + c);
            if (embeddings[c].empty())
              std::transform(dofs,
                             dofs + n,
                             block,
                             [vector](const unsigned int dof) {
                               return vector[dof];
                             });
            else
              for (unsigned int i = 0; i < n; ++i)
                for (unsigned int node = 0; node < embeddings[c].n(); ++node)
                  block[node] += vector[dofs[i]] * embeddings[c](i, node);
          }
    });
    return field;
  }
} // namespace marscut
