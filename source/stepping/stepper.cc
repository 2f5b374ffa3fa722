#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>

#include "stepper.h"

// The proposal and the acceptance of a step. The start is in start.cc, the
// motion of the domain in motion.cc, and events in reconnection.cc.

namespace marscut::internal
{
  namespace
  {
    void
    require_finite_solution(const CellField &solution)
    {
      const TimeLevel &level = solution.get_level();
      level.get_communicator().all_or_none([&] {
        // Beyond this, squares overflow.
        const auto is_wild = [](const double value) {
          return !(std::abs(value) < 1e150);
        };
        for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
          if (std::any_of(solution.block(cell),
                          solution.block(cell + 1),
                          is_wild))
            throw RunError(
              "The solution is not finite near " + to_text(level.corner(cell)) +
              ". Check the data for growth without bound, or shorten Time stepping/Time step.");
      });
    }

    /**
     * The markers' errors do not show what happens at contact points, as where
     * a body passes a wall. The volume does, so its drift bounds the next step.
     */
    double
    step_for_contact_points(const State &state, const double accuracy)
    {
      constexpr double share_per_step = 0.01;
      constexpr double least_factor   = 0.5;

      const double change = std::abs(state.watchdog.drift_change);
      if (change == 0 || !state.control.is_adaptive() ||
          state.solution.get_level().get_boundary().contact_points().empty())
        return StabilityLimits::none;
      return state.control.get_sequence().get_last_step() *
             std::max(least_factor,
                      std::sqrt(share_per_step * accuracy / change));
    }
  } // namespace

  Stepper::Stepper(SteppingData    stepping_data,
                   BackgroundMesh &mesh,
                   Hooks           hooks)
    : data(std::move(stepping_data))
    , state{StepControl(data.control)}
    , dynamics(data.dynamics)
    , mesh(mesh)
    , hooks(std::move(hooks))
    , judge(data)
  {}

  Solution
  Stepper::get_solution() const
  {
    return {state.solution,
            mesh,
            state.is_eulerian,
            state.last_step_rate > 0,
            state.last_step_rate,
            state.watchdog.volume_drift(dynamics, state.solution.get_level())};
  }

  const MarkerHistory &
  Stepper::get_moved_markers() const
  {
    return proposal.value().moved_markers;
  }

  TimeStep
  Stepper::propose_step()
  {
    if (state.is_eulerian && !hooks.allows_eulerian_step(get_solution()))
      {
        state.is_eulerian = false;
        restart_history();
        hooks.say(
          "From t = " + to_text(state.time()) +
          " steps follow the characteristics, since the flow is too fast for Eulerian ones on this mesh.");
      }

    StabilityLimits limits = hooks.limit_step(get_solution());
    limits.restrict_to(step_for_contact_points(state,
                                               data.control.errors.accuracy),
                       "the limit of the volume's drift");
    const double            speed = judge.typical_speed(state);
    const StepControl::Plan plan =
      state.control.propose(judge.outlook(state, limits, speed));
    proposal = {plan.time, limits, speed};
    for (const std::string &remark : state.control.take_remarks())
      hooks.say(remark);
    if (!state.control.is_adaptive())
      if (const auto pulse = judge.find_missed_pulse(state, plan.time))
        hooks.warn_once(
          "pulse",
          "the data peak near t = " + to_text(*pulse) +
            ", unseen between two steps. Shorten Time stepping/Time step, or set it to auto.");

    const bool is_raised = plan.order > data.history.order &&
                           plan.order == state.markers.get_entries().size();
    TimeStep step    = is_raised ? state.markers.make_step(plan.time) :
                                   state.history.make_step(plan.time, plan.order);
    step.is_implicit = plan.is_implicit;
    return step;
  }

  std::optional<double>
  Stepper::abandon_step()
  {
    const auto abandoned = std::exchange(proposal, std::nullopt);
    return abandoned ? std::optional(abandoned->time) : std::nullopt;
  }

  bool
  Stepper::accept_step(const TimeStep    &step,
                       const ActiveSpace &space,
                       History            history,
                       CellField          solution)
  {
    const PhaseTimer::Scope scope("norms");
    AssertThrow(solution.n_components() == dynamics.fields.n_components(),
                dealii::ExcDimensionMismatch(solution.n_components(),
                                             dynamics.fields.n_components()));
    require_finite_solution(solution);

    const double        rate    = step.a[0] / step.size;
    CellField           value   = dynamics.fields.carried_part(solution);
    MarkerHistory       markers = std::move(proposal.value().moved_markers);
    MarkerField::Values velocities;
    if (data.markers_have_history())
      velocities = hooks.marker_velocities(
        {solution, mesh, state.is_eulerian, true, rate, 0, &step, &markers});

    StepJudge::Findings        findings = judge.examine(state.gauges,
                                                 step,
                                                 value,
                                                 history,
                                                 velocities,
                                                 markers,
                                                 proposal->limits);
    const StepControl::Verdict verdict =
      state.control.judge(step.order, findings.errors);
    proposal.reset();
    if (verdict == StepControl::Verdict::reject)
      return false;

    ++state.n_solved;
    state.last_step_rate = rate;
    state.most_unknowns =
      std::max<std::uint64_t>(state.most_unknowns,
                              space.get_layout().n_global());
    if (data.markers_have_history())
      {
        markers.push(step, std::move(velocities));
        state.markers = std::move(markers);
      }
    history.push(step, std::move(value));
    if (verdict == StepControl::Verdict::accept_and_restart)
      {
        history.forget();
        state.markers.forget();
      }
    state.history  = std::move(history);
    state.solution = std::move(solution);
    state.gauges   = std::move(findings.gauges);
    book({{step, std::move(findings.changes)}});
    return true;
  }

  void
  Stepper::book(const std::optional<Watchdog::SolvedStep> &solved)
  {
    defects = state.watchdog.book(dynamics,
                                  state.history.get_entries()[0].value,
                                  state.is_eulerian,
                                  state.time() / data.control.sequence.end_time,
                                  solved);
  }
} // namespace marscut::internal
