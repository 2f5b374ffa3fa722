#ifndef marscut_lac_dof_layout_h
#define marscut_lac_dof_layout_h

#include <deal.II/base/array_view.h>
#include <deal.II/base/types.h>

#include <marscut/base/communicator.h>

#include <memory>
#include <vector>

#ifndef DOXYGEN
DEAL_II_NAMESPACE_OPEN
namespace Utilities::MPI
{
  class Partitioner;
}
DEAL_II_NAMESPACE_CLOSE
#endif

namespace marscut
{
  /**
   * Several vectors with the same number of rows, stored one after the other.
   */
  class Columns
  {
  public:
    /** Vectors of zeros. */
    explicit Columns(const std::size_t  n_rows    = 0,
                     const unsigned int n_columns = 0)
      : rows(n_rows)
      , columns(n_columns)
      , values(n_rows * n_columns)
    {}

    /** The length of each vector. */
    std::size_t
    n_rows() const
    {
      return rows;
    }

    /** The number of vectors. */
    unsigned int
    n_columns() const
    {
      return columns;
    }

    /** The entries of one vector. */
    double *
    operator[](const unsigned int column)
    {
      return values.data() + column * rows;
    }

    /** The entries of one vector. */
    const double *
    operator[](const unsigned int column) const
    {
      return values.data() + column * rows;
    }

  private:
    std::size_t         rows;
    unsigned int        columns;
    std::vector<double> values;
  };



  /**
   * The unknowns that a rank works with. Each rank owns a contiguous range of
   * global indices, in the order of the ranks. Local indices number these
   * first, and then the ghosts, which other ranks own.
   */
  class DoFLayout
  {
  public:
    /** No unknowns. */
    DoFLayout() = default;

    /** Collective. The global indices of the @p ghosts may repeat. */
    DoFLayout(const Communicator                          &communicator,
              const unsigned int                           n_owned,
              std::vector<dealii::types::global_dof_index> ghosts);

    /** The ranks that share the unknowns. */
    const Communicator &
    get_communicator() const
    {
      return communicator;
    }

    /** The number of unknowns on all ranks together. */
    dealii::types::global_dof_index
    n_global() const
    {
      return first_of_rank.back();
    }

    /** The number of unknowns that this rank owns. */
    unsigned int
    n_owned() const
    {
      return first_of_rank[communicator.rank() + 1] -
             first_of_rank[communicator.rank()];
    }

    /** The number of owned unknowns and ghosts. */
    unsigned int
    n_local() const
    {
      return n_owned() + ghosts.size();
    }

    /** The local index of an owned unknown or a ghost. */
    unsigned int
    to_local(const dealii::types::global_dof_index global) const;

    /** The global index of a local unknown. */
    dealii::types::global_dof_index
    to_global(const unsigned int local) const;

    /** The rank that owns a global index. */
    unsigned int
    owner(const dealii::types::global_dof_index global) const;

    /** Copy the owners' rows to the ghosts. Collective. */
    void
    update_ghosts(Columns &vectors) const;

    /** Add the ghosts' rows to their owners' rows, and zero them. Collective.
     */
    void
    add_ghosts_to_owners(Columns &vectors) const;

    /** Give each row its greatest value on any rank. Collective. */
    void
    spread_maximum(Columns &vectors) const;

  private:
    Communicator                                 communicator;
    std::vector<dealii::types::global_dof_index> first_of_rank;
    std::vector<dealii::types::global_dof_index> ghosts;

    /** Null if no rank has ghosts, so that one rank makes no MPI call. */
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  };
} // namespace marscut

#endif
