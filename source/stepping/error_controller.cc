#include <marscut/stepping/error_controller.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace marscut
{
  ErrorController::ErrorController(const AdditionalData &data)
    : data(data)
  {}

  double
  ErrorController::greatest_growth(const unsigned int order)
  {
    constexpr std::array<double, 4> growths{{2, 2, 1.4, 1.2}};
    return growths.at(order - 1);
  }

  double
  ErrorController::allowed_error(const Trial      &trial,
                                 const LocalError &local) const
  {
    const double total =
      std::max(data.accuracy, std::min(local.mesh_error, 0.01));
    const double share =
      trial.step / data.end_time + trial.step / (5 * trial.age);
    return (data.tolerance > 0 ? data.tolerance : total * share) +
           local.noise / 10;
  }

  bool
  ErrorController::rejects(const Trial                   &trial,
                           const std::vector<LocalError> &errors) const
  {
    return std::any_of(errors.begin(),
                       errors.end(),
                       [&](const LocalError &local) {
                         return local.error > 10 * allowed_error(trial, local);
                       });
  }

  StepAdvice
  ErrorController::advise(const Trial                   &trial,
                          const unsigned int             order,
                          const std::vector<LocalError> &errors) const
  {
    constexpr double safety          = 0.85;
    constexpr double greatest_factor = 1e3;
    constexpr double growth_in_noise = 1.1;

    double factor = greatest_factor;
    double growth = greatest_growth(order);
    for (const LocalError &local : errors)
      if (local.error > 0)
        {
          double own =
            safety * std::pow(allowed_error(trial, local) / local.error,
                              1. / (order + 1));
          double own_growth = own > leap ? own : std::pow(own, 0.3);
          if (local.error < local.noise)
            {
              const double to_mesh =
                local.is_rough ?
                  growth_in_noise :
                  std::min(growth_in_noise, trial.mesh_time / trial.step);
              own        = std::max(own, to_mesh);
              own_growth = std::max(own_growth, to_mesh);
            }
          factor = std::min(factor, own);
          growth = std::min(growth, own_growth);
        }
    return {factor * trial.step, growth * trial.step};
  }
} // namespace marscut
