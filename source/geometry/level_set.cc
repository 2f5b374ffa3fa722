#include <marscut/base/exceptions.h>
#include <marscut/geometry/clipping.h>
#include <marscut/geometry/limits.h>
#include <marscut/geometry/marching_squares.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>

#include "free_curve.h"
#include "walls.h"

namespace marscut::Shapes
{
  namespace
  {
    /** The bounds on the root of the number of samples. */
    constexpr double min_samples_across = 256;
    constexpr double max_samples_across = 2048;

    /** A contour's polygon is refined until it turns by less, in radians. */
    constexpr double contour_turn = 0.025;

    /** A polygon whose vertices lie on the zero set. */
    struct Contour
    {
      /** Those of an open contour include both ends. */
      std::vector<Point> vertices;
      bool               is_closed;
    };



    /** Finds points of the zero set, and counts the work. */
    class ZeroSet
    {
    public:
      ZeroSet(const std::function<double(const Point &)> &function,
              const Box                                  &box)
        : function(function)
        , box(box)
        , rounding(std::numeric_limits<double>::epsilon() *
                   std::max(box.lower.norm(), box.upper.norm()))
      {}

      /**
       * The value, which is never zero. It is taken just within the box, so
       * that a function that vanishes along a wall has a sign there.
       */
      double
      value(Point point)
      {
        for (unsigned int d = 0; d < 2; ++d)
          point[d] = std::clamp(point[d],
                                box.lower[d] + 16 * rounding,
                                box.upper[d] - 16 * rounding);
        if (++n_values > max_level_set_values)
          throw InputError("The level set is too intricate: its contours need "
                           "over " +
                           std::to_string(max_level_set_values) +
                           " of its values.");
        const double result = function(point);
        if (std::isnan(result))
          throw InputError("The level set is not a number at " +
                           to_text(point) + ".");
        return std::clamp(std::abs(result), 1e-100, 1e100) *
               (result < 0 ? -1 : 1);
      }

      /** The zero between @p a and @p b, where the signs differ. */
      Point
      between(const Point &a, const Point &b)
      {
        const double     length     = a.distance(b);
        boost::uintmax_t iterations = 200;
        const auto [low, high]      = boost::math::tools::toms748_solve(
          [&](const double s) { return value(s < 1 ? a + s * (b - a) : b); },
          0.,
          1.,
          [&](const double s, const double t) {
            return (t - s) * length <= rounding;
          },
          iterations);
        return a + (low + high) / 2 * (b - a);
      }

      /** The zero on the normal at a fraction @p s of a contour's chord. */
      std::optional<Point>
      across(const Point &a, const Point &b, const double s)
      {
        // Search up to 16 chords away, to reach the tip of a wedge of 4
        // degrees.
        Point       near      = a + s * (b - a);
        const Point foot      = near;
        const bool  is_inside = value(near) < 0;
        const Point normal =
          (is_inside ? 1 : -1) * Point(b[1] - a[1], a[0] - b[0]);
        for (int power = -24; power <= 4; power += power < -8 ? 8 : 1)
          {
            const Point far = foot + std::ldexp(1., power) * normal;
            if ((value(far) < 0) != is_inside)
              return between(near, far);
            near = far;
          }
        return std::nullopt;
      }

    private:
      const std::function<double(const Point &)> &function;
      const Box                                  &box;
      const double                                rounding;
      unsigned int                                n_values = 0;
    };



    /** The contours by marching squares, with the negative side on the left. */
    std::vector<Contour>
    march(ZeroSet &zero_set, const Box &box, const double spacing)
    {
      const auto diagonal = box.upper - box.lower;
      const auto count    = [&](const unsigned int d) {
        return 1 + static_cast<std::size_t>(
                     std::clamp(std::ceil(diagonal[d] / spacing),
                                2.,
                                max_samples_across * max_samples_across / 2));
      };
      const std::size_t nx   = count(0);
      const std::size_t ny   = count(1);
      const auto        node = [&](const std::size_t k) {
        const std::size_t row = k / nx;
        return box.lower + Point(diagonal[0] * (k % nx) / (nx - 1.),
                                 diagonal[1] * row / (ny - 1.));
      };
      std::vector<std::uint8_t> is_inside(nx * ny);
      std::size_t               n_changes = 0;
      for (std::size_t k = 0; k < nx * ny; ++k)
        {
          is_inside[k] = zero_set.value(node(k)) < 0 ? 1 : 0;
          n_changes +=
            (k % nx > 0 && is_inside[k] != is_inside[k - 1] ? 1 : 0) +
            (k >= nx && is_inside[k] != is_inside[k - nx] ? 1 : 0);
          if (n_changes > max_level_set_values / 100)
            throw InputError("The level set is too intricate: it changes its "
                             "sign between over " +
                             std::to_string(max_level_set_values / 100) +
                             " pairs of samples.");
        }

      const auto found =
        internal::march_squares(is_inside, nx, [&](const std::size_t k) {
          return zero_set.value((node(k) + node(k + nx + 1)) / 2) < 0;
        });
      if (found.size() > max_level_set_contours)
        throw InputError("The level set is too intricate: it has over " +
                         std::to_string(max_level_set_contours) + " contours.");

      std::vector<Contour> contours;
      for (const auto &[edges, is_closed] : found)
        {
          Contour &contour = contours.emplace_back(Contour{{}, is_closed});
          for (const auto &[inner, outer] : edges)
            contour.vertices.push_back(
              zero_set.between(node(inner), node(outer)));
        }
      return contours;
    }



    /** The angle by which @p contour turns at vertex @p i; zero at its ends. */
    double
    turn_of(const Contour &contour, const std::size_t i)
    {
      const std::vector<Point> &vertices = contour.vertices;
      const std::size_t         n        = vertices.size();
      if (!contour.is_closed && (i == 0 || i == n - 1))
        return 0;
      return std::abs(
        turn_at(vertices[(i + n - 1) % n], vertices[i], vertices[(i + 1) % n]));
    }



    /** Of neighbours within @p distance, keep an end, or the sharpest turn. */
    void
    thin(Contour &contour, const double distance)
    {
      std::vector<std::pair<double, Point>> kept;
      const auto is_blunter = [](const auto &a, const auto &b) {
        return a.first < b.first;
      };
      for (std::size_t i = 0, n = contour.vertices.size(); i < n; ++i)
        {
          const bool      is_end = !contour.is_closed && (i == 0 || i == n - 1);
          const std::pair vertex(is_end ? std::numeric_limits<double>::max() :
                                          turn_of(contour, i),
                                 contour.vertices[i]);
          if (kept.empty() ||
              kept.back().second.distance(vertex.second) >= distance)
            kept.push_back(vertex);
          else
            kept.back() = std::max(kept.back(), vertex, is_blunter);
        }
      for (; contour.is_closed && kept.size() > 1 &&
             kept.back().second.distance(kept[0].second) < distance;
           kept.pop_back())
        kept[0] = std::max(kept[0], kept.back(), is_blunter);

      // A closed contour starts at a kink, if it has one.
      if (contour.is_closed)
        std::rotate(kept.begin(),
                    std::max_element(kept.begin(), kept.end(), is_blunter),
                    kept.end());
      contour.vertices.clear();
      for (const auto &vertex : kept)
        contour.vertices.push_back(vertex.second);
    }



    /** Halve chords beside sharp turns down to @p shortest, closing in on
     * kinks. */
    void
    refine(Contour &contour, ZeroSet &zero_set, const double shortest)
    {
      std::vector<Point> &vertices = contour.vertices;
      for (std::size_t n = 0; n != vertices.size();)
        {
          n                = vertices.size();
          const auto chord = [&](const std::size_t i) {
            return vertices[i % n].distance(vertices[(i + 1) % n]);
          };
          std::vector<Point> finer;
          for (std::size_t i = 0; i < n; ++i)
            {
              finer.push_back(vertices[i]);
              const auto is_to_blame = [&](const std::size_t vertex,
                                           const std::size_t other_chord) {
                return turn_of(contour, vertex % n) > contour_turn &&
                       chord(i) > chord(other_chord) / 2;
              };
              if ((contour.is_closed || i + 1 < n) && chord(i) > shortest &&
                  (n == 2 || is_to_blame(i, i + n - 1) ||
                   is_to_blame(i + 1, i + 1)))
                if (const auto middle =
                      zero_set.across(vertices[i], vertices[(i + 1) % n], 0.5))
                  finer.push_back(*middle);
            }
          vertices = std::move(finer);
        }
    }



    /**
     * The refined contours. @p is_wet tells whether the region holds the lower
     * corner of the @p box, but for a speck.
     */
    std::vector<Contour>
    find_contours(ZeroSet     &zero_set,
                  const Box   &box,
                  const double spacing,
                  bool        &is_wet)
    {
      const double tolerance = internal::wall_tolerance(box);
      const double cluster   = 1e4 * tolerance;

      std::vector<Contour> contours;
      is_wet = zero_set.value(box.lower) < 0;
      for (Contour &contour : march(zero_set, box, spacing))
        {
          // A zero at a sample gives a cluster of vertices, and so does a kink.
          thin(contour, cluster);
          if (contour.vertices.size() < (contour.is_closed ? 3 : 2))
            {
              if (!contour.is_closed &&
                  contour.vertices[0].distance(box.lower) < cluster)
                is_wet = !is_wet;
              continue;
            }
          refine(contour, zero_set, tolerance);
          thin(contour, cluster);
          contours.push_back(std::move(contour));
        }
      return contours;
    }



    /**
     * A point of the zero set that the @p contours miss. A rectangle that is
     * clear of them must have one sign. It is quartered until the @p range
     * proves that, or until two of its points disprove it.
     */
    std::optional<Point>
    find_missed_part(const std::vector<Contour> &contours,
                     ZeroSet                    &zero_set,
                     const RangeFunction        &range,
                     const Box                  &box,
                     const double                spacing)
    {
      using Rectangle = dealii::BoundingBox<2>;
      struct Patch
      {
        Rectangle              extent;
        std::vector<Rectangle> nearby_chords;

        /** The centre of the patch around this one, if that is clear. */
        std::optional<Point> reference;
      };

      const auto overlap = [](const Rectangle &a, const Rectangle &b) {
        return a.lower_bound(0) <= b.upper_bound(0) &&
               b.lower_bound(0) <= a.upper_bound(0) &&
               a.lower_bound(1) <= b.upper_bound(1) &&
               b.lower_bound(1) <= a.upper_bound(1);
      };

      std::deque<Patch> patches = {
        {Rectangle(std::make_pair(box.lower, box.upper)), {}, {}}};
      for (const auto &[vertices, is_closed] : contours)
        for (std::size_t i = is_closed ? 0 : 1, n = vertices.size(); i < n; ++i)
          patches[0]
            .nearby_chords
            .emplace_back(std::vector{vertices[(i + n - 1) % n], vertices[i]})
            .extend(spacing / 8);

      // Without this bound, a double zero along a line is subdivided for ever.
      constexpr unsigned int most_bounds = 100000;
      for (unsigned int n_bounds = 0;
           !patches.empty() && n_bounds < most_bounds;
           patches.pop_front())
        {
          const Patch &patch = patches.front();
          const double size =
            std::max(patch.extent.side_length(0), patch.extent.side_length(1));
          std::optional<Point> center;
          if (patch.nearby_chords.empty())
            {
              center               = patch.extent.center();
              const bool is_inside = zero_set.value(*center) < 0;
              if (patch.reference &&
                  is_inside != (zero_set.value(*patch.reference) < 0))
                return zero_set.between(*center, *patch.reference);

              ++n_bounds;
              if (const auto [least, most] = range(patch.extent);
                  is_inside ? most <= 0 : least >= 0)
                continue;
            }
          if (size < (center ? 1e4 * internal::wall_tolerance(box) : spacing))
            continue;

          for (unsigned int child = 0; child < 4; ++child)
            {
              Patch quarter = {patch.extent.child(child), {}, center};
              for (const Rectangle &chord : patch.nearby_chords)
                if (overlap(chord, quarter.extent))
                  quarter.nearby_chords.push_back(chord);
              patches.push_back(std::move(quarter));
            }
        }
      return std::nullopt;
    }



    /** The zero set near @p contour, with the sum of the chords as parameter.
     */
    internal::CurvePath
    path_along(const Contour &contour, ZeroSet &zero_set)
    {
      std::vector<Point> vertices = contour.vertices;
      if (contour.is_closed)
        vertices.push_back(vertices.front());

      std::vector<double> sums{0};
      std::vector<double> corners;
      for (std::size_t i = 0; i + 1 < vertices.size(); ++i)
        {
          if (turn_of(contour, i) > 2 * contour_turn)
            corners.push_back(sums.back());
          sums.push_back(sums.back() + vertices[i].distance(vertices[i + 1]));
        }

      const auto path = [vertices, sums, &zero_set](const double t) {
        const std::size_t i =
          std::upper_bound(sums.begin() + 1, sums.end() - 1, t) - sums.begin();
        const Point &a = vertices[i - 1];
        const Point &b = vertices[i];
        const double s = (t - sums[i - 1]) / (sums[i] - sums[i - 1]);
        if (s <= 0 || s >= 1)
          return s <= 0 ? a : b;
        return zero_set.across(a, b, s).value_or(a + s * (b - a));
      };
      return {path, sums.back(), corners, contour.is_closed, 61};
    }
  } // namespace



  Boundary
  level_set(const std::function<double(const Point &)> &function,
            const Box                                  &box,
            const Resolution                           &resolution,
            const RangeFunction                        &range)
  {
    const auto   diagonal = box.upper - box.lower;
    const double side     = std::sqrt(diagonal[0] * diagonal[1]);
    const double finest   = side / max_samples_across;

    ZeroSet                          zero_set(function, box);
    std::vector<internal::FreeCurve> curves;
    bool                             is_wet = false;
    for (double spacing =
           std::clamp(resolution.spacing > 0 ? resolution.spacing : side,
                      finest,
                      side / min_samples_across);
         ;
         spacing = std::max(spacing / 2, finest))
      {
        const std::vector<Contour> contours =
          find_contours(zero_set, box, spacing, is_wet);
        std::string flaw;
        if (const std::optional<Point> missed =
              range ?
                find_missed_part(contours, zero_set, range, box, spacing) :
                std::nullopt)
          flaw = "The level set has a part near " + to_text(*missed) +
                 " that its samples miss.";
        else
          try
            {
              std::vector<internal::CurvePath> paths;
              paths.reserve(contours.size());
              for (const Contour &contour : contours)
                paths.push_back(path_along(contour, zero_set));
              curves = internal::place_markers(paths, resolution);
              break;
            }
          catch (const InputError &error)
            {
              // An unresolved thin band gives discontinuous paths. Refine.
              flaw = error.what();
            }
        if (spacing == finest)
          throw InputError(
            flaw + " A part that is finer than the samples, which are " +
            to_text(spacing) +
            " apart, must be removed or given as a shape of its own, or needs a smaller box.");
      }



    const Boundary region =
      internal::assemble(std::move(curves), box, is_wet, 1);
    if (const auto clause = internal::find_missing_wall(region, box))
      throw InputError("The region where the level set is negative " + *clause +
                       ".");
    return combine({region}, box);
  }
} // namespace marscut::Shapes
