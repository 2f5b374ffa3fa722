#include <marscut/base/exceptions.h>

#include <boost/algorithm/string.hpp>
#include <boost/range/algorithm_ext/push_back.hpp>

#include "figure.h"
#include "folder.h"
#include "migration.h"
#include "movie.h"
#include "pieces.h"
#include "sampler.h"
#include "snapshot_series.h"
#include "tables.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    const char *const vtu_folder   = "solution";
    const char *const table_folder = "tables";

    constexpr std::array<const char *, 3> vtu_kinds{
      {"solution", "boundary", "mesh"}};

    /** What goes before the extension of a table whose name an input has. */
    constexpr std::string_view second_choice = "this-run.";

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

    /** The files of one kind. Users derive their names from ours, so only the
     * very names that we write count. */
    std::vector<NumberedFile>
    list_kind(const Path        &subfolder,
              const std::string &prefix,
              const std::string &ours)
    {
      std::vector<NumberedFile> files;
      for (NumberedFile &file : list_numbered_files(subfolder, prefix))
        {
          std::string extension = file.extension;
          if (boost::ends_with(extension, partial_suffix))
            boost::erase_last(extension, partial_suffix);
          if (ours == "csv")
            boost::erase_all(extension, second_choice);
          if (extension == ours ||
              (prefix == "solution" &&
               (extension == "pvtu" || Migration::is_piece(extension))))
            files.push_back(std::move(file));
        }
      return files;
    }

    /** The files of all kinds. */
    std::vector<NumberedFile>
    list_snapshots(const Path &folder)
    {
      std::vector<NumberedFile> files =
        list_kind(folder / picture_folder, "snapshot", "svg");
      boost::push_back(files,
                       list_kind(folder / frame_folder, "frame", "json"));
      for (const char *kind : {"outline", "lines"})
        boost::push_back(files, list_kind(folder / table_folder, kind, "csv"));
      for (const char *kind : vtu_kinds)
        boost::push_back(files, list_kind(folder / vtu_folder, kind, "vtu"));
      return files;
    }

    Path
    list_file(const Path &folder, const std::string &kind)
    {
      return folder / (kind + ".pvd");
    }

    std::string
    list_row(const double time, const Path &file)
    {
      return "    <DataSet timestep=\"" + to_exact_text(time) +
             R"(" group="" part="0" file=")" +
             (vtu_folder / file.filename()).string() + "\"/>\n";
    }

    /** DataOutBase::write_pvd_record() would round the times to 12 digits. */
    void
    write_list(const Path &file, const std::string &rows)
    {
      if (rows.empty())
        return remove_file(file);
      NewFile list(file);
      list.write(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n" +
        rows + "  </Collection>\n</VTKFile>\n");
      // Renaming over a file would make ext4 flush the data at each snapshot.
      remove_file(file);
      list.commit(false);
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
    for (const NumberedFile &file : list_snapshots(folder))
      if ((file.number >= times.size() ||
           boost::ends_with(file.extension, partial_suffix)) &&
          !is_input(file.path, data))
        remove_file(file.path);
    for (const char *kind : vtu_kinds)
      {
        for (const NumberedFile &file :
             list_kind(folder / vtu_folder, kind, "vtu"))
          if (file.number < times.size() &&
              !Migration::is_piece(file.extension))
            lists[kind] += list_row(times[file.number], file.path);
        write_list(list_file(folder, kind), lists[kind]);
      }
  }

  std::vector<Path>
  SnapshotSeries::files(const Path &folder)
  {
    std::vector<Path> paths;
    for (const NumberedFile &file : list_snapshots(folder))
      paths.push_back(file.path);
    for (const char *kind : vtu_kinds)
      paths.push_back(list_file(folder, kind));
    return paths;
  }

  bool
  SnapshotSeries::can_spare(const Path &file)
  {
    return file.parent_path().filename() == table_folder;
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
    const std::size_t number = times.size();

    VtuPiece piece;
    communicator.all_or_none([&] {
      check_fields(snapshot);
      piece = solution_piece(snapshot);
    });
    const Picture picture = sample_picture(snapshot, piece, communicator);

    // VisIt needs the same number of files at every time, whatever the ranks.
    piece.gather(communicator);

    communicator.on_first_rank([&] {
      std::map<std::string, Path> vtu_files;
      const auto                  write_vtu = [&](const std::string &kind,
                                 const VtuPiece    &cells) {
        vtu_files[kind] =
          Path(vtu_folder) / (numbered_name(kind, number) + ".vtu");
        cells.write(folder / vtu_files[kind], snapshot.time);
      };
      const VtuPiece boundary =
        boundary_piece(snapshot.cut_grid->get_boundary(),
                       snapshot.surface_fields);
      create_folder(folder / vtu_folder);
      write_vtu("solution", piece);
      write_vtu("boundary", boundary);
      if (data.background_mesh)
        write_vtu("mesh", mesh_piece(*snapshot.cut_grid));

      const auto write_numbered = [&](const Path        &subfolder,
                                      const char        *prefix,
                                      const char        *extension,
                                      const std::string &text) {
        create_folder(folder / subfolder);
        Path file = folder / subfolder /
                    (numbered_name(prefix, number) + "." + extension);
        while (is_input(file, data))
          file.replace_extension(std::string(second_choice) + extension);
        replace_file(file, text);
      };
      write_numbered(table_folder,
                     "outline",
                     "csv",
                     outline_table(boundary, snapshot.time));
      if (!snapshot.line_cuts.empty())
        write_numbered(table_folder, "lines", "csv", line_table(snapshot));
      write_numbered(picture_folder,
                     "snapshot",
                     "svg",
                     draw_figure(picture, picture.extent(), data.title));
      write_numbered(frame_folder,
                     "frame",
                     "json",
                     json_text(picture.to_frame()) + "\n");

      // A list names a file only when that is whole.
      for (const auto &[kind, file] : vtu_files)
        write_list(list_file(folder, kind),
                   lists[kind] + list_row(snapshot.time, file));
      for (const auto &[kind, file] : vtu_files)
        lists[kind] += list_row(snapshot.time, file);
    });
    times.push_back(snapshot.time);
  }
} // namespace marscut::internal::Output
