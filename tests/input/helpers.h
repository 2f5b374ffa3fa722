#ifndef marscut_tests_input_helpers_h
#define marscut_tests_input_helpers_h

#include <marscut/base/exceptions.h>
#include <marscut/input/settings.h>

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace input_tests
{
  /** A temporary folder. */
  struct Folder
  {
    Folder()
    {
      std::string name =
        std::filesystem::temp_directory_path() / "marscut-input-XXXXXX";
      path = mkdtemp(name.data());
    }

    ~Folder()
    {
      std::filesystem::remove_all(path);
    }

    std::string
    write(const std::string &name, const std::string &content) const
    {
      std::filesystem::create_directories((path / name).parent_path());
      std::ofstream(path / name, std::ios::binary) << content;
      return path / name;
    }

    std::filesystem::path path;
  };

  /** The message of the InputError that @p action throws, or nothing. */
  template <typename Action>
  std::string
  error_of(const Action &action)
  {
    try
      {
        action();
      }
    catch (const marscut::InputError &error)
      {
        return error.what();
      }
    return "";
  }

  inline testing::AssertionResult
  says(const std::string &message, const std::string &part)
  {
    if (message.find(part) != std::string::npos)
      return testing::AssertionSuccess();
    return testing::AssertionFailure()
           << "'" << message << "' lacks '" << part << "'";
  }

  inline std::string
  replaced(std::string text, const std::string &from, const std::string &to)
  {
    for (std::size_t i = text.find(from); i != std::string::npos;
         i             = text.find(from, i + to.size()))
      text.replace(i, from.size(), to);
    return text;
  }

  /** ASCII @p text as UTF-16. */
  inline std::string
  widened(const std::string &text, const bool big_endian)
  {
    std::string wide;
    for (const char c : text)
      wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
    return wide;
  }

  inline constexpr double pi = dealii::numbers::PI;

  /** Settings from lines "A/B=c". */
  struct Problem
  {
    explicit Problem(const std::string &lines,
                     const unsigned int refinement = 0)
    {
      marscut::Settings::declare(parameters);
      parameters.read("", dealii::Utilities::split_string_list(lines, '\n'));
      settings.parse(parameters, refinement);
      std::vector<std::string> remarks;
      boundary = make_boundary(settings, parameters, remarks);
      mistakes = error_of([&] { parameters.throw_if_mistakes(); });
    }

    marscut::Parameters              parameters;
    marscut::Settings                settings;
    std::optional<marscut::Boundary> boundary;
    std::string                      mistakes;
  };

  using Cases = std::vector<std::pair<std::string, std::string>>;
} // namespace input_tests

#endif
