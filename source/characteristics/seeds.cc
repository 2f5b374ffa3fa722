#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>

#include "seeds.h"

namespace marscut::internal
{
  using NonMatching::CellIndex;


  void
  report_fold(const Point &place)
  {
    throw RunError(
      "The flow map folds near " + to_text(place) +
      ": characteristics cross within one step. Shorten Time stepping/Time step; if a shock is forming, add diffusion or end the run sooner.");
  }

  Seeds::Seed
  Seeds::make_seed(const CellField &displacement, const unsigned int cell)
  {
    const TimeLevel &level = displacement.get_level();

    const double h = level.cell_size(cell);

    Point unit(0.5, 0.5);
    if (level.is_cut(cell))
      {
        const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
        const auto                     q =
          std::max_element(rule.weights.begin(), rule.weights.end()) -
          rule.weights.begin();
        unit = Point(rule.x[q], rule.y[q]);
      }
    double w[2];
    double gradient[4];
    level.get_basis().evaluate(
      displacement.block(cell), 2, 1, &unit[0], &unit[1], w, gradient, h);

    const dealii::Tensor<2, 2> jacobian(
      {{1 + gradient[0], gradient[1]}, {gradient[2], 1 + gradient[3]}});
    const Point foot  = level.corner(cell) + h * unit;
    const Point image = foot + Point(w[0], w[1]);
    if (!(determinant(jacobian) > 0 && jacobian.norm() < 100))
      report_fold(foot);

    dealii::Tensor<1, 2> reach;
    for (unsigned int d = 0; d < 2; ++d)
      for (unsigned int e = 0; e < 2; ++e)
        reach[d] +=
          1.25 * h * std::abs(jacobian[d][e]) * std::max(unit[e], 1 - unit[e]);
    const dealii::Tensor<2, 2> inverse = invert(jacobian);
    return {{foot[0], foot[1]},
            {image[0], image[1]},
            {{inverse[0][0], inverse[0][1]}, {inverse[1][0], inverse[1][1]}},
            {reach[0], reach[1]},
            level.part(cell)};
  }

  Seeds::Seeds(const CellField &displacement,
               const Side       side,
               const TimeLevel &new_level)
    : grid(new_level.get_grid())
  {
    const TimeLevel          &level = displacement.get_level();
    std::vector<unsigned int> cells;
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      if (level.side(cell) == side && level.compressed_rule(cell).size() > 0)
        cells.push_back(cell);
    seeds.resize(cells.size());
    parallel_for(level.get_communicator(),
                 cells.size(),
                 [&](const std::size_t c) {
                   seeds[c] = make_seed(displacement, cells[c]);
                 });

    if (level.get_communicator().n_ranks() > 1)
      {
        // A node on a face may be located in the neighbour, hence the wider
        // range.
        std::vector<std::vector<Seed>> outgoing(
          level.get_communicator().n_ranks());
        std::vector<unsigned int> ranks;
        for (const Seed &seed : seeds)
          {
            ranks.clear();
            for (const CellIndex leaf : seed.leaves_in_reach(grid))
              for (const CellIndex cell : grid.leaves_around(leaf))
                if (const unsigned int rank =
                      new_level.get_partition().owner(cell);
                    std::count(ranks.begin(), ranks.end(), rank) == 0)
                  {
                    ranks.push_back(rank);
                    outgoing[rank].push_back(seed);
                  }
          }
        seeds.clear();
        for (const auto &received :
             level.get_communicator().exchange(std::move(outgoing)))
          seeds.insert(seeds.end(), received.begin(), received.end());
      }

    seeds_of_cells.reserve(2 * seeds.size());
    for (const Seed &seed : seeds)
      {
        all_seeds.push_back(&seed);
        for (const CellIndex cell : seed.leaves_in_reach(grid))
          seeds_of_cells[cell].push_back(&seed);
      }
  }

  const Seeds::Candidates &
  Seeds::find_candidates(const CellIndex cell) const
  {
    const auto found = seeds_of_cells.find(cell);
    return found != seeds_of_cells.end() ? found->second : all_seeds;
  }

  void
  Seeds::guess(const std::size_t n,
               const double     *x,
               const double     *y,
               double           *foot_x,
               double           *foot_y) const
  {
    const Candidates *candidates = nullptr;

    CellIndex current{};
    for (std::size_t q = 0; q < n; ++q)
      {
        if (const CellIndex cell = grid.nearest({x[q], y[q]});
            q == 0 || cell != current)
          {
            current    = cell;
            candidates = &find_candidates(cell);
            if (candidates->empty())
              report_fold({x[q], y[q]});
          }

        const Seed *nearest = candidates->front();
        double      least   = std::numeric_limits<double>::infinity();
        for (const Seed *seed : *candidates)
          {
            const Point  image(seed->image[0], seed->image[1]);
            const double distance =
              grid.image_near(Point(x[q], y[q]), image).distance_square(image);
            nearest = distance < least ? seed : nearest;
            least   = std::min(least, distance);
          }
        const Point foot = nearest->guess(grid, {x[q], y[q]});
        foot_x[q]        = foot[0];
        foot_y[q]        = foot[1];
      }
  }

  std::vector<std::pair<Point, NonMatching::Part>>
  Seeds::all_guesses(const Point &point) const
  {
    // Enough for the parts of several bodies in 3 by 3 cells.
    constexpr std::size_t most_guesses = 32;

    Candidates candidates = find_candidates(grid.nearest(point));
    const auto rank       = [&](const Seed *seed) {
      const Point image(seed->image[0], seed->image[1]);
      return std::pair(grid.image_near(point, image).distance_square(image),
                       seed->part);
    };
    std::sort(candidates.begin(),
              candidates.end(),
              [&](const Seed *a, const Seed *b) { return rank(a) < rank(b); });

    std::vector<std::pair<Point, NonMatching::Part>> guesses;
    for (std::size_t c = 0; c < std::min(candidates.size(), most_guesses); ++c)
      guesses.emplace_back(candidates[c]->guess(grid, point),
                           candidates[c]->part);
    return guesses;
  }
} // namespace marscut::internal
