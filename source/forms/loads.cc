#include <marscut/base/phase_timer.h>
#include <marscut/base/threads.h>
#include <marscut/forms/loads.h>

#include <utility>

namespace marscut::Loads
{
  namespace
  {
    /** Add the integrals of @p values, which are overwritten. */
    void
    integrate_on_cell(const unsigned int             cell,
                      const NonMatching::VolumeRule &rule,
                      const double                   scale,
                      std::vector<double>           &values,
                      CellField                     &loads)
    {
      const TimeLevel  &level  = loads.get_level();
      const double      factor = scale * level.cell_area(cell);
      const std::size_t n      = rule.size();
      for (std::size_t first = 0; first < values.size(); first += n)
#pragma omp simd
        for (std::size_t q = 0; q < n; ++q)
          values[first + q] *= factor * rule.weights[q];
      level.get_basis().integrate(values.data(),
                                  values.size() / n,
                                  rule,
                                  loads.block(cell));
    }

    template <typename Evaluate>
    void
    add_at_points(const unsigned int  n_components,
                  const Evaluate     &evaluate,
                  const FormulaState &state,
                  CellField          &loads)
    {
      const PhaseTimer::Scope scope("right-hand side");
      AssertThrow(state.get_shared_level() == loads.get_shared_level(),
                  dealii::ExcMessage("The field does not fit the loads."));
      AssertThrow(n_components <= loads.n_components(),
                  dealii::ExcDimensionMismatch(n_components,
                                               loads.n_components()));
      const TimeLevel &level = loads.get_level();
      parallel_for(
        level.get_communicator(), level.n_cells(), [&](const std::size_t cell) {
          const NonMatching::VolumeRule &rule = level.volume_rule(cell);
          if (rule.size() == 0)
            return;
          static thread_local PointCloud          points;
          static thread_local std::vector<double> u, values;
          values.resize(std::size_t(n_components) * rule.size());
          evaluate(state.place(cell, rule, points, u), values.data());
          integrate_on_cell(cell, rule, 1, values, loads);
        });
    }
  } // namespace

  void
  add_mass(const double scale, const CellField &field, CellField &loads)
  {
    const PhaseTimer::Scope scope("right-hand side");
    AssertThrow(field.get_shared_level() == loads.get_shared_level() &&
                  field.n_components() <= loads.n_components(),
                dealii::ExcMessage("The field does not fit the loads."));
    parallel_for(loads.get_level().n_cells(), [&](const std::size_t cell) {
      static thread_local std::vector<double> values;
      const NonMatching::VolumeRule          &rule =
        loads.get_level().polynomial_rule(cell);
      field.evaluate(cell, rule, values);
      integrate_on_cell(cell, rule, scale, values, loads);
    });
  }

  void
  add_convection(const double     scale,
                 const CellField &velocity,
                 const CellField &field,
                 CellField       &loads)
  {
    const PhaseTimer::Scope scope("right-hand side");
    AssertThrow(field.get_shared_level() == loads.get_shared_level() &&
                  velocity.get_shared_level() == loads.get_shared_level() &&
                  field.n_components() <= loads.n_components() &&
                  velocity.n_components() == 2,
                dealii::ExcMessage("The fields do not fit the loads."));
    parallel_for(loads.get_level().n_cells(), [&](const std::size_t cell) {
      static thread_local std::vector<double> w, values, gradients;
      const NonMatching::VolumeRule          &rule =
        loads.get_level().compressed_rule(cell);
      const std::size_t n = rule.size();
      velocity.evaluate(cell, rule, w);
      field.evaluate(cell, rule, values, gradients);
      for (std::size_t c = 0; c < field.n_components(); ++c)
        for (std::size_t q = 0; q < n; ++q)
          values[c * n + q] = w[q] * gradients[2 * c * n + q] +
                              w[n + q] * gradients[(2 * c + 1) * n + q];
      if (n > 0)
        integrate_on_cell(cell, rule, scale, values, loads);
    });
  }

  void
  add_source(const BatchFunction &source, CellField &loads)
  {
    add_source(source, CellField(loads.get_shared_level(), 0), loads);
  }

  void
  add_source(const BatchFunction &source,
             const FormulaState  &state,
             CellField           &loads)
  {
    if (source)
      add_at_points(
        source.n_components(),
        [&](const FormulaArguments &at, double *values) {
          source.evaluate(at, values);
        },
        state,
        loads);
  }

  void
  add_pointwise(const Integrand &integrand,
                const CellField &field,
                CellField       &loads)
  {
    add_at_points(
      loads.n_components(),
      [&](FormulaArguments at, double *values) {
        const double *u = std::exchange(at.extras, nullptr);
        integrand(at, u, values);
      },
      field,
      loads);
  }

} // namespace marscut::Loads
