#include <marscut/base/exceptions.h>

#include "checkpoint.h"
#include "checkpoint_agreement.h"
#include "checkpoint_format_1.h"

namespace marscut::internal
{
  NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Watchdog::Account,
                                     expected,
                                     scale,
                                     allowance,
                                     geometric_rate)

  namespace
  {
    /** Fields on one level, under their names in a checkpoint. */
    using NamedFields = std::map<std::string, CellField>;

    /**
     * Call `visit(key, member)` for each plain member of a State, for writing
     * and reading alike. A member whose key an older checkpoint lacks keeps the
     * value that it has at time zero.
     */
    template <typename StateType, typename Visitor>
    void
    visit_members(StateType             &state,
                  StepControl::Progress &control,
                  const Visitor         &visit)
    {
      StepSequence::Progress &steps = control.steps;
      visit("time", steps.time);
      visit("step_number", steps.step_number);
      visit("longest_step", steps.longest_step);
      visit("proposed_step", steps.proposed_step);
      visit("recent_steps", steps.recent_steps);
      visit("accurate_steps", control.accurate_steps);
      visit("order", control.order);
      visit("has_taken_over", control.has_taken_over);
      visit("has_told_of_choice", control.has_told_of_choice);
      visit("has_told_of_stability", control.has_told_of_stability);
      visit("n_solved", state.n_solved);
      visit("n_rejected", control.n_rejected);
      visit("last_step_rate", state.last_step_rate);
      visit("most_unknowns", state.most_unknowns);
      visit("h1_error_square", state.h1_error_square);
      visit("greatest_norms", state.greatest_norms);
      visit("retry_debt", control.retry_debt);
      visit("n_untrusted", control.n_untrusted);
      visit("spatial_error_rate", control.spatial_error_rate);
      visit("postprocessor_columns", state.postprocessor_columns);
      visit("snapshot_time", state.snapshot_time);
      visit("warned_of_curvature", state.warned_of_curvature);
      visit("warnings", state.warnings);
      visit("volume_accounts", state.watchdog.volumes);
      visit("integral_accounts", state.watchdog.integrals);
      visit("greatest_defects", state.watchdog.greatest);
    }

    CheckpointRecord
    write_members(const State &state)
    {
      CheckpointRecord      record;
      StepControl::Progress steps = state.control.get_progress();
      visit_members(state, steps, [&](const char *key, const auto &member) {
        record[key] = member;
      });
      return record;
    }

    void
    read_members(const CheckpointRecord &record, State &state)
    {
      StepControl::Progress steps;
      visit_members(state, steps, [&](const char *key, auto &member) {
        if (record.contains(key))
          record.at(key).get_to(member);
      });
      state.control.set_progress(steps);
    }

    template <typename Vector>
    CheckpointRecord
    write_vectors(const std::vector<Vector> &vectors)
    {
      std::vector<double> coordinates;
      for (const Vector &vector : vectors)
        coordinates.insert(coordinates.end(), {vector[0], vector[1]});
      return to_blob(coordinates);
    }

    template <typename Vector>
    std::vector<Vector>
    read_vectors(const CheckpointRecord &stored)
    {
      const auto          coordinates = from_blob<double>(stored);
      std::vector<Vector> vectors;
      for (std::size_t i = 0; i + 1 < coordinates.size(); i += 2)
        vectors.push_back(Point(coordinates[i], coordinates[i + 1]));
      return vectors;
    }

    CheckpointRecord
    write_markers(const MarkerHistory &markers)
    {
      CheckpointRecord entries = CheckpointRecord::array();
      for (const MarkerHistory::Entry &entry : markers.get_entries())
        entries.push_back(
          {{"time", entry.time},
           {"velocity", write_vectors(entry.velocity)},
           {"displacement", write_vectors(entry.displacement)}});
      return entries;
    }

    /** Format 1 has no history of the markers, so it is taken from the fields.
     */
    MarkerHistory
    read_markers(const CheckpointRecord &shared, const History &history)
    {
      using Vector = MarkerField::Values::value_type;
      std::vector<MarkerHistory::Entry> entries;
      for (const CheckpointRecord &entry :
           shared.value("marker_history", CheckpointRecord::array()))
        entries.push_back({entry.at("time"),
                           read_vectors<Vector>(entry.at("velocity")),
                           read_vectors<Vector>(entry.at("displacement"))});
      return entries.empty() ?
               MarkerHistory(history) :
               MarkerHistory(history.get_data().order, std::move(entries));
    }

    CheckpointRecord
    write_boundary(const Boundary &boundary)
    {
      CheckpointRecord loops;
      for (const Spline &loop : boundary.get_loops())
        loops.push_back(
          {{"markers", write_vectors(loop.get_markers())},
           {"knot_spacings", to_blob(loop.get_knot_spacings())},
           {"corners", loop.get_corners()},
           {"ids", to_blob(boundary.get_boundary_ids()[loops.size()])}});
      return loops;
    }

    Boundary
    read_boundary(const CheckpointRecord &stored, const unsigned int n_ids)
    {
      std::vector<Spline>                  loops;
      std::vector<std::vector<BoundaryId>> ids;
      for (const CheckpointRecord &loop : stored)
        {
          loops.emplace_back(
            read_vectors<Point>(loop.at("markers")),
            loop.at("corners").get<std::vector<unsigned int>>(),
            from_blob<double>(loop.at("knot_spacings")));
          ids.push_back(
            loop.contains("ids") ?
              from_blob<BoundaryId>(loop.at("ids")) :
              std::vector<BoundaryId>(loops.back().n_segments(), ids.size()));
        }
      return Boundary::from_oriented(std::move(loops), std::move(ids), n_ids);
    }

    /** This rank's cells, and the values of each of the @p fields there. */
    CheckpointRecord
    write_part(const TimeLevel                                &level,
               const std::map<std::string, const CellField *> &fields)
    {
      std::vector<std::int32_t> cells;
      for (const NonMatching::CellIndex cell : level.get_cells())
        cells.insert(cells.end(), {cell.i, cell.j});

      CheckpointRecord part;
      part["cells"] = to_blob(cells);

      std::vector<std::int32_t> labels;
      for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
        labels.insert(labels.end(),
                      {level.side(cell) == Side::inside ? 0 : 1,
                       std::int32_t(level.part(cell).number),
                       std::int32_t(level.get_parts(level.side(cell))
                                      .n_parts(level.get_cells()[cell]))});
      part["cell_parts"] = to_blob(labels);
      for (const auto &[name, field] : fields)
        if (field->n_components() > 0)
          part["fields"][name] =
            to_blob(std::vector<double>(field->block(0),
                                        field->block(level.n_cells())));
      return part;
    }

    /**
     * Fills fields from the parts of a checkpoint. Whether a cell that only
     * touches the domain is active is decided by rounding, which differs in a
     * moved box or on another machine. If the checkpoint lacks such a cell, it
     * gets the polynomials of its fullest neighbour.
     */
    class PartReader
    {
    public:
      PartReader(const TimeLevel             &level,
                 const NonMatching::CellIndex shift,
                 NamedFields                 &fields)
        : level(level)
        , shift(shift)
        , fields(fields)
        , best_source(level.n_cells(), no_source)
      {}

      void
      read(const CheckpointRecord &part)
      {
        const auto cells = from_blob<std::int32_t>(part.at("cells"));
        const std::vector<Copy> copies =
          find_copies(cells,
                      part.contains("cell_parts") ?
                        from_blob<std::int32_t>(part["cell_parts"]) :
                        std::vector<std::int32_t>());
        for (auto &[name, field] : fields)
          if (field.n_components() > 0 && !copies.empty())
            {
              const auto values = from_blob<double>(part.at("fields").at(name));
              const std::size_t size =
                std::size_t(field.n_components()) * level.get_basis().size();
              if (values.size() != size * cells.size() / 2)
                throw InputError("The checkpoint has elements of another "
                                 "Finite element/Degree.");
              for (const Copy &copy : copies)
                fill(field, copy, &values[copy.source * size]);
            }
      }

      bool
      has_filled_all() const
      {
        return std::count(best_source.begin(), best_source.end(), no_source) ==
               0;
      }

    private:
      /** A stored cell, an owned one, and the step from the first to it. */
      struct Copy
      {
        std::size_t  source;
        unsigned int cell;
        int          di, dj;
      };

      // A source is rated by its area fraction, or else by these.
      static constexpr double no_source   = -1;
      static constexpr double cell_itself = 2;

      /** A cell with less of the domain only touches it. */
      static constexpr double touching_fraction = 1e-8;

      /** A stored cell without @p labels stands for all inside parts of its
       * grid cell. */
      std::vector<Copy>
      find_copies(const std::vector<std::int32_t> &cells,
                  const std::vector<std::int32_t> &labels)
      {
        std::vector<Copy> copies;
        for (std::size_t source = 0; 2 * source < cells.size(); ++source)
          {
            const NonMatching::CellIndex from{cells[2 * source] + shift.i,
                                              cells[2 * source + 1] + shift.j};
            const Side side = labels.empty() || labels.at(3 * source) == 0 ?
                                Side::inside :
                                Side::outside;
            if (side != level.get_sides().front() &&
                side != level.get_sides().back())
              continue;
            const int n_parts = level.get_parts(side).n_parts(from);
            for (int p = 0; p < n_parts; ++p)
              if (labels.empty() || (labels.at(3 * source + 1) == p &&
                                     labels.at(3 * source + 2) == n_parts))
                offer(source,
                      {from, static_cast<unsigned int>(p)},
                      side,
                      copies);
          }
        return copies;
      }

      /** Append the copies for which the part @p from is the best source so
       * far. */
      void
      offer(const std::size_t        source,
            const NonMatching::Part &from,
            const Side               side,
            std::vector<Copy>       &copies)
      {
        const NonMatching::CellParts &parts = level.get_parts(side);
        for (int dj = -1; dj <= 1; ++dj)
          for (int di = -1; di <= 1; ++di)
            {
              const NonMatching::CellIndex next{from.cell.i + di,
                                                from.cell.j + dj};
              const NonMatching::Part      to =
                parts.follow(from,
                             parts.get_cut_grid().get_grid().corner(next) +
                               level.cell_size() * Point(0.5, 0.5));
              const unsigned int cell = level.find_part(to, side);
              if (to.cell != next || cell == TimeLevel::no_cell ||
                  best_source[cell] == cell_itself)
                continue;
              if (next != from.cell &&
                  !(level.is_cut(cell) &&
                    parts.area_fraction(to) < touching_fraction))
                continue;
              const double rating =
                next == from.cell ? cell_itself : parts.area_fraction(from);
              if (rating > best_source[cell])
                {
                  best_source[cell] = rating;
                  copies.push_back({source, cell, di, dj});
                }
            }
      }

      void
      fill(CellField &field, const Copy &copy, const double *block) const
      {
        const TensorBasis &basis = level.get_basis();
        if (copy.di == 0 && copy.dj == 0)
          {
            std::copy_n(block,
                        field.n_components() * basis.size(),
                        field.block(copy.cell));
            return;
          }
        std::vector<double> x = basis.get_node_coordinates(0);
        std::vector<double> y = basis.get_node_coordinates(1);
        for (std::size_t node = 0; node < x.size(); ++node)
          {
            x[node] += copy.di;
            y[node] += copy.dj;
          }
        basis.evaluate(block,
                       field.n_components(),
                       x.size(),
                       x.data(),
                       y.data(),
                       field.block(copy.cell));
      }

      const TimeLevel             &level;
      const NonMatching::CellIndex shift;
      NamedFields                 &fields;
      std::vector<double>          best_source;
    };

    std::string
    to_cbor(const CheckpointRecord &record)
    {
      std::string bytes;
      CheckpointRecord::to_cbor(record, bytes);
      return bytes;
    }

    std::shared_ptr<const TimeLevel>
    read_level(const CheckpointRecord &shared,
               const Problem          &problem,
               BackgroundMesh         &mesh)
    try
      {
        return std::make_shared<TimeLevel>(
          mesh,
          read_boundary(shared.at("loops"),
                        problem.initial_boundary.n_boundary_ids()),
          shared.at("history_times").at(0).get<double>(),
          problem.settings.finite_element.degree);
      }
    catch (const RunError &error)
      {
        throw InputError(std::string("The run cannot resume. ") + error.what());
      }
  } // namespace

  std::size_t
  memory_to_save(const State &state)
  {
    // The record, and its bytes in a string that doubles as it grows.
    constexpr std::size_t n_copies = 4;

    std::size_t n_components = state.solution.n_components();
    for (const History::Entry &entry : state.history.get_entries())
      n_components +=
        entry.value.n_components() + entry.displacement.n_components();
    const TimeLevel &level = state.solution.get_level();
    return n_copies * sizeof(double) * n_components * level.n_cells() *
           level.get_basis().size();
  }

  void
  save_state(CheckpointStore   &store,
             const Identity    &identity,
             const State       &state,
             const Attachments &attachments)
  {
    const TimeLevel         &level = state.solution.get_level();
    const NonMatching::Grid &grid  = level.get_cut_grid().get_grid();

    CheckpointRecord shared;
    write_identity(identity, shared);
    shared["lower_corner"]   = {grid.lower_corner()[0], grid.lower_corner()[1]};
    shared["upper_corner"]   = {grid.upper_corner()[0], grid.upper_corner()[1]};
    shared["loops"]          = write_boundary(level.get_boundary());
    shared["n_boundary_ids"] = level.get_boundary().n_boundary_ids();
    shared["marker_history"] = write_markers(state.markers);
    shared["state"]          = write_members(state);
    shared["results"]        = to_blob(attachments.results);
    shared["postprocessors"] = CheckpointRecord::array();
    for (const std::string &saved : attachments.postprocessors)
      shared["postprocessors"].push_back(to_blob(saved));

    std::map<std::string, const CellField *> fields = {
      {"solution", &state.solution}};
    for (const History::Entry &entry : state.history.get_entries())
      {
        const std::string age = std::to_string(shared["history_times"].size());
        shared["history_times"].push_back(entry.time);
        fields["value_" + age]        = &entry.value;
        fields["displacement_" + age] = &entry.displacement;
      }
    for (const auto &[name, field] : fields)
      shared["components"][name] = field->n_components();

    // A rank that has no memory for its part must not leave the others waiting.
    std::string part;
    level.get_communicator().all_or_none(
      [&] { part = to_cbor(write_part(level, fields)); });
    store.write(to_cbor(shared), part);
  }

  Attachments
  load_state(CheckpointStore          &store,
             const Identity           &identity,
             Parameters               &parameters,
             const Problem            &problem,
             BackgroundMesh           &mesh,
             State                    &state,
             std::vector<std::string> &warnings)
  {
    // The owners of cells follow from the boundary, so the shared state is read
    // first.
    const CheckpointStore::Loaded loaded =
      store
        .load({},
              [&](const std::string &warning) { warnings.push_back(warning); })
        .value();
    const bool             is_format_1 = loaded.format_version == 1;
    const CheckpointRecord shared =
      is_format_1 ? Format1::read_shared_state(loaded.shared_state) :
                    CheckpointRecord::from_cbor(loaded.shared_state);
    const NonMatching::CellIndex shift =
      require_agreement(shared, identity, parameters, problem);

    const auto  level = read_level(shared, problem, mesh);
    NamedFields fields;
    for (const auto &[name, n] : shared.at("components").items())
      fields[name] = n > 0 ? CellField(level, n) : CellField();

    PartReader reader(*level, shift, fields);
    store.load(
      [&](const std::string &part) {
        reader.read(is_format_1 ? Format1::read_part(part, shared) :
                                  CheckpointRecord::from_cbor(part));
      },
      {});
    if (level->get_communicator().any(!reader.has_filled_all()))
      throw InputError("The checkpoint " + loaded.file +
                       " does not cover its own domain.");

    std::vector<History::Entry> entries;
    for (const double time : shared.at("history_times"))
      {
        const std::string age = std::to_string(entries.size());
        entries.push_back({time,
                           std::move(fields.at("value_" + age)),
                           std::move(fields.at("displacement_" + age))});
      }
    state.solution = std::move(fields.at("solution"));
    state.history  = History(state.history_data, std::move(entries));
    read_members(shared.at("state"), state);
    if (problem.markers_have_history)
      state.markers = read_markers(shared, state.history);

    Attachments attachments{string_from_blob(shared.at("results")), {}};
    for (const CheckpointRecord &saved : shared.at("postprocessors"))
      attachments.postprocessors.push_back(string_from_blob(saved));
    return attachments;
  }
} // namespace marscut::internal
