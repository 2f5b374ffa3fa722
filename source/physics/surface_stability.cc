#include <marscut/base/time_step.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "surface_stability.h"

namespace marscut::internal
{
  namespace
  {
    /** Explicit SBDF is stable for decay rates up to this multiple of 1/tau. */
    double
    explicit_decay_limit(const unsigned int order)
    {
      constexpr std::array<double, 4> limits{{2, 4. / 3, 20. / 21, 32. / 45}};
      return limits.at(order - 1);
    }


    /** By degree from 2, the shortest wave's number times the cell size. */
    constexpr std::array<double, 3> mesh_wave_numbers{{5, 6, 7}};

    /** In a body of a few cells, waves as short as this over its radius fit. */
    constexpr double body_wave_number = 16;

    /** A surface is flat if it bends with this many times its own size. */
    constexpr double flat_radius = 1e6;

    /** The ratio of neighbouring wave numbers, and steps, that are tried. */
    constexpr double scan_ratio = 1.15;

    /** The growth per step that no run is long enough to notice. */
    constexpr long double harmless_growth = 1e-5;

    /** The share of the model's limit that is used. */
    constexpr double model_safety    = 0.9;
    constexpr double explicit_safety = 0.6;

    /** The mode m X'' + d X' + s X = 0, of whose stiffness a part is implicit.
     */
    struct Oscillator
    {
      double mass, damping, stiffness, implicit_stiffness;
    };

    /** The coefficients of a scheme with equal steps. */
    const TimeStep &
    uniform_step(const unsigned int order)
    {
      static const std::array<TimeStep, 4> steps{
        {{0, {-1}}, {0, {-1, -2}}, {0, {-1, -2, -3}}, {0, {-1, -2, -3, -4}}}};
      return steps.at(order - 1);
    }

    /** The root condition, by the test of Schur and Cohn. */
    bool
    is_stable(const Oscillator  &mode,
              const unsigned int order,
              const double       tau)
    {
      // Coefficient i belongs to the position i steps back.
      const TimeStep            &step = uniform_step(order);
      std::array<long double, 9> p{};
      for (unsigned int i = 0; i <= order; ++i)
        {
          for (unsigned int j = 0; j <= order; ++j)
            p[i + j] += mode.mass / (tau * tau) * step.a[i] * step.a[j];
          p[i] +=
            mode.damping / tau * step.a[i] +
            (i == 0 ? mode.implicit_stiffness :
                      (mode.stiffness - mode.implicit_stiffness) * step.b[i]);
        }
      long double power = 1;
      for (long double &coefficient : p)
        coefficient /= std::exchange(power, power * (1 + harmless_growth));

      for (unsigned int n = 2 * order; n > 0; --n)
        {
          const long double reflection = p[n] / p[0];
          if (!(std::abs(reflection) < 1))
            return false;
          const auto before = p;
          for (unsigned int i = 0; i < n; ++i)
            p[i] -= reflection * before[n - i];
        }
      return true;
    }

    /** The first step, below @p bound, at which a @p mode is unstable. */
    double
    first_unstable_step(const Oscillator  &mode,
                        const unsigned int order,
                        const double       bound)
    {
      // Steps far from the mode's own time scale hold no new instability.
      constexpr double shortest = 0.05;
      constexpr double longest  = 50;
      const double     stiffness =
        std::max(mode.stiffness, mode.implicit_stiffness);
      const double time =
        std::max(std::sqrt(mode.mass / stiffness), mode.damping / stiffness);
      for (double tau = shortest * time; tau < std::min(bound, longest * time);
           tau *= scan_ratio)
        if (!is_stable(mode, order, tau))
          return tau / std::sqrt(scan_ratio);
      return bound;
    }

    /**
     * A wave. On deep fluid its amplitude decays at a rate of 1 to 2 nu k^2.
     * Over an open floor a long one moves less fluid, and shears it less.
     */
    Oscillator
    wave(const WavySurface &surface, const double tension, const double k)
    {
      const double reach     = std::tanh(k * surface.open_depth);
      const double mass      = surface.density * reach / k;
      const double stiffness = tension * k * k + surface.weight;
      const double shear     = reach * (1 + 3 * reach * reach) / 4 /
                           (1 + (1 - reach) * k * surface.slip_length);

      // The vortical layer's depth times k, inverted: a fit to Lamb's roots.
      const double thinness =
        std::sqrt(std::sqrt(mass * stiffness) / (surface.viscosity * k));
      return {mass,
              2 * surface.viscosity * k * shear *
                (1 + thinness / (thinness + 2)),
              stiffness,
              stiffness};
    }

    /**
     * Whether wave @p n on a circle is safe from changing its sign in each
     * step. The implicit term resists only a turning of the tangent. A wave
     * that slips so as to keep the tangent is thus explicit, at any order.
     */
    bool
    is_stable_with_slip(const WavySurface &surface,
                        const double       n,
                        const unsigned int order,
                        const double       tau)
    {
      // For the root -1: the BDF derivative, and the error of the prediction.
      double rate = 0;
      for (const double coefficient : uniform_step(order).a)
        rate += std::abs(coefficient) / tau;
      const double miss = std::ldexp(1., order);

      // The unknowns are the potential flow, and the slip on top of it, which
      // drags a vortical layer along.
      const double radius  = surface.bend_radius;
      const double viscous = surface.viscosity * rate;
      const double inertia = surface.density * std::pow(radius * rate, 2);
      const double tension = surface.tension / radius;
      const double potential =
        inertia / n + (n - 1) * (4 * viscous + tension * (n + 1 - 2 * miss));
      const double slip =
        viscous * (n - 1 + std::sqrt((n + 1) * (n + 1) + inertia / viscous)) +
        miss * tension;
      const double coupling = (n - 1) * (miss * tension - 2 * viscous);
      return potential * slip > coupling * coupling;
    }

    /** The explicit limit of tension alone, as measured on drops. */
    double
    capillary_limit(const WavySurface &surface, const double length)
    {
      const double viscous = 0.2 * explicit_decay_limit(surface.order) *
                             surface.viscosity * length / surface.tension;
      const double inertial =
        std::min(0.1, 0.57 / std::pow(surface.degree, 1.5)) *
        std::sqrt(surface.density * std::pow(length, 3) / surface.tension);
      return std::max(inertial, viscous);
    }

    /** The next power of the scan's ratio, at or above @p value. */
    double
    round_up(const double value)
    {
      return std::pow(scan_ratio,
                      std::ceil(std::log(value) / std::log(scan_ratio)));
    }
  } // namespace

  StabilityLimits
  WavySurface::stability_limits() const
  {
    if (tension == 0 && weight == 0 && swing_frequency == 0)
      return {};

    // With rounded measures, the limits stay the same over many steps.
    WavySurface rounded     = *this;
    rounded.weight          = round_up(weight);
    rounded.least_radius    = cell_size / round_up(cell_size / least_radius);
    rounded.greatest_radius = cell_size * round_up(greatest_radius / cell_size);
    rounded.bend_radius =
      cell_size / round_up(cell_size / std::min(bend_radius,
                                                flat_radius * greatest_radius));
    rounded.open_depth = cell_size / round_up(cell_size / open_depth);
    const std::array<double, 12> key{{density,
                                      rounded.bend_radius,
                                      rounded.open_depth,
                                      slip_length,
                                      viscosity,
                                      tension,
                                      rounded.weight,
                                      rounded.least_radius,
                                      rounded.greatest_radius,
                                      cell_size,
                                      double(degree),
                                      double(order)}};
    static thread_local std::pair<std::array<double, 12>, StabilityLimits> last;
    if (last.first != key)
      last = {key, rounded.find_limits()};

    // No viscosity damps the swing of a whole body, and the implicit term
    // leaves it explicit.
    StabilityLimits limits = last.second;
    for (unsigned int p = 1; p <= order && swing_frequency > 0; ++p)
      {
        const Oscillator swing{1, 0, std::pow(round_up(swing_frequency), 2), 0};
        const double     step =
          model_safety * first_unstable_step(swing, p, StabilityLimits::none);
        limits.implicit_steps[p - 1] =
          std::min(limits.implicit_steps[p - 1], step);
        if (p == order)
          limits.explicit_step = std::min(limits.explicit_step, step);
      }
    return limits;
  }

  StabilityLimits
  WavySurface::find_limits() const
  {
    if (tension == 0 && weight == 0)
      return {};
    StabilityLimits limits;
    const double    on_mesh = mesh_wave_numbers.at(degree - 2) / cell_size;
    const double shortest = std::max(on_mesh, body_wave_number / least_radius);
    const double longest  = 1 / greatest_radius;
    double       gravity_limit = StabilityLimits::none;
    limits.implicit_steps.fill(StabilityLimits::none);
    // An open wall admits a quarter of a wave, and the rise of the whole.
    const double least_k = std::isfinite(open_depth) ? longest / 3 : longest;
    for (double k = shortest; k > least_k; k /= scan_ratio)
      {
        for (unsigned int p = 3; p <= order; ++p)
          limits.implicit_steps[p - 1] =
            first_unstable_step(wave(*this, tension, k),
                                p,
                                limits.implicit_steps[p - 1]);
        if (weight > 0)
          {
            Oscillator lagging         = wave(*this, 0, k);
            lagging.implicit_stiffness = 0;
            gravity_limit = first_unstable_step(lagging, order, gravity_limit);
          }
      }

    for (unsigned int p = 1; p <= order && tension > 0; ++p)
      {
        // Stokes flow is unstable beyond 5.5 viscous times, even at order 1.
        double step =
          6 * (viscosity * bend_radius / tension +
               std::sqrt(density * std::pow(bend_radius, 3) / tension));
        for (double n = std::max(2., longest * bend_radius);
             n < shortest * bend_radius;

             n = std::ceil(n * scan_ratio))
          while (!is_stable_with_slip(*this, n, p, step))
            step /= std::sqrt(scan_ratio);
        limits.implicit_steps[p - 1] =
          std::min(limits.implicit_steps[p - 1], step);
      }

    // The implicit term also resists a slip along a curved surface, which no
    // force does.
    const Oscillator slip{density * bend_radius / 2,
                          1.5 * viscosity / bend_radius,
                          0,
                          tension / (bend_radius * bend_radius)};

    for (unsigned int p = 1; p <= order; ++p)
      {
        double &step = limits.implicit_steps[p - 1];
        if (tension > 0 && p >= 3)
          step = first_unstable_step(slip, p, step);
        if (step != StabilityLimits::none)
          step *= model_safety;
      }

    const double rate =
      (tension > 0 ?
         1 / capillary_limit(*this, cell_size * on_mesh / shortest) :
         0) +
      (weight > 0 ? 1 / (explicit_safety * gravity_limit) : 0);
    limits.explicit_step = std::min(1 / rate, StabilityLimits::none);

    if (const Oscillator mode = wave(*this, tension, shortest);
        mode.damping * mode.damping < 4 * mode.mass * mode.stiffness)
      limits.wave_step = limits.explicit_step;

    const Oscillator slowest = wave(*this, tension, 2 * longest);
    limits.slowest_rate =
      1 / std::max(std::sqrt(slowest.mass / slowest.stiffness),
                   slowest.damping / slowest.stiffness);
    return limits;
  }
} // namespace marscut::internal
