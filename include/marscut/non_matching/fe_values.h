#ifndef marscut_non_matching_fe_values_h
#define marscut_non_matching_fe_values_h

#include <deal.II/non_matching/fe_values.h>

#include <marscut/base/observer_pointer.h>
#include <marscut/non_matching/mesh_classifier.h>
#include <marscut/non_matching/quadrature_generator.h>

#include <deque>
#include <optional>

namespace marscut::NonMatching
{
  /** The update flags for the inside, the outside and the surface. */
  using RegionUpdateFlags = dealii::NonMatching::RegionUpdateFlags;

  /**
   * Shape functions on the parts of a cell that are inside and outside a
   * Boundary, and on the boundary within it. It stands in for
   * dealii::NonMatching::FEValues, with any finite element:
   * @code
   * NonMatching::FEValues<2> values(fe_collection, QGauss<1>(degree + 1),
   *                                 flags, mesh_classifier);
   * for (const auto &cell : dof_handler.active_cell_iterators())
   *   {
   *     values.reinit(cell);
   *     if (const auto &inside = values.get_inside_fe_values())
   *       for (const unsigned int q : inside->quadrature_point_indices())
   *         area += inside->JxW(q);
   *   }
   * @endcode
   * It follows the latest MeshClassifier::reclassify(). @p dim must be 2.
   */
  template <int dim>
  class FEValues
  {
  public:
    /**
     * Use @p quadrature on cut cells and its square on the others. Keeps
     * references to @p fe_collection and @p mesh_classifier.
     */
    FEValues(const dealii::hp::FECollection<dim> &fe_collection,
             const dealii::Quadrature<1>         &quadrature,
             const RegionUpdateFlags              region_update_flags,
             const MeshClassifier<dim>           &mesh_classifier);

    /**
     * Use @p q_collection_1d on cut cells and @p q_collection on the others.
     * Each collection has one entry, or one for each element. The mappings must
     * map the unit cell affinely onto each cell.
     */
    FEValues(const dealii::hp::MappingCollection<dim> &mapping_collection,
             const dealii::hp::FECollection<dim>      &fe_collection,
             const dealii::hp::QCollection<dim>       &q_collection,
             const dealii::hp::QCollection<1>         &q_collection_1d,
             const RegionUpdateFlags                   region_update_flags,
             const MeshClassifier<dim>                &mesh_classifier);

    /** Compute the values on the active @p cell. */
    template <bool level_dof_access>
    void
    reinit(const dealii::TriaIterator<
           dealii::DoFCellAccessor<dim, dim, level_dof_access>> &cell);

    /** The values on the part in the domain, if there is one. */
    const std::optional<dealii::FEValues<dim>> &
    get_inside_fe_values() const;

    /** The values on the rest of the cell, if there is any. */
    const std::optional<dealii::FEValues<dim>> &
    get_outside_fe_values() const;

    /** The values on the boundary, if the cell holds some of it. */
    const std::optional<dealii::NonMatching::FEImmersedSurfaceValues<dim>> &
    get_surface_fe_values() const;

    /** The unit tangent at surface point @p q, with the domain on its left. */
    dealii::Tensor<1, dim>
    surface_tangent(const unsigned int q) const;

    /** The curvature at surface point @p q, positive on a disk. */
    double
    surface_curvature(const unsigned int q) const;

    /** The loop of the Boundary that surface point @p q is on. */
    unsigned int
    surface_loop(const unsigned int q) const;

  private:
    dealii::hp::MappingCollection<dim> mappings;
    marscut::internal::ObserverPointer<const dealii::hp::FECollection<dim>>
      elements;
    marscut::internal::ObserverPointer<const MeshClassifier<dim>>
                             mesh_classifier;
    RegionUpdateFlags        flags;
    unsigned int             n_quadratures_1d;
    QuadratureGenerator<dim> generator;

    LocationToLevelSet location = LocationToLevelSet::unassigned;
    unsigned int       fe_index = 0;

    /** For each element, values that serve all cells that are not cut. */
    std::deque<std::optional<dealii::FEValues<dim>>> uncut_inside;
    std::deque<std::optional<dealii::FEValues<dim>>> uncut_outside;

    std::optional<dealii::FEValues<dim>> cut_inside;
    std::optional<dealii::FEValues<dim>> cut_outside;
    std::optional<dealii::NonMatching::FEImmersedSurfaceValues<dim>> surface;
  };
} // namespace marscut::NonMatching

#endif
