#include <marscut/forms/loads.h>
#include <marscut/space/integrals.h>

#include "convection.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * By Fourier analysis, these solves are stable at the orders 1 to 4 up to
     * |w|^2 tau / D = 5.0. BDF-4 itself is so up to 5.3, and a single solve
     * only up to 0.15.
     */
    constexpr unsigned int n_solves              = 4;
    constexpr double       relaxation            = 2. / 3;
    constexpr double       greatest_speed_number = 4.5;

    /** Beyond this multiple of the stable step, the solves may diverge. */
    constexpr double greatest_excess = 2;

    /** The limit moves in such rungs, so that most steps keep their matrix. */
    constexpr double rungs_per_octave = 4;
  } // namespace

  Convection::Convection(const double capacity, const double coefficient)
    : capacity(capacity)
    , diffusivity(capacity > 0 ? coefficient / capacity : HUGE_VAL)
  {}

  Convection::Convection(const Stokes &form, const BySide &inertia)
    : Convection(inertia.inside,
                 form.viscosity * form.viscosity_variation.least().inside)
  {}

  Convection::Convection(const Diffusion &form)
    : Convection(form.capacities.inside,
                 form.coefficients[0] * form.conductivities.inside *
                   form.variation(0).least().inside)
  {}

  void
  Convection::limit_step(const Solution  &solution,
                         const Problem   &problem,
                         StabilityLimits &limits) const
  {
    // Each run of a study in time must shorten the step that is in force.
    using Refine            = StudySettings::Refine;
    const Refine refine     = problem.settings.study.refine;
    const int    n_halvings = refine == Refine::both || refine == Refine::time ?
                                static_cast<int>(problem.refinement) :
                                0;
    if (const double step =
          stable_step(greatest_speed(solution[*problem.fields.velocity()]));
        step != StabilityLimits::none)
      limits.restrict_to(std::ldexp(step, -n_halvings),
                         "the limit of convection");
  }

  double
  Convection::peclet_number(const CellField &velocity) const
  {
    return greatest_speed(velocity, /*times_cell_size=*/true) /
           velocity.get_level().get_basis().get_degree() / diffusivity;
  }

  double
  Convection::stable_step(const double speed) const
  {
    const double step = greatest_speed_number * diffusivity / (speed * speed);
    return std::isfinite(step) ?
             std::exp2(std::floor(rungs_per_octave * std::log2(step)) /
                       rungs_per_octave) :
             StabilityLimits::none;
  }

  CellField
  Convection::solve(const Solver    &solver,
                    const double     size,
                    CellField        guess,
                    const CellField *velocity) const
  {
    const unsigned int n = guess.n_components();
    for (unsigned int i = 1;; ++i)
      {
        CellField loads(guess.get_shared_level(), n);
        if (capacity > 0)
          Loads::add_convection(-capacity,
                                velocity != nullptr ? *velocity : guess,
                                guess,
                                loads);
        CellField solution = solver(loads);

        // A flow that sets in suddenly gets one explicit step, and then a
        // limit.
        if (i == n_solves || capacity == 0 ||
            (i == 1 && size / greatest_excess >
                         stable_step(greatest_speed(
                           velocity != nullptr ? *velocity : solution))))
          return solution;

        CellField change = solution.extract(0, n);
        change.add(-1, guess);
        guess.add(relaxation, change);
      }
  }

  double
  greatest_speed(const CellField &velocity, const bool times_cell_size)
  {
    const TimeLevel &level  = velocity.get_level();
    const CellField  w      = velocity.extract(0, 2);
    const auto       update = [&](const unsigned int cell, double *most) {
      static thread_local std::vector<double> u;
      const NonMatching::VolumeRule &rule = level.compressed_rule(cell);
      w.evaluate(cell, rule, u);
      for (std::size_t q = 0; q < rule.size(); ++q)
        *most = std::max(*most,
                         (times_cell_size ? level.cell_area(cell) : 1) *
                           Point(u[q], u[rule.size() + q]).norm_square());
    };
    return std::sqrt(
      std::max(0., reduce_over_cells(level, MPI_MAX, 1, update)[0]));
  }
} // namespace marscut::internal
