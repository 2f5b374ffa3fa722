#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <cmath>

#include "console.h"
#include "picture.h"
#include "plot.h"
#include "report.h"
#include "report_assets.h"
#include "snapshot_series.h"
#include "statistics_file.h"
#include "svg.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    // These keep the report of the longest run within some megabytes.
    constexpr std::size_t max_frames      = 101;
    constexpr std::size_t max_plot_points = 1000;
    constexpr std::size_t max_plots       = 48;

    const std::array<std::pair<std::string_view, const char *>, 4> known_errors{
      {{"l2", "L2 error"},
       {"h1", "H1 error"},
       {"pressure", "Pressure error"},
       {"geometric", "Geometric error"}}};

    std::string
    section(const std::string &heading, const std::string &html)
    {
      return html.empty() ?
               "" :
               "<section>\n<h2>" + heading + "</h2>\n" + html + "</section>\n";
    }

    std::string
    key_figures(const Summary &summary)
    {
      std::string html;
      const auto  add = [&](const std::string &name, const std::string &value) {
        html += "<div><dt>" + escape_xml(name) + "</dt><dd>" + value +
                "</dd></div>\n";
      };
      add("Time reached", rounded(summary.time, 6));
      add("Steps", std::to_string(summary.steps));
      add("Most unknowns", std::to_string(summary.most_unknowns));
      add("Area", rounded(summary.get_measures().area, 6));
      for (const std::string &key : error_keys(summary))
        add(error_name(key), scientific(summary.errors.at(key), 2));
      for (const auto &[key, value] : summary.checks)
        add(key_name(key), scientific(value, 1));
      if (!summary.seconds.empty())
        add("Wall time", duration_text(total_seconds(summary.seconds)));
      return "<dl class=\"figures\">\n" + html + "</dl>\n";
    }

    /** The axes and the frames, which the report's script brings together. */
    std::string
    movie(const Path &folder)
    {
      const std::vector<Path> files = list_frames(folder);
      const std::size_t       n     = std::min(files.size(), max_frames);
      std::string             frames;
      Box                     view{};
      for (std::size_t i = 0; i < n; ++i)
        {
          const std::string frame =
            read_file(files[n == 1 ? 0 : i * (files.size() - 1) / (n - 1)]);
          const Box box = Picture::view_of_frame(frame);
          if (!(box[0] < box[2] && box[1] < box[3]))
            continue;
          for (const unsigned int d : {0, 1})
            {
              view[d] = frames.empty() ? box[d] : std::min(view[d], box[d]);
              view[d + 2] =
                frames.empty() ? box[d + 2] : std::max(view[d + 2], box[d + 2]);
            }
          frames += (frames.empty() ? "" : ",") + frame;
        }
      if (frames.empty())
        return "";

      const auto [x, y]    = equal_axes(view, 520);
      const double bar_end = std::max(y.first_pixel, y.last_pixel + 160);
      return "<div class=\"movie\">\n" +
             open_svg(
               x.last_pixel + 130,
               bar_end + 28,
               R"(id="picture" role="img" aria-label="The moving domain")") +
             draw_axes(x, y, true) + "</svg>\n" + std::string(report_controls) +
             "</div>\n" +
             R"(<script type="application/json" id="movie">{"view": )" +
             json_list(view, json_number) + ", \"pixels\": " +
             json_list(
               Box{{x.first_pixel, y.first_pixel, x.last_pixel, y.last_pixel}},
               json_number) +
             ", \"barEnd\": " + json_number(bar_end) +
             ", \"resolution\": " + json_number(path_resolution) +
             ", \"palette\": " + json_list(palette, json_number) +
             ", \"frames\": [\n" + frames + "]}</script>\n<script>\n" +
             std::string(report_script) + "</script>\n";
    }

    /** Errors, area and energy over time, and the other columns folded away. */
    std::string
    histories(const Path &folder)
    {
      const auto columns = StatisticsFile(folder).read(max_plot_points);
      const auto time =
        std::find_if(columns.begin(), columns.end(), [](const auto &column) {
          return column.first == "Time";
        });
      if (time == columns.end())
        return "";

      Plot        errors{"Errors", "Time", {}, false, true};
      std::string main_plots;
      std::string other_plots;
      std::size_t n_others = 0;
      for (const auto &[name, values] : columns)
        {
          const Plot plot{name, "Time", {{name, time->second, values}}};
          if (name.size() > 6 && name.rfind(" error") == name.size() - 6)
            errors.series.push_back(plot.series[0]);
          else if (name == "Area" || name == "Energy" ||
                   name == "Surface energy")
            main_plots += plot.to_html();
          else if (name != "Time" && name != "Time step number" &&
                   n_others++ < max_plots)
            other_plots += plot.to_html();
        }
      if (errors.series.size() == 1)
        errors.title = errors.series[0].name;
      return "<div class=\"plots\">\n" + main_plots + errors.to_html() +
             "</div>\n" +
             (other_plots.empty() ?
                "" :
                "<details><summary>The other statistics</summary>\n"
                "<div class=\"plots\">\n" +
                  other_plots + "</div></details>\n");
    }

    std::string
    timings(const Summary &summary)
    {
      if (summary.seconds.empty())
        return "";
      const double total = total_seconds(summary.seconds);
      std::string  rows;
      for (const auto &[name, seconds] : sorted_phases(summary.seconds))
        {
          const std::string share =
            fixed(total > 0 ? 100 * seconds / total : 0, 1) + "%";
          rows += "<tr><th>" + escape_xml(name) + "</th><td>" +
                  fixed(seconds, 3) + "</td><td>" + share +
                  R"(</td><td class="bar"><div style="width:)" + share +
                  "\"></div></td></tr>\n";
        }
      return "<table><thead><tr><th>Phase</th><td>Seconds</td><td>Share</td>"
             "<td></td></tr></thead>\n<tbody>\n" +
             rows + "</tbody><tfoot><tr><th>total</th><td>" + fixed(total, 3) +
             "</td><td></td><td></td></tr></tfoot></table>\n";
    }
  } // namespace

  std::string
  key_name(const std::string &key)
  {
    const std::string words = boost::replace_all_copy(key, "_", " ");
    return boost::to_upper_copy(words.substr(0, 1), std::locale::classic()) +
           words.substr(words.empty() ? 0 : 1);
  }

  std::string
  error_name(const std::string &key)
  {
    for (const auto &[known, name] : known_errors)
      if (key == known)
        return name;
    return key_name(key) + " error";
  }

  std::vector<std::string>
  error_keys(const Summary &summary)
  {
    std::vector<std::string> keys;
    for (const auto &known : known_errors)
      if (summary.errors.count(std::string(known.first)) > 0)
        keys.emplace_back(known.first);
    for (const auto &error : summary.errors)
      if (std::count(keys.begin(), keys.end(), error.first) == 0)
        keys.push_back(error.first);
    return keys;
  }

  void
  write_report(const Results::AdditionalData  &data,
               const Summary                  &summary,
               const Path                     &run_folder,
               const std::vector<std::string> &warnings,
               const std::string              &study)
  {
    const std::string title =
      escape_xml(data.title.empty() ? "marscut" : data.title);
    const std::string status = summary.finished ? "finished" : "stopped";
    const std::string of_run = study.empty() ? "" : " of the last run";
    std::string       notes;
    if (!summary.message.empty())
      notes =
        "<p class=\"note stopped\">" + escape_xml(summary.message) + "</p>\n";
    for (const std::string &warning : warnings)
      notes += "<p class=\"note warning\">" + escape_xml(warning) + "</p>\n";

    replace_file(Path(data.directory) / "report.html",
                 R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>)" + title + "</title>\n<style>\n" +
                   std::string(report_style) +
                   "</style>\n</head>\n<body>\n<header><h1>" + title +
                   "</h1><span class=\"status " + status + "\">" + status +
                   "</span></header>\n" + notes + key_figures(summary) +
                   section("Convergence", study) +
                   section("Domain and solution" + of_run, movie(run_folder)) +
                   section("History" + of_run, histories(run_folder)) +
                   section("Timings" + of_run, timings(summary)) +
                   section("Parameters",
                           "<pre>\n" + escape_xml(data.parameters_as_used) +
                             "</pre>\n") +
                   "<footer>Written by marscut " MARSCUT_VERSION
                   "</footer>\n</body>\n</html>\n");
  }
} // namespace marscut::internal::Output
