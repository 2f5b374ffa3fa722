#ifndef marscut_output_picture_h
#define marscut_output_picture_h

#include <marscut/base/communicator.h>
#include <marscut/output/snapshot.h>

#include <array>
#include <string>
#include <vector>

#include "vtu.h"

namespace marscut::internal::Output
{
  /** Least x, least y, greatest x, greatest y. */
  using Box = std::array<double, 4>;

  /**
   * A snapshot as pictures need it: the outline, and a raster of samples whose
   * size does not depend on the mesh. Samples go on beyond the outline, which
   * clips them when they are drawn.
   */
  class Picture
  {
  public:
    /** Something to colour by. */
    struct Quantity
    {
      std::string name;

      /** The range within the domain. */
      double least;
      double greatest;

      /** Row by row, from the lower left. */
      std::vector<double> samples;
    };

    /** Sample this rank's cells, whose VTU output @p piece gives the ranges. */
    Picture(const Snapshot &snapshot, const VtuPiece &piece);

    /** Join the ranks' samples, and fill in the rest. Collective. */
    void
    combine(const Communicator &communicator);

    /** One frame of the report, as a line of JSON. */
    std::string
    to_frame() const;

    /** The view of a frame that to_frame() wrote; NaN if it is not one. */
    static Box
    view_of_frame(const std::string &frame);

    double time;

    /** What to show: the grid, unless the domain would be lost in it. */
    Box view;

    /** The first sample's place, and the distance between samples. */
    Point  origin;
    double spacing;

    /** The number of samples along x and y. */
    std::size_t n_x;
    std::size_t n_y;

    /** The boundary as polygons, in units of `spacing` from `origin`. */
    std::vector<std::vector<Point>> outline;

    std::vector<Quantity> quantities;

  private:
    /** A quantity is one component of an array, or if negative its length. */
    struct Source
    {
      std::size_t  array;
      int          component;
      unsigned int first_component;
    };

    void
    trace(const Boundary &boundary);

    std::vector<Source>
    choose_quantities(const Snapshot &snapshot, const VtuPiece &piece);

    void
    sample(const Snapshot &snapshot, const std::vector<Source> &sources);

    /** For each quantity, values from cut cells that hold no sample. */
    std::vector<std::vector<double>> stand_ins;
  };
} // namespace marscut::internal::Output

#endif
