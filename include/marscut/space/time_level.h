#ifndef marscut_space_time_level_h
#define marscut_space_time_level_h

#include <marscut/base/formula.h>
#include <marscut/base/point_cloud.h>
#include <marscut/non_matching/cut_grid.h>
#include <marscut/space/moments.h>
#include <marscut/space/partition.h>
#include <marscut/space/tensor_basis.h>

#include <memory>

namespace marscut
{
  class BackgroundMesh;

  /**
   * The domain at one time: its boundary, the active cells that this rank
   * owns, and their quadrature rules for fields of degree $k$. It never
   * changes, so fields share it and a rejected step leaves no trace.
   *
   * Owned active cells are numbered from zero, row by row. Rules are on the
   * unit cell.
   */
  class TimeLevel
  {
  public:
    /** What find() returns for a cell that is not an owned active one. */
    static constexpr unsigned int no_cell = -1;

    /**
     * Cut the grid with @p boundary, and make @p mesh cover it. Collective.
     *
     * @throws RunError if the domain, with its strip, leaves the grid.
     */
    TimeLevel(BackgroundMesh    &mesh,
              const Boundary    &boundary,
              const double       time,
              const unsigned int degree);

    /** The time. */
    double
    get_time() const;

    /** The shape functions of degree $k$. */
    const TensorBasis &
    get_basis() const;

    /** The boundary, which every rank knows whole. */
    const Boundary &
    get_boundary() const;

    /** The classification of all cells. */
    const NonMatching::CutGrid &
    get_cut_grid() const;

    /** The owners of cells. */
    const Partition &
    get_partition() const;

    /** The ranks. */
    const Communicator &
    get_communicator() const;

    /** The side $h$ of a cell. */
    double
    cell_size() const;

    /** The number of owned active cells. */
    unsigned int
    n_cells() const;

    /** The owned active cells. */
    const std::vector<NonMatching::CellIndex> &
    get_cells() const;

    /** The number of the owned active cell with the given @p index, or no_cell.
     */
    unsigned int
    find(const NonMatching::CellIndex index) const;

    /** The active cell that holds a finite @p point, or else the nearest. */
    NonMatching::CellIndex
    nearest_active_cell(const Point &point) const;

    /** Whether a @p cell is intersected, or in the strip. */
    bool
    is_cut(const unsigned int cell) const;

    /** Whether a @p cell is cut and no uncut cell is near; see regularize(). */
    bool
    is_unsupported(const unsigned int cell) const;

    /** The rule of every uncut cell. */
    const NonMatching::VolumeRule &
    uncut_rule() const;

    /** A rule that follows every piece of the spline. */
    const NonMatching::VolumeRule &
    volume_rule(const unsigned int cell) const;

    /** A rule whose size does not grow with the markers, for norms and fits. */
    const NonMatching::VolumeRule &
    compressed_rule(const unsigned int cell) const;

    /** A short rule that equals volume_rule() on $Q_{2k}$; see
     * Moments::as_rule(). */
    const NonMatching::VolumeRule &
    polynomial_rule(const unsigned int cell) const;

    /** The moments of volume_rule(). */
    const Moments &
    moments(const unsigned int cell) const;

    /** The rule on the boundary, empty where there is none. */
    const NonMatching::SurfaceRule &
    surface_rule(const unsigned int cell) const;

    /** Append to @p points the images in @p cell of points on the unit cell. */
    void
    append_points(const unsigned int         cell,
                  const std::vector<double> &x,
                  const std::vector<double> &y,
                  PointCloud                &points) const;

    /**
     * The points of a volume or surface @p rule on a @p cell, with the time, as
     * the arguments of a function. They refer to @p storage.
     */
    template <typename Rule>
    FormulaArguments
    place(const unsigned int cell, const Rule &rule, PointCloud &storage) const
    {
      storage.x.clear();
      storage.y.clear();
      append_points(cell, rule.x, rule.y, storage);
      return {storage.size(), storage.x.data(), storage.y.data(), time};
    }

  private:
    struct Rules
    {
      NonMatching::VolumeRule  volume, compressed, polynomial;
      NonMatching::SurfaceRule surface;
      Moments                  moments;
    };

    struct Row
    {
      unsigned int begin = 0, end = 0;
    };

    void
    make_rules();

    double                              time;
    const TensorBasis                  &basis;
    NonMatching::CutGrid                cut_grid;
    Partition                           partition;
    std::vector<NonMatching::CellIndex> cells;
    std::vector<Row>                    rows;

    /** The rules of uncut cells, and then those of each cut cell. */
    std::vector<Rules>        rules;
    std::vector<unsigned int> rules_of_cell;
  };
} // namespace marscut

#endif
