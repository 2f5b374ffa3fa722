#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>
#include <marscut/non_matching/grid.h>

#include <boost/format.hpp>

#include "mesh_settings.h"

namespace marscut::internal
{
  namespace
  {
    /** The fewest and the most coarsest cells across the box, if they are
     * chosen. */
    constexpr double fewest_across = 2, most_across = 64;

    std::string
    exact_text(const double number)
    {
      return (boost::format("%.15g") % number).str();
    }

    /** Whether a whole number of cells of size @p h lie between two
     * coordinates. */
    bool
    divides(const double h, const double lower, const double upper)
    {
      const double n = std::max(1., std::round((upper - lower) / h));
      return std::abs(upper - lower - n * h) <=
             1e-9 * h + 1e-15 * std::max(std::abs(lower), std::abs(upper));
    }

    /** The largest sensible cells that put a right and a top wall on grid
     * lines. */
    double
    choose_coarsest_size(Parameters &parameters, const MeshSettings &mesh)
    {
      const auto   size  = mesh.upper_corner - mesh.lower_corner;
      const double least = parameters.was_set("Mesh/Least cell size") ?
                             parameters.get_real("Mesh/Least cell size") :
                             0;
      double       largest =
        std::max(least, std::min(size[0], size[1]) / fewest_across);
      std::vector<unsigned int> walled;
      for (const unsigned int d : {0, 1})
        {
          const std::string condition = parameters.get_text(
            boundary_name(wall_id(2 * d + 1)) + "/Condition");
          if (condition != "none")
            walled.push_back(d);
          if (condition == "periodic")
            largest =
              std::min(largest, size[d] / NonMatching::Grid::least_period);
        }
      if (walled.empty())
        return largest;

      const auto fits = [&](const double h) {
        return std::all_of(
          walled.begin(), walled.end(), [&](const unsigned int d) {
            return divides(h, mesh.lower_corner[d], mesh.upper_corner[d]);
          });
      };
      const double side  = std::min(size[walled.front()], size[walled.back()]);
      const double first = std::ceil(side / largest - 1e-9);
      for (unsigned int more = 0; more + fewest_across <= most_across; ++more)
        if (fits(side / (first + more)))
          return side / (first + more);
      if (const double usual = parameters.get_real("Mesh/Cell size");
          fits(usual))
        return usual;

      const double h = side / 8;
      parameters.add_mistake(
        "Mesh/Upper corner",
        "No square cells of a sensible size divide the box, as its right and top walls need. Set Upper corner = " +
          exact_text(mesh.lower_corner[0] + h * std::round(size[0] / h)) +
          ", " +
          exact_text(mesh.lower_corner[1] + h * std::round(size[1] / h)) + ".");
      return h;
    }

    std::shared_ptr<Formula>
    parse_local_size(Parameters &parameters, const int n_halvings)
    {
      const auto formula = parameters.get_formula("Mesh/Local cell size");
      if (formula && formula->n_components == 1)
        return std::make_shared<Formula>(std::vector<Expression>{
          std::ldexp(1., -n_halvings) * formula->get_expressions()[0]});
      if (formula)
        parameters.add_mistake("Mesh/Local cell size",
                               "One formula is needed.");
      return nullptr;
    }
  } // namespace

  double
  least_possible_size(const MeshSettings &mesh)
  {
    const NonMatching::Grid grid(mesh.lower_corner,
                                 mesh.coarsest_size,
                                 mesh.n_cells[0],
                                 mesh.n_cells[1]);
    return std::max(grid.cell_size(grid.max_level()),
                    1e-12 * std::max(mesh.lower_corner.norm(),
                                     mesh.upper_corner.norm()));
  }


  MeshSettings
  parse_mesh(Parameters &parameters,
             const int   n_halvings,
             const int   most_halvings,
             const bool  needs_h)
  {
    MeshSettings mesh;
    mesh.lower_corner = parameters.get_point("Mesh/Lower corner");
    mesh.upper_corner = parameters.get_point("Mesh/Upper corner");

    mesh.n_cells = {{1, 1}};

    const dealii::Tensor<1, 2> size = mesh.upper_corner - mesh.lower_corner;
    if (!(size[0] > 0 && size[1] > 0) &&
        !parameters.is_at_fault("Mesh/Lower corner"))
      parameters.add_mistake(
        "Mesh/Upper corner",
        "It must lie above and to the right of the Lower corner " +
          to_text(mesh.lower_corner) + ".");

    mesh.has_least_size = parameters.was_set("Mesh/Least cell size");
    mesh.adapts =
      mesh.has_least_size || !(needs_h || parameters.was_set("Mesh/Cell size"));
    const double h = mesh.adapts && !parameters.was_set("Mesh/Cell size") &&
                         !parameters.is_at_fault("Mesh") ?
                       choose_coarsest_size(parameters, mesh) :
                       parameters.get_real("Mesh/Cell size");
    mesh.cell_size = mesh.coarsest_size = std::ldexp(h, -n_halvings);
    if (mesh.has_least_size)
      mesh.cell_size =
        std::ldexp(parameters.get_real("Mesh/Least cell size"), -n_halvings);
    else if (mesh.adapts)
      mesh.cell_size = least_share * std::min(size[0], size[1]);
    if (mesh.has_least_size &&
        mesh.cell_size > (1 + 1e-9) * mesh.coarsest_size &&
        !parameters.is_at_fault("Mesh"))
      parameters.add_mistake(
        "Mesh/Least cell size",
        "It must not exceed the size of the coarsest cells, " + to_text(h) +
          ".");
    mesh.local_size = parse_local_size(parameters, n_halvings);

    const std::string in_study =
      most_halvings > 0 ? " in the finest run of the study" : "";
    for (unsigned int d = 0; d < 2 && !parameters.is_at_fault("Mesh"); ++d)
      {
        // Rounding errors in the corners must not add a row of cells.
        const double reach = std::max(std::abs(mesh.lower_corner[d]),
                                      std::abs(mesh.upper_corner[d]));
        const double n =
          std::max(1., std::ceil((size[d] - 1e-15 * reach) / h - 1e-9));
        if (!(std::ldexp(n, most_halvings) <= Limits::cells_per_direction))
          parameters.add_mistake(
            "Mesh/Cell size",
            "It gives " + to_text(std::ldexp(n, most_halvings)) +
              " cells in one direction" + in_study + "; the limit is " +
              std::to_string(Limits::cells_per_direction) + ".");
        else if (std::ldexp(h, -most_halvings) < 1e-12 * reach || h < 1e-30 ||
                 h > 1e30)
          parameters.add_mistake(
            "Mesh/Cell size",
            "Double precision cannot resolve such cells at these "
            "coordinates. Move the origin nearer, or change the units.");
        else
          {
            mesh.n_cells[d] =
              static_cast<unsigned int>(std::ldexp(n, n_halvings));
            mesh.upper_corner[d] = mesh.lower_corner[d] + n * h;
          }
      }
    if (!parameters.is_at_fault("Mesh") && mesh.has_least_size &&
        mesh.cell_size < least_possible_size(mesh) / 2)
      parameters.add_mistake("Mesh/Least cell size",
                             "The limit in this box is " +
                               to_text(least_possible_size(mesh)) + ".");
    return mesh;
  }



  void
  check_whole_cells(Parameters &parameters, const Box &box, const double h)
  {
    const Point given = parameters.get_point("Mesh/Upper corner");

    const auto size     = given - box.lower;
    const auto is_whole = [&](const unsigned int d, const double cell) {
      return !box.walls[2 * d + 1] || divides(cell, box.lower[d], given[d]);
    };
    if (is_whole(0, h) && is_whole(1, h))
      return;

    std::string remedy = "Upper corner = " + exact_text(box.upper[0]) + ", " +
                         exact_text(box.upper[1]);
    const unsigned int     d               = is_whole(0, h) ? 1 : 0;
    constexpr unsigned int most_refinement = 4;
    const auto             nearest = std::max(1L, std::lround(size[d] / h));
    for (long n = nearest; n <= most_refinement * nearest; ++n)
      if (is_whole(1 - d, size[d] / n))
        {
          remedy = "Cell size = " + exact_text(size[d]) + "/" +
                   std::to_string(n) + ", or " + remedy;
          break;
        }
    parameters.add_mistake("Mesh/Cell size",
                           "The " + boundary_name(wall_id(2 * d + 1)) +
                             " must lie on a grid line, but the box is " +
                             exact_text(size[d] / h) +
                             (d == 0 ? " cells wide" : " cells high") +
                             ". Set " + remedy + ".");
  }
} // namespace marscut::internal
