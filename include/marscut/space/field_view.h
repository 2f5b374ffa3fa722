#ifndef marscut_space_field_view_h
#define marscut_space_field_view_h

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/hp/fe_collection.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_vector.h>

#include <marscut/non_matching/mesh_classifier.h>
#include <marscut/space/background_mesh.h>
#include <marscut/space/cell_field.h>

namespace marscut
{
  /**
   * A CellField as deal.II knows fields: a DoFHandler and a ghosted Trilinos
   * vector, for DataOut, VectorTools, FEFieldFunction and the like.
   * @code
   * const FieldView view(solution);
   * DataOut<2>      data_out;
   * data_out.add_data_vector(view.get_dof_handler(), view.get_vector(), "u");
   * @endcode
   * As in deal.II's step-85, active cells have FE_Q and all others FE_Nothing.
   * A field of several components has an FESystem of these.
   *
   * The view has its own copy of the values and its own distributed
   * triangulation, so it stays valid while the run goes on. That triangulation
   * is coarse away from the domain, and may reach beyond the mesh's box.
   */
  class FieldView
  {
  public:
    /** The active FE indices. */
    enum ActiveFEIndex
    {
      /** FE_Q. */
      lagrange = 0,
      /** FE_Nothing. */
      nothing = 1
    };

    /**
     * View a @p field. Where cells have several parts, there is one view for
     * each @p layer of parts. Collective.
     *
     * @throws RunError if the field is not continuous, as loads are not.
     */
    explicit FieldView(CellField field, const unsigned int layer = 0);

    /** The unknowns. Its `get_fe_collection()` has both elements. */
    const dealii::DoFHandler<2> &
    get_dof_handler() const;

    /** The field's values, with the locally relevant ones as ghosts. */
    const dealii::TrilinosWrappers::MPI::Vector &
    get_vector() const;

    /** The constraints of the hanging nodes, which the values obey. */
    const dealii::AffineConstraints<double> &
    get_constraints() const;

    /** Where the cells lie. Give it to NonMatching::FEValues for cut rules. */
    const NonMatching::MeshClassifier<2> &
    get_classifier() const;

    /**
     * The way back: the field that has the values of @p vector, with or without
     * ghosts, on this layer, and the viewed field's on the others. Collective.
     */
    CellField
    to_field(const dealii::TrilinosWrappers::MPI::Vector &vector) const;

  private:
    /** Make the cells active that hold the layer's parts, and note whose they
     * are. */
    void
    distribute_dofs(const unsigned int layer);

    void
    copy_values();

    void
    require_continuity() const;

    const CellField                       field;
    BackgroundMesh                        mesh;
    NonMatching::MeshClassifier<2>        classifier;
    dealii::DoFHandler<2>                 dof_handler;
    dealii::AffineConstraints<double>     constraints;
    dealii::TrilinosWrappers::MPI::Vector values;

    /** For each rank, the field's cells here that are its cells in the view. */
    std::vector<std::vector<unsigned int>> cells_sent;

    /** For each rank, the unknowns here of the blocks of its cells. */
    std::vector<std::vector<dealii::types::global_dof_index>> dofs_received;
  };
} // namespace marscut

#endif
