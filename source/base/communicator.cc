#include <marscut/base/communicator.h>
#include <marscut/base/exceptions.h>
#include <marscut/base/failure.h>

#include <optional>

namespace marscut
{
  Communicator::Communicator(const MPI_Comm communicator)
    : handle(communicator)
    , this_rank(dealii::Utilities::MPI::this_mpi_process(communicator))
    , size(dealii::Utilities::MPI::n_mpi_processes(communicator))
  {}

  void
  Communicator::reduce(const dealii::ArrayView<double> &values,
                       const MPI_Op                     operation) const
  {
    if (size > 1)
      MPI_Allreduce(MPI_IN_PLACE,
                    values.data(),
                    static_cast<int>(values.size()),
                    MPI_DOUBLE,
                    operation,
                    handle);
  }

  double
  Communicator::sum(double value) const
  {
    return size == 1 ? value : dealii::Utilities::MPI::sum(value, handle);
  }

  double
  Communicator::max(double value) const
  {
    return size == 1 ? value : dealii::Utilities::MPI::max(value, handle);
  }

  bool
  Communicator::any(const bool flag) const
  {
    return max(flag ? 1. : 0.) > 0;
  }

  std::string
  Communicator::broadcast(std::string text, const unsigned int root) const
  {
    if (size == 1)
      return text;
    return dealii::Utilities::MPI::broadcast(handle, text, root);
  }

  std::map<unsigned int, Communicator::Bytes>
  Communicator::exchange_bytes(
    const std::map<unsigned int, Bytes> &messages) const
  {
    return dealii::Utilities::MPI::some_to_some(handle, messages);
  }

  void
  Communicator::all_or_none(const std::function<void()> &work) const
  {
    std::optional<std::string> message;
    bool                       is_bad_input = false;
    try
      {
        work();
      }
    catch (const std::exception &error)
      {
        message      = internal::explain(error);
        is_bad_input = dynamic_cast<const InputError *>(&error) != nullptr;
      }

    // The lowest rank that has failed tells the others why.
    const unsigned int first = size - max(message ? size - this_rank : 0);
    if (first == size)
      return;
    const std::string reason = broadcast(message.value_or(""), first);
    if (any(this_rank == first && is_bad_input))
      throw InputError(reason);
    throw RunError(reason);
  }
} // namespace marscut
