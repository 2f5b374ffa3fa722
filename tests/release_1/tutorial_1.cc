// Tutorial 1: Poisson's equation on a disk that a spline cuts out of a mesh.
//
// deal.II's step-85 describes this disk by a level set. Here a spline does, and
// the assembly loop keeps its shape. doc/tutorial_1.md has the weak form and
// the results.

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

// The shapes, the stand-ins for deal.II's NonMatching classes, and a ghost
// penalty that reaches the fourth derivative.
#include <marscut/geometry/shapes.h>
#include <marscut/non_matching/fe_values.h>
#include <marscut/space/ghost_penalty.h>

#include <cstdio>
#include <iostream>
#include <utility>

namespace Tutorial1
{
  using namespace dealii;

  // This alias takes the place of dealii::NonMatching in all that follows.
  namespace Cut = marscut::NonMatching;
  using Cut::LocationToLevelSet;

  // @sect3{The problems}
  //
  // We solve $-\Delta u = f$ in the unit disk, with $u = 1$ on its edge. The
  // first solution is that of step-85. Elements of degree two contain it, so a
  // second one, which is no polynomial, is needed to see the higher orders.
  // Both depend only on $q = x^2 + y^2$, and they share one matrix.
  struct Problem
  {
    double (*solution)(double q);
    double (*source)(double q);
  };

  constexpr double boundary_value = 1;
  constexpr double a              = numbers::PI / 2;

  const std::array<Problem, 2> problems{
    {{[](const double q) { return 2 - q; }, [](double) { return 4.; }},
     {[](const double q) { return 1 + std::cos(a * q); },
      [](const double q) {
        return 4 * a * (std::sin(a * q) + a * q * std::cos(a * q));
      }}}};

  using Errors = std::array<double, 2>;



  // @sect3{The solver}
  //
  // Where step-85 keeps a level set with its own element, DoFHandler and
  // vector, this class has one member: the boundary.
  class PoissonSolver
  {
  public:
    PoissonSolver(const unsigned int degree, const unsigned int n_refinements);

    Errors
    run();

    const double h;

  private:
    using Cell = DoFHandler<2>::active_cell_iterator;

    bool
    is_active(const Triangulation<2>::cell_iterator &cell) const;

    std::vector<types::global_dof_index>
    penalized_dofs(const Cell &cell, const unsigned int face) const;

    void
    setup_system();

    void
    assemble_cells();

    void
    assemble_ghost_penalty();

    Errors
    compute_errors() const;

    static constexpr double half_width = 1.21;
    static constexpr double gamma      = 0.1;

    const unsigned int     degree;
    Triangulation<2>       triangulation;
    marscut::Boundary      boundary;
    Cut::MeshClassifier<2> classifier;
    hp::FECollection<2>    elements;
    DoFHandler<2>          dof_handler;

    SparsityPattern      sparsity;
    SparseMatrix<double> matrix;

    // The right-hand sides, and after the solve the solutions.
    std::array<Vector<double>, 2> vectors;
  };



  // The spline is accurate to fourth order in the distance between its markers.
  // At an eighth of a cell, its error stays below that of degree four on these
  // meshes. The boundary does not move, so the classifier needs no strip of
  // spare cells around it.
  PoissonSolver::PoissonSolver(const unsigned int degree,
                               const unsigned int n_refinements)
    : h(2 * half_width / (1U << n_refinements))
    , degree(degree)
    , boundary({marscut::Shapes::circle({0, 0}, 1, {h / 8})})
    , classifier(triangulation, boundary, {/* strip_width = */ 0})
    , elements(FE_Q<2>(degree), FE_Nothing<2>())
    , dof_handler(triangulation)
  {
    GridGenerator::hyper_cube(triangulation, -half_width, half_width);
    triangulation.refine_global(n_refinements);
    classifier.reclassify();
  }



  bool
  PoissonSolver::is_active(const Triangulation<2>::cell_iterator &cell) const
  {
    return classifier.location_to_level_set(cell) !=
           LocationToLevelSet::outside;
  }



  // A cut cell may hold a mere sliver of the disk, which says almost nothing
  // about its unknowns. The ghost penalty ties them to the neighbours across
  // each face between two active cells of which one is cut. This function
  // returns the unknowns on both sides of such a face, and none for any other.
  std::vector<types::global_dof_index>
  PoissonSolver::penalized_dofs(const Cell &cell, const unsigned int face) const
  {
    if (cell->at_boundary(face))
      return {};
    const Cell neighbor = cell->neighbor(face);
    if (!is_active(cell) || !is_active(neighbor) ||
        (classifier.location_to_level_set(cell) == LocationToLevelSet::inside &&
         classifier.location_to_level_set(neighbor) ==
           LocationToLevelSet::inside))
      return {};

    std::vector<types::global_dof_index> dofs(elements[0].n_dofs_per_cell());
    std::vector<types::global_dof_index> others(dofs.size());
    cell->get_dof_indices(dofs);
    neighbor->get_dof_indices(others);
    dofs.insert(dofs.end(), others.begin(), others.end());
    return dofs;
  }



  // Cells that miss the disk get FE_Nothing, and so no unknowns. Visiting only
  // the right and top faces, numbers 1 and 3, meets each inner face once.
  void
  PoissonSolver::setup_system()
  {
    for (const Cell &cell : dof_handler.active_cell_iterators())
      cell->set_active_fe_index(is_active(cell) ? 0 : 1);
    dof_handler.distribute_dofs(elements);

    DynamicSparsityPattern pattern(dof_handler.n_dofs());
    const auto couple = [&](std::vector<types::global_dof_index> dofs) {
      std::sort(dofs.begin(), dofs.end());
      dofs.erase(std::unique(dofs.begin(), dofs.end()), dofs.end());
      for (const auto row : dofs)
        pattern.add_entries(row, dofs.begin(), dofs.end(), true);
    };
    for (const Cell &cell : dof_handler.active_cell_iterators())
      {
        std::vector<types::global_dof_index> dofs(
          cell->get_fe().n_dofs_per_cell());
        cell->get_dof_indices(dofs);
        couple(dofs);
        for (const unsigned int face : {1, 3})
          couple(penalized_dofs(cell, face));
      }

    sparsity.copy_from(pattern);
    matrix.reinit(sparsity);
    for (Vector<double> &vector : vectors)
      vector.reinit(dof_handler.n_dofs());
  }



  // After reinit(), Cut::FEValues offers deal.II's own FEValues for the part of
  // the cell in the disk, and FEImmersedSurfaceValues for the part of the
  // circle in the cell. Either is absent if that part is empty.
  void
  PoissonSolver::assemble_cells()
  {
    Cut::RegionUpdateFlags flags;
    flags.inside = update_values | update_gradients | update_JxW_values |
                   update_quadrature_points;
    flags.surface = flags.inside | update_normal_vectors;
    Cut::FEValues<2> cut_values(elements,
                                QGauss<1>(degree + 2),
                                flags,
                                classifier);

    // No node lies on the circle, so Nitsche's method imposes the boundary
    // value. The weaker the ghost penalty, the stronger its own must be.
    const double nitsche = (4 / gamma + 5 * degree * degree) / h;

    const unsigned int                   n = elements[0].n_dofs_per_cell();
    FullMatrix<double>                   cell_matrix(n, n);
    std::vector<types::global_dof_index> dofs(n);
    for (const Cell &cell : dof_handler.active_cell_iterators())
      {
        if (!is_active(cell))
          continue;
        cut_values.reinit(cell);
        cell->get_dof_indices(dofs);
        cell_matrix = 0;

        if (const auto &inside = cut_values.get_inside_fe_values())
          for (const unsigned int q : inside->quadrature_point_indices())
            {
              const double dx = inside->JxW(q);
              for (unsigned int i = 0; i < n; ++i)
                for (unsigned int j = 0; j < n; ++j)
                  cell_matrix(i, j) +=
                    inside->shape_grad(i, q) * inside->shape_grad(j, q) * dx;

              for (unsigned int p = 0; p < problems.size(); ++p)
                {
                  const double f =
                    problems[p].source(inside->quadrature_point(q).square());
                  for (unsigned int i = 0; i < n; ++i)
                    vectors[p](dofs[i]) += f * inside->shape_value(i, q) * dx;
                }
            }

        if (const auto &surface = cut_values.get_surface_fe_values())
          for (const unsigned int q : surface->quadrature_point_indices())
            for (unsigned int i = 0; i < n; ++i)
              {
                const Tensor<1, 2> &normal = surface->normal_vector(q);
                const double v = surface->shape_value(i, q) * surface->JxW(q);
                const double dv_dn =
                  surface->shape_grad(i, q) * normal * surface->JxW(q);
                for (unsigned int j = 0; j < n; ++j)
                  cell_matrix(i, j) +=
                    (nitsche * v - dv_dn) * surface->shape_value(j, q) -
                    v * (surface->shape_grad(j, q) * normal);
                for (Vector<double> &vector : vectors)
                  vector(dofs[i]) += (nitsche * v - dv_dn) * boundary_value;
              }

        matrix.add(dofs, cell_matrix);
      }
  }



  // The penalty acts on the jumps of all normal derivatives up to the degree.
  void
  PoissonSolver::assemble_ghost_penalty()
  {
    const marscut::GhostPenalty penalty(
      elements[0], marscut::GhostPenalty::Weighting::stiffness, gamma);
    for (const Cell &cell : dof_handler.active_cell_iterators())
      for (const unsigned int face : {1, 3})
        if (const auto dofs = penalized_dofs(cell, face); !dofs.empty())
          matrix.add(dofs, penalty.face_matrix(cell, face));
  }



  // The solution means nothing beyond the circle, so the $L^2$ errors use the
  // inside rules too.
  Errors
  PoissonSolver::compute_errors() const
  {
    Cut::RegionUpdateFlags flags;
    flags.inside = update_values | update_JxW_values | update_quadrature_points;
    Cut::FEValues<2> cut_values(elements,
                                QGauss<1>(degree + 2),
                                flags,
                                classifier);

    Errors squares{};
    for (const Cell &cell : dof_handler.active_cell_iterators())
      {
        cut_values.reinit(cell);
        if (const auto &inside = cut_values.get_inside_fe_values())
          for (unsigned int p = 0; p < problems.size(); ++p)
            {
              std::vector<double> values(inside->n_quadrature_points);
              inside->get_function_values(vectors[p], values);
              for (const unsigned int q : inside->quadrature_point_indices())
                {
                  const double error =
                    values[q] -
                    problems[p].solution(inside->quadrature_point(q).square());
                  squares[p] += error * error * inside->JxW(q);
                }
            }
      }
    return {{std::sqrt(squares[0]), std::sqrt(squares[1])}};
  }



  // Conjugate gradients converge poorly for cut elements of high degree, so the
  // solver is a direct one.
  Errors
  PoissonSolver::run()
  {
    setup_system();
    assemble_cells();
    assemble_ghost_penalty();

    SparseDirectUMFPACK factorization;
    factorization.initialize(matrix);
    for (Vector<double> &vector : vectors)
      factorization.solve(vector);
    return compute_errors();
  }



  // @sect3{The convergence study}
  //
  // Print the errors of one degree on the four meshes of step-85, and say
  // whether they are as they should be. The order is $k + 1$, except where the
  // elements contain the solution: then only the spline's error is left.
  bool
  study(const unsigned int degree)
  {
    const std::array<double, 4> published{{8.07e-2, 1.87e-2, 4.16e-3, 9.40e-4}};
    std::printf("\nQ%u\n%8s %10s %6s %14s %6s %s\n",
                degree,
                "h",
                "2 - q",
                "order",
                "1+cos(pi q/2)",
                "order",
                degree == 1 ? "  step-85" : "");

    Errors errors{};
    Errors orders{};
    for (unsigned int cycle = 0; cycle < published.size(); ++cycle)
      {
        PoissonSolver solver(degree, 3 + cycle);
        const Errors  previous = std::exchange(errors, solver.run());

        std::printf("%8.4f", solver.h);
        for (unsigned int p = 0; p < problems.size(); ++p)
          {
            std::printf(" %*.2e", p == 0 ? 10 : 14, errors[p]);
            if (cycle > 0)
              {
                orders[p] = std::log2(previous[p] / errors[p]);
                std::printf(" %6.2f", orders[p]);
              }
            else
              std::printf(" %6s", "-");
          }
        if (degree == 1)
          std::printf(" %9.2e", published[cycle]);
        std::printf("\n");
      }
    return orders[1] > degree + 0.8 &&
           (degree == 1 ? orders[0] > 1.8 : errors[0] < 1e-10);
  }
} // namespace Tutorial1



int
main()
{
  try
    {
      std::printf("L2 errors for two solutions, with q = x^2 + y^2\n");
      for (unsigned int degree = 1; degree <= 4; ++degree)
        if (!Tutorial1::study(degree))
          {
            std::cerr << "Degree " << degree << " misses its order.\n";
            return 1;
          }
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
  return 0;
}
