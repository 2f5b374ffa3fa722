#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>

#include "diffusion_block.h"

namespace marscut
{
  namespace
  {
    using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

    /** The relative error at which the iteration over coupled components ends.
     */
    constexpr double tolerance = 1e-10;

    /** The factor by which GMRES lowers its residual, at the least. */
    constexpr double least_reduction = 1e-5;

    /** Sweeps that contract by less are left to GMRES. */
    constexpr double least_contraction = 0.1;

    /** Whether no two components of a @p form can share a matrix. */
    bool
    all_differ(const Diffusion &form)
    {
      return std::any_of(form.variations.begin(),
                         form.variations.end(),
                         [](const Variation &variation) {
                           return bool(variation);
                         }) ||
             std::any_of(form.conditions.begin(),
                         form.conditions.end(),
                         [](const auto &entry) {
                           const BoundaryCondition &condition = entry.second;
                           return condition.type ==
                                    BoundaryCondition::Type::robin &&
                                  condition.robin_coefficient.n_components() >
                                    1;
                         });
    }

    /** Fields as vectors, in which each component has about the norm one. */
    class Packer
    {
    public:
      /** For components of the size of @p u or its @p change, and at least a
       * trace of their @p units. */
      Packer(const CellField           &u,
             const CellField           &change,
             const std::vector<double> &units)
        : level(u.get_shared_level())
        , sizes(u.n_components())
      {
        constexpr double least_fill = 1e-12, trace = 1e-6;
        for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
          {
            const double fill = level->get_parts(level->side(cell))
                                  .area_fraction(level->part(cell));
            weights.push_back(
              std::sqrt(std::max(fill, least_fill) * level->cell_area(cell)));
            for (unsigned int c = 0; c < sizes.size(); ++c)
              for (unsigned int i = 0; i < level->get_basis().size(); ++i)
                sizes[c] +=
                  std::pow(weights[cell] * u.block(cell, c)[i], 2) +
                  std::pow(weights[cell] * change.block(cell, c)[i], 2);
          }
        const Communicator &ranks = level->get_communicator();
        ranks.reduce(sizes, MPI_SUM);
        double greatest = std::numeric_limits<double>::min();
        for (unsigned int c = 0; c < sizes.size(); ++c)
          greatest = std::max(greatest, std::sqrt(sizes[c]) / units[c]);
        for (unsigned int c = 0; c < sizes.size(); ++c)
          sizes[c] = std::max(std::sqrt(sizes[c]), trace * greatest * units[c]);
        zero.reinit(dealii::Utilities::MPI::create_ascending_partitioning(
                      ranks.get(),
                      sizes.size() * level->n_cells() *
                        level->get_basis().size())[ranks.rank()],
                    ranks.get());
      }

      Vector
      pack(const CellField &field) const
      {
        Vector vector = zero;
        visit([&](const std::size_t i, const double factor) {
          vector.local_element(i) = factor * field.block(0)[i];
        });
        return vector;
      }

      CellField
      unpack(const Vector &vector) const
      {
        CellField field(level, sizes.size());
        visit([&](const std::size_t i, const double factor) {
          field.block(0)[i] = vector.local_element(i) / factor;
        });
        return field;
      }

      Vector zero;

    private:
      template <typename Visitor>
      void
      visit(const Visitor &visitor) const
      {
        std::size_t i = 0;
        for (const double weight : weights)
          for (const double size : sizes)
            for (unsigned int node = 0; node < level->get_basis().size();
                 ++node)
              visitor(i++, weight / size);
      }

      const std::shared_ptr<const TimeLevel> level;
      std::vector<double>                    weights, sizes;
    };

    /** A function as the matrix of deal.II's solvers. */
    struct Operator
    {
      std::function<void(Vector &, const Vector &)> vmult;
    };
  } // namespace

  DiffusionSystem::DiffusionSystem(const ActiveSpace &space,
                                   const Diffusion   &form,
                                   SolverSettings     solver)
    : space(space)
    , solver(std::move(solver))
  {
    add_components(form);
  }

  DiffusionSystem::DiffusionSystem(const ActiveSpace            &space,
                                   const std::vector<Diffusion> &forms,
                                   SolverSettings                solver,
                                   Extension                     extension)
    : space(space)
    , solver(std::move(solver))
    , extension(std::move(extension))
  {
    for (const Diffusion &form : forms)
      add_components(form);
  }

  void
  DiffusionSystem::add_components(const Diffusion &form)
  {
    AssertThrow(space.n_components() == 1,
                dealii::ExcMessage("The space must be scalar."));
    for (const BoundaryId id : space.get_level().boundary_ids())
      AssertThrow(form.conditions.count(id) > 0,
                  dealii::ExcMessage("Each boundary id needs one condition."));
    for (unsigned int c = 0; c < form.coefficients.size(); ++c)
      components.push_back({&form, c});
  }

  void
  DiffusionSystem::assemble(const double  new_mass_factor,
                            Terms         new_terms,
                            ExtraMatrices new_matrices)
  {
    const PhaseTimer::Scope scope("cell matrices");
    const TimeLevel        &level = space.get_level();
    mass_factor                   = new_mass_factor;
    terms                         = std::move(new_terms);
    extra_matrices                = std::move(new_matrices);
    blocks.clear();
    whole.reset();

    std::map<double, std::shared_ptr<internal::DiffusionBlock>> of_coefficient;
    for (unsigned int i = 0; i < components.size(); ++i)
      {
        const auto &[form, c] = components[i];
        if (terms.add || extra_matrices || c == 0 || all_differ(*form) ||
            form->is_radial(level, c) || form->is_radial(level, c - 1))
          of_coefficient.clear();
        if (auto &block = of_coefficient[form->coefficients[c]])
          block->starts.push_back(i);
        else
          blocks.push_back(
            block = std::make_shared<internal::DiffusionBlock>(*this, i, 1));
      }

    coupling_matrices.assign(terms.couplings.size(),
                             std::vector<dealii::FullMatrix<double>>(
                               level.n_cells()));
    if (!terms.couplings.empty())
      parallel_for(level.n_cells(), [&](const std::size_t cell) {
        for (std::size_t p = 0; p < terms.couplings.size(); ++p)
          {
            dealii::FullMatrix<double> &matrix = coupling_matrices[p][cell];
            matrix.reinit(level.get_basis().size(), level.get_basis().size());
            terms.add(cell,
                      terms.couplings[p][0],
                      terms.couplings[p][1],
                      matrix);
          }
      });
  }

  void
  DiffusionSystem::sweep(const CellField &loads,
                         const CellField &applied_loads,
                         CellField       &u,
                         Columns         *extra) const
  {
    CellField          sums = loads;
    const unsigned int n    = space.get_level().get_basis().size();
    for (const auto &block : blocks)
      {
        for (std::size_t p = 0; p < terms.couplings.size(); ++p)
          for (unsigned int cell = 0; cell < coupling_matrices[p].size() &&
                                      terms.couplings[p][0] == block->starts[0];
               ++cell)
            for (unsigned int i = 0; i < n; ++i)
              {
                const double *row    = &coupling_matrices[p][cell](i, 0);
                const double *values = u.block(cell, terms.couplings[p][1]);
                double        sum    = 0;
#pragma omp simd reduction(+ : sum)
                for (unsigned int j = 0; j < n; ++j)
                  sum += row[j] * values[j];
                sums.block(cell, block->starts[0])[i] -= sum;
              }
        block->solve(sums, applied_loads, u, extra);
      }
  }

  std::optional<CellField>
  DiffusionSystem::find_remainder(const CellField &u, CellField change) const
  {
    // With the sweeps' matrix M, the remainder is (M + M^2 + ...) change.
    const Packer    packer(u, change, terms.units);
    const CellField zero(space.get_shared_level(), components.size());
    CellField       remainder = zero;
    for (double size = packer.pack(change).l2_norm(); true;)
      {
        sweep(zero, {}, change, nullptr);
        const double before =
          std::exchange(size, packer.pack(change).l2_norm());
        if (!(size <= least_contraction * before))
          break;
        remainder.add(1, change);
        if (size * size <= tolerance * before)
          return remainder;
      }

    const Operator matrix{[&](Vector &result, const Vector &vector) {
      CellField swept = packer.unpack(vector);
      sweep(zero, {}, swept, nullptr);
      result = vector;
      result -= packer.pack(swept);
    }};

    // One matrix for all costs about as much as so many sweeps. A stiff
    // exchange makes the residual far smaller than the error, so it must also
    // fall.
    const unsigned int    n        = components.size();
    const Vector          residual = packer.pack(change);
    dealii::SolverControl control(
      10 * n * n,
      std::min(tolerance, least_reduction * residual.l2_norm()),
      false,
      false);
    Vector rest = packer.zero;
    try
      {
        constexpr unsigned int n_vectors = 60;
        using Solver                     = dealii::SolverGMRES<Vector>;
        Solver(control, Solver::AdditionalData(n_vectors))
          .solve(matrix, rest, residual, dealii::PreconditionIdentity());
      }
    catch (const dealii::SolverControl::NoConvergence &)
      {
        return {};
      }
    remainder.add(1, packer.unpack(rest));
    return remainder;
  }

  CellField
  DiffusionSystem::solve(const CellField &loads,
                         const CellField &applied_loads,
                         const CellField &guess,
                         Columns         *extra) const
  {
    const PhaseTimer::Scope scope("right-hand side");
    AssertThrow(loads.n_components() == components.size(),
                dealii::ExcDimensionMismatch(loads.n_components(),
                                             components.size()));
    const bool looks_ahead =
      std::any_of(terms.couplings.begin(),
                  terms.couplings.end(),
                  [](const auto &pair) { return pair[1] > pair[0]; });
    const CellField start =
      looks_ahead && guess.n_components() > 0 ?
        guess :
        CellField(space.get_shared_level(), components.size());
    const Columns extra_loads = extra != nullptr ? *extra : Columns();

    CellField u = start;
    if (!whole)
      {
        sweep(loads, applied_loads, u, extra);
        if (!looks_ahead)
          return u;
        CellField change = u;
        change.add(-1, start);
        if (const std::optional<CellField> remainder =
              find_remainder(u, change))
          {
            u.add(1, *remainder);
            if (extension.n_unknowns > 0)
              sweep(loads, applied_loads, u, &(*extra = extra_loads));
            return u;
          }
        if (extension.n_unknowns > 0)
          throw RunError(
            "The iteration over the fields that react with each other does not converge. Shorten Time stepping/Time step.");
        whole = std::make_shared<internal::DiffusionBlock>(*this,
                                                           0,
                                                           components.size());
      }
    whole->solve(loads, applied_loads, u, nullptr);
    return u;
  }

  const LinearSystem &
  DiffusionSystem::get_system() const
  {
    return blocks.at(0)->matrix;
  }
} // namespace marscut
