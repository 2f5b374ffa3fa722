#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>
#include <marscut/geometry/axis.h>
#include <marscut/geometry/line_rule.h>

#include "body_table.h"

namespace marscut::internal
{
  namespace
  {
    using Velocity  = dealii::Tensor<1, 2>;
    using BodyLoops = std::vector<unsigned int>;

    /**
     * Evaluate a given @p velocity. It may be singular at places and times that
     * no step needs, so that gives NaN and does not stop the run.
     */
    void
    evaluate_given(const BatchFunction    &velocity,
                   const FormulaArguments &at,
                   double                 *values)
    try
      {
        velocity.evaluate(at, values);
      }
    catch (const RunError &)
      {
        std::fill_n(values, 2 * at.n_points, NAN);
      }

    /** The mean of the material's velocity over each body. Collective. */
    std::vector<Velocity>
    material_velocities(const Dynamics               &dynamics,
                        const CellField              &solution,
                        const std::vector<BodyLoops> &bodies)
    {
      const TimeLevel   &level = solution.get_level();
      const Field *const field = dynamics.fields.velocity();

      // The integrals of both components and of 1.
      std::vector<std::array<double, 3>> of_cell(level.n_cells());
      parallel_for(
        level.get_communicator(), level.n_cells(), [&](const std::size_t cell) {
          if (level.side(cell) != Side::inside)
            return;
          static thread_local std::vector<double> values;
          static thread_local PointCloud          points;
          const NonMatching::VolumeRule          &rule = field != nullptr ?
                                                           level.polynomial_rule(cell) :
                                                           level.compressed_rule(cell);
          const std::size_t                       n    = rule.size();
          if (n == 0)
            return;
          values.resize(2 * n);
          if (field != nullptr)
            level.get_basis().evaluate(solution.block(cell,
                                                      field->first_component),
                                       2,
                                       n,
                                       rule.x.data(),
                                       rule.y.data(),
                                       values.data());
          else
            evaluate_given(dynamics.flow,
                           level.place(cell, rule, points),
                           values.data());
          double x = 0, y = 0, size = 0;
#pragma omp simd reduction(+ : x, y, size)
          for (std::size_t q = 0; q < n; ++q)
            {
              x += rule.weights[q] * values[q];
              y += rule.weights[q] * values[n + q];
              size += rule.weights[q];
            }
          const double area = level.cell_area(cell);
          of_cell[cell]     = {{area * x, area * y, area * size}};
        });

      std::vector<double> sums(3 * std::size_t(level.n_regions()));
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        for (std::size_t i = 0, region = level.region(cell); i < 3; ++i)
          sums[3 * region + i] += of_cell[cell][i];
      level.get_communicator().reduce(sums, MPI_SUM);

      std::vector<Velocity> means;
      for (const BodyLoops &loops : bodies)
        {
          const std::size_t region =
            level.region_at({loops[0], 0, 0.5}, Side::inside);
          means.push_back(Point(sums[3 * region], sums[3 * region + 1]) /
                          sums[3 * region + 2]);
        }
      return means;
    }

    /** The velocity of a boundary, by the motion of each stretch. */
    class BoundaryVelocity
    {
    public:
      /** Collective. */
      BoundaryVelocity(const SteppingData &data, const State &state)
        : dynamics(data.dynamics)
        , level(state.solution.get_level())
      {
        const Boundary &boundary = level.get_boundary();
        if (data.markers_have_history())
          solved.emplace(boundary, state.markers.get_entries()[0].velocity);
        if (!dynamics.flow &&
            dynamics.has_motion(BoundaryMotion::Kind::material))
          material.emplace(
            boundary, MarkerHistory(state.history).get_entries()[0].velocity);
      }

      /**
       * The rate of the @p centroid c of a body with these @p loops and this
       * @p volume: the integral of (x - c) v.n over its surface, per volume.
       */
      Velocity
      of_centroid(const BodyLoops &loops,
                  const Point     &centroid,
                  const double     volume) const
      {
        const Boundary &boundary = level.get_boundary();
        const LineRule &gauss    = gauss_rule(4);
        Velocity        sum;
        for (const unsigned int l : loops)
          for (unsigned int i = 0; i < boundary.loop(l).n_segments(); ++i)
            if (const BoundaryId id = boundary.boundary_id(l, i); !is_wall(id))
              {
                const Cubic          &cubic  = boundary.loop(l).segment(i);
                const BoundaryMotion &motion = dynamics.motion_of(id);
                for (unsigned int q = 0; q < gauss.size(); ++q)
                  {
                    const double s     = gauss.points[q];
                    const Point  point = cubic.value(s);
                    sum += gauss.weights[q] *
                           measure_factor(level.get_coordinates(), point[0]) *
                           cross(value(motion, {l, i, s}, point),
                                 cubic.derivative(s)) *
                           (point - centroid);
                  }
              }
        return sum / volume;
      }

    private:
      Velocity
      value(const BoundaryMotion &motion,
            const BoundarySite   &site,
            Point                 point) const
      {
        using Kind = BoundaryMotion::Kind;
        if (motion.kind == Kind::at_rest)
          return {};
        if (motion.kind == Kind::solved)
          return solved->value(site);
        if (motion.kind == Kind::material && material)
          return material->value(site);
        std::array<double, 2> given{};
        evaluate_given(motion.kind == Kind::given ? motion.velocity :
                                                    dynamics.flow,
                       {1, &point[0], &point[1], level.get_time()},
                       given.data());
        return Point(given[0], given[1]);
      }

      const Dynamics            &dynamics;
      const TimeLevel           &level;
      std::optional<MarkerField> solved, material;
    };

    /** The body with these @p loops, with the id 0 on all free segments. */
    Boundary
    single_out(const Boundary &boundary, const BodyLoops &loops)
    {
      std::vector<Spline>                  splines;
      std::vector<std::vector<BoundaryId>> ids;
      for (const unsigned int l : loops)
        {
          splines.push_back(boundary.loop(l));
          for (BoundaryId &id :
               ids.emplace_back(boundary.get_boundary_ids()[l]))
            id = is_wall(id) ? id : 0;
        }
      return Boundary::from_oriented(std::move(splines), std::move(ids), 1);
    }

    /** The least gap from a @p body with this @p extent to a wall, or NaN. */
    double
    wall_gap(const Boundary               &body,
             const dealii::BoundingBox<2> &extent,
             const Box                    &box,
             const Coordinates             coordinates)
    {
      for (const Boundary::Stretch &stretch : body.stretches())
        if (is_wall(stretch.id) && !is_axis(stretch.id, box, coordinates))
          return 0;
      const auto &[lower, upper] = extent.get_boundary_points();
      double gap                 = NAN;
      for (unsigned int wall = 0; wall < n_walls; ++wall)
        if (box.walls[wall] && !is_axis(wall_id(wall), box, coordinates))
          gap = std::fmin(gap,
                          std::max(0.,
                                   -box.distance_beyond(
                                     wall, wall % 2 == 0 ? lower : upper)));
      return gap;
    }
  } // namespace

  std::vector<Statistics>
  measure_bodies(const SteppingData &data, const State &state)
  {
    const Dynamics              &dynamics    = data.dynamics;
    const TimeLevel             &level       = state.solution.get_level();
    const Coordinates            coordinates = level.get_coordinates();
    const StepSequence          &steps       = state.control.get_sequence();
    const std::vector<BodyLoops> bodies      = level.get_boundary().bodies();

    std::vector<Velocity>           means;
    std::optional<BoundaryVelocity> surface;
    if (level.get_sides()[0] == Side::inside &&
        (dynamics.fields.velocity() != nullptr ||
         (dynamics.flow && !dynamics.flow.is_zero())))
      means = material_velocities(dynamics, state.solution, bodies);
    else
      surface.emplace(data, state);

    std::map<unsigned int, std::size_t> by_number;
    for (std::size_t b = 0; b < bodies.size(); ++b)
      by_number[state.bodies.of_body.at(b)] = b;

    std::vector<Statistics> rows;
    for (const auto &[number, b] : by_number)
      {
        const Boundary body     = single_out(level.get_boundary(), bodies[b]);
        const double   volume   = body.volume(coordinates);
        const Point    centroid = body.centroid(coordinates);
        const auto     moments  = body.second_moments(coordinates);
        const auto     curve    = body.curve_measures(coordinates)[0];
        const Velocity velocity =
          surface ? surface->of_centroid(bodies[b], centroid, volume) :
                    means[b];
        rows.push_back(
          {{"Time step number", steps.get_progress().step_number},
           {"Time", steps.get_time()},
           {"Body", number},
           {"Volume", volume},
           {"Surface area", curve.surface_area},
           {"Centroid x", centroid[0]},
           {"Centroid y", centroid[1]},
           {"Velocity x", coordinates == Coordinates::planar ? velocity[0] : 0},
           {"Velocity y", velocity[1]},
           {"Second moment xx", moments[0]},
           {"Second moment yy", moments[1]},
           {"Second moment xy", moments[2]},
           {"Wall gap",
            wall_gap(body, curve.extent, data.tracking.box, coordinates)}});
      }
    return rows;
  }
} // namespace marscut::internal
