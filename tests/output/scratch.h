#ifndef marscut_tests_output_scratch_h
#define marscut_tests_output_scratch_h

#include <marscut/base/communicator.h>
#include <marscut/base/exceptions.h>

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

/** Gives each test an empty folder that all ranks share. */
class ScratchTest : public testing::Test
{
protected:
  void
  SetUp() override
  {
    std::string name = testing::TempDir() + "marscut-XXXXXX";
    if (is_first() && mkdtemp(name.data()) == nullptr)
      throw std::runtime_error("Cannot create " + name);
    folder = ranks.broadcast(name);
  }

  void
  TearDown() override
  {
    alone([&] { std::filesystem::remove_all(folder); });
  }

  bool
  is_first() const
  {
    return ranks.rank() == 0;
  }

  /** Do @p work on the first rank, while the others wait. */
  void
  alone(const std::function<void()> &work) const
  {
    MPI_Barrier(ranks.get());
    if (is_first())
      work();
    MPI_Barrier(ranks.get());
  }

  std::string
  read(const std::string &name) const
  {
    std::ostringstream text;
    text << std::ifstream(folder / name).rdbuf();
    // No rank may go on to change the file while another still reads.
    MPI_Barrier(ranks.get());
    return text.str();
  }

  void
  write(const std::string &name, const std::string &text) const
  {
    alone([&] { std::ofstream(folder / name) << text; });
  }

  /** The names in a subfolder that contain @p part, sorted. */
  std::vector<std::string>
  list(const std::string &subfolder, const std::string &part = "") const
  {
    std::vector<std::string> names;
    for (const auto &entry :
         std::filesystem::directory_iterator(folder / subfolder))
      if (entry.path().filename().string().find(part) != std::string::npos)
        names.push_back(entry.path().filename());
    std::sort(names.begin(), names.end());
    MPI_Barrier(ranks.get());
    return names;
  }

  marscut::Communicator ranks;
  std::filesystem::path folder;
};

/** While it lives, no file of this process grows past a size. */
class FullDisk
{
public:
  explicit FullDisk(const rlim_t bytes)
  {
    std::signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before);
    const rlimit limit{bytes, before.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }

  ~FullDisk()
  {
    setrlimit(RLIMIT_FSIZE, &before);
  }

private:
  rlimit before{};
};

/** The message of the @p Error that @p work throws; empty if it does not. */
template <typename Error>
std::string
message_of(const std::function<void()> &work)
{
  try
    {
      work();
    }
  catch (const Error &error)
    {
      return error.what();
    }
  return "";
}

/** How often @p part occurs in @p text. */
inline unsigned int
occurrences(const std::string &text, const std::string &part)
{
  unsigned int n = 0;
  for (auto at = text.find(part); at != std::string::npos;
       at      = text.find(part, at + 1))
    ++n;
  return n;
}

#endif
