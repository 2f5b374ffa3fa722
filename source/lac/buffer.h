#ifndef marscut_lac_buffer_h
#define marscut_lac_buffer_h

#include <marscut/base/lanes.h>

#include <algorithm>
#include <memory>

namespace marscut::internal
{
  /**
   * Uninitialised numbers, aligned for Lanes. dealii::AlignedVector takes
   * longer to allocate than a small front takes to eliminate.
   */
  class Buffer
  {
  public:
    Buffer() = default;

    explicit Buffer(const std::size_t n)
      : storage(new double[n + sizeof(Lanes) / sizeof(double)])

    {
      void       *address = storage.get();
      std::size_t space   = n * sizeof(double) + sizeof(Lanes);
      first               = static_cast<double *>(
        std::align(sizeof(Lanes), n * sizeof(double), address, space));
    }

    double *
    data() const
    {
      return first;
    }

  private:
    std::unique_ptr<double[]> storage;
    double                   *first = nullptr;
  };
} // namespace marscut::internal

#endif
