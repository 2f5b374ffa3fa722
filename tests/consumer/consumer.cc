#include <deal.II/base/quadrature_lib.h>

#include <marscut/geometry/shapes.h>
#include <marscut/non_matching/cut_grid.h>

#include <iostream>

// Calls both libraries: the cut cells' areas must add up to a disk's.
int
main()
{
  using namespace marscut;
  const NonMatching::CutGrid cut_grid(NonMatching::Grid({-2, -2}, 0.25, 16, 16),
                                      Boundary(
                                        {Shapes::circle({0, 0}, 1, {0, 256})}));
  const dealii::QGauss<2>    rule(2);

  double area = 0;
  for (const NonMatching::CellIndex cell : cut_grid.active_cells())
    for (const double weight : rule.get_weights())
      area += weight * cut_grid.area_fraction(cell) / 16;
  std::cout << "The unit disk has the area " << area << ".\n";
  return std::abs(area - dealii::numbers::PI) < 1e-7 ? 0 : 1;
}
