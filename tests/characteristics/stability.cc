#include <marscut/characteristics/history.h>

#include <gtest/gtest.h>

#include <random>

#include "../space/stage.h"

using namespace marscut;
using namespace marscut::Testing;

namespace
{
  /** A turn by an angle about the origin, and then a shift. */
  struct RigidMap : FlowMap
  {
    RigidMap(const double angle, const Point &shift)
      : cosine(std::cos(angle))
      , sine(std::sin(angle))
      , shift(shift)
    {}

    Point
    turn(const dealii::Tensor<1, 2> &p, const double sign) const
    {
      return {cosine * p[0] - sign * sine * p[1],
              sign * sine * p[0] + cosine * p[1]};
    }

    void
    move_markers(std::vector<Point> &markers) const override
    {
      for (Point &marker : markers)
        marker = turn(marker, 1) + shift;
    }

    void
    push_forward_on(Side,
                    PointCloud &points,
                    std::vector<double> &) const override
    {
      PointCloud images;
      for (std::size_t q = 0; q < points.size(); ++q)
        images.push_back(turn(points[q], 1) + shift);
      points = images;
    }

    PointCloud
    pull_back_on(Side,
                 const PointCloud &points,
                 const TimeLevel &) const override
    {
      PointCloud feet;
      for (std::size_t q = 0; q < points.size(); ++q)
        feet.push_back(turn(points[q] - shift, -1));
      return feet;
    }

    double cosine;
    double sine;
    Point  shift;
  };

  enum class Motion
  {
    rotation,
    translation
  };

  CellField
  noise(const ActiveSpace &space)
  {
    std::mt19937 random(space.get_level().get_communicator().rank());
    Columns      vectors(space.get_layout().n_local(), 4);
    for (unsigned int c = 0; c < vectors.n_columns(); ++c)
      std::generate_n(vectors[c], vectors.n_rows(), [&] {
        return random() / 2147483648. - 1;
      });
    space.get_layout().update_ghosts(vectors);
    return space.to_field(vectors);
  }

  /**
   * The mean growth of noise in a step, over the second half of a power
   * iteration. A disk's fastest point moves by @p courant cells in a step. Each
   * step has a mesh of its own, with @p n_splits at random. */
  double
  growth_factor(const unsigned int degree,
                const bool         project,
                const Motion       motion,
                const double       courant,
                const unsigned int n_steps,
                const unsigned int n_splits = 0)
  {
    const double   radius = 4.8;
    BackgroundMesh mesh(NonMatching::Grid({-50.13, -50.37}, 1, 1000, 1000), {});
    Point          center;
    std::mt19937   random(degree);
    const auto     make_space = [&] {
      mesh.set_grid(random_tree(mesh.get_grid(),
                                random,
                                center + Point(-6, -6),
                                center + Point(6, 6),
                                n_splits,
                                2));
      return std::make_unique<ActiveSpace>(
        mesh,
        std::make_shared<TimeLevel>(
          mesh, disk(center, radius, 0.5), 0, degree));
    };
    auto    space = make_space();
    History history({1, false, project, {}});
    history.push(noise(*space));

    const RigidMap map          = motion == Motion::rotation ?
                                    RigidMap(courant / radius, {}) :
                                    RigidMap(0, courant * Point(0.96, 0.28));
    double         norm_halfway = 0;
    for (unsigned int step = 0; step < n_steps; ++step)
      {
        if (step == n_steps / 2)
          norm_halfway = history.get_entries()[0].value.l2_norm();
        center += map.shift;
        if (motion == Motion::translation || n_splits > 0)
          space = make_space();
        history = history.carry(map, *space);
      }
    return std::pow(history.get_entries()[0].value.l2_norm() / norm_halfway,
                    2. / n_steps);
  }
} // namespace

// Polynomials do not decay, so the factor tends to one from below.
TEST(ParallelTransfer, DoesNotAmplifyNoise)
{
  for (unsigned int k = 1; k <= 4; ++k)
    for (const bool project : {false, true})
      for (const auto &[motion, courant] : {std::pair(Motion::rotation, 0.05),
                                            {Motion::rotation, 0.3},
                                            {Motion::rotation, 1.},
                                            {Motion::translation, 0.3},
                                            {Motion::translation, 1.5}})
        EXPECT_LT(growth_factor(k, project, motion, courant, 15 * k + k % 2), 1)
          << "degree " << k << ", project " << project << ", Courant number "
          << courant;
}

TEST(ParallelTransfer, DoesNotAmplifyNoiseOnMeshesThatAreDrawnAnew)
{
  // deal.II's assertions make each new mesh slow.
#ifdef DEBUG
  constexpr unsigned int highest_degree = 1;
#else
  constexpr unsigned int highest_degree = 4;
#endif
  for (unsigned int k = 1; k <= highest_degree; ++k)
    for (const bool project : {false, true})
      for (const auto &[motion, courant] :
           {std::pair(Motion::rotation, 0.02), {Motion::translation, 0.4}})
        EXPECT_LT(growth_factor(k, project, motion, courant, 40, 25), 1)
          << "degree " << k << ", project " << project << ", Courant number "
          << courant;
}

TEST(ParallelTransfer, SmearsNoMoreInShortStepsThanInLongOnes)
{
  Stage             stage;
  const ActiveSpace space = stage.space(disk({0.5, 0.5}, 0.4), 3);
  const std::string bump  = "exp(-300*((x - 0.5)^2 + (y - 0.5)^2))";
  const CellField   start = interpolate(space, bump);

  // The bump is round, so that turning it about its center changes nothing.
  const auto change = [&](const double angle, const unsigned int n_steps) {
    RigidMap map(angle / n_steps, {});
    map.shift = Point(Point(0.5, 0.5) - map.turn(Point(0.5, 0.5), 1));
    History history({1, false, false, {}});
    history.push(start);
    for (unsigned int step = 0; step < n_steps; ++step)
      history = history.carry(map, space);
    CellField difference = history.get_entries()[0].value;
    difference.add(-1, start);
    return difference.l2_norm();
  };
  EXPECT_LT(change(0, 3), 1e-13);
  EXPECT_LT(change(0.03, 100), change(0.03, 1));
}

TEST(ParallelTransfer, CarriesABodyFarSmallerThanACellOverVertices)
{
  for (const double radius : {1. / 58, 1e-3})
    for (const bool project : {false, true})
      {
        BackgroundMesh mesh(NonMatching::Grid({0, 0}, 1, 8, 8), {});
        const RigidMap map(0, radius * Point(0.1, 0.07));
        Point          center     = Point(4, 4) + -15. * map.shift;
        const auto     make_space = [&] {
          return ActiveSpace(mesh,
                             std::make_shared<TimeLevel>(
                               mesh, disk(center, radius, radius / 4), 0, 4));
        };
        History history({1, false, project, {}});
        history.push(interpolate(make_space(), "3"));
        for (unsigned int step = 0; step < 30; ++step)
          {
            center += map.shift;
            history = history.carry(map, make_space());
          }

        // Each fit loses the rounding unit over the root of regularize()'s
        // shift.
        EXPECT_LT(distance(history.get_entries()[0].value, "3"), 1e-7);
      }
}
