#include <marscut/non_matching/quadrature_generator.h>

#include "generator_state.h"

namespace marscut::NonMatching
{
  template <int dim>
  FaceQuadratureGenerator<dim>::FaceQuadratureGenerator(
    const dealii::hp::QCollection<1> &quadratures_1d,
    const Boundary                   &boundary)
    : state(
        std::make_unique<internal::GeneratorState>(quadratures_1d, boundary))
  {}



  template <int dim>
  FaceQuadratureGenerator<dim>::FaceQuadratureGenerator(
    const dealii::hp::QCollection<1> &quadratures_1d,
    const MeshClassifier<dim>        &mesh_classifier)
    : state(std::make_unique<internal::GeneratorState>(quadratures_1d,
                                                       mesh_classifier))
  {}



  template <int dim>
  FaceQuadratureGenerator<dim>::~FaceQuadratureGenerator() = default;



  template <int dim>
  void
  FaceQuadratureGenerator<dim>::generate(const dealii::BoundingBox<dim> &box,
                                         const unsigned int face_index)
  {
    generate(box, box, face_index);
  }



  template <int dim>
  void
  FaceQuadratureGenerator<dim>::generate_on_cell(
    const typename dealii::Triangulation<dim>::cell_iterator &cell,
    const unsigned int                                        face_index)
  {
    generate(internal::box_of(cell),
             dealii::create_unit_bounding_box<dim>(),
             face_index);
  }



  template <int dim>
  void
  FaceQuadratureGenerator<dim>::generate(const dealii::BoundingBox<dim> &box,
                                         const dealii::BoundingBox<dim> &target,
                                         const unsigned int face_index)
  {
    const std::vector<internal::FacePart> parts =
      internal::face_parts(state->cut(box), face_index);
    const internal::LineRule &line   = state->line();
    const double              start  = target.lower_bound(1 - face_index / 2);
    const double              length = target.side_length(1 - face_index / 2);

    for (const bool is_inside : {true, false})
      {
        std::vector<dealii::Point<1>> points;
        std::vector<double>           weights;
        for (const internal::FacePart &part : parts)
          if (part.is_inside == is_inside)
            for (unsigned int q = 0; q < line.size(); ++q)
              {
                points.emplace_back(
                  start + length * (part.from +
                                    line.points[q] * (part.to - part.from)));
                weights.push_back(length * line.weights[q] *
                                  (part.to - part.from));
              }
        (is_inside ? inside : outside) = dealii::Quadrature<1>(points, weights);
      }

    surface = {};
    for (const internal::FacePart &part : parts)
      if (part.arc != nullptr)
        {
          const auto tangent = state->get_boundary()
                                 .loop(part.arc->loop)
                                 .segment(part.arc->segment)
                                 .derivative(part.s);
          const auto element =
            internal::map_surface_element(Point(tangent[1], -tangent[0]),
                                          box,
                                          target);
          surface.push_back(dealii::Point<1>(start + length * part.from),
                            1,
                            element / element.norm());
        }
  }



  template <int dim>
  const dealii::Quadrature<dim - 1> &
  FaceQuadratureGenerator<dim>::get_inside_quadrature() const
  {
    return inside;
  }



  template <int dim>
  const dealii::Quadrature<dim - 1> &
  FaceQuadratureGenerator<dim>::get_outside_quadrature() const
  {
    return outside;
  }



  template <int dim>
  const dealii::NonMatching::ImmersedSurfaceQuadrature<dim - 1, dim> &
  FaceQuadratureGenerator<dim>::get_surface_quadrature() const
  {
    return surface;
  }



  template <int dim>
  void
  FaceQuadratureGenerator<dim>::set_1D_quadrature(const unsigned int q_index)
  {
    state->select(q_index);
  }



  template class FaceQuadratureGenerator<2>;
} // namespace marscut::NonMatching
