#include <marscut/base/poles.h>

#include <algorithm>
#include <set>

#include "expression_node.h"

namespace marscut
{
  namespace
  {
    /** Add the factors of @p f that are not yet @p known to a @p list. */
    void
    add_factors(const Expression        &f,
                std::set<std::uint64_t> &known,
                std::vector<Expression> &list)
    {
      using internal::Operation;
      if (!f.depends_on_extras() || !known.insert(f.get_checksum()).second)
        return;
      const std::vector<Expression> &operands = f.get_node().operands;
      switch (f.get_node().operation)
        {
          case Operation::multiply:
            add_factors(operands[1], known, list);
            [[fallthrough]];
          case Operation::divide:
          case Operation::power:
          case Operation::negate:
          case Operation::abs:
          case Operation::sqrt:
            add_factors(operands[0], known, list);
            break;
          default:
            list.push_back(f);
        }
    }

    /** What the operation of @p f divides by. */
    Expression
    denominator_of(const Expression &f)
    {
      using internal::Operation;
      const std::vector<Expression> &operands = f.get_node().operands;
      switch (f.get_node().operation)
        {
          case Operation::divide:
            return operands[1];
          case Operation::power:
            return operands[1].get_constant() < 0 ? operands[0] : 1;
          case Operation::tan:
            return internal::combine(Operation::cos, operands);
          default:
            return 1;
        }
    }

    /** The line segment between two sets of arguments, for one point. */
    struct Way
    {
      /** The components of a @p formula after a @p share of the way. */
      std::vector<double>
      evaluate(const Formula &formula, const double share) const
      {
        const auto between = [&](const double a, const double b) {
          return a + share * (b - a);
        };
        const double        x = between(from.x[q], to.x[q]);
        const double        y = between(from.y[q], to.y[q]);
        std::vector<double> extras(n_extras);
        for (std::size_t e = 0; e < n_extras; ++e)
          extras[e] = between(from.extras[e * from.n_points + q],
                              to.extras[e * from.n_points + q]);
        std::vector<double> result(formula.n_components);
        formula.evaluate({1,
                          &x,
                          &y,
                          from.t,
                          nullptr,
                          nullptr,
                          from.inside,
                          extras.data(),
                          from.fields,
                          from.cell},
                         result.data());
        return result;
      }

      /** The last share at which a component @p c has its first sign. */
      double
      find_zero(const Formula &formula, const unsigned int c) const
      {
        const double first = evaluate(formula, 0)[c];
        double       share = 0;
        for (int i = 1; i < std::numeric_limits<double>::digits; ++i)
          if (const double next = share + std::ldexp(1., -i);
              evaluate(formula, next)[c] * first > 0)
            share = next;
        return share;
      }

      /** Whether a @p formula grows without bound towards a @p share. A
       * numerator or a condition may have removed the pole. */
      bool
      is_unbounded(const Formula &formula, const double share) const
      {
        constexpr double far = 1e-6, near = 1e-12, least_growth = 10;
        for (const double sign : {-1., 1.})
          {
            const auto outer = evaluate(formula, share + sign * far);
            const auto inner = evaluate(formula, share + sign * near);
            for (std::size_t c = 0; c < inner.size(); ++c)
              if (std::isinf(inner[c]) ||
                  std::abs(inner[c]) > least_growth * std::abs(outer[c]))
                return true;
          }
        return false;
      }

      const FormulaArguments &from, &to;
      unsigned int            n_extras;
      std::size_t             q;
    };
  } // namespace

  Poles::Poles(const Formula &formula)
  {
    std::set<std::uint64_t> known;
    std::vector<Expression> list;
    for (const Expression *f :
         internal::in_order_of_evaluation(formula.get_expressions()))
      add_factors(denominator_of(*f), known, list);
    if (list.empty())
      return;
    values  = std::make_shared<Formula>(formula.get_expressions());
    factors = std::make_shared<Formula>(std::move(list));
  }

  std::vector<double>
  Poles::free_shares(const FormulaArguments &from,
                     const FormulaArguments &to,
                     const unsigned int      n_extras) const
  {
    // Stop short of the pole by more than the error in its position.
    constexpr double clearance = 1e-6;

    const std::size_t   n = from.n_points;
    std::vector<double> shares(n, 1);
    if (empty() || n == 0)
      return shares;
    const std::vector<double> first = factors->evaluate_where_defined(from);
    const std::vector<double> last  = factors->evaluate_where_defined(to);
    for (std::size_t i = 0; i < first.size(); ++i)
      if (first[i] * last[i] < 0)
        {
          const Way    way{from, to, n_extras, i % n};
          const double share = way.find_zero(*factors, i / n);
          if (way.is_unbounded(*values, share))
            shares[way.q] = std::min(shares[way.q], (1 - clearance) * share);
        }
    return shares;
  }
} // namespace marscut
