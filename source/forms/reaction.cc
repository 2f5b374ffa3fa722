#include <deal.II/lac/lapack_full_matrix.h>

#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>
#include <marscut/forms/reaction.h>
#include <marscut/space/integrals.h>

#include <numeric>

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

    /** Reaction::growth_rate() of the n by n matrix whose entries lie @p stride
     * apart. */
    double
    unstable_rate(const double      *entries,
                  const unsigned int n,
                  const std::size_t  stride)
    {
      dealii::LAPACKFullMatrix<double> matrix(n);
      for (unsigned int i = 0; i < n * n; ++i)
        matrix(i / n, i % n) = entries[i * stride];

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
    parts_and_slopes.clear();
    poles = {};
    if (!source.depends_on_extras())
      return;
    std::vector<Expression> slopes;
    for (const Expression &f : source.get_formula()->get_expressions())
      for (unsigned int d = 0; d < source.n_components(); ++d)
        slopes.push_back(d < max_extra_variables ?
                           f.derivative(extra_variable(d)) :
                           Expression());
    const std::vector<Expression> &parts =
      source.get_formula()->get_expressions();
    is_affine = std::all_of(parts.begin(),
                            parts.end(),
                            std::mem_fn(&Expression::is_affine_in_extras));
    for (std::size_t c = 0; c < parts.size() && !is_affine; ++c)
      parts_and_slopes.emplace_back(
        std::vector<Expression>{parts[c], slopes[c * parts.size() + c]});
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
    const unsigned int n = source.n_components();
    for (unsigned int i = 0; jacobian && i < n * n; ++i)
      if (i / n != i % n && !jacobian->get_expressions()[i].is_zero())
        return true;
    return diluting_flow && !*diluting_flow;
  }

  double
  Reaction::growth_rate(const CellField &state, const BySide &capacities) const
  {
    if (!jacobian)
      return 0;
    const TimeLevel   &level  = state.get_level();
    const unsigned int m      = source.n_components();
    const auto         update = [&](const unsigned int cell, double *greatest) {
      const NonMatching::VolumeRule &rule = level.volume_rule(cell);
      const std::size_t              n    = rule.size();
      if (n == 0 || capacities[level.side(cell)] == 0)
        return;
      PointCloud                points;
      std::vector<double>       u;
      const std::vector<double> slopes =
        jacobian->evaluate_where_defined(state.place(cell, rule, points, u));

      // Eigenvalues are computed only where Gershgorin's bound is greatest.
      double      bound = 0;
      std::size_t worst = 0;
      for (std::size_t q = 0; q < n; ++q)
        for (unsigned int c = 0; c < m; ++c)
          {
            double sum = 0;
            for (unsigned int d = 0; d < m; ++d)
              sum += c == d ? slopes[(c * m + d) * n + q] :
                                      std::abs(slopes[(c * m + d) * n + q]);
            if (sum > bound)
              std::tie(bound, worst) = std::pair(sum, q);
          }
      const double rate =
        m > 1 && bound > 0 ? unstable_rate(&slopes[worst], m, n) : bound;
      *greatest = std::max(*greatest, rate / capacities[level.side(cell)]);
    };
    return std::max(0., reduce_over_cells(level, MPI_MAX, 1, update)[0]);
  }



  LinearizedReaction::LinearizedReaction(const Reaction      &reaction,
                                         const CellField     &state,
                                         const ReactionState &source_state)
    : loads(state.get_shared_level(), state.n_components())
    , slopes_of_cells(state.get_level().n_cells())
  {
    const PhaseTimer::Scope scope("cell matrices");
    parallel_for(state.get_level().get_communicator(),
                 slopes_of_cells.size(),
                 [&](const std::size_t cell) {
                   if (state.get_level().volume_rule(cell).size() > 0)
                     linearize_cell(reaction, state, source_state, cell);
                 });
  }

  void
  LinearizedReaction::linearize_cell(const Reaction      &reaction,
                                     const CellField     &state,
                                     const ReactionState &source_state,
                                     const unsigned int   cell)
  {
    const TimeLevel               &level = state.get_level();
    const NonMatching::VolumeRule &rule  = level.volume_rule(cell);
    const std::size_t              n     = rule.size();
    const unsigned int             m     = state.n_components();
    const double                   h     = level.cell_size(cell);
    PointCloud                     points;
    FormulaArguments               at = level.place(cell, rule, points);
    at.extras                         = source_state.values(cell).data();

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
        for (unsigned int i = 0; i < m * m; ++i)
          if (!reaction.jacobian->get_expressions()[i].is_zero())
            {
              add_slope(i / m,
                        i % m,
                        Moments::Factor::value,
                        [&](const std::size_t q) { return slopes[i * n + q]; });
              for (std::size_t q = 0; q < n; ++q)
                rest[i / m * n + q] -=
                  slopes[i * n + q] * at.extras[i % m * n + q];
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

  void
  LinearizedReaction::assemble(const unsigned int          cell,
                               const unsigned int          c,
                               const unsigned int          d,
                               dealii::FullMatrix<double> &matrix) const
  {
    const unsigned int k = loads.get_level().get_basis().get_degree();
    for (const Slope &slope : slopes_of_cells[cell])
      if (slope.c == c && slope.d == d)
        slope.moments.add_product(-1, {k}, {k, slope.derivative}, matrix);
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
