#include <marscut/geometry/spline.h>

#include <algorithm>

namespace marscut
{
  Spline::Spline(std::vector<Point> markers, std::vector<unsigned int> corners)
    : markers(std::move(markers))
    , corners(std::move(corners))
  {
    const std::size_t n = this->markers.size();
    knot_spacings.resize(n);
    for (std::size_t i = 0; i < n; ++i)
      knot_spacings[i] =
        this->markers[i].distance(this->markers[i + 1 < n ? i + 1 : 0]);
    fit();
  }



  Spline::Spline(std::vector<Point>        markers,
                 std::vector<unsigned int> corners,
                 std::vector<double>       knot_spacings)
    : markers(std::move(markers))
    , corners(std::move(corners))
    , knot_spacings(std::move(knot_spacings))
  {
    fit();
  }



  bool
  Spline::is_corner(const unsigned int i) const
  {
    return std::binary_search(corners.begin(), corners.end(), i);
  }



  Spline
  Spline::reversed() const
  {
    std::vector<Point> new_markers = markers;
    std::reverse(new_markers.begin() + 1, new_markers.end());

    std::vector<unsigned int> new_corners = corners;
    for (unsigned int &corner : new_corners)
      corner = (n_segments() - corner) % n_segments();

    return {std::move(new_markers),
            std::move(new_corners),
            {knot_spacings.rbegin(), knot_spacings.rend()}};
  }



  double
  Spline::area() const
  {
    // Half the integral of (x - first marker) x dx.
    double sum = 0;
    for (const Cubic &cubic : segments)
      {
        const auto &c = cubic.coefficients;
        sum += cross(c[0] - markers[0], c[1] + c[2] + c[3]) +
               cross(c[1], c[2]) / 3 + cross(c[1], c[3]) / 2 +
               cross(c[2], c[3]) / 5;
      }
    return sum / 2;
  }



  double
  Spline::length() const
  {
    double sum = 0;
    for (const Cubic &cubic : segments)
      sum += cubic.length();
    return sum;
  }



  dealii::BoundingBox<2>
  Spline::bounding_box() const
  {
    dealii::BoundingBox<2> box = segments[0].bounding_box();
    for (const Cubic &cubic : segments)
      box.merge_with(cubic.bounding_box());
    return box;
  }



  bool
  Spline::contains(const Point &point) const
  {
    // Count the crossings of a ray to the right, on pieces monotone in y.
    bool is_inside = false;
    for (unsigned int i = 0; i < n_segments(); ++i)
      {
        const Cubic           cubic = segments[i].relative_to(point);
        const Point          &next  = markers[i + 1 < n_segments() ? i + 1 : 0];
        std::array<double, 2> turns{};
        const unsigned int    n_turns = cubic.turning_points(1, turns);

        double s0        = 0;
        bool   was_above = markers[i][1] > point[1];
        for (unsigned int k = 0; k <= n_turns; ++k)
          {
            const double s1 = k < n_turns ? turns[k] : 1;
            const bool   is_above =
              k < n_turns ? cubic.value(s1)[1] > 0 : next[1] > point[1];
            if (is_above != was_above)
              {
                const double s =
                  cubic.parameter_at(1, -cubic.coefficients[0][1], s0, s1);
                if (cubic.value(s)[0] > 0)
                  is_inside = !is_inside;
              }
            s0        = s1;
            was_above = is_above;
          }
      }
    return is_inside;
  }
} // namespace marscut
