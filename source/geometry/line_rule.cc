#include <deal.II/base/quadrature_lib.h>

#include <marscut/base/exceptions.h>
#include <marscut/geometry/line_rule.h>

#include <memory>

namespace marscut::internal
{
  LineRule::LineRule(const dealii::Quadrature<1> &quadrature)
    : weights(quadrature.get_weights())
  {
    points.reserve(weights.size());
    for (const auto &point : quadrature.get_points())
      points.push_back(point[0]);
  }



  const LineRule &
  gauss_rule(const unsigned int n_points)
  {
    thread_local std::vector<std::unique_ptr<LineRule>> rules;
    if (n_points < rules.size() && rules[n_points])
      return *rules[n_points];

    if (n_points == 0 || n_points > 200)
      throw InputError("A Gauss rule must have from 1 to 200 points, not " +
                       std::to_string(n_points) + ".");
    if (n_points >= rules.size())
      rules.resize(n_points + 1);
    rules[n_points] = std::make_unique<LineRule>(dealii::QGauss<1>(n_points));
    return *rules[n_points];
  }
} // namespace marscut::internal
