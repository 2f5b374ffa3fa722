#include <deal.II/base/quadrature_lib.h>

#include <marscut/geometry/marker_field.h>

namespace marscut
{
  namespace
  {
    MarkerField::Values
    as_vectors(const std::vector<double> &numbers)
    {
      MarkerField::Values vectors(numbers.size());
      for (std::size_t m = 0; m < numbers.size(); ++m)
        vectors[m][0] = numbers[m];
      return vectors;
    }
  } // namespace

  MarkerField::MarkerField(const Boundary            &boundary,
                           const std::vector<double> &numbers)
    : MarkerField(boundary, as_vectors(numbers))
  {}

  MarkerField::MarkerField(const Boundary &boundary, const Values &values)
  {
    AssertThrow(values.size() == boundary.n_markers(),
                dealii::ExcDimensionMismatch(values.size(),
                                             boundary.n_markers()));
    auto first = values.begin();
    for (const Spline &loop : boundary.get_loops())
      {
        segments.push_back(loop.interpolate(
          std::vector<Point>(first, first + loop.n_segments())));
        first += loop.n_segments();
      }
  }



  MarkerField::Values
  MarkerField::values(const std::vector<BoundarySite> &sites) const
  {
    Values result;
    result.reserve(sites.size());
    for (const BoundarySite &site : sites)
      result.push_back(value(site));
    return result;
  }

  std::vector<double>
  MarkerField::numbers(const std::vector<BoundarySite> &sites) const
  {
    std::vector<double> result;
    result.reserve(sites.size());
    for (const BoundarySite &site : sites)
      result.push_back(value(site)[0]);
    return result;
  }

  double
  MarkerField::integral(const Boundary   &boundary,
                        const Coordinates coordinates) const
  {
    static const dealii::QGauss<1> rule(5);
    double                         sum = 0;
    for (unsigned int l = 0; l < boundary.n_loops(); ++l)
      for (unsigned int i = 0; i < boundary.loop(l).n_segments(); ++i)
        for (unsigned int q = 0;
             q < rule.size() && !is_wall(boundary.boundary_id(l, i));
             ++q)
          {
            const Cubic &segment = boundary.loop(l).segment(i);
            const double s       = rule.point(q)[0];
            sum += rule.weight(q) * segment.derivative(s).norm() *
                   measure_factor(coordinates, segment.value(s)[0]) *
                   value({l, i, s})[0];
          }
    return sum;
  }
} // namespace marscut
