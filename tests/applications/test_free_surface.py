"""Free-surface flow against exact solutions, at small sizes."""

import cmath
import csv
import math
import unittest

import fluids
from harness import FLUID, ApplicationTest, largest, order_of


def read_markers(folder, number):
    with open(folder / f"tables/outline-{number:05}.csv") as table:
        return [complex(float(row["x"]), float(row["y"])) for row in csv.DictReader(table) if float(row["marker"]) > 0]


class FreeSurface(ApplicationTest):
    program = FLUID

    def test_orders_on_a_deforming_domain(self):
        for degree, entries in ((2, {}), (3, {}), (4, {}), (3, {"density": 0}), (3, {"condition": "dirichlet"})):
            coarse, fine = (fluids.manufactured(self, n, degree, **entries) for n in (8, 16))
            self.assertGreater(order_of(coarse["l2"], fine["l2"]), degree - 0.3, entries)
            self.assertGreater(order_of(coarse["pressure"], fine["pressure"]), degree - 1, entries)

    def test_a_round_drop_rests(self):
        coarse, fine = (fluids.resting_drop(self, n, 4) for n in (16, 32))
        self.assertLess(fine["pressure"], 3e-6)
        self.assertLess(fine["l2"], 3e-8)
        # The cubic spline's tangent, which drives the spurious flow, is of third order.
        self.assertGreater(order_of(coarse["l2"], fine["l2"]), 3)

    def test_hoppers_drop(self):
        errors = fluids.hopper_drop(self, 16, 4, 0.15)
        self.assertLess(errors["moments"], 1e-4)
        self.assertLess(errors["area"], 1e-4)

    def test_an_oscillating_drop_follows_linear_theory(self):
        found = fluids.oscillating_drop(self, 12, 3, 0.8)
        self.assert_close(found["frequency"], math.sqrt(6 / 0.3**3), 2e-3)
        self.assert_close(found["damping"], 4e-3 / 0.3**2, 0.1)

    def test_a_ring_follows_the_radial_solution_until_its_pore_closes(self):
        self.assertLess(fluids.closing_ring(self, 32, 3, 0.1)["radius"], 1e-5)
        self.expect_failure(3, ["Boundary 2"], "Boundary 2/Radius=0.1", h="1/12", degree=2, radius=0.3, density=0,
                            tension=1, step="h/8")

    def test_the_step_is_stable_from_the_inertial_limit_to_the_viscous_one(self):
        # Fine markers carry the shortest waves that the element can drive.
        for degree, order, density, viscosity, end in ((2, 4, 1, 1e-4, 0.8), (2, 2, 1, 0.05, 0.8), (3, 3, 1, 0.2, 0.8),
                                                       (4, 4, 1, 0.2, 0.6), (4, 4, 0, 1, 2), (4, 2, 0, 1, 4)):
            outcome = self.solve("Boundary 1/Shape=ellipse", "Boundary 1/Semi-axes=0.31, 0.29", center="0.51, 0.48",
                                 h="1/8", spacing="h/16", degree=degree, order=order, density=density, tension=1,
                                 viscosity=viscosity, end=end)
            energy = outcome.statistics["Energy"]
            self.assertLess(largest(energy[-20:]),
                            (1.01 if viscosity < 0.01 else 0.1) * largest(energy[:len(energy) // 2]))

    def test_free_fall(self):
        outcome = self.solve("Fluid/Gravity=0.2, -1", h="1/8", degree=2, density=3, end=0.5, order=4, tolerance=1e-8)
        self.assertAlmostEqual(outcome["centroid"][0], 0.5 + 0.2 * 0.125, delta=1e-6)
        self.assertAlmostEqual(outcome["centroid"][1], 0.5 - 0.125, delta=1e-6)

    def test_a_rod_moves_as_prescribed_and_keeps_the_area(self):
        outcome = self.solve("Boundary 2/Radius=0.1", "Boundary 2/Condition=dirichlet", "Boundary 2/Value=0.5*t; 0",
                             h="1/16", degree=3, radius=0.3, viscosity=0.05, tension=0.01, end=0.4)
        for found, exact in zip(outcome["boundaries"][1]["extent"], (0.44, 0.4, 0.64, 0.6)):
            self.assertAlmostEqual(found, exact, delta=1e-5)
        self.assertLess(abs(outcome["area_drift"]), 1e-3)

    def test_a_neck_that_pinches_ends_the_run(self):
        self.expect_failure(3, ["neck"], "Boundary 1/Shape=curve",
                            "Boundary 1/Curve=0.5 + 0.3*cos(2*pi*s); 0.5 + (0.02 + 0.2*cos(2*pi*s)^2)*sin(2*pi*s)",
                            h="1/12", degree=2, upper="9, 1", lower="-8, 0", viscosity=0.1, step=0.01, end=2,
                            source="10*(x - 0.5); 0")

    def test_a_sharp_crevice_opens_with_no_more_than_the_delay_that_is_warned_of(self):
        def half_neck(time):
            m = fluids.hopper_parameter(time, 0.9)
            return 0.3 * (1 - m) / math.sqrt(1 + m * m)

        outcome = self.solve(shape="curve", curve=fluids.hopper_curve(0.9), density=0, tension=1, h="1/12", degree=3,
                             order=2, step=0.005, end=0.25, snapshots=1)
        self.assertRegex(outcome.text, r"Warning: At t = 0, the crevice .* delay of about 0\.1666")
        found = min(abs(marker - (0.5 + 0.5j)) for marker in read_markers(outcome.folder, 1))
        self.assertGreater(found, half_neck(0.25 - 2 / 12))
        self.assertLess(found, half_neck(0.25))

    def test_the_largest_turn_holds_from_the_start(self):
        outcome = self.solve("Tracking/Largest turn=10", shape="ellipse", axes="0.35, 0.1", h="1/8", degree=2, order=1,
                             step=0.01, end=0.01, snapshots=1)
        markers = read_markers(outcome.folder, 0)
        turns = [abs(cmath.phase((c - b) / (b - a))) for a, b, c in zip(markers, markers[1:], markers[2:])]
        self.assertLess(math.degrees(largest(turns)), 10)

    def test_refusals(self):
        self.expect_failure(2, ["Initial value", "Gravity", "Degree", "Condition"], "Fluid/Gravity=0, -1", density=0,
                            initial="0; 0", degree=1, condition="robin")
        self.expect_failure(2, ["net force"], "--validate", h="1/8", density=0, source="1; 0")
        self.expect_failure(2, ["divergence"], h="1/8", initial="x; 0")


if __name__ == "__main__":
    unittest.main()
