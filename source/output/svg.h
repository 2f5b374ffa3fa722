#ifndef marscut_output_svg_h
#define marscut_output_svg_h

#include <marscut/geometry/cubic.h>

#include <array>
#include <string>
#include <vector>

// What pictures and plots share. Lines and text take the current colour.
namespace marscut::internal::Output
{
  /** The colour map "viridis" at equal distances, as 0xRRGGBB. */
  inline constexpr std::array<unsigned int, 9> palette{{0x440154,
                                                        0x472d7b,
                                                        0x3b528b,
                                                        0x2c728e,
                                                        0x21918c,
                                                        0x28ae80,
                                                        0x5ec962,
                                                        0xaddc30,
                                                        0xfde725}};

  /** The colour at @p fraction of the palette, as "#rrggbb". */
  std::string
  palette_color(const double fraction);

  /** Maps an interval of values to one of pixels. */
  struct Axis
  {
    /** Widen the interval if rounding errors would fill it. */
    void
    make_distinct();

    double
    pixel(const double value) const;

    /** About @p n round values in the interval, with their labels as SVG. */
    std::vector<std::pair<double, std::string>>
    ticks(const double n) const;

    double low;
    double high;
    double first_pixel;
    double last_pixel;
    bool   logarithmic = false;
  };

  /** The least of 1, 2, 5 times a power of ten that is at least @p step. */
  double
  round_step(const double step);

  /** The room that the labels of @p axis take beside it. */
  double
  label_width(const Axis &axis);

  /** Axes of equal scale that show @p view, at most @p size pixels across. */
  std::array<Axis, 2>
  equal_axes(const std::array<double, 4> &view, const double size);

  /** ` name="value"`, for a length in pixels. */
  std::string
  attribute(const std::string &name, const double value);

  /** The start tag of a drawing, with further @p attributes. */
  std::string
  open_svg(const double       width,
           const double       height,
           const std::string &attributes);

  /** A line of text, whose @p markup is already escaped. */
  std::string
  svg_text(const double       x,
           const double       y,
           const std::string &anchor,
           const std::string &markup,
           const std::string &attributes = "");

  /** A frame with labelled ticks, and grid lines if @p with_grid. */
  std::string
  draw_axes(const Axis &x, const Axis &y, const bool with_grid);

  /** Paths are in integers, with this many units to a unit of their points. */
  inline constexpr double path_resolution = 50;

  /** Closed @p polygons as the `d` attribute of a path. */
  std::string
  path_data(const std::vector<std::vector<Point>> &polygons);
} // namespace marscut::internal::Output

#endif
