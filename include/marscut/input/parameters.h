#ifndef marscut_input_parameters_h
#define marscut_input_parameters_h

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/point.h>

#include <marscut/base/formula.h>

#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace marscut
{
  namespace internal
  {
    class ParameterTable;

    /** What a parameter holds. */
    enum class ParameterKind
    {
      real,
      reals,
      points,
      integer,
      boolean,
      choice,
      text,
      file,
      directory,
      coefficient, // reals, or formulas in their place
      formula,
      function, // a formula with its subsection's constants and variables
      constants,
      variables,
      pattern // declared through the handler
    };
  } // namespace internal

  /** The interval in which a real parameter must lie. */
  struct Bounds
  {
    /** The least value. */
    double lower = -std::numeric_limits<double>::infinity();

    /** The greatest value. */
    double upper = std::numeric_limits<double>::infinity();

    /** Whether #lower itself is refused. */
    bool excludes_lower = false;

    /** $(0, \infty)$ */
    static Bounds
    positive()
    {
      return {0, std::numeric_limits<double>::infinity(), true};
    }

    /** $[0, \infty)$ */
    static Bounds
    non_negative()
    {
      return {0, std::numeric_limits<double>::infinity(), false};
    }
  };

  /** A subsection, or an entry in it, by which a program's input is known. */
  struct ProgramHint
  {
    /** The subsection. */
    std::string subsection;

    /** The program's name. */
    std::string program;

    /** The entry, unless the subsection is enough. */
    std::string entry = {};
  };

  /**
   * A dealii::ParameterHandler that forgives harmless variations in its input,
   * takes a constant formula for any number, and collects all mistakes with
   * their file and line. Entries are named by paths like "Mesh/Cell size". The
   * entry "Constants" is always declared.
   *
   * Declare the entries, read(), get them, and call throw_if_mistakes(). On a
   * mistake a getter does not throw: it records it and returns the default.
   * Asking for an entry that was never declared is a std::logic_error.
   *
   * Nothing here communicates: every MPI rank reads the files itself.
   */
  class Parameters
  {
  public:
    /** Declares the entries of the subsection whose name it is given. */
    using Declarer = std::function<void(Parameters &, const std::string &)>;

    /** Declare only "Constants". */
    Parameters();

    /** Destructor. */
    ~Parameters();

    /** The handler's actions may refer to this object, so it stays in place. */
    Parameters(const Parameters &) = delete;

    /** See the copy constructor. */
    Parameters &
    operator=(const Parameters &) = delete;

    /**
     * The handler, for entries with deal.II's own patterns. They are read,
     * checked and written like all others. Leave each subsection that you
     * enter before you call another member function.
     *
     * The entries of declare_real() and its kin have deal.II's patterns too.
     * The handler holds their values in plain form: 0.25 for `1/4`.
     */
    dealii::ParameterHandler &
    handler();

    /** @name Declaring. An empty default means that there is none. */
    ///@{

    /** A real number. */
    void
    declare_real(const std::string &path,
                 const std::string &default_text,
                 const std::string &documentation,
                 const Bounds      &bounds = {})
    {
      declare(path, Kind::real, default_text, documentation, bounds);
    }

    /**
     * A real number or, by default, `auto`. For that, get_real() returns the
     * @p usual_text, and was_set() tells a program that it may choose better.
     */
    void
    declare_real_or_auto(const std::string &path,
                         const std::string &usual_text,
                         const std::string &documentation,
                         const Bounds      &bounds = {})
    {
      declare(path, Kind::real, "auto", documentation, bounds, usual_text);
    }

    /** Real numbers, separated by commas. */
    void
    declare_reals(const std::string &path,
                  const std::string &default_text,
                  const std::string &documentation,
                  const Bounds      &bounds = {})
    {
      declare(path, Kind::reals, default_text, documentation, bounds);
    }

    /** Points, written `x, y; x, y; ...`. */
    void
    declare_points(const std::string &path,
                   const std::string &default_text,
                   const std::string &documentation)
    {
      declare(path, Kind::points, default_text, documentation);
    }

    /** A whole number from @p lower to @p upper. */
    void
    declare_integer(const std::string &path,
                    const std::string &default_text,
                    const std::string &documentation,
                    const int          lower,
                    const int          upper)
    {
      declare(path,
              Kind::integer,
              default_text,
              documentation,
              {double(lower), double(upper)});
    }

    /** True or false. */
    void
    declare_bool(const std::string &path,
                 const std::string &default_text,
                 const std::string &documentation)
    {
      declare(path, Kind::boolean, default_text, documentation);
    }

    /** One of the @p choices, which are written "a|b|c". */
    void
    declare_choice(const std::string &path,
                   const std::string &default_text,
                   const std::string &choices,
                   const std::string &documentation)
    {
      declare(path, Kind::choice, default_text, documentation, {}, choices);
    }

    /** Any text. */
    void
    declare_text(const std::string &path,
                 const std::string &default_text,
                 const std::string &documentation)
    {
      declare(path, Kind::text, default_text, documentation);
    }

    /** An input file, relative to the file that names it. */
    void
    declare_file(const std::string &path, const std::string &documentation)
    {
      declare(path, Kind::file, "", documentation);
    }

    /** A folder, relative to the working directory. */
    void
    declare_directory(const std::string &path,
                      const std::string &default_text,
                      const std::string &documentation)
    {
      declare(path, Kind::directory, default_text, documentation);
    }

    /** A formula in the given variables; see Expression::parse(). */
    void
    declare_formula(const std::string              &path,
                    const std::string              &default_text,
                    const std::string              &documentation,
                    const std::vector<std::string> &variable_names);

    /**
     * Numbers within the @p bounds, or formulas in x, y and t, separated by
     * commas. Numbers can be had by get_real() and get_reals() too.
     */
    void
    declare_coefficient(const std::string &path,
                        const std::string &default_text,
                        const std::string &documentation,
                        const Bounds      &bounds = {});

    /**
     * Let a declared coefficient or function use extra variables. Their
     * @p names are asked for when the entry is evaluated, so they may be input.
     */
    void
    offer_variables(const std::string                        &path,
                    std::function<std::vector<std::string>()> names);

    /** Likewise, for the fields' variables. */
    void
    offer_fields(const std::string                        &path,
                 std::function<std::vector<std::string>()> names);

    /** The three entries of dealii::Functions::ParsedFunction. */
    void
    declare_function(const std::string &subsection,
                     const std::string &documentation);

    /**
     * Subsections "name 1", "name 2", ... The first is declared now, the others
     * when they are met. A further call with this name adds entries to each.
     */
    void
    declare_numbered(const std::string &name, const Declarer &declarer);

    /** As above, for "name", "name 2", ... up to the number @p most. These are
     * also declared when an entry is met whose name starts with theirs. */
    void
    declare_series(const std::string &name,
                   const Declarer    &declarer,
                   const unsigned int most);

    ///@}
    /** @name Reading. Mistakes are recorded, not thrown. */
    ///@{

    /**
     * Read a .prm or JSON @p file, unless its name is empty, and then the
     * @p overrides, each written "Mesh/Cell size=1/64". One constant is changed
     * by "Constants/R=2", or in every list that defines it by "R=2".
     *
     * @throws InputError if the file cannot be read at all, or sets nothing.
     */
    void
    read(const std::string              &file,
         const std::vector<std::string> &overrides = {});

    /** Read @p content as if it were that of the file @p name. */
    void
    read_text(const std::string &content, const std::string &name = "input");

    /** Give one entry a value. */
    void
    set(const std::string &path, const std::string &value);

    ///@}
    /** @name Getting */
    ///@{

    /** A finite number within its bounds. */
    double
    get_real(const std::string &path);

    /** A list of such numbers, which is empty if the entry is. */
    std::vector<double>
    get_reals(const std::string &path);

    /** A list of exactly two numbers. */
    dealii::Point<2>
    get_point(const std::string &path);

    /** A list of points, which is empty if the entry is. */
    std::vector<dealii::Point<2>>
    get_points(const std::string &path);

    /** A whole number within its bounds. */
    int
    get_integer(const std::string &path);

    /** True or false. */
    bool
    get_bool(const std::string &path);

    /** The text: a choice in its declared spelling, a file as a full path. */
    std::string
    get_text(const std::string &path);

    /** An entry of declare_coefficient(), which is empty if the entry is. */
    std::vector<Expression>
    get_coefficients(const std::string &path);

    /** Such an entry that has exactly one number or formula. */
    Expression
    get_coefficient(const std::string &path);

    /** An entry of declare_formula(); null if it is empty or bad. */
    std::shared_ptr<Formula>
    get_formula(const std::string &path);

    /**
     * An @p entry in a subsection of declare_function(), with that subsection's
     * constants and variable names; null if it is empty or bad.
     */
    std::shared_ptr<Formula>
    get_function(const std::string &subsection,
                 const std::string &entry = "Function expression");

    /** The expressions of all entries without a mistake, or @p
     * of_coefficients_only. */
    std::vector<Expression>
    get_expressions(const bool of_coefficients_only = false);

    /** The names that the entry "Constants" defines. */
    Constants
    get_constants();

    /** A sentence for each constant that a formula uses in place of an extra
     * variable of that name. */
    std::vector<std::string>
    hidden_variables();

    /** How many subsections of declare_numbered() there are: at least one. */
    unsigned int
    n_numbered(const std::string &name);

    /** Whether the entry has no value. */
    bool
    is_empty(const std::string &path) const;

    /**
     * Whether the user gave the entry a text other than its default. A file
     * that only repeats a default, as documented_defaults() does, sets nothing.
     */
    bool
    was_set(const std::string &path) const;

    /** Whether the input gives the entry no value, not even its default. */
    bool
    is_left_out(const std::string &path) const;

    /** The full paths of the files that the input includes or names. */
    std::vector<std::string>
    named_files() const;

    ///@}
    /** @name Mistakes */
    ///@{

    /**
     * Record a mistake with the entry's name, file and line, unless the entry
     * is already at fault. @p path may also be a subsection, or empty.
     */
    void
    add_mistake(const std::string &path, const std::string &message);

    /**
     * Say that the entry @p path has no effect at this value of the entry
     * @p cause. The @p reason continues "It has no effect". Unless the entry is
     * at its default, that is a mistake. It is only listed by unused_entries()
     * if an override of the cause has made it so, or if an earlier release
     * wrote the file.
     */
    void
    add_unused(const std::string &path,
               const std::string &cause,
               const std::string &reason);

    /** Say whether the run is resumed. Then add_unused() records no mistakes.
     */
    void
    set_resumed(const bool resumed);

    /** Whether the run is resumed, so that input which an earlier release
     * accepted must pass. */
    bool
    is_resumed() const;

    /** A sentence for each entry without effect that is no mistake. */
    std::vector<std::string>
    unused_entries() const;

    /** Whether the entry, or any in the subsection, has a mistake. */
    bool
    is_at_fault(const std::string &path) const;

    /** Whether any mistake has been recorded. */
    bool
    has_mistakes() const;

    /** Say how the input of other programs is known. The first that fits
     * counts. */
    void
    set_program_hints(std::vector<ProgramHint> hints);

    /**
     * The one of those programs that the input is written for, if it has a
     * subsection of that program which is not declared here. Otherwise empty.
     */
    std::string
    intended_program() const;

    /** @throws InputError that lists all mistakes, if there are any. */
    void
    throw_if_mistakes() const;

    ///@}
    /** @name Writing */
    ///@{

    /** A .prm text that repeats the run from any folder, with @p other_values
     * for some entries, by path. */
    std::string
    as_used(const std::map<std::string, std::string> &other_values = {}) const;

    /** A .prm text with every entry, its default and its documentation. */
    std::string
    documented_defaults() const;

    /** The manual of all entries, in Markdown, from headings of level two. */
    std::string
    markdown() const;

    /** Each entry's text by path, as set() takes it. */
    std::map<std::string, std::string>
    written_values() const;

    /**
     * Each entry's value by path, such that equal meaning gives equal text:
     * numbers are evaluated, and formulas and files replaced by checksums.
     * Lists of constants and of variable names count only through their use.
     */
    std::map<std::string, std::string>
    canonical_values() const;

    /** Whether the entry has the given @p canonical_value, or has no effect. */
    bool
    has_value(const std::string &path,
              const std::string &canonical_value) const;

    ///@}

  private:
    using Kind = internal::ParameterKind;

    /** The @p form is the choices, or the number for `auto`. */
    void
    declare(const std::string &path,
            const Kind         kind,
            const std::string &default_text,
            const std::string &documentation,
            const Bounds      &bounds = {},
            const std::string &form   = "");

    std::unique_ptr<internal::ParameterTable> table;
  };
} // namespace marscut

#endif
