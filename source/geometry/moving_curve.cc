#include <marscut/base/exceptions.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "moving_curve.h"
#include "walls.h"

namespace marscut::internal
{
  namespace
  {
    /** The least fraction between walls, where markers are swept into the ends.
     */
    constexpr double least_fraction_at_walls = 0.1;

    /** A corner within this fraction of the shortest chord of an end is
     * dropped. */
    constexpr double corner_clearance = 0.1;

    /** The turn, in radians, at which a front's focusing bend is a corner. */
    constexpr double turn_of_new_corner = 0.7;

    /** The turn below which a front's corner has healed. */
    constexpr double turn_of_healed_corner = 0.01;
  } // namespace



  MovingCurve::MovingCurve(const Boundary     &boundary,
                           const FreeRun      &run,
                           const SegmentSizes &spacings)
    : boundary(boundary)
    , spacings(spacings)
    , run(run)
    , old_spline(boundary.loop(run.loop))
    , old_path(boundary, run)
    , name(boundary_name(boundary.boundary_id(run.loop, run.first)))
    , pending(run.n_segments + (run.is_closed ? 0 : 1))
  {
    markers.reserve(pending.size());
    for (unsigned int k = 0; k < pending.size(); ++k)
      markers.push_back({old_marker(k),
                         old_path.knot(k),
                         old_spline.is_corner(run.index(boundary, k))});
    std::iota(pending.begin(), pending.end(), 0);
  }



  void
  MovingCurve::append_pending(std::vector<Point>        &points,
                              std::vector<BoundarySite> &sites) const
  {
    for (const std::size_t i : pending)
      {
        points.push_back(markers[i].position);
        sites.push_back(origin(markers[i]));
      }
  }



  BoundarySite
  MovingCurve::origin(const Marker &marker) const
  {
    BoundarySite site  = old_path.locate(marker.parameter);
    const double reach = extrapolates_data ? 1 : 0;
    site.s             = std::clamp(site.s, -reach, 1 + reach);
    return site;
  }



  double
  MovingCurve::longest_at(const Marker &marker) const
  {
    return spacings.empty() ?
             longest_chord :
             std::min(longest_chord,
                      spacings[run.loop][origin(marker).segment]);
  }

  std::vector<BoundarySite>
  MovingCurve::origins() const
  {
    std::vector<BoundarySite> sites;
    sites.reserve(markers.size());
    for (const Marker &marker : markers)
      sites.push_back(origin(marker));
    return sites;
  }



  void
  MovingCurve::accept_moved(std::vector<Point>::const_iterator &next)
  {
    for (const std::size_t i : pending)
      {
        if (!(next->norm_square() < 1e100))
          throw RunError(
            "The marker of " + name + " at " + to_text(markers[i].position) +
            " moves to a position that is not finite. Check the flow there, or lower the time step.");
        markers[i].position = *next++;
      }
    pending.clear();
  }



  void
  MovingCurve::measure_alignment()
  {
    double product    = 0;
    double old_square = 0;
    double new_square = 0;
    for (unsigned int i = 0; i < n_chords(); ++i)
      {
        const auto old_chord = old_marker(i + 1) - old_marker(i);
        const auto new_chord = markers[after(i)].position - markers[i].position;
        product += old_chord * new_chord;
        old_square += old_chord.norm_square();
        new_square += new_chord.norm_square();
      }
    if (!(new_square > 1e-26 * old_square))
      throw RunError(
        describe() +
        " collapses to a point. End the run earlier, or lower the time step.");
    alignment = product / std::sqrt(old_square * new_square);
  }



  void
  MovingCurve::remove_crowded(const Tracker::AdditionalData &data)
  {
    // A small curve is resolved relative to its own size. The slack leaves
    // min_markers_per_loop equal chords on a circle alone.
    const double length      = polygon_length();
    const double own_spacing = 1.25 * length / min_markers_per_loop;
    const double own_turn =
      1.25 * 2 * dealii::numbers::PI / min_markers_per_loop;

    double spacing = spacings.empty() ? data.marker_spacing : 0;
    for (unsigned int k = 0; k < run.n_segments && !spacings.empty(); ++k)
      spacing = std::max(spacing, spacings[run.loop][run.index(boundary, k)]);
    longest_chord  = std::min(spacing, own_spacing);
    least_fraction = data.least_fraction;
    if (!run.is_closed)
      {
        longest_chord =
          std::min(spacing, 1.25 * length / min_segments_between_walls);
        least_fraction = std::max(least_fraction, least_fraction_at_walls);
        for (std::size_t i = 1; i < n_chords(); ++i)
          for (const Marker &end : {markers.front(), markers.back()})
            if (markers[i].position.distance(end.position) <
                corner_clearance * shortest_at(end))
              markers[i].is_corner = false;
      }
    largest_turn = data.largest_turn;
    if (own_spacing < spacing && (largest_turn == 0 || largest_turn > own_turn))
      largest_turn = own_turn;

    if (data.is_front)
      update_corners();

    const auto crowd = [this](const Marker &a, const Marker &b) {
      return a.position.distance(b.position) <
             std::min(shortest_at(a), shortest_at(b));
    };

    std::size_t n = 0;
    for (const Marker &marker : markers)
      {
        while (marker.is_corner && n > 0 && !markers[n - 1].is_corner &&
               crowd(markers[n - 1], marker))
          --n;
        if (marker.is_corner || n == 0 || !crowd(markers[n - 1], marker))
          markers[n++] = marker;
      }
    markers.resize(n);

    while (run.is_closed && markers.size() > 3 &&
           crowd(markers.back(), markers.front()))
      if (!markers.back().is_corner)
        markers.pop_back();
      else if (!markers.front().is_corner)
        markers.erase(markers.begin());
      else
        break;
  }



  void
  MovingCurve::update_corners()
  {
    const std::size_t n      = markers.size();
    const auto        is_end = [&](const std::size_t i) {
      return !run.is_closed && (i == 0 || i + 1 == n);
    };
    const auto is_needed = [&](const std::size_t i) {
      return is_end(i) ||
             boundary.boundary_id(run.loop, origin(markers[i]).segment) !=
               boundary.boundary_id(run.loop,
                                    origin(markers[(i + n - 1) % n]).segment);
    };

    for (std::size_t i = 0; i < n; ++i)
      {
        Marker            &marker = markers[i];
        const BoundarySite site   = old_path.locate(marker.parameter);
        const Cubic       &old    = old_spline.segment(site.segment);
        const auto         move   = marker.position - old.value(site.s);
        if (is_needed(i) || move.norm() == 0)
          continue;

        const Marker &previous = markers[(i + n - 1) % n];
        const Marker &next     = markers[after(i)];
        auto          in       = marker.position - previous.position;
        auto          out      = next.position - marker.position;
        const bool    is_crowded =
          (previous.is_corner && in.norm() < shortest_at(marker)) ||
          (next.is_corner && out.norm() < shortest_at(marker));
        const bool is_focusing = cross(in, out) * cross(in + out, move) > 0;
        if (marker.is_corner)
          {
            in = old_spline
                   .segment((site.segment + old_spline.n_segments() - 1) %
                            old_spline.n_segments())
                   .derivative(1);
            out = old.derivative(0);
          }
        const double turn = std::abs(signed_angle(in, out));
        marker.is_corner =
          !is_crowded &&
          (marker.is_corner ? turn > turn_of_healed_corner :
                              is_focusing && turn > turn_of_new_corner);
      }
  }



  double
  MovingCurve::plan_insertion()
  {
    // Rounding must not divide a chord of just the greatest length.
    constexpr double scale = 1 - 1e-8;

    n_parts.assign(markers.size(), 1);
    stretching = 0;
    for (std::size_t i = 0; i < n_chords(); ++i)
      {
        const double ratio =
          scale * markers[i].position.distance(markers[after(i)].position) /
          longest_at(markers[i]);
        n_parts[i] = ratio > 1 ? std::ceil(ratio) : 1;
        if (ratio > stretching)
          {
            stretching     = ratio;
            most_stretched = markers[i].position;
          }
      }
    if (largest_turn > 0)
      plan_for_turns();
    return std::accumulate(n_parts.begin(), n_parts.end(), 0.) -
           static_cast<double>(markers.size());
  }



  void
  MovingCurve::plan_for_turns()
  {
    const double cosine = std::cos(std::min(largest_turn, dealii::numbers::PI));

    for (std::size_t i = 0; i < markers.size(); ++i)
      {
        const std::size_t j  = after(i);
        const auto        in = markers[j].position - markers[i].position;
        const auto   out     = markers[after(j)].position - markers[j].position;
        const double in_length  = in.norm();
        const double out_length = out.norm();
        if (markers[j].is_corner || in * out >= cosine * in_length * out_length)
          continue;

        // A chord much shorter than its neighbour adds little to the turn.
        const double least =
          std::max(8 * least_fraction, 1e-6) * longest_at(markers[j]);
        if (in_length > std::max(least, out_length / 2))
          n_parts[i] = std::max(n_parts[i], 2.);
        if (out_length > std::max(least, in_length / 2))
          n_parts[j] = std::max(n_parts[j], 2.);
      }
  }



  void
  MovingCurve::insert_planned()
  {
    std::vector<Marker> result;
    result.reserve(static_cast<std::size_t>(
      std::accumulate(n_parts.begin(), n_parts.end(), 0.)));
    for (std::size_t i = 0; i < markers.size(); ++i)
      {
        result.push_back(markers[i]);
        const double begin = markers[i].parameter;
        const double end =
          markers[after(i)].parameter + (after(i) == 0 ? old_path.length() : 0);
        for (unsigned int m = 1; m < n_parts[i]; ++m)
          {
            const double parameter  = begin + (end - begin) * m / n_parts[i];
            const unsigned int side = parameter > 0 ? 1 : 0;
            const double       excess =
              side == 0 ? -parameter : parameter - old_path.length();
            if (excess > 0 && continuations[side])
              result.push_back({continuations[side](excess), parameter, false});
            else
              {
                pending.push_back(result.size());
                result.push_back({old_path(parameter), parameter, false});
              }
          }
      }
    markers = std::move(result);
  }



  double
  MovingCurve::polygon_length() const
  {
    double sum = 0;
    for (std::size_t i = 0; i < n_chords(); ++i)
      sum += markers[i].position.distance(markers[after(i)].position);
    return sum;
  }



  FreeCurve
  MovingCurve::result(const bool keep_knot_spacings) const
  {
    FreeCurve curve;
    curve.is_closed = run.is_closed;
    for (unsigned int i = 0; i < markers.size(); ++i)
      {
        curve.markers.push_back(markers[i].position);
        if (i == n_chords())
          break;
        curve.ids.push_back(
          boundary.boundary_id(run.loop, origin(markers[i]).segment));
        if (markers[i].is_corner && (run.is_closed || i > 0))
          curve.corners.push_back(i);
      }
    if (keep_knot_spacings && keeps_knots)
      curve.knot_spacings = run.curve(boundary).knot_spacings;
    return curve;
  }



  double
  MovingCurve::slide(const unsigned int end, const Box &box) const
  {
    return std::remainder(
      distance_along_walls(
        box,
        old_marker(end * run.n_segments),
        (end == 0 ? markers.front() : markers.back()).position),
      perimeter(box));
  }



  std::string
  MovingCurve::describe() const
  {
    return name + " near " + to_text(markers[0].position);
  }



  std::string
  MovingCurve::describe_stretching() const
  {
    return name + " near " + to_text(most_stretched);
  }
} // namespace marscut::internal
