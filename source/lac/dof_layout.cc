#include <deal.II/base/partitioner.h>

#include <marscut/lac/dof_layout.h>

#include <algorithm>

namespace marscut
{
  using dealii::types::global_dof_index;

  namespace
  {
    /** Combine the ghosts' rows with their owners' rows, and zero them. */
    void
    compress(const dealii::Utilities::MPI::Partitioner &partitioner,
             const dealii::VectorOperation::values      operation,
             Columns                                   &vectors)
    {
      const unsigned int       n_owned = partitioner.locally_owned_size();
      std::vector<double>      buffer(partitioner.n_import_indices());
      std::vector<MPI_Request> requests;
      for (unsigned int c = 0; c < vectors.n_columns(); ++c)
        {
          const dealii::ArrayView<double> ghosts(vectors[c] + n_owned,
                                                 partitioner.n_ghost_indices());
          partitioner
            .import_from_ghosted_array_start<double, dealii::MemorySpace::Host>(
              operation, 0, ghosts, buffer, requests);
          partitioner
            .import_from_ghosted_array_finish<double,
                                              dealii::MemorySpace::Host>(
              operation, buffer, {vectors[c], n_owned}, ghosts, requests);
        }
    }
  } // namespace

  DoFLayout::DoFLayout(const Communicator           &communicator,
                       const unsigned int            n_owned,
                       std::vector<global_dof_index> ghost_indices)
    : communicator(communicator)
    , first_of_rank(1, 0)
    , ghosts(std::move(ghost_indices))
  {
    for (const unsigned int n : communicator.all_gather(n_owned))
      first_of_rank.push_back(first_of_rank.back() + n);
    std::sort(ghosts.begin(), ghosts.end());
    ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

    if (!communicator.any(!ghosts.empty()))
      return;

    dealii::IndexSet owned(n_global());
    owned.add_range(first_of_rank[communicator.rank()],
                    first_of_rank[communicator.rank() + 1]);
    dealii::IndexSet ghosted(n_global());
    ghosted.add_indices(ghosts.begin(), ghosts.end());
    partitioner =
      std::make_shared<dealii::Utilities::MPI::Partitioner>(owned,
                                                            ghosted,
                                                            communicator.get());
  }

  unsigned int
  DoFLayout::to_local(const global_dof_index global) const
  {
    const global_dof_index first = first_of_rank[communicator.rank()];
    if (global >= first && global - first < n_owned())
      return global - first;
    const auto ghost = std::lower_bound(ghosts.begin(), ghosts.end(), global);
    Assert(ghost != ghosts.end() && *ghost == global,
           dealii::ExcInternalError());
    return n_owned() + (ghost - ghosts.begin());
  }

  global_dof_index
  DoFLayout::to_global(const unsigned int local) const
  {
    return local < n_owned() ? first_of_rank[communicator.rank()] + local :
                               ghosts[local - n_owned()];
  }

  unsigned int
  DoFLayout::owner(const global_dof_index global) const
  {
    return std::upper_bound(first_of_rank.begin(),
                            first_of_rank.end(),
                            global) -
           first_of_rank.begin() - 1;
  }

  void
  DoFLayout::update_ghosts(Columns &vectors) const
  {
    if (!partitioner)
      return;
    std::vector<double>      buffer(partitioner->n_import_indices());
    std::vector<MPI_Request> requests;
    for (unsigned int c = 0; c < vectors.n_columns(); ++c)
      {
        const dealii::ArrayView<double> ghost_rows(vectors[c] + n_owned(),
                                                   ghosts.size());
        partitioner
          ->export_to_ghosted_array_start<double, dealii::MemorySpace::Host>(
            0, {vectors[c], n_owned()}, buffer, ghost_rows, requests);
        partitioner
          ->export_to_ghosted_array_finish<double, dealii::MemorySpace::Host>(
            ghost_rows, requests);
      }
  }

  void
  DoFLayout::add_ghosts_to_owners(Columns &vectors) const
  {
    if (partitioner)
      compress(*partitioner, dealii::VectorOperation::add, vectors);
  }

  void
  DoFLayout::spread_maximum(Columns &vectors) const
  {
    if (partitioner)
      compress(*partitioner, dealii::VectorOperation::max, vectors);
    update_ghosts(vectors);
  }
} // namespace marscut
