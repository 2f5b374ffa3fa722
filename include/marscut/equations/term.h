#ifndef marscut_equations_term_h
#define marscut_equations_term_h

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace marscut
{
  /**
   * A user's own term in ConvectionDiffusion, whose weak form becomes
   * $(Du/Dt, v) + \nu(\nabla u, \nabla v) + a(u, v) = (f, v) + l(v)$. The part
   * $a$ is implicit; anything nonlinear, or that couples components, goes into
   * $a$ or $l$ through the extrapolated solution, which keeps the full order.
   */
  class Term
  {
  public:
    /** The part of one cell that lies in the domain. */
    struct Cell
    {
      /** FE_Q's values, gradients, points and `JxW` on that part. */
      const dealii::FEValues<2> &fe_values;

      /** The time at the end of the step. */
      double time;

      /** The component whose equation is assembled. */
      unsigned int component;

      /** Entry (c, q): component c at point q, extrapolated from earlier steps.
       */
      const dealii::Table<2, double> &extrapolated_solution;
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
} // namespace marscut

#endif
