#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/geometry/proximity.h>
#include <marscut/postprocess/extrema.h>
#include <marscut/postprocess/norms.h>

#include <boost/algorithm/string.hpp>

#include "recorder.h"
#include "sampling.h"

namespace marscut::internal
{
  namespace
  {
    void
    append_components(Statistics                &row,
                      const std::string         &name,
                      const std::vector<double> &values)
    {
      for (std::size_t c = 0; c < values.size(); ++c)
        row.emplace_back(values.size() == 1 ?
                           name :
                           name + ", component " + std::to_string(c + 1),
                         values[c]);
    }

    std::vector<std::vector<double>>
    probe(const CellField &solution, const std::vector<Point> &probes)
    {
      const std::vector<double> values = sample_in_domain(solution, probes);
      std::vector<std::vector<double>> by_probe(probes.size());
      for (std::size_t p = 0; p < probes.size(); ++p)
        for (std::size_t c = 0; c < solution.n_components(); ++c)
          by_probe[p].push_back(values[c * probes.size() + p]);
      return by_probe;
    }
  } // namespace

  Recorder::Recorder(const Problem                 &problem,
                     const Results::AdditionalData &data,
                     const Communicator            &communicator,
                     const std::string             &saved_results)
    : results(data, communicator, saved_results)
    , problem(problem)
  {}

  Statistics
  Recorder::measure(const State &state, const Extras &extras)
  {
    const CellField &u        = state.history.get_entries()[0].value;
    const Boundary  &boundary = u.get_level().get_boundary();

    Summary now;
    now.integral = Norms::integrals_and_energy(u);
    now.energy   = now.integral.back();
    now.integral.pop_back();
    const Extrema extrema(u);
    now.minimum = extrema.minimum;
    now.maximum = extrema.maximum;
    now.fluxes  = extras.fluxes;
    now.probes  = probe(state.solution, problem.settings.output.probes);

    Statistics row = {{"Time step number", state.steps.get_step_number()},
                      {"Time", state.steps.get_time()},
                      {"Time step size", state.steps.get_last_step()},
                      {"Active cells",
                       u.get_level().get_cut_grid().n_active_cells()},
                      {"Markers", boundary.n_markers()},
                      {"Area", boundary.area()},
                      {"Perimeter", boundary.length()},
                      {"Energy", now.energy}};
    append_components(row, "Integral", now.integral);
    append_components(row, "Minimum", now.minimum);
    append_components(row, "Maximum", now.maximum);
    for (std::size_t loop = 0; loop < now.fluxes.size(); ++loop)
      append_components(row,
                        "Flux through boundary " + std::to_string(loop + 1),
                        now.fluxes[loop]);
    for (std::size_t p = 0; p < now.probes.size(); ++p)
      append_components(row, "Probe " + std::to_string(p + 1), now.probes[p]);

    if (problem.exact_solution)
      {
        const Norms::Errors errors = Norms::errors(u, problem.exact_solution);
        row.insert(row.end(),
                   {{"L2 error", errors.l2}, {"H1 error", errors.h1}});
        now.errors["l2"] = errors.l2;
        h1_error         = errors.h1;
      }

    for (const auto &[name, value] : extras.columns)
      {
        row.emplace_back(name, value);
        const std::string key =
          boost::replace_all_copy(boost::to_lower_copy(name), " ", "_");
        if (boost::ends_with(key, "_error"))
          now.errors[boost::erase_last_copy(key, "_error")] = value;
        else
          now.extras.emplace_back(key, value);
      }
    measured = std::move(now);
    return row;
  }

  void
  Recorder::record(State &state, const Extras &extras)
  {
    const Statistics row = measure(state, extras);
    if (state.n_solved > 0)
      state.h1_error_square +=
        state.steps.get_last_step() * h1_error * h1_error;
    warn_of_geometry(state);

    const PhaseTimer::Scope scope("output");
    results.add_statistics(row);
    if (state.steps.is_at_interval_end() || state.steps.is_at_end())
      write_snapshot(state);
    const TimeLevel &level = state.solution.get_level();
    results.progress(level.get_time(),
                     state.steps.get_step_number(),
                     std::to_string(level.get_cut_grid().n_active_cells()) +
                       " cells, " +
                       std::to_string(level.get_boundary().n_markers()) +
                       " markers");
  }

  void
  Recorder::warn_of_geometry(State &state)
  {
    const TimeLevel  &level = state.solution.get_level();
    const double      h     = level.cell_size();
    const std::string when  = "At t = " + to_text(level.get_time()) + ", ";
    if (!state.warned_of_gap)
      if (const auto gap = find_gap(level.get_boundary(), 2 * h, Side::outside))
        {
          state.warned_of_gap = true;
          results.warn(
            when + "two stretches of boundary are only " + to_text(gap->width) +
            " apart, near " + to_text(gap->place) +
            ". Within about two cells, the solution is coupled across the gap. A smaller Mesh/Cell size keeps them apart.");
        }
    if (!state.warned_of_curvature)
      if (const auto [curvature, place] =
            greatest_curvature(level.get_boundary());
          curvature * h > 2)
        {
          state.warned_of_curvature = true;
          results.warn(
            when + "the boundary's curvature near " + to_text(place) +
            " is too high for the mesh: its radius is " +
            to_text(1 / curvature) +
            ", under half a cell. Detail of that size in the solution is lost; a smaller Mesh/Cell size resolves it.");
        }
  }

  void
  Recorder::write_snapshot(State &state)
  {
    const CellField &solution = state.solution;
    const TimeLevel &level    = solution.get_level();
    if (problem.settings.output.snapshots == 0 ||
        level.get_time() == state.snapshot_time)
      return;
    state.snapshot_time = level.get_time();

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
    results.write_snapshot(snapshot);
  }

  Summary
  Recorder::summarize(
    const State                     &state,
    const std::string               &why_stopped,
    const std::function<Boundary()> &make_exact_boundary) const
  {
    const CellField &u     = state.history.get_entries()[0].value;
    const TimeLevel &level = u.get_level();

    Summary summary        = measured;
    summary.finished       = why_stopped.empty();
    summary.message        = why_stopped;
    summary.time           = level.get_time();
    summary.steps          = state.n_solved;
    summary.rejected_steps = state.n_rejected;
    summary.most_unknowns  = state.most_unknowns;
    summary.boundary       = level.get_boundary();
    if (problem.exact_solution)
      summary.errors["h1"] = std::sqrt(state.h1_error_square);
    if (summary.finished && problem.settings.domain_returns)
      {
        const NonMatching::CutGrid exact(level.get_cut_grid().get_grid(),
                                         make_exact_boundary(),
                                         0);
        summary.errors["geometric"] =
          geometric_error(exact, level.get_cut_grid());
        if (problem.exact_solution)
          summary.errors["l2"] =
            Norms::l2_error(u, problem.exact_solution, exact);
      }
    return summary;
  }
} // namespace marscut::internal
