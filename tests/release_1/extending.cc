#include <marscut/equations/convection_diffusion.h>
#include <marscut/equations/term.h>
#include <marscut/geometry/shapes.h>
#include <marscut/run/application.h>

using namespace marscut;

struct Decay : Term // adds 3 u to the left-hand side
{
  void assemble(const Cell &cell, dealii::FullMatrix<double> &matrix,
                dealii::Vector<double> &) const override
  {
    const dealii::FEValues<2> &fe = cell.fe_values;
    for (const unsigned int q : fe.quadrature_point_indices())
      for (const unsigned int i : fe.dof_indices())
        for (const unsigned int j : fe.dof_indices())
          matrix(i, j) += 3 * fe.shape_value(i, q) * fe.shape_value(j, q) * fe.JxW(q);
  }
};

struct Mass : Postprocessor
{
  void declare_parameters(dealii::ParameterHandler &handler) override
  {
    handler.add_parameter("Mass per area", density);
  }

  void execute(const CellField &solution, Statistics &statistics) override
  {
    statistics.emplace_back("Mass", density * solution.get_level().get_boundary().area());
  }

  double density = 1;
};

int main(int argc, char **argv)
{
  ConvectionDiffusion simulation;
  simulation.set_initial_boundary([](const double spacing) {
    return Boundary({Shapes::polygon({{0.2, 0.2}, {0.7, 0.3}, {0.3, 0.8}}, {spacing})});
  });
  simulation.set_initial_value(
    std::make_shared<dealii::Functions::ConstantFunction<2>>(0.1, 2));
  simulation.add_term(std::make_shared<Decay>());
  simulation.add_postprocessor(std::make_shared<Mass>());
  return run_application(simulation, argc, argv);
}
