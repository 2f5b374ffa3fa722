#include <deal.II/fe/mapping_q1.h>

#include <marscut/base/exceptions.h>
#include <marscut/non_matching/fe_values.h>

namespace marscut::NonMatching
{
  namespace
  {
    /** The index to use in @p collection: a single entry serves all elements.
     */
    template <typename Collection>
    unsigned int
    index_in(const Collection &collection, const unsigned int fe_index)
    {
      return collection.size() > 1 ? fe_index : 0;
    }
  } // namespace



  template <int dim>
  FEValues<dim>::FEValues(const dealii::hp::FECollection<dim> &fe_collection,
                          const dealii::Quadrature<1>         &quadrature,
                          const RegionUpdateFlags    region_update_flags,
                          const MeshClassifier<dim> &mesh_classifier)
    : FEValues(dealii::hp::MappingCollection<dim>(dealii::MappingQ1<dim>()),
               fe_collection,
               dealii::hp::QCollection<dim>(
                 dealii::Quadrature<dim>(quadrature)),
               dealii::hp::QCollection<1>(quadrature),
               region_update_flags,
               mesh_classifier)
  {}



  template <int dim>
  FEValues<dim>::FEValues(
    const dealii::hp::MappingCollection<dim> &mapping_collection,
    const dealii::hp::FECollection<dim>      &fe_collection,
    const dealii::hp::QCollection<dim>       &q_collection,
    const dealii::hp::QCollection<1>         &q_collection_1d,
    const RegionUpdateFlags                   region_update_flags,
    const MeshClassifier<dim>                &mesh_classifier)
    : mappings(mapping_collection)
    , elements(&fe_collection)
    , mesh_classifier(&mesh_classifier)
    , flags(region_update_flags)
    , n_quadratures_1d(q_collection_1d.size())
    , generator(q_collection_1d, mesh_classifier)
  {
    for (const unsigned int size :
         {mappings.size(), q_collection.size(), n_quadratures_1d})
      if (size != 1 && size != fe_collection.size())
        throw InputError(
          "Each collection of mappings or rules must have one entry, "
          "or one for each finite element.");

    for (unsigned int i = 0; i < fe_collection.size(); ++i)
      {
        const dealii::Mapping<dim> &mapping = mappings[index_in(mappings, i)];
        if (!mapping.preserves_vertex_locations())
          throw InputError("Cells are cut where the triangulation has them, "
                           "so the mapping must not move them.");

        const dealii::Quadrature<dim> &quadrature =
          q_collection[index_in(q_collection, i)];
        uncut_inside.emplace_back(
          std::in_place, mapping, fe_collection[i], quadrature, flags.inside);
        uncut_outside.emplace_back(
          std::in_place, mapping, fe_collection[i], quadrature, flags.outside);
      }
  }



  template <int dim>
  template <bool level_dof_access>
  void
  FEValues<dim>::reinit(
    const dealii::TriaIterator<
      dealii::DoFCellAccessor<dim, dim, level_dof_access>> &cell)
  {
    location = mesh_classifier->location_to_level_set(cell);
    fe_index = cell->active_fe_index();
    cut_inside.reset();
    cut_outside.reset();
    surface.reset();
    if (fe_index >= elements->size())
      {
        location = LocationToLevelSet::unassigned;
        throw InputError("The cell's finite element is not in the collection.");
      }

    if (location == LocationToLevelSet::inside)
      return uncut_inside[fe_index]->reinit(cell);
    if (location == LocationToLevelSet::outside)
      return uncut_outside[fe_index]->reinit(cell);

    generator.set_1D_quadrature(n_quadratures_1d > 1 ? fe_index : 0);
    generator.generate(cell);

    const auto set_up = [&](auto                     &values,
                            const auto               &quadrature,
                            const dealii::UpdateFlags update_flags) {
      if (quadrature.size() > 0)
        values
          .emplace(mappings[index_in(mappings, fe_index)],
                   (*elements)[fe_index],
                   quadrature,
                   update_flags)
          .reinit(cell);
    };
    set_up(cut_inside, generator.get_inside_quadrature(), flags.inside);
    set_up(cut_outside, generator.get_outside_quadrature(), flags.outside);
    set_up(surface, generator.get_surface_quadrature(), flags.surface);
  }



  template <int dim>
  const std::optional<dealii::FEValues<dim>> &
  FEValues<dim>::get_inside_fe_values() const
  {
    return location == LocationToLevelSet::inside ? uncut_inside[fe_index] :
                                                    cut_inside;
  }



  template <int dim>
  const std::optional<dealii::FEValues<dim>> &
  FEValues<dim>::get_outside_fe_values() const
  {
    return location == LocationToLevelSet::outside ? uncut_outside[fe_index] :
                                                     cut_outside;
  }



  template <int dim>
  const std::optional<dealii::NonMatching::FEImmersedSurfaceValues<dim>> &
  FEValues<dim>::get_surface_fe_values() const
  {
    return surface;
  }



  template <int dim>
  dealii::Tensor<1, dim>
  FEValues<dim>::surface_tangent(const unsigned int q) const
  {
    AssertIndexRange(q, surface ? surface->n_quadrature_points : 0);
    return generator.get_surface_tangents()[q];
  }



  template <int dim>
  double
  FEValues<dim>::surface_curvature(const unsigned int q) const
  {
    AssertIndexRange(q, surface ? surface->n_quadrature_points : 0);
    return generator.get_surface_curvatures()[q];
  }



  template <int dim>
  unsigned int
  FEValues<dim>::surface_loop(const unsigned int q) const
  {
    AssertIndexRange(q, surface ? surface->n_quadrature_points : 0);
    return generator.get_surface_loops()[q];
  }



#ifndef DOXYGEN
  template class FEValues<2>;

  template void
  FEValues<2>::reinit(
    const dealii::TriaIterator<dealii::DoFCellAccessor<2, 2, false>> &);

  template void
  FEValues<2>::reinit(
    const dealii::TriaIterator<dealii::DoFCellAccessor<2, 2, true>> &);
#endif
} // namespace marscut::NonMatching
