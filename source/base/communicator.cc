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
    reduce({&value, 1}, MPI_SUM);
    return value;
  }

  double
  Communicator::max(double value) const
  {
    reduce({&value, 1}, MPI_MAX);
    return value;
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
    int length = static_cast<int>(text.size());
    MPI_Bcast(&length, 1, MPI_INT, root, handle);
    text.resize(length);
    MPI_Bcast(text.data(), length, MPI_CHAR, root, handle);
    return text;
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

    const std::vector<Outcome> outcomes = all_gather(outcome);
    for (unsigned int r = 0; r < size; ++r)
      if (outcomes[r] == Outcome::bad_input)
        throw InputError(broadcast(message, r));
      else if (outcomes[r] == Outcome::failed)
        throw RunError(broadcast(message, r));
  }
} // namespace marscut
