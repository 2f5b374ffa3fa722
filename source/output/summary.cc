#include <marscut/output/summary.h>

// Or the JSON parser of Boost 1.74 prints a notice about its own code.
#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/ptree.hpp>

#include <sstream>

#include "text.h"

namespace marscut
{
  using namespace internal::Output;

  namespace
  {
    using Tree = boost::property_tree::ptree;

    std::array<double, 4>
    to_extent(const dealii::BoundingBox<2> &box)
    {
      const auto &[lower, upper] = box.get_boundary_points();
      return {{lower[0], lower[1], upper[0], upper[1]}};
    }

    template <typename Range>
    std::string
    json_numbers(const Range &numbers)
    {
      return json_list(numbers, json_number);
    }

    template <typename Range>
    std::string
    json_object(const Range &named_numbers)
    {
      std::string text;
      for (const auto &[name, number] : named_numbers)
        text += (text.empty() ? "\n    " : ",\n    ") + json_string(name) +
                ": " + json_number(number);
      return "{" + text + (text.empty() ? "}" : "\n  }");
    }

    /** Takes the keys out of a JSON object, so that the extras remain. */
    class SummaryReader
    {
    public:
      explicit SummaryReader(const Tree &tree)
        : rest(tree)
      {}

      Tree
      take(const std::string &key)
      {
        Tree child = rest.get_child(key);
        rest.erase(key);
        return child;
      }

      double
      number(const std::string &key)
      {
        return parse_number(take(key).data());
      }

      template <std::size_t n>
      void
      fill(const std::string &key, std::array<double, n> &array)
      {
        const std::vector<double> list = numbers(take(key));
        for (std::size_t i = 0; i < n; ++i)
          array[i] = list.at(i);
      }

      static std::vector<double>
      numbers(const Tree &list)
      {
        std::vector<double> result;
        for (const auto &item : list)
          result.push_back(parse_number(item.second.data()));
        return result;
      }

      static std::vector<std::pair<std::string, double>>
      named_numbers(const Tree &object)
      {
        std::vector<std::pair<std::string, double>> result;
        for (const auto &[name, value] : object)
          result.emplace_back(name, parse_number(value.data()));
        return result;
      }

      Tree rest;
    };

    Summary
    read_summary(SummaryReader json)
    {
      Summary summary;
      summary.finished = json.take("status").data() == "finished";
      if (json.rest.count("message") > 0)
        summary.message = json.take("message").data();
      summary.time  = json.number("time");
      summary.steps = json.take("steps").get_value<unsigned int>();
      summary.rejected_steps =
        json.take("rejected_steps").get_value<unsigned int>();
      summary.most_unknowns =
        json.take("most_unknowns").get_value<std::uint64_t>();

      Summary::Measures &measures =
        summary.stored_measures.emplace(Summary::Measures());
      measures.area      = json.number("area");
      measures.perimeter = json.number("perimeter");
      json.fill("centroid", measures.centroid);
      json.fill("extent", measures.extent);
      json.fill("second_moments", measures.second_moments);
      for (const auto &item : json.take("boundaries"))
        {
          SummaryReader loop(item.second);
          measures.loops.push_back({loop.number("length"), {}});
          loop.fill("extent", measures.loops.back().extent);
          summary.fluxes.push_back(SummaryReader::numbers(loop.take("flux")));
        }

      summary.integral = SummaryReader::numbers(json.take("integral"));
      summary.minimum  = SummaryReader::numbers(json.take("minimum"));
      summary.maximum  = SummaryReader::numbers(json.take("maximum"));
      summary.energy   = json.number("energy");
      for (const auto &item : json.take("probes"))
        summary.probes.push_back(SummaryReader::numbers(item.second));
      const auto errors = SummaryReader::named_numbers(json.take("errors"));
      summary.errors.insert(errors.begin(), errors.end());
      summary.seconds = SummaryReader::named_numbers(json.take("seconds"));
      summary.extras  = SummaryReader::named_numbers(json.rest);
      return summary;
    }
  } // namespace

  Summary::Measures
  Summary::get_measures() const
  {
    if (stored_measures)
      return *stored_measures;
    Measures measures;
    if (boundary.n_loops() == 0)
      return measures;
    const Point centroid    = boundary.centroid();
    measures.area           = boundary.area();
    measures.perimeter      = boundary.length();
    measures.centroid       = {{centroid[0], centroid[1]}};
    measures.extent         = to_extent(boundary.bounding_box());
    measures.second_moments = boundary.second_moments();
    for (const Spline &loop : boundary.get_loops())
      measures.loops.push_back({loop.length(), to_extent(loop.bounding_box())});
    return measures;
  }

  std::string
  Summary::to_json() const
  {
    const Measures measures = get_measures();
    std::string    loops;
    for (std::size_t i = 0; i < measures.loops.size(); ++i)
      loops +=
        std::string(i == 0 ? "" : ",") +
        "\n    {\"length\": " + json_number(measures.loops[i].length) +
        ", \"extent\": " + json_numbers(measures.loops[i].extent) +
        ", \"flux\": " + (i < fluxes.size() ? json_numbers(fluxes[i]) : "[]") +
        "}";

    std::string text;
    const auto  add = [&](const std::string &key, const std::string &value) {
      text +=
        (text.empty() ? "{\n  " : ",\n  ") + json_string(key) + ": " + value;
    };
    add("status", json_string(finished ? "finished" : "stopped"));
    if (!message.empty())
      add("message", json_string(message));
    add("time", json_number(time));
    add("steps", std::to_string(steps));
    add("rejected_steps", std::to_string(rejected_steps));
    add("most_unknowns", std::to_string(most_unknowns));
    add("area", json_number(measures.area));
    add("perimeter", json_number(measures.perimeter));
    add("centroid", json_numbers(measures.centroid));
    add("extent", json_numbers(measures.extent));
    add("second_moments", json_numbers(measures.second_moments));
    add("integral", json_numbers(integral));
    add("energy", json_number(energy));
    add("minimum", json_numbers(minimum));
    add("maximum", json_numbers(maximum));
    add("boundaries", "[" + loops + "\n  ]");
    add("probes", json_list(probes, json_numbers<std::vector<double>>));
    for (const auto &[name, number] : extras)
      add(name, json_number(number));
    add("errors", json_object(errors));
    add("seconds", json_object(seconds));
    return text + "\n}\n";
  }

  std::optional<Summary>
  Summary::from_json(const std::string &text)
  {
    try
      {
        std::istringstream stream(text);
        Tree               tree;
        boost::property_tree::read_json(stream, tree);
        return read_summary(SummaryReader(tree));
      }
    catch (const boost::property_tree::ptree_error &)
      {
        return std::nullopt;
      }
    catch (const std::out_of_range &)
      {
        return std::nullopt;
      }
  }
} // namespace marscut
