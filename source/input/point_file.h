#ifndef marscut_input_point_file_h
#define marscut_input_point_file_h

#include <deal.II/base/point.h>

#include <marscut/geometry/box.h>
#include <marscut/geometry/shapes.h>

#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace marscut
{
  /**
   * The closed curves of a file with one point per row, as people save it:
   * separated by commas, semicolons, tabs or spaces; with decimal commas where
   * these are unambiguous; with a title, a header, comments, empty rows and
   * further columns. Blocks of rows that close are curves of their own.
   */
  class OutlineFile
  {
  public:
    /** The entries of a subsection "Boundary N" that concern a file. */
    struct AdditionalData
    {
      /**
       * The columns of x and y, as numbers from 1 or as headings. If empty,
       * those headed x and y, or else the first two.
       */
      std::vector<std::string> columns;

      /** The first and the last line to read, from 1. All if both are zero. */
      std::array<unsigned int, 2> rows = {{0, 0}};

      /** The factors of x and y. */
      std::array<double, 2> scale = {{1, 1}};

      /** What is added after scaling. */
      Point offset;

      /** The noise after scaling; see internal::fit_outline(). */
      double noise = 0;

      /** The turn that makes a corner, in radians. */
      double corner_angle = dealii::numbers::PI / 4;

      /** Its walls close points that run from one of them to another. */
      Box box;
    };

    /**
     * Read the @p content of the file @p name, and fit its curves.
     *
     * @throws InputError with the file, the line and the cause, also if the
     * file can be read in two ways or holds fewer than three points.
     */
    OutlineFile(const std::string    &content,
                const std::string    &name,
                const AdditionalData &data);

    /** The curves, in the order of the file. */
    const std::vector<Spline> &
    get_curves() const;

    /**
     * The curves with markers at a @p resolution, whose number of markers is
     * shared out by length. Where they would cross and the points do not, sides
     * are straight. Lines are added to @p remarks that say what was read, and
     * what was skipped or changed.
     *
     * @throws InputError with the lines at which the outlines cross.
     */
    std::vector<Spline>
    make_loops(const Shapes::Resolution &resolution,
               std::vector<std::string> &remarks) const;

  private:
    struct Content;
    std::shared_ptr<const Content> content;
  };
} // namespace marscut

#endif
