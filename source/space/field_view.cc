#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>

#include <marscut/base/exceptions.h>
#include <marscut/space/field_view.h>

namespace marscut
{
  namespace
  {
    dealii::hp::FECollection<2>
    make_view_elements(const dealii::FiniteElement<2> &lagrange,
                       const unsigned int              n_components)
    {
      const dealii::FE_Nothing<2> nothing;
      if (n_components == 1)
        return dealii::hp::FECollection<2>(lagrange, nothing);
      return dealii::hp::FECollection<2>(
        dealii::FESystem<2>(lagrange, n_components),
        dealii::FESystem<2>(nothing, n_components));
    }

    std::size_t
    block_length(const CellField &field)
    {
      return std::size_t(field.n_components()) *
             field.get_level().get_basis().size();
    }
  } // namespace

  FieldView::FieldView(CellField viewed_field, const unsigned int layer)
    : field(std::move(viewed_field))
    , mesh(field.get_level().get_grid(), field.get_level().get_communicator())
    , classifier(mesh.get_triangulation(), field.get_level().get_boundary())
  {
    std::vector<NonMatching::CutGrid> cut_grids;
    for (const Side side : field.get_level().get_sides())
      cut_grids.push_back(field.get_level().get_cut_grid(side));
    mesh.cover_all(cut_grids);
    classifier.reclassify();
    distribute_dofs(layer);
    copy_values();
    require_continuity();
  }

  void
  FieldView::distribute_dofs(const unsigned int layer)
  {
    const TimeLevel    &level = field.get_level();
    const Communicator &ranks = level.get_communicator();
    AssertThrow(layer < level.n_layers(),
                dealii::ExcIndexRange(layer, 0, level.n_layers()));

    cells_sent.resize(ranks.n_ranks());
    std::vector<std::vector<NonMatching::CellIndex>> indices(ranks.n_ranks());
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      if (level.layer(cell) == layer)
        {
          const unsigned int owner =
            mesh.get_partition().owner(level.get_cells()[cell]);
          cells_sent[owner].push_back(cell);
          indices[owner].push_back(level.get_cells()[cell]);
        }
    indices = ranks.exchange(std::move(indices));

    dof_handler.reinit(mesh.get_triangulation());
    const auto cell_at = [this](const NonMatching::CellIndex index) {
      const auto [tree_level, tree_index] = mesh.find(index);
      return dealii::DoFHandler<2>::active_cell_iterator(
        &mesh.get_triangulation(), tree_level, tree_index, &dof_handler);
    };
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        cell->set_active_fe_index(nothing);
    for (const auto &of_rank : indices)
      for (const NonMatching::CellIndex index : of_rank)
        cell_at(index)->set_active_fe_index(lagrange);

    // Across a narrow gap, neighbours in one layer share no unknowns.
    bool has_gaps = false;
    for (unsigned int cell = 0; cell < level.n_cells() && !has_gaps; ++cell)
      has_gaps = level.get_parts(level.side(cell)).classes(level.part(cell)) !=
                 std::array<unsigned int, 9>{};
    has_gaps = ranks.max(has_gaps ? 1 : 0) > 0;
    const dealii::FE_Q<2>     continuous(level.get_basis().get_degree());
    const dealii::FE_DGQ<2>   discontinuous(level.get_basis().get_degree());
    const dealii::FE_Poly<2> &scalar =
      has_gaps ? static_cast<const dealii::FE_Poly<2> &>(discontinuous) :
                 continuous;
    dof_handler.distribute_dofs(
      make_view_elements(scalar, field.n_components()));
    constraints.reinit(
      dealii::DoFTools::extract_locally_relevant_dofs(dof_handler));
    dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    constraints.close();

    std::vector<unsigned int> block_order;
    for (unsigned int c = 0; c < field.n_components(); ++c)
      for (const unsigned int i : scalar.get_poly_space_numbering_inverse())
        block_order.push_back(
          dof_handler.get_fe(lagrange).component_to_system_index(c, i));
    std::vector<dealii::types::global_dof_index> dofs(block_order.size());
    dofs_received.resize(ranks.n_ranks());
    for (unsigned int rank = 0; rank < ranks.n_ranks(); ++rank)
      for (const NonMatching::CellIndex index : indices[rank])
        {
          cell_at(index)->get_dof_indices(dofs);
          for (const unsigned int i : block_order)
            dofs_received[rank].push_back(dofs[i]);
        }
  }

  void
  FieldView::copy_values()
  {
    const Communicator &ranks = field.get_level().get_communicator();
    std::vector<std::vector<double>> blocks(ranks.n_ranks());
    for (unsigned int rank = 0; rank < ranks.n_ranks(); ++rank)
      for (const unsigned int cell : cells_sent[rank])
        blocks[rank].insert(blocks[rank].end(),
                            field.block(cell),
                            field.block(cell) + block_length(field));
    blocks = ranks.exchange(std::move(blocks));

    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    dealii::TrilinosWrappers::MPI::Vector distributed(owned, ranks.get());
    for (unsigned int rank = 0; rank < ranks.n_ranks(); ++rank)
      for (std::size_t i = 0; i < blocks[rank].size(); ++i)
        if (owned.is_element(dofs_received[rank][i]))
          distributed.begin()[owned.index_within_set(dofs_received[rank][i])] =
            blocks[rank][i];

    values.reinit(owned,
                  dealii::DoFTools::extract_locally_relevant_dofs(dof_handler),
                  ranks.get());
    values = distributed;
  }

  void
  FieldView::require_continuity() const
  {
    // Fields of lower degree differ by rounding from cell to cell.
    constexpr double tolerance = 1e-12;

    const TimeLevel &level      = field.get_level();
    const CellField  continuous = to_field(values);
    for (unsigned int c = 0; c < field.n_components(); ++c)
      {
        double size = std::numeric_limits<double>::min() / tolerance;
        double jump = 0;
        for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
          for (unsigned int i = 0; i < level.get_basis().size(); ++i)
            {
              const double value = field.block(cell, c)[i];
              size               = std::max(size, std::abs(value));
              jump =
                std::max(jump, std::abs(value - continuous.block(cell, c)[i]));
            }
        jump = level.get_communicator().max(jump);
        if (jump > tolerance * level.get_communicator().max(size))
          throw RunError("Component " + std::to_string(c) +
                         " of a field jumps by " + to_text(jump) +
                         " between cells, so FE_Q cannot hold it.");
      }
  }

  const dealii::DoFHandler<2> &
  FieldView::get_dof_handler() const
  {
    return dof_handler;
  }

  const dealii::TrilinosWrappers::MPI::Vector &
  FieldView::get_vector() const
  {
    return values;
  }

  const dealii::AffineConstraints<double> &
  FieldView::get_constraints() const
  {
    return constraints;
  }

  const NonMatching::MeshClassifier<2> &
  FieldView::get_classifier() const
  {
    return classifier;
  }

  CellField
  FieldView::to_field(const dealii::TrilinosWrappers::MPI::Vector &vector) const
  {
    AssertThrow(vector.size() == values.size(),
                dealii::ExcDimensionMismatch(vector.size(), values.size()));
    const Communicator &ranks = field.get_level().get_communicator();
    dealii::TrilinosWrappers::MPI::Vector distributed(
      dof_handler.locally_owned_dofs(), ranks.get());
    dealii::TrilinosWrappers::MPI::Vector ghosted(values);
    distributed = vector;
    ghosted     = distributed;

    std::vector<std::vector<double>> blocks(ranks.n_ranks());
    for (unsigned int rank = 0; rank < ranks.n_ranks(); ++rank)
      {
        blocks[rank].resize(dofs_received[rank].size());
        ghosted.extract_subvector_to(dofs_received[rank], blocks[rank]);
      }
    blocks = ranks.exchange(std::move(blocks));

    CellField         result = field;
    const std::size_t n      = block_length(field);
    for (unsigned int rank = 0; rank < ranks.n_ranks(); ++rank)
      for (std::size_t k = 0; k < cells_sent[rank].size(); ++k)
        std::copy_n(&blocks[rank][k * n], n, result.block(cells_sent[rank][k]));
    return result;
  }
} // namespace marscut
