#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <cmath>

#include "console.h"
#include "folder.h"
#include "histories.h"
#include "report.h"
#include "report_assets.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    /** Of the plots of line cuts; the folder of pictures has them all. */
    constexpr std::size_t max_line_plots = 24;

    const std::array<std::pair<std::string_view, const char *>, 3> known_errors{
      {{"l2", "L2 error"},
       {"h1", "Summed H1 error"},

       {"geometric", "Geometric error"}}};

    std::string
    section(const std::string &heading, const std::string &html)
    {
      return html.empty() ?
               "" :
               "<section>\n<h2>" + heading + "</h2>\n" + html + "</section>\n";
    }

    /**
     * @p text as HTML, with the absolute paths of the run's files cut down to
     * their last parts. Reports are passed on, and such a path holds the user's
     * name.
     */
    std::string
    without_paths(std::string text, const Results::AdditionalData &data)
    {
      std::vector<std::string> paths = data.named_files;
      paths.push_back(data.input_file);
      paths.push_back(
        boost::trim_right_copy_if(data.name_in_study.empty() ?
                                    data.directory :
                                    Path(data.directory).parent_path().string(),
                                  [](const char c) { return c == '/'; }));

      // A folder sorts before the files in it, which must be replaced first.
      std::sort(paths.rbegin(), paths.rend());
      for (const std::string &path : paths)
        if (Path(path).is_absolute())
          {
            const std::string name = Path(path).filename();
            boost::replace_all(text, path, name);
            // This is how a parameter file spells it.
            boost::replace_all(text,
                               boost::replace_all_copy(path, "#", "\\#"),
                               boost::replace_all_copy(name, "#", "\\#"));
          }
      return escape_xml(text);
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
      add("Steps solved", std::to_string(summary.steps));
      add("Most unknowns", std::to_string(summary.most_unknowns));
      add("Area", rounded(summary.boundary.area(), 6));
      for (const std::string &key : error_keys(summary))
        add(error_name(key), scientific(summary.errors.at(key), 2));
      for (const auto &[key, value] : summary.estimated_errors)
        add("Estimated error in " + key, scientific(value, 1));
      for (const auto &[key, value] : summary.checks)
        add(key_name(key), scientific(value, 1));
      if (!summary.seconds.empty())
        add("Wall time", duration_text(total_seconds(summary.seconds)));
      return "<dl class=\"figures\">\n" + html + "</dl>\n";
    }

    /** The frames and the controls, which the report's script brings to life.
     */
    std::string
    player(const Movie &movie, const bool finished)
    {
      Json json = movie.to_json();
      if (json.is_null())
        return "";
      // Where a run stopped, the last frame shows why.
      const std::size_t n = json["frames"].size();
      json["firstShown"]  = finished ? n / 4 : n - 1;
      return std::string(report_player) +
             R"(<script type="application/json" id="movie">)" +
             boost::replace_all_copy(json_text(json), "<", "\\u003c") +
             "</script>\n<script>\n" + std::string(report_movie_script) +
             "</script>\n";
    }

    std::string
    outlines(const Movie &movie)
    {
      const Drawing drawing = movie.outlines();
      return drawing.markup.empty() ?
               "" :
               "<div id=\"outlines\">" +
                 inline_svg(drawing, "The outlines over time") + "</div>\n";
    }

    std::string
    line_cuts(const Movie &movie)
    {
      std::string html;
      std::size_t n = 0;
      for (const std::vector<Plot> &plots : movie.line_plots())
        for (const Plot &plot : plots)
          if (n++ < max_line_plots)
            html += plot.to_html();
      return html.empty() ?
               "" :
               R"(<div class="plots" id="lines">)" + html + "</div>\n" +
                 (n > max_line_plots ?
                    "<p class=\"aside\">The folder <code>pictures</code> has the other lines.</p>\n" :
                    "");
    }

    std::string
    timings(const Summary &summary)
    {
      if (summary.seconds.empty())
        return "";
      std::string rows;
      for (const Phase &phase : sorted_phases(summary.seconds))
        {
          const std::string share = fixed(phase.percent, 1) + "%";
          rows += "<tr><th>" + escape_xml(phase.name) + "</th><td>" +
                  fixed(phase.seconds, 3) + "</td><td>" + share +
                  R"(</td><td class="bar"><div style="width:)" + share +
                  "\"></div></td></tr>\n";
        }
      return R"(<table id="timings"><thead><tr><th>Phase</th><td>Seconds</td><td>Share</td>)"
             "<td></td></tr></thead>\n<tbody>\n" +
             rows + "</tbody><tfoot><tr><th>Wall time</th><td>" +
             fixed(total_seconds(summary.seconds), 3) +
             "</td><td></td><td></td></tr></tfoot></table>\n"
             "<p class=\"aside\">Phases on several threads add up to more than the wall time. "
             "A resumed run counts from where it resumed.</p>\n";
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
  write_report(const Results::AdditionalData &data,
               const Summary                 &summary,
               const Path                    &run_folder,
               const Movie                   &movie,

               const std::string &study)
  {
    const std::string title =
      escape_xml((data.title.empty() ? "marscut" : data.title) +
                 (data.name_in_study.empty() ? "" : ": " + data.name_in_study));
    const std::string way_back =
      data.name_in_study.empty() ?
        "" :
        R"(<a href="../report.html">Back to the study</a>)";
    const std::string status = summary.finished ? "finished" : "stopped";
    const std::string of_run = study.empty() ? "" : " of the last run";
    std::string       notes;
    if (!summary.message.empty())
      notes = "<p class=\"note stopped\">" +
              without_paths(summary.message, data) + "</p>\n";
    for (const std::string &warning : summary.warnings)
      notes +=
        "<p class=\"note warning\">" + without_paths(warning, data) + "</p>\n";
    for (const std::string &event : summary.events)
      notes += "<p class=\"note event\">" + escape_xml(event) + "</p>\n";

    replace_file(
      Path(data.directory) / report_name,
      R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>)" +
        title + "</title>\n<style>\n" + std::string(report_style) +
        "</style>\n</head>\n<body>\n<header><h1>" + title +
        "</h1><span class=\"status " + status + "\">" + status + "</span>" +
        way_back + "</header>\n" + notes + section("Convergence", study) +
        (study.empty() ?
           "" :
           "<h2>The last run, " + escape_xml(run_folder.filename().string()) +
             "</h2>\n") +
        key_figures(summary) +
        section("Domain and solution" + of_run,
                player(movie, summary.finished)) +
        section("History" + of_run,
                histories(run_folder, data.column_labels, summary)) +
        section("Line cuts" + of_run, line_cuts(movie)) +
        section("Outlines" + of_run, outlines(movie)) +
        section("Timings" + of_run, timings(summary)) +
        section(study.empty() ? "Parameters" : "Parameters of the study",
                "<pre>\n" + without_paths(data.parameters_as_used, data) +
                  "</pre>\n") +
        "<footer>Written by marscut " MARSCUT_VERSION "</footer>\n<script>\n" +
        std::string(report_readout_script) + "</script>\n</body>\n</html>\n");
  }
} // namespace marscut::internal::Output
