#ifndef marscut_output_movie_h
#define marscut_output_movie_h

#include "files.h"
#include "picture.h"
#include "plot.h"

namespace marscut::internal::Output
{
  /** The subfolders of the figures, and of the frames that they are drawn from.
   */
  inline constexpr std::string_view picture_folder = "pictures";
  inline constexpr std::string_view frame_folder   = "pictures/.frames";

  /** The snapshots of a whole run, and the figures that need them all. */
  class Movie
  {
  public:
    /** Read the frames of the run in @p folder. Damaged ones are left out. */
    explicit Movie(Path folder);

    /** The data that the report's script plays; null if there are no frames. */
    Json
    to_json() const;

    /** All outlines in one drawing; empty unless there are several. */
    Drawing
    outlines() const;

    /** For each line cut of the last frame, a plot of each component. */
    std::vector<std::vector<Plot>>
    line_plots() const;

    /** Write those figures, and draw each snapshot anew on the common view. */
    void
    write_figures(const std::string &title) const;

    /** The files that the figures of the outlines and the line cuts take. */
    static std::vector<Path>
    figure_files(const Path &folder);

  private:
    Path folder;

    /** The file of each frame, with its Picture::extent(). */
    std::vector<std::pair<NumberedFile, Rectangle>> frames;

    /** The box of the domain's path. */
    Rectangle view{};

    /** An even choice of the frames, with the first and the last. */
    std::vector<Picture> pictures;
  };
} // namespace marscut::internal::Output

#endif
