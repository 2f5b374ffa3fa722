#include <marscut/base/exceptions.h>
#include <marscut/output/checkpoint_store.h>

#include <boost/crc.hpp>
#include <boost/endian/buffers.hpp>

#include <algorithm>
#include <charconv>
#include <limits>

#include "folder.h"
#include "text.h"

namespace marscut
{
  using namespace internal::Output;

  namespace
  {
    // A checkpoint file holds, in this order:
    // - the line "marscut checkpoint VERSION CRC", whose CRC-32 covers what
    //   stands before it, so that a damaged version is not taken for a later
    //   one;
    // - the number of parts, in 4 bytes, least first;
    // - the shared state and the parts, each after its size in 8 such bytes;
    // - the CRC-32 of all that, as ten decimal digits.
    // The format versions differ only in what the state and the parts hold.
    constexpr std::string_view checkpoint_magic = "marscut checkpoint ";
    constexpr std::size_t      checksum_length  = 10;

    using PartCount  = boost::endian::little_uint32_buf_t;
    using RecordSize = boost::endian::little_uint64_buf_t;

    template <typename Buffer>
    std::string_view
    bytes_of(const Buffer &number)
    {
      return {reinterpret_cast<const char *>(&number), sizeof number};
    }

    template <typename Buffer>
    auto
    number_of(const std::string &bytes)
    {
      Buffer number;
      bytes.copy(reinterpret_cast<char *>(&number), sizeof number);
      return number.value();
    }

    std::string
    checksum_text(const boost::crc_32_type &crc)
    {
      return align_right(std::to_string(crc.checksum()), checksum_length, '0');
    }

    std::string
    checkpoint_header(const unsigned int version)
    {
      const std::string text =
        std::string(checkpoint_magic) + std::to_string(version) + " ";
      boost::crc_32_type crc;
      crc.process_bytes(text.data(), text.size());
      return text + checksum_text(crc) + "\n";
    }

    /** The format version in a file's first line, unless that is damaged. */
    std::optional<unsigned int>
    checkpoint_version(const Path &path)
    {
      std::string start(64, '\0');
      open_for_reading(path).read(start.data(), start.size());
      unsigned int version = 0;
      std::from_chars(start.data() + checkpoint_magic.size(),
                      start.data() + start.size(),
                      version);
      if (start.rfind(checkpoint_header(version), 0) != 0)
        return std::nullopt;
      return version;
    }

    /** Whether a file has a format version that we know, and matches its
     * checksum. */
    bool
    is_whole_checkpoint(const Path &path)
    {
      const unsigned int version = checkpoint_version(path).value_or(0);
      if (version == 0 || version > CheckpointStore::format_version)
        return false;

      const std::uintmax_t size = std::filesystem::file_size(path);
      std::ifstream        file = open_for_reading(path);
      boost::crc_32_type   crc;
      std::string          chunk;
      for (std::uintmax_t left = size - checksum_length; left > 0 && file;
           left -= chunk.size())
        {
          chunk.resize(std::min<std::uintmax_t>(left, 1 << 16));
          file.read(chunk.data(), chunk.size());
          crc.process_bytes(chunk.data(), chunk.size());
        }
      chunk.resize(checksum_length);
      return file.read(chunk.data(), chunk.size()) &&
             chunk == checksum_text(crc);
    }

    /** Writes a checkpoint, which appears only when it is committed. */
    class CheckpointWriter
    {
    public:
      CheckpointWriter(const Path &path, const std::uint32_t n_parts)
        : file(path)
      {
        write(checkpoint_header(CheckpointStore::format_version));
        write(bytes_of(PartCount(n_parts)));
      }

      /** Add the shared state, or after that the next part. */
      void
      add(const std::string_view record)
      {
        write(bytes_of(RecordSize(record.size())));
        write(record);
      }

      void
      commit()
      {
        file.write(checksum_text(crc));
        file.commit(true);
      }

    private:
      void
      write(const std::string_view bytes)
      {
        crc.process_bytes(bytes.data(), bytes.size());
        file.write(bytes);
      }

      NewFile            file;
      boost::crc_32_type crc;
    };

    /** Reads a checkpoint that is_whole_checkpoint() has accepted. */
    class CheckpointReader
    {
    public:
      explicit CheckpointReader(const Path &path)
        : format_version(checkpoint_version(path).value_or(0))
        , path(path)
        , file(open_for_reading(path))
      {
        read(checkpoint_header(format_version).size());
        n_parts = number_of<PartCount>(read(sizeof(PartCount)));
      }

      /** The shared state, or after that the next part. */
      std::string
      next()
      {
        return read(number_of<RecordSize>(read(sizeof(RecordSize))));
      }

      unsigned int  format_version = 0;
      std::uint32_t n_parts        = 0;

    private:
      std::string
      read(const std::size_t size)
      {
        std::string bytes(size, '\0');
        if (!file.read(bytes.data(), size))
          throw InputError("The checkpoint " + path.string() +
                           " ends too soon.");
        return bytes;
      }

      Path          path;
      std::ifstream file;
    };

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
    loaded.file = communicator.ask_first_rank([&]() -> std::string {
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
    loaded.shared_state = communicator.ask_first_rank(next);
    hand_out(take_shared_state, loaded.shared_state);
    for (unsigned int part = 0; take_part && part < n_parts; ++part)
      hand_out(take_part, communicator.ask_first_rank(next));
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
