#include <marscut/base/exceptions.h>
#include <marscut/geometry/limits.h>

#include <algorithm>

#include "open_profile.h"
#include "outline.h"
#include "outline_repair.h"
#include "point_file.h"
#include "text.h"

namespace marscut
{
  using internal::at_line;
  using internal::PointRow;
  using internal::Polygon;

  namespace
  {
    std::string
    counted(const std::size_t n, const std::string &noun)
    {
      return std::to_string(n) + " " + noun + (n == 1 ? "" : "s");
    }

    /** How far off the points may be whose last place is worth @p digit. */
    double
    rounding_error(const Polygon &polygon, const double digit)
    {
      // Numbers that were typed with few digits are meant exactly.
      constexpr double widest_part = 1e-3;
      return std::clamp(digit,
                        rounding_of(polygon),
                        widest_part * extent_of(polygon));
    }

    /** Markers for each curve, of which @p resolution counts all together. */
    std::vector<Spline>
    resample_all(const std::vector<Spline> &curves,
                 const Shapes::Resolution  &resolution)
    {
      double length = 0;
      for (const Spline &curve : curves)
        length += curve.length();

      std::vector<Spline> loops;
      for (const Spline &curve : curves)
        {
          Shapes::Resolution share = resolution;
          if (resolution.n_markers > 0 && curves.size() > 1)
            share.n_markers = std::max<double>(
              {std::round(resolution.n_markers * curve.length() / length),
               min_markers_per_loop,
               curve.get_corners().size() + 1.});
          loops.push_back(Shapes::resample(curve, share));
        }
      return loops;
    }
  } // namespace



  struct OutlineFile::Content
  {
    std::string              name;
    std::vector<Polygon>     polygons;
    std::vector<Spline>      curves;
    std::string              columns;
    std::string              what_was_read;
    std::vector<std::string> remarks;

    /** Whether the curves cross beyond repair. */
    bool is_crossed = false;

    /** Whether the curves need not pass through the points. */
    bool is_smoothed = false;

    /** The walls that close the only outline, if its points leave it open. */
    std::optional<internal::WallClosure> closure;

    /** Let the walls close the only polygon, if it ends on them. */
    void
    close_along_walls(const AdditionalData &data, const double digit)
    {
      Polygon     &polygon = polygons[0];
      const double tolerance =
        std::max(3 * data.noise, rounding_error(polygon, digit));
      try
        {
          closure = internal::find_wall_closure(polygon, data.box, tolerance);
        }
      catch (const InputError &error)
        {
          throw InputError(at_line(name, polygon.back().line) + error.what());
        }

      const unsigned int line = polygon.back().line;
      if (!closure && !comes_round(polygon))
        remarks.push_back(
          at_line(name, line) +
          "the last point is joined to the first across a gap of " +
          to_text(polygon.back().point.distance(polygon[0].point)) + ".");
      if (!closure)
        return;

      remarks.push_back(at_line(name, line) +
                        "the outline is closed from here along " +
                        closure->walls + ".");
      for (std::size_t i = 1; i + 1 < closure->path.size(); ++i)
        polygon.push_back({closure->path[i], line});
    }

    /** A sentence, if there are more corners than anyone draws. */
    std::string
    hint_at_noise() const
    {
      constexpr std::size_t most_drawn = 100;
      std::size_t           most       = 0;
      for (const Spline &curve : curves)
        most = std::max(most, curve.get_corners().size());
      return is_smoothed || most <= most_drawn ?
               "" :
               " If its " + counted(most, "corner") +
                 " are noise, set Smoothing to the size of the noise.";
    }

    /** Fit the curves to the polygons. Returns remarks. */
    std::vector<std::string>
    fit(const AdditionalData &data)
    {
      std::vector<Point> held;
      curves.clear();
      for (const Polygon &polygon : polygons)
        try
          {
            curves.push_back(internal::fit_outline(
              points_of(polygon), data.noise, data.corner_angle, held));
            if (closure)
              curves.back() = closure->apply_to(curves.back());
          }
        catch (const InputError &error)
          {
            throw InputError(at_line(name, polygon[0].line) + error.what() +
                             (data.noise > 0 ? " Check the Smoothing." : ""));
          }
      if (held.empty())
        return {};
      return {
        at_nearest_line(held[0]) +
        "the smoothed curve would overshoot between distant points, so it is held to " +
        counted(held.size(), "side") + ", the first of them here."};
    }

    /** Cut off the tails that are no wider than @p digit. */
    bool
    drop_tails(const double digit)
    {
      const std::size_t n_before = remarks.size();
      for (Polygon &polygon : polygons)
        if (const auto tails =
              internal::drop_tails(polygon, rounding_error(polygon, digit));
            !tails.empty())
          remarks.push_back(
            at_line(name, tails[0][0]) +
            "both sides of the outline coincide to the printed digits, so " +
            (tails.size() == 1 ? "this tail of no width is" :
                                 "this and other tails of no width are") +
            " dropped.");
      return remarks.size() > n_before;
    }

    std::string
    at_nearest_line(const Point &place) const
    {
      const PointRow *nearest = polygons[0].data();
      for (const Polygon &polygon : polygons)
        for (const PointRow &row : polygon)
          if (row.point.distance(place) < nearest->point.distance(place))
            nearest = &row;
      return at_line(name, nearest->line);
    }

    void
    tell_of(const internal::Uncrossed &repair,
            const std::string         &subject,
            std::vector<std::string>  &lines) const
    {
      if (repair.n_sides > 0)
        lines.push_back(
          at_nearest_line(repair.place) + subject +
          " would cross where the points do not, so it runs straight along " +
          counted(repair.n_sides, "side") + ", the first of them here.");
    }

    /** Throw if the @p loops that were made from the curves cross. */
    void
    refuse_crossing(const std::vector<Spline> &loops) const
    {
      const auto crossings = internal::find_crossings(loops, 1);
      if (crossings.empty())
        return;
      const auto of_points = internal::crossings_of(polygons);
      if (is_smoothed || of_points.empty())
        throw InputError(
          at_nearest_line(crossings[0].place) +
          "The outline crosses or touches itself or another near this point. "
          "Check the order of the rows, the Smoothing and the Marker spacing.");

      const auto row = [&](const unsigned int k, const unsigned int ahead) {
        const Polygon &polygon = polygons[of_points[0].loops[k]];
        return polygon[(of_points[0].segments[k] + ahead) % polygon.size()]
          .line;
      };
      throw InputError(
        at_line(name, row(0, 0)) + "The side from here to line " +
        std::to_string(row(0, 1)) + " crosses or touches that from line " +
        std::to_string(row(1, 0)) + " to line " + std::to_string(row(1, 1)) +
        ", in " + columns +
        ". The rows must follow the outline in order. Rows and Columns choose what is read." +
        hint_at_noise());
    }
  };



  OutlineFile::OutlineFile(const std::string    &text,
                           const std::string    &name,
                           const AdditionalData &data)
  {
    const auto file   = std::make_shared<Content>();
    content           = file;
    file->name        = name;
    file->is_smoothed = data.noise > 0;

    internal::PointTable table   = internal::read_point_table(text, name, data);
    file->columns                = table.columns;
    const unsigned int last_line = table.rows.back().line;
    const Point        last_point = table.rows.back().point;
    const double       scale =
      std::max(std::abs(data.scale[0]), std::abs(data.scale[1]));
    const double digit = scale * table.last_digit;
    file->polygons     = find_polygons(std::move(table),
                                   name,
                                   data.noise / scale,
                                   data.rows[0] > 0,
                                   file->remarks);

    const Polygon &only    = file->polygons[0];
    const bool     is_open = file->polygons.size() == 1 &&
                         last_point.distance(only[0].point) > rounding_of(only);

    std::size_t  n_points   = 0;
    unsigned int first_line = last_line;
    for (Polygon &polygon : file->polygons)
      for (PointRow &row : polygon)
        {
          row.point  = data.offset + Point(data.scale[0] * row.point[0],
                                          data.scale[1] * row.point[1]);
          first_line = std::min(first_line, row.line);
          ++n_points;
        }
    file->what_was_read = name + ": read lines " + std::to_string(first_line) +
                          " to " + std::to_string(last_line) + ", " +
                          file->columns + ": " +
                          counted(file->polygons.size(), "outline") + ", " +
                          counted(n_points, "point");

    if (is_open)
      file->close_along_walls(data, digit);
    std::vector<std::string> on_fit = file->fit(data);
    if (!internal::find_crossings(file->curves, 1).empty())
      {
        if (file->drop_tails(digit))
          on_fit = file->fit(data);
        if (auto repair = internal::uncross(file->curves))
          {
            file->tell_of(*repair, "a smooth curve", on_fit);
            file->curves = std::move(repair->loops);
          }
        else
          file->is_crossed = true;
      }
    file->remarks.insert(file->remarks.end(), on_fit.begin(), on_fit.end());
  }



  const std::vector<Spline> &
  OutlineFile::get_curves() const
  {
    return content->curves;
  }



  std::vector<Spline>
  OutlineFile::make_loops(const Shapes::Resolution &resolution,
                          std::vector<std::string> &remarks) const
  {
    const auto resample = [&](const std::vector<Spline> &curves) {
      return resample_all(curves, resolution);
    };

    // A crossing that is too small for the markers to follow does no harm.
    std::optional<internal::Uncrossed> result;
    if (!content->is_crossed)
      result = internal::uncross(content->curves, resample);
    if (!result)
      {
        result = internal::Uncrossed{resample(content->curves), 0, {}};
        content->refuse_crossing(result->loops);
      }

    std::size_t n_corners = 0;
    for (const Spline &loop : result->loops)
      n_corners += loop.get_corners().size();
    remarks.push_back(
      content->what_was_read + ", " + counted(n_corners, "corner") + ", area " +
      to_text(Boundary(result->loops).area()) + "." + content->hint_at_noise());
    remarks.insert(remarks.end(),
                   content->remarks.begin(),
                   content->remarks.end());
    content->tell_of(*result, "the curve through the markers", remarks);
    return std::move(result->loops);
  }
} // namespace marscut
