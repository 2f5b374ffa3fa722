#include <marscut/base/communicator.h>
#include <marscut/base/exceptions.h>
#include <marscut/base/failure.h>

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

  std::vector<Communicator::Bytes>
  Communicator::all_gather_bytes(const Bytes &bytes) const
  {
    return dealii::Utilities::MPI::all_gather(handle, bytes);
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
    enum class Outcome
    {
      done,
      bad_input,
      failed
    };
    Outcome     outcome = Outcome::done;
    std::string message;
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        outcome = Outcome::bad_input;
        message = error.what();
      }
    catch (const std::exception &error)
      {
        outcome = Outcome::failed;
        message = internal::explain(error);
      }

    if (!any(outcome != Outcome::done))
      return;
    const std::vector<Outcome> outcomes = all_gather(outcome);
    for (unsigned int r = 0; r < size; ++r)
      if (outcomes[r] == Outcome::bad_input)
        throw InputError(broadcast(message, r));
      else if (outcomes[r] == Outcome::failed)
        throw RunError(broadcast(message, r));
  }
} // namespace marscut
