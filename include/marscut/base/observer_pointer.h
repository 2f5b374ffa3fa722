#ifndef marscut_base_observer_pointer_h
#define marscut_base_observer_pointer_h

#include <deal.II/base/config.h>

#if DEAL_II_VERSION_GTE(9, 7, 0)
#  include <deal.II/base/enable_observer_pointer.h>
#  include <deal.II/base/observer_pointer.h>
#else
#  include <deal.II/base/smartpointer.h>
#  include <deal.II/base/subscriptor.h>
#endif

// deal.II 9.7 renamed two classes, and deprecated their old names.
namespace marscut::internal
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  using dealii::EnableObserverPointer;
  using dealii::ObserverPointer;
#else
  using EnableObserverPointer = dealii::Subscriptor;

  template <typename T>
  using ObserverPointer = dealii::SmartPointer<T>;
#endif
} // namespace marscut::internal

#endif
