#include <algorithm>
#include <cmath>
#include <utility>

#include "figure.h"
#include "svg.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    /**
     * The outlines of the region where @p samples reach @p level, by marching
     * squares. The raster's rim counts as below, so that every outline closes.
     */
    std::vector<std::vector<Point>>
    contour(const std::vector<double> &samples,
            const std::size_t          n_x,
            const double               level)
    {
      const std::size_t         n_y = samples.size() / n_x;
      std::vector<std::uint8_t> above(samples.size(), 0);
      for (std::size_t j = 1; j + 1 < n_y; ++j)
        for (std::size_t p = j * n_x + 1; p + 1 < (j + 1) * n_x; ++p)
          above[p] = samples[p] >= level;

      // Edge 2p runs right from sample p, and edge 2p + 1 up. Zero is on the
      // rim, so it can stand for none.
      std::vector<std::uint32_t> next(2 * samples.size(), 0);
      std::vector<std::size_t>   starts;
      for (std::size_t p = 0; p + n_x + 1 < samples.size(); ++p)
        {
          const std::array<std::uint8_t, 4> corner{
            {above[p], above[p + 1], above[p + n_x + 1], above[p + n_x]}};
          if ((corner[0] + corner[1] + corner[2] + corner[3]) % 4 == 0)
            continue;
          const std::array<std::size_t, 4> edge{
            {2 * p, 2 * p + 3, 2 * (p + n_x), 2 * p + 1}};
          for (unsigned int leave = 0; leave < 4; ++leave)
            if (corner[leave] > corner[(leave + 1) % 4])
              {
                unsigned int enter = leave + 1;
                while (corner[(enter + 1) % 4] == 0)
                  ++enter;
                next[edge[leave]] = static_cast<std::uint32_t>(edge[enter % 4]);
                starts.push_back(edge[leave]);
              }
        }

      std::vector<std::vector<Point>> polygons;
      for (const std::size_t start : starts)
        {
          std::vector<Point> polygon;
          for (std::size_t e = start; next[e] != 0;
               e             = std::exchange(next[e], 0))
            {
                          const std::size_t p   = e / 2;
                          const std::size_t row = p / n_x;
                          const double      a   = samples[p];
                          const double      b   = samples[p + (e % 2 == 0 ? 1 : n_x)];
                          Point             point(p % n_x, row);
                          point[e % 2] +=
                (a >= level) == (b >= level) ? 0.5 : (level - a) / (b - a);

                          // A point in line with the last two replaces the last.
                          const std::size_t n = polygon.size();
                          if (n >= 2 && point[e % 2] == polygon[n - 1][e % 2] &&
                  point[e % 2] == polygon[n - 2][e % 2])
                polygon.pop_back();
              polygon.push_back(point);
            }
          if (!polygon.empty())
            polygons.push_back(std::move(polygon));
        }
      return polygons;
    }

    /** Equal bands of colour between round values. */
    struct Bands
    {
      explicit Bands(const Picture::Quantity &quantity)
        : axis{quantity.least, quantity.greatest, 0, 1}
      {
        axis.make_distinct();
        // A constant field lies in the middle of a band, not on a level.
        const bool   is_constant = axis.low != quantity.least;
        const double step        = round_step((axis.high - axis.low) / 28);
        if (!is_constant)
          {
            axis.low  = step * std::floor(axis.low / step + 0.01);
            axis.high = step * std::ceil(axis.high / step - 0.01);
          }
        n = is_constant ? 15 : std::lround((axis.high - axis.low) / step);
      }

      double
      level(const long band) const
      {
        return axis.low + (axis.high - axis.low) * band / n;
      }

      std::string
      fill(const long band) const
      {
        return " fill=\"" + palette_color(band / (n - 1.)) + "\"";
      }

      Axis axis;
      long n;
    };

    std::string
    draw_color_bar(const Bands &bands, const double left)
    {
      constexpr double width = 14;
      const Axis      &axis  = bands.axis;
      const auto       from  = [&](const long band) {
        return "<rect" + attribute("x", left) +
               attribute("y", axis.last_pixel) + attribute("width", width) +
               attribute("height",
                         axis.pixel(bands.level(band)) - axis.last_pixel);
      };
      std::string text;
      for (long band = 0; band < bands.n; ++band)
        text += from(band) + bands.fill(band) + "/>\n";
      text += from(0) + R"( fill="none" stroke="currentColor")" +
              " stroke-width=\"0.8\"/>\n";
      for (const auto &[value, label] :
           axis.ticks((axis.first_pixel - axis.last_pixel) / 60))
        text +=
          "<rect" + attribute("x", left + width) +
          attribute("y", axis.pixel(value) - 0.4) +
          " width=\"4\" height=\"0.8\"/>\n" +
          svg_text(left + width + 7, axis.pixel(value) + 4.5, "start", label);
      return text;
    }
  } // namespace

  std::string
  draw_figure(const Picture &picture, const std::string &title)
  {
    const auto [x, y]   = equal_axes(picture.view, 380);
    const double middle = (x.first_pixel + x.last_pixel) / 2;
    const double unit   = (x.last_pixel - x.first_pixel) / (x.high - x.low) *
                        picture.spacing / path_resolution;
    const std::string outline = path_data(picture.outline);
    const std::string italic  = " font-style=\"italic\"";

    double      width  = x.last_pixel + 20;
    double      height = y.first_pixel + 42;
    std::string fill   = "<path fill=\"#ccc\" d=\"" + outline + "\"/>\n";
    std::string color_bar;
    if (!picture.quantities.empty())
      {
        const Picture::Quantity &quantity = picture.quantities[0];
        Bands                    bands(quantity);
        fill = "<rect" + attribute("width", picture.n_x * path_resolution) +
               attribute("height", picture.n_y * path_resolution) +
               bands.fill(0) + "/>\n";
        for (long band = 1; band < bands.n; ++band)
          fill += "<path" + bands.fill(band) + " d=\"" +
                  path_data(
                    contour(quantity.samples, picture.n_x, bands.level(band))) +
                  "\"/>\n";

        bands.axis.last_pixel  = y.last_pixel;
        bands.axis.first_pixel = std::max(y.first_pixel, y.last_pixel + 120);
        color_bar =
          draw_color_bar(bands, width) + svg_text(width,
                                                  y.last_pixel - 12,
                                                  "start",
                                                  escape_xml(quantity.name));
        width += std::max(18 + label_width(bands.axis),
                          7. * std::min<std::size_t>(quantity.name.size(), 40));
        height = std::max(height, bands.axis.first_pixel + 10);
      }

    // Figures that are joined into one file keep their own clipping paths.
    const std::string id =
      "domain-" + std::to_string(std::hash<std::string>()(outline));
    return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" +
           open_svg(width,
                    height,
                    R"(xmlns="http://www.w3.org/2000/svg" color="#1a1a1a")") +
           "<title>" + escape_xml(title) + "</title>\n" +
           R"(<rect width="100%" height="100%" fill="white"/>)" + "\n" +
           "<clipPath id=\"" + id + "\"><path d=\"" + outline +
           "\"/></clipPath>\n<g transform=\"translate(" +
           fixed(x.pixel(picture.origin[0]), 3) + " " +
           fixed(y.pixel(picture.origin[1]), 3) + ") scale(" +
           rounded(unit, 8) + " " + rounded(-unit, 8) +
           ")\">\n<g clip-path=\"url(#" + id + ")\">\n" + fill + "</g>\n" +
           R"(<path fill="none" stroke="currentColor" stroke-linejoin="round")" +
           attribute("stroke-width", 0.9 / unit) + " d=\"" + outline +
           "\"/>\n</g>\n" + draw_axes(x, y, false) + color_bar +
           svg_text(middle, y.first_pixel + 36, "middle", "x", italic) +
           svg_text(
             6, (y.first_pixel + y.last_pixel) / 2 + 4, "start", "y", italic) +
           svg_text(middle,
                    y.last_pixel - 12,
                    "middle",
                    "<tspan" + italic +
                      ">t</tspan> = " + rounded(picture.time, 5)) +
           "</svg>\n";
  }
} // namespace marscut::internal::Output
