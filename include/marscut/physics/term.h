#ifndef marscut_physics_term_h
#define marscut_physics_term_h

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/non_matching/fe_immersed_values.h>

#include <marscut/geometry/boundary.h>

namespace marscut
{
  /**
   * A user's own integral over the domain. It adds $a(u, v)$ to the left of an
   * equation's weak form, and $l(v)$ to the right. For ConvectionDiffusion that
   * gives $(Du/Dt, v) + \nu(\nabla u, \nabla v) + a(u, v) = (f, v) + l(v)$.
   *
   * The part $a$ is implicit. Anything nonlinear goes into $a$ or $l$ through
   * the extrapolated solution, which keeps the full order.
   *
   * In ConvectionDiffusion the element is FE_Q, and the term is assembled for
   * each component in turn. In FreeSurface it is the FESystem of the two
   * velocities and the pressure, and the term is assembled once. About an axis,
   * `JxW` includes the factor $2\pi x$.
   */
  class Term
  {
  public:
    /** Entry (c, q) is the gradient of component c at point q. */
    using Gradients = dealii::Table<2, dealii::Tensor<1, 2>>;

    /** An empty table. */
    static inline const Gradients no_gradients{};

    /** The part of one cell that lies in the domain. */
    struct Cell
    {
      /** Values, gradients, points and `JxW` on that part. */
      const dealii::FEValues<2> &fe_values;

      /** The time at the end of the step. */
      double time;

      /** The component whose equation is assembled; zero in FreeSurface. */
      unsigned int component;

      /**
       * Entry (c, q): component c at point q, extrapolated from earlier steps.
       * The pressure is not among them.
       */
      const dealii::Table<2, double> &extrapolated_solution;

      /** Its gradients. */
      const Gradients &extrapolated_gradients = no_gradients;

      /** The side of the boundary, where there are two fluids. */
      Side side = Side::inside;
    };

    /** Destructor. */
    virtual ~Term() = default;

    /**
     * Add $a(\varphi_j, \varphi_i)$ to `matrix(i, j)` and $l(\varphi_i)$ to
     * `rhs(i)`. It is called from several threads at once.
     */
    virtual void
    assemble(const Cell                 &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double>     &rhs) const = 0;
  };



  /**
   * As Term, for an integral over the boundary and the wet walls. Where the
   * condition is a flux or a traction, the term adds to that.
   */
  class BoundaryTerm
  {
  public:
    /** The part of the boundary that lies in one cell. */
    struct Cell
    {
      /** Values, gradients, points, outward normals and `JxW` on that part. */
      const dealii::NonMatching::FEImmersedSurfaceValues<2> &fe_values;

      /** The time at the end of the step. */
      double time;

      /** The component whose equation is assembled; zero in FreeSurface. */
      unsigned int component;

      /** See Term::Cell::extrapolated_solution. */
      const dealii::Table<2, double> &extrapolated_solution;

      /** Its gradients. */
      const Term::Gradients &extrapolated_gradients;

      /** The curvature at each point, positive on a disk. */
      const std::vector<double> &curvatures;

      /** The boundary id of each point. */
      const std::vector<BoundaryId> &boundary_ids;

      /** The side that the normals point out of. Two fluids each have a turn.
       */
      Side side;
    };

    /** Destructor. */
    virtual ~BoundaryTerm() = default;

    /** See Term::assemble(). */
    virtual void
    assemble(const Cell                 &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double>     &rhs) const = 0;
  };
} // namespace marscut

#endif
