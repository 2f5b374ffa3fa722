#include <algorithm>

#include "figure.h"
#include "movie.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    /** This keeps the report of the longest run within some megabytes. */
    constexpr std::size_t max_frames = 101;

    /** A domain this many times smaller than its path would be lost in it. */
    constexpr double largest_path_ratio = 8;

    constexpr std::string_view outlines_name = "outlines.svg";
    const char *const          line_prefix   = "line";

    std::string
    point_text(const double x, const double y)
    {
      return "(" + rounded(x, 6) + ", " + rounded(y, 6) + ")";
    }
  } // namespace

  Movie::Movie(Path run_folder)
    : folder(std::move(run_folder))
  {
    std::vector<NumberedFile> files;
    for (NumberedFile &file :
         list_numbered_files(folder / frame_folder, "frame"))
      if (file.extension == "json")
        files.push_back(std::move(file));

    const std::vector<std::size_t> chosen = spread(files.size(), max_frames);
    for (std::size_t i = 0; i < files.size(); ++i)
      if (auto picture = Picture::from_frame(read_file(files[i].path)))
        {
          const Rectangle box = picture->extent();
          view                = frames.empty() ? box :
                                                 Rectangle{{std::min(view[0], box[0]),
                                                            std::min(view[1], box[1]),
                                                            std::max(view[2], box[2]),
                                                            std::max(view[3], box[3])}};
          frames.emplace_back(files[i], box);
          if (std::binary_search(chosen.begin(), chosen.end(), i))
            pictures.push_back(std::move(*picture));
        }
  }

  Json
  Movie::to_json() const
  {
    if (pictures.empty())
      return {};
    Json json = {{"view", view},
                 {"resolution", path_resolution},
                 {"noiseLevel", noise_level},
                 {"palette", palette}};
    for (const Picture &picture : pictures)
      json["frames"].push_back(picture.to_movie_frame(view));
    return json;
  }

  Drawing
  Movie::outlines() const
  {
    return pictures.size() > 1 ? draw_outlines(pictures, view) : Drawing();
  }

  std::vector<std::vector<Plot>>
  Movie::line_plots() const
  {
    std::vector<std::vector<Plot>> plots;
    if (pictures.empty())
      return plots;
    for (const Picture::Cut &last : pictures.back().cuts)
      {
        // The lines may have been others before the run was resumed.
        std::vector<std::pair<double, const Picture::Cut *>> cuts;
        for (const Picture &picture : pictures)
          for (const Picture::Cut &cut : picture.cuts)
            if (cut.ends == last.ends &&
                cut.values.size() == last.values.size())
              {
                cuts.emplace_back(picture.time, &cut);
                break;
              }

        std::vector<Plot> &of_line = plots.emplace_back();
        for (std::size_t c = 0; c < last.values.size(); ++c)
          {
            Plot &plot = of_line.emplace_back();
            plot.title = last.values[c].first + " along line " +
                         std::to_string(plots.size());
            plot.x_label = "Distance from " +
                           point_text(last.ends[0], last.ends[1]) + " to " +
                           point_text(last.ends[2], last.ends[3]);
            // Five times divide 4, 8 or 100 intervals evenly.
            for (const std::size_t i : spread(cuts.size(), 5))
              plot.series.push_back({"t = " + rounded(cuts[i].first, 5),
                                     cuts[i].second->distances,
                                     cuts[i].second->values[c].second});
          }
      }
    return plots;
  }

  void
  Movie::write_figures(const std::string &title) const
  {
    const auto write = [&](const std::string &name, const std::string &text) {
      replace_file(folder / picture_folder / name, text);
    };
    if (const Drawing drawing = outlines(); !drawing.markup.empty())
      write(std::string(outlines_name), svg_file(title, {drawing}, 1));

    std::size_t number = 0;
    for (const std::vector<Plot> &plots : line_plots())
      {
        ++number;
        std::vector<Drawing> panels;
        for (const Plot &plot : plots)
          if (Drawing panel = plot.to_panel(); !panel.markup.empty())
            panels.push_back(std::move(panel));
        if (!panels.empty())
          write(numbered_name(line_prefix, number) + ".svg",
                svg_file(title, panels, 1));
      }

    for (const auto &[file, box] : frames)
      if (box != view &&
          longer_side(view) < largest_path_ratio * longer_side(box))
        // A figure stays if its frame lacks the samples for contours.
        if (const auto picture = Picture::from_frame(read_file(file.path));
            picture &&
            (picture->quantities.empty() || picture->quantities[0].has_panel()))
          write(numbered_name("snapshot", file.number) + ".svg",
                draw_figure(*picture, view, title));
  }

  std::vector<Path>
  Movie::figure_files(const Path &folder)
  {
    std::vector<Path> files{folder / picture_folder / outlines_name};
    for (const NumberedFile &file :
         list_numbered_files(folder / picture_folder, line_prefix))
      if (file.extension == "svg")
        files.push_back(file.path);
    return files;
  }
} // namespace marscut::internal::Output
