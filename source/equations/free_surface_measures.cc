#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/equations/free_surface.h>
#include <marscut/forms/free_modes.h>
#include <marscut/forms/implicit_surface.h>
#include <marscut/geometry/axis.h>
#include <marscut/geometry/proximity.h>
#include <marscut/postprocess/norms.h>
#include <marscut/space/integrals.h>

#include "scalar.h"
#include "scalar_coupling.h"
#include "surface_stability.h"

// What FreeSurface measures of a state: its stable steps, whether its surfaces
// stay apart, and its statistics.

namespace marscut
{
  namespace
  {
    /** Gaps and necks narrower than this many cells end the run. */
    constexpr double touching_distance = 0.1;

    /** A second fluid has to drain from between, so its films may be this thin.
     */
    constexpr double thinnest_film = 0.005;

    /** A shrinking pore whose radius is below this many cells ends the run too.
     */
    constexpr double least_pore_radius = 0.25;

    /** A crevice with a radius below this many cells opens too slowly. */
    constexpr double least_crevice_radius = 0.5;

    /** So does an inward corner that turns by more than this many radians. */
    constexpr double sharpest_inward_turn = 2;

    /**
     * Beyond this Peclet number, Eulerian steps move the fluid by less than a
     * node, and a scalar's boundary layers ripple upstream.
     */
    constexpr double greatest_peclet_number = 4;

    /** Up to this one, steps that must resolve each particle's path are rarely
     * longer. */
    constexpr double peclet_number_of_chosen_steps = 16;

    /** Order 5 is kept to this share of the limit of order 4, and of the
     * slowest motion's time. */
    constexpr double fifth_order_share = 0.5;

    /** The length of a @p stretch, and the integral of its curvatures' sizes.
     */
    std::pair<double, double>
    length_and_turn(const TimeLevel &level, const Boundary::Stretch &stretch)
    {
      const Spline &loop   = level.get_boundary().loop(stretch.loop);
      double        length = 0;
      double        turn   = 0;
      for (unsigned int i = stretch.begin; i < stretch.end; ++i)
        {
          const Cubic &segment = loop.segment(i);
          const auto   tangent = segment.derivative(0.5);
          const auto   next    = i + 1 < stretch.end ?
                                   loop.segment(i + 1).derivative(0.5) :
                                   segment.derivative(1);
          length += tangent.norm();
          turn += std::abs(std::atan2(cross(tangent, next), tangent * next));
          if (level.get_coordinates() == Coordinates::axisymmetric)
            turn += std::abs(tangent[1] / segment.value(0.5)[0]);
        }
      return {length, turn};
    }

    /** A gap or a neck that is below the touching distance, and narrowing. */
    std::optional<Gap>
    find_closing_gap(const TimeLevel &before,
                     const TimeLevel &now,
                     const Side       side,
                     const Box       &box)
    {
      const double distance =
        (now.get_sides().size() == 1 ? touching_distance : thinnest_film) *
        now.least_cell_size();
      const auto gap = find_gap(now.get_boundary(), distance, side, box);
      if (!gap)
        return {};
      const auto earlier = find_gap(before.get_boundary(), distance, side, box);
      return earlier && earlier->width <= gap->width ? std::nullopt : gap;
    }
  } // namespace

  StabilityLimits
  FreeSurface::stability_limits(const CellField &solution) const
  {
    const CellField state = state_of(solution);
    const Stokes    form  = form_at(state);
    warn_of_crevices(form, solution.get_level());
    StabilityLimits limits;
    if (is_eulerian())
      {
        // Each run of a study must shorten the step that is in force.
        const double speed = internal::greatest_speed(solution);
        for (const internal::Convection &term : all_convections(form, state))
          if (const double step = term.stable_step(speed);
              step != StabilityLimits::none)
            limits.restrict_to(
              std::ldexp(step, -static_cast<int>(get_problem().refinement)),
              "the limit of convection");
      }
    else
      limits = surface_limits(form, state);
    if (scalar)
      {
        const BySide &least = form.viscosity_variation.least();
        scalar->transport.restrict_steps(state, limits);
        const internal::ScalarCoupling coupling{solution,
                                                inertia,
                                                {form.viscosity * least.inside,
                                                 form.outer_viscosity *
                                                   least.outside}};
        limits.restrict_to(coupling.buoyancy_limit(get_problem().source),
                           "the limit of buoyancy");
        limits.restrict_to(coupling.tension_limit(surface_tension),
                           "the limit of Marangoni flow");
        limits.restrict_to(coupling.viscosity_limit(viscosity),
                           "the limit of the viscosity's change");
      }
    return limits;
  }

  internal::Convection
  FreeSurface::convection(const Stokes &form) const
  {
    return {inertia.inside,
            form.viscosity * form.viscosity_variation.least().inside};
  }

  std::vector<internal::Convection>
  FreeSurface::all_convections(const Stokes &form, const CellField &state) const
  {
    std::vector<internal::Convection> terms = {convection(form)};
    if (scalar)
      terms.push_back(
        internal::Transport::convection(scalar->transport.form_at(state)));
    return terms;
  }

  bool
  FreeSurface::allows_eulerian_step(const CellField &solution) const
  {
    if (!may_be_eulerian || must_be_eulerian)
      return may_be_eulerian;
    const bool chooses_steps =
      get_problem().settings.time_stepping.is_adaptive();

    const TimeLevel &level = solution.get_level();
    const CellField  state = state_of(solution);
    const double     speed = internal::greatest_speed(solution);
    const auto       terms = all_convections(form_at(state), state);
    return terms[0].peclet_number(level, speed) <
             (chooses_steps ? peclet_number_of_chosen_steps :
                              greatest_peclet_number) &&
           (!scalar ||
            terms[1].peclet_number(level, speed) < greatest_peclet_number);
  }

  StabilityLimits
  FreeSurface::surface_limits(const Stokes &form, const CellField &state) const
  {
    const TimeLevel        &level = state.get_level();
    const BySide           &least = form.viscosity_variation.least();
    const PhaseTimer::Scope scope("tracking");
    const Problem          &problem = get_problem();
    internal::WavySurface   surface{inertia.inside + inertia.outside,
                                  form.viscosity * least.inside +
                                    form.outer_viscosity * least.outside,
                                  0,
                                  0,
                                  HUGE_VAL,
                                  0,
                                  level.least_cell_size(),
                                  problem.settings.finite_element.degree,
                                  problem.settings.time_stepping.order};
    const Boundary         &boundary       = level.get_boundary();
    double                  surface_length = 0;
    bool                    is_open        = false;
    bool                    has_tractions  = false;
    surface.bend_radius                    = HUGE_VAL;
    for (const Boundary::Stretch &stretch : boundary.stretches())
      if (is_wall(stretch.id))
        {
          is_open = is_open || stokes.holds(stretch.id, Stokes::pressure);
          if (const double slip = stokes.conditions.at(stretch.id).slip_length;
              std::isfinite(slip))
            surface.slip_length = std::max(surface.slip_length, slip);
        }
      else if (stokes.is_free(stretch.id))
        {
          // A curve that ends on walls is half of a loop, with its mirror
          // image.
          const Boundary loop = boundary.subset({stretch.loop});
          const double   radius =
            loop.length() /
            (dealii::numbers::PI * (loop.touches_walls() ? 1 : 2));
          surface.tension =
            std::max(surface.tension,
                     form.surface_tensions.at(stretch.id) *
                       form.tension_variation.greatest().inside);
          surface.least_radius    = std::min(surface.least_radius, radius);
          surface.greatest_radius = std::max(surface.greatest_radius, radius);

          const auto [length, turn] = length_and_turn(level, stretch);
          surface_length += length;
          has_tractions =
            has_tractions || stokes.conditions.at(stretch.id).value;
          surface.bend_radius =
            std::min(surface.bend_radius,
                     std::max(radius,
                              loop.touches_walls() ? length / turn : 0));
        }
    if (is_open)
      surface.open_depth = boundary.area() / surface_length;
    if (problem.source || gravity.norm() > 0)
      surface.weight =
        ImplicitSurface(state.get_shared_level(), form, force_jump(state), 0)
          .get_greatest_weight();
    if (has_inertia() && (surface.weight > 0 || has_tractions))
      surface.swing_frequency = FreeModes(state.get_shared_level(), form, true)
                                  .swing_frequency(force_jump(state), inertia);

    StabilityLimits limits = surface.stability_limits();
    if (has_terms() && surface_length > 0)
      limits.wave_step = 0;
    if (!problem.fields_have_history && limits.slowest_rate > 0)
      limits.fifth_order_step =
        fifth_order_share *
        std::min(limits.implicit_steps[3], 1 / limits.slowest_rate);
    if (problem.settings.study.time_only &&
        limits.explicit_step != StabilityLimits::none)
      limits.explicit_step =
        std::ldexp(limits.explicit_step, -static_cast<int>(problem.refinement));
    return limits;
  }

  void
  FreeSurface::warn_of_crevices(const Stokes    &form,
                                const TimeLevel &level) const
  {
    const Boundary &boundary = level.get_boundary();
    const double    h        = level.least_cell_size();
    for (const Boundary::Stretch &stretch : boundary.stretches())
      for (unsigned int i = stretch.begin;
           i < stretch.end && stokes.is_free(stretch.id) &&
           stokes.surface_tensions.at(stretch.id) > 0;
           ++i)
        {
          const Spline      &loop     = boundary.loop(stretch.loop);
          const unsigned int previous = (i > 0 ? i : loop.n_segments()) - 1;
          const auto         in       = loop.segment(previous).derivative(1);
          const auto         out      = loop.segment(i).derivative(0);
          if (loop.segment(i).curvature(0) * least_crevice_radius * h < -1 ||
              (!is_wall(boundary.boundary_id(stretch.loop, previous)) &&
               std::atan2(cross(in, out), in * out) < -sharpest_inward_turn))
            return warn_once(
              "crevice",
              "the crevice at " + to_text(loop.get_markers()[i]) +
                " is sharper than the mesh, so tension opens it too slowly: by a delay of about " +
                to_text(
                  2 * (form.viscosities().inside + form.viscosities().outside) *
                  h /
                  (form.surface_tensions.at(stretch.id) *
                   form.tension_variation.greatest().inside)) +
                ", until when the neck may be a fifth too narrow. A smaller Mesh/Cell size shortens the delay, but only a rounder crevice removes it.");
        }
  }

  // A continuous velocity never lets two stretches of boundary meet, so the run
  // would go on with a film or a thread that the mesh cannot see.
  void
  FreeSurface::require_same_topology(const TimeLevel &level) const
  {
    if (get_problem().reconnection.distance > 0)
      return;
    const PhaseTimer::Scope scope("tracking");
    const TimeLevel  &before = get_history().get_entries()[0].value.get_level();
    const Boundary   &boundary = level.get_boundary();
    const std::string limit =
      ". To let bodies merge and split, set Tracking/Reconnect distance, say to h/4.";

    // A pore that was small from the start must have shrunk.
    const auto least_area = [&](const BoundaryId id) {
      const Boundary &initial = get_problem().initial_boundary;
      double          least   = dealii::numbers::PI *
                     std::pow(least_pore_radius * level.least_cell_size(), 2);
      for (unsigned int loop = 0; loop < initial.n_loops(); ++loop)
        if (initial.boundary_id(loop) == id && initial.loop(loop).area() < 0)
          least = std::min(least, -0.9 * initial.loop(loop).area());
      return least;
    };
    for (unsigned int loop = 0; loop < boundary.n_loops(); ++loop)
      if (const double area = boundary.loop(loop).area();
          area < 0 && -area < least_area(boundary.boundary_id(loop)))
        throw RunError(
          "The pore of " + boundary_name(boundary.boundary_id(loop)) +
          " closes at " + to_text(boundary.loop(loop).bounding_box().center()) +
          limit);
    const Box &box = get_problem().settings.tracking.box;
    for (const Side side : {Side::outside, Side::inside})
      if (const auto gap = find_closing_gap(before, level, side, box))
        {
          const bool       is_neck = side == Side::inside;
          const BoundaryId other   = gap->ids[1];
          if (!is_wall(other) || is_axis(other, box, level.get_coordinates()))
            throw RunError(
              (is_neck ? "A neck pinches off at " : "Two surfaces touch at ") +
              to_text(gap->place) + limit);
          if (!get_problem().is_outlet(wall_of(other),
                                       gap->place,
                                       level.get_time()))
            throw RunError((is_neck ? "A neck or a film thins away at the " :
                                      "The surface lands on the ") +
                           boundary_name(other) + ", at " +
                           to_text(gap->place) + limit);
        }
  }

  BoundaryIntegrals
  FreeSurface::forces_and_torques(const CellField &solution) const
  {
    const bool is_solved =
      get_last_step_rate() > 0 ||
      (!has_inertia() && !get_problem().settings.time_stepping.exact_start);
    auto forces = form_at(state_of(solution))
                    .forces_and_torques(solution,
                                        is_solved ? std::optional(mass_factors(
                                                      get_last_step_rate())) :
                                                    std::nullopt);
    add_forces_of_terms(get_mesh(),
                        get_problem().fields.degrees({"velocity", "pressure"}),
                        solution,
                        forces);
    return forces;
  }

  BoundaryIntegrals
  FreeSurface::boundary_fluxes(const CellField &solution,
                               const bool       is_solved) const
  {
    BoundaryIntegrals forces = forces_and_torques(solution);
    for (auto &[id, force] : forces)
      force.pop_back();
    if (!scalar)
      return forces;

    const CellField state = state_of(solution);
    const auto      fluxes =
      scalar->transport.form_at(state).fluxes(state, is_solved);
    for (auto &[id, force] : forces)
      force.push_back(fluxes.at(id)[0]);
    return forces;
  }

  double
  FreeSurface::surface_energy(const CellField &solution) const
  {
    const TimeLevel &level     = solution.get_level();
    const Variation  variation = form_at(state_of(solution)).tension_variation;
    const auto       integrand = [&](const unsigned int cell, double *values) {
      const std::vector<double> factors =
        variation.values(cell, level.surface_rule(cell));
      std::copy(factors.begin(), factors.end(), values);
    };
    double sum = 0;
    for (const auto &[id, integral] : integrate_by_loop(level, 1, integrand))
      if (stokes.is_free(id))
        sum += integral[0];
    return surface_tension.constants().inside * sum;
  }

  void
  FreeSurface::add_statistics(const CellField &solution,
                              Statistics      &statistics) const
  {
    const Problem &problem = get_problem();
    statistics.emplace_back("Surface energy", surface_energy(solution));
    statistics.emplace_back("Area drift", get_volume_drift());
    if (exact_pressure)
      statistics.emplace_back(
        "Pressure error",
        Norms::errors(
          solution.extract(problem.fields["pressure"].first_component, 1),
          exact_pressure,
          false)
          .l2);
    if (scalar && scalar->exact_solution)
      statistics.emplace_back(
        "Scalar error",
        Norms::errors(state_of(solution), scalar->exact_solution, false).l2);
  }

  void
  FreeSurface::add_diagnostics(const CellField &solution,
                               Statistics      &statistics) const
  {
    const Coordinates  coordinates = get_problem().settings.mesh.coordinates;
    const Boundary    &boundary    = solution.get_level().get_boundary();
    const TimeLevel   &level       = solution.get_level();
    const unsigned int first = get_problem().fields["velocity"].first_component;

    // The inner fluid's velocity, and the energies of all.
    const auto integrand = [&](const unsigned int cell, double *values) {
      static thread_local std::vector<double> u;
      static thread_local PointCloud          points;
      const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
      const std::size_t              n    = rule.size();
      const Side                     side = level.side(cell);
      solution.evaluate(cell, rule, u);
      level.place(cell, rule, points);
      for (std::size_t q = 0; q < n; ++q)
        {
          const Point velocity(u[first * n + q], u[(first + 1) * n + q]);
          values[q]         = side == Side::inside ? velocity[0] : 0;
          values[n + q]     = side == Side::inside ? velocity[1] : 0;
          values[2 * n + q] = density[side] * velocity.norm_square() / 2;
          values[3 * n + q] = -density[side] * (gravity * points[q]);
        }
    };
    const std::vector<double> integrals =
      integrate(level, &TimeLevel::compressed_rule, 4, integrand);
    const double volume = boundary.volume(coordinates);
    statistics.insert(statistics.end(),
                      {{"Mean velocity x", integrals[0] / volume},
                       {"Mean velocity y", integrals[1] / volume},
                       {"Kinetic energy", integrals[2]},
                       {"Potential energy", integrals[3]},
                       {"Dissipation",
                        form_at(state_of(solution)).dissipation(solution)}});

    const auto curves = boundary.curve_measures(coordinates);
    const auto forces = forces_and_torques(solution);
    for (BoundaryId id = 0; id < curves.size(); ++id)
      statistics.emplace_back(
        "Torque on boundary " + std::to_string(id + 1),
        coordinates == Coordinates::axisymmetric ?
          0 :
          forces.at(id)[2] - cross(curves[id].centroid,
                                   Point(forces.at(id)[0], forces.at(id)[1])));
  }
} // namespace marscut
