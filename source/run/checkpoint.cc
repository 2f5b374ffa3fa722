#include <marscut/base/exceptions.h>

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/utility.hpp>

#include "checkpoint.h"

// The layout of everything in this file is part of the checkpoint format: a
// change needs a new BOOST_CLASS_VERSION, and must go on reading the old one.

namespace marscut::internal
{
  namespace
  {
    struct StoredLoop
    {
      std::vector<double>       coordinates, knot_spacings;
      std::vector<unsigned int> corners;

      template <class Archive>
      void
      serialize(Archive &archive, const unsigned int /*version*/)
      {
        archive &coordinates &knot_spacings &corners;
      }
    };

    /** What all ranks share, but for the numbers in State. */
    struct StoredHeader
    {
      Identity                identity;
      Attachments             attachments;
      std::vector<StoredLoop> loops;
      std::vector<double>     times;

      /** Of the solution, and then of each entry's value and displacement. */
      std::vector<unsigned int> n_components;

      template <class Archive>
      void
      serialize(Archive &archive, const unsigned int /*version*/)
      {
        archive &identity.program &identity.parameters &attachments
          .results &attachments.postprocessors &loops &times &n_components;
      }
    };

    /** One rank's cells, each with the blocks of all fields. */
    struct StoredPart
    {
      std::vector<int>    cells;
      std::vector<double> values;

      template <class Archive>
      void
      serialize(Archive &archive, const unsigned int /*version*/)
      {
        archive &cells &values;
      }
    };

    template <class Archive, typename StateType>
    void
    serialize_numbers(Archive &archive, StateType &state)
    {
      archive &state.steps &state.n_solved &state.n_rejected &state
        .most_unknowns &state.h1_error_square &state.greatest_norm &state
        .retry_debt &state.postprocessor_columns &state.snapshot_time &state
        .warned_of_gap &state.warned_of_curvature;
    }

    StoredLoop
    to_stored(const Spline &loop)
    {
      StoredLoop stored{{}, loop.get_knot_spacings(), loop.get_corners()};
      for (const Point &marker : loop.get_markers())
        stored.coordinates.insert(stored.coordinates.end(),
                                  {marker[0], marker[1]});
      return stored;
    }

    Boundary
    to_boundary(const std::vector<StoredLoop> &stored)
    {
      std::vector<Spline> loops;
      for (const StoredLoop &loop : stored)
        {
          std::vector<Point> markers;
          for (std::size_t i = 0; i < loop.coordinates.size(); i += 2)
            markers.emplace_back(loop.coordinates[i], loop.coordinates[i + 1]);
          loops.emplace_back(std::move(markers),
                             loop.corners,
                             loop.knot_spacings);
        }
      return Boundary::from_oriented(std::move(loops));
    }

    bool
    may_change(const std::string &path)
    {
      static const std::vector<std::string> prefixes = {
        "Output directory",
        "Time stepping/End time",
        "Exact solution/Domain returns",
        "Output/Snapshots",
        "Output/Background mesh",
        "Convergence study/Refinements",
        "Solver/",
        "Checkpoints/"};
      return std::any_of(prefixes.begin(),
                         prefixes.end(),
                         [&](const std::string &prefix) {
                           return path.rfind(prefix, 0) == 0;
                         });
    }

    void
    require_agreement(const StoredHeader &header,
                      const Identity     &identity,
                      Parameters         &parameters,
                      const Problem      &problem)
    {
      if (header.identity.program != identity.program)
        throw InputError(
          "The checkpoint in the Output directory was written by " +
          header.identity.program + ", not by " + identity.program + ".");

      const std::string advice =
        "Restore it, or start afresh without --resume.";
      for (const auto &[path, value] : identity.parameters)
        {
          // An entry that the checkpoint's release did not have is at its
          // default.
          const auto stored = header.identity.parameters.find(path);
          if (!may_change(path) && (stored == header.identity.parameters.end() ?
                                      parameters.was_set(path) :
                                      stored->second != value))
            parameters.add_mistake(
              path, "it differs from the value in the checkpoint. " + advice);
        }
      if (header.loops.size() != problem.initial_boundary.n_loops())
        parameters.add_mistake("",
                               "The checkpoint has " +
                                 std::to_string(header.loops.size()) +
                                 " Boundary subsection(s). " + advice);
      if (header.n_components[1] != problem.n_components)
        parameters.add_mistake("",
                               "The checkpoint's solution has " +
                                 std::to_string(header.n_components[1]) +
                                 " component(s). " + advice);
      if (problem.settings.time_stepping.end_time <
          header.times[0] * (1 - 1e-14))
        parameters.add_mistake("Time stepping/End time",
                               "it is before the checkpoint's time, " +
                                 to_text(header.times[0]) + ".");
      parameters.throw_if_mistakes();
    }
  } // namespace

  void
  save_state(CheckpointStore   &store,
             const Identity    &identity,
             const State       &state,
             const Attachments &attachments)
  {
    const TimeLevel               &level = state.solution.get_level();
    StoredHeader                   header{identity, attachments, {}, {}, {}};
    std::vector<const CellField *> fields = {&state.solution};
    for (const Spline &loop : level.get_boundary().get_loops())
      header.loops.push_back(to_stored(loop));
    for (const History::Entry &entry : state.history.get_entries())
      {
        header.times.push_back(entry.time);
        fields.insert(fields.end(), {&entry.value, &entry.displacement});
      }
    for (const CellField *field : fields)
      header.n_components.push_back(field->n_components());

    const std::size_t n_nodes = level.get_basis().size();
    StoredPart        part;
    part.values.reserve(n_nodes * level.n_cells() *
                        std::accumulate(header.n_components.begin(),
                                        header.n_components.end(),
                                        0U));
    for (unsigned int cell = 0; cell < level.n_cells(); ++cell)
      {
        part.cells.insert(part.cells.end(),
                          {level.get_cells()[cell].i,
                           level.get_cells()[cell].j});
        for (const CellField *field : fields)
          part.values.insert(part.values.end(),
                             field->block(cell),
                             field->block(cell) +
                               field->n_components() * n_nodes);
      }

    std::ostringstream shared_text;
    std::ostringstream part_text;
    {
      boost::archive::binary_oarchive shared_archive(shared_text);
      shared_archive << header;
      serialize_numbers(shared_archive, state);
      boost::archive::binary_oarchive(part_text) << part;
    }
    part = {};
    store.write(shared_text.str(), part_text.str());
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
    // The owners of cells follow from the boundary, so the header is read
    // first.
    const auto   ignore = [](const std::string &) {};
    const auto   loaded = store.load(ignore, [&](const std::string &warning) {
      warnings.push_back(warning);
    });
    StoredHeader header;
    {
      std::istringstream              text(loaded.value().shared_state);
      boost::archive::binary_iarchive archive(text);
      archive >> header;
      serialize_numbers(archive, state);
    }
    require_agreement(header, identity, parameters, problem);

    const auto level =
      std::make_shared<TimeLevel>(mesh,
                                  to_boundary(header.loops),
                                  header.times[0],
                                  problem.settings.finite_element.degree);
    std::vector<CellField> fields;
    for (const unsigned int n : header.n_components)
      fields.push_back(n > 0 ? CellField(level, n) : CellField());

    unsigned int n_cells_read = 0;
    store.load(
      [&](const std::string &stored) {
        std::istringstream text(stored);
        StoredPart         part;
        boost::archive::binary_iarchive(text) >> part;
        auto value = part.values.begin();
        for (std::size_t c = 0; c < part.cells.size(); c += 2)
          {
            const unsigned int cell =
              level->find({part.cells[c], part.cells[c + 1]});
            for (CellField &field : fields)
              {
                const std::size_t n =
                  std::size_t(field.n_components()) * level->get_basis().size();
                if (cell != TimeLevel::no_cell)
                  std::copy_n(value, n, field.block(cell));
                value += n;
              }
            n_cells_read += cell != TimeLevel::no_cell ? 1 : 0;
          }
      },
      ignore);
    if (level->get_communicator().any(n_cells_read != level->n_cells()))
      throw InputError("The checkpoint " + loaded->file +
                       " does not cover its own domain.");

    std::vector<History::Entry> entries;
    for (std::size_t i = 0; i < header.times.size(); ++i)
      entries.push_back({header.times[i],
                         std::move(fields[1 + 2 * i]),
                         std::move(fields[2 + 2 * i])});
    state.solution = std::move(fields[0]);
    state.history  = History(state.history_data, std::move(entries));
    return header.attachments;
  }
} // namespace marscut::internal
