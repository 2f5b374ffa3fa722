#include <marscut/characteristics/given_flow_map.h>
#include <marscut/characteristics/history.h>
#include <marscut/geometry/shapes.h>
#include <marscut/geometry/tracker.h>
#include <marscut/space/background_mesh.h>

#include <iostream>

using namespace marscut;

int main(int argc, char **argv)
{
const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

// From here, as the manual had it.
BackgroundMesh mesh(NonMatching::Grid({0, 0}, 1. / 32, 32, 32), MPI_COMM_WORLD);
const BatchFunction flow(std::make_shared<Formula>("0.5 - y; x - 0.5"), "flow");
const BatchFunction fields(std::make_shared<Formula>("x; y; x*y"), "fields");
Boundary boundary({Shapes::circle({0.6, 0.5}, 0.2, {1. / 64})});

History history(History::AdditionalData{});
const ActiveSpace before(mesh, std::make_shared<TimeLevel>(mesh, boundary, 0, 4));
history.push(Projection::interpolate(before, fields, {}));

const GivenFlowMap map(flow, 0, 0.1, boundary);
boundary = Tracker({1. / 64}).advance(boundary, [&](std::vector<Point> &markers) {
  map.move_markers(markers);
});
const ActiveSpace after(mesh, std::make_shared<TimeLevel>(mesh, boundary, 0.1, 4));
history = history.carry(map, after);
// To here.

// The flow turns by 0.1 about (0.5, 0.5), so the fields are those at the point turned back.
const Point at(0.6, 0.55);
const double x = 0.5 + 0.1 * std::cos(0.1) + 0.05 * std::sin(0.1);
const double y = 0.5 - 0.1 * std::sin(0.1) + 0.05 * std::cos(0.1);
const std::vector<double> carried = history.get_entries()[0].value.evaluate(PointCloud(std::vector<Point>{at}));
const double error = std::abs(carried[0] - x) + std::abs(carried[1] - y) + std::abs(carried[2] - x * y);
std::cout << "The error is " << error << std::endl;
return error < 2e-10 ? 0 : 1;
}
