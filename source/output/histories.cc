#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>

#include "histories.h"
#include "plot.h"
#include "report.h"
#include "statistics_file.h"

namespace marscut::internal::Output
{
  namespace
  {
    // These keep the report of the longest run within some megabytes.
    constexpr std::size_t max_plot_points = 1000;
    constexpr std::size_t max_lines       = 100;

    /** Plots in the order of their first lines, and a limited number of those.
     */
    class PlotGroup
    {
    public:
      void
      add(const std::string &title,
          Plot::Series       line,
          const bool         logarithmic = false)
      {
        if (++n_lines > max_lines)
          return;
        // A plot that has run out of colours is continued in another.
        const auto open =
          std::find_if(plots.rbegin(), plots.rend(), [&](const Plot &plot) {
            return plot.title == title && plot.series.size() < Plot::n_colors;
          });
        if (open != plots.rend())
          open->series.push_back(std::move(line));
        else
          plots.push_back(
            {title, "Time", {std::move(line)}, false, logarithmic});
      }

      bool
      empty() const
      {
        return plots.empty();
      }

      std::string
      to_html() const
      {
        std::string html;
        for (const Plot &plot : plots)
          html += plot.to_html();
        return "<div class=\"plots\">\n" + html + "</div>\n" +
               (n_lines > max_lines ?
                  "<p class=\"aside\">The file <code>statistics</code> has " +
                    std::to_string(n_lines - max_lines) +
                    " more columns.</p>\n" :
                  "");
      }

    private:
      std::vector<Plot> plots;
      std::size_t       n_lines = 0;
    };
  } // namespace

  std::string
  histories(const Path                                        &folder,
            const std::map<std::string, Results::ColumnLabel> &labels,
            const Summary                                     &summary)
  {
    const auto columns = StatisticsFile(folder).read(max_plot_points);
    const auto time =
      std::find_if(columns.begin(), columns.end(), [](const auto &column) {
        return column.first == "Time";
      });
    if (time == columns.end())
      return "";

    const auto is_error = [&](const std::string &name) {
      return std::any_of(
        summary.errors.begin(), summary.errors.end(), [&](const auto &error) {
          return boost::iequals(key_name(name),
                                key_name(error.first + "_error"),
                                std::locale::classic());
        });
    };
    PlotGroup prominent;
    PlotGroup others;
    // The first column only counts the rows.
    for (auto column = columns.begin() + 1; column != columns.end(); ++column)
      {
        const auto &[name, values] = *column;
        if (column == time)
          continue;
        if (const auto label = labels.find(name); label != labels.end())
          (label->second.is_prominent ? prominent : others)
            .add(label->second.plot,
                 {label->second.line, time->second, values});
        else if (is_error(name))
          prominent.add("Errors at each step",
                        {name, time->second, values},
                        true);
        else
          others.add(name, {"", time->second, values});
      }
    if (prominent.empty() || others.empty())
      return (others.empty() ? prominent : others).to_html();
    return prominent.to_html() +
           "<details><summary>The other statistics</summary>\n" +
           others.to_html() + "</details>\n";
  }
} // namespace marscut::internal::Output
