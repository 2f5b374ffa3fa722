#ifndef marscut_physics_assembler_h
#define marscut_physics_assembler_h

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/vector.h>
#include <deal.II/non_matching/fe_immersed_values.h>

#include <marscut/physics/registry.h>
#include <marscut/physics/solvers.h>

namespace marscut
{
  /** All fields at the quadrature points of one cell, as a Step has them. */
  class PointValues
  {
  public:
    /** Component @p c of a @p field at point @p q. */
    double
    value(const Field       &field,
          const unsigned int q,
          const unsigned int c = 0) const
    {
      return values[(field.first_component + c) * n_points + q];
    }

    /** Its gradient. */
    dealii::Tensor<1, 2>
    gradient(const Field       &field,
             const unsigned int q,
             const unsigned int c = 0) const
    {
      const std::size_t i = 2 * n_points * (field.first_component + c) + q;
      return Point(gradients[i], gradients[i + n_points]);
    }

    /**
     * The known part $\sum_{i \ge 1} a_i \hat u^{n-i} / \tau$ of its time
     * derivative, if it is carried. The rest is Step::rate times $u$.
     */
    double
    known_derivative(const Field       &field,
                     const unsigned int q,
                     const unsigned int c = 0) const
    {
      return derivatives[(field.first_in_history + c) * n_points + q];
    }

    /** Evaluate these @p fields and @p known derivatives with a @p rule. */
    template <typename Rule>
    void
    reinit(const CellField   &fields,
           const CellField   &known,
           const unsigned int cell,
           const Rule        &rule)
    {
      n_points = rule.size();
      fields.evaluate(cell, rule, values, gradients);
      known.evaluate(cell, rule, derivatives);
    }

  private:
    std::size_t         n_points = 0;
    std::vector<double> values, gradients, derivatives;
  };



  /**
   * Collects the weak form of one FieldGroup in one Step from all physics, and
   * solves it. The element is the dealii::FESystem of the group's fields, or
   * dealii::FE_Q for a single component. About an axis, `JxW` has the factor
   * $2\pi x$. All functions that add or solve are collective.
   *
   * A Physics that has a faster way to its own form, or must iterate, derives
   * from this class; see Physics::make_assembler().
   */
  class Assembler
  {
  public:
    /** The part of one cell that lies in the domain. */
    struct Cell
    {
      /** Values, gradients, points and `JxW` on that part. */
      const dealii::FEValues<2> &fe_values;

      /** The fields at those points. */
      const PointValues &fields;

      /** The side of the boundary, where the solution lives on both. */
      Side side;

      /** The component whose turn it is, if each has a system of its own. */
      unsigned int component;
    };

    /** The part of the boundary and of the wet walls that lies in one cell. */
    struct Surface
    {
      /** Values, gradients, points, outward normals and `JxW` on that part. */
      const dealii::NonMatching::FEImmersedSurfaceValues<2> &fe_values;

      /** The fields at those points. */
      const PointValues &fields;

      /** The side that the normals point out of. Two sides each have a turn. */
      Side side;

      /** See Cell::component. */
      unsigned int component;

      /** The curvature at each point, positive on a disk. */
      const std::vector<double> &curvatures;

      /** The boundary id of each point. */
      const std::vector<BoundaryId> &boundary_ids;
    };

    /**
     * Adds $a(\varphi_j, \varphi_i)$ to `matrix(i, j)` and $l(\varphi_i)$ to
     * `rhs(i)`. It is called from several threads at once.
     */
    template <typename Part>
    using Worker = std::function<void(const Part &,
                                      dealii::FullMatrix<double> &matrix,
                                      dealii::Vector<double>     &rhs)>;

    /**
     * An empty system. All arguments must outlive it. If it is @p by_component,
     * each component is assembled in turn with FE_Q.
     */
    Assembler(const Registry   &registry,
              const Step       &step,
              const FieldGroup &group,
              const bool        by_component = false);

    /** Destructor. */
    virtual ~Assembler() = default;

    /** Whether a @p field is among the unknowns. */
    bool
    solves(const Field &field) const;

    /** Selects component @p c of such a @p field from the element. */
    dealii::FEValuesExtractors::Scalar
    scalar(const Field &field, const unsigned int c = 0) const;

    /** Selects such a @p field of two components. */
    dealii::FEValuesExtractors::Vector
    vector(const Field &field) const;

    /** Add integrals over the domain. */
    virtual void
    add_cell_terms(const Worker<Cell> &worker);

    /** Add integrals over the boundary. */
    virtual void
    add_surface_terms(const Worker<Surface> &worker);

    /**
     * Add $s (f, v)$ to the right, with the source $f$ of a @p field, the shape
     * functions $v$ of the field @p test, and the @p scale $s$.
     */
    void
    add_source(const Field &field, const Field &test, const double scale = 1);

    /**
     * Complete a term $\nu (\nabla u, \nabla v)$ of a @p field by its boundary
     * conditions, as Diffusion does. Where it lives on both sides, a Neumann
     * condition joins them, and gives the jump of $\partial_n u$. The field
     * must have the full degree.
     */
    void
    add_conditions(const Field &field, const double nu);

    /**
     * Stabilise the cut cells for the terms $\nu (\nabla u, \nabla v) + m (u,
     * v)$ of a @p field, by the GhostPenalty $\gamma (\nu j_K + m j_M)$.
     */
    void
    add_ghost_penalty(const Field &field, const double nu, const double m = 0);

    /** Factorise and solve. The result has the group's components, and its
     * fields on the surface. */
    virtual FieldValues
    solve(Solvers &solvers);

  protected:
    /** The place of such a @p field among the group's components. */
    unsigned int
    place_of(const Field &field) const;

    /** The space of the unknowns, which is made on first use, with @p n_extra
     * extra ones. */
    const std::shared_ptr<const ActiveSpace> &
    get_space(const unsigned int n_extra = 0);

    /** Whether a matrix or a penalty was added on any rank. */
    bool
    has_matrix() const;

    /** The added matrix of one @p component's turn on a @p cell, or null. */
    LocalMatrix
    get_matrix(const unsigned int cell, const unsigned int component = 0) const;

    /** The fields that the group's formulas use, on first call. */
    const FormulaState &
    get_state();

    /** The problem. */
    const Problem &problem;

    /** Its physics. */
    const Registry &registry;

    /** The step. */
    const Step &step;

    /** The group. */
    const FieldGroup &group;

    /** The degree of each component of the element. */
    std::vector<unsigned int> degrees;

    /** The number of turns: one, or that of the components. */
    unsigned int n_turns = 1;

    /** The right-hand side that was added; see Loads. */
    CellField added_loads;

    /** Each adds terms that couple cells: a ghost penalty, or joints. */
    std::vector<std::function<void(LinearSystem &)>> couplings;

    /** What get_space() has made, or null. */
    std::shared_ptr<const ActiveSpace> space;

  private:
    template <typename Part>
    void
    add_terms(const Worker<Part> &worker);

    /** Add a @p matrix, in the space's order, to that of a @p turn on a @p
     * cell.
     */
    void
    add_matrix(const unsigned int         turn,
               const unsigned int         cell,
               dealii::FullMatrix<double> matrix);

    const bool                  is_by_component;
    std::optional<FormulaState> formula_state;

    /** By turn and cell; null where zero. */
    std::vector<std::vector<LocalMatrix>> matrices;

    bool has_cell_matrix = false;
  };
} // namespace marscut

#endif
