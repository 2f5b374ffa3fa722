#ifndef marscut_input_command_line_h
#define marscut_input_command_line_h

#include <string>
#include <vector>

namespace marscut
{
  /** The arguments that every application takes. */
  struct CommandLine
  {
    /** The parameter file. Empty only if something is to be printed. */
    std::string file;

    /** The argument of each `--set`. */
    std::vector<std::string> overrides;

    /** `--threads`, or 0 if it is not given. */
    unsigned int n_threads = 0;

    /** `--resume`: go on from the newest checkpoint. */
    bool resume = false;

    /** `--validate`: check the input and stop. */
    bool validate = false;

    /** `--help` */
    bool help = false;

    /** `--version` */
    bool version = false;

    /** `--print-parameters`: a .prm file with all defaults. */
    bool print_parameters = false;

    /** `--print-manual`: the same as Markdown. */
    bool print_manual = false;

    /** `--print-program`: the name of the program that the file is for. */
    bool print_program = false;

    /**
     * Read the arguments of main().
     *
     * @throws InputError that lists all mistakes.
     */
    static CommandLine
    parse(const int argc, const char *const *argv);

    /** The text for `--help`. */
    static std::string
    usage(const std::string &program_name, const std::string &description);
  };
} // namespace marscut

#endif
