#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/command_line.h>
#include <marscut/input/limits.h>

#include <map>

#include "text.h"
#include "values.h"

namespace marscut
{
  CommandLine
  CommandLine::parse(const int argc, const char *const *argv)
  {
    using internal::in_quotes;

    CommandLine                         line;
    const std::map<std::string, bool *> switches = {
      {"--resume", &line.resume},
      {"--validate", &line.validate},
      {"--help", &line.help},
      {"-h", &line.help},
      {"--version", &line.version},
      {"--print-parameters", &line.print_parameters},
      {"--print-manual", &line.print_manual}};

    std::vector<std::string> mistakes;
    for (int i = 1; i < argc; ++i)
      {
        const std::string argument = argv[i];
        const std::size_t equals   = argument.find('=');
        const std::string option   = argument.substr(0, equals);
        if (option == "--set" || option == "--threads")
          try
            {
              if (equals == std::string::npos && i + 1 == argc)
                throw InputError("A value is missing.");
              const std::string value = equals == std::string::npos ?
                                          argv[++i] :
                                          argument.substr(equals + 1);
              if (option == "--threads")
                line.n_threads = static_cast<unsigned int>(
                  internal::to_integer(value, {}, {1, Limits::threads}));
              else if (value.find('=') != std::string::npos)
                line.overrides.push_back(value);
              else
                throw InputError(
                  in_quotes(value) +
                  " has no \"=\". Put the whole of it in quotes, "
                  "as in --set \"Mesh/Cell size=1/64\".");
            }
          catch (const InputError &error)
            {
              mistakes.push_back(option + ": " + error.what());
            }
        else if (switches.count(argument) > 0)
          *switches.at(argument) = true;
        else if (argument.rfind('-', 0) == 0)
          {
            std::vector<std::string> known = {"--set", "--threads"};
            for (const auto &entry : switches)
              known.push_back(entry.first);
            mistakes.push_back("Unknown option " + in_quotes(argument) +
                               ". The nearest known one is " +
                               internal::nearest_name(option, known) + ".");
          }
        else if (line.file.empty())
          line.file = argument;
        else
          mistakes.push_back("Only one parameter file may be given, but " +
                             in_quotes(argument) + " follows " +
                             in_quotes(line.file) + ".");
      }

    if (line.file.empty() && mistakes.empty() && !line.help && !line.version &&
        !line.print_parameters && !line.print_manual)
      mistakes.emplace_back("Give a parameter file. --help lists the options.");
    if (!mistakes.empty())
      throw InputError(internal::join(mistakes, "\n"));
    return line;
  }



  std::string
  CommandLine::usage(const std::string &program_name,
                     const std::string &description)
  {
    return "Usage: " + program_name + " FILE.prm [OPTION]...\n\n" +
           description + R"(

Options:
  --set "Mesh/Cell size=1/64"  Override a parameter; may be repeated.
  --threads N                  Use N threads on each MPI rank.
  --resume                     Go on from the newest checkpoint, if any.
  --validate                   Check the input, and stop.
  --print-parameters           Print a parameter file with all defaults.
  --print-manual               Print the parameters' manual as Markdown.
  --help, --version

Exit status: 0 finished; 2 bad input; 3 the run could not go on; 128 plus the
signal's number after a checkpoint on a signal.
)";
  }
} // namespace marscut
