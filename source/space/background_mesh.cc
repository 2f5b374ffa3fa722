#include <deal.II/distributed/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/grid/tria_iterator.h>

#include <marscut/base/phase_timer.h>
#include <marscut/space/background_mesh.h>

#include <optional>

#include "mesh_dofs.h"
#include "workload.h"

namespace marscut
{
  using NonMatching::CellIndex;
  using NonMatching::Grid;

  namespace
  {
    constexpr int block_levels = 2;

    /** The cost of repartitioning for each cell, in the units of a Workload. */
    constexpr double repartition_work = 0.6;

    /** The statuses with which deal.II asks for the weights of cells to come.
     */
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constexpr auto first_child = dealii::CellStatus::cell_will_be_refined;
    constexpr auto later_child = dealii::CellStatus::cell_invalid;
#else
    constexpr auto first_child = dealii::Triangulation<2>::CELL_REFINE;
    constexpr auto later_child = dealii::Triangulation<2>::CELL_INVALID;
#endif

    std::uint64_t
    block_of(const Grid &grid, const CellIndex cell)
    {
      return grid.morton_key(cell) / grid.n_keys(-block_levels);
    }

  } // namespace

  struct BackgroundMesh::Forest
    : dealii::parallel::distributed::Triangulation<2>
  {
    using dealii::parallel::distributed::Triangulation<2>::Triangulation;
  };

  BackgroundMesh::BackgroundMesh(const NonMatching::Grid &grid,
                                 const Communicator      &communicator)
    : BackgroundMesh(grid, communicator, {})
  {}

  BackgroundMesh::BackgroundMesh(const NonMatching::Grid &grid,
                                 const Communicator      &communicator,
                                 AdditionalData           additional_data)
    : grid(grid)
    , data(std::move(additional_data))

    , forest(std::make_unique<Forest>(communicator.get()))
    , partition(communicator, grid, 0)
  {
    std::sort(data.sides.begin(), data.sides.end());
    data.sides.erase(std::unique(data.sides.begin(), data.sides.end()),
                     data.sides.end());
    AssertThrow(!data.sides.empty(),
                dealii::ExcMessage("A mesh needs at least one side."));



    const int                        n = 1 << grid.n_root_levels();
    std::vector<dealii::CellData<2>> root(1);
    root[0].vertices = {0, 1, 2, 3};
    forest->create_triangulation({grid.corner({0, 0}),
                                  grid.corner({n, 0}),
                                  grid.corner({0, n}),
                                  grid.corner({n, n})},
                                 root,
                                 {});
  }

  BackgroundMesh::~BackgroundMesh() = default;

  void
  BackgroundMesh::set_grid(const Grid &refined)
  {
    forest_is_current =
      forest_is_current && refined.get_splits() == grid.get_splits();
    grid = refined;
  }

  CellIndex
  BackgroundMesh::to_grid(const Point &center, const int level) const
  {
    const int own = level - grid.n_root_levels();
    return grid.locate(center, std::max(own, 0)).ancestor(own);
  }

  void
  BackgroundMesh::cover_all(const std::vector<NonMatching::CutGrid> &cut_grids)
  {
    const PhaseTimer::Scope scope("mesh");
    std::vector<CellIndex>  active_cells;
    for (const NonMatching::CutGrid &cut_grid : cut_grids)
      {
        const std::vector<CellIndex> own = cut_grid.active_cells();
        const auto                   middle =
          active_cells.insert(active_cells.end(), own.begin(), own.end());
        std::inplace_merge(active_cells.begin(), middle, active_cells.end());
      }
    active_cells.erase(std::unique(active_cells.begin(), active_cells.end()),
                       active_cells.end());

    // p4est evens out the weights. With one unit on the last cell of each
    // stretch, it cuts the curve just there.
    const unsigned int n_ranks = partition.get_communicator().n_ranks();
    std::optional<internal::Workload>  workload;
    boost::signals2::scoped_connection weights;
    if (n_ranks > 1)
      weights = forest->signals.weight.connect(
        [this,
         ends  = workload.emplace(cut_grids, n_ranks).best_last_keys(),
         child = 0U](const auto &cell,
                     const auto  status) mutable -> unsigned int {
          // A cell that is to be refined is asked for each child in turn. Cells
          // that are to be coarsened come as their parent.
          child               = status == later_child ? child + 1 : 0;
          const bool is_child = status == first_child || status == later_child;
          const CellIndex     index = to_grid(cell->center(), cell->level());
          const std::uint64_t n_cells =
            grid.n_keys(index.level + (is_child ? 1 : 0));
          const std::uint64_t first = grid.morton_key(index) + child * n_cells;
          return std::lower_bound(ends.begin(), ends.end(), first + n_cells) -
                 std::lower_bound(ends.begin(), ends.end(), first);
        });

    const auto is_refined = [this](const CellIndex cell) {
      return std::binary_search(refined_blocks.begin(),
                                refined_blocks.end(),
                                block_of(grid, cell));
    };
    if (!forest_is_current ||
        !std::all_of(active_cells.begin(), active_cells.end(), is_refined))
      {
        // Refining also repartitions, at little extra cost.
        refine_near(active_cells);
        index_cells();
      }
    if (workload)
      work_lost += workload->time_lost(partition);
    if (work_lost >
        repartition_work * forest->n_global_active_cells() / n_ranks)
      {
        forest->repartition();
        index_cells();
      }
  }

  void
  BackgroundMesh::refine_near(const std::vector<CellIndex> &active_cells)
  {
    // The margin, in blocks. A wider one needs fewer refinements, but more
    // cells.
    const int margin =
      1 + static_cast<int>(std::sqrt(active_cells.size()) / 64);

    std::vector<CellIndex> blocks;
    blocks.reserve(active_cells.size());
    for (const CellIndex cell : active_cells)
      blocks.push_back(cell.ancestor(-block_levels));

    std::sort(blocks.begin(), blocks.end());
    blocks.erase(std::unique(blocks.begin(), blocks.end()), blocks.end());

    refined_blocks.clear();
    for (const CellIndex block : blocks)
      for (const CellIndex near : Grid::cells_between(block, block, margin))
        if (grid.contains(
              {near.i * (1 << block_levels), near.j * (1 << block_levels)}))
          refined_blocks.push_back(block_of(grid, near));
    std::sort(refined_blocks.begin(), refined_blocks.end());
    refined_blocks.erase(std::unique(refined_blocks.begin(),
                                     refined_blocks.end()),
                         refined_blocks.end());

    // The leaves must be met exactly. Far from the domain, one round of
    // coarsening will do.
    for (bool first_round = true;; first_round = false)
      {
        bool must_change = false;
        for (const auto &cell : forest->active_cell_iterators())
          if (cell->is_locally_owned())
            {
              const CellIndex index = to_grid(cell->center(), cell->level());
              if (is_wanted(index))
                {
                  cell->set_refine_flag();
                  must_change = true;
                }
              else if (cell->level() > 0 && (first_round || index.level > 0) &&
                       !is_wanted(index.ancestor(index.level - 1)))
                {
                  cell->set_coarsen_flag();
                  must_change =
                    must_change ||
                    (index.level > 0 && grid.contains(index) &&
                     !grid.is_split(index.ancestor(index.level - 1)));
                }
            }
        if (!partition.get_communicator().any(must_change) && !first_round)
          return;
        forest->execute_coarsening_and_refinement();
      }
  }

  bool
  BackgroundMesh::is_wanted(const CellIndex cell) const
  {
    const std::uint64_t first = block_of(grid, cell);
    const auto          next =
      std::lower_bound(refined_blocks.begin(), refined_blocks.end(), first);
    return next != refined_blocks.end() &&
           *next <= first + (grid.n_keys(cell.level) - 1) /
                              grid.n_keys(-block_levels) &&
           (cell.level < 0 || (grid.contains(cell) && grid.is_split(cell)));
  }

  void
  BackgroundMesh::index_cells()
  {
    work_lost         = 0;
    forest_is_current = true;
    known_dofs.clear();
    owned_cells.clear();
    std::uint64_t first_key = Partition::no_key;
    for (const auto &cell : forest->active_cell_iterators())
      if (cell->is_locally_owned())
        {
          const CellIndex index = to_grid(cell->center(), cell->level());
          first_key             = std::min(first_key, grid.morton_key(index));
          if (index.level >= 0)
            owned_cells.emplace(index, cell->index());
        }
    partition = Partition(partition.get_communicator(), grid, first_key);
  }

  const internal::MeshDoFs &
  BackgroundMesh::get_dofs(const std::vector<unsigned int> &degrees) const
  {
    auto &dofs = known_dofs[degrees];
    if (!dofs)
      dofs = std::make_unique<internal::MeshDoFs>(*this, degrees);
    return *dofs;
  }

  const BackgroundMesh::AdditionalData &
  BackgroundMesh::get_additional_data() const
  {
    return data;
  }

  const NonMatching::Grid &
  BackgroundMesh::get_grid() const
  {
    return grid;
  }

  const Partition &
  BackgroundMesh::get_partition() const
  {
    return partition;
  }

  const dealii::Triangulation<2, 2> &
  BackgroundMesh::get_triangulation() const
  {
    return *forest;
  }

  std::pair<int, int>
  BackgroundMesh::find(const CellIndex cell) const
  {
    return {grid.n_root_levels() + cell.level, owned_cells.at(cell)};
  }
} // namespace marscut
