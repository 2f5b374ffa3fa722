#include <marscut/base/exceptions.h>

#include <algorithm>
#include <cmath>

#include "approaches.h"
#include "rolling_disk.h"
#include "topology.h"
#include "walls.h"

namespace marscut::internal
{
  namespace
  {
    /** The chords on a bridge are at most this fraction of its radius. */
    constexpr double chord_per_radius = 0.5;

    /** Beside a bridge, chords grow by this fraction of their distance from it.
     */
    constexpr double chord_growth = 0.5;

    dealii::Tensor<1, 2>
    rotated(const dealii::Tensor<1, 2> &v, const double angle)
    {
      return std::cos(angle) * v + std::sin(angle) * Point(-v[1], v[0]);
    }



    /** Replaces hidden ranges by the arcs of the disk where it rests. */
    class Surgery
    {
    public:
      Surgery(const Boundary                    &boundary,
              const Box                         &box,
              const std::array<BoundarySite, 2> &seeds,
              const Side                         side,
              const double                       radius,
              const double                       marker_spacing)
        : boundary(boundary)
        , box(open_up(box, boundary.bounding_box()))
        , side(side)
        , radius(radius)
        , chord(std::min(marker_spacing, chord_per_radius * radius))
        , disk(boundary, this->box, side, radius)
        , runs(disk.get_runs())
        , ranges(disk.find_hidden(seeds))
      {}

      /** The result, unchecked. Throws InputError if markers coincide. */
      std::optional<Closure>
      run()
      {
        if (ranges.empty())
          return std::nullopt;

        std::vector<FreeCurve> curves;
        bool                   has_contacts = false;
        for (std::size_t r = 0; r < runs.size(); ++r)
          {
            has_contacts = has_contacts || !runs[r].get_run().is_closed;
            if (std::none_of(ranges.begin(),
                             ranges.end(),
                             [&](const auto &range) { return range.run == r; }))
              curves.push_back(runs[r].get_run().curve(boundary));
            else
              list_pieces(r);
          }

        // Open curves are followed from their starts, and loops are left over.
        for (const bool is_closed : {false, true})
          for (std::size_t p = 0; p < pieces.size(); ++p)
            if (!pieces[p].is_used && (is_closed || !partner(pieces[p], 0)))
              if (!follow(p, is_closed, curves.emplace_back()))
                return std::nullopt;

        for (const HiddenRange &range : ranges)
          note_ids(range);
        closure.boundary = assemble(std::move(curves),
                                    box,
                                    has_contacts ? side == Side::outside :
                                                   boundary.touches_walls(),
                                    boundary.n_boundary_ids());
        return std::move(closure);
      }

    private:
      /** What is kept of a run between two hidden ranges, or its own ends. */
      struct Piece
      {
        std::size_t                               run;
        std::array<double, 2>                     parameters;
        std::array<std::optional<std::size_t>, 2> ranges;
        bool                                      is_used = false;
      };

      /** The range that a bridge from an @p end of @p piece leads to. */
      std::optional<std::size_t>
      partner(const Piece &piece, const unsigned int end) const
      {
        return piece.ranges[end] ?
                 ranges[*piece.ranges[end]].stops[1 - end]->partner :
                 std::nullopt;
      }

      void
      list_pieces(const std::size_t run)
      {
        const double length    = runs[run].length();
        const bool   is_closed = runs[run].get_run().is_closed;
        bool         has_start = !is_closed;

        const auto add = [&](const double                     begin,
                             const std::optional<std::size_t> before) {
          Piece piece{run,
                      {{begin, is_closed ? begin + length : length}},
                      {{before, {}}}};
          for (std::size_t r = 0; r < ranges.size(); ++r)
            if (const auto &stop = ranges[r].stops[0];
                stop && ranges[r].run == run)
              {
                const double end =
                  stop->parameter +
                  (is_closed && stop->parameter < begin ? length : 0);
                if (end >= begin && end <= piece.parameters[1])
                  {
                    piece.parameters[1] = end;
                    piece.ranges[1]     = r;
                  }
              }
          pieces.push_back(piece);
        };
        for (std::size_t r = 0; r < ranges.size(); ++r)
          if (ranges[r].run == run)
            {
              has_start = has_start && ranges[r].stops[0];
              if (ranges[r].stops[1])
                add(ranges[r].stops[1]->parameter, r);
            }
        if (has_start)
          add(0, std::nullopt);
      }

      void
      note_ids(const HiddenRange &range)
      {
        const RunPath &path = runs[range.run];
        const double   from = range.stops[0] ? range.stops[0]->parameter : 0;
        const double   to =
          range.stops[1] ? range.stops[1]->parameter : path.length();
        for (unsigned int k = 0; k < path.get_run().n_segments; ++k)
          {
            const bool is_after  = path.knot(k + 1) > from;
            const bool is_before = path.knot(k) < to;
            if (from > to ? is_after || is_before : is_after && is_before)
              closure.ids.push_back(
                id_at(range.run, (path.knot(k) + path.knot(k + 1)) / 2));
          }
      }

      BoundaryId
      id_at(const std::size_t run, const double parameter) const
      {
        const BoundarySite site =
          runs[run].locate(runs[run].confine(parameter));
        return boundary.boundary_id(site.loop, site.segment);
      }

      /** Make the @p curve that begins with piece @p first. */
      bool
      follow(const std::size_t first, const bool is_closed, FreeCurve &curve)
      {
        curve.is_closed = is_closed;
        if (!is_closed && pieces[first].ranges[0])
          append_foot(pieces[first], 0, curve);
        for (Piece *piece = &pieces[first]; !piece->is_used;)
          {
            piece->is_used = true;
            append_piece(*piece, curve);
            const std::optional<std::size_t> range = partner(*piece, 1);
            if (!range)
              {
                if (piece->ranges[1])
                  append_foot(*piece, 1, curve);
                curve.ids.pop_back();

                return !is_closed;
              }
            Piece &next = *std::find_if(pieces.begin(),
                                        pieces.end(),
                                        [&](const Piece &other) {
                                          return other.ranges[0] == range;
                                        });
            append_bridge(*piece, next, curve);
            if (&next == &pieces[first])
              return is_closed;
            piece = &next;
          }
        return false;
      }

      /** Append a marker, and the id of the segment that starts there. */
      void
      append(const Point &marker, const BoundaryId id, FreeCurve &curve) const
      {
        curve.markers.push_back(marker);
        curve.ids.push_back(id);
      }

      /** The old markers of @p piece, its ends, and more markers near bridges.
       */
      void
      append_piece(const Piece &piece, FreeCurve &curve) const
      {
        const RunPath &path      = runs[piece.run];
        const double   begin     = piece.parameters[0];
        const double   end       = piece.parameters[1];
        const auto     to_bridge = [&](const double from, const double to) {
          constexpr double far = std::numeric_limits<double>::max();
          return std::min(piece.ranges[0] ? from - begin : far,
                          piece.ranges[1] ? end - to : far);
        };
        const auto add = [&](const double parameter) {
          append(path(path.confine(parameter)),
                 id_at(piece.run, parameter),
                 curve);
        };

        // A piece that is much shorter than a chord becomes one marker.
        if (end - begin < chord / 4)
          return add(!piece.ranges[0] ? begin :
                     !piece.ranges[1] ? end :
                                        (begin + end) / 2);

        std::vector<std::pair<double, bool>> kept{{begin, false}};
        const FreeRun                       &run = path.get_run();
        for (const double turn : {0., path.length()})
          for (unsigned int k = 0; k < run.n_segments; ++k)
            {
              const double parameter = path.knot(k) + turn;
              const bool   is_corner =
                boundary.loop(run.loop).is_corner(run.index(boundary, k));
              if (parameter > begin && parameter < end &&
                  to_bridge(parameter, parameter) > chord / (is_corner ? 8 : 3))
                kept.emplace_back(parameter, is_corner);
            }
        kept.emplace_back(end, false);

        const std::function<void(double, double)> divide =
          [&](const double from, const double to) {
            if (to - from <= chord + chord_growth * to_bridge(from, to))
              return add(from);
            divide(from, (from + to) / 2);
            divide((from + to) / 2, to);
          };
        for (std::size_t k = 0; k + 1 < kept.size(); ++k)
          {
            if (kept[k].second)
              curve.corners.push_back(
                static_cast<unsigned int>(curve.markers.size()));
            divide(kept[k].first, kept[k + 1].first);
          }
        add(end);
      }

      /** The disk's centre at an @p end of @p piece, and the spoke to that end.
       */
      std::pair<Point, dealii::Tensor<1, 2>>
      rest(const Piece &piece, const unsigned int end) const
      {
        const double parameter = runs[piece.run].confine(piece.parameters[end]);
        const auto   normal    = radius * disk.normal(piece.run, parameter);
        return {runs[piece.run](parameter) + normal, -normal};
      }

      /** The markers between the end of @p from and the start of @p to. */
      void
      append_bridge(const Piece &from, const Piece &to, FreeCurve &curve)
      {
        const auto [first_center, first] = rest(from, 1);
        const auto [last_center, last]   = rest(to, 0);
        const double sense               = side == Side::inside ? 1 : -1;
        double       angle               = sense * signed_angle(first, last);
        if (angle < -dealii::numbers::PI / 2)
          angle += 2 * dealii::numbers::PI;

        const auto at = [&,
                         start = first_center,
                         shift = last_center - first_center,
                         spoke = first](const double s) {
          return start + s * shift + rotated(spoke, sense * s * angle);
        };
        const auto half = static_cast<unsigned int>(
          std::ceil(std::abs(angle) * radius / chord / 2));
        for (unsigned int k = 1; k < 2 * half; ++k)
          append(at(0.5 * k / half),
                 k < half ? id_at(from.run, from.parameters[1]) :
                            id_at(to.run, to.parameters[0]),
                 curve);
        closure.bridges.push_back(at(0.5));
      }

      /** The markers between an @p end of @p piece and the wall, with the last.
       */
      void
      append_foot(const Piece &piece, const unsigned int end, FreeCurve &curve)
      {
        const auto   disk_at_rest = rest(piece, end);
        const double sense = (side == Side::inside) == (end == 1) ? 1 : -1;
        const Path   arc   = [&](const double angle) {
          return disk_at_rest.first +
                 rotated(disk_at_rest.second, sense * angle);
        };

        // The centre is on the wall, so the arc leaves the box within half a
        // turn.
        constexpr double stride = 0.05;
        double           angle  = stride;
        while (angle < dealii::numbers::PI && depth_in(box, arc(angle)) > 0)
          angle += stride;
        angle = exit_parameter(arc, box, angle - stride, angle);

        const BoundaryId id = id_at(piece.run, piece.parameters[end]);
        const auto       n =
          static_cast<unsigned int>(std::ceil(angle * radius / chord));
        const Point foot = onto_sides(box, arc(angle));
        for (unsigned int k = 1; k <= n; ++k)
          {
            const unsigned int m = end == 1 ? k : n + 1 - k;
            append(m == n ? foot : arc(angle * m / n), id, curve);
          }
        closure.bridges.push_back(arc(angle / 2));
        closure.ids.push_back(wall_id(next_stop(box, foot, foot).first));
      }

      const Boundary                &boundary;
      const Box                      box;
      const Side                     side;
      const double                   radius;
      const double                   chord;
      const RollingDisk              disk;
      const std::vector<RunPath>    &runs;
      const std::vector<HiddenRange> ranges;
      std::vector<Piece>             pieces;
      Closure                        closure;
    };
  } // namespace



  std::optional<Closure>
  close_up(const Boundary                    &boundary,
           const Box                         &box,
           const std::array<BoundarySite, 2> &seeds,
           const Side                         side,
           const double                       radius,
           const double                       marker_spacing)
  {
    try
      {
        std::optional<Closure> closure =
          Surgery(boundary, box, seeds, side, radius, marker_spacing).run();
        if (!closure ||
            find_flaw(closure->boundary, boundary, box, marker_spacing))
          return std::nullopt;
        std::vector<BoundaryId> &ids = closure->ids;
        std::sort(ids.begin(), ids.end());
        ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
        return closure;
      }
    catch (const InputError &)
      {
        // What is left of a curve is too small to have a spline.
        return std::nullopt;
      }
  }
} // namespace marscut::internal
