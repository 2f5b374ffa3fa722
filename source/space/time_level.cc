#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/space/background_mesh.h>
#include <marscut/space/time_level.h>

namespace marscut
{
  using NonMatching::CellIndex;

  namespace
  {
    NonMatching::CutGrid
    cut_within_grid(const NonMatching::Grid &grid, const Boundary &boundary)
    {
      const PhaseTimer::Scope scope("cutting");
      const double            strip = grid.cell_size() / 4;
      const auto [lower, upper] = boundary.bounding_box().get_boundary_points();
      for (unsigned int d = 0; d < 2; ++d)
        for (const double sign : {-1., 1.})
          if (sign > 0 ? upper[d] + strip > grid.upper_corner()[d] :
                         lower[d] - strip < grid.lower_corner()[d])
            {
              Point place = boundary.loop(0).get_markers()[0];
              for (const Spline &loop : boundary.get_loops())
                for (const Point &marker : loop.get_markers())
                  if (sign * marker[d] > sign * place[d])
                    place = marker;
              throw RunError("The domain reaches the edge of the mesh at " +
                             to_text(place) + ". " +
                             (sign > 0 ? "Raise Mesh/Upper corner" :
                                         "Lower Mesh/Lower corner") +
                             "; a larger box costs almost nothing.");
            }
      return {grid, boundary};
    }

    void
    scale_and_shift(const double     *unit,
                    const std::size_t n,
                    const double      scale,
                    const double      shift,
                    double           *real)
    {
#pragma omp simd
      for (std::size_t q = 0; q < n; ++q)
        real[q] = shift + scale * unit[q];
    }

    const Partition &
    partition_for(BackgroundMesh &mesh, const NonMatching::CutGrid &cut_grid)
    {
      mesh.cover(cut_grid);
      return mesh.get_partition();
    }
  } // namespace

  TimeLevel::TimeLevel(BackgroundMesh    &mesh,
                       const Boundary    &boundary,
                       const double       time,
                       const unsigned int degree)
    : time(time)
    , basis(TensorBasis::get(degree))
    , cut_grid(cut_within_grid(mesh.get_grid(), boundary))
    , partition(partition_for(mesh, cut_grid))
  {
    const PhaseTimer::Scope scope("cutting");
    for (const CellIndex cell : cut_grid.active_cells())
      if (partition.owns(cell))
        {
          cells.push_back(cell);
          const unsigned int n = cells.size();
          rows.resize(cell.j - cells.front().j + 1, {n - 1, n - 1});
          rows.back().end = n;
        }
    make_rules();
  }

  void
  TimeLevel::make_rules()
  {
    std::vector<CellIndex> cut_cells;
    for (const CellIndex cell : cells)
      {
        const bool cut = !cut_grid.is_interior(cell);
        if (cut)
          cut_cells.push_back(cell);
        rules_of_cell.push_back(cut ? cut_cells.size() : 0);
      }

    // At k + 1 Gauss points, the error of a solution would look too small.
    const unsigned int      k = basis.get_degree();
    const dealii::QGauss<2> gauss(k + 2);
    rules.resize(1 + cut_cells.size());
    for (unsigned int q = 0; q < gauss.size(); ++q)
      {
        rules[0].volume.x.push_back(gauss.point(q)[0]);
        rules[0].volume.y.push_back(gauss.point(q)[1]);
        rules[0].volume.weights.push_back(gauss.weight(q));
      }
    rules[0].compressed = rules[0].polynomial = rules[0].volume;
    rules[0].moments                          = Moments(k, rules[0].volume);

    parallel_for(
      get_communicator(), cut_cells.size(), [&](const std::size_t c) {
        Rules &cut = rules[1 + c];
        cut_grid.volume_rule(cut_cells[c], k + 3, k + 1, cut.volume);
        cut_grid.compressed_rule(cut_cells[c], k + 2, k + 2, cut.compressed);
        cut_grid.surface_rule(cut_cells[c], k + 3, cut.surface);
        cut.moments    = Moments(k, cut.volume);
        cut.polynomial = cut.moments.as_rule();
      });
  }

  double
  TimeLevel::get_time() const
  {
    return time;
  }

  const TensorBasis &
  TimeLevel::get_basis() const
  {
    return basis;
  }

  const Boundary &
  TimeLevel::get_boundary() const
  {
    return cut_grid.get_boundary();
  }

  const NonMatching::CutGrid &
  TimeLevel::get_cut_grid() const
  {
    return cut_grid;
  }

  const Partition &
  TimeLevel::get_partition() const
  {
    return partition;
  }

  const Communicator &
  TimeLevel::get_communicator() const
  {
    return partition.get_communicator();
  }

  double
  TimeLevel::cell_size() const
  {
    return cut_grid.get_grid().cell_size();
  }

  unsigned int
  TimeLevel::n_cells() const
  {
    return cells.size();
  }

  const std::vector<CellIndex> &
  TimeLevel::get_cells() const
  {
    return cells;
  }

  unsigned int
  TimeLevel::find(const CellIndex index) const
  {
    if (cells.empty() || index.j < cells.front().j || index.j > cells.back().j)
      return no_cell;
    const Row &row  = rows[index.j - cells.front().j];
    const auto end  = cells.begin() + row.end;
    const auto cell = std::lower_bound(cells.begin() + row.begin, end, index);
    return cell != end && *cell == index ? cell - cells.begin() : no_cell;
  }

  CellIndex
  TimeLevel::nearest_active_cell(const Point &point) const
  {
    const NonMatching::Grid &grid = cut_grid.get_grid();
    const CellIndex          home = grid.locate(point);
    if (cut_grid.is_active(home))
      return home;

    CellIndex  nearest  = cut_grid.intersected_cells().front();
    double     least    = std::numeric_limits<double>::infinity();
    const auto consider = [&](const CellIndex cell) {
      const double distance = point.distance_square(
        grid.corner(cell) + Point(0.5, 0.5) * grid.cell_size());
      if (distance < least)
        std::tie(least, nearest) = std::pair(distance, cell);
    };
    for (int j = home.j - 1; j <= home.j + 1; ++j)
      for (int i = home.i - 1; i <= home.i + 1; ++i)
        if (cut_grid.is_active({i, j}))
          consider({i, j});
    if (std::isinf(least))
      for (const CellIndex cell : cut_grid.intersected_cells())
        consider(cell);
    return nearest;
  }

  bool
  TimeLevel::is_cut(const unsigned int cell) const
  {
    return rules_of_cell[cell] > 0;
  }

  bool
  TimeLevel::is_unsupported(const unsigned int cell) const
  {
    for (int j = -2; j <= 2; ++j)
      for (int i = -2; i <= 2; ++i)
        if (cut_grid.is_interior({cells[cell].i + i, cells[cell].j + j}))
          return false;
    return true;
  }

  const NonMatching::VolumeRule &
  TimeLevel::uncut_rule() const
  {
    return rules[0].volume;
  }

  const NonMatching::VolumeRule &
  TimeLevel::volume_rule(const unsigned int cell) const
  {
    return rules[rules_of_cell[cell]].volume;
  }

  const NonMatching::VolumeRule &
  TimeLevel::compressed_rule(const unsigned int cell) const
  {
    return rules[rules_of_cell[cell]].compressed;
  }

  const NonMatching::VolumeRule &
  TimeLevel::polynomial_rule(const unsigned int cell) const
  {
    return rules[rules_of_cell[cell]].polynomial;
  }

  const Moments &
  TimeLevel::moments(const unsigned int cell) const
  {
    return rules[rules_of_cell[cell]].moments;
  }

  const NonMatching::SurfaceRule &
  TimeLevel::surface_rule(const unsigned int cell) const
  {
    return rules[rules_of_cell[cell]].surface;
  }

  void
  TimeLevel::append_points(const unsigned int         cell,
                           const std::vector<double> &x,
                           const std::vector<double> &y,
                           PointCloud                &points) const
  {
    const Point       corner = cut_grid.get_grid().corner(cells[cell]);
    const double      h      = cell_size();
    const std::size_t first  = points.size();
    points.x.resize(first + x.size());
    points.y.resize(first + x.size());
    scale_and_shift(x.data(), x.size(), h, corner[0], points.x.data() + first);
    scale_and_shift(y.data(), y.size(), h, corner[1], points.y.data() + first);
  }
} // namespace marscut
