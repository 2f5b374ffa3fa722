#ifndef marscut_output_sampler_h
#define marscut_output_sampler_h

#include <marscut/base/communicator.h>
#include <marscut/output/snapshot.h>

#include "picture.h"
#include "vtu.h"

namespace marscut::internal::Output
{
  /** Makes the Picture of a snapshot. */
  class Sampler
  {
  public:
    /** Sample this rank's cells, whose VTU output @p piece gives the ranges. */
    Sampler(const Snapshot &snapshot, const VtuPiece &piece);

    /** Join the ranks' samples, and fill in the rest. Collective. */
    Picture
    combine(const Communicator &communicator) &&;

  private:
    /** Where a quantity of the picture comes from, and its samples. */
    struct Source
    {
      /** The component of the snapshot, or the first of a vector's two. */
      unsigned int component;

      /** Whether this is a vector's length. Its x and y are the next sources.
       */
      bool is_length;

      bool with_panel;

      /** Row by row, from the lower left. */
      std::vector<double> samples;

      /** Values from cut cells that hold no sample. */
      std::vector<double> stand_ins;
    };

    void
    trace(const Boundary &boundary);

    void
    choose_quantities(const Snapshot &snapshot, const VtuPiece &piece);

    void
    sample(const Snapshot &snapshot);

    void
    add_cuts(const Snapshot &snapshot);

    void
    add_vectors(const std::vector<double> &x, const std::vector<double> &y);

    /** Show the outside too, or only that, within the given corners. */
    void
    fill_box(const Point &low, const Point &high, const bool with_inside);

    /** Copy the right half of a raster onto the left. */
    void
    mirror(std::vector<double> &samples) const;

    /** The column of the axis, if there is one. */
    std::optional<std::size_t> axis_column;

    Picture             picture;
    std::vector<Source> sources;

    /** The boundary, in the units of Picture::outline. */
    std::vector<std::vector<Point>> polygons;
  };
} // namespace marscut::internal::Output

#endif
