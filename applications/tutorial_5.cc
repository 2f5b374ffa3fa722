/*
 * Tutorial 5: a viscoelastic fluid.
 *
 * A polymer adds the stress S to that of its solvent, which is the Fluid. In
 * Oldroyd's model B, with the velocity gradient L = du_i/dx_j,
 *
 *   S + lambda (DS/Dt - L S - S L^T) = eta (L + L^T).
 *
 * Run it as
 *
 *   marscut-tutorial-5 prm/tutorial_5.prm
 *
 * Tutorial 4 replaced a program's equation. Here we add to one: a field that
 * the fluid carries, and terms in the fluid's own equation. Free surfaces,
 * inflow, refinement and forces then work as they do without the polymer.
 */

#include <marscut/equations/free_surface.h>
#include <marscut/physics/transport.h>
#include <marscut/run/application.h>

using namespace marscut;
using Tensor2 = dealii::Tensor<2, 2>;

// @sect3{The field and the parameters}
//
// A Transport has the terms DS/Dt - div(nu grad S) with their ghost penalty,
// for any number of components. Ours are xx, xy and yy, and nu is zero. The
// characteristics need no upwinding, and take the stress that flows in from the
// entries "stress condition" and "stress value" of a wall.
class OldroydB : public Transport
{
public:
  OldroydB()
    : Transport({"stress", Field::Role::carried, 3})
  {}

private:
  const Field *velocity = nullptr;
  double       eta = 0, lambda = 0, solvent = 0;

  void
  declare_parameters(Parameters &prm) override
  {
    prm.declare_real("Polymer/Viscosity", "1", "eta", Bounds::non_negative());
    prm.declare_real("Polymer/Relaxation time",
                     "1",
                     "lambda",
                     Bounds::positive());
  }

  void
  setup(Parameters &prm, Registry &registry) override
  {
    eta      = prm.get_real("Polymer/Viscosity");
    lambda   = prm.get_real("Polymer/Relaxation time");
    solvent  = prm.get_real("Fluid/Viscosity");
    velocity = &registry.add_terms_to("velocity");

    const Coefficient::Law none{0};
    set_coefficients(prm, registry, {3, Coefficient(none, none, true)});
    if (get_problem().sides.size() > 1 ||
        get_problem().settings.mesh.coordinates != Coordinates::planar)
      prm.add_mistake("Polymer", "it is for one fluid in the plane.");
  }

  // @sect3{The step}
  //
  // The stress is solved before the fluid, so it sees the extrapolated
  // velocity. We take its relaxation at the extrapolation too. That keeps the
  // order, and all three components share one matrix. The price is a limit on
  // the step.
  void
  limit_step(const Solution &, StabilityLimits &limits) const override
  {
    limits.restrict_to(0.4 * lambda * solvent / (solvent + eta),
                       "the limit of the polymer's relaxation");
  }

  Tensor2
  stress(const PointValues &fields, const unsigned int q) const
  {
    const double xy = fields.value(u, q, 1);
    return Tensor2({{fields.value(u, q, 0), xy}, {xy, fields.value(u, q, 2)}});
  }

  // @sect3{The weak forms}
  //
  // We are called for both systems. In our own, each component has a turn.
  void
  assemble(const Step &, Assembler &assembler) const override
  {
    if (assembler.solves(*velocity))
      return assemble_momentum(assembler);
    assembler.add_cell_terms([&](const auto &cell, auto &, auto &rhs) {
      const dealii::FEValues<2> &fe = cell.fe_values;
      for (const unsigned int q : fe.quadrature_point_indices())
        {
          const Tensor2 S = stress(cell.fields, q);
          Tensor2       L;
          for (const unsigned int c : {0, 1})
            L[c] = cell.fields.gradient(*velocity, q, c);
          const Tensor2 half = L * S + (eta * L - S / 2) / lambda;
          const Tensor2 rate = half + transpose(half);
          const double own = rate[cell.component / 2][(cell.component + 1) / 2];
          for (const unsigned int i : fe.dof_indices())
            rhs(i) += own * fe.shape_value(i, q) * fe.JxW(q);
        }
    });
  }

  // The force div S becomes -(S, grad v) + <S n, v>. On a free surface the
  // second term is part of the condition, and drops out. Elsewhere it stays,
  // and the library counts it in the force on that boundary.
  void
  assemble_momentum(Assembler &assembler) const
  {
    const auto v = assembler.vector(*velocity);
    assembler.add_cell_terms([&](const auto &cell, auto &, auto &rhs) {
      const dealii::FEValues<2> &fe = cell.fe_values;
      for (const unsigned int q : fe.quadrature_point_indices())
        {
          const Tensor2 S = stress(cell.fields, q) * fe.JxW(q);
          for (const unsigned int i : fe.dof_indices())
            rhs(i) -= scalar_product(S, fe[v].gradient(i, q));
        }
    });
    assembler.add_surface_terms([&](const auto &part, auto &, auto &rhs) {
      const auto &fe = part.fe_values;
      for (const unsigned int q : fe.quadrature_point_indices())
        if (get_problem().conditions.at(part.boundary_ids[q]).type !=
            ConditionKind::neumann)
          {
            const auto force =
              stress(part.fields, q) * fe.normal_vector(q) * fe.JxW(q);
            for (const unsigned int i : fe.dof_indices())
              rhs(i) += force * fe[v].value(i, q);
          }
    });
  }
};

// @sect3{The main function}
int
main(int argc, char **argv)
{
  FreeSurface simulation({"marscut-tutorial-5", "An Oldroyd-B fluid."});
  simulation.add_physics(std::make_shared<OldroydB>());
  return run_application(simulation, argc, argv);
}
