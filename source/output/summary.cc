#include <marscut/output/summary.h>

#include "json.h"

namespace marscut
{
  using namespace internal::Output;

  namespace
  {


    std::array<double, 4>
    to_extent(const dealii::BoundingBox<2> &box)
    {
      const auto &[lower, upper] = box.get_boundary_points();
      return {{lower[0], lower[1], upper[0], upper[1]}};
    }

    constexpr std::array<const char *, n_walls> wall_keys{
      {"left", "right", "bottom", "top"}};

  } // namespace

  std::string
  Summary::to_json() const
  {
    const Point centroid = boundary.centroid(coordinates);
    const std::vector<Boundary::CurveMeasures> curves =
      boundary.n_loops() > 0 ? boundary.curve_measures() :
                               std::vector<Boundary::CurveMeasures>();
    Json json;
    json["status"] = finished ? "finished" : "stopped";
    if (!message.empty())
      json["message"] = message;
    json["time"]           = time;
    json["steps"]          = steps;
    json["rejected_steps"] = rejected_steps;
    json["most_unknowns"]  = most_unknowns;
    json["area"]           = boundary.area();
    json["perimeter"]      = boundary.length();
    json["centroid"]       = {centroid[0], centroid[1]};
    json["extent"]         = to_extent(boundary.bounding_box());
    json["second_moments"] = boundary.second_moments();
    json["integral"]       = integral;
    json["energy"]         = energy;
    json["minimum"]        = minimum;
    json["maximum"]        = maximum;
    json["boundaries"]     = Json::array();
    for (std::size_t i = 0; i < curves.size(); ++i)
      json["boundaries"].push_back(
        {{"length", curves[i].length},
         {"extent", to_extent(curves[i].extent)},
         {"flux", i < fluxes.size() ? fluxes[i] : std::vector<double>()}});
    for (std::size_t i = 0; i < std::min(scalar_fluxes.size(), curves.size());
         ++i)
      json["boundaries"][i]["scalar_flux"].push_back(scalar_fluxes[i]);
    json["probes"] = probes;

    // emplace() leaves an existing key alone: an extra yields to the keys
    // above, and wins over those that follow `seconds`.
    for (const auto &[name, number] : extras)
      json.emplace(name, number);
    json["errors"]  = errors;
    json["seconds"] = Json::object();
    for (const auto &[name, number] : seconds)
      json["seconds"][name] = number;

    json.emplace("volume", volume.value_or(boundary.area()));
    json.emplace("surface_area", surface_area.value_or(boundary.length()));
    if (bodies || boundary.n_loops() > 0)
      json.emplace("bodies", bodies ? *bodies : boundary.bodies().size());
    json.emplace("checks", checks);
    json.emplace("estimated_errors", estimated_errors);
    Json wall_fluxes;
    for (unsigned int wall = 0; wall < n_walls; ++wall)
      {
        if (walls[wall])
          wall_fluxes[wall_keys[wall]]["flux"] = *walls[wall];
        if (scalar_wall_fluxes[wall])
          wall_fluxes[wall_keys[wall]]["scalar_flux"].push_back(
            *scalar_wall_fluxes[wall]);
      }
    if (!wall_fluxes.empty())
      json.emplace("walls", std::move(wall_fluxes));
    return json_text(json, 2) + "\n";
  }

} // namespace marscut
