#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/geometry/proximity.h>
#include <marscut/postprocess/norms.h>

#include "recorder.h"
#include "sampling.h"

namespace marscut::internal
{
  Recorder::Recorder(const Problem                 &problem,
                     const Results::AdditionalData &data,
                     const Communicator            &communicator,
                     const std::string             &saved_results)
    : results(data, communicator, saved_results)
    , problem(problem)
  {}

  void
  Recorder::record(const State       &state,
                   Records           &records,
                   const Measurement &measured)
  {
    const StepSequence &steps = state.control.get_sequence();
    if (state.n_solved > 0)
      records.h1_error_square +=
        steps.get_last_step() * measured.h1_error * measured.h1_error;
    warn_of_geometry(state.solution.get_level(), records);

    const PhaseTimer::Scope scope("output");
    results.add_statistics(measured.row);
    if (steps.is_at_interval_end() || steps.is_at_end())
      write_snapshot(state.solution, records);
    const TimeLevel &level = state.solution.get_level();
    results.progress(level.get_time(),
                     steps.get_step_number(),
                     std::to_string(level.get_cut_grid().n_active_cells()) +
                       " cells, " +
                       std::to_string(level.get_boundary().n_markers()) +
                       " markers");
  }

  void
  Recorder::warn_of_geometry(const TimeLevel &level, Records &records)
  {
    const double      h    = level.least_cell_size();
    const std::string when = "At t = " + to_text(level.get_time()) + ", ";
    if (!records.warned_of_curvature)
      if (const auto [curvature, place] =
            greatest_curvature(level.get_boundary());
          curvature * h > 2)
        {
          records.warned_of_curvature = true;
          results.say(
            when + "the boundary's radius of curvature near " + to_text(place) +
            " is " + to_text(1 / curvature) +
            ", under half a cell. The spline follows it, but detail of that size in the solution is lost.");
        }
  }

  void
  Recorder::write_snapshot(const CellField &solution, Records &records)
  {
    const TimeLevel &level = solution.get_level();
    if (problem.settings.output.snapshots == 0 ||
        level.get_time() == records.snapshot_time)
      return;
    records.snapshot_time = level.get_time();

    Snapshot snapshot;
    snapshot.time         = level.get_time();
    snapshot.cut_grid     = &level.get_cut_grid();
    snapshot.cells        = level.get_cells();
    snapshot.degree       = level.get_basis().get_degree();
    snapshot.fields       = problem.output_fields;
    snapshot.n_components = solution.n_components();
    snapshot.evaluate     = [&](const std::size_t cell,
                            const std::size_t n,
                            const double     *x,
                            const double     *y,
                            double           *values) {
      level.get_basis().evaluate(
        solution.block(cell), solution.n_components(), n, x, y, values);
    };
    snapshot.line_cuts = cut_lines(solution, problem.settings.output);
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      snapshot.parts.emplace_back(&level.get_parts(level.side(cell)),
                                  level.part(cell).number);
    snapshot.coordinates    = problem.settings.mesh.coordinates;
    snapshot.has_both_sides = level.get_sides().size() == 2;
    results.write_snapshot(snapshot);
  }

  Summary
  Recorder::summarize(
    const State                     &state,
    const Records                   &records,
    const Measurement               &measured,
    const std::string               &why_stopped,
    const std::function<Boundary()> &make_exact_boundary) const
  {
    const CellField &u     = state.history.get_entries()[0].value;
    const TimeLevel &level = u.get_level();

    Summary summary        = measured.summary;
    summary.finished       = why_stopped.empty();
    summary.message        = why_stopped;
    summary.time           = level.get_time();
    summary.steps          = state.n_solved;
    summary.rejected_steps = state.control.get_progress().n_rejected;
    summary.most_unknowns  = state.most_unknowns;
    summary.boundary       = level.get_boundary();
    summary.checks         = state.watchdog.greatest;
    if (problem.exact_solution)
      summary.errors["h1"] = std::sqrt(records.h1_error_square);
    if (summary.finished && problem.settings.domain_returns)
      {
        const NonMatching::CutGrid exact(level.get_cut_grid().get_grid(),
                                         make_exact_boundary(),
                                         0);
        summary.errors["geometric"] =
          geometric_error(exact, level.get_cut_grid());
        if (problem.exact_solution)
          summary.errors["l2"] =
            Norms::l2_error(u.extract(0, problem.n_components),
                            problem.exact_solution,
                            exact);
      }
    return summary;
  }
} // namespace marscut::internal
