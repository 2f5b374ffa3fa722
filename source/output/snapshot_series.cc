#include <marscut/base/exceptions.h>

#include <boost/algorithm/string.hpp>

#include <optional>

#include "figure.h"
#include "movie.h"
#include "pieces.h"
#include "sampler.h"
#include "snapshot_series.h"
#include "tables.h"

namespace marscut::internal::Output
{
  namespace
  {
    const char *const vtu_folder   = "solution";
    const char *const table_folder = "tables";

    void
    check_fields(const Snapshot &snapshot)
    {
      if (snapshot.cut_grid == nullptr)
        throw RunError("A snapshot needs a cut grid.");
      for (const Snapshot::Field &field : snapshot.fields)
        if (field.first_component + field.n_components > snapshot.n_components)
          throw RunError(
            "The field '" + field.name + "' lies beyond the snapshot's " +
            std::to_string(snapshot.n_components) + " components.");
      for (const Snapshot::LineCut &cut : snapshot.line_cuts)
        if (cut.points.empty() ||
            cut.values.size() != cut.points.size() * snapshot.n_components)
          throw RunError(
            "A line cut needs points, and a value for each point and component.");
    }

    /** Whether @p extension is that of a rank's piece, as "12.vtu" is. */
    bool
    is_piece(const std::string &extension)
    {
      const std::size_t dot = extension.find_first_not_of("0123456789");
      return dot > 0 && dot != std::string::npos &&
             extension.substr(dot) == ".vtu";
    }
  } // namespace

  SnapshotSeries::SnapshotSeries(Results::AdditionalData settings,
                                 std::vector<double>     earlier_times)
    : data(std::move(settings))
    , folder(data.directory)
    , times(std::move(earlier_times))
  {}

  void
  SnapshotSeries::cut_back()
  {
    // Only the very names that we write: users derive theirs from them.
    const auto remove_later = [&](const Path        &subfolder,
                                  const std::string &prefix,
                                  const std::string &ours) {
      std::vector<NumberedFile> kept;
      for (NumberedFile &file : list_numbered_files(folder / subfolder, prefix))
        {
          const std::string extension =
            boost::ends_with(file.extension, partial_suffix) ?
              Path(file.extension).stem().string() :
              file.extension;
          const bool is_parallel = prefix == "solution" &&
                                   (extension == "pvtu" || is_piece(extension));
          if (extension != ours && !is_parallel)
            continue;
          if (file.number >= times.size() || extension != file.extension)
            remove_file(file.path);
          else if (!is_piece(extension))
            kept.push_back(std::move(file));
        }
      return kept;
    };
    remove_later(picture_folder, "snapshot", "svg");
    remove_later(frame_folder, "frame", "json");
    remove_later(table_folder, "outline", "csv");
    remove_later(table_folder, "lines", "csv");
    for (const char *kind : {"solution", "boundary", "mesh"})
      {
        std::vector<Collection::Entry> entries;
        for (const NumberedFile &file : remove_later(vtu_folder, kind, "vtu"))
          entries.emplace_back(times[file.number],
                               vtu_folder / file.path.filename());
        lists.insert_or_assign(kind,
                               Collection(folder / (std::string(kind) + ".pvd"),
                                          std::move(entries)));
      }
  }

  std::vector<Path>
  SnapshotSeries::subfolders()
  {
    return {vtu_folder, table_folder, frame_folder, picture_folder};
  }

  void
  SnapshotSeries::write(const Snapshot     &snapshot,
                        const Communicator &communicator)
  {
    if (!times.empty() && snapshot.time == times.back())
      return;
    const std::size_t number   = times.size();
    const bool        parallel = communicator.n_ranks() > 1;
    const auto        vtu_name = [&](const std::string &kind,
                              const std::string &extension) {
      return Path(vtu_folder) / (numbered_name(kind, number) + extension);
    };
    const auto piece_name = [&](const unsigned int rank) {
      return vtu_name("solution",
                      parallel ? "." + std::to_string(rank) + ".vtu" : ".vtu");
    };

    VtuPiece               piece;
    std::optional<Sampler> sampler;
    communicator.all_or_none([&] {
      check_fields(snapshot);
      piece = solution_piece(snapshot);
      sampler.emplace(snapshot, piece);
      create_folder(folder / vtu_folder);
      if (!parallel || piece.n_points() > 0)
        piece.write(folder / piece_name(communicator.rank()), snapshot.time);
    });
    const Picture picture = std::move(*sampler).combine(communicator);
    const std::vector<std::size_t> sizes =
      communicator.all_gather(piece.n_points());

    communicator.all_or_none([&] {
      if (communicator.rank() != 0)
        return;
      std::map<std::string, Path> files{
        {"solution", parallel ? vtu_name("solution", ".pvtu") : piece_name(0)},
        {"boundary", vtu_name("boundary", ".vtu")}};
      if (parallel)
        {
          std::vector<std::string> pieces;
          for (unsigned int rank = 0; rank < sizes.size(); ++rank)
            if (sizes[rank] > 0)
              pieces.push_back(piece_name(rank).filename());
          piece.write_index(folder / files["solution"], pieces, snapshot.time);
        }
      const VtuPiece boundary =
        boundary_piece(snapshot.cut_grid->get_boundary());
      boundary.write(folder / files["boundary"], snapshot.time);
      if (data.background_mesh)
        {
          files["mesh"] = vtu_name("mesh", ".vtu");
          mesh_piece(*snapshot.cut_grid)
            .write(folder / files["mesh"], snapshot.time);
        }

      const auto write_numbered = [&](const Path        &subfolder,
                                      const char        *prefix,
                                      const char        *extension,
                                      const std::string &text) {
        create_folder(folder / subfolder);
        replace_file(folder / subfolder /
                       (numbered_name(prefix, number) + extension),
                     text);
      };
      write_numbered(table_folder,
                     "outline",
                     ".csv",
                     outline_table(boundary, snapshot.time));
      if (!snapshot.line_cuts.empty())
        write_numbered(table_folder, "lines", ".csv", line_table(snapshot));
      write_numbered(picture_folder,
                     "snapshot",
                     ".svg",
                     draw_figure(picture, picture.extent(), data.title));
      write_numbered(frame_folder,
                     "frame",
                     ".json",
                     json_text(picture.to_frame()) + "\n");

      // A list names a file only when that is whole.
      for (const auto &[kind, file] : files)
        lists.at(kind).add({snapshot.time, file});
    });
    times.push_back(snapshot.time);
  }
} // namespace marscut::internal::Output
