#include <marscut/base/exceptions.h>
#include <marscut/non_matching/mesh_classifier.h>

#include "box_cutter.h"

namespace marscut::NonMatching
{
  namespace
  {
    LocationToLevelSet
    location_of_face(const internal::CutCell &cell, const unsigned int face)
    {
      const std::vector<internal::FacePart> parts =
        internal::face_parts(cell, face);
      if (parts.size() > 1)
        return LocationToLevelSet::intersected;
      return parts[0].is_inside ? LocationToLevelSet::inside :
                                  LocationToLevelSet::outside;
    }
  } // namespace



  template <int dim>
  MeshClassifier<dim>::MeshClassifier(
    const dealii::Triangulation<dim> &triangulation,
    const Boundary                   &boundary,
    const AdditionalData             &additional_data)
    : triangulation(&triangulation)
    , boundary(&boundary)
    , strip_width(additional_data.strip_width)
    , cutter(std::make_shared<internal::BoxCutter>(boundary))
    , mesh_listener(triangulation.signals.any_change.connect(
        [this]() { locations.clear(); }))
  {
    if (!(strip_width >= 0 && std::isfinite(strip_width)))
      throw InputError(
        "The strip's width must be finite and not negative, not " +
        to_text(strip_width) + ".");
  }



  template <int dim>
  MeshClassifier<dim>::MeshClassifier(
    const dealii::DoFHandler<dim> &dof_handler,
    const Boundary                &boundary,
    const AdditionalData          &additional_data)
    : MeshClassifier(dof_handler.get_triangulation(), boundary, additional_data)
  {}



  template <int dim>
  void
  MeshClassifier<dim>::reclassify()
  {
    locations.clear();
    *cutter = internal::BoxCutter(*boundary);

    std::vector<Locations>     result(triangulation->n_active_cells());
    std::vector<internal::Arc> arcs;
    for (const auto &cell : triangulation->active_cell_iterators())
      {
        const dealii::BoundingBox<2> box      = internal::box_of(cell);
        const internal::CutCell      cut_cell = cutter->cut(box, arcs);
        Locations                   &entry = result[cell->active_cell_index()];
        if (cut_cell.n_arcs > 0)
          {
            entry.cell = LocationToLevelSet::intersected;
            for (unsigned int face = 0; face < 4; ++face)
              entry.faces[face] = location_of_face(cut_cell, face);
            continue;
          }

        entry.cell = cut_cell.winding > 0 ? LocationToLevelSet::inside :
                                            LocationToLevelSet::outside;
        entry.faces.fill(entry.cell);
        if (entry.cell == LocationToLevelSet::outside &&
            cutter->is_near(box,
                            strip_width *
                              std::min(box.side_length(0), box.side_length(1))))
          entry.cell = LocationToLevelSet::intersected;
      }
    locations = std::move(result);
  }



  template <int dim>
  const typename MeshClassifier<dim>::Locations &
  MeshClassifier<dim>::locations_of(
    const typename dealii::Triangulation<dim>::cell_iterator &cell) const
  {
    if (&cell->get_triangulation() != &*triangulation || !cell->is_active())
      throw InputError(
        "A MeshClassifier knows only the active cells of its own triangulation.");
    if (locations.size() != triangulation->n_active_cells())
      throw InputError(
        "Call MeshClassifier::reclassify() before the first use, "
        "and after each change of the mesh.");
    return locations[cell->active_cell_index()];
  }



  template <int dim>
  LocationToLevelSet
  MeshClassifier<dim>::location_to_level_set(
    const typename dealii::Triangulation<dim>::cell_iterator &cell) const
  {
    return locations_of(cell).cell;
  }



  template <int dim>
  LocationToLevelSet
  MeshClassifier<dim>::location_to_level_set(
    const typename dealii::Triangulation<dim>::cell_iterator &cell,
    const unsigned int                                        face_index) const
  {
    return locations_of(cell).faces.at(face_index);
  }



  template class MeshClassifier<2>;
} // namespace marscut::NonMatching
