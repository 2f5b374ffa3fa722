#include <marscut/base/exceptions.h>
#include <marscut/non_matching/quadrature_generator.h>

#include <cstdlib>
#include <random>

#include "rule_checks.h"

// MARSCUT_RANDOM_CASES sets the number of cases, and MARSCUT_FIRST_SEED the
// seed of the first.

namespace marscut::Testing
{
  namespace
  {
    unsigned long
    from_environment(const char *name, const unsigned long otherwise)
    {
      const char *text = std::getenv(name);
      return text != nullptr ? std::stoul(text) : otherwise;
    }



    /** Draws small grids, and boundaries that favour their lines and vertices.
     */
    class RandomGeometry
    {
    public:
      explicit RandomGeometry(const unsigned long seed)
        : engine(seed)
        , grid(draw_grid())
      {}

      NonMatching::CutGrid
      draw()
      {
        const unsigned int n_loops = 1 + below(4) / 3;
        for (;;)
          try
            {
              std::vector<Spline> loops;
              while (loops.size() < n_loops)
                loops.push_back(draw_loop());
              return {grid, Boundary(std::move(loops))};
            }
          catch (const InputError &)
            {
              // The outlines cross, or markers have snapped together.
            }
      }

    private:
      // The standard distributions differ between libraries.
      double
      uniform()
      {
        return static_cast<double>(engine() >> 11) * 0x1p-53;
      }

      unsigned int
      below(const unsigned int n)
      {
        return static_cast<unsigned int>(engine() % n);
      }

      NonMatching::Grid
      draw_grid()
      {
        const std::array<std::pair<double, double>, 6> origins_and_sizes{
          {{0, 1},
           {-0.1, 0.1},
           {0, 1. / 3},
           {1e6, 0.25},
           {-2e-6, 1e-6},
           {0, 1e6}}};
        const auto [origin, h] = origins_and_sizes[below(6)];
        return {{origin, origin}, h, 3, 3};
      }

      /** Perhaps move a coordinate, given in cells, onto or next to a line. */
      double
      snap(const double coordinate, const double chance)
      {
        if (uniform() >= chance)
          return coordinate;
        const unsigned int kind = below(8);
        if (kind == 0)
          return std::round(2 * coordinate) / 2;
        if (kind > 2)
          return std::round(coordinate);
        return std::round(coordinate) +
               (kind == 1 ? 1 : -1) * std::pow(10., -16 + 12 * uniform());
      }

      /** A star-shaped loop, often squashed into a filament. */
      Spline
      draw_loop()
      {
        const unsigned int n         = 3 + below(7);
        const double       chance    = 0.3 * below(4);
        const double       sharpness = 0.5 * below(3);
        const double       radius =
          below(4) == 0 ? std::pow(10., -3 * uniform()) : 1 + uniform();
        const double aspect = below(4) == 0 ? std::pow(10., -4 * uniform()) : 1;
        const double tilt =
          dealii::numbers::PI * (below(2) == 0 ? uniform() : 0.25 * below(4));
        const bool  is_regular = below(4) == 0;
        const Point center{snap(0.8 + 1.4 * uniform(), 0.4),
                           snap(0.8 + 1.4 * uniform(), 0.4)};

        std::vector<Point>        markers;
        std::vector<unsigned int> corners;
        for (unsigned int k = 0; k < n; ++k)
          {
            const double angle = 2 * dealii::numbers::PI *
                                 (k + (is_regular ? 0 : 0.8 * uniform())) / n;
            const double r =
              radius * (is_regular ? 0.5 : 0.2 + 0.6 * uniform());
            const double a = r * std::cos(angle);
            const double b = r * std::sin(angle) * aspect;
            const Point  cells{
              snap(center[0] + a * std::cos(tilt) - b * std::sin(tilt), chance),
              snap(center[1] + a * std::sin(tilt) + b * std::cos(tilt),
                   chance)};
            markers.push_back(grid.lower_corner() + grid.cell_size() * cells);
            if (uniform() < sharpness)
              corners.push_back(k);
          }
        return Spline(markers, corners);
      }

      std::mt19937_64   engine;
      NonMatching::Grid grid;
    };



    /**
     * Cut each cell as a box of its own. It must agree with the grid, and the
     * flux of the position through its faces and arcs must be twice its area.
     */
    testing::AssertionResult
    boxes_agree(const NonMatching::CutGrid       &cut,
                const dealii::hp::QCollection<1> &gauss)
    {
      const NonMatching::Grid                &grid = cut.get_grid();
      const double                            h    = grid.cell_size();
      NonMatching::QuadratureGenerator<2>     cells(gauss, cut.get_boundary());
      NonMatching::FaceQuadratureGenerator<2> faces(gauss, cut.get_boundary());
      NonMatching::SurfaceRule                rule;
      const auto                              sum = [](const auto &quadrature) {
        return std::accumulate(quadrature.get_weights().begin(),
                               quadrature.get_weights().end(),
                               0.);
      };

      // These points are in physical coordinates, and share their rounding.
      const double tolerance = 1e-12 + 1e-14 * grid.upper_corner().norm() / h;
      for (int j = 0; j < 3; ++j)
        for (int i = 0; i < 3; ++i)
          {
            const Point                  lower = grid.corner({i, j});
            const dealii::BoundingBox<2> box(
              {lower, grid.corner({i + 1, j + 1})});
            cells.generate(box);
            const auto &surface = cells.get_surface_quadrature();

            double flux = 0;
            for (unsigned int q = 0; q < surface.size(); ++q)
              flux += surface.weight(q) *
                      ((surface.point(q) - lower) * surface.normal_vector(q));
            for (const unsigned int face : {1U, 3U})
              {
                faces.generate(box, face);
                flux += h * sum(faces.get_inside_quadrature());
              }

            cut.surface_rule({i, j}, gauss[0].size(), rule);
            const double area = cut.area_fraction({i, j});
            for (const double defect :
                 {sum(cells.get_inside_quadrature()) / (h * h) - area,
                  flux / (2 * h * h) - area,
                  (sum(surface) - weight_sum(rule)) / h})
              if (!(std::abs(defect) <= tolerance))
                return testing::AssertionFailure()
                       << "box " << i << ", " << j << " is off by " << defect;

            if (rule.size() == 0 && cut.is_interior({i, j}) !=
                                      cut.get_boundary().contains(box.center()))
              return testing::AssertionFailure()
                     << "cell " << i << ", " << j << " is on the wrong side";
          }
      return testing::AssertionSuccess();
    }
  } // namespace



  TEST(RandomCases, RulesAreExact)
  {
    const dealii::hp::QCollection<1> gauss(dealii::QGauss<1>(3));
    const unsigned long first = from_environment("MARSCUT_FIRST_SEED", 0);
    const unsigned long count = from_environment("MARSCUT_RANDOM_CASES", 2000);
    for (unsigned long seed = first; seed < first + count; ++seed)
      {
        const NonMatching::CutGrid cut = RandomGeometry(seed).draw();
        EXPECT_TRUE(rules_are_exact(cut, 1e-13, 2)) << "seed " << seed;
        if (seed % 4 == 0)
          {
            EXPECT_TRUE(boxes_agree(cut, gauss)) << "seed " << seed;
          }
      }
  }
} // namespace marscut::Testing
