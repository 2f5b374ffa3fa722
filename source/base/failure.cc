#include <deal.II/base/exceptions.h>

#include <marscut/base/failure.h>

#include <new>

namespace marscut::internal
{
  bool
  is_out_of_memory(const std::exception &error)
  {
    return dynamic_cast<const std::bad_alloc *>(&error) != nullptr ||
           dynamic_cast<const dealii::ExcOutOfMemory *>(&error) != nullptr;
  }

  std::string
  explain(const std::exception &error)
  {
    if (!is_out_of_memory(error))
      return error.what();
    return "The program ran out of memory. Give it more, or spread it over "
           "more machines with mpirun. A larger Mesh/Cell size or a lower "
           "Finite element/Degree needs less.";
  }
} // namespace marscut::internal
