#include <marscut/output/summary.h>

#include "json.h"

namespace marscut
{
  using namespace internal::Output;

  namespace
  {
    using NamedNumbers = std::vector<std::pair<std::string, double>>;

    std::array<double, 4>
    to_extent(const dealii::BoundingBox<2> &box)
    {
      const auto &[lower, upper] = box.get_boundary_points();
      return {{lower[0], lower[1], upper[0], upper[1]}};
    }

    template <std::size_t n>
    std::array<double, n>
    to_array(const Json &list)
    {
      std::array<double, n> array{};
      for (std::size_t i = 0; i < n; ++i)
        array[i] = to_number(list.at(i));
      return array;
    }

    template <typename Container>
    Container
    to_named_numbers(const Json &object)
    {
      Container numbers;
      for (const auto &item : object.items())
        numbers.insert(numbers.end(), {item.key(), to_number(item.value())});
      return numbers;
    }

    constexpr std::array<const char *, n_walls> wall_keys{
      {"left", "right", "bottom", "top"}};

    Summary
    read_summary(Json json)
    {
      // Keys are taken out, so that the extras remain.
      const auto take = [&](const std::string &key) {
        Json value = std::move(json.at(key));
        json.erase(key);
        return value;
      };

      Summary summary;
      summary.finished = take("status") == "finished";
      if (json.contains("message"))
        take("message").get_to(summary.message);
      summary.time = to_number(take("time"));
      take("steps").get_to(summary.steps);
      take("rejected_steps").get_to(summary.rejected_steps);
      take("most_unknowns").get_to(summary.most_unknowns);

      Summary::Measures &measures =
        summary.stored_measures.emplace(Summary::Measures());
      measures.area           = to_number(take("area"));
      measures.perimeter      = to_number(take("perimeter"));
      measures.centroid       = to_array<2>(take("centroid"));
      measures.extent         = to_array<4>(take("extent"));
      measures.second_moments = to_array<3>(take("second_moments"));
      const auto read_fluxes  = [&](const BoundaryId id, const Json &own) {
        summary.fluxes[id] = to_numbers(own.at("flux"));
        if (own.contains("scalar_flux"))
          summary.scalar_fluxes[id] = to_number(own["scalar_flux"].at(0));
      };
      for (const Json &loop : take("boundaries"))
        {
          read_fluxes(measures.loops.size(), loop);
          measures.loops.push_back(
            {to_number(loop.at("length")), to_array<4>(loop.at("extent"))});
        }

      summary.integral = to_numbers(take("integral"));
      summary.minimum  = to_numbers(take("minimum"));
      summary.maximum  = to_numbers(take("maximum"));
      summary.energy   = to_number(take("energy"));
      for (const Json &probe : take("probes"))
        summary.probes.push_back(to_numbers(probe));
      summary.errors =
        to_named_numbers<std::map<std::string, double>>(take("errors"));
      summary.seconds = to_named_numbers<NamedNumbers>(take("seconds"));

      // Older summaries lack these keys, and an extra may have taken their
      // name.
      if (json.contains("volume"))
        summary.volume = to_number(take("volume"));
      if (json.contains("surface_area"))
        summary.surface_area = to_number(take("surface_area"));
      if (json.value("bodies", Json()).is_number_unsigned())
        summary.bodies = take("bodies").get<unsigned int>();
      if (json.value("checks", Json()).is_object())
        summary.checks =
          to_named_numbers<std::map<std::string, double>>(take("checks"));
      if (json.value("estimated_errors", Json()).is_object())
        summary.estimated_errors =
          to_named_numbers<std::map<std::string, double>>(
            take("estimated_errors"));
      if (json.value("walls", Json()).is_object())
        {
          const Json walls = take("walls");
          for (unsigned int wall = 0; wall < n_walls; ++wall)
            if (walls.contains(wall_keys[wall]))
              read_fluxes(wall_id(wall), walls[wall_keys[wall]]);
        }
      summary.extras = to_named_numbers<NamedNumbers>(json);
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
    const Point centroid    = boundary.centroid(coordinates);
    measures.area           = boundary.area();
    measures.perimeter      = boundary.length();
    measures.centroid       = {{centroid[0], centroid[1]}};
    measures.extent         = to_extent(boundary.bounding_box());
    measures.second_moments = boundary.second_moments();
    for (const Boundary::CurveMeasures &curve : boundary.curve_measures())
      measures.loops.push_back({curve.length, to_extent(curve.extent)});
    return measures;
  }

  std::string
  Summary::to_json() const
  {
    const Measures measures = get_measures();
    Json           json;
    json["status"] = finished ? "finished" : "stopped";
    if (!message.empty())
      json["message"] = message;
    json["time"]           = time;
    json["steps"]          = steps;
    json["rejected_steps"] = rejected_steps;
    json["most_unknowns"]  = most_unknowns;
    json["area"]           = measures.area;
    json["perimeter"]      = measures.perimeter;
    json["centroid"]       = measures.centroid;
    json["extent"]         = measures.extent;
    json["second_moments"] = measures.second_moments;
    json["integral"]       = integral;
    json["energy"]         = energy;
    json["minimum"]        = minimum;
    json["maximum"]        = maximum;
    json["boundaries"]     = Json::array();
    const auto with_fluxes = [&](const BoundaryId id, Json own) {
      own["flux"] =
        fluxes.count(id) > 0 ? fluxes.at(id) : std::vector<double>();
      if (scalar_fluxes.count(id) > 0)
        own["scalar_flux"].push_back(scalar_fluxes.at(id));
      return own;
    };
    for (BoundaryId id = 0; id < measures.loops.size(); ++id)
      json["boundaries"].push_back(
        with_fluxes(id,
                    {{"length", measures.loops[id].length},
                     {"extent", measures.loops[id].extent}}));
    json["probes"] = probes;

    // emplace() leaves an existing key alone: an extra yields to the keys
    // above, and wins over those that follow `seconds`.
    for (const auto &[name, number] : extras)
      json.emplace(name, number);
    json["errors"]  = errors;
    json["seconds"] = Json::object();
    for (const auto &[name, number] : seconds)
      json["seconds"][name] = number;

    json.emplace("volume", volume.value_or(measures.area));
    json.emplace("surface_area", surface_area.value_or(measures.perimeter));
    if (bodies || boundary.n_loops() > 0)
      json.emplace("bodies", bodies ? *bodies : boundary.bodies().size());
    json.emplace("checks", checks);
    json.emplace("estimated_errors", estimated_errors);
    Json wall_fluxes;
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      if (fluxes.count(wall_id(wall)) > 0)
        wall_fluxes[wall_keys[wall]] = with_fluxes(wall_id(wall), {});
    if (!wall_fluxes.empty())
      json.emplace("walls", std::move(wall_fluxes));
    return json_text(json, 2) + "\n";
  }

  std::optional<Summary>
  Summary::from_json(const std::string &text)
  {
    try
      {
        return read_summary(Json::parse(text));
      }
    catch (const Json::exception &)
      {
        return std::nullopt;
      }
  }
} // namespace marscut
