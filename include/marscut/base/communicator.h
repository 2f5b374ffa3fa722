#ifndef marscut_base_communicator_h
#define marscut_base_communicator_h

#include <deal.II/base/array_view.h>
#include <deal.II/base/mpi.h>

#include <functional>
#include <string>
#include <type_traits>
#include <vector>

namespace marscut
{
  /**
   * The collective operations that marscut needs. On one rank they make no
   * MPI call, so that any thread may use them there.
   */
  class Communicator
  {
  public:
    /** Refer to @p communicator, which must outlive this object. */
    Communicator(const MPI_Comm communicator = MPI_COMM_WORLD);

    /** The MPI handle. */
    MPI_Comm
    get() const
    {
      return handle;
    }

    /** The number of this rank. */
    unsigned int
    rank() const
    {
      return this_rank;
    }

    /** The number of ranks. */
    unsigned int
    n_ranks() const
    {
      return size;
    }

    /** Combine @p values over all ranks, entry by entry and in place. */
    void
    reduce(const dealii::ArrayView<double> &values,
           const MPI_Op                     operation) const;

    /** The sum over all ranks. */
    double
    sum(double value) const;

    /** The greatest value on any rank. */
    double
    max(double value) const;

    /** Whether @p flag is set on any rank. */
    bool
    any(const bool flag) const;

    /** Every rank's @p value, in the order of the ranks. */
    template <typename T>
    std::vector<T>
    all_gather(const T &value) const;

    /** The @p text of rank @p root, on every rank. */
    std::string
    broadcast(std::string text, const unsigned int root = 0) const;

    /** Send `outgoing[r]` to rank r, and return what each rank sent here. */
    template <typename T>
    std::vector<std::vector<T>>
    exchange(std::vector<std::vector<T>> outgoing) const;

    /**
     * Run @p work, which must not communicate. If it throws on any rank, every
     * rank throws the lowest such rank's message: as an InputError if it was
     * one, else as a RunError.
     */
    void
    all_or_none(const std::function<void()> &work) const;

  private:
    MPI_Comm     handle;
    unsigned int this_rank;
    unsigned int size;
  };



  template <typename T>
  std::vector<T>
  Communicator::all_gather(const T &value) const
  {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> values(size, value);
    if (size > 1)
      MPI_Allgather(&value,
                    sizeof(T),
                    MPI_BYTE,
                    values.data(),
                    sizeof(T),
                    MPI_BYTE,
                    handle);
    return values;
  }

  template <typename T>
  std::vector<std::vector<T>>
  Communicator::exchange(std::vector<std::vector<T>> outgoing) const
  {
    static_assert(std::is_trivially_copyable_v<T>);
    AssertDimension(outgoing.size(), size);
    if (size == 1)
      return outgoing;

    std::vector<int> n_sent(size);
    std::vector<int> n_received(size);
    for (unsigned int r = 0; r < size; ++r)
      n_sent[r] = static_cast<int>(outgoing[r].size());
    MPI_Alltoall(
      n_sent.data(), 1, MPI_INT, n_received.data(), 1, MPI_INT, handle);

    MPI_Datatype type{};
    MPI_Type_contiguous(sizeof(T), MPI_BYTE, &type);
    MPI_Type_commit(&type);
    constexpr int               tag = 7411;
    std::vector<std::vector<T>> incoming(size);
    std::vector<MPI_Request>    requests(2 * size, MPI_REQUEST_NULL);
    for (unsigned int r = 0; r < size; ++r)
      {
        incoming[r].resize(n_received[r]);
        if (n_received[r] > 0)
          MPI_Irecv(incoming[r].data(),
                    n_received[r],
                    type,
                    r,
                    tag,
                    handle,
                    &requests[r]);
        if (n_sent[r] > 0)
          MPI_Isend(outgoing[r].data(),
                    n_sent[r],
                    type,
                    r,
                    tag,
                    handle,
                    &requests[size + r]);
      }
    MPI_Waitall(2 * size, requests.data(), MPI_STATUSES_IGNORE);
    MPI_Type_free(&type);
    return incoming;
  }
} // namespace marscut

#endif
