#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/thread_limits.h>
#include <marscut/base/threads.h>
#include <marscut/lac/linear_system.h>

#include <Epetra_CrsMatrix.h>

#include <map>
#include <optional>
#include <set>

#include "condensation.h"
#include "direct_solver.h"
#include "dissection.h"
#include "fixed_columns.h"

namespace marscut
{
  namespace
  {
    bool
    is_symmetric(const dealii::FullMatrix<double> &matrix)
    {
      double size      = 0;
      double asymmetry = 0;
      for (std::size_t i = 0; i < matrix.m(); ++i)
        for (std::size_t j = i; j < matrix.m(); ++j)
          {
            size += std::abs(matrix(i, j));
            asymmetry += std::abs(matrix(i, j) - matrix(j, i));
          }
      return asymmetry <= 1e-13 * size;
    }

  } // namespace

  struct LinearSystem::Implementation
  {
    enum class Role : char
    {
      kept,
      eliminated,
      fixed
    };


    struct Summand
    {
      LocalMatrix                   matrix;
      std::size_t                   first_dof;
      std::array<int, 2>            place;
      bool                          condense;
      const internal::Condensation *condensation = nullptr;
    };

    Implementation(const DoFLayout &layout, SolverSettings settings)
      : layout(layout)
      , settings(std::move(settings))
      , roles(layout.n_local(), Role::kept)
    {}

    dealii::ArrayView<const unsigned int>
    dofs_of(const Summand &summand) const
    {
      return {&dofs[summand.first_dof], summand.matrix->m()};
    }

    /** Agree on the fixed unknowns, and mark the free ones that no other rank
     * touches. */
    std::vector<bool>
    find_private_dofs(std::vector<unsigned int> &n_uses);

    void
    condense(Summand                         &summand,
             const std::vector<bool>         &is_private,
             const std::vector<unsigned int> &n_uses);

    /** What the kept unknowns see of each summand, with local indices. */
    std::vector<internal::Element>
    make_elements() const;

    /** Dissect if that is safe, and return the elements that remain. */
    std::vector<internal::Element>
    dissect(const std::vector<bool> &is_private);

    void
    factorize_sparse(std::vector<internal::Element> elements);

    void
    subtract_fixed_columns(const Columns &solutions,
                           Columns       &right_hand_sides) const;

    void
    solve_sparse(const Columns &right_hand_sides, Columns &solutions) const;

    const DoFLayout          &layout;
    const SolverSettings      settings;
    std::vector<Summand>      summands;
    std::vector<unsigned int> dofs;
    std::vector<Role>         roles;
    bool                      has_fixed_dofs = false;

    std::map<std::pair<const void *, std::vector<Role>>, internal::Condensation>
                                        condensations;
    std::optional<internal::Dissection> dissection;

    /** The owned unknowns that reach the sparse solver. */
    std::vector<unsigned int>               sparse_dofs;
    std::unique_ptr<internal::DirectSolver> solver;
  };



  std::vector<bool>
  LinearSystem::Implementation::find_private_dofs(
    std::vector<unsigned int> &n_uses)
  {
    n_uses.assign(roles.size(), 0);
    for (const unsigned int dof : dofs)
      ++n_uses[dof];

    Columns marks(roles.size(), 2);
    for (unsigned int i = 0; i < roles.size(); ++i)
      {
        marks[0][i] = n_uses[i];
        marks[1][i] = roles[i] == Role::fixed ? 1 : 0;
      }
    layout.add_ghosts_to_owners(marks);
    layout.update_ghosts(marks);

    std::vector<bool>  is_private(roles.size());
    const unsigned int n_owned = layout.n_owned();
    for (unsigned int i = 0; i < roles.size(); ++i)
      {
        roles[i] = marks[1][i] > 0 ? Role::fixed : Role::kept;
        is_private[i] =
          i < n_owned && marks[0][i] == n_uses[i] && roles[i] == Role::kept;
      }
    has_fixed_dofs = layout.get_communicator().any(
      std::count(roles.begin(), roles.end(), Role::fixed) > 0);
    return is_private;
  }

  void
  LinearSystem::Implementation::condense(
    Summand                         &summand,
    const std::vector<bool>         &is_private,
    const std::vector<unsigned int> &n_uses)
  {
    const auto                                 local = dofs_of(summand);
    std::pair<const void *, std::vector<Role>> key(summand.matrix.get(),
                                                   local.size());
    for (unsigned int i = 0; i < local.size(); ++i)
      {
        if (n_uses[local[i]] == 1 && is_private[local[i]])
          roles[local[i]] = Role::eliminated;
        key.second[i] = roles[local[i]];
      }

    auto known = condensations.find(key);
    if (known == condensations.end())
      {
        std::vector<unsigned int> inner;
        std::vector<unsigned int> kept;
        for (unsigned int i = 0; i < local.size(); ++i)
          if (key.second[i] != Role::fixed)
            (key.second[i] == Role::eliminated ? inner : kept).push_back(i);
        if (inner.empty())
          return;
        known =
          condensations.try_emplace(key, *summand.matrix, inner, kept).first;
      }
    summand.condensation = &known->second;
  }

  std::vector<internal::Element>
  LinearSystem::Implementation::make_elements() const
  {
    std::vector<internal::Element> elements;
    elements.reserve(summands.size());
    for (const Summand &summand : summands)
      {
        const bool        is_condensed = summand.condensation != nullptr;
        const auto        local        = dofs_of(summand);
        internal::Element element{is_condensed ?
                                    &summand.condensation->schur_complement :
                                    summand.matrix.get(),
                                  {},
                                  summand.place};
        element.entries.resize(local.size());
        unsigned int n = 0;
        for (unsigned int i = 0; i < local.size(); ++i)
          {
            element.entries[n] = {local[i], is_condensed ? n : i};
            n += roles[local[i]] == Role::kept ? 1 : 0;
          }
        element.entries.resize(n);
        if (n > 0)
          elements.push_back(std::move(element));
      }
    return elements;
  }

  std::vector<internal::Element>
  LinearSystem::Implementation::dissect(const std::vector<bool> &is_private)
  {
    if (settings.elimination != Elimination::patches)
      return make_elements();
    std::set<const void *> checked;
    for (const Summand &summand : summands)
      if ((summand.matrix.use_count() == 1 ||
           checked.insert(summand.matrix.get()).second) &&
          !is_symmetric(*summand.matrix))
        return make_elements();

    if (!dissection
           .emplace(make_elements(),
                    is_private,
                    layout.get_communicator().n_ranks() > 1)
           .succeeded())
      {
        dissection.reset();
        return make_elements();
      }
    for (const unsigned int dof : dissection->eliminated_unknowns())
      roles[dof] = Role::eliminated;
    return dissection->make_remaining_elements();
  }

  void
  LinearSystem::Implementation::factorize_sparse(
    std::vector<internal::Element> elements)
  {
    for (unsigned int i = 0, n = layout.n_owned(); i < n; ++i)
      if (roles[i] == Role::kept)
        sparse_dofs.push_back(i);
    const DoFLayout sparse(layout.get_communicator(), sparse_dofs.size(), {});
    if (sparse.n_global() == 0)
      return;

    Columns numbers(layout.n_local(), 1);
    for (unsigned int k = 0; k < sparse_dofs.size(); ++k)
      numbers[0][sparse_dofs[k]] = sparse.to_global(k);
    layout.update_ghosts(numbers);
    for (internal::Element &element : elements)
      for (auto &entry : element.entries)
        entry.first = static_cast<unsigned int>(numbers[0][entry.first]);

    solver = internal::factorize(sparse, std::move(elements), settings.method);
  }

  void
  LinearSystem::Implementation::subtract_fixed_columns(
    const Columns &solutions,
    Columns       &right_hand_sides) const
  {
    std::vector<unsigned int> fixed;
    for (const Summand &summand : summands)
      {
        const auto local = dofs_of(summand);
        fixed.clear();
        for (unsigned int j = 0; j < local.size(); ++j)
          if (roles[local[j]] == Role::fixed)
            fixed.push_back(j);
        internal::subtract_fixed_columns(
          *summand.matrix, local.data(), fixed, solutions, right_hand_sides);
      }
  }

  void
  LinearSystem::Implementation::solve_sparse(const Columns &right_hand_sides,
                                             Columns       &solutions) const
  {
    Columns vectors(sparse_dofs.size(), solutions.n_columns());
    for (unsigned int c = 0; c < vectors.n_columns(); ++c)
      for (unsigned int k = 0; k < sparse_dofs.size(); ++k)
        vectors[c][k] = right_hand_sides[c][sparse_dofs[k]];
    if (solver)
      solver->solve(vectors);
    for (unsigned int c = 0; c < vectors.n_columns(); ++c)
      for (unsigned int k = 0; k < sparse_dofs.size(); ++k)
        solutions[c][sparse_dofs[k]] = vectors[c][k];
  }



  LinearSystem::LinearSystem(const DoFLayout &layout, SolverSettings settings)
    : implementation(
        std::make_unique<Implementation>(layout, std::move(settings)))
  {}

  LinearSystem::~LinearSystem()
  {
    const PhaseTimer::Scope scope("solver");
    implementation->solver.reset();
    implementation->dissection.reset();
  }

  void
  LinearSystem::add(LocalMatrix                                  matrix,
                    const dealii::ArrayView<const unsigned int> &dofs,
                    const std::array<int, 2>                    &place,
                    const bool                                   condense)
  {
    AssertDimension(matrix->m(), dofs.size());
    Implementation &self = *implementation;
    self.summands.push_back(
      {std::move(matrix), self.dofs.size(), place, condense});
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
    const internal::SerialLibraries serial;

    const PhaseTimer::Scope scope("sparse matrix");
    Implementation         &self = *implementation;
    AssertThrow(!self.solver && !self.dissection,
                dealii::ExcMessage("A system is factorised only once."));

    std::vector<unsigned int> n_uses;
    const std::vector<bool>   is_private = self.find_private_dofs(n_uses);
    for (Implementation::Summand &summand : self.summands)
      if (summand.condense && self.settings.elimination != Elimination::none)
        self.condense(summand, is_private, n_uses);

    std::vector<internal::Element> elements;
    {
      const PhaseTimer::Scope solving("solver");
      self.layout.get_communicator().all_or_none(
        [&] { elements = self.dissect(is_private); });
    }
    self.factorize_sparse(std::move(elements));
  }

  void
  LinearSystem::solve(Columns right_hand_sides, Columns &solutions) const
  {
    const internal::SerialLibraries serial;

    const Implementation &self = *implementation;
    AssertDimension(right_hand_sides.n_rows(), self.layout.n_local());
    AssertDimension(solutions.n_rows(), self.layout.n_local());
    AssertDimension(solutions.n_columns(), right_hand_sides.n_columns());
    const PhaseTimer::Scope scope("solver");
    if (self.has_fixed_dofs)
      {
        self.layout.update_ghosts(solutions);
        self.subtract_fixed_columns(solutions, right_hand_sides);
      }
    self.layout.add_ghosts_to_owners(right_hand_sides);

    const auto for_each_condensed = [&](const auto &work) {
      parallel_for(solutions.n_columns(), [&](const std::size_t c) {
        for (const auto &summand : self.summands)
          if (summand.condensation != nullptr)
            work(*summand.condensation, &self.dofs[summand.first_dof], c);
      });
    };
    for_each_condensed(
      [&](const auto &cell, const unsigned int *dofs, const std::size_t c) {
        cell.reduce(dofs, right_hand_sides[c]);
      });
    std::vector<double> reduced = self.dissection ?
                                    self.dissection->reduce(right_hand_sides) :
                                    std::vector<double>();

    self.layout.add_ghosts_to_owners(right_hand_sides);
    self.solve_sparse(right_hand_sides, solutions);
    self.layout.update_ghosts(solutions);

    if (self.dissection)
      self.dissection->recover(std::move(reduced), solutions);
    for_each_condensed(
      [&](const auto &cell, const unsigned int *dofs, const std::size_t c) {
        cell.recover(dofs, right_hand_sides[c], solutions[c]);
      });
    self.layout.update_ghosts(solutions);
  }

  Columns
  LinearSystem::solve(Columns right_hand_sides) const
  {
    Columns solutions(right_hand_sides.n_rows(), right_hand_sides.n_columns());
    solve(std::move(right_hand_sides), solutions);
    return solutions;
  }

  Columns
  LinearSystem::vmult(Columns vectors) const
  {
    const Implementation &self = *implementation;
    self.layout.update_ghosts(vectors);
    Columns products(vectors.n_rows(), vectors.n_columns());
    for (const auto &summand : self.summands)
      {
        const auto dofs = self.dofs_of(summand);
        for (unsigned int c = 0; c < vectors.n_columns(); ++c)
          for (unsigned int i = 0; i < dofs.size(); ++i)
            for (unsigned int j = 0; j < dofs.size(); ++j)
              products[c][dofs[i]] +=
                (*summand.matrix)(i, j) * vectors[c][dofs[j]];
      }
    self.layout.add_ghosts_to_owners(products);
    return products;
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
                                          std::move(elements)),
                   true));
  }
} // namespace marscut
