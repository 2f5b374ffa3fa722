#include <marscut/base/exceptions.h>

#include <algorithm>
#include <optional>

#include "curve_fit.h"
#include "outline.h"

namespace marscut::internal
{
  namespace
  {
    /** Means of up to @p count neighbours that are close to each other. */
    std::vector<OutlineSample>
    means_of(const std::vector<Point> &points, const std::size_t count)
    {
      std::vector<OutlineSample> means;
      for (std::size_t first = 0, end = 0; first < points.size(); first = end)
        {
          Point sum;
          for (; end < std::min(points.size(), first + count) &&
                 points[end].distance(points[first]) < 8;
               ++end)
            sum += points[end];
          const auto weight = static_cast<double>(end - first);
          means.push_back({sum / weight, weight});
        }
      return means;
    }

    /** Means so far apart that the noise does not upset their order. */
    std::vector<OutlineSample>
    thin_out(const std::vector<Point> &points)
    {
      for (std::size_t count = 1; count <= points.size();
           count += 1 + count / 2)
        {
          std::vector<OutlineSample> means = means_of(points, count);
          if (means.size() < std::min<std::size_t>(points.size(), 6))
            break;
          const double least =
            std::max(2., 5 / std::sqrt(static_cast<double>(count)));
          std::size_t n_close = 0;
          for (std::size_t i = 1; i < means.size(); ++i)
            n_close +=
              means[i].point.distance(means[i - 1].point) < least ? 1 : 0;
          if (4 * n_close < means.size())
            return means;
        }
      throw InputError("The noise is as large as the outline.");
    }

    /** Finds the corners of an outline with unit noise, and fits the rest. */
    class NoisyOutline
    {
    public:
      NoisyOutline(const std::vector<Point> &points, const double corner_angle)
        : samples(thin_out(points))
        , n(static_cast<Index>(samples.size()))
        , corner_angle(corner_angle)
        , arm(std::clamp(12 / corner_angle, 12., 100.))
      {
        find_candidates();
        weed();
      }

      /** Points along the fitted curve, and which of them are corners. */
      std::pair<std::vector<Point>, std::vector<unsigned int>>
      fit() const
      {
        if (candidates.empty())
          return {n < 4 ? std::vector<Point>{point(0), point(1), point(2)} :
                          CurveFit::best(samples, true).trace(),
                  {}};

        const auto            count = static_cast<Index>(candidates.size());
        std::vector<CurveFit> sides;
        for (Index c = 0; c < count; ++c)
          sides.push_back(fit_between(index_of(c), index_of(c + 1)));

        // A sample far from its neighbours is a better corner than their fits
        // give.
        std::vector<Point> tips;
        for (Index c = 0; c < count; ++c)
          {
            const Index i = index_of(c);
            tips.push_back(reach(i, -1, arm) == 1 || reach(i, 1, arm) == 1 ?
                             point(i) :
                             apex(sides[(c + count - 1) % count], i, sides[c]));
          }

        std::vector<Point>        points;
        std::vector<unsigned int> corners;
        for (Index c = 0; c < count; ++c)
          {
            constexpr double           pinned = 1e6;
            std::vector<OutlineSample> side =
              slice(index_of(c), index_of(c + 1));
            side.front() = {tips[c], pinned};
            side.back()  = {tips[(c + 1) % count], pinned};
            const std::vector<Point> trace =
              CurveFit::best(side, false).trace();
            corners.push_back(static_cast<unsigned int>(points.size()));
            points.insert(points.end(), trace.begin(), trace.end());
          }
        return {points, corners};
      }

    private:
      /** Indices of samples go on round the loop in both directions. */
      using Index = std::ptrdiff_t;

      struct Candidate
      {
        Index  index;
        double turn;
      };

      const Point &
      point(const Index i) const
      {
        return samples[(i % n + n) % n].point;
      }

      /** The samples from @p first to @p last, both included. */
      std::vector<OutlineSample>
      slice(const Index first, const Index last) const
      {
        std::vector<OutlineSample> part;
        for (Index i = first; i <= last; ++i)
          part.push_back(samples[(i % n + n) % n]);
        return part;
      }

      /** The steps in @p direction to a sample at least @p distance away. */
      Index
      reach(const Index i, const Index direction, const double distance) const
      {
        Index steps = 1;
        while (steps < std::min<Index>(n / 3, 200) &&
               point(i + direction * steps).distance(point(i)) < distance)
          ++steps;
        return steps;
      }

      /** The samples at which the turn between two arms has a peak. */
      void
      find_candidates()
      {
        std::vector<double> turns;
        for (Index i = 0; i < n; ++i)
          turns.push_back(std::abs(turn_at(point(i - reach(i, -1, arm)),
                                           point(i),
                                           point(i + reach(i, 1, arm)))));
        for (Index i = 0; i < n; ++i)
          {
            bool is_peak = turns[i] >= 0.6 * corner_angle;
            for (Index j   = i + 1 - reach(i, -1, arm),
                       end = i + reach(i, 1, arm);
                 is_peak && j < end;
                 ++j)
              is_peak = j < i ? turns[(j + n) % n] < turns[i] :
                                turns[j % n] <= turns[i];
            if (is_peak)
              candidates.push_back({i, turns[i]});
          }
      }

      /** The sample of candidate number @p c, which may be -1 or the count. */
      Index
      index_of(const Index c) const
      {
        const auto count = static_cast<Index>(candidates.size());
        return candidates[(c + count) % count].index + (c < 0      ? -n :
                                                        c >= count ? n :
                                                                     0);
      }

      /** The best sample for candidate @p c, if a corner beats a smooth bend.
       */
      std::optional<Index>
      confirm(const Index c) const
      {
        // The window leaves out the neighbouring corners, if it can spare them.
        const Index i      = index_of(c);
        const auto  extent = [&](const Index direction) {
          const Index gap = std::abs(index_of(c + direction) - i);
          return std::min(gap > 6 ? gap - 2 :
                          gap > 2 ? gap - 1 :
                                    gap,
                          reach(i, direction, 6 * arm));
        };
        const Index first = i - extent(-1), last = i + extent(1);
        if (i - first < 2 || last - i < 2)
          return candidates[c].turn >= corner_angle ? std::optional(i) :
                                                      std::nullopt;

        // Two fits that end at their common apex must beat one smooth fit. The
        // comparison is biased towards a corner at a sharp turn, and against
        // one at a blunt turn.
        const double sharpness = candidates[c].turn / corner_angle - 1.2;
        double       least = CurveFit::best(slice(first, last), false).cost() +
                       std::min(CurveFit::price, 10 * sharpness);

        std::optional<Index> found;
        for (Index j = std::max(first + 2, i - 2);
             j <= std::min(last - 2, i + 2);
             ++j)
          {
            std::vector<OutlineSample> left  = slice(first, j - 1),
                                       right = slice(j + 1, last);
            const Point tip                  = apex(CurveFit::best(left, false),
                                   j,
                                   CurveFit::best(right, false));
            left.push_back({tip, 1});
            right.insert(right.begin(), {tip, 1});
            const CurveFit before = CurveFit::best(left, false);
            const CurveFit after  = CurveFit::best(right, false);

            const dealii::Tensor<1, 2> u     = before.end(true).second,
                                       v     = after.end(false).second;
            const dealii::Tensor<1, 2> d     = point(j) - tip;
            const double               along = std::max({0., -(d * u), d * v});
            const double               cost =
              before.cost() + after.cost() +
              samples[(j + n) % n].weight * (d.norm_square() - along * along);
            if (cost < least && std::abs(signed_angle(u, v)) >= corner_angle)
              {
                least = cost;
                found = j;
              }
          }
        return found;
      }

      /** Drop the candidates that are no corners. */
      void
      weed()
      {
        // A false candidate shortens the fitting windows of its neighbours, so
        // those with the least turn are removed first.
        for (bool changed = true; changed && !candidates.empty();)
          {
            const auto count = static_cast<Index>(candidates.size());
            std::vector<std::optional<Index>> confirmed;
            for (Index c = 0; c < count; ++c)
              confirmed.push_back(confirm(c));

            const auto waits_for = [&](const Index c, const Index other) {
              return !confirmed[other] &&
                     candidates[other].turn < 0.8 * candidates[c].turn;
            };
            std::vector<Candidate> kept;
            for (Index c = 0; c < count; ++c)
              if (confirmed[c] || waits_for(c, (c + 1) % count) ||
                  waits_for(c, (c + count - 1) % count))
                kept.push_back(candidates[c]);

            changed = kept.size() < candidates.size();
            for (Index c = 0; c < count && !changed; ++c)
              if (c == 0 || *confirmed[c] > kept[c - 1].index)
                kept[c].index = std::min(*confirmed[c], index_of(c + 1) - 1);
            candidates = std::move(kept);
          }
      }

      /** The fit between two corners, without the samples at them if it can. */
      CurveFit
      fit_between(const Index first, const Index last) const
      {
        const Index skip = last - first > 3 ? 1 : 0;
        return CurveFit::best(slice(first + skip, last - skip), false);
      }

      /** Where the curves @p before and @p after sample @p i meet. */
      Point
      apex(const CurveFit &before, const Index i, const CurveFit &after) const
      {
        const auto [p, u]              = before.end(true);
        const auto [q, v]              = after.end(false);
        const dealii::Tensor<1, 2> gap = q - p;
        const Point crossing           = p + cross(gap, v) / cross(u, v) * u;
        return crossing.distance(point(i)) < arm ? crossing : point(i);
      }

      const std::vector<OutlineSample> samples;
      const Index                      n;
      const double                     corner_angle;

      /** The length over which noise cannot fake a turn by the corner angle. */
      const double arm;

      std::vector<Candidate> candidates;
    };
  } // namespace



  Spline
  smooth_outline(std::vector<Point> points,
                 const double       noise,
                 const double       corner_angle)
  {
    const Point origin = points[0];
    for (Point &point : points)
      point = Point((point - origin) / noise);
    auto [markers, corners] = NoisyOutline(points, corner_angle).fit();
    for (Point &marker : markers)
      marker = origin + noise * marker;
    return Spline(std::move(markers), std::move(corners));
  }
} // namespace marscut::internal
