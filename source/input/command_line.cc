#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>
#include <marscut/input/command_line.h>
#include <marscut/input/limits.h>

#include <boost/program_options.hpp>

#include <sstream>

#include "text.h"
#include "values.h"

namespace marscut
{
  namespace
  {
    namespace po = boost::program_options;

    /** The options, which store their values in @p line. */
    po::options_description
    describe_options(CommandLine &line)
    {
      po::options_description options("Options", 100);
      const auto              add_switch =
        [&](const char *name, bool &value, const char *meaning) {
          options.add_options()(name, po::bool_switch(&value), meaning);
        };
      options.add_options()(
        "set",
        po::value<std::string>()->value_name("NAME=VALUE"),
        "Override a parameter, as in \"Mesh/Cell size=1/64\", or a constant, as in R=0.2; may be repeated.")(
        "threads",
        po::value<std::string>()->value_name("N"),
        "Use N threads on each MPI rank.");
      add_switch("resume",
                 line.resume,
                 "Go on from the newest checkpoint, if any.");
      add_switch("validate", line.validate, "Check the input, and stop.");
      add_switch("print-parameters",
                 line.print_parameters,
                 "Print a parameter file with all defaults.");
      add_switch("print-manual",
                 line.print_manual,
                 "Print the parameters' manual as Markdown.");
      add_switch("print-program",
                 line.print_program,
                 "Print the name of the program that the file is for.");
      add_switch("help,h", line.help, "Print this text.");
      add_switch("version", line.version, "Print the version.");
      return options;
    }

    /** Store one argument in @p line, or throw InputError. */
    void
    take_argument(const po::option              &argument,
                  const po::options_description &options,
                  CommandLine                   &line)
    {
      using internal::in_quotes;
      const std::string value = argument.value.empty() ? "" : argument.value[0];
      if (argument.unregistered)
        {
          std::vector<std::string> known;
          for (const auto &option : options.options())
            known.push_back("--" + option->long_name());
          throw InputError(
            "Unknown option " + in_quotes(argument.original_tokens.at(0)) +
            ". The nearest known one is " +
            internal::nearest_name("--" + argument.string_key, known) + ".");
        }
      if (argument.position_key >= 0 && !line.file.empty())
        throw InputError("Only one parameter file may be given, but " +
                         in_quotes(value) + " follows " + in_quotes(line.file) +
                         ".");
      if (argument.string_key == "set" && value.find('=') == std::string::npos)
        throw InputError(in_quotes(value) +
                         " has no \"=\". Put the whole of it in quotes, "
                         "as in --set \"Mesh/Cell size=1/64\".");

      if (argument.position_key >= 0)
        line.file = value;
      else if (argument.string_key == "set")
        line.overrides.push_back(value);
      else if (argument.string_key == "threads")
        line.n_threads = internal::to_integer(value, {}, {1, Limits::threads});
      else
        options.find(argument.string_key, false).semantic()->notify(true);
    }
  } // namespace



  CommandLine
  CommandLine::parse(const int argc, const char *const *argv)
  {
    CommandLine                   line;
    const po::options_description options = describe_options(line);
    std::vector<po::option>       arguments;
    std::vector<std::string>      mistakes;
    try
      {
        namespace style = po::command_line_style;
        arguments       = po::command_line_parser(argc, argv)
                      .options(options)
                      .style(style::unix_style ^ style::allow_guessing)
                      .allow_unregistered()
                      .run()
                      .options;
      }
    catch (const po::error &error)
      {
        mistakes.push_back(std::string("On the command line, ") + error.what() +
                           ".");
      }
    for (const po::option &argument : arguments)
      try
        {
          take_argument(argument, options, line);
        }
      catch (const InputError &error)
        {
          const bool has_name =
            !argument.unregistered && argument.position_key < 0;
          mistakes.push_back(
            (has_name ? "--" + argument.string_key + ": " : "") + error.what());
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
    CommandLine        unused;
    std::ostringstream options;
    options << describe_options(unused);
    return "Usage: " + program_name + " FILE.prm [OPTION]...\n\n" +
           description + "\n\n" + options.str() + R"(
Exit status: 0 finished; 2 bad input; 3 the run could not go on; 128 plus the
signal's number after a checkpoint on a signal.
)";
  }
} // namespace marscut
