#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/geometry/line_rule.h>
#include <marscut/space/background_mesh.h>
#include <marscut/space/time_level.h>

namespace marscut
{
  using NonMatching::CellIndex;

  namespace
  {
    void
    require_within_grid(const BackgroundMesh &mesh, const Boundary &boundary)
    {
      const NonMatching::Grid &grid  = mesh.get_grid();
      const double             strip = grid.cell_size() / 4;
      const auto [lower, upper] = boundary.bounding_box().get_boundary_points();
      for (unsigned int d = 0; d < 2; ++d)
        for (const double sign : {-1., 1.})
          if (!mesh.get_additional_data().walls[2 * d + (sign > 0 ? 1 : 0)] &&
              (sign > 0 ? upper[d] + strip > grid.upper_corner()[d] :
                          lower[d] - strip < grid.lower_corner()[d]))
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
    }

    std::vector<NonMatching::CellParts>
    cut_sides(const BackgroundMesh &mesh, const Boundary &boundary)
    {
      const PhaseTimer::Scope scope("cutting");
      require_within_grid(mesh, boundary);
      const NonMatching::CutGrid          inside(mesh.get_grid(), boundary);
      std::vector<NonMatching::CellParts> parts;
      for (const Side side : mesh.get_additional_data().sides)
        parts.emplace_back(side == Side::inside ? inside : inside.complement());
      return parts;
    }

    /** The points on each arc of a surface rule, for fields of degree @p k. */
    unsigned int
    points_per_arc(const unsigned int k)
    {
      return k + 3;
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
    partition_for(BackgroundMesh                            &mesh,
                  const std::vector<NonMatching::CellParts> &parts_of_sides)
    {
      std::vector<NonMatching::CutGrid> cut_grids;
      cut_grids.reserve(parts_of_sides.size());
      for (const NonMatching::CellParts &parts : parts_of_sides)
        cut_grids.push_back(parts.get_cut_grid());
      mesh.cover_all(cut_grids);
      return mesh.get_partition();
    }
  } // namespace

  TimeLevel::TimeLevel(BackgroundMesh    &mesh,
                       const Boundary    &boundary,
                       const double       time,
                       const unsigned int degree)
    : time(time)
    , basis(TensorBasis::get(degree))
    , coordinates(mesh.get_additional_data().coordinates)
    , walls(mesh.get_additional_data().walls)
    , sides(mesh.get_additional_data().sides)
    , parts_of_sides(cut_sides(mesh, boundary))
    , partition(partition_for(mesh, parts_of_sides))
  {
    const PhaseTimer::Scope scope("cutting");
    list_cells();
    make_rules();
  }

  void
  TimeLevel::list_cells()
  {
    std::vector<std::pair<CellIndex, Entry>> list;
    for (const Side side : sides)
      {
        const NonMatching::CellParts &parts   = get_parts(side);
        const std::size_t             n_first = list.size();
        for (const CellIndex cell : parts.get_cut_grid().active_cells())
          if (partition.owns(cell))
            {
              const bool cut = !parts.get_cut_grid().is_interior(cell);
              for (unsigned int p = 0; p < (cut ? parts.n_parts(cell) : 1); ++p)
                list.push_back({cell, {side, p, cut, 0}});
            }
        std::inplace_merge(list.begin(),
                           list.begin() + n_first,
                           list.end(),
                           [](const auto &a, const auto &b) {
                             return a.first < b.first;
                           });
      }

    for (const auto &[cell, entry] : list)
      {
        cells.push_back(cell);
        entries.push_back(entry);
        const unsigned int n = cells.size();
        rows.resize(cell.j - cells.front().j + 1, {n - 1, n - 1});
        rows.back().end = n;
      }
  }

  void
  TimeLevel::make_rules()
  {
    // At k + 1 Gauss points, the error of a solution would look too small.
    const dealii::QGauss<2> gauss(basis.get_degree() + 2);
    gauss_rule.weights = gauss.get_weights();
    for (const Point &point : gauss.get_points())
      {
        gauss_rule.x.push_back(point[0]);
        gauss_rule.y.push_back(point[1]);
      }

    std::vector<unsigned int>                    cell_of_kind;
    std::map<std::pair<Side, int>, unsigned int> uncut_kinds;
    for (unsigned int cell = 0; cell < n_cells(); ++cell)
      {
        const int column =
          coordinates == Coordinates::planar ? 0 : cells[cell].i;
        bool is_unique = is_cut(cell);
        for (unsigned int wall = 0; wall < n_walls; ++wall)
          is_unique = is_unique || is_at_wall(cell, wall);
        entries[cell].kind = is_unique ?
            cell_of_kind.size() :
            uncut_kinds.try_emplace({side(cell), column}, cell_of_kind.size())
              .first->second;
        if (kind(cell) == cell_of_kind.size())
          cell_of_kind.push_back(cell);
      }

    rules_of_kinds.resize(cell_of_kind.size());
    parallel_for(get_communicator(), n_kinds(), [&](const std::size_t k) {
      make_rules(cell_of_kind[k], rules_of_kinds[k]);
    });
  }

  void
  TimeLevel::make_rules(const unsigned int cell, Rules &own) const
  {
    const unsigned int k = basis.get_degree();
    if (is_cut(cell))
      {
        // The radius raises the degree of every integrand by one.
        const unsigned int n = coordinates == Coordinates::planar ? k : k + 1;
        const NonMatching::CellParts &parts = get_parts(side(cell));
        parts.volume_rule(part(cell), n + 3, n + 1, own.volume);
        parts.compressed_rule(part(cell), k + 2, k + 2, own.compressed);
        parts.surface_rule(part(cell), points_per_arc(k), own.surface);
      }
    else
      own.volume = own.compressed = gauss_rule;
    append_wall_points(cell, own.surface);

    if (coordinates != Coordinates::planar)
      {
        const double left  = get_cut_grid().get_grid().corner(cells[cell])[0];
        const auto   weigh = [&, h = cell_size()](auto &rule) {
          for (unsigned int q = 0; q < rule.size(); ++q)
            rule.weights[q] *=
              measure_factor(coordinates, left + h * rule.x[q]);
        };
        weigh(own.volume);
        weigh(own.compressed);
        weigh(own.surface);
      }
    own.moments    = Moments(k, own.volume);
    own.polynomial = is_cut(cell) ? own.moments.as_rule() : own.volume;
  }

  bool
  TimeLevel::is_at_wall(const unsigned int cell, const unsigned int wall) const
  {
    const NonMatching::Grid &grid = get_cut_grid().get_grid();
    const bool is_axis = wall == 0 && coordinates == Coordinates::axisymmetric && grid.lower_corner()[0] == 0;
    const unsigned int index = wall < 2 ? cells[cell].i : cells[cell].j;
    return walls[wall] && !is_axis && index == (wall % 2 == 0 ? 0 : grid.n_cells(wall / 2) - 1);
  }

  void
  TimeLevel::append_wall_points(const unsigned int cell, NonMatching::SurfaceRule &rule) const
  {
    const internal::LineRule &line = internal::gauss_rule(points_per_arc(basis.get_degree()));
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      if (is_at_wall(cell, wall))
        for (const auto &[from, to] : get_parts(side(cell)).face_intervals(part(cell), wall))
          for (unsigned int q = 0; q < line.size(); ++q)
            {
              const double along  = from + line.points[q] * (to - from);
              const double across = wall % 2;
              rule.x.push_back(wall < 2 ? across : along);
              rule.y.push_back(wall < 2 ? along : across);
              rule.weights.push_back(line.weights[q] * (to - from) * cell_size());
              rule.nx.push_back(wall < 2 ? 2 * across - 1 : 0);
              rule.ny.push_back(wall < 2 ? 0 : 2 * across - 1);
              rule.curvature.push_back(0);
              rule.loop.push_back(dealii::numbers::invalid_unsigned_int);
              rule.boundary_id.push_back(wall_id(wall));
              rule.site.push_back({});
            }
  }

  bool
  TimeLevel::has_walls() const
  {
    return walls != std::array<bool, n_walls>{};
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
    return get_cut_grid().get_boundary();
  }

  const NonMatching::CutGrid &
  TimeLevel::get_cut_grid() const
  {
    return parts_of_sides[0].get_cut_grid();
  }

  const NonMatching::CutGrid &
  TimeLevel::get_cut_grid(const Side side) const
  {
    return get_parts(side).get_cut_grid();
  }

  const NonMatching::CellParts &
  TimeLevel::get_parts(const Side side) const
  {
    AssertThrow(side == sides.front() || side == sides.back(),
                dealii::ExcMessage("The mesh was not made for this side."));
    return side == sides.front() ? parts_of_sides.front() :
                                   parts_of_sides.back();
  }

  Coordinates
  TimeLevel::get_coordinates() const
  {
    return coordinates;
  }

  const std::vector<Side> &
  TimeLevel::get_sides() const
  {
    return sides;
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
    return get_cut_grid().get_grid().cell_size();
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
  TimeLevel::layer(const unsigned int cell) const
  {
    return (side(cell) == sides[0] ? 0 : parts_of_sides[0].max_parts()) +
           entries[cell].number;
  }

  unsigned int
  TimeLevel::n_layers() const
  {
    unsigned int n = 0;
    for (const NonMatching::CellParts &parts : parts_of_sides)
      n += parts.max_parts();
    return n;
  }

  unsigned int
  TimeLevel::n_kinds() const
  {
    return rules_of_kinds.size();
  }

  unsigned int
  TimeLevel::region(const unsigned int cell) const
  {
    const NonMatching::CellParts &parts = get_parts(side(cell));
    return (side(cell) == sides[0] ? 0 : parts_of_sides[0].n_regions()) +
           (parts.n_regions() > 1 ? parts.region(part(cell)) : 0);
  }

  unsigned int
  TimeLevel::n_regions() const
  {
    unsigned int n = 0;
    for (const NonMatching::CellParts &parts : parts_of_sides)
      n += parts.n_regions();
    return n;
  }

  Side
  TimeLevel::side_of_region(const unsigned int region) const
  {
    return region < parts_of_sides[0].n_regions() ? sides.front() :
                                                    sides.back();
  }

  unsigned int
  TimeLevel::region_at(const BoundarySite &site, const Side side) const
  {
    const NonMatching::CellParts &parts = get_parts(side);
    const Point                   point =
      get_boundary().loop(site.loop).segment(site.segment).value(site.s);
    return (side == sides[0] ? 0 : parts_of_sides[0].n_regions()) +
           parts.region(parts.locate(point));
  }

  unsigned int
  TimeLevel::find(const CellIndex index, const Side side) const
  {
    return find_part({index, 0}, side);
  }

  unsigned int
  TimeLevel::find_part(const NonMatching::Part &part, const Side side) const
  {
    const int j = part.cell.j;
    if (cells.empty() || j < cells.front().j || j > cells.back().j)
      return no_cell;
    const Row &row = rows[j - cells.front().j];
    for (unsigned int cell = std::lower_bound(cells.begin() + row.begin,
                                              cells.begin() + row.end,
                                              part.cell) -
                             cells.begin();
         cell < row.end && cells[cell] == part.cell;
         ++cell)
      if (entries[cell].side == side && entries[cell].number == part.number)
        return cell;
    return no_cell;
  }

  CellIndex
  TimeLevel::nearest_active_cell(const Point &point) const
  {
    return parts_of_sides[0].locate(point).cell;
  }

  bool
  TimeLevel::is_cut(const unsigned int cell) const
  {
    return entries[cell].is_cut;
  }

  bool
  TimeLevel::is_unsupported(const unsigned int cell) const
  {
    const NonMatching::CellParts &parts = get_parts(side(cell));
    for (const int j : {0, -1, 1, -2, 2})
      for (const int i : {0, -1, 1, -2, 2})
        if (const CellIndex near{cells[cell].i + i, cells[cell].j + j};
            parts.get_cut_grid().is_interior(near) &&
            (parts.n_regions() == 1 ||
             parts.region({near, 0}) == parts.region(part(cell))))
          return false;
    return true;
  }

  const NonMatching::VolumeRule &
  TimeLevel::uncut_rule() const
  {
    return gauss_rule;
  }

  const NonMatching::VolumeRule &
  TimeLevel::volume_rule(const unsigned int cell) const
  {
    return rules_of_kinds[kind(cell)].volume;
  }

  const NonMatching::VolumeRule &
  TimeLevel::compressed_rule(const unsigned int cell) const
  {
    return rules_of_kinds[kind(cell)].compressed;
  }

  const NonMatching::VolumeRule &
  TimeLevel::polynomial_rule(const unsigned int cell) const
  {
    return rules_of_kinds[kind(cell)].polynomial;
  }

  const Moments &
  TimeLevel::moments(const unsigned int cell) const
  {
    return rules_of_kinds[kind(cell)].moments;
  }

  const NonMatching::SurfaceRule &
  TimeLevel::surface_rule(const unsigned int cell) const
  {
    return rules_of_kinds[kind(cell)].surface;
  }

  std::vector<TimeLevel::Contact>
  TimeLevel::contacts(const unsigned int cell) const
  {
    std::vector<Contact> runs;
    if (sides.size() == 1 || surface_rule(cell).n_points_off_walls() == 0)
      return runs;

    const Side other_side = side(cell) == sides[0] ? sides[1] : sides[0];
    const auto own        = get_parts(side(cell)).parts_of_arcs(cells[cell]);
    const auto others     = get_parts(other_side).parts_of_arcs(cells[cell]);
    const unsigned int first_other = find(cells[cell], other_side);
    const unsigned int n           = points_per_arc(basis.get_degree());

    std::vector<unsigned int> n_passed(
      get_parts(other_side).n_parts(cells[cell]));
    unsigned int first = 0;
    for (std::size_t a = 0; a < own.size(); n_passed[others[a++]] += n)
      if (own[a] == entries[cell].number)
        {
          if (a == 0 || own[a - 1] != own[a] || others[a - 1] != others[a])
            runs.push_back(
              {first, 0, first_other + others[a], n_passed[others[a]]});
          runs.back().size += n;
          first += n;
        }
    return runs;
  }

  void
  TimeLevel::append_points(const unsigned int         cell,
                           const std::vector<double> &x,
                           const std::vector<double> &y,
                           PointCloud                &points) const
  {
    const Point       corner = get_cut_grid().get_grid().corner(cells[cell]);
    const double      h      = cell_size();
    const std::size_t first  = points.size();
    points.x.resize(first + x.size());
    points.y.resize(first + x.size());
    scale_and_shift(x.data(), x.size(), h, corner[0], points.x.data() + first);
    scale_and_shift(y.data(), y.size(), h, corner[1], points.y.data() + first);
  }
} // namespace marscut
