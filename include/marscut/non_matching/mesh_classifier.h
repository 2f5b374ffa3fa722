#ifndef marscut_non_matching_mesh_classifier_h
#define marscut_non_matching_mesh_classifier_h

#include <deal.II/base/smartpointer.h>
#include <deal.II/base/subscriptor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>
#include <deal.II/non_matching/mesh_classifier.h>

#include <marscut/base/observer_pointer.h>
#include <marscut/geometry/boundary.h>
#include <marscut/non_matching/location.h>

#include <array>
#include <memory>
#include <vector>

namespace marscut::NonMatching
{
  namespace internal
  {
    class BoxCutter;
    class GeneratorState;

    /**
     * The box of an active cell. Neighbours agree about their common line to
     * the last bit, although the vertices on it may not. Throws InputError
     * unless the cell is an axis-parallel rectangle in standard orientation.
     */
    dealii::BoundingBox<2>
    box_of(const dealii::TriaIterator<dealii::CellAccessor<2, 2>> &cell);
  } // namespace internal

  /**
   * Tells whether the active cells of a triangulation, and their faces, are
   * inside a Boundary, outside it, or intersected. It stands in for
   * dealii::NonMatching::MeshClassifier.
   *
   * The cells must be axis-parallel rectangles whose first vertex is at the
   * lower left. They may differ in shape and size, and the triangulation may be
   * distributed: nothing here communicates. @p dim must be 2.
   *
   * A side of the boundary that lies along a face belongs to the cell on its
   * inner side, which is then intersected. That part of the face is outside.
   */
  template <int dim>
  class MeshClassifier : public marscut::internal::EnableObserverPointer
  {
    static_assert(dim == 2, "Splines bound two-dimensional domains.");

  public:
    /** The settings. */
    struct AdditionalData
    {
      /**
       * An outer cell that is closer to the boundary than this fraction of its
       * shorter side counts as intersected, with empty inside and surface
       * rules. Zero gives deal.II's classification.
       */
      double strip_width = 0.25;
    };

    /** Keeps references to both arguments. Call reclassify() before use. */
    MeshClassifier(const dealii::Triangulation<dim> &triangulation,
                   const Boundary                   &boundary,
                   const AdditionalData &additional_data = AdditionalData());

    /** The same, for the triangulation of @p dof_handler. */
    MeshClassifier(const dealii::DoFHandler<dim> &dof_handler,
                   const Boundary                &boundary,
                   const AdditionalData &additional_data = AdditionalData());

    /** A temporary boundary would be gone before reclassify() reads it. */
    template <typename Mesh>
    MeshClassifier(const Mesh &,
                   const Boundary &&,
                   const AdditionalData & = AdditionalData()) = delete;

    /** Not movable: the triangulation's signals point to this object. */
    MeshClassifier(MeshClassifier &&) = delete;

    /**
     * Classify by the boundary as it is now. Call it again after the boundary
     * or the mesh has changed. Throws InputError if a cell is not a rectangle
     * as described above.
     */
    void
    reclassify();

    /** Where the active @p cell lies. */
    LocationToLevelSet
    location_to_level_set(
      const typename dealii::Triangulation<dim>::cell_iterator &cell) const;

    /** Where a face of the active @p cell lies. The strip plays no part. */
    LocationToLevelSet
    location_to_level_set(
      const typename dealii::Triangulation<dim>::cell_iterator &cell,
      const unsigned int face_index) const;

  private:
    template <int>
    friend class QuadratureGeneratorBase;

    struct Locations
    {
      LocationToLevelSet                cell;
      std::array<LocationToLevelSet, 4> faces;
    };

    /** Throws InputError if @p cell has not been classified. */
    const Locations &
    locations_of(
      const typename dealii::Triangulation<dim>::cell_iterator &cell) const;

    marscut::internal::ObserverPointer<const dealii::Triangulation<dim>>
                    triangulation;
    const Boundary *boundary;
    double          strip_width;

    /** The boundary as of the last reclassify(), shared with generators. */
    std::shared_ptr<internal::BoxCutter> cutter;

    std::vector<Locations>             locations;
    boost::signals2::scoped_connection mesh_listener;
  };
} // namespace marscut::NonMatching

#endif
