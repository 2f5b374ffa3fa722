#ifndef marscut_output_plot_h
#define marscut_output_plot_h

#include <string>
#include <vector>

namespace marscut::internal::Output
{
  /** A plot of lines for the report. */
  struct Plot
  {
    /** One line. Points that the axes cannot show are left out. */
    struct Series
    {
      std::string         name;
      std::vector<double> x;
      std::vector<double> y;

      /** Whether this is a dashed line to compare with. */
      bool is_guide = false;
    };

    /** An HTML figure with a legend; empty if there is nothing to show. */
    std::string
    to_html() const;

    std::string         title;
    std::string         x_label;
    std::vector<Series> series;
    bool                logarithmic_x = false;
    bool                logarithmic_y = false;
    double              width         = 360;
    double              height        = 230;
  };
} // namespace marscut::internal::Output

#endif
