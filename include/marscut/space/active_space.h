#ifndef marscut_space_active_space_h
#define marscut_space_active_space_h

#include <marscut/lac/linear_system.h>
#include <marscut/space/cell_field.h>

#include <memory>
#include <optional>

namespace marscut
{
  namespace internal
  {
    class MeshDoFs;
  }

  /**
   * The continuous finite element space on the active cells of a TimeLevel.
   * The mesh has dealii::FE_Q near the domain and dealii::FE_Nothing elsewhere,
   * in an hp::FECollection, and this is the part on the active cells. The level
   * must be the last one that was made on the mesh. Each side has its own copy
   * of these unknowns, and so has each class of parts that are not joined.
   *
   * Unknowns have the local indices of a DoFLayout. Those of a cell are ordered
   * by component, and then as in TensorBasis.
   */
  class ActiveSpace
  {
  public:
    /** The face between two cells that share its unknowns. */
    struct Face
    {
      /** The owned cell to the left of the face, or below it. */
      unsigned int lower;

      /** The other cell. Halo cells are numbered after the owned ones. */
      unsigned int upper;

      /** The direction of the face's normal. */
      unsigned int direction;
    };

    /** The scalar space of the level's degree. Collective. */
    ActiveSpace(const BackgroundMesh                   &mesh,
                const std::shared_ptr<const TimeLevel> &level);

    /** A space with the given @p degrees by component, at most the level's.
     * Collective. */
    ActiveSpace(const BackgroundMesh            &mesh,
                std::shared_ptr<const TimeLevel> level,
                std::vector<unsigned int>        degrees);

    /** The mesh. */
    const BackgroundMesh &
    get_mesh() const;

    /** The time level. */
    const TimeLevel &
    get_level() const;

    /** The time level, to share it. */
    const std::shared_ptr<const TimeLevel> &
    get_shared_level() const;

    /** The unknowns. */
    const DoFLayout &
    get_layout() const;

    /** The number of components. */
    unsigned int
    n_components() const;

    /** The degree of a @p component. */
    unsigned int
    get_degree(const unsigned int component = 0) const;

    /** The place of a @p component in cell_dofs(); for n_components(), its
     * size. */
    unsigned int
    get_offset(const unsigned int component) const;

    /** The unknowns of an owned @p cell, or of a halo cell of a Face. */
    dealii::ArrayView<const unsigned int>
    cell_dofs(const unsigned int cell) const
    {
      return {&dofs_of_cells[std::size_t(cell) * offsets.back()],
              offsets.back()};
    }

    /** The place of an owned @p cell, for LinearSystem::add(). */
    std::array<int, 2>
    place_of(const unsigned int cell) const;

    /** Add the @p matrix of an owned @p cell to @p system. */
    void
    add_on_cell(const LocalMatrix &matrix,
                LinearSystem      &system,
                const unsigned int cell) const;

    /**
     * The number of faces that this rank penalises. A face is penalised if it
     * lies between joined cells of which at least one is cut.
     */
    unsigned int
    n_faces() const;

    /**
     * The unknowns of one @p component in the two cells at a @p face. Node i
     * across the face and t along it comes at place $t (2k+1) + i$.
     */
    dealii::ArrayView<const unsigned int>
    face_dofs(const unsigned int face, const unsigned int component = 0) const;

    /** This rank's faces between two uncut cells. */
    const std::vector<Face> &
    uncut_faces() const;

    /**
     * Add @p matrix to @p system for one @p component of every penalised face,
     * or of those on one @p side. About an axis, each is weighted by $2\pi x$
     * at its middle.
     */
    void
    add_on_faces(const LocalMatrix        &matrix,
                 LinearSystem             &system,
                 const unsigned int        component = 0,
                 const std::optional<Side> side      = {}) const;

    /** As above, with a matrix that depends on the face. */
    void
    add_on_faces(const std::function<LocalMatrix(const Face &)> &matrix_of,
                 LinearSystem                                   &system,
                 const unsigned int                              component = 0,
                 const std::optional<Side> side = {}) const;

    /**
     * Add up the cells' integrals against the shape functions, which @p loads
     * holds, to right-hand sides. Each takes n_components() components of
     * @p loads, which are tested with the level's degree.
     */
    Columns
    to_columns(const CellField &loads) const;

    /** The field whose components are those of each of the @p vectors in turn.
     */
    CellField
    to_field(const Columns &vectors) const;

  private:
    /**
     * Append the unknowns of a @p part, as its copy number times the number of
     * the mesh's local unknowns, plus the mesh's index.
     */
    void
    append_dofs(const internal::MeshDoFs &mesh_dofs,
                const NonMatching::Part  &part,
                const Side                side);

    /** List the faces, and append the unknowns of their halo cells. */
    void
    find_faces(const internal::MeshDoFs &mesh_dofs);

    /** List the unknowns at a penalised @p face. */
    void
    add_face_dofs(const Face &face);

    /** Replace the mesh's indices by ones without gaps, and make the layout. */
    void
    renumber(const DoFLayout &mesh_layout);

    const BackgroundMesh                  &mesh;
    std::shared_ptr<const TimeLevel>       level;
    std::vector<unsigned int>              degrees;
    std::vector<unsigned int>              offsets;
    DoFLayout                              layout;
    std::vector<unsigned int>              dofs_of_cells;
    std::vector<std::vector<unsigned int>> dofs_of_faces;
    std::vector<Face>                      penalized_faces;
    std::vector<Face>                      faces_of_uncut_cells;

    /** For each component of lower degree, its shape functions at the level's
     * nodes. */
    std::vector<dealii::FullMatrix<double>> embeddings;
  };
} // namespace marscut

#endif
