#ifndef marscut_geometry_boundary_h
#define marscut_geometry_boundary_h

#include <marscut/geometry/spline.h>

#include <array>
#include <vector>

namespace marscut
{
  /** The domain, or the rest of the plane. */
  enum class Side
  {
    inside, /**< The domain. */
    outside /**< The rest of the plane. */
  };

  /**
   * The boundary of a domain: closed splines, each with the domain on its left.
   * The domain may have several bodies, holes, and islands in holes.
   */
  class Boundary
  {
  public:
    /** The boundary of the empty domain. */
    Boundary() = default;

    /**
     * Find how @p loops are nested and orient them, keeping their order. Throws
     * InputError if they cross or touch themselves or each other.
     */
    explicit Boundary(std::vector<Spline> loops);

    /** Take @p loops as they are, unchecked. */
    static Boundary
    from_oriented(std::vector<Spline> loops);

    /** The number of loops. */
    unsigned int
    n_loops() const
    {
      return static_cast<unsigned int>(loops.size());
    }

    /** Loop number @p i. */
    const Spline &
    loop(const unsigned int i) const
    {
      return loops[i];
    }

    /** All loops. */
    const std::vector<Spline> &
    get_loops() const
    {
      return loops;
    }

    /** The number of markers on all loops. */
    unsigned int
    n_markers() const;

    /** The domain's area. */
    double
    area() const;

    /** The length of all loops. */
    double
    length() const;

    /** The smallest box that holds the domain. */
    dealii::BoundingBox<2>
    bounding_box() const;

    /** The domain's centre of area. */
    Point
    centroid() const;

    /** $\int x^2$, $\int y^2$ and $\int xy$, about the centroid. */
    std::array<double, 3>
    second_moments() const;

    /** Whether @p point is in the domain. Visits every segment. */
    bool
    contains(const Point &point) const;

    /** For each connected body, its outer loop and then its holes. */
    std::vector<std::vector<unsigned int>>
    bodies() const;

  private:
    std::vector<Spline> loops;
  };
} // namespace marscut

#endif
