#include <cmath>
#include <limits>

#include "plot.h"
#include "svg.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    bool
    can_show(const Axis &axis, const double value)
    {
      return std::abs(value) < 1e290 && (!axis.logarithmic || value > 1e-270);
    }

    /** Keep the lines clear of the frame. */
    void
    add_margin(Axis &axis)
    {
      axis.make_distinct();
      if (axis.logarithmic)
        {
          const double factor =
            std::pow(axis.high, 0.06) / std::pow(axis.low, 0.06);
          axis.low /= std::min(factor, 10.);
          axis.high *= std::min(factor, 10.);
        }
      else
        {
          const double margin = 0.06 * (axis.high - axis.low);
          axis.low -= margin;
          axis.high += margin;
        }
    }
  } // namespace

  std::string
  Plot::to_html() const
  {
    constexpr double huge = std::numeric_limits<double>::max();
    Axis             x{huge, -huge, 0, width - 18, logarithmic_x};
    Axis             y{huge, -huge, height - 42, 8, logarithmic_y};
    const auto for_each_point = [&](const Series &line, const auto &action) {
      for (std::size_t i = 0; i < line.x.size(); ++i)
        if (can_show(x, line.x[i]) && can_show(y, line.y[i]))
          action(line.x[i], line.y[i]);
    };
    for (const Series &line : series)
      for_each_point(line, [&](const double a, const double b) {
        x.low  = std::min(x.low, a);
        x.high = std::max(x.high, a);
        y.low  = std::min(y.low, b);
        y.high = std::max(y.high, b);
      });
    if (x.low > x.high)
      return "";
    if (logarithmic_x)
      add_margin(x);
    x.make_distinct();
    add_margin(y);
    x.first_pixel = label_width(y) + 2;

    std::string lines;
    std::string legend;
    for (std::size_t s = 0; s < series.size(); ++s)
      {
        const Series     &line = series[s];
        const std::string style =
          line.is_guide ? "guide" : "series" + std::to_string(s % 6);
        std::string points;
        std::string dots;
        for_each_point(line, [&](const double a, const double b) {
          points += fixed(x.pixel(a), 1) + "," + fixed(y.pixel(b), 1) + " ";
          if (line.x.size() <= 12 && !line.is_guide)
            dots += "<circle" + attribute("cx", x.pixel(a)) +
                    attribute("cy", y.pixel(b)) + " r=\"3\"/>";
        });
        if (points.empty())
          continue;
        lines += "<g class=\"" + style + "\"><polyline points=\"" + points +
                 "\"/>" + dots + "</g>\n";
        if (series.size() > 1)
          legend += "<span><i class=\"" + style + "\"></i>" +
                    escape_xml(line.name) + "</span>";
      }

    return "<figure class=\"plot\"><figcaption>" + escape_xml(title) +
           "</figcaption>\n" +
           open_svg(width,
                    height,
                    R"(role="img" aria-label=")" + escape_xml(title) + "\"") +
           draw_axes(x, y, true) + lines +
           svg_text((x.first_pixel + x.last_pixel) / 2,
                    height - 6,
                    "middle",
                    escape_xml(x_label)) +
           "</svg>\n<div class=\"legend\">" + legend + "</div></figure>\n";
  }
} // namespace marscut::internal::Output
