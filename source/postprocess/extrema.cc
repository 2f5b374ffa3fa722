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

    /**
     * Improve all searches at once. Each round tries @p n_trials places for
     * each, of which @p trial_point gives the points and @p accept takes the
     * best.
     */
    template <typename Trial, typename Accept>
    void
    close_in(const CellField   &field,
             const unsigned int n_trials,
             const Trial       &trial_point,
             const Accept      &accept)
    {
      const std::size_t n_searches = 2UL * field.n_components();
      for (double radius = 1; radius > 2e-3; radius /= 4)
        {
          PointCloud points;
          for (std::size_t s = 0; s < n_searches; ++s)
            for (unsigned int t = 0; t < n_trials; ++t)
              points.push_back(trial_point(s, t, radius));
          const std::vector<double> values = field.evaluate(points);
          for (std::size_t s = 0; s < n_searches; ++s)
            {
              const auto first =
                values.begin() + (s / 2) * points.size() + s * n_trials;
              const auto best = s % 2 == 0 ?
                                  std::max_element(first, first + n_trials) :
                                  std::min_element(first, first + n_trials);
              accept(s, best - first, radius, sign_of(s) * *best);
            }
        }
    }

    std::vector<double>
    search_boundary(const CellField &field)
    {
      const Boundary &boundary = field.get_level().get_boundary();
      struct Place
      {
        const Spline *loop;
        double        parameter;
      };
      std::vector<Place> markers;
      PointCloud         points;
      for (const Spline &loop : boundary.get_loops())
        for (unsigned int m = 0; m < loop.n_segments(); ++m)
          {
            markers.push_back({&loop, double(m)});
            points.push_back(loop.get_markers()[m]);
          }

      const std::vector<double> values = field.evaluate(points);
      std::vector<Place>        places;
      for (auto first = values.begin(); first != values.end();
           first += points.size())
        {
          const auto [least, greatest] =
            std::minmax_element(first, first + points.size());
          places.insert(places.end(),
                        {markers[greatest - first], markers[least - first]});
        }

      std::vector<double> best(places.size());
      const auto          parameter = [&](const std::size_t  s,
                                 const unsigned int trial,
                                 const double       radius) {
        const double n = places[s].loop->n_segments();
        return std::fmod(places[s].parameter + radius * (trial / 4. - 1) + n,
                         n);
      };
      close_in(
        field,
        9,
        [&](const std::size_t  s,
            const unsigned int trial,
            const double       radius) {
          const double place = parameter(s, trial, radius);
          return places[s]
            .loop->segment(static_cast<unsigned int>(place))
            .value(place - std::floor(place));
        },
        [&](const std::size_t  s,
            const unsigned int trial,
            const double       radius,
            const double       value) {
          places[s].parameter = parameter(s, trial, radius);
          best[s]             = value;
        });
      return best;
    }

    struct Candidate
    {
      double value = -std::numeric_limits<double>::infinity();
      Point  point;
      double cell_size = 0;
    };

    std::vector<Candidate>
    best_samples(const CellField &field)
    {
      const TimeLevel       &level      = field.get_level();
      const std::size_t      n_searches = 2UL * field.n_components();
      std::vector<Candidate> of_cells(level.n_cells() * n_searches);
      parallel_for(level.n_cells(), [&](const std::size_t cell) {
        if (level.side(cell) != level.get_sides()[0])
          return;
        static thread_local std::vector<double> values;


        // The nodes of an uncut cell serve as they are.
        const bool                 is_cut = level.is_cut(cell);
        const std::vector<double> &x =
          is_cut ? level.compressed_rule(cell).x :
                   level.get_basis().get_node_coordinates(0);
        const std::vector<double> &y =
          is_cut ? level.compressed_rule(cell).y :
                   level.get_basis().get_node_coordinates(1);
        if (is_cut)
          field.evaluate(cell, level.compressed_rule(cell), values);
        for (std::size_t s = 0; s < n_searches && !x.empty(); ++s)
          {
            const double *first =
              (is_cut ? values.data() : field.block(cell)) + (s / 2) * x.size();
            const double *best = s % 2 == 0 ?
                                   std::max_element(first, first + x.size()) :
                                   std::min_element(first, first + x.size());
            const Point   unit(x[best - first], y[best - first]);
            const double  h                 = level.cell_size(cell);
            of_cells[cell * n_searches + s] = {sign_of(s) * *best,
                                               level.corner(cell) + h * unit,
                                               h};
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
      const TimeLevel       &level = field.get_level();
      std::vector<Candidate> best  = best_samples(field);

      const auto trial_point = [&](const std::size_t  s,
                                   const unsigned int trial,
                                   const double       radius) {
        const auto [row, column] = std::div(static_cast<int>(trial), 7);
        return best[s].point + Point(column - 3, row - 3) *
                                 (radius * best[s].cell_size /
                                  (3 * level.get_basis().get_degree()));
      };
      close_in(field,
               49,
               trial_point,
               [&](const std::size_t  s,
                   const unsigned int trial,
                   const double       radius,
                   const double       value) {
                 const Point point = trial_point(s, trial, radius);
                 const NonMatching::CellParts &parts =
                   level.get_parts(level.get_sides()[0]);
                 if (parts.distance(parts.locate(point), point) == 0)
                   best[s] = {value, point, best[s].cell_size};
               });
      return best;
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
        const std::vector<double>    on_boundary = search_boundary(part);
        const std::vector<Candidate> inside      = search_interior(part);
        for (std::size_t s = 0; s < inside.size(); ++s)
          (s % 2 == 0 ? maximum : minimum)
            .push_back(sign_of(s) * std::max(on_boundary[s], inside[s].value));
      }
  }
} // namespace marscut
