#include <deal.II/base/data_out_base.h>

#include <marscut/base/exceptions.h>

#include <optional>
#include <sstream>

#include "figure.h"
#include "picture.h"
#include "pieces.h"
#include "snapshot_series.h"

namespace marscut::internal::Output
{
  namespace
  {
    const char *const vtu_folder     = "solution";
    const char *const picture_folder = "pictures";
    const char *const frame_folder   = "pictures/.frames";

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
    }

    /** Whether a numbered file is ours, and not one that a user made of it. */
    bool
    is_snapshot_file(const NumberedFile &file)
    {
      const Path extension = file.path.extension();
      return extension == ".vtu" || extension == ".pvtu" ||
             extension == ".svg" || extension == ".json" ||
             extension == partial_suffix;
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
    const auto remove_later = [&](const char *subfolder, const char *prefix) {
      std::vector<NumberedFile> kept;
      for (NumberedFile &file : list_numbered_files(folder / subfolder, prefix))
        if (file.number < times.size())
          kept.push_back(std::move(file));
        else if (is_snapshot_file(file))
          remove_file(file.path);
      return kept;
    };
    remove_later(picture_folder, "snapshot");
    remove_later(frame_folder, "frame");
    for (const char *kind : {"solution", "boundary", "mesh"})
      {
        for (const NumberedFile &file : remove_later(vtu_folder, kind))
          if (file.extension == "vtu" || file.extension == "pvtu")
            lists[kind].emplace_back(times[file.number],
                                     vtu_folder / file.path.filename());
        write_list(kind);
      }
  }

  void
  SnapshotSeries::write_list(const std::string &kind)
  {
    const Path path = folder / (kind + ".pvd");
    if (lists[kind].empty())
      return remove_file(path);
    std::ostringstream text;
    dealii::DataOutBase::write_pvd_record(text, lists[kind]);
    replace_file(path, text.str());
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
    std::optional<Picture> picture;
    communicator.all_or_none([&] {
      check_fields(snapshot);
      piece = solution_piece(snapshot);
      picture.emplace(snapshot, piece);
      create_folder(folder / vtu_folder);
      if (!parallel || piece.n_points() > 0)
        piece.write(folder / piece_name(communicator.rank()), snapshot.time);
    });
    picture->combine(communicator);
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
          piece.write_index(folder / files["solution"], pieces);
        }
      boundary_piece(snapshot.cut_grid->get_boundary())
        .write(folder / files["boundary"], snapshot.time);
      if (data.background_mesh)
        {
          files["mesh"] = vtu_name("mesh", ".vtu");
          mesh_piece(*snapshot.cut_grid)
            .write(folder / files["mesh"], snapshot.time);
        }

      create_folder(folder / frame_folder);
      replace_file(folder / picture_folder /
                     (numbered_name("snapshot", number) + ".svg"),
                   draw_figure(*picture, data.title));
      replace_file(folder / frame_folder /
                     (numbered_name("frame", number) + ".json"),
                   picture->to_frame());

      // A list names a file only when that is whole. An earlier try at this
      // snapshot may have got as far as some of the lists.
      for (const auto &[kind, file] : files)
        {
          auto &list = lists[kind];
          if (!list.empty() && list.back().second == file)
            list.pop_back();
          list.emplace_back(snapshot.time, file);
          write_list(kind);
        }
    });
    times.push_back(snapshot.time);
  }

  std::vector<Path>
  list_frames(const Path &folder)
  {
    std::vector<Path> frames;
    for (const NumberedFile &file :
         list_numbered_files(folder / frame_folder, "frame"))
      if (file.extension == "json")
        frames.push_back(file.path);
    return frames;
  }
} // namespace marscut::internal::Output
