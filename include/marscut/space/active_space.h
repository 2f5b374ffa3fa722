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
   * by component, and then as in TensorBasis. Only this class knows a cell's
   * indices: like dealii::AffineConstraints, it adds local matrices and loads,
   * fixes unknowns, and substitutes those of the coarse face for hanging nodes.
   *
   * There may also be extra unknowns that belong to no cell, such as Lagrange
   * multipliers or the coefficients of a spline. They are numbered from zero,
   * alike on all ranks, and any rank may add to their rows.
   */
  class ActiveSpace
  {
  public:
    /** What a face needs of the ghost penalty. */
    struct Need
    {
      /** From 0, for the least penalty, to 1, for all of it. */
      double strength = 1;

      /** A factor on the penalty; zero if a step can do without it. */
      double weight = 1;

      /** The share $(\gamma_0 / \gamma)^{1 - \mathrm{strength}}$ of the penalty
       * @p gamma that acts, where $\gamma_0 = \min(\gamma, 10^{-6})$. */
      double
      share(const double gamma) const;
    };

    /** The face between two cells that share its unknowns. */
    struct Face
    {
      /** The owned cell: the finer one, or else that to the left or below. */
      unsigned int cell;

      /** The other cell. Halo cells are numbered after the owned ones. */
      unsigned int neighbor;

      /** Its number in the first cell, as in deal.II. */
      unsigned int number;

      /** Whether the other cell is coarser. */
      bool is_hanging;

      /** What it needs of the ghost penalty, if it has one. */
      Need need = {};

      /** Its middle, on the unit cell of the first cell. */
      Point
      middle() const
      {
        return number < 2 ? Point(number, 0.5) : Point(0.5, number - 2);
      }
    };

    /** The faces on which a cell takes the unknowns of coarser neighbours. */
    struct Hanging
    {
      /** A bit for each. */
      unsigned char faces = 0;

      /** The number of the cell in its parent. */
      unsigned char child = 0;

      /** Whether a @p face is one of them. */
      bool
      has(const unsigned int face) const
      {
        return (faces >> face & 1U) != 0;
      }

      /** Which half of the coarse face such a @p face is. */
      unsigned int
      half(const unsigned int face) const
      {
        return face < 2 ? child / 2 : child % 2;
      }
    };

    /** The rows, and the columns, of a local matrix. None may repeat. */
    struct Rows
    {
      /** First the unknowns of these owned cells, cell after cell. */
      std::vector<unsigned int> cells;

      /** The first of the components that are taken from each cell. */
      unsigned int first_component = 0;

      /** Their number; if not given, all the rest. */
      std::optional<unsigned int> n_components = {};

      /** Then these extra unknowns. */
      std::vector<unsigned int> extra = {};
    };

    /** A node of an owned cell, in a scalar space. */
    struct Node
    {
      /** The cell. */
      unsigned int cell;

      /** The node's number in TensorBasis. */
      unsigned int number;

      /** Its local index. */
      unsigned int dof;
    };

    /** The scalar space of the level's degree. Collective. */
    ActiveSpace(const BackgroundMesh                   &mesh,
                const std::shared_ptr<const TimeLevel> &level);

    /**
     * A space with the given @p degrees by component, at most the level's, and
     * @p n_extra extra unknowns. Collective.
     */
    ActiveSpace(const BackgroundMesh            &mesh,
                std::shared_ptr<const TimeLevel> level,
                std::vector<unsigned int>        degrees,
                const unsigned int               n_extra = 0);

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

    /**
     * The first row of a @p component in a cell's matrix; for n_components(),
     * the number of rows.
     */
    unsigned int
    get_offset(const unsigned int component) const;

    /**
     * Add the @p matrix of an owned @p cell to @p system. For @p condense, see
     * LinearSystem::add().
     */
    void
    add_on_cell(const LocalMatrix &matrix,
                LinearSystem      &system,
                const unsigned int cell,
                const bool         condense = false) const;

    /** Add a @p matrix with any other @p rows to @p system. */
    void
    add_on_rows(const LocalMatrix &matrix,
                LinearSystem      &system,
                const Rows        &rows) const;

    /**
     * Add a matrix to @p system for one @p component of every face, or every
     * face on one @p side, between joined cells of which at least one is cut.
     * Node i across the face and t along it has the row $t (2k+1) + i$. A
     * coarser cell counts as its child beside the face. About an axis, each
     * matrix is weighted by $2\pi x$ at the middle of its face.
     */
    void
    add_on_faces(const std::function<LocalMatrix(const Face &)> &matrix_of,
                 LinearSystem                                   &system,
                 const unsigned int                              component = 0,
                 const std::optional<Side> side = {}) const;

    /** Fix the unknown of a @p component at one @p node of an owned @p cell or,
     * if that hangs, at the same node of the coarse face. */
    void
    fix(LinearSystem      &system,
        const unsigned int cell,
        const unsigned int component,
        const unsigned int node) const;

    /** If the mesh has an axis, fix the radial @p component there. */
    void
    fix_on_axis(LinearSystem &system, const unsigned int component) const;

    /** Fix one @p extra unknown. */
    void
    fix_extra(LinearSystem &system, const unsigned int extra) const;

    /**
     * Fix all unknowns of uncut cells in a scalar space. Return those that this
     * rank owns, each once and in the order of the cells. Collective.
     */
    std::vector<Node>
    fix_uncut_cells(LinearSystem &system) const;

    /**
     * Add up the cells' integrals against the shape functions, which @p loads
     * holds, to right-hand sides. Each takes n_components() components of
     * @p loads, which are tested with the level's degree, and one column of
     * @p extra_loads if there are any. Those of all ranks add up.
     */
    Columns
    to_columns(const CellField &loads,
               const Columns   &extra_loads = Columns()) const;

    /** Add the @p loads of one @p component of a @p cell to one @p vector. */
    void
    add_loads(const unsigned int cell,
              const unsigned int component,
              const double      *loads,
              double            *vector) const;

    /** The field whose components are those of each of the @p vectors in turn.
     */
    CellField
    to_field(const Columns &vectors) const;

    /** The extra unknowns of solved @p vectors, the same on all ranks. */
    Columns
    extra_values(const Columns &vectors) const;

    /**
     * Damp the jumps of derivatives across the faces between uncut cells:
     * @f[
     *   u \leftarrow u - D^{-1} J u.
     * @f]
     * $D$ is the lumped Gauss-Lobatto mass matrix. $J$ sums, over those faces
     * and the $k+1$ lines of nodes that cross each, the line's transverse
     * weight times the @p strength $s$ of the face's finer cell times $G (G^T
     * D_1^{-1} G)^{-1} G^T$. Here $G^T$ gives the jumps of the derivatives 1 to
     * $k$ from the line's values in both cells, and $D_1$ is their lumped mass.
     *
     * Polynomials pass unchanged. Since $0 \le J \le 4D$, the filter is a
     * contraction for any $s$ from 0 to 1/2. It keeps the lumped
     * moments against polynomials, and so the integral about an axis too.
     *
     * The space must be scalar. Each of the @p vectors holds all local
     * unknowns, before and after. Collective.
     */
    void
    filter_uncut_faces(const std::function<double(unsigned int)> &strength,
                       Columns &vectors) const;

  private:
    /** The unknowns of an owned or halo @p cell, from a @p component on. */
    const unsigned int *
    cell_dofs(const unsigned int cell, const unsigned int component = 0) const
    {
      return dofs_of_cells.data() + std::size_t(cell) * offsets.back() +
             offsets[component];
    }

    /** The place of an owned @p cell, for LinearSystem::add(). */
    std::array<int, 2>
    place_of(const unsigned int cell) const
    {
      return NonMatching::Grid::position(level->get_cells()[cell]);
    }

    /** Whether a @p face and the faces of its cells have no hanging node. */
    bool
    is_regular(const Face &face) const
    {
      return !face.is_hanging && hanging[face.cell].faces == 0 &&
             hanging[face.neighbor].faces == 0;
    }

    /** Whether the unknown of a @p cell in this @p row lies on a coarser cell.
     */
    bool
    is_substituted(const unsigned int cell, const unsigned int row) const;

    /** A @p matrix with these @p rows, for the unknowns that stand in for
     * hanging nodes. */
    LocalMatrix
    substitute(const dealii::FullMatrix<double> &matrix,
               const Rows                       &rows) const;

    /** Add the @p matrix of a @p face that is not regular. */
    void
    add_on_irregular_face(const dealii::FullMatrix<double> &matrix,
                          const Face                       &face,
                          const unsigned int                component,
                          LinearSystem                     &system) const;

    /**
     * Set the @p dofs of a @p part: each is its copy number times the number of
     * the mesh's local unknowns, plus the mesh's index.
     */
    void
    get_mesh_dofs(const internal::MeshDoFs &mesh_dofs,
                  const NonMatching::Part  &part,
                  const Side                side,
                  unsigned int             *dofs) const;

    /** Find the mesh's unknowns of the owned cells, and their hanging faces. */
    void
    collect_dofs(const internal::MeshDoFs &mesh_dofs);

    /** Replace the mesh's indices by global ones without gaps, and return each
     * rank's number of them. */
    std::vector<unsigned int>
    renumber(const DoFLayout &mesh_layout);

    /** A key for the place, the component and the copy of an unknown on a
     * periodic side, and which image of that place it has. */
    struct SeamNode;

    /** The unknowns, of which there are @p n_local in each copy, on periodic
     * sides of the owned cells. */
    std::vector<SeamNode>
    find_seam_nodes(const unsigned int n_local) const;

    /** List the faces, and append the global unknowns of their halo cells. */
    void
    find_faces();

    /** Make the layout for these @p counts by rank, and all indices local. */
    void
    make_layout(const std::vector<unsigned int> &counts);

    const BackgroundMesh            &mesh;
    std::shared_ptr<const TimeLevel> level;
    std::vector<unsigned int>        degrees;
    std::vector<unsigned int>        offsets;
    DoFLayout                        layout;
    std::vector<unsigned int>        dofs_of_cells;
    std::vector<Hanging>             hanging;
    std::vector<unsigned int>        extra_dofs;
    std::vector<Face>                penalized_faces;
    std::vector<Face>                faces_of_uncut_cells;

    /** For each component of lower degree, its shape functions at the level's
     * nodes. */
    std::vector<dealii::FullMatrix<double>> embeddings;
  };
} // namespace marscut

#endif
