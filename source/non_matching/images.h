#ifndef marscut_non_matching_images_h
#define marscut_non_matching_images_h

#include "arcs.h"

namespace marscut::NonMatching::internal
{
  /**
   * The periodic images of a boundary's loops that reach a grid; on a grid that
   * is not periodic, the loops themselves.
   *
   * A loop that closes on its own image has seams: segments with the ids of the
   * periodic sides. Those of neighbouring images cancel, so they are not cut.
   * Only the first on the left counts, for the winding numbers.
   */
  class Images
  {
  public:
    /** By direction, the periods by which an image is shifted. */
    using Image = std::array<int, 2>;

    /** Those that come within a @p margin of cells. The @p grid and the @p
     * boundary must outlive it. */
    Images(const Grid &grid, const Boundary &boundary, const int margin);

    /** The images that a @p loop has. */
    const std::vector<Image> &
    of_loop(const unsigned int loop) const
    {
      return images[loop];
    }

    /** Those that any loop has. */
    const std::vector<Image> &
    of_all() const
    {
      return all;
    }

    /** The shift of an @p image. */
    dealii::Tensor<1, 2>
    shift(const Image &image) const;

    /** As internal::append_arcs(), for one @p image and the lines of a @p
     * level. */
    void
    append_arcs(const std::array<Axis, 2> &axes,
                const int                  level,
                const Image               &image,
                const unsigned int         loop,
                const unsigned int         segment,
                std::vector<Arc>          &arcs) const;

  private:
    const Grid                     &grid;
    const Boundary                 &boundary;
    std::vector<std::vector<Image>> images;
    std::vector<Image>              all;
  };
} // namespace marscut::NonMatching::internal

#endif
