#ifndef marscut_base_point_cloud_h
#define marscut_base_point_cloud_h

#include <deal.II/base/point.h>

#include <algorithm>
#include <vector>

namespace marscut
{
  /**
   * Points stored by coordinate, for vectorised loops. They are worked on in
   * batches, so neighbours in the list should be neighbours in space.
   */
  struct PointCloud
  {
    /** The number of points in all batches but the last. */
    static constexpr std::size_t batch_size = 256;

    /** No points. */
    PointCloud() = default;

    /** The given @p points. */
    explicit PointCloud(const std::vector<dealii::Point<2>> &points)
    {
      for (const auto &point : points)
        push_back(point);
    }

    /** The number of points. */
    std::size_t
    size() const
    {
      return x.size();
    }

    /** The number of batches. */
    std::size_t
    n_batches() const
    {
      return (size() + batch_size - 1) / batch_size;
    }

    /** The first point of a @p batch, and the number of its points. */
    std::pair<std::size_t, std::size_t>
    batch_range(const std::size_t batch) const
    {
      return {batch * batch_size,
              std::min(batch_size, size() - batch * batch_size)};
    }

    /** Point number @p q. */
    dealii::Point<2>
    operator[](const std::size_t q) const
    {
      return {x[q], y[q]};
    }

    /** Append a @p point. */
    void
    push_back(const dealii::Point<2> &point)
    {
      x.push_back(point[0]);
      y.push_back(point[1]);
    }

    /** The abscissae. */
    std::vector<double> x;

    /** The ordinates. */
    std::vector<double> y;
  };
} // namespace marscut

#endif
