#include <marscut/base/exceptions.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "moving_loop.h"

namespace marscut::internal
{
  MovingLoop::MovingLoop(const Boundary &boundary, const unsigned int number)
    : old_spline(boundary.loop(number))
    , old_path(old_spline)
    , number(number)
    , name(boundary_name(boundary.boundary_id(number)))
    , pending(old_spline.n_segments())
  {
    const Spline &spline = old_spline;
    markers.reserve(spline.n_segments());
    for (unsigned int i = 0; i < spline.n_segments(); ++i)
      markers.push_back({spline.get_markers()[i], old_path.knot(i), false});
    for (const unsigned int corner : spline.get_corners())
      markers[corner].is_corner = true;
    std::iota(pending.begin(), pending.end(), 0);
  }



  void
  MovingLoop::append_pending(std::vector<Point>        &points,
                             std::vector<BoundarySite> &sites) const
  {
    for (const std::size_t i : pending)
      {
        points.push_back(markers[i].position);
        sites.push_back(origin(markers[i]));
      }
  }



  BoundarySite
  MovingLoop::origin(const Marker &marker) const
  {
    const auto [segment, s] = old_path.locate(marker.parameter);
    return {number, segment, s};
  }



  std::vector<BoundarySite>
  MovingLoop::origins() const
  {
    std::vector<BoundarySite> sites;
    sites.reserve(markers.size());
    for (const Marker &marker : markers)
      sites.push_back(origin(marker));
    return sites;
  }



  void
  MovingLoop::accept_moved(std::vector<Point>::const_iterator &next)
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
  MovingLoop::measure_alignment()
  {
    const std::vector<Point> &old = old_spline.get_markers();

    double product    = 0;
    double old_square = 0;
    double new_square = 0;
    for (std::size_t i = 0; i < markers.size(); ++i)
      {
        const auto old_chord = old[after(i)] - old[i];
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
  MovingLoop::remove_crowded(const Tracker::AdditionalData &data)
  {
    // A small loop is resolved relative to its own size. The slack leaves
    // min_markers_per_loop equal chords on a circle alone.
    const double own_spacing = 1.25 * polygon_length() / min_markers_per_loop;
    const double own_turn =
      1.25 * 2 * dealii::numbers::PI / min_markers_per_loop;

    longest_chord  = std::min(data.marker_spacing, own_spacing);
    shortest_chord = data.least_fraction * longest_chord;
    largest_turn   = data.largest_turn;
    if (own_spacing < data.marker_spacing &&
        (largest_turn == 0 || largest_turn > own_turn))
      largest_turn = own_turn;

    const auto crowd = [this](const Marker &a, const Marker &b) {
      return a.position.distance_square(b.position) <
             shortest_chord * shortest_chord;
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

    while (markers.size() > 3 && crowd(markers.back(), markers.front()))
      if (!markers.back().is_corner)
        markers.pop_back();
      else if (!markers.front().is_corner)
        markers.erase(markers.begin());
      else
        break;
  }



  double
  MovingLoop::plan_insertion()
  {
    // Rounding must not divide a chord of just the greatest length.
    const double scale = (1 - 1e-8) / longest_chord;

    n_parts.resize(markers.size());
    stretching = 0;
    for (std::size_t i = 0; i < markers.size(); ++i)
      {
        const double ratio =
          scale * markers[i].position.distance(markers[after(i)].position);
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
  MovingLoop::plan_for_turns()
  {
    const double cosine = std::cos(std::min(largest_turn, dealii::numbers::PI));
    const double least  = std::max(8 * shortest_chord, 1e-6 * longest_chord);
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
        if (in_length > std::max(least, out_length / 2))
          n_parts[i] = std::max(n_parts[i], 2.);
        if (out_length > std::max(least, in_length / 2))
          n_parts[j] = std::max(n_parts[j], 2.);
      }
  }



  void
  MovingLoop::insert_planned()
  {
    std::vector<Marker> result;
    result.reserve(static_cast<std::size_t>(
      std::accumulate(n_parts.begin(), n_parts.end(), 0.)));
    for (std::size_t i = 0; i < markers.size(); ++i)
      {
        result.push_back(markers[i]);
        const double begin = markers[i].parameter;
        const double end =
          markers[after(i)].parameter + (after(i) == 0 ? old_path.period() : 0);
        for (unsigned int m = 1; m < n_parts[i]; ++m)
          {
            const double parameter = begin + (end - begin) * m / n_parts[i];
            pending.push_back(result.size());
            result.push_back({old_path(parameter), parameter, false});
          }
      }
    markers = std::move(result);
  }



  double
  MovingLoop::polygon_length() const
  {
    double sum = 0;
    for (std::size_t i = 0; i < markers.size(); ++i)
      sum += markers[i].position.distance(markers[after(i)].position);
    return sum;
  }



  Spline
  MovingLoop::fit(const bool keep_knot_spacings) const
  {
    std::vector<Point>        points(markers.size());
    std::vector<unsigned int> corners;
    for (unsigned int i = 0; i < markers.size(); ++i)
      {
        points[i] = markers[i].position;
        if (markers[i].is_corner)
          corners.push_back(i);
      }

    try
      {
        if (keep_knot_spacings)
          return {std::move(points),
                  std::move(corners),
                  old_spline.get_knot_spacings()};
        return Spline(std::move(points), std::move(corners));
      }
    catch (const InputError &error)
      {
        throw RunError(name + " collapses. " + error.what() +
                       " End the run earlier, or lower the time step.");
      }
  }



  std::string
  MovingLoop::describe() const
  {
    return name + " near " + to_text(markers[0].position);
  }



  std::string
  MovingLoop::describe_stretching() const
  {
    return name + " near " + to_text(most_stretched);
  }
} // namespace marscut::internal
