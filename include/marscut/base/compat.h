#ifndef marscut_base_compat_h
#define marscut_base_compat_h

#include <deal.II/base/config.h>

#if !DEAL_II_VERSION_GTE(9, 4, 0)
#  error "marscut needs deal.II 9.4."
#endif

/**
 * Compile a function once for each width of vector unit, and choose when the
 * program starts. Packaged builds of deal.II give VectorizedArray one lane.
 */
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && \
  __GNUC__ >= 12
#  define MARSCUT_VECTOR_CLONES \
    __attribute__((             \
      target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
/** Whether the clone that runs has registers of eight numbers. */
#  define MARSCUT_HAS_WIDE_VECTORS (__builtin_cpu_supports("x86-64-v4") != 0)
#else
#  define MARSCUT_VECTOR_CLONES
/** Without clones, no wide registers are used. */
#  define MARSCUT_HAS_WIDE_VECTORS false
#endif

#endif
