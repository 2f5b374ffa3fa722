#include <marscut/base/exceptions.h>
#include <marscut/geometry/spline.h>

#include <algorithm>
#include <cmath>

namespace marscut
{
  namespace
  {
    using Vectors = std::vector<dealii::Tensor<1, 2>>;

    /**
     * The conditions for a continuous tangent at the inner knots of a stretch,
     * in the second derivatives there. Row i belongs to knot i + 1.
     */
    struct KnotSystem
    {
      KnotSystem(const std::vector<double> &spacings, const Vectors &chords)
        : below(spacings.begin(), spacings.end() - 1)
        , diagonal(below.size())
        , above(spacings.begin() + 1, spacings.end())
        , rhs(below.size())
      {
        for (std::size_t i = 0; i < rhs.size(); ++i)
          {
            diagonal[i] = 2 * (below[i] + above[i]);
            rhs[i] =
              (6 / above[i]) * chords[i + 1] - (6 / below[i]) * chords[i];
          }
      }

      /** Eliminate without pivoting: the matrix is diagonally dominant. */
      void
      factorize()
      {
        diagonal[0] = 1 / diagonal[0];
        for (std::size_t i = 1; i < diagonal.size(); ++i)
          {
            below[i] *= diagonal[i - 1];
            diagonal[i] = 1 / (diagonal[i] - below[i] * above[i - 1]);
          }
      }

      template <typename Value>
      void
      solve(std::vector<Value> &x) const
      {
        for (std::size_t i = 1; i < x.size(); ++i)
          x[i] -= below[i] * x[i - 1];
        x.back() *= diagonal.back();
        for (std::size_t i = x.size() - 1; i-- > 0;)
          x[i] = diagonal[i] * (x[i] - above[i] * x[i + 1]);
      }

      std::vector<double> below;
      std::vector<double> diagonal;
      std::vector<double> above;
      Vectors             rhs;
    };



    /** The second derivatives at the knots of a closed curve, ends included. */
    Vectors
    periodic_second_derivatives(const std::vector<double> &h,
                                const Vectors             &chords)
    {
      // The inner unknowns are affine in the one at the seam.
      KnotSystem system(h, chords);
      system.factorize();
      Vectors             inner = std::move(system.rhs);
      std::vector<double> response(inner.size());
      response.front() = -h.front();
      response.back()  = -h.back();
      system.solve(inner);
      system.solve(response);

      const auto seam =
        (6. * (chords.front() / h.front() - chords.back() / h.back()) -
         h.front() * inner.front() - h.back() * inner.back()) /
        (h.front() * (2 + response.front()) + h.back() * (2 + response.back()));

      Vectors result(h.size() + 1, seam);
      for (std::size_t i = 0; i < inner.size(); ++i)
        result[i + 1] = inner[i] + response[i] * seam;
      return result;
    }



    /** The same for a stretch between corners, with not-a-knot ends. */
    Vectors
    open_second_derivatives(const std::vector<double> &h, const Vectors &chords)
    {
      const std::size_t n = h.size();
      Vectors           result(n + 1);
      if (n == 1)
        return result;

      KnotSystem system(h, chords);
      if (n == 2)
        {
          result.assign(3, system.rhs[0] / (3 * (h[0] + h[1])));
          return result;
        }

      // Not-a-knot extrapolates from the second segment to the first. From a
      // tiny one it would fling the curve far away, so end in a parabola then.
      const auto reach = [](const double outer, const double inner) {
        return outer <= 100 * inner ? outer / inner : 0;
      };
      const double first = reach(h[0], h[1]);
      const double last  = reach(h[n - 1], h[n - 2]);
      system.diagonal.front() += h[0] * (1 + first);
      system.above.front() -= h[0] * first;
      system.diagonal.back() += h[n - 1] * (1 + last);
      system.below.back() -= h[n - 1] * last;
      system.factorize();
      system.solve(system.rhs);

      std::copy(system.rhs.begin(), system.rhs.end(), result.begin() + 1);
      result[0] = result[1] + first * (result[1] - result[2]);
      result[n] = result[n - 1] + last * (result[n - 1] - result[n - 2]);
      return result;
    }



    void
    check_spline_data(const std::vector<Point>        &markers,
                      const std::vector<unsigned int> &corners,
                      const std::vector<double>       &knot_spacings)
    {
      const std::size_t n = markers.size();
      if (n < 3)
        throw InputError("A closed outline needs at least 3 markers, not " +
                         std::to_string(n) + ".");
      if (knot_spacings.size() != n)
        throw InputError("A spline needs one knot spacing for each marker.");
      if (!corners.empty() && corners.back() >= n)
        throw InputError("Corner " + std::to_string(corners.back()) +
                         " is not the index of a marker.");

      // Fifth powers of lengths must stay within the range of a double.
      for (const Point &marker : markers)
        if (!(std::abs(marker[0]) < 1e50 && std::abs(marker[1]) < 1e50))
          throw InputError("The marker at " + to_text(marker) +
                           " is not finite, or is beyond 1e50.");
      for (std::size_t i = 0; i < n; ++i)
        {
          if (markers[i].distance_square(markers[i + 1 < n ? i + 1 : 0]) <
              1e-100)
            throw InputError("Two neighbouring markers coincide at " +
                             to_text(markers[i]) + ".");
          if (!(knot_spacings[i] > 1e-60 && knot_spacings[i] < 1e60))
            throw InputError(
              "A spline's knot spacings must be positive and finite.");
        }
    }
  } // namespace



  void
  Spline::fit()
  {
    std::sort(corners.begin(), corners.end());
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    check_spline_data(markers, corners, knot_spacings);
    segments = interpolate(markers);
  }



  std::vector<Cubic>
  Spline::interpolate(const std::vector<Point> &values) const
  {
    const std::size_t n = markers.size();
    AssertDimension(values.size(), n);
    std::vector<Cubic> cubics(n);
    const auto wrap = [n](const std::size_t i) { return i < n ? i : i - n; };

    const auto fit_stretch = [&](const std::size_t first,
                                 const std::size_t count) {
      std::vector<double> h(count);
      Vectors             chords(count);
      for (std::size_t k = 0; k < count; ++k)
        {
          const std::size_t i = wrap(first + k);
          h[k]                = knot_spacings[i];
          chords[k]           = values[wrap(i + 1)] - values[i];
        }

      const Vectors second = corners.empty() ?
                               periodic_second_derivatives(h, chords) :
                               open_second_derivatives(h, chords);
      for (std::size_t k = 0; k < count; ++k)
        {
          const std::size_t i  = wrap(first + k);
          const auto        c2 = (h[k] * h[k] / 2) * second[k];
          const auto c3 = (h[k] * h[k] / 6) * (second[k + 1] - second[k]);
          cubics[i].coefficients = {{values[i], chords[k] - c2 - c3, c2, c3}};
        }
    };

    if (corners.empty())
      fit_stretch(0, n);
    for (std::size_t c = 0; c < corners.size(); ++c)
      fit_stretch(corners[c],
                  (c + 1 < corners.size() ? corners[c + 1] : corners[0] + n) -
                    corners[c]);
    return cubics;
  }
} // namespace marscut
