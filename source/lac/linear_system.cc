#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/thread_limits.h>
#include <marscut/lac/linear_system.h>

#include <optional>
#include <sstream>

#include "backward_error.h"
#include "factorization.h"
#include "solver_context.h"

namespace marscut
{
  namespace
  {
    /** A stable factorisation stays below this backward error. */
    constexpr double refinement_goal = 1e-12;

    /** A solution that stays above this one is refused. */
    constexpr double greatest_accepted_error = 1e-9;

    /** Enough for a user's solver that gains one digit each time. */
    constexpr unsigned int most_refinements = 12;

    void
    require_accuracy(const internal::Accuracy &accuracy)
    {
      if (accuracy.is_singular)
        throw RunError(
          "The matrix is singular to working precision. A part of the domain may be too thin for Mesh/Cell size.");
      if (accuracy.backward_error <= greatest_accepted_error)
        return;
      std::ostringstream message;
      message.precision(2);
      message
        << "The linear solver failed: its backward error is "
        << accuracy.backward_error
        << " even with iterative refinement. Try another Solver/Method or Solver/Elimination.";
      throw RunError(message.str());
    }
  } // namespace

  struct LinearSystem::Implementation
  {
    Implementation(const DoFLayout &layout, SolverSettings settings)
      : layout(layout)
      , settings(std::move(settings))
      , matrix(layout)
      , is_fixed(layout.n_local())
    {
      if (!this->settings.context)
        this->settings.context = std::make_shared<SolverContext>();
    }

    /** Add the solution for the residual: one step of iterative refinement. */
    void
    refine(Columns residuals, Columns &solutions) const
    {
      for (unsigned int c = 0; c < solutions.n_columns(); ++c)
        matrix.vmult_add(-1, solutions[c], residuals[c]);
      layout.add_ghosts_to_owners(residuals);
      Columns corrections(solutions.n_rows(), solutions.n_columns());
      factorization->solve(residuals, corrections);
      for (unsigned int c = 0; c < solutions.n_columns(); ++c)
        for (std::size_t i = 0; i < solutions.n_rows(); ++i)
          solutions[c][i] += corrections[c][i];
    }

    const DoFLayout                       &layout;
    SolverSettings                         settings;
    internal::SummedMatrix                 matrix;
    std::vector<char>                      is_fixed;
    std::optional<internal::Factorization> factorization;
  };



  LinearSystem::LinearSystem(const DoFLayout &layout, SolverSettings settings)
    : implementation(
        std::make_unique<Implementation>(layout, std::move(settings)))
  {}

  LinearSystem::~LinearSystem()
  {
    const PhaseTimer::Scope scope("solver");
    implementation->factorization.reset();
  }

  void
  LinearSystem::add(LocalMatrix                                  matrix,
                    const dealii::ArrayView<const unsigned int> &dofs,
                    const std::array<int, 2>                    &place,
                    const bool                                   condense)
  {
    implementation->matrix.add(std::move(matrix), dofs, place, condense);
  }

  void
  LinearSystem::fix(const unsigned int dof)
  {
    implementation->is_fixed.at(dof) = 1;
  }

  void
  LinearSystem::factorize()
  {
    const internal::SerialLibraries serial;

    const PhaseTimer::Scope scope("solver");
    Implementation         &self = *implementation;
    AssertThrow(!self.factorization,
                dealii::ExcMessage("A system is factorised only once."));

    Columns marks(self.is_fixed.size(), 1);
    std::copy(self.is_fixed.begin(), self.is_fixed.end(), marks[0]);
    self.layout.spread_maximum(marks);
    std::copy_n(marks[0], marks.n_rows(), self.is_fixed.begin());

    self.factorization.emplace(
      self.layout,
      self.matrix,
      self.is_fixed,
      self.settings,
      self.settings.context->implementation->patch_cache);
  }

  void
  LinearSystem::solve(Columns right_hand_sides, Columns &solutions) const
  {
    const internal::SerialLibraries serial;

    const Implementation &self = *implementation;
    AssertThrow(self.factorization,
                dealii::ExcMessage("Call factorize() first."));
    AssertDimension(right_hand_sides.n_rows(), self.layout.n_local());
    AssertDimension(solutions.n_rows(), self.layout.n_local());
    AssertDimension(solutions.n_columns(), right_hand_sides.n_columns());
    const PhaseTimer::Scope scope("solver");
    self.layout.add_ghosts_to_owners(right_hand_sides);
    self.layout.update_ghosts(solutions);
    self.factorization->solve(right_hand_sides, solutions);

    const auto measure = [&] {
      return internal::measure_accuracy(self.layout,
                                        self.matrix,
                                        self.is_fixed,
                                        self.factorization->get_scales(),
                                        right_hand_sides,
                                        solutions);
    };
    internal::Accuracy accuracy = measure();
    for (unsigned int step = 0;
         step < most_refinements && accuracy.backward_error > refinement_goal &&
         std::isfinite(accuracy.backward_error);
         ++step)
      {
        self.refine(right_hand_sides, solutions);
        const double before = std::exchange(accuracy, measure()).backward_error;
        if (accuracy.backward_error > before / 2)
          break;
      }
    require_accuracy(accuracy);
    self.settings.context->record_backward_error(accuracy.backward_error);
  }

  Columns
  LinearSystem::solve(Columns right_hand_sides) const
  {
    Columns solutions(right_hand_sides.n_rows(), right_hand_sides.n_columns());
    solve(std::move(right_hand_sides), solutions);
    return solutions;
  }

  void
  LinearSystem::copy_to(dealii::TrilinosWrappers::SparseMatrix &matrix) const
  {
    const DoFLayout               &layout = implementation->layout;
    std::vector<internal::Element> elements =
      implementation->matrix.make_elements(std::vector<char>(layout.n_local()));
    for (internal::Element &element : elements)
      for (auto &entry : element.entries)
        entry.first = layout.to_global(entry.first);
    matrix.copy_from(*internal::to_trilinos(internal::assemble_rows(
      layout.get_communicator(), layout.n_owned(), std::move(elements))));
  }
} // namespace marscut
