#ifndef marscut_lac_workspace_h
#define marscut_lac_workspace_h

#include <marscut/base/lanes.h>

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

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
      , length(n)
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

    std::size_t
    size() const
    {
      return length;
    }

  private:
    std::unique_ptr<double[]> storage;
    double                   *first  = nullptr;
    std::size_t               length = 0;
  };

  /** Hands out the buffers that were used last, since those are in the cache.
   */
  class Workspace
  {
  public:
    /** A buffer of at least @p n numbers. */
    Buffer
    take(const std::size_t n)
    {
      constexpr std::size_t greatest_excess = 4;
      for (std::size_t i = spares.size(); i-- > 0;)
        if (spares[i].size() >= n && spares[i].size() <= greatest_excess * n)
          {
            Buffer buffer = std::move(spares[i]);
            spares.erase(spares.begin() + i);
            return buffer;
          }
      return Buffer(n);
    }

    /** Take back a @p buffer, and leave it empty. */
    void
    recycle(Buffer &buffer)
    {
      constexpr std::size_t most_spares = 24;
      if (spares.size() == most_spares)
        spares.erase(spares.begin());
      spares.push_back(std::exchange(buffer, {}));
    }

  private:
    std::vector<Buffer> spares;
  };
} // namespace marscut::internal

#endif
