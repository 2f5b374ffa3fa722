#include <marscut/base/phase_timer.h>
#include <marscut/physics/assembler.h>

namespace marscut
{
  Solvers::Factorization::Factorization(
    std::shared_ptr<const ActiveSpace> space,
    const double                       rate,
    const SolverSettings              &settings)
    : space(std::move(space))
    , rate(rate)
    , matrix(this->space->get_layout(), settings)
  {}

  Solvers::Solvers(SolverSettings settings, Observer observer)
    : settings(std::move(settings))
    , observer(std::move(observer))
  {}

  FieldValues
  Solvers::solve(const std::unique_ptr<Assembler> &system)
  {
    return system->solve(*this);
  }

  void
  Solvers::observe(const LinearSystem &matrix) const
  {
    if (!observer)
      return;
    const PhaseTimer::Scope scope("observer");
    observer(matrix);
  }

  std::shared_ptr<Solvers::Factorization> &
  Solvers::kept(const FieldGroup &group, const double rate)
  {
    constexpr double                rounding      = 1e-10;
    std::shared_ptr<Factorization> &factorization = factorizations[&group];
    if (factorization && std::abs(rate - factorization->rate) > rounding * rate)
      factorization.reset();
    return factorization;
  }
} // namespace marscut
