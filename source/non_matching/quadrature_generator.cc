#include <marscut/non_matching/quadrature_generator.h>

#include "generator_state.h"

namespace marscut::NonMatching
{
  template <int dim>
  QuadratureGenerator<dim>::QuadratureGenerator(
    const dealii::hp::QCollection<1> &quadratures_1d,
    const Boundary                   &boundary)
    : state(
        std::make_unique<internal::GeneratorState>(quadratures_1d, boundary))
  {}



  template <int dim>
  QuadratureGenerator<dim>::QuadratureGenerator(
    const dealii::hp::QCollection<1> &quadratures_1d,
    const MeshClassifier<dim>        &mesh_classifier)
    : state(std::make_unique<internal::GeneratorState>(quadratures_1d,
                                                       mesh_classifier))
  {}



  template <int dim>
  QuadratureGenerator<dim>::~QuadratureGenerator() = default;



  template <int dim>
  void
  QuadratureGenerator<dim>::generate(const dealii::BoundingBox<dim> &box)
  {
    generate(box, box);
  }



  template <int dim>
  void
  QuadratureGenerator<dim>::generate_on_cell(
    const typename dealii::Triangulation<dim>::cell_iterator &cell)
  {
    generate(internal::box_of(cell), dealii::create_unit_bounding_box<dim>());
  }



  template <int dim>
  void
  QuadratureGenerator<dim>::generate(const dealii::BoundingBox<dim> &box,
                                     const dealii::BoundingBox<dim> &target)
  {
    const internal::CutCell cell = state->cut(box);

    const auto points_of = [&](const auto &rule) {
      const auto &[lower, upper] = target.get_boundary_points();
      std::vector<Point> points(rule.size());
      for (unsigned int q = 0; q < rule.size(); ++q)
        points[q] = Point(
          std::min(upper[0], lower[0] + rule.x[q] * (upper[0] - lower[0])),
          std::min(upper[1], lower[1] + rule.y[q] * (upper[1] - lower[1])));
      return points;
    };

    const double volume = target.volume();
    for (const Side side : {Side::inside, Side::outside})
      {
        VolumeRule &rule = state->volume_rule;
        internal::make_volume_rule(internal::tile(cell, side),
                                   state->line(),
                                   state->line(),
                                   rule);
        for (double &weight : rule.weights)
          weight *= volume;
        (side == Side::inside ? inside : outside) =
          dealii::Quadrature<dim>(points_of(rule), rule.weights);
      }

    SurfaceRule &rule = state->surface_rule;
    internal::make_surface_rule(cell,
                                state->get_boundary(),
                                state->line(),
                                rule);
    std::vector<dealii::Tensor<1, dim>> normals(rule.size());
    tangents.resize(rule.size());
    for (unsigned int q = 0; q < rule.size(); ++q)
      {
        const auto element =
          internal::map_surface_element(Point(rule.nx[q], rule.ny[q]),
                                        box,
                                        target);
        rule.weights[q] *= element.norm();
        normals[q]  = element / element.norm();
        tangents[q] = Point(-rule.ny[q], rule.nx[q]);
      }
    surface = {points_of(rule), rule.weights, normals};
  }



  template <int dim>
  const dealii::Quadrature<dim> &
  QuadratureGenerator<dim>::get_inside_quadrature() const
  {
    return inside;
  }



  template <int dim>
  const dealii::Quadrature<dim> &
  QuadratureGenerator<dim>::get_outside_quadrature() const
  {
    return outside;
  }



  template <int dim>
  const dealii::NonMatching::ImmersedSurfaceQuadrature<dim> &
  QuadratureGenerator<dim>::get_surface_quadrature() const
  {
    return surface;
  }



  template <int dim>
  const std::vector<dealii::Tensor<1, dim>> &
  QuadratureGenerator<dim>::get_surface_tangents() const
  {
    return tangents;
  }



  template <int dim>
  const std::vector<double> &
  QuadratureGenerator<dim>::get_surface_curvatures() const
  {
    return state->surface_rule.curvature;
  }



  template <int dim>
  const std::vector<unsigned int> &
  QuadratureGenerator<dim>::get_surface_loops() const
  {
    return state->surface_rule.loop;
  }



  template <int dim>
  void
  QuadratureGenerator<dim>::set_1D_quadrature(const unsigned int q_index)
  {
    state->select(q_index);
  }



  template class QuadratureGenerator<2>;
} // namespace marscut::NonMatching
