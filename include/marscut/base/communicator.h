#ifndef marscut_base_communicator_h
#define marscut_base_communicator_h

#include <deal.II/base/array_view.h>
#include <deal.II/base/mpi.h>

#include <cstring>
#include <functional>
#include <map>
#include <string>
#include <type_traits>
#include <vector>

namespace marscut
{
  /**
   * A thin front for dealii::Utilities::MPI. On one rank it makes no MPI call,
   * so that any thread may use it there.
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

    /** As all_or_none(), for @p work that rank 0 does alone. */
    void
    on_first_rank(const std::function<void()> &work) const
    {
      all_or_none(this_rank == 0 ? work : [] {});
    }

    /** As on_first_rank(), and all ranks get the text that @p work returns. */
    std::string
    ask_first_rank(const std::function<std::string()> &work) const
    {
      std::string result;
      on_first_rank([&] { result = work(); });
      return broadcast(std::move(result));
    }

  private:
    /** Values travel as bytes, so that their types need no serialisation. */
    using Bytes = std::vector<char>;

    std::map<unsigned int, Bytes>
    exchange_bytes(const std::map<unsigned int, Bytes> &messages) const;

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

    std::map<unsigned int, Bytes> messages;
    for (unsigned int r = 0; r < size; ++r)
      if (const auto *first =
            reinterpret_cast<const char *>(outgoing[r].data());
          !outgoing[r].empty())
        messages[r].assign(first, first + outgoing[r].size() * sizeof(T));

    std::vector<std::vector<T>> incoming(size);
    for (const auto &[r, bytes] : exchange_bytes(messages))
      {
        incoming[r].resize(bytes.size() / sizeof(T));
        std::memcpy(static_cast<void *>(incoming[r].data()),
                    bytes.data(),
                    bytes.size());
      }
    return incoming;
  }
} // namespace marscut

#endif
