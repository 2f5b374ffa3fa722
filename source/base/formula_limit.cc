// Limits of formulas at points where their arithmetic is undefined. Series
// along rays need no step size, so they are exact to rounding at every scale.

#include "formula_program.h"
#include "power_series.h"

namespace marscut::internal
{
  namespace
  {
    constexpr unsigned int n_rays = 6;

    /** Ray number @p ray: no axis or diagonal, and forward in time. */
    FormulaPoint
    ray_direction(const unsigned int ray)
    {
      const double angle = 0.3 + 1.07 * ray;
      FormulaPoint direction{{std::cos(angle),
                              std::sin(angle),
                              0.37 + 0.11 * ray,
                              std::cos(2.3 * angle),
                              std::sin(2.3 * angle)}};

      // Fields, like a shear rate or a concentration, come down to their zeros.
      std::fill(direction.end() - max_field_variables, direction.end(), 1);
      return direction;
    }

    /**
     * For each step, whether it is undefined in a whole neighbourhood, as the
     * root of a negative number is. It then has no limit to expand.
     */
    std::vector<bool>
    find_hopeless(const std::vector<Instruction> &steps,
                  const FormulaPoint             &point)
    {
      std::vector<double> values(steps.size());
      run_at_point(steps, point.data(), values.data());
      std::vector<bool> hopeless(steps.size(), false);
      for (const Instruction &step : steps)
        {
          if (std::isfinite(values[step.result]))
            continue;
          bool all_ordinary = true;
          bool inherited    = false;
          for (unsigned int i = 0; i < step.n_operands; ++i)
            {
              const unsigned int operand = step.operands[i];
              all_ordinary = all_ordinary && std::isnormal(values[operand]);
              const bool is_used = step.operation != Operation::select ||
                                   i == 0 ||
                                   (i == 1) == (values[step.operands[0]] != 0);
              inherited = inherited || (is_used && hopeless[operand]);
            }
          hopeless[step.result] = all_ordinary || inherited;
        }
      return hopeless;
    }

    std::vector<PowerSeries>
    expand_along(const std::vector<Instruction> &steps,
                 const FormulaPoint             &point,
                 const FormulaPoint             &direction)
    {
      std::vector<PowerSeries> series;
      series.reserve(steps.size());
      const PowerSeries none;
      for (const Instruction &step : steps)
        if (step.operation == Operation::constant)
          series.emplace_back(step.value);
        else if (step.operation == Operation::variable)
          series.emplace_back(point[static_cast<std::size_t>(step.value)],
                              direction[static_cast<std::size_t>(step.value)]);
        else
          series.push_back(PowerSeries::compute(
            step.operation,
            series[step.operands[0]],
            step.n_operands > 1 ? series[step.operands[1]] : none,
            step.n_operands > 2 ? series[step.operands[2]] : none));
      return series;
    }
  } // namespace



  std::vector<double>
  FormulaProgram::run_plainly(const FormulaPoint &point) const
  {
    std::vector<double> values(steps.size());
    run_at_point(steps, point.data(), values.data());
    std::vector<double> results;
    results.reserve(outputs.size());
    for (const unsigned int output : outputs)
      results.push_back(values[output]);
    return results;
  }



  void
  FormulaProgram::take_limits(const FormulaPoint  &point,
                              std::vector<double> &results) const
  {
    // The limits along the rays so far, for each result that may yet have one.
    std::map<std::size_t, std::vector<double>> open;
    for (std::size_t i = 0; i < results.size(); ++i)
      if (!std::isfinite(results[i]))
        open[i];
    if (open.empty())
      return;
    const std::vector<bool> hopeless = find_hopeless(steps, point);
    for (std::size_t i = 0; i < results.size(); ++i)
      if (hopeless[outputs[i]])
        open.erase(i);

    for (unsigned int ray = 0; ray < n_rays && !open.empty(); ++ray)
      {
        const auto series = expand_along(steps, point, ray_direction(ray));
        for (std::size_t i = 0; i < results.size(); ++i)
          if (const PowerSeries &along = series[outputs[i]];
              open.count(i) > 0 && !along.is_outside_domain())
            {
              std::vector<double> &limits = open[i];
              limits.push_back(along.limit());
              if (!(std::abs(limits.back() - limits[0]) <=
                    1e-9 * std::abs(limits[0])))
                open.erase(i);
            }
      }
    for (const auto &[i, limits] : open)
      if (limits.size() > 1)
        results[i] = limits[0];
  }
} // namespace marscut::internal
