#ifndef marscut_input_parameter_table_h
#define marscut_input_parameter_table_h

#include <marscut/input/parameters.h>

#include <deque>
#include <filesystem>
#include <optional>
#include <set>

namespace marscut::internal
{
  struct JsonValue;

  /** The names of nested subsections, from the outermost. */
  using Section = std::vector<std::string>;

  /** "A/B/name" */
  std::string
  path_of(const Section &section, const std::string &name);

  /** The place of the values that the command line gives. */
  inline constexpr const char *command_line_place = "--set";

  /** Where a value was given. */
  struct Origin
  {
    /** For messages: "a.prm, line 3", or empty. */
    std::string place;

    /** What names of files are relative to. */
    std::filesystem::path folder;
  };

  /** What is known of a parameter. */
  struct ParameterEntry
  {
    using Kind = ParameterKind;

    Kind        kind = Kind::text;
    std::string default_text;
    std::string documentation;
    Bounds      bounds;

    /** The choices, a pattern's description, or the number for `auto`. */
    std::string              form;
    std::vector<std::string> variables;

    /** The names of a formula's further variables, if it has any. */
    std::function<std::vector<std::string>()> extra_variables, field_variables;

    Section     section;
    std::string name;
    std::string path;

    Origin origin;
    bool   at_fault    = false;
    bool   is_assigned = false;

    bool
    is_input_file() const
    {
      return kind == Kind::file || form == "[FileName (Type: input)]";
    }

    /** A value that waits until the constants are known. */
    std::optional<std::string> pending;

    /** The value as it was written, and the plain form that the handler got. */
    std::string written, plain;
  };

  /** The @p text of a real entry of this @p form, with `auto` as a number. */
  const std::string &
  resolve_auto(const std::string &text, const std::string &form);

  /**
   * @p text as deal.II's pattern for this @p kind of entry wants it, with its
   * numbers evaluated. @p form lists the choices. Throws InputError.
   */
  std::string
  to_plain_value(const ParameterEntry::Kind kind,
                 const std::string         &form,
                 const std::string         &text,
                 const Constants           &constants);

  /** The state behind Parameters: entries, subsections and mistakes. */
  class ParameterTable
  {
  public:
    explicit ParameterTable(Parameters &owner);

    /** Add an entry of our own to this table and the handler. */
    ParameterEntry &
    declare(const std::string         &path,
            const ParameterEntry::Kind kind,
            const std::string         &default_text,
            const std::string         &documentation,
            const Bounds              &bounds  = {},
            const std::string         &choices = "");

    void
    declare_numbered(const std::string          &name,
                     const Parameters::Declarer &declarer,
                     const unsigned int          most,
                     const bool                  is_series);

    /** The numbers of the subsections "name N", with where each was met. */
    const std::map<unsigned int, Origin> &
    get_numbers(const std::string &name) const;

    /** Add the entries that were declared through the handler. */
    void
    discover();

    /** The entry, however it is spelled; null if there is none. */
    ParameterEntry *
    find(const std::string &path);

    /** The entry that a program asks for. */
    ParameterEntry &
    at(const std::string &path);

    /** The entries in the subsection @p path, at any depth. */
    std::vector<ParameterEntry *>
    entries_in(const std::string &path) const;

    /** The subsection @p name of @p parent, which is declared if numbered. */
    std::optional<Section>
    find_section(const Section     &parent,
                 const std::string &name,
                 const Origin      &origin);

    /** As find_section(), but record a mistake if there is none. */
    std::optional<Section>
    enter(const Section &parent, const std::string &name, const Origin &origin);

    /** Set the entry @p name, which may be a path, or record a mistake. */
    void
    assign(const Section     &section,
           const std::string &name,
           const std::string &value,
           const Origin      &origin);

    /** Hand the pending values to the handler. */
    void
    apply_pending();

    std::string
    value_of(const ParameterEntry &entry) const;

    /** "Constants", and for a function those of its subsection too. */
    Constants
    constants_for(const ParameterEntry &entry);

    /** Parse @p text as the formula of @p entry, or throw InputError. */
    std::vector<Expression>
    expressions_of(const ParameterEntry &entry, const std::string &text);

    /** As above, for a coefficient, whose numbers must be within bounds. */
    std::vector<Expression>
    coefficients_of(const ParameterEntry &entry, const std::string &text);

    /** Record a mistake unless @p entry has one already. */
    void
    blame(ParameterEntry &entry, const std::string &message);

    /** Record a mistake of no entry in particular. */
    void
    complain(const Origin &origin, const std::string &message);

    dealii::ParameterHandler   handler;
    std::deque<ParameterEntry> entries;
    std::vector<Section>       sections;

    /** The full paths of the files that were included. */
    std::vector<std::string> included_files;

    /** Whether others have had the handler, to declare entries of their own. */
    bool handler_is_shared = false;

    /** The unknown outermost subsections, by folded name. */
    std::map<std::string, Origin> foreign_sections;

    /** The folded names of unknown entries. */
    std::set<std::string> foreign_entries;

    /** How those tell the program that the input is for. */
    std::vector<ProgramHint> program_hints;

    /** Pairs of an entry's path, if any, and the message. */
    std::vector<std::pair<std::string, std::string>> mistakes;

    /** The entries without effect, with a warning for each that is tolerated.
     */
    std::map<std::string, std::string> unused;

    /** Whether the run is resumed, which tolerates all such entries. */
    bool is_resumed = false;

    /** Readers give up after this many. */
    static constexpr std::size_t most_mistakes = 50;

  private:
    struct Numbered
    {
      std::vector<Parameters::Declarer> declarers;
      std::map<unsigned int, Origin>    numbers;
      unsigned int                      most = 0;

      /** Whether the first has no number. */
      bool is_series = false;

      std::string
      section_name(const std::string &stem, const unsigned int number) const
      {
        return is_series && number == 1 ? stem :
                                          stem + " " + std::to_string(number);
      }
    };

    /** Declare the member of a series with whose name an entry's @p name
     * starts. */
    void
    meet_series(const std::string &name, const Origin &origin);

    ParameterEntry &
    add(ParameterEntry entry);

    void
    discover(const JsonValue &node, const Section &section);

    std::optional<Section>
    find_numbered(const std::string &name, const Origin &origin);

    /** As assign(), if @p name is that of a constant; false if it is not. */
    bool
    assign_constant(const Section     &section,
                    const std::string &name,
                    const std::string &value,
                    const Origin      &origin);

    /** Keep @p text as the value of our @p entry, and tell the handler. */
    void
    store_written(ParameterEntry &entry, const std::string &text);

    /** Set the handler's value; false if its pattern refuses. */
    bool
    store(const ParameterEntry &entry, const std::string &value);

    /** Guess what was meant by the unknown entry @p name. */
    std::string
    suggest_entry(const Section &section, const std::string &name) const;

    Parameters &owner;

    /** By exact and by folded path. */
    std::map<std::string, ParameterEntry *> entry_index;
    std::map<std::string, Section>          section_index;
    std::map<std::string, Numbered>         numbered;

    /** The last text of "Constants", and what it defines. */
    std::pair<std::string, Constants> known_constants;

    /** The text of "Constants", for patterns; and that of the plain values. */
    std::string current_constants, applied_constants;
  };

  /**
   * A @p text of the @p entry, as in Parameters::canonical_values(). Throws
   * InputError.
   */
  std::string
  canonical_value(ParameterTable       &table,
                  const ParameterEntry &entry,
                  const std::string    &text);

  /** Read the bytes of a .prm or JSON file into @p table. */
  void
  read_parameters(const std::string &bytes,
                  const std::string &file,
                  ParameterTable    &table);

  /** The full path of the file @p name, which is relative to @p folder. */
  std::filesystem::path
  resolve_file(const std::filesystem::path &folder, const std::string &name);
} // namespace marscut::internal

#endif
