#include <algorithm>

#include "formula_program.h"
#include "power_series.h"

namespace marscut::internal
{
  namespace
  {
    constexpr double infinite = std::numeric_limits<double>::infinity();

    /** Enough for the second derivatives of a quotient of fourth order. */
    constexpr std::size_t n_series_terms = 9;

    /** Exponents closer than this are equal. */
    constexpr double exponent_tolerance = 1e-9;

    /** The Taylor coefficients of a function at @p center. */
    std::vector<double>
    taylor_coefficients(const Operation operation, const double center)
    {
      static const auto programs = [] {
        std::map<Operation, FormulaProgram> result;
#define MARSCUT_LIST(name) Operation::name,
        for (const Operation f : {MARSCUT_FOR_EACH_FUNCTION(MARSCUT_LIST)})
#undef MARSCUT_LIST
          {
            std::vector<Expression> terms = {combine(f, {Variable::t})};
            while (terms.size() < n_series_terms - 2)
              terms.push_back(terms.back().derivative(Variable::t) /
                              static_cast<double>(terms.size()));
            result.emplace(f, terms);
          }
        return result;
      }();
      return programs.at(operation).run_plainly({{0, 0, center, 0, 0}});
    }
  } // namespace



  PowerSeries::PowerSeries(const double value, const double slope)
    : PowerSeries({{0, value}, {1, slope}}, infinite)
  {}



  PowerSeries::PowerSeries(std::vector<Term> all, const double remainder)
    : remainder(std::isnan(remainder) ? -infinite : remainder)
  {
    if (std::any_of(all.begin(), all.end(), [](const Term &term) {
          return !std::isfinite(term.exponent + term.coefficient);
        }))
      {
        this->remainder = -infinite;
        return;
      }
    std::stable_sort(all.begin(), all.end(), [](const Term &a, const Term &b) {
      return a.exponent < b.exponent;
    });
    for (std::size_t i = 0; i < all.size();)
      {
        Term   sum{all[i].exponent, 0};
        double size = 0;
        for (; i < all.size() &&
               all[i].exponent - sum.exponent < exponent_tolerance;
             ++i)
          {
            sum.coefficient += all[i].coefficient;
            size += std::abs(all[i].coefficient);
          }
        if (std::abs(sum.coefficient) <= 1e-14 * size)
          continue;
        if (terms.size() == n_series_terms ||
            sum.exponent > this->remainder - exponent_tolerance)
          {
            this->remainder = std::min(this->remainder, sum.exponent);
            return;
          }
        terms.push_back(sum);
      }
  }



  PowerSeries
  PowerSeries::of_order(const double exponent)
  {
    return {std::vector<Term>(), exponent};
  }

  PowerSeries
  PowerSeries::unknown(const bool outside_domain)
  {
    PowerSeries result    = of_order(-infinite);
    result.outside_domain = outside_domain;
    return result;
  }

  double
  PowerSeries::order() const
  {
    return terms.empty() ? remainder : terms[0].exponent;
  }

  double
  PowerSeries::sign() const
  {
    if (terms.empty())
      return remainder == infinite ? 0 : not_a_number;
    return std::copysign(1., terms[0].coefficient);
  }

  double
  PowerSeries::limit() const
  {
    if (order() > exponent_tolerance)
      return 0;
    return terms.empty() || order() < -exponent_tolerance ?
             not_a_number :
             terms[0].coefficient;
  }

  PowerSeries
  PowerSeries::operator+(const PowerSeries &other) const
  {
    std::vector<Term> all = terms;
    all.insert(all.end(), other.terms.begin(), other.terms.end());
    return {std::move(all), std::min(remainder, other.remainder)};
  }

  PowerSeries
  PowerSeries::operator*(const PowerSeries &other) const
  {
    if (remainder == -infinite || other.remainder == -infinite)
      return unknown();
    std::vector<Term> all;
    for (const Term &a : terms)
      for (const Term &b : other.terms)
        all.push_back({a.exponent + b.exponent, a.coefficient * b.coefficient});
    return {std::move(all),
            std::min(order() + other.remainder, remainder + other.order())};
  }

  PowerSeries
  PowerSeries::substituted_in(const std::vector<double> &a) const
  {
    PowerSeries sum = of_order(0);
    for (auto k = a.rbegin(); k != a.rend(); ++k)
      sum = sum * *this + PowerSeries(*k);
    return sum;
  }

  PowerSeries
  PowerSeries::relative_rest() const
  {
    std::vector<Term> rest;
    for (std::size_t i = 1; i < terms.size(); ++i)
      rest.push_back({terms[i].exponent - terms[0].exponent,
                      terms[i].coefficient / terms[0].coefficient});
    return {std::move(rest), remainder - terms[0].exponent};
  }



  PowerSeries
  PowerSeries::power(const double exponent) const
  {
    if (terms.empty())
      return exponent > 0 ? of_order(remainder * exponent) : unknown();
    const double factor = std::pow(terms[0].coefficient, exponent);
    if (std::isnan(factor))
      return unknown(true);

    std::vector<double> binomial = {1};
    while (binomial.size() < n_series_terms)
      {
        const auto k = static_cast<double>(binomial.size());
        binomial.push_back(binomial.back() * (exponent - k + 1) / k);
      }
    return PowerSeries(std::vector<Term>{{terms[0].exponent * exponent,
                                          factor}},
                       infinite) *
           relative_rest().substituted_in(binomial);
  }



  PowerSeries
  PowerSeries::logarithm() const
  {
    if (!(sign() > 0))
      return unknown(sign() < 0);
    // log s grows more slowly than any power of 1/s.
    if (std::abs(order()) > exponent_tolerance)
      return of_order(-1e-3);
    return function(Operation::log);
  }



  PowerSeries
  PowerSeries::function(const Operation operation) const
  {
    const double center = limit();
    if (std::isfinite(center))
      {
        if (std::isnan(internal::compute(operation, center)))
          return unknown(true);
        return (*this + PowerSeries(-center))
          .substituted_in(taylor_coefficients(operation, center));
      }

    if (operation == Operation::sin || operation == Operation::cos)
      return remainder == -infinite ? unknown() : of_order(0);

    // These approach their limits at infinity faster than any power, but for
    // the arc tangent.
    const double far = internal::compute(operation, sign() * infinite);
    if (!std::isfinite(far))
      return unknown();
    if (operation == Operation::atan)
      return PowerSeries(far) + power(-1).function(operation) * PowerSeries(-1);
    return PowerSeries(far) + of_order(100);
  }



  PowerSeries
  PowerSeries::compute(const Operation    operation,
                       const PowerSeries &a,
                       const PowerSeries &b,
                       const PowerSeries &c)
  {
    if (operation == Operation::select && !std::isnan(a.sign()))
      return a.sign() != 0 ? b : c;
    if (a.outside_domain || b.outside_domain)
      return unknown(true);

    const PowerSeries minus(-1);
    switch (operation)
      {
        case Operation::add:
          return a + b;
        case Operation::subtract:
          return a + b * minus;
        case Operation::multiply:
          return a * b;
        case Operation::divide:
          return a * b.power(-1);
        case Operation::negate:
          return a * minus;
        case Operation::abs:
          return a.sign() < 0 ? a * minus : a;
        case Operation::sqrt:
          return a.power(0.5);
        case Operation::log:
          return a.logarithm();
        case Operation::power:
          if (b.remainder == infinite && b.terms.size() == 1 && b.order() == 0)
            return a.power(b.limit());
          return compute(Operation::exp,
                         compute(Operation::multiply, a.logarithm(), b, c),
                         b,
                         c);
        case Operation::atan2:
          return (a * b.power(-1)).function(Operation::atan) +
                 PowerSeries(b.sign() > 0 ? 0 : std::atan2(a.sign() * 0, -1));
        case Operation::less:
        case Operation::equal:
          return internal::compute(operation, (a + b * minus).sign(), 0);
        case Operation::floor:
          {
            const double whole = std::floor(a.limit());
            return whole - internal::compute(Operation::less,
                                             (a + PowerSeries(-whole)).sign(),
                                             0);
          }
        case Operation::select:
          return unknown();
        default:
          return a.function(operation);
      }
  }
} // namespace marscut::internal
