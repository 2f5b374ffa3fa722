#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/threads.h>
#include <marscut/space/time_level.h>

#include <map>

namespace marscut
{
  namespace
  {
    /** The points on each arc of a surface rule, for fields of degree @p k. */
    unsigned int
    points_per_arc(const unsigned int k)
    {
      return k + 3;
    }
  } // namespace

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
        entries[cell].kind =
          is_unique ?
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
    const NonMatching::Grid &grid    = get_cut_grid().get_grid();
    const bool               is_axis = wall == 0 &&
                         coordinates == Coordinates::axisymmetric &&
                         grid.lower_corner()[0] == 0;
    const unsigned int index = wall < 2 ? cells[cell].i : cells[cell].j;
    return walls[wall] && !is_axis &&
           index == (wall % 2 == 0 ? 0 : grid.n_cells(wall / 2) - 1);
  }

  void
  TimeLevel::append_wall_points(const unsigned int        cell,
                                NonMatching::SurfaceRule &rule) const
  {
    const internal::LineRule &line =
      internal::gauss_rule(points_per_arc(basis.get_degree()));
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      if (is_at_wall(cell, wall))
        for (const auto &[from, to] :
             get_parts(side(cell)).face_intervals(part(cell), wall))
          for (unsigned int q = 0; q < line.size(); ++q)
            {
              const double along  = from + line.points[q] * (to - from);
              const double across = wall % 2;
              rule.x.push_back(wall < 2 ? across : along);
              rule.y.push_back(wall < 2 ? along : across);
              rule.weights.push_back(line.weights[q] * (to - from) *
                                     cell_size());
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
} // namespace marscut
