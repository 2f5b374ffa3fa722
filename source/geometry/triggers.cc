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



    bool
    is_axis(const BoundaryId id, const Reconnector::AdditionalData &data)
    {
      return data.coordinates == Coordinates::axisymmetric &&
             id == wall_id(0) && data.box.lower[0] == 0;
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
                   {a.site.loop, b.site.loop},
                   {std::min(a.id, b.id), std::max(a.id, b.id)}},
                  side,
                  {{a.site, b.site}}},
                 parts_bodies || is_axis(wall_id(a.wall), data) ?
                   merge_or_split(side) :
                   Kind::lift_off});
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
        const BoundaryId id = boundary.boundary_id(site.loop, site.segment);
        triggers.push_back({{{position_of(boundary, site),
                              width,
                              {site.loop, site.loop},
                              {id, id}},
                             turns_left ? Side::inside : Side::outside,
                             {{site, site}}},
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
                add({run.loop, i, s}, 2 / std::abs(curvature), curvature > 0);
            }
        }
    }



    /** Append the contact points whose wedge is about to close. */
    void
    append_closing_wedges(const Boundary       &boundary,
                          const double          distance,
                          std::vector<Trigger> &triggers)
    {
      for (const ContactPoint &contact : boundary.contact_points())
        {
          const BoundarySite &site = contact.site;
          const auto          tangent =
            boundary.loop(site.loop).segment(site.segment).derivative(site.s);
          const double sine =
            cross(contact.direction, tangent) / tangent.norm();
          const bool is_obtuse =
            (site.s == 0) == (contact.direction * tangent > 0);
          if (sine < std::sin(least_contact_angle))
            triggers.push_back({{{contact.position,
                                  distance * sine,
                                  {site.loop, site.loop},
                                  {contact.id, wall_id(contact.wall)}},
                                 is_obtuse ? Side::outside : Side::inside,
                                 {{site, site}}},
                                Kind::landing});
        }
    }
  } // namespace



  std::vector<Trigger>
  find_triggers(const Boundary                    &boundary,
                const double                       distance,
                const Reconnector::AdditionalData &data)
  {
    std::vector<Trigger> triggers;
    for (const Side side : {Side::outside, Side::inside})
      for (const Approach &found : find_free_gaps(boundary, distance, side))
        triggers.push_back({found, merge_or_split(side)});
    for (const Approach &found : find_wall_gaps(boundary, data.box, distance))
      triggers.push_back({found,
                          !is_axis(found.gap.ids[1], data) ? Kind::landing :
                          found.side == Side::inside       ? Kind::pinch :
                                                             Kind::merge});
    append_closing_wedges(boundary, distance, triggers);
    append_small_features(boundary, distance, data, triggers);
    std::stable_sort(triggers.begin(),
                     triggers.end(),
                     [](const Trigger &a, const Trigger &b) {
                       return a.approach.gap.width < b.approach.gap.width;
                     });

    // The curves at a short wall also form a gap, which would misname the
    // event.
    const std::size_t n_others = triggers.size();
    append_short_walls(boundary, distance, data, triggers);
    std::rotate(triggers.begin(), triggers.begin() + n_others, triggers.end());

    triggers.erase(std::remove_if(triggers.begin(),
                                  triggers.end(),
                                  [&](const Trigger &trigger) {
                                    const auto &ids = trigger.approach.gap.ids;
                                    return is_rigid(ids[0], data) &&
                                           is_rigid(ids[1], data);
                                  }),
                   triggers.end());
    return triggers;
  }
} // namespace marscut::internal
