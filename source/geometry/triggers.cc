#include <marscut/geometry/axis.h>

#include <algorithm>
#include <cmath>

#include "free_curve.h"
#include "triggers.h"
#include "volume_correction.h"
#include "walls.h"

namespace marscut::internal
{
  namespace
  {
    using Kind = Reconnector::Event::Kind;

    /** A thinner wedge against a wall, wet or dry, is a film that lands on it.
     */
    constexpr double least_contact_angle = 3 * dealii::numbers::PI / 180;

    /** A fluid meets the axis at a right angle. A sharper cone than this is a
     * jet or a dimple that the markers no longer resolve. */
    constexpr double least_tip_angle = 30 * dealii::numbers::PI / 180;



    /** What happens where @p side is narrow between a curve and a @p wall. */
    Kind
    kind_at_wall(const unsigned int                 wall,
                 const Side                         side,
                 const Reconnector::AdditionalData &data)
    {
      return !is_axis(wall_id(wall), data.box, data.coordinates) ?
               Kind::landing :
             side == Side::inside ? Kind::pinch :
                                    Kind::merge;
    }



    bool
    is_outlet(const unsigned int                 wall,
              const Point                       &place,
              const Reconnector::AdditionalData &data)
    {
      return data.is_outlet && data.is_outlet(wall, place);
    }



    /** The narrow place of one @p side at a single @p site. */
    Approach
    approach_at(const Boundary     &boundary,
                const BoundarySite &site,
                const double        width,
                const Side          side)
    {
      const BoundaryId id = boundary.boundary_id(site.loop, site.segment);
      return {{position_of(boundary, site), width, {id, id}},
              side,
              {{site, site}}};
    }



    Kind
    merge_or_split(const Side side)
    {
      return side == Side::outside ? Kind::merge : Kind::split;
    }



    /** Append the stretches of wall, wet or dry, that are shorter than @p
     * distance. */
    void
    append_short_walls(const Boundary                    &boundary,
                       const double                       distance,
                       const Reconnector::AdditionalData &data,
                       std::vector<Trigger>              &triggers)
    {
      const Box box = open_up(data.box, boundary.bounding_box());
      const std::vector<ContactPoint> contacts = boundary.contact_points();
      for (const ContactPoint &a : contacts)
        for (const ContactPoint &b : contacts)
          if (const double width =
                distance_along_walls(box, a.position, b.position);
              a.site.s != b.site.s && width < distance)
            {
              const Side side = a.site.s == 1 ? Side::inside : Side::outside;
              const bool parts_bodies =
                side == Side::outside && a.site.loop != b.site.loop;
              triggers.push_back(
                {{{(a.position + b.position) / 2,
                   width,

                   {std::min(a.id, b.id), std::max(a.id, b.id)}},
                  side,
                  {{a.site, b.site}}},
                 parts_bodies ||
                     is_axis(a.support, data.box, data.coordinates) ?
                   merge_or_split(side) :
                   Kind::lift_off,
                 wall_of(a.support)});
            }
    }



    /** Append the small loops, and the bends that are too sharp. */
    void
    append_small_features(const Boundary                    &boundary,
                          const double                       distance,
                          const Reconnector::AdditionalData &data,
                          std::vector<Trigger>              &triggers)
    {
      const auto add = [&](const BoundarySite &site,
                           const double        width,
                           const bool          turns_left) {
        triggers.push_back(
          {approach_at(
             boundary, site, width, turns_left ? Side::inside : Side::outside),
           Kind::rounding});
      };
      for (const FreeRun &run : free_runs(boundary))
        {
          // Across a longer loop, find_free_gaps() sees the narrow places.
          constexpr double longest_small_loop = 8;
          const Spline    &spline             = boundary.loop(run.loop);
          const double     area               = spline.area();
          if (run.is_closed &&
              std::abs(area) < longest_small_loop * distance * distance / 4)
            if (const double length = spline.length();
                length < longest_small_loop * distance &&
                4 * std::abs(area) < distance * length)
              add({run.loop, 0, 0}, 4 * std::abs(area) / length, area > 0);

          for (unsigned int k = 0; k < run.n_segments && data.least_radius > 0;
               ++k)
            {
              const unsigned int i = run.index(boundary, k);
              const double       s = sharpest_parameter(spline.segment(i));
              const double       curvature = spline.segment(i).curvature(s);
              if (std::abs(curvature) * data.least_radius > 1)
                {
                  add({run.loop, i, s}, 2 / std::abs(curvature), curvature > 0);
                  triggers.back().is_bend = true;
                }
            }
        }
    }



    /** Append the contact points whose wedge is about to close. */
    void
    append_closing_wedges(const Boundary                    &boundary,
                          const double                       distance,
                          const Reconnector::AdditionalData &data,
                          std::vector<Trigger>              &triggers)
    {
      for (const ContactPoint &contact : boundary.contact_points())
        {
          const BoundarySite &site = contact.site;
          const Cubic &cubic   = boundary.loop(site.loop).segment(site.segment);
          const auto   tangent = cubic.derivative(site.s);

          // A ripple of the spline may keep the tangent steep over a flat film.
          const auto   chord = cubic.value(1) - cubic.value(0);
          const double sine =
            std::min(cross(contact.direction, tangent) / tangent.norm(),
                     cross(contact.direction, chord) / chord.norm());
          const Side side = (site.s == 0) == (contact.direction * tangent > 0) ?
                              Side::outside :
                              Side::inside;
          const bool is_tip =
            data.bridge_radius > 0 &&
            is_axis(contact.support, data.box, data.coordinates);
          if (sine < std::sin(is_tip ? least_tip_angle : least_contact_angle))
            {
              triggers.push_back(
                {approach_at(boundary, site, distance * sine, side),
                 kind_at_wall(wall_of(contact.support), side, data),
                 wall_of(contact.support)});
              triggers.back().approach.gap.ids[1] = contact.support;
            }
        }
    }



    /** Append the bodies and pores that have less than the least size. */
    void
    append_specks(const Boundary                    &boundary,
                  const Reconnector::AdditionalData &data,
                  std::vector<Trigger>              &triggers)
    {
      for (const FreeRun &run : free_runs(boundary))
        {
          const Spline &spline = boundary.loop(run.loop);
          const double  area   = spline.area();
          if (std::abs(area) >= data.least_size * data.least_size ||
              (area < 0 && data.keep_volume))
            continue;

          Trigger speck{approach_at(boundary,
                                    {run.loop, run.first, 0},
                                    0,
                                    area > 0 ? Side::inside : Side::outside),
                        Kind::rounding};
          speck.approach.gap.place = spline.bounding_box().center();
          for (unsigned int l = 0; l < boundary.n_loops(); ++l)
            if (l == run.loop ||
                (std::abs(boundary.loop(l).area()) < std::abs(area) &&
                 spline.contains(boundary.loop(l).get_markers()[0])))
              speck.loops.push_back(l);
          for (const BoundaryId id : boundary.get_boundary_ids()[run.loop])
            if (is_wall(id) &&
                is_outlet(wall_of(id), speck.approach.gap.place, data))
              speck.wall = wall_of(id);
          triggers.push_back(speck);
        }
    }



    /** The greatest and the mean height of an open @p curve above a @p wall. */
    std::pair<double, double>
    heights_above(const FreeCurve   &curve,
                  const Box         &box,
                  const unsigned int wall)
    {
      const unsigned int along    = 1 - wall / 2;
      double             greatest = 0;
      double             area     = 0;
      for (std::size_t i = 0; i < curve.ids.size(); ++i)
        {
          const Point &a = curve.markers[i];
          const Point &b = curve.markers[i + 1];
          greatest       = std::max({greatest,
                                     -box.distance_beyond(wall, a),
                                     -box.distance_beyond(wall, b)});
          area += box.distance_beyond(wall, (a + b) / 2) * (b - a)[along];
        }
      const double width =
        (curve.markers.back() - curve.markers.front())[along];
      return {greatest,
              std::abs(area) < greatest * std::abs(width) ?
                std::abs(area / width) :
                greatest};
    }



    /**
     * Append the curves that lie along a wall from end to end, and are about to
     * pass it. Such a cap or layer need have no narrowest place.
     */
    void
    append_last_films(const Boundary                    &boundary,
                      const double                       distance,
                      const Reconnector::AdditionalData &data,
                      std::vector<Trigger>              &triggers)
    {
      const Box box = open_up(data.box, boundary.bounding_box());
      for (const FreeRun &run : free_runs(boundary))
        {
          if (run.is_closed)
            continue;
          const FreeCurve    curve = run.curve(boundary);
          const BoundarySite middle{run.loop,
                                    run.index(boundary, run.n_segments / 2),
                                    0};
          const Side         side =
            distance_along_walls(box,
                                 curve.markers.back(),
                                 curve.markers.front()) < perimeter(box) / 2 ?
                      Side::inside :
                      Side::outside;
          for (unsigned int wall = 0; wall < n_walls; ++wall)
            {
              const auto [height, mean] = heights_above(curve, box, wall);
              const bool is_too_thin =
                mean < data.least_size && height < 2 * data.least_size;
              if (box.walls[wall] &&
                  ((is_too_thin && !data.keep_volume) ||
                   ((is_too_thin || height < distance) &&
                    is_outlet(wall, position_of(boundary, middle), data))))
                triggers.push_back({approach_at(boundary, middle, height, side),
                                    Kind::rounding,
                                    wall});
            }
        }
    }



    /** Append the narrow places between free curves, and within them. */
    void
    append_free_places(const Boundary                    &boundary,
                       const double                       distance,
                       const Reconnector::AdditionalData &data,
                       std::vector<Trigger>              &triggers)
    {
      for (const Side side : {Side::outside, Side::inside})
        for (const Approach &found : find_free_gaps(boundary, distance, side))
          triggers.push_back({found, merge_or_split(side)});
      append_small_features(boundary, distance, data, triggers);
    }
  } // namespace



  std::vector<Trigger>
  find_triggers(const Boundary                    &boundary,
                const double                       distance,
                const Reconnector::AdditionalData &data)
  {
    std::vector<Trigger> narrow;
    if (data.acts_everywhere)
      append_free_places(boundary, distance, data, narrow);
    for (const Approach &found : find_wall_gaps(boundary, data.box, distance))
      {
        const unsigned int wall = wall_of(found.gap.ids[1]);
        narrow.push_back({found, kind_at_wall(wall, found.side, data), wall});
      }
    append_closing_wedges(boundary, distance, data, narrow);
    std::stable_sort(narrow.begin(),
                     narrow.end(),
                     [](const Trigger &a, const Trigger &b) {
                       return a.approach.gap.width < b.approach.gap.width;
                     });

    // Loops that vanish come first, since they need no bridges. Short walls
    // precede gaps, since their curves also form a gap, of another kind.
    std::vector<Trigger> triggers;
    append_specks(boundary, data, triggers);
    append_last_films(boundary, distance, data, triggers);
    const std::size_t n_whole = triggers.size();
    append_short_walls(boundary, distance, data, triggers);
    triggers.insert(triggers.end(), narrow.begin(), narrow.end());

    std::vector<Trigger> due;
    for (std::size_t t = 0; t < triggers.size(); ++t)
      {
        Trigger   &trigger = triggers[t];
        const Gap &gap     = trigger.approach.gap;
        trigger.is_at_outlet =
          trigger.wall && is_outlet(*trigger.wall, gap.place, data);
        if ((data.acts_everywhere || trigger.is_at_outlet || t < n_whole) &&
            !(is_rigid(gap.ids[0], data) && is_rigid(gap.ids[1], data)))
          due.push_back(std::move(trigger));
      }
    return due;
  }
} // namespace marscut::internal
