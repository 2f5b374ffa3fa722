#include <deal.II/base/aligned_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/thread_limits.h>
#include <marscut/lac/linear_system.h>

#include <mutex>
#include <optional>
#include <sstream>

#include "backward_error.h"
#include "direct_solver.h"
#include "multifrontal.h"
#include "repeated_patches.h"
#include "summed_matrix.h"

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

  namespace internal
  {
    /**
     * The three stages of a direct solve: RepeatedPatches, Multifrontal, and a
     * sparse solver for the Schur complement that they leave.
     */
    class Factorization
    {
    public:
      /** Collective. The first three arguments must outlive this object. */
      Factorization(const DoFLayout         &layout,
                    SummedMatrix            &matrix,
                    const std::vector<char> &is_fixed,
                    const SolverSettings    &settings,
                    PatchCache              &cache)
        : layout(layout)
        , matrix(matrix)
        , is_fixed(is_fixed)
        , unknowns(matrix.examine(is_fixed))
      {
        std::vector<Element> elements = matrix.make_elements(is_fixed);
        layout.get_communicator().all_or_none([&] {
          const bool use_patches = settings.elimination == Elimination::patches;
          if (settings.elimination != Elimination::none)
            repeated_patches.condense(elements, unknowns, cache, use_patches);
          if (use_patches)
            multifrontal.condense(elements, unknowns);
        });
        factorize_schur_complement(std::move(elements), settings);
      }

      /**
       * Set all local rows of the free unknowns in @p solutions, which holds
       * the fixed ones. The @p right_hand_sides have zeros in their ghost rows.
       * Collective.
       */
      void
      solve(const Columns &right_hand_sides, Columns &solutions) const
      {
        // The fronts want the columns of a row side by side.
        const unsigned int            n_columns = solutions.n_columns();
        const std::size_t             n_rows    = solutions.n_rows();
        const std::size_t             width     = Front::padded(n_columns);
        dealii::AlignedVector<double> vectors(n_rows * width);
        for (std::size_t i = 0; i < n_rows; ++i)
          {
            const Columns &given =
              is_fixed[i] != 0 ? solutions : right_hand_sides;
            for (unsigned int c = 0; c < n_columns; ++c)
              vectors[i * width + c] = given[c][i];
          }

        if (std::find(is_fixed.begin(), is_fixed.end(), 1) != is_fixed.end())
          matrix.subtract_fixed_columns(is_fixed, vectors.data(), width);
        repeated_patches.substitute_forward(vectors.data(), width);
        multifrontal.substitute_forward(vectors.data(), width);
        if (solver)
          solve_schur_complement(vectors.data(), n_columns);
        multifrontal.substitute_back(vectors.data(), width);
        repeated_patches.substitute_back(vectors.data(), width);

        for (std::size_t i = 0; i < n_rows; ++i)
          if (is_fixed[i] == 0)
            for (unsigned int c = 0; c < n_columns; ++c)
              solutions[c][i] = vectors[i * width + c];

        // A ghost that none of this rank's matrices touches may have been
        // eliminated.
        layout.update_ghosts(solutions);
      }

      /** See Unknowns::scales. */
      const std::vector<double> &
      get_scales() const
      {
        return unknowns.scales;
      }

    private:
      void
      factorize_schur_complement(std::vector<Element>  elements,
                                 const SolverSettings &settings)
      {
        std::vector<double> scales;
        for (unsigned int i = 0, n = layout.n_owned(); i < n; ++i)
          if (is_fixed[i] == 0 && unknowns.is_eliminated[i] == 0)
            {
              kept.push_back(i);
              scales.push_back(unknowns.scales[i]);
            }
        const DoFLayout rows(layout.get_communicator(), kept.size(), {});
        if (rows.n_global() == 0)
          return;

        // Indices count from one here, so that zero marks the unknowns without
        // one.
        Columns indices(layout.n_local(), 1);
        for (unsigned int k = 0; k < kept.size(); ++k)
          indices[0][kept[k]] = rows.to_global(k) + 1;
        layout.update_ghosts(indices);
        std::vector<dealii::types::global_dof_index> ghosts;
        for (unsigned int i = layout.n_owned(); i < layout.n_local(); ++i)
          if (indices[0][i] > 0)
            {
              kept.push_back(i);
              ghosts.push_back(indices[0][i] - 1);
            }
        kept_layout = DoFLayout(layout.get_communicator(),
                                rows.n_owned(),
                                std::move(ghosts));

        for (Element &element : elements)
          for (auto &entry : element.entries)
            entry.first =
              static_cast<unsigned int>(indices[0][entry.first]) - 1;
        solver = factorize(rows, std::move(elements), scales, settings);
      }

      void
      solve_schur_complement(double            *vectors,
                             const unsigned int n_columns) const
      {
        const std::size_t width = Front::padded(n_columns);
        Columns           local(kept.size(), n_columns);
        for (unsigned int c = 0; c < n_columns; ++c)
          for (std::size_t k = 0; k < kept.size(); ++k)
            local[c][k] = vectors[kept[k] * width + c];
        kept_layout.add_ghosts_to_owners(local);

        Columns owned(kept_layout.n_owned(), n_columns);
        for (unsigned int c = 0; c < n_columns; ++c)
          std::copy_n(local[c], owned.n_rows(), owned[c]);
        solver->solve(owned);
        for (unsigned int c = 0; c < n_columns; ++c)
          std::copy_n(owned[c], owned.n_rows(), local[c]);

        kept_layout.update_ghosts(local);
        for (unsigned int c = 0; c < n_columns; ++c)
          for (std::size_t k = 0; k < kept.size(); ++k)
            vectors[kept[k] * width + c] = local[c][k];
      }

      const DoFLayout         &layout;
      const SummedMatrix      &matrix;
      const std::vector<char> &is_fixed;
      Unknowns                 unknowns;
      RepeatedPatches          repeated_patches;
      Multifrontal             multifrontal;

      /**
       * The unknowns of the Schur complement that this rank works with. Their
       * layout has the same owners and ghosts as that of all unknowns.
       */
      std::vector<unsigned int>     kept;
      DoFLayout                     kept_layout;
      std::unique_ptr<DirectSolver> solver;
    };
  } // namespace internal

  struct SolverContext::Implementation
  {
    std::mutex           mutex;
    double               greatest_backward_error = 0;
    internal::PatchCache patch_cache;
  };

  SolverContext::SolverContext()
    : implementation(std::make_unique<Implementation>())
  {}

  SolverContext::~SolverContext() = default;

  double
  SolverContext::greatest_backward_error() const
  {
    const std::lock_guard<std::mutex> lock(implementation->mutex);
    return implementation->greatest_backward_error;
  }

  void
  SolverContext::record_backward_error(const double error)
  {
    const std::lock_guard<std::mutex> lock(implementation->mutex);
    implementation->greatest_backward_error =
      std::max(implementation->greatest_backward_error, error);
  }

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
