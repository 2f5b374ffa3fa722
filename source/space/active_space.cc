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
     * The penalty on a region smaller than this, in cells, is scaled down with
     * it and regularised. Else its rounding swamps the region's own matrices.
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
                           std::vector<unsigned int>        component_degrees)
    : mesh(mesh)
    , level(std::move(time_level))
    , degrees(std::move(component_degrees))
    , offsets(1, 0)
    , dofs_of_faces(degrees.size())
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
    for (const Face &face : penalized_faces)
      add_face_dofs(face);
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
      for (const int direction : {0, 1})
        {
          const Side                    side  = level->side(cell);
          const NonMatching::CellParts &parts = level->get_parts(side);
          const NonMatching::Part       own   = level->part(cell);
          const NonMatching::CellIndex  next{own.cell.i + 1 - direction,
                                            own.cell.j + direction};
          const bool                    is_uncut =
            !level->is_cut(cell) && parts.get_cut_grid().is_interior(next);
          for (unsigned int p = 0; p < (is_uncut ? 1 : parts.n_parts(next));
               ++p)
            if (is_uncut || parts.are_joined(own, {next, p}))
              {
                unsigned int upper = level->find_part({next, p}, side);
                if (upper == TimeLevel::no_cell)
                  {
                    upper = dofs_of_cells.size() / offsets.back();
                    append_dofs(mesh_dofs, {next, p}, side);
                  }
                (is_uncut ? faces_of_uncut_cells : penalized_faces)
                  .push_back(
                    {cell, upper, static_cast<unsigned int>(direction)});
              }
        }
  }

  void
  ActiveSpace::add_face_dofs(const Face &face)
  {
    const auto lower = cell_dofs(face.lower);
    const auto upper = cell_dofs(face.upper);
    for (unsigned int c = 0; c < degrees.size(); ++c)
      {
        const unsigned int k      = degrees[c];
        const unsigned int across = face.direction == 0 ? 1 : k + 1;
        const unsigned int along  = face.direction == 0 ? k + 1 : 1;
        for (unsigned int t = 0; t <= k; ++t)
          for (unsigned int i = 0; i <= 2 * k; ++i)
            dofs_of_faces[c].push_back(
              i <= k ? lower[offsets[c] + t * along + i * across] :
                       upper[offsets[c] + t * along + (i - k) * across]);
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

  std::array<int, 2>
  ActiveSpace::place_of(const unsigned int cell) const
  {
    return {{level->get_cells()[cell].i, level->get_cells()[cell].j}};
  }

  void
  ActiveSpace::add_on_cell(const LocalMatrix &matrix,
                           LinearSystem      &system,
                           const unsigned int cell) const
  {
    system.add(matrix, cell_dofs(cell), place_of(cell));
  }

  unsigned int
  ActiveSpace::n_faces() const
  {
    return penalized_faces.size();
  }

  dealii::ArrayView<const unsigned int>
  ActiveSpace::face_dofs(const unsigned int face,
                         const unsigned int component) const
  {
    const std::size_t n =
      std::size_t(degrees[component] + 1) * (2 * degrees[component] + 1);
    return {&dofs_of_faces[component][face * n], n};
  }

  const std::vector<ActiveSpace::Face> &
  ActiveSpace::uncut_faces() const
  {
    return faces_of_uncut_cells;
  }

  void
  ActiveSpace::add_on_faces(const LocalMatrix        &matrix,
                            LinearSystem             &system,
                            const unsigned int        component,
                            const std::optional<Side> side) const
  {
    add_on_faces([&](const Face &) { return matrix; }, system, component, side);
  }

  void
  ActiveSpace::add_on_faces(
    const std::function<LocalMatrix(const Face &)> &matrix_of,
    LinearSystem                                   &system,
    const unsigned int                              component,
    const std::optional<Side>                       side) const
  {
    const NonMatching::Grid &grid = mesh.get_grid();
    std::map<std::tuple<LocalMatrix, double, double>, LocalMatrix> variants;
    for (unsigned int f = 0; f < n_faces(); ++f)
      {
        const Face &face = penalized_faces[f];
        if (side && level->side(face.lower) != *side)
          continue;
        const double weight =
          measure_factor(level->get_coordinates(),
                         grid.corner(level->get_cells()[face.lower])[0] +
                           grid.cell_size() * (face.direction == 0 ? 1 : 0.5));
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
        system.add(variant, face_dofs(f, component), place_of(face.lower));
      }
  }

  Columns
  ActiveSpace::to_columns(const CellField &loads) const
  {
    Columns vectors(layout.n_local(), loads.n_components() / n_components());
    AssertDimension(vectors.n_columns() * n_components(), loads.n_components());
    parallel_for(loads.n_components(), [&](const std::size_t field) {
      const unsigned int c         = field % n_components();
      const auto        &embedding = embeddings[c];
      double            *vector    = vectors[field / n_components()];
      for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
        {
          const unsigned int *dofs = cell_dofs(cell).data() + offsets[c];
          const double       *load = loads.block(cell, field);
          for (unsigned int i = 0; i < offsets[c + 1] - offsets[c]; ++i)
            vector[dofs[i]] += embedding.empty() ?
                                 load[i] :
                                 std::inner_product(load,
                                                    load + embedding.n(),
                                                    &embedding(i, 0),
                                                    0.);
        }
    });
    return vectors;
  }

  CellField
  ActiveSpace::to_field(const Columns &vectors) const
  {
    CellField field(level, vectors.n_columns() * n_components());
    parallel_for(level->n_cells(), [&](const std::size_t cell) {
      for (unsigned int column = 0; column < vectors.n_columns(); ++column)
        for (unsigned int c = 0; c < degrees.size(); ++c)
          {
            const unsigned int *dofs   = cell_dofs(cell).data() + offsets[c];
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
