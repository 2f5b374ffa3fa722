#include <marscut/base/threads.h>
#include <marscut/postprocess/extrema.h>

namespace marscut
{
  namespace
  {
    // Search 2 c looks for the maximum of component c, search 2 c + 1 for that
    // of its negative.
    double
    sign_of(const std::size_t search)
    {
      return search % 2 == 0 ? 1 : -1;
    }

    /** Which of @p n @p values is the best for a @p search. */
    std::size_t
    best_of(const std::size_t search, const double *values, const std::size_t n)
    {
      return (search % 2 == 0 ? std::max_element(values, values + n) :
                                std::min_element(values, values + n)) -
             values;
    }

    /** The best value of a search so far, at a place in its own coordinates. */
    struct Candidate
    {
      double value = -std::numeric_limits<double>::infinity();
      Point  place;

      /** The spacing of the first trials around it. */
      double step = 0;
    };

    /**
     * Improve all searches at once. Each round tries a finer lattice around
     * each place, with @p reach places to either side in each coordinate.
     */
    template <typename ToPoint, typename IsAllowed>
    std::vector<Candidate>
    close_in(const CellField          &field,
             std::vector<Candidate>    best,
             const std::pair<int, int> reach,
             const ToPoint            &to_point,
             const IsAllowed          &is_allowed)
    {
      for (double radius = 1; radius > 2e-3; radius /= 4)
        {
          std::vector<Point> places;
          PointCloud         points;
          for (const Candidate &candidate : best)
            for (int j = -reach.second; j <= reach.second; ++j)
              for (int i = -reach.first; i <= reach.first; ++i)
                {
                  places.push_back(candidate.place +
                                   Point(i, j) * (radius * candidate.step));
                  points.push_back(to_point(places.back()));
                }
          const std::vector<double> values = field.evaluate(points);
          const std::size_t         n      = points.size() / best.size();
          for (std::size_t s = 0; s < best.size(); ++s)
            {
              const double     *row = &values[s / 2 * points.size()];
              const std::size_t q   = s * n + best_of(s, row + s * n, n);
              if (is_allowed(points[q]))
                best[s] = {sign_of(s) * row[q], places[q], best[s].step};
            }
        }
      return best;
    }

    /** The coordinates are the parameter, in segments, and the loop. */
    std::vector<Candidate>
    search_boundary(const CellField &field)
    {
      const Boundary        &boundary = field.get_level().get_boundary();
      std::vector<Candidate> markers, best;
      for (unsigned int l = 0; l < boundary.n_loops(); ++l)
        for (unsigned int m = 0; m < boundary.loop(l).n_segments(); ++m)
          markers.push_back({0, Point(m, l), 0.25});

      const auto values = field.evaluate(PointCloud(boundary.markers()));
      for (auto first = values.begin(); first != values.end();
           first += markers.size())
        {
          const auto [least, greatest] =
            std::minmax_element(first, first + markers.size());
          best.insert(best.end(),
                      {markers[greatest - first], markers[least - first]});
        }

      const auto to_point = [&](const Point &place) {
        const Spline &loop = boundary.loop(static_cast<unsigned int>(place[1]));
        const double  n    = loop.n_segments();
        const double  s    = std::fmod(place[0] + 2 * n, n);
        return loop.segment(static_cast<unsigned int>(s))
          .value(s - std::floor(s));
      };
      return close_in(field, best, {4, 0}, to_point, [](Point) {
        return true;
      });
    }

    std::vector<Candidate>
    best_samples(const CellField &field)
    {
      const TimeLevel              &level      = field.get_level();
      const std::size_t             n_searches = 2UL * field.n_components();
      const TensorBasis            &basis      = level.get_basis();
      const NonMatching::VolumeRule nodes{basis.get_node_coordinates(0),
                                          basis.get_node_coordinates(1),
                                          {}};
      std::vector<Candidate>        of_cells(level.n_cells() * n_searches);
      parallel_for(level.n_cells(), [&](const std::size_t cell) {
        if (level.side(cell) != level.get_sides()[0])
          return;
        static thread_local std::vector<double> values;

        // The nodes of an uncut cell serve as they are.
        const bool        is_cut = level.is_cut(cell);
        const auto       &rule   = is_cut ? level.compressed_rule(cell) : nodes;
        const std::size_t n      = rule.x.size();
        if (is_cut)
          field.evaluate(cell, rule, values);
        for (std::size_t s = 0; s < n_searches && n > 0; ++s)
          {
            const double *first =
              (is_cut ? values.data() : field.block(cell)) + (s / 2) * n;
            const std::size_t q = best_of(s, first, n);
            const double      h = level.cell_size(cell);
            const Point       point =
              level.corner(cell) + h * Point(rule.x[q], rule.y[q]);
            of_cells[cell * n_searches + s] = {sign_of(s) * first[q],
                                               point,
                                               h / (3 * basis.get_degree())};
          }
      });

      std::vector<Candidate> best(n_searches);
      const auto keep_better = [](Candidate &kept, const Candidate &other) {
        kept = other.value > kept.value ? other : kept;
      };
      for (std::size_t i = 0; i < of_cells.size(); ++i)
        keep_better(best[i % n_searches], of_cells[i]);
      for (Candidate &candidate : best)
        {
          const std::vector<Candidate> of_ranks =
            level.get_communicator().all_gather(candidate);
          candidate = of_ranks[0];
          for (const Candidate &other : of_ranks)
            keep_better(candidate, other);
        }
      return best;
    }

    std::vector<Candidate>
    search_interior(const CellField &field)
    {
      const TimeLevel              &level = field.get_level();
      const NonMatching::CellParts &parts =
        level.get_parts(level.get_sides()[0]);
      const auto is_inside = [&](const Point &point) {
        return parts.distance(parts.locate(point), point) == 0;
      };
      const auto same = [](const Point &place) { return place; };
      return close_in(field, best_samples(field), {3, 3}, same, is_inside);
    }
  } // namespace

  Extrema::Extrema(const CellField &field)
  {
    // Each search evaluates all components, so these are taken a few at a time.
    constexpr unsigned int group = 4;
    for (unsigned int c = 0; c < field.n_components(); c += group)
      {
        const CellField part =
          field.extract(c, std::min(group, field.n_components() - c));
        const std::vector<Candidate> on_boundary = search_boundary(part);
        const std::vector<Candidate> inside      = search_interior(part);
        for (std::size_t s = 0; s < inside.size(); ++s)
          (s % 2 == 0 ? maximum : minimum)
            .push_back(sign_of(s) *
                       std::max(on_boundary[s].value, inside[s].value));
      }
  }
} // namespace marscut
