#include <marscut/input/command_line.h>
#include <marscut/input/limits.h>
#include <marscut/input/settings.h>

#include <nlohmann/json.hpp>

#include "helpers.h"

namespace input_tests
{
  using marscut::Parameters;

  namespace
  {
    const std::string sample = R"(# A sample
set Constants = R=1/5, a=2*pi*R
subsection Mesh
  set Lower corner = -0.25, -0.25  # a comment
  set Cell size = 1/16
end
subsection Boundary 1
  set Shape = ellipse
  set Semi-axes = R, min(R, 0.1)
  set Condition = dirichlet
end
subsection Exact solution
  set Function expression = a*x - y; \
                            -t
  set Domain returns = true
end
)";

    std::map<std::string, std::string>
    meaning_of(const std::string &text)
    {
      Parameters parameters;
      marscut::Settings::declare(parameters);
      parameters.read_text(text);
      marscut::Settings().parse(parameters);
      parameters.throw_if_mistakes();
      return parameters.canonical_values();
    }

    std::string
    mistakes_in(const std::string &text)
    {
      return error_of([&] { meaning_of(text); });
    }
  } // namespace



  TEST(Parameters, HarmlessVariationsMeanTheSame)
  {
    const auto expected = meaning_of(sample);
    EXPECT_EQ(expected.at("Boundary 1/Semi-axes"), "0.2, 0.1");
    std::string upper = sample;
    for (const auto &[from, to] : Cases{{"set ", "SET "},
                                        {"subsection", "Subsection"},
                                        {"end", "End"},
                                        {"Cell size", "cell SIZE"},
                                        {"Boundary 1", "boundary1"},
                                        {"ellipse", "Ellipse"},
                                        {"true", "True"}})
      upper = replaced(upper, from, to);

    for (const std::string &variant :
         {"\xef\xbb\xbf" + sample,
          replaced(sample, "\n", "\r\n"),
          replaced(sample, "\n", "\r"),
          replaced(sample, " ", "\t"),
          replaced(sample, " ", "  "),
          replaced(sample, " ", "\u00a0"),
          replaced(sample, "-", "\u2212"),
          replaced(sample, "1/16", "0.0625"),
          replaced(sample, "a*x - y", "(a * x)-y"),
          replaced(sample, "dirichlet", "\"dirichlet\""),
          replaced(sample, "-0.25, -0.25", "(-0.25,-1/4)"),
          upper,
          "\xff\xfe" + widened(sample, false),
          "\xfe\xff" + widened(sample, true),
          std::string("\xff\xfe\0\0", 4) +
            widened(widened(sample, false), false),
          std::string("\0\0\xfe\xff", 4) + widened(widened(sample, true), true),
          "# 5 \xb5m, in Latin-1\n" + sample,
          "# This is the one that is in the text of the report and in the "
          "table at the end of it.\n" +
            replaced(sample, "- y", "\u2212 y"),
          replaced(sample, "2*pi", "\uff12\u2009\u00d7\u200b\u03c0")})
      EXPECT_EQ(meaning_of(variant), expected) << variant;
    EXPECT_NE(meaning_of(replaced(sample, "2*pi", "3*pi")), expected);
    for (const bool big_endian : {false, true})
      EXPECT_TRUE(says(mistakes_in(widened(sample, big_endian)),
                       "lacks the byte order mark"));
  }

  TEST(Parameters, JsonIsReadInBothOfDealiisForms)
  {
    EXPECT_EQ(meaning_of(R"json({"Constants": "R=1\/5, a=2*pi*R",
      "Mesh": {"Lower corner": [-0.25, -0.25], "Cell_20size": {"value": 0.0625}},
      "Boundary 1": {"shape": "ellipse", "Semi-axes": "R, 0.1", "Condition": "dirichlet", "value": ""},
      "Exact solution": {"Function expression": "a*x \u2212 y; -t", "Domain returns": true}})json"),
              meaning_of(sample));

    EXPECT_EQ(meaning_of(R"json(// typed by hand, with a " in a comment
      {"Mesh": {"Cell size": 1/16,}, "Output directory": "a//b, ]",
       "Output": {"Probes": [[.5, .5], [0.25, +1],], }, // more
       "Time stepping": {"Order": null}, "Mesh": {"Upper corner": [2, 1]},})json"),
              meaning_of(
                "set Mesh/Cell size = 1/16\nset Mesh/Upper corner = 2, 1\n"
                "set Output directory = a//b, ]\n"
                "set Output/Probes = 0.5, 0.5; 0.25, 1"));

    Parameters parameters;
    marscut::Settings::declare(parameters);
    parameters.read_text(sample);
    std::ostringstream printed;
    parameters.handler().print_parameters(printed,
                                          dealii::ParameterHandler::JSON);
    EXPECT_EQ(meaning_of(printed.str()), meaning_of(sample));
  }

  TEST(Parameters, MistakesAreNamed)
  {
    for (
      const auto &[text, message] : Cases{
        {"subsection Mesh\nset Cel size = 1\nend",
         "input, line 2: Unknown parameter \"Cel size\" in subsection \"Mesh\". The nearest known name is \"Cell size\"."},
        {"set Degree = 2", "in subsection \"Finite element\""},
        {"\nsubsection Mseh\nset a = 1\nend",
         "line 2: Unknown subsection \"Mseh\". The nearest known name is \"Mesh\""},
        {"subsection Mesh\nsubsection Output\nend", "Is an \"end\" missing"},
        {"subsection Mesh", "line 1: This subsection has no \"end\""},
        {"end", "closes no subsection"},
        {"Constants = a=1", "is not understood"},
        {"set Mesh/Cell size = 0,5", "line 1: Mesh/Cell size: A decimal comma"},
        {"set Mesh/Cell size = {0.5}", "Mesh/Cell size"},
        {"set Mesh/Cell size = -1", "must be above 0, not -1"},
        {"set Mesh/Cell size = 1/0", "not finite"},
        {"set Mesh/Upper corner = 1,5, 1,5", "decimal comma"},
        {"set Mesh/Upper corner = 1,5; 2", "decimal comma"},
        {"set Output/Probes = 0,5, 0,5", "decimal comma"},
        {"set Constants = a=0,5", "decimal comma"},
        {"set Constants = pi=3", "taken"},
        {"set Mesh/Cell size = 10\u00b2", "Mesh/Cell size"},
        {"{\"Mesh\": [{\"a\": 1}]}", "may not hold objects"},
        {"{\"Mesh\": {\n\"Cell size\": \"1,\n}}", "not valid JSON"},
        {"set Constants = h=2\nset Tracking/Marker spacing = h/2",
         "rename the constant"},
        {"set Source/Function expression = 0,5*x", "decimal comma"},
        {"set Source/Function expression = x +* y",
         "Source/Function expression: A number, a name or \"(\" is missing, at position 4"},
        {"set Source/Variable names = x,x", "different names"},
        {"set Finite element/Degree = 5", "from 1 to 4"},
        {"set Finite element/Degree = 2.5", "whole number"},
        {"set Boundary 1/Condition = dirichelt", "Did you mean \"dirichlet\""},
        {"set Tracking/Adjust markers = maybe", "neither true nor false"},
        {"subsection Boundary 3\nend",
         "line 1: There is a subsection \"Boundary 3\" but no \"Boundary 2\""},
        {"subsection Boundary 99999\nend", "limit"},
        {"{\"Mesh\":\n{\"Cell sze\": 1}}", "line 2: Unknown parameter"},
        {"{\"Mesh\": {\"Cell size\": 0,5}}", "decimal comma"},
        {"{\"Mesh\": {\n\n\"a\" 1}}", "line 3: This is not valid JSON"},
        {"{\"a\":" + std::string(100000, '['), "limit"},
        {replaced(std::string(100, 's'), "s", "subsection a\n"), "limit"},
        {std::string(marscut::Limits::parameter_bytes + 1, '\n'),
         "limit of 4 MiB"},
        {std::string("PK\3\4\0\0", 6), "not a text file"},
        {"<?xml?>", "XML"}})
      EXPECT_TRUE(says(mistakes_in(text), message));
  }

  TEST(Parameters, AllMistakesAreReportedOnceEach)
  {
    const std::string message = mistakes_in(
      "set Constants = a=1/, b=a\nset Mesh/Cell size = b\nset Source/Function expression = a*x\n"
      "set Colour = red\nset Finite element/Degree = 9\nset Boundary 1/Value = q\n");
    EXPECT_EQ(std::count(message.begin(), message.end(), '\n'), 3) << message;
    for (const char *line : {"line 1", "line 4", "line 5", "line 6"})
      EXPECT_TRUE(says(message, line));
  }

  TEST(Parameters, FunctionsHaveTheirOwnConstantsAndVariables)
  {
    Parameters parameters;
    parameters.declare_function("F", "");
    parameters.declare_text("F/Pressure", "", "");
    parameters.declare_reals("List", "7", "");
    parameters.read("",
                    {"Constants=a=1/4",
                     "F/Function constants=b=2*a, pi=3.14",
                     "f / variable names = u,v",
                     "F/Pressure=b*v + pi",
                     "List=0,5"});
    EXPECT_EQ(parameters.get_function("F"), nullptr);
    EXPECT_EQ(parameters.get_function("F", "Pressure")->value({0, 2}),
              1 + dealii::numbers::PI);
    EXPECT_FALSE(parameters.has_mistakes());

    EXPECT_EQ(parameters.get_reals("List"), std::vector<double>{7});
    EXPECT_TRUE(says(error_of([&] { parameters.throw_if_mistakes(); }),
                     "--set: List: \"0,5\" may hold a decimal comma"));
    for (const char *text : {"0, 5", "0.0,5", "0; 5"})
      {
        parameters.set("List", text);
        EXPECT_EQ(parameters.get_reals("List"), (std::vector<double>{0, 5}));
      }
    EXPECT_FALSE(parameters.has_mistakes());
    EXPECT_THROW(parameters.get_real("Undeclared"), std::logic_error);
  }

  TEST(Parameters, IncludesAreRelativeAndCyclesRefused)
  {
    const Folder folder;
    folder.write("parts/mesh.prm", "include size.prm\n");
    folder.write("parts/size.prm", "set Cell size = 1/8\n");
    folder.write("parts/loop.prm", "\ninclude ../loop.prm\n");

    Parameters parameters;
    marscut::Settings::declare(parameters);
    parameters.read(
      folder.write("a.prm", "subsection Mesh\nINCLUDE parts/mesh.prm\nend\n"));
    EXPECT_EQ(parameters.get_real("Mesh/Cell size"), 0.125);
    EXPECT_FALSE(parameters.has_mistakes());

    parameters.read(
      folder.write("loop.prm", "include parts/loop.prm\ninclude none.prm"));
    const std::string message =
      error_of([&] { parameters.throw_if_mistakes(); });
    EXPECT_TRUE(
      says(message,
           "parts/loop.prm, line 2: Including \"../loop.prm\" makes a cycle"));
    EXPECT_TRUE(says(message, "none.prm: No such file"));
    EXPECT_TRUE(
      says(error_of([&] { parameters.read(folder.path); }), "it is a folder"));

    // Each file includes the next twice: a million readings, but for the limit.
    for (unsigned int i = 0; i < 20; ++i)
      folder.write(std::to_string(i),
                   replaced("include N\ninclude N\n",
                            "N",
                            std::to_string(i + 1)));
    folder.write("20", "");
    parameters.read(folder.path / "0");
    EXPECT_TRUE(
      says(error_of([&] { parameters.throw_if_mistakes(); }), "limit of 1000"));
  }

  TEST(Parameters, EntriesWithDealiisPatternsAreForgivenAndChecked)
  {
    namespace Patterns = dealii::Patterns;
    Parameters                parameters;
    dealii::ParameterHandler &handler = parameters.handler();
    double                    rate    = 1;
    handler.enter_subsection("My_own part");
    handler.add_parameter("max_depth", rate, "", Patterns::Double(0));
    handler.declare_entry("Flag", "false", Patterns::Bool());
    handler.declare_entry("Kind", "a", Patterns::Selection("a|Big one"));
    handler.declare_entry("Count", "1", Patterns::Integer(0, 5));
    handler.declare_entry("Weights", "", Patterns::List(Patterns::Double()));
    handler.declare_alias("Count", "Number");
    handler.leave_subsection();

    parameters.read_text(
      "subsection my_own part\nset MAX_DEPTH = k/4\nset flag = True\n"
      "set Kind = big  ONE\nset Number = k + 1\nset Weights = 1/2, k\nend\n"
      "set Constants = k=3");
    EXPECT_EQ(error_of([&] { parameters.throw_if_mistakes(); }), "");
    EXPECT_EQ(rate, 0.75);
    EXPECT_TRUE(handler.get_bool({"My_own part"}, "Flag"));
    EXPECT_EQ(handler.get({"My_own part"}, "Kind"), "Big one");
    EXPECT_EQ(handler.get({"My_own part"}, "Weights"), "0.5, 3");
    EXPECT_EQ(parameters.get_integer("My_own part/Count"), 4);
    EXPECT_TRUE(says(parameters.as_used(), "  set max_depth = 0.75\n"));

    parameters.read("", {"My_own part/Count=6", "My_own part/Weights=0,5"});
    const std::string message =
      error_of([&] { parameters.throw_if_mistakes(); });
    EXPECT_TRUE(says(message, "Count: \"6\" does not match"));
    EXPECT_TRUE(says(message, "decimal comma"));
  }

  TEST(Parameters, OwnEntriesHaveDealiisPatterns)
  {
    Parameters parameters;
    marscut::Settings::declare(parameters);
    parameters.declare_real("Late", "R/2", "");
    parameters.read_text(sample + "set Output/Probes = R, 1/2; 0, 1");
    dealii::ParameterHandler &handler = parameters.handler();
    EXPECT_EQ(handler.get_double({"Mesh"}, "Cell size"), 0.0625);
    EXPECT_EQ(handler.get_double("Late"), 0.1);
    EXPECT_TRUE(says(parameters.as_used(), "set Cell size = 1/16"));

    // A handler with nothing but the described patterns takes every value.
    std::stringstream printed;
    handler.print_parameters(printed, dealii::ParameterHandler::JSON);
    const auto   tree      = nlohmann::json::parse(printed);
    unsigned int n_entries = 0;
    for (const auto &subsection : tree)
      for (const auto &[name, entry] : subsection.items())
        if (entry.contains("pattern_description"))
          {
            const std::string pattern = entry["pattern_description"];
            ++n_entries;
            EXPECT_TRUE(pattern != "[Anything]" || name == "Columns") << name;
            EXPECT_TRUE(
              dealii::Patterns::pattern_factory(pattern)->match(entry["value"]))
              << name;
          }
    EXPECT_GT(n_entries, 40U);

    handler.parse_input_from_string(
      "subsection Mesh\nset Cell size = R/4\nend\n");
    EXPECT_EQ(parameters.get_real("Mesh/Cell size"), 0.05);
    handler.enter_subsection("Finite element");
    EXPECT_ANY_THROW(handler.set("Degree", "7"));
    EXPECT_ANY_THROW(handler.set("History transfer", "guess"));
    handler.leave_subsection();
  }

  TEST(Parameters, OneConstantCanBeSet)
  {
    const std::string local =
      "set Source/Function constants = k=1, R=2\nset Source/Function expression = k*R\n";
    EXPECT_EQ(meaning_of(sample + local + "set Constants/R = 1/4"),
              meaning_of(replaced(sample, "1/5", "1/4") + local));

    Parameters parameters;
    marscut::Settings::declare(parameters);
    parameters.read_text(sample + local);
    parameters.read("", {"R=min(3, 4)", "Source/Function constants/k=5"});
    EXPECT_EQ(parameters.get_constants().at("a"), 6 * dealii::numbers::PI);
    EXPECT_EQ(parameters.get_function("Source")->value({0, 0}), 15);
    EXPECT_EQ(parameters.handler().get({"Boundary 1"}, "Semi-axes"), "3, 0.1");
    EXPECT_FALSE(parameters.has_mistakes());

    EXPECT_TRUE(says(mistakes_in(sample + "set Constants/r = 1"),
                     "nearest known name is \"R\""));
    EXPECT_TRUE(says(mistakes_in(sample + "set R = 0,5"), "decimal comma"));
    EXPECT_TRUE(says(mistakes_in(sample + "set Q = 1"), "Unknown parameter"));
  }

  TEST(Parameters, InputForAnotherProgramNamesIt)
  {
    const auto program_of = [](const std::string &text) {
      Parameters parameters;
      parameters.declare_real("Own/Density", "1", "");
      parameters.set_program_hints(
        {{"Fluid", "first"}, {"Own", "this"}, {"Flow", "second"}});
      parameters.read_text(text);
      return parameters.intended_program();
    };
    EXPECT_EQ(program_of("set Flow/a = 1\nsubsection FLUID\nend"), "first");
    EXPECT_EQ(program_of("{\"Flow\": {}}"), "second");
    EXPECT_EQ(program_of("set Own/Density = 2\nset Flow/a = 1"), "");
  }

  TEST(Parameters, WrittenFilesReadBack)
  {
    const Folder folder;
    folder.write("in/shape #1.csv", "0.1 0.1\n0.2 0.1\n0.2 0.2\n");
    Parameters parameters;
    marscut::Settings::declare(parameters);
    EXPECT_EQ(meaning_of(parameters.documented_defaults()), meaning_of(""));
    EXPECT_TRUE(says(parameters.markdown(),
                     "| `Degree` | `4` | A whole number, from 1 to 4 |"));

    parameters.read(folder.write("in/a.prm",
                                 sample +
                                   "subsection Boundary 2\nset Shape = file\n"
                                   "set File = shape \\#1.csv\nend"),
                    {"Output directory=out\\", "Finite element/Degree=4"});
    EXPECT_TRUE(parameters.was_set("Boundary 2/Shape"));
    EXPECT_FALSE(parameters.was_set("Finite element/Degree"));
    const auto before = parameters.canonical_values();
    EXPECT_EQ(meaning_of(parameters.as_used()), before);
    folder.write("in/shape #1.csv", "0.1 0.1\n0.3 0.1\n0.2 0.2\n");
    EXPECT_NE(parameters.canonical_values(), before);
  }

  TEST(Parameters, TellAutoFromItsUsualNumberHoweverThatIsSpelled)
  {
    for (const auto &[text, is_set] : {std::pair("auto", false),
                                       {"Auto", false},
                                       {"1e-3", true},
                                       {"0.001", true},
                                       {"1/1000", true}})
      {
        Parameters parameters;
        parameters.declare_real_or_auto("Weight", "1e-3", "");
        EXPECT_FALSE(parameters.was_set("Weight"));
        parameters.set("Weight", text);
        EXPECT_EQ(parameters.was_set("Weight"), is_set) << text;
        EXPECT_EQ(parameters.get_real("Weight"), 1e-3) << text;
        EXPECT_EQ(parameters.handler().get_double("Weight"), 1e-3) << text;
        EXPECT_TRUE(parameters.has_value("Weight", "0.001")) << text;
        EXPECT_FALSE(parameters.has_mistakes()) << text;
      }
  }

  TEST(CommandLine, IsReadAndChecked)
  {
    const auto parse = [](std::vector<const char *> arguments) {
      arguments.insert(arguments.begin(), "program");
      return marscut::CommandLine::parse(static_cast<int>(arguments.size()),
                                         arguments.data());
    };
    const auto line = parse(
      {"--set", "A/B=1", "a.prm", "--set=C=2", "--threads", "3", "--resume"});
    EXPECT_EQ(line.file, "a.prm");
    EXPECT_EQ(line.overrides, (std::vector<std::string>{"A/B=1", "C=2"}));
    EXPECT_EQ(line.n_threads, 3U);
    EXPECT_TRUE(line.resume && !line.validate);
    EXPECT_TRUE(parse({"--print-manual"}).print_manual);
    EXPECT_TRUE(says(error_of([&] { parse({}); }), "Give a parameter file"));

    const std::string message = error_of([&] {
      parse(
        {"a.prm", "--resum", "--threads", "0", "--set", "Mesh/Cell", "size=1"});
    });
    for (const char *part :
         {"is --resume", "from 1 to", "in quotes", "Only one"})
      EXPECT_TRUE(says(message, part));
    EXPECT_TRUE(says(error_of([&] {
                       parse({"a.prm", "--set"});
                     }),
                     "is missing"));
    EXPECT_TRUE(parse({"-h"}).help);
    EXPECT_EQ(parse(
                {"--threads=2", "--resume", "a.prm", "--threads=1", "--resume"})
                .n_threads,
              1U);
  }
} // namespace input_tests
