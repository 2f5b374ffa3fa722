#include <deal.II/lac/lapack_full_matrix.h>

#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>
#include <marscut/forms/reaction.h>
#include <marscut/space/integrals.h>

#include <numeric>
#include <set>

#include "reaction_state.h"

namespace marscut
{
  namespace
  {
    /** BDF-4 is stable at any step within 73 degrees of the negative axis. */
    constexpr double least_damping_ratio = 0.3;

    /** The share of a Jacobian's size below which an eigenvalue is a rounded
     * zero. */
    constexpr double negligible_eigenvalue = 1e-7;

    /** Reaction::growth_rate() of a @p matrix, which is overwritten. */
    double
    unstable_rate(dealii::LAPACKFullMatrix<double> &matrix)
    {
      const unsigned int n = matrix.m();



      // These products do not depend on the components' units.
      double square = 0;
      for (unsigned int i = 0; i < n * n; ++i)
        square += std::abs(matrix(i / n, i % n) * matrix(i % n, i / n));
      const double negligible = negligible_eigenvalue * std::sqrt(square);
      matrix.compute_eigenvalues();

      double rate = 0;
      for (unsigned int i = 0; i < n; ++i)
        if (const std::complex<double> value = matrix.eigenvalue(i);
            std::abs(value) > negligible &&
            -value.real() < least_damping_ratio * std::abs(value))
          rate = std::max(rate, std::abs(value));
      return rate;
    }
  } // namespace

  void
  Reaction::set_source(BatchFunction function)
  {
    source    = std::move(function);
    is_affine = true;
    jacobian.reset();
    pairs.clear();
    parts_and_slopes.clear();
    poles = {};
    if (!source.depends_on_extras())
      return;
    const std::vector<Expression> parts = source.get_expressions();
    is_affine                           = std::all_of(parts.begin(),
                            parts.end(),
                            std::mem_fn(&Expression::is_affine_in_extras));
    std::vector<Expression> slopes;
    for (unsigned int c = 0; c < parts.size(); ++c)
      {
        const auto slope = [&](const unsigned int d) {
          return d < max_extra_variables ?
                   parts[c].derivative(extra_variable(d)) :
                   Expression();
        };
        for (unsigned int d = 0; d < parts.size(); ++d)
          if (const Expression own = slope(d); c == d || !own.is_zero())
            {
              pairs.push_back({{c, d}});
              slopes.push_back(own);
            }
        if (!is_affine)
          parts_and_slopes.emplace_back(
            std::vector<Expression>{parts[c], slope(c)});
      }

    poles    = Poles(*source.get_formula());
    jacobian = std::make_shared<Formula>(std::move(slopes));
  }

  void
  Reaction::add_dilution(BatchFunction flow)
  {
    diluting_flow = std::move(flow);
  }

  const BatchFunction &
  Reaction::get_source() const
  {
    return source;
  }

  bool
  Reaction::has_matrix() const
  {
    return jacobian || diluting_flow;
  }

  bool
  Reaction::is_nonlinear() const
  {
    return !is_affine || (diluting_flow && !*diluting_flow);
  }

  bool
  Reaction::couples_components() const
  {
    return pairs.size() > source.n_components() ||
           (diluting_flow && !*diluting_flow);
  }

  double
  Reaction::growth_rate(const CellField           &state,
                        const std::vector<BySide> &capacities) const
  {
    if (!jacobian)
      return 0;
    const TimeLevel   &level  = state.get_level();
    const unsigned int m      = source.n_components();
    const auto         update = [&](const unsigned int cell, double *greatest) {
      const NonMatching::VolumeRule &rule = level.volume_rule(cell);
      const std::size_t              n    = rule.size();
      if (n == 0)
        return;
      PointCloud          points;
      std::vector<double> u;
      std::vector<double> slopes = jacobian->evaluate_where_defined(
        bind(state.place(cell, rule, points, u)));

      // Eigenvalues are computed only where Gershgorin's bound is greatest. The
      // bounds of the rows come first, and then those of the columns.
      std::vector<double> bounds(2 * n * m);
      for (std::size_t p = 0; p < pairs.size(); ++p)
        {
          const auto [c, d]     = pairs[p];
          const double capacity = capacities[c][level.side(cell)];
          for (std::size_t q = 0; q < n; ++q)
            {
              double &slope = slopes[p * n + q];
              slope         = capacity > 0 ? slope / capacity : 0;
              bounds[q * m + c] += c == d ? slope : std::abs(slope);
              bounds[(n + q) * m + d] += c == d ? slope : std::abs(slope);
            }
        }
      const auto columns = bounds.begin() + static_cast<std::ptrdiff_t>(n * m);
      const auto worst = std::max_element(bounds.begin(), columns);
      if (*worst <= 0 || *std::max_element(columns, bounds.end()) <= 0)
        return;
      dealii::LAPACKFullMatrix<double> matrix(m);
      for (std::size_t p = 0; p < pairs.size(); ++p)
        matrix(pairs[p][0], pairs[p][1]) =
          slopes[p * n + (worst - bounds.begin()) / m];
      *greatest = std::max(*greatest, m > 1 ? unstable_rate(matrix) : *worst);
    };
    return std::max(0., reduce_over_cells(level, MPI_MAX, 1, update)[0]);
  }



  LinearizedReaction::LinearizedReaction(const Reaction      &reaction,
                                         const CellField     &state,
                                         const ReactionState &source_state)
    : reaction(reaction)
    , loads(state.get_shared_level(), state.n_components())
    , slopes_of_cells(state.get_level().n_cells())
  {
    const PhaseTimer::Scope scope("cell matrices");
    parallel_for(state.get_level().get_communicator(),
                 slopes_of_cells.size(),
                 [&](const std::size_t cell) {
                   if (state.get_level().volume_rule(cell).size() > 0)
                     linearize_cell(state, source_state, cell);
                 });
  }

  void
  LinearizedReaction::linearize_cell(const CellField     &state,
                                     const ReactionState &source_state,
                                     const unsigned int   cell)
  {
    const TimeLevel               &level = state.get_level();
    const NonMatching::VolumeRule &rule  = level.volume_rule(cell);
    const std::size_t              n     = rule.size();
    const unsigned int             m     = state.n_components();
    const double                   h     = level.cell_size(cell);
    PointCloud                     points;
    FormulaArguments at = reaction.bind(level.place(cell, rule, points));
    at.extras           = source_state.values(cell).data();

    const auto add_slope = [&](const unsigned int c,
                               const unsigned int d,
                               const int          derivative,
                               const auto        &slope) {
      std::vector<double> weights(n);
      const double scale = derivative == Moments::Factor::value ? h * h : h;
      double       size  = 0;
      for (std::size_t q = 0; q < n; ++q)
        {
          weights[q] = scale * rule.weights[q] * slope(q);
          size       = std::max(size, std::abs(slope(q)) * scale / (h * h));
        }
      slopes_of_cells[cell].push_back(
        {c,
         d,
         derivative,
         Moments(level.get_basis().get_degree(), rule.x, rule.y, weights),
         1,
         size});
    };

    // The part of the linearisation that does not depend on u.
    std::vector<double> rest(m * n);
    if (reaction.source)
      reaction.source.evaluate(at, rest.data());
    if (reaction.jacobian)
      {
        const std::vector<double> slopes =
          reaction.jacobian->evaluate_where_defined(at);
        for (std::size_t p = 0; p < reaction.pairs.size(); ++p)
          {
            const auto [c, d] = reaction.pairs[p];
            if (const Expression &slope =
                  reaction.jacobian->get_expressions()[p];
                !slope.is_constant())
              add_slope(c, d, Moments::Factor::value, [&](const std::size_t q) {
                return slopes[p * n + q];
              });
            else if (!slope.is_zero())
              slopes_of_cells[cell].push_back({c,
                                               d,
                                               Moments::Factor::value,
                                               {},
                                               h * h * slope.get_constant(),
                                               std::abs(slope.get_constant())});
            for (std::size_t q = 0; q < n; ++q)
              rest[c * n + q] -= slopes[p * n + q] * at.extras[d * n + q];
          }
      }
    if (reaction.diluting_flow)
      {
        const BatchFunction &flow = *reaction.diluting_flow;
        std::vector<double>  w(2 * n);
        std::vector<double>  gradients(4 * n);
        if (flow)
          flow.evaluate(at, w.data(), gradients.data());
        else
          state.evaluate(cell, rule, w, gradients);
        const std::vector<double> divergence = divergence_at(
          at, level.get_coordinates(), w.data(), gradients.data());
        for (unsigned int c = 0; c < m; ++c)
          add_slope(c, c, Moments::Factor::value, [&](const std::size_t q) {
            return -divergence[q];
          });

        // Where u is the flow, u div u is u div z + z div u - z div z.
        const std::vector<double> &z = w;
        for (unsigned int c = 0; c < m && !flow; ++c)
          {
            for (const int d : {0, 1})
              add_slope(c, d, d, [&](const std::size_t q) {
                return -z[c * n + q];
              });
            if (level.get_coordinates() == Coordinates::axisymmetric)
              add_slope(c, 0, Moments::Factor::value, [&](const std::size_t q) {
                return at.x[q] > 0 ? -z[c * n + q] / at.x[q] : 0;
              });
            for (std::size_t q = 0; q < n; ++q)
              rest[c * n + q] += z[c * n + q] * divergence[q];
          }
      }

    for (std::size_t i = 0; i < rest.size(); ++i)
      rest[i] *= h * h * rule.weights[i % n];
    level.get_basis().integrate(rest.data(), m, rule, loads.block(cell));
  }

  const CellField &
  LinearizedReaction::get_loads() const
  {
    return loads;
  }

  DiffusionSystem::Terms
  LinearizedReaction::get_terms(const double mass_factor) const
  {
    DiffusionSystem::Terms terms;
    terms.add = [this](const unsigned int          cell,
                       const unsigned int          c,
                       const unsigned int          d,
                       dealii::FullMatrix<double> &matrix) {
      const TimeLevel   &level = loads.get_level();
      const unsigned int k     = level.get_basis().get_degree();
      for (const Slope &slope : slopes_of_cells[cell])
        if (slope.c == c && slope.d == d)
          (slope.moments ? *slope.moments : level.moments(cell))
            .add_product(-slope.number, {k}, {k, slope.derivative}, matrix);
    };

    std::set<std::array<unsigned int, 2>> couplings;
    terms.are_uniform.assign(loads.n_components(), !reaction.diluting_flow);
    for (std::size_t p = 0; p < reaction.pairs.size(); ++p)
      if (const auto [c, d] = reaction.pairs[p]; c != d)
        couplings.insert(reaction.pairs[p]);
      else if (!reaction.jacobian->get_expressions()[p].is_constant())
        terms.are_uniform[c] = false;
    if (reaction.diluting_flow && !*reaction.diluting_flow)
      for (const unsigned int c : {0, 1})
        couplings.emplace(std::array<unsigned int, 2>{{c, 1 - c}});
    terms.couplings.assign(couplings.begin(), couplings.end());
    if (!couplings.empty())
      terms.units = find_units(mass_factor);
    return terms;
  }



  std::vector<double>
  LinearizedReaction::find_units(const double mass_factor) const
  {
    const std::size_t   n = loads.n_components();
    std::vector<double> sizes(n * n);
    for (const std::vector<Slope> &slopes : slopes_of_cells)
      for (const Slope &slope : slopes)
        sizes[slope.c * n + slope.d] =
          std::max(sizes[slope.c * n + slope.d], slope.size);
    loads.get_level().get_communicator().reduce(sizes, MPI_MAX);

    std::vector<double> units(n, 1);
    for (std::size_t sweep = 1; sweep < n; ++sweep)
      for (std::size_t c = 0; c < n; ++c)
        for (std::size_t d = 0; d < n; ++d)
          if (const double driven =
                units[d] * sizes[c * n + d] / (mass_factor + sizes[c * n + c]);
              driven > units[c])
            units[c] = std::exp2(std::floor(std::log2(driven)));
    return units;
  }

} // namespace marscut
