#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/lac/linear_system.h>

#include <map>

#include "condensation.h"
#include "direct_solver.h"

namespace marscut
{
  struct LinearSystem::Implementation
  {
    enum class Role : char
    {
      kept,
      inner,
      fixed
    };

    struct Summand
    {
      LocalMatrix                   matrix;
      std::size_t                   first_dof;
      bool                          condense;
      const internal::Condensation *condensation = nullptr;
    };

    Implementation(const DoFLayout &layout, const SolverMethod method)
      : layout(layout)
      , method(method)
      , roles(layout.n_local(), Role::kept)
    {}

    dealii::ArrayView<const unsigned int>
    dofs_of(const Summand &summand) const
    {
      return {&dofs[summand.first_dof], summand.matrix->m()};
    }

    void
    assign_roles();

    void
    condense(Summand &summand);

    std::vector<internal::Element>
    make_elements();

    void
    subtract_fixed_columns(const Columns &solutions,
                           Columns       &right_hand_sides) const;

    const DoFLayout          &layout;
    const SolverMethod        method;
    std::vector<Summand>      summands;
    std::vector<unsigned int> dofs;
    std::vector<Role>         roles;

    std::map<std::pair<const void *, std::vector<Role>>, internal::Condensation>
      condensations;

    /** The owned unknowns that reach the sparse solver. */
    std::vector<unsigned int> kept_dofs;

    bool                                    has_fixed_dofs = false;
    std::unique_ptr<internal::DirectSolver> solver;
  };



  void
  LinearSystem::Implementation::assign_roles()
  {
    Columns       marks(layout.n_local(), 2);
    double *const n_uses = marks[0];
    double *const fixed  = marks[1];
    for (const unsigned int dof : dofs)
      n_uses[dof] += 1;
    for (unsigned int i = 0; i < roles.size(); ++i)
      fixed[i] = roles[i] == Role::fixed ? 1 : 0;
    layout.add_ghosts_to_owners(marks);
    layout.update_ghosts(marks);

    bool any_fixed = false;
    for (unsigned int i = 0; i < roles.size(); ++i)
      {
        roles[i] = fixed[i] > 0 ? Role::fixed : Role::kept;
        any_fixed |= fixed[i] > 0;
      }
    has_fixed_dofs = layout.get_communicator().any(any_fixed);

    for (Summand &summand : summands)
      if (summand.condense)
        {
          for (const unsigned int dof : dofs_of(summand))
            if (dof < layout.n_owned() && n_uses[dof] == 1 &&
                roles[dof] == Role::kept)
              roles[dof] = Role::inner;
          condense(summand);
        }
  }

  void
  LinearSystem::Implementation::condense(Summand &summand)
  {
    std::pair<const void *, std::vector<Role>> key(summand.matrix.get(),
                                                   summand.matrix->m());
    const auto                                 local = dofs_of(summand);
    std::transform(local.begin(),
                   local.end(),
                   key.second.begin(),
                   [&](const unsigned int dof) { return roles[dof]; });

    auto known = condensations.find(key);
    if (known == condensations.end())
      {
        std::vector<unsigned int> inner;
        std::vector<unsigned int> kept;
        for (unsigned int i = 0; i < local.size(); ++i)
          if (key.second[i] != Role::fixed)
            (key.second[i] == Role::inner ? inner : kept).push_back(i);
        if (inner.empty())
          return;
        known =
          condensations.try_emplace(key, *summand.matrix, inner, kept).first;
      }
    summand.condensation = &known->second;
  }

  std::vector<internal::Element>
  LinearSystem::Implementation::make_elements()
  {
    kept_dofs.clear();
    for (unsigned int i = 0; i < layout.n_owned(); ++i)
      if (roles[i] == Role::kept)
        kept_dofs.push_back(i);
    const DoFLayout kept(layout.get_communicator(), kept_dofs.size(), {});
    Columns         numbers(layout.n_local(), 1);
    for (unsigned int k = 0; k < kept_dofs.size(); ++k)
      numbers[0][kept_dofs[k]] = kept.to_global(k);
    layout.update_ghosts(numbers);

    std::vector<internal::Element> elements(summands.size());
    parallel_for(summands.size(), [&](const std::size_t s) {
      const Summand &summand = summands[s];
      const auto     local   = dofs_of(summand);
      auto          &entries = elements[s].entries;
      elements[s].matrix     = summand.condensation != nullptr ?
                                 &summand.condensation->schur_complement :
                                 summand.matrix.get();
      entries.reserve(elements[s].matrix->m());
      for (unsigned int i = 0; i < local.size(); ++i)
        if (roles[local[i]] == Role::kept)
          entries.emplace_back(numbers[0][local[i]],
                               summand.condensation != nullptr ?
                                 entries.size() :
                                 i);
    });
    return elements;
  }

  void
  LinearSystem::Implementation::subtract_fixed_columns(
    const Columns &solutions,
    Columns       &right_hand_sides) const
  {
    std::vector<unsigned int> fixed;
    std::vector<double>       values;
    std::vector<double>       sums(solutions.n_columns());
    const std::size_t         n_columns = sums.size();
    for (const Summand &summand : summands)
      {
        const auto local = dofs_of(summand);
        fixed.clear();
        values.clear();
        for (unsigned int j = 0; j < local.size(); ++j)
          if (roles[local[j]] == Role::fixed)
            {
              fixed.push_back(j);
              for (unsigned int c = 0; c < n_columns; ++c)
                values.push_back(solutions[c][local[j]]);
            }

        for (unsigned int i = 0; i < local.size() && !fixed.empty(); ++i)
          if (roles[local[i]] != Role::fixed)
            {
              std::fill(sums.begin(), sums.end(), 0.);
              for (std::size_t f = 0; f < fixed.size(); ++f)
                {
                  const double entry = (*summand.matrix)(i, fixed[f]);
#pragma omp simd
                  for (std::size_t c = 0; c < n_columns; ++c)
                    sums[c] += entry * values[f * n_columns + c];
                }
              for (unsigned int c = 0; c < n_columns; ++c)
                right_hand_sides[c][local[i]] -= sums[c];
            }
      }
  }



  SolverMethod
  to_solver_method(const std::string &name)
  {
    static const std::map<std::string, SolverMethod> methods = {
      {"auto", SolverMethod::automatic},
      {"klu", SolverMethod::klu},
      {"mumps", SolverMethod::mumps},
      {"cholmod", SolverMethod::cholmod}};
    if (methods.count(name) == 0)
      throw InputError("There is no solver called " + name + ".");
    return methods.at(name);
  }

  LinearSystem::LinearSystem(const DoFLayout &layout, const SolverMethod method)
    : implementation(std::make_unique<Implementation>(layout, method))
  {}

  LinearSystem::~LinearSystem() = default;

  void
  LinearSystem::add(LocalMatrix                                  matrix,
                    const dealii::ArrayView<const unsigned int> &dofs,
                    const bool                                   condense)
  {
    AssertDimension(matrix->m(), dofs.size());
    Implementation &self = *implementation;
    self.summands.push_back({std::move(matrix), self.dofs.size(), condense});
    self.dofs.insert(self.dofs.end(), dofs.begin(), dofs.end());
  }

  void
  LinearSystem::fix(const unsigned int dof)
  {
    implementation->roles.at(dof) = Implementation::Role::fixed;
  }

  void
  LinearSystem::factorize()
  {
    const PhaseTimer::Scope scope("sparse matrix");
    Implementation         &self = *implementation;
    self.assign_roles();
    std::vector<internal::Element> elements = self.make_elements();
    const internal::RowAssembler   rows(self.layout.get_communicator(),
                                      self.kept_dofs.size(),
                                      std::move(elements));
    if (rows.get_layout().n_global() > 0)
      self.solver = self.method == SolverMethod::cholmod ?
                      factorize_with_cholmod(rows) :
                      factorize_with_trilinos(rows, self.method);
  }

  void
  LinearSystem::solve(Columns right_hand_sides, Columns &solutions) const
  {
    const PhaseTimer::Scope scope("sparse matrix");
    const Implementation   &self      = *implementation;
    const unsigned int      n_columns = right_hand_sides.n_columns();
    AssertDimension(right_hand_sides.n_rows(), self.layout.n_local());
    AssertDimension(solutions.n_rows(), self.layout.n_local());
    AssertDimension(solutions.n_columns(), n_columns);

    if (self.has_fixed_dofs)
      {
        self.layout.update_ghosts(solutions);
        self.subtract_fixed_columns(solutions, right_hand_sides);
      }
    parallel_for(n_columns, [&](const std::size_t c) {
      for (const auto &summand : self.summands)
        if (summand.condensation != nullptr)
          summand.condensation->reduce(&self.dofs[summand.first_dof],
                                       right_hand_sides[c]);
    });
    self.layout.add_ghosts_to_owners(right_hand_sides);

    Columns kept(self.kept_dofs.size(), n_columns);
    for (unsigned int c = 0; c < n_columns; ++c)
      for (unsigned int k = 0; k < self.kept_dofs.size(); ++k)
        kept[c][k] = right_hand_sides[c][self.kept_dofs[k]];
    if (self.solver)
      self.solver->solve(kept);
    for (unsigned int c = 0; c < n_columns; ++c)
      for (unsigned int k = 0; k < self.kept_dofs.size(); ++k)
        solutions[c][self.kept_dofs[k]] = kept[c][k];
    self.layout.update_ghosts(solutions);

    if (self.layout.get_communicator().any(!self.condensations.empty()))
      {
        parallel_for(n_columns, [&](const std::size_t c) {
          for (const auto &summand : self.summands)
            if (summand.condensation != nullptr)
              summand.condensation->recover(&self.dofs[summand.first_dof],
                                            right_hand_sides[c],
                                            solutions[c]);
        });
        self.layout.update_ghosts(solutions);
      }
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
    const Implementation          &self = *implementation;
    std::vector<internal::Element> elements;
    for (const auto &summand : self.summands)
      {
        auto &element =
          elements.emplace_back(internal::Element{summand.matrix.get(), {}});
        for (const unsigned int dof : self.dofs_of(summand))
          element.entries.emplace_back(self.layout.to_global(dof),
                                       element.entries.size());
      }
    matrix.reinit(
      *make_matrix(internal::RowAssembler(self.layout.get_communicator(),
                                          self.layout.n_owned(),
                                          std::move(elements))));
  }
} // namespace marscut
