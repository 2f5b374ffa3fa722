/*
 * Tutorial 4: your own physics.
 *
 * A binary mixture separates in a drop that a given flow stretches. In the
 * model of Cahn and Hilliard, the composition c runs from -1 in one phase to 1
 * in the other, and diffuses down the gradient of its chemical potential mu:
 *
 *   Dc/Dt - M Laplace(mu)               = f,
 *   mu - (c^3 - c) + eps^2 Laplace(c)   = g.
 *
 * The sources f and g are zero unless we verify the code. Run it as
 *
 *   marscut-tutorial-4 prm/tutorial_4.prm
 *
 * Tutorial 2 wrote its own time loop. Here we only name the fields and write
 * their weak form, as the cell loop of any deal.II program does. The library
 * does the rest for both fields: entries for their data, the history, adaptive
 * steps, ranks, checkpoints, errors, pictures and the report.
 */

#include <marscut/equations/convection_diffusion.h>
#include <marscut/run/application.h>

using namespace marscut;

// @sect3{The fields and the parameters}
//
// Only c has a time derivative, so only c is carried from step to step. The
// fields of one Physics are the unknowns of one system. The first takes its
// data from the subsections "Initial value", "Source" and "Exact solution", and
// the second from a subsection with its name.
class CahnHilliard : public Physics
{
  const Field &c        = add_field({"c"});
  const Field &mu       = add_field({"mu", Field::Role::instantaneous});
  double       mobility = 0, eps2 = 0;

  void
  declare_parameters(Parameters &prm) override
  {
    prm.declare_real("Mixture/Mobility", "1", "M", Bounds::positive());
    prm.declare_real("Mixture/Width", "0.02", "eps", Bounds::positive());
  }

  void
  setup(Parameters &prm, Registry & /*registry*/) override
  {
    mobility = prm.get_real("Mixture/Mobility");
    eps2     = std::pow(prm.get_real("Mixture/Width"), 2);
  }

  // @sect3{Manufactured solutions}
  //
  // Any two formulas solve the equations, if their residuals are the sources.
  // Expressions are differentiated symbolically.
  std::vector<Expression>
  derive_source(Parameters &prm, const Field &field) const override
  {
    const Problem   &p = get_problem();
    const Expression u = p.exact_expressions(prm, c)[0];
    const Expression w = p.exact_expressions(prm, mu)[0];
    if (&field == &c)
      return {p.material_derivative(u) - p.diffusion_term(mobility, w)};
    return {w - u * u * u + u + p.diffusion_term(eps2, u)};
  }

  // @sect3{The weak form}
  //
  // Along a characteristic, Dc/Dt is c/theta plus a part that the history
  // gives. Until it is solved, c reads as its extrapolation z, about which we
  // linearise: c^3 = 3 z^2 c - 2 z^3. That keeps the order. We test the second
  // equation with the shape functions v of c, and the first, times -theta, with
  // those w of mu. The matrix is then symmetric, which the solver rewards:
  //
  //   eps^2 (grad c, grad v) + ((3 z^2 - 1) c - mu, v) = (2 z^3 - g, v),
  //   -(c, w) - theta M (grad mu, grad w)              = theta (known - f, w).
  void
  assemble(const Step &step, Assembler &assembler) const override
  {
    const double theta = 1 / step.rate;
    assembler.add_cell_terms([&](const auto &cell, auto &matrix, auto &rhs) {
      const auto &v = cell.fe_values[assembler.scalar(c)];
      const auto &w = cell.fe_values[assembler.scalar(mu)];
      for (const unsigned int q : cell.fe_values.quadrature_point_indices())
        {
          const double z = cell.fields.value(c, q), dx = cell.fe_values.JxW(q);
          const double known = cell.fields.known_derivative(c, q);

          for (const unsigned int i : cell.fe_values.dof_indices())
            {
              const double v_i = v.value(i, q) * dx, w_i = w.value(i, q) * dx;
              const auto   grad_v = eps2 * dx * v.gradient(i, q);
              const auto   grad_w = theta * mobility * dx * w.gradient(i, q);
              rhs(i) += 2 * z * z * z * v_i + theta * known * w_i;
              for (const unsigned int j : cell.fe_values.dof_indices())
                matrix(i, j) += grad_v * v.gradient(j, q) -
                                grad_w * w.gradient(j, q) +
                                ((3 * z * z - 1) * v_i - w_i) * v.value(j, q) -
                                v_i * w.value(j, q);
            }
        }
    });

    // One call each adds a source, the boundary conditions of a gradient term,
    // and the ghost penalty that keeps it stable in small cut cells.
    assembler.add_source(mu, c, -1);
    assembler.add_source(c, mu, -theta);
    assembler.add_conditions(c, eps2);
    assembler.add_conditions(mu, -theta * mobility);
    assembler.add_ghost_penalty(c, eps2);
    assembler.add_ghost_penalty(mu, -theta * mobility);
  }
};

// @sect3{The main function}
//
// ConvectionDiffusion moves the domain with a given flow, and here solves our
// physics in place of its own. To have the mixture in a fluid instead, hand it
// to FreeSurface::add_physics().
int
main(int argc, char **argv)
{
  ConvectionDiffusion simulation({"marscut-tutorial-4", "A mixture separates."},
                                 std::make_shared<CahnHilliard>());
  return run_application(simulation, argc, argv);
}
