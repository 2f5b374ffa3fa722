#include <marscut/output/convergence_table.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <locale>

#include "console.h"
#include "folder.h"
#include "plot.h"
#include "report.h"
#include "text.h"

namespace marscut
{
  using namespace internal::Output;

  namespace
  {
    constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

    /** Something that should fall with each refinement. */
    struct StudyColumn
    {
      std::string         key;
      std::string         name;
      std::string         latex;
      std::vector<double> values;
    };

    using Cells = std::vector<std::vector<std::string>>;

    std::string
    latex_symbol(const std::string &key)
    {
      const std::map<std::string, std::string> symbols{{"l2", "$e_0$"},
                                                       {"h1", "$e_1$"},

                                                       {"geometric",
                                                        "$e_\\Omega$"}};
      if (const auto symbol = symbols.find(key); symbol != symbols.end())
        return symbol->second;
      std::string text = error_name(key);
      for (char &c : text)
        if (!std::isalnum(c, std::locale::classic()))
          c = ' ';
      return text;
    }

    /** Runs that stopped ended at other times, so they are not compared. */
    std::vector<StudyColumn>
    study_columns(const std::vector<StudyRun> &runs)
    {
      std::vector<StudyColumn> columns;
      const auto               finished =
        std::find_if(runs.begin(), runs.end(), [](const StudyRun &run) {
          return run.summary.finished;
        });
      for (const std::string &key :
           error_keys((finished != runs.end() ? *finished : runs[0]).summary))
        {
          columns.push_back({key, error_name(key), latex_symbol(key), {}});
          for (const StudyRun &run : runs)
            columns.back().values.push_back(
              run.summary.finished && run.summary.errors.count(key) > 0 ?
                run.summary.errors.at(key) :
                no_value);
        }
      if (!columns.empty())
        return columns;

      columns = {
        {"area_change", "Area change", "$\\Delta|\\Omega|$", {}},
        {"energy_change", "Energy change", "$\\Delta E$", {}},
        {"integral_change", "Integral change", "$\\Delta\\int u$", {}}};
      for (StudyColumn &column : columns)
        column.values.assign(runs.size(), no_value);
      for (std::size_t r = 1; r < runs.size(); ++r)
        {
          const Summary &a = runs[r - 1].summary;
          const Summary &b = runs[r].summary;
          if (!a.finished || !b.finished)
            continue;
          columns[0].values[r] =
            std::abs(a.boundary.area() - b.boundary.area());
          columns[1].values[r] = std::abs(a.energy - b.energy);
          double distance      = 0;
          for (std::size_t c = 0;
               c < std::min(a.integral.size(), b.integral.size());
               ++c)
            distance = std::hypot(distance, a.integral[c] - b.integral[c]);
          columns[2].values[r] = distance;
        }
      return columns;
    }

    /** "1/32" where that is exact, else four digits. */
    std::string
    size_text(const double size)
    {
      const double inverse = std::round(1 / size);
      return inverse > 1 && inverse < 1e7 &&
                 std::abs(inverse * size - 1) < 1e-12 ?
               "1/" + fixed(inverse, 0) :
               rounded(size, 4);
    }

    /** The table of a study, in its several forms. */
    class StudyTable
    {
    public:
      explicit StudyTable(const std::vector<StudyRun> &runs)
        : runs(runs)
        , columns(study_columns(runs))
        , by_accuracy(runs[0].accuracy > 0)
        , in_space(runs.size() == 1 || runs[0].cell_size != runs[1].cell_size)
      {
        for (const StudyRun &run : runs)
          sizes.push_back(by_accuracy ? run.accuracy :
                          in_space    ? run.cell_size :
                                        run.time_step);
      }

      std::string
      to_screen() const
      {
        Cells rows = cells();
        rows.insert(rows.begin(),
                    heading("h", "Time step", &StudyColumn::name));
        std::vector<std::size_t> widths(rows[0].size());
        for (const auto &row : rows)
          for (std::size_t c = 0; c < row.size(); ++c)
            widths[c] = std::max(widths[c], row[c].size());
        std::string text;
        for (const auto &row : rows)
          {
            for (std::size_t c = 0; c < row.size(); ++c)
              text += align_right(row[c], widths[c] + 2);
            text += "\n";
          }
        return text;
      }

      std::string
      to_csv() const
      {
        const auto field = [](const double value) {
          return "," + (std::isfinite(value) ? to_exact_text(value) : "");
        };
        std::string text(study_csv_start);
        for (const StudyColumn &column : columns)
          text += "," + escape_csv(column.key) + "," +
                  escape_csv(column.key + "_order");
        text += by_accuracy ? ",accuracy,finished" : ",finished";
        for (std::size_t r = 0; r < runs.size(); ++r)
          {
            const Summary &summary = runs[r].summary;
            text += "\n" + to_exact_text(runs[r].cell_size) +
                    field(runs[r].time_step) + "," +
                    std::to_string(summary.steps) + "," +
                    std::to_string(summary.most_unknowns) +
                    field(total_seconds(summary.seconds));
            for (const StudyColumn &column : columns)
              text += field(column.values[r]) + field(order(column, r));
            text += by_accuracy ? field(runs[r].accuracy) : "";
            text += summary.finished ? ",1" : ",0";
          }
        return text + "\n";
      }

      std::string
      to_latex() const
      {
        const auto line = [](const std::vector<std::string> &row) {
          std::string text;
          for (const std::string &cell : row)
            text += (text.empty() ? "  " : " & ") + (cell == "-" ? "--" : cell);
          return text + " \\\\\n";
        };
        std::string text =
          "\\begin{tabular}{" + std::string(2 + 2 * columns.size(), 'c') +
          "}\n  \\hline\n" +
          line(heading("$h$", "$\\tau$", &StudyColumn::latex)) + "  \\hline\n";
        for (const auto &row : cells())
          text += line(row);
        return text + "  \\hline\n\\end{tabular}\n";
      }

      std::string
      to_html(const std::vector<std::string> &subfolders) const
      {
        const auto line = [](const std::string              &first,
                             const std::vector<std::string> &row) {
          std::string html = "<tr><th>" + first + "</th>";
          for (const std::string &cell : row)
            html += "<td>" + escape_xml(cell) + "</td>";
          return html + "</tr>\n";
        };
        std::string html =
          "<table><thead>" +
          line("Run", heading("h", "Time step", &StudyColumn::name)) +
          "</thead><tbody>\n";
        const Cells rows = cells();
        for (std::size_t r = 0; r < runs.size(); ++r)
          html +=
            line("<a href=\"./" + escape_xml(subfolders[r]) +
                   "/report.html\">" + escape_xml(subfolders[r]) + "</a>" +
                   (runs[r].summary.finished ?
                      "" :
                      " <span class=\"status stopped\">stopped</span>"),
                 rows[r]);
        return html + "</tbody></table>\n" + plot().to_html();
      }

    private:
      double
      order(const StudyColumn &column, const std::size_t r) const
      {
        return r == 0 ? no_value :
                        std::log(column.values[r - 1] / column.values[r]) /
                          std::log(sizes[r - 1] / sizes[r]);
      }

      std::vector<std::string>
      heading(const std::string &h,
              const std::string &step,
              std::string StudyColumn::*label) const
      {
        std::vector<std::string> row{by_accuracy ? "Accuracy" : h, step};
        for (const StudyColumn &column : columns)
          row.insert(row.end(), {column.*label, "Order"});
        return row;
      }

      Cells
      cells() const
      {
        Cells rows;
        for (std::size_t r = 0; r < runs.size(); ++r)
          {
            rows.push_back({by_accuracy ? scientific(runs[r].accuracy, 0) :
                                          size_text(runs[r].cell_size),
                            size_text(runs[r].time_step)});
            for (const StudyColumn &column : columns)
              {
                const double value = column.values[r];
                const double rate  = order(column, r);
                rows[r].push_back(std::isfinite(value) ? scientific(value, 2) :
                                  runs[r].summary.finished ? "-" :
                                                             "stopped");
                rows[r].push_back(std::isfinite(rate) ? fixed(rate, 2) : "-");
              }
          }
        return rows;
      }

      Plot
      plot() const
      {
        Plot result{"Convergence",
                    by_accuracy ? "Accuracy" :
                    in_space    ? "Cell size h" :
                                  "Time step",
                    {},
                    true,
                    true,
                    360,
                    290};
        for (const double size : sizes)
          result.x_ticks.emplace_back(size,
                                      by_accuracy ? scientific(size, 0) :
                                                    size_text(size));
        for (const StudyColumn &column : columns)
          result.series.push_back({column.name, sizes, column.values});

        // A line of the nearest whole order, below the first column's.
        const double slope = std::round(order(columns[0], runs.size() - 1));
        if (slope >= 1 && slope <= 12)
          {
            const double last = columns[0].values.back() / 3;
            result.series.push_back(
              {"Order " + to_exact_text(slope),
               {sizes[0], sizes.back()},
               {last * std::pow(sizes[0] / sizes.back(), slope), last},
               true});
          }
        return result;
      }

      const std::vector<StudyRun> &runs;
      std::vector<StudyColumn>     columns;

      bool by_accuracy;

      /** Whether the cell size changes, and not the time step alone. */
      bool                in_space;
      std::vector<double> sizes;
    };
  } // namespace

  void
  write_study(const std::vector<StudyRun>   &runs,
              const Results::AdditionalData &additional_data,
              const Communicator            &communicator)
  {
    communicator.on_first_rank([&] {
      if (runs.empty())
        return;
      const Results::AdditionalData data   = with_folder(additional_data);
      const Path                    folder = data.directory;
      std::vector<std::string>      subfolders;
      Summary                       shown = runs.back().summary;
      shown.warnings.clear();
      for (const StudyRun &run : runs)
        {
          const std::string &name = subfolders.emplace_back(
            (Path(run.folder) / "").parent_path().filename());
          for (const std::string &warning : run.summary.warnings)
            shown.warnings.push_back(name + ": " + warning);
          if (!run.summary.finished && &run != &runs.back())
            shown.warnings.push_back(name + ": " + run.summary.message);
        }

      create_folder(folder);
      Console console(folder, data.quiet, false);
      write_parameters(data, console);
      const StudyTable table(runs);
      console.say("\nConvergence study\n" + table.to_screen());
      replace_file(folder / summary_name, runs.back().summary.to_json());
      replace_file(folder / study_csv_name, table.to_csv());
      replace_file(folder / study_tex_name, table.to_latex());
      const Path last = folder / subfolders.back();
      write_report(data, shown, last, Movie(last), table.to_html(subfolders));
      console.throw_if_failed();
    });
  }
} // namespace marscut
