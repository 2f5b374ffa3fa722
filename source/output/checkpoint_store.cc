#include <marscut/base/exceptions.h>
#include <marscut/output/checkpoint_store.h>

#include <algorithm>
#include <limits>

#include "checkpoint_file.h"

namespace marscut
{
  using namespace internal::Output;

  namespace
  {
    const char *const checkpoint_prefix    = "checkpoint";
    const char *const checkpoint_extension = "marscut";

    Path
    checkpoint_folder(const std::string &directory)
    {
      return Path(directory) / checkpoint_subfolder;
    }

    Path
    finished_mark(const std::string &directory)
    {
      return checkpoint_folder(directory) / "finished";
    }

    /** The files with a checkpoint's name, newest first. */
    std::vector<NumberedFile>
    list_checkpoints(const std::string &directory)
    {
      // A dangling link may point to checkpoints on a disk that is not mounted.
      const Path folder = checkpoint_folder(directory);
      if (is_present(folder) ? !std::filesystem::is_directory(folder) :
                               std::filesystem::is_symlink(folder))
        throw RunError(
          "Cannot read " + folder.string() +
          ": it is no folder, nor a link to one. Mend or remove it, or "
          "choose another 'Output directory'.");

      std::vector<NumberedFile> files;
      for (NumberedFile &file : list_numbered_files(folder, checkpoint_prefix))
        if (file.extension == checkpoint_extension)
          files.insert(files.begin(), std::move(file));
      return files;
    }

    /** Do @p work on rank 0, and give its result or its error to all. */
    std::string
    ask_first_rank(const Communicator                 &communicator,
                   const std::function<std::string()> &work)
    {
      std::string result;
      communicator.on_first_rank([&] { result = work(); });
      return communicator.broadcast(std::move(result));
    }

    bool
    holds_on_first_rank(const Communicator          &communicator,
                        const std::function<bool()> &condition)
    {
      bool holds = false;
      communicator.on_first_rank([&] { holds = condition(); });
      return communicator.any(holds);
    }

  } // namespace

  std::vector<Path>
  internal::Output::checkpoint_files(const Path &folder)
  {
    std::vector<Path> files;
    for (const NumberedFile &file :
         list_numbered_files(checkpoint_folder(folder), checkpoint_prefix))
      if (file.extension == checkpoint_extension ||
          file.extension == checkpoint_extension + std::string(partial_suffix))
        files.push_back(file.path);
    if (is_present(finished_mark(folder)))
      files.push_back(finished_mark(folder));
    return files;
  }

  CheckpointStore::CheckpointStore(std::string         directory,
                                   const Communicator &communicator)
    : directory(std::move(directory))
    , communicator(communicator)
  {}

  bool
  CheckpointStore::has_checkpoint() const
  {
    return holds_on_first_rank(communicator, [&] {
      return !list_checkpoints(directory).empty();
    });
  }

  void
  CheckpointStore::write(const std::string &shared_state,
                         const std::string &this_ranks_part)
  {
    if (communicator.any(this_ranks_part.size() >
                         std::numeric_limits<int>::max()))
      throw RunError("One rank's part of the checkpoint exceeds 2 GB. Use more "
                     "ranks.");

    std::optional<CheckpointWriter> writer;
    std::vector<NumberedFile>       earlier;
    Path                            path;
    communicator.on_first_rank([&] {
      create_folder(checkpoint_folder(directory));
      earlier = list_checkpoints(directory);
      path    = checkpoint_folder(directory) /
             (numbered_name(checkpoint_prefix,
                            earlier.empty() ? 1 : earlier[0].number + 1) +
              "." + checkpoint_extension);
      writer.emplace(path, communicator.n_ranks());
      writer->add(shared_state);
      writer->add(this_ranks_part);
    });
    for (unsigned int rank = 1; rank < communicator.n_ranks(); ++rank)
      {
        std::vector<std::vector<char>> outgoing(communicator.n_ranks());
        if (communicator.rank() == rank)
          outgoing[0].assign(this_ranks_part.begin(), this_ranks_part.end());
        const auto part = communicator.exchange(std::move(outgoing))[rank];
        communicator.on_first_rank([&] {
          writer->add({part.data(), part.size()});
        });
      }
    communicator.on_first_rank([&] {
      remove_file(finished_mark(directory));
      writer->commit();
      const auto whole =
        std::find_if(earlier.begin(), earlier.end(), [](const auto &file) {
          return is_whole_checkpoint(file.path);
        });
      for (const Path &file : checkpoint_files(directory))
        if (file != path && (whole == earlier.end() || file != whole->path))
          remove_file(file);
    });
  }

  std::optional<CheckpointStore::Loaded>
  CheckpointStore::load(const Receiver &take_part,
                        const Receiver &warn,
                        const Receiver &take_shared_state)
  {
    std::string                     damaged;
    std::optional<CheckpointReader> reader;
    Loaded                          loaded;
    loaded.file = ask_first_rank(communicator, [&]() -> std::string {
      for (const NumberedFile &file : list_checkpoints(directory))
        {
          const unsigned int version =
            checkpoint_version(file.path).value_or(0);
          if (version > format_version)
            throw InputError("The checkpoint " + file.path.string() +
                             " has format version " + std::to_string(version) +
                             ", and this marscut reads up to version " +
                             std::to_string(format_version) +
                             ". Resume with the newer marscut that wrote it.");
          if (is_whole_checkpoint(file.path))
            {
              reader.emplace(file.path);
              return file.path;
            }
          damaged += "The checkpoint " + file.path.string() + " is damaged.\n";
        }
      if (!damaged.empty())
        throw InputError(damaged + "There is no whole one to resume from. Run "
                                   "without --resume to start afresh.");
      return "";
    });
    if (loaded.file.empty())
      return std::nullopt;

    damaged             = communicator.broadcast(damaged);
    const auto hand_out = [&](const Receiver    &receiver,
                              const std::string &text) {
      if (receiver)
        communicator.all_or_none([&] { receiver(text); });
    };
    if (!damaged.empty())
      hand_out(warn, damaged + "The earlier " + loaded.file + " is used.");

    const auto next = [&] { return reader->next(); };
    const auto n_parts =
      static_cast<unsigned int>(communicator.max(reader ? reader->n_parts : 0));
    loaded.format_version = static_cast<unsigned int>(
      communicator.max(reader ? reader->format_version : 0));
    loaded.shared_state = ask_first_rank(communicator, next);
    hand_out(take_shared_state, loaded.shared_state);
    for (unsigned int part = 0; take_part && part < n_parts; ++part)
      hand_out(take_part, ask_first_rank(communicator, next));
    return loaded;
  }

  bool
  CheckpointStore::holds_unfinished_run() const
  {
    return has_checkpoint() && holds_on_first_rank(communicator, [&] {
             return !is_present(finished_mark(directory));
           });
  }

  void
  CheckpointStore::mark_finished()
  {
    communicator.on_first_rank([&] {
      if (is_present(checkpoint_folder(directory)))
        replace_file(finished_mark(directory),
                     "The run that wrote these checkpoints has finished.\n");
    });
  }

  void
  CheckpointStore::mark_unfinished()
  {
    communicator.on_first_rank([&] { remove_file(finished_mark(directory)); });
  }

} // namespace marscut
