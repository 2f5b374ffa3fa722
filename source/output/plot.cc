#include <algorithm>
#include <cmath>
#include <limits>

#include "plot.h"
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

    void
    include(Axis &axis, const double value)
    {
      axis.low  = std::min(axis.low, value);
      axis.high = std::max(axis.high, value);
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

    /** The colour of a line in a file, and its class in the report. */
    std::string
    series_style(const Plot &plot, const std::size_t s)
    {
      constexpr std::array<const char *, Plot::n_colors> colors{
        {"#2c728e", "#dd7a1b", "#3a9d5d", "#a560b8", "#d1495b", "#9c8a2e"}};
      return plot.series[s].is_guide ?
               R"( class="guide")" :
               " class=\"series" + std::to_string(s % colors.size()) +
                 "\" color=\"" + colors[s % colors.size()] + "\"";
    }

    /** Six significant digits, or enough to tell four of the axis's range. */
    int
    readout_digits(const Axis &axis)
    {
      const double size = std::max(std::abs(axis.low), std::abs(axis.high));
      return std::max(
        6, 5 + static_cast<int>(std::log10(size / (axis.high - axis.low))));
    }

    /**
     * A polyline for each unbroken stretch of @p line. If @p with_values, each
     * holds the numbers for the readout.
     */
    std::string
    draw_series(const Plot::Series &line,
                const Axis         &x,
                const Axis         &y,
                const bool          with_values)
    {
      constexpr std::size_t most_dots = 13;
      const int             x_digits  = readout_digits(x);
      const int             y_digits  = readout_digits(y);
      const auto            is_shown  = [&](const std::size_t i) {
        return i < line.x.size() && can_show(x, line.x[i]) &&
               can_show(y, line.y[i]);
      };

      std::string markup;
      std::string points;
      std::string values;
      for (std::size_t i = 0; i < line.x.size(); ++i)
        if (is_shown(i))
          {
            const double a       = x.pixel(line.x[i]);
            const double b       = y.pixel(line.y[i]);
            const bool   is_last = !is_shown(i + 1);
            if (!line.is_guide &&
                (line.x.size() <= most_dots || (is_last && points.empty())))
              markup += "<circle" + attribute("cx", a) + attribute("cy", b) +
                        " r=\"3\"/>";
            points += fixed(a, 1) + "," + fixed(b, 1) + " ";
            if (with_values && !line.is_guide)
              values += rounded(line.x[i], x_digits) + "," +
                        rounded(line.y[i], y_digits) + " ";
            if (is_last)
              {
                markup +=
                  R"(<polyline fill="none" stroke="currentColor" stroke-width="1.8" stroke-linejoin="round" points=")" +
                  points +
                  (values.empty() ? "" : "\" data-values=\"" + values) + "\"/>";
                points.clear();
                values.clear();
              }
          }
      return markup;
    }

    /** The axes and the lines, and which series are @p shown. */
    Drawing
    draw_plot(const Plot               &plot,
              const bool                with_values,
              std::vector<std::size_t> &shown)
    {
      constexpr double huge = std::numeric_limits<double>::max();
      Axis x{huge, -huge, 0, plot.width - 18, plot.logarithmic_x, plot.x_ticks};
      Axis y{huge, -huge, plot.height - 42, 8, plot.logarithmic_y};
      for (const Plot::Series &line : plot.series)
        for (std::size_t i = 0; i < line.x.size(); ++i)
          if (can_show(x, line.x[i]) && can_show(y, line.y[i]))
            {
              include(x, line.x[i]);
              include(y, line.y[i]);
            }
      for (const auto &tick : plot.x_ticks)
        include(x, tick.first);
      if (y.low > y.high)
        return {};
      if (plot.logarithmic_x)
        add_margin(x);
      x.make_distinct();
      add_margin(y);
      x.first_pixel = label_width(y) + 2;

      std::string markup = draw_axes(x, y, true);
      for (std::size_t s = 0; s < plot.series.size(); ++s)
        if (const std::string line =
              draw_series(plot.series[s], x, y, with_values);
            !line.empty())
          {
            shown.push_back(s);
            markup += "<g" + series_style(plot, s) +
                      " fill=\"currentColor\" data-name=\"" +
                      escape_xml(plot.series[s].name) + "\">" + line + "</g>\n";
          }
      markup += svg_text((x.first_pixel + x.last_pixel) / 2,
                         plot.height - 6,
                         "middle",
                         escape_xml(plot.x_label));
      return {markup, plot.width, plot.height};
    }
  } // namespace

  std::string
  Plot::to_html() const
  {
    std::vector<std::size_t> shown;
    const Drawing            drawing = draw_plot(*this, true, shown);
    if (shown.empty())
      return "";
    std::string legend;
    for (const std::size_t s : shown)
      if (!series[s].name.empty())
        legend += "<span><i" + series_style(*this, s) + "></i>" +
                  escape_xml(series[s].name) + "</span>";
    return R"(<figure class="plot" tabindex="0"><figcaption>)" +
           escape_xml(title) + "</figcaption>\n" + inline_svg(drawing, title) +
           "<div class=\"legend\">" + legend +
           "</div><output></output></figure>\n";
  }

  Drawing
  Plot::to_panel() const
  {
    constexpr double         top = 26;
    std::vector<std::size_t> shown;
    const Drawing            drawing = draw_plot(*this, false, shown);
    if (shown.empty())
      return {};
    Drawing panel{svg_text(width / 2, top - 6, "middle", escape_xml(title)) +
                    "<g transform=\"translate(0 " + to_exact_text(top) +
                    ")\">\n" + drawing.markup + "</g>\n",
                  width,
                  height + top + 4};
    double  baseline = top + 4;
    for (const std::size_t s : shown)
      {
        baseline += 18;
        panel.markup +=
          "<rect" + series_style(*this, s) + attribute("x", width - 6) +
          attribute("y", baseline - 5.4) +
          R"( width="18" height="1.8" fill="currentColor"/>)" +
          svg_text(width + 18, baseline, "start", escape_xml(series[s].name));
        panel.width =
          std::max(panel.width, width + 24 + text_width(series[s].name));
      }
    return panel;
  }
} // namespace marscut::internal::Output
