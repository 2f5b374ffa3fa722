"""Walls, contact points, inflow and axisymmetry, against exact solutions."""

import csv
import math
import unittest

from harness import FLUID, ApplicationTest, order_of

SIDES = ("Left", "Right", "Bottom", "Top")
ABOUT_THE_AXIS = "Mesh/Coordinates=axisymmetric"
LAYER = ["Boundary 1/Shape=level set", "Boundary 1/Level set=y - 0.55 - 0.1*cos(pi*x)"]
BOX = ["Boundary 1/Shape=box"]

# Flows that stay within the unit box, and flows that cross all its walls. The second of each is about the axis.
STIRRING = ("0.3*cos(t)*sin(pi*x)*cos(pi*y); -0.3*cos(t)*cos(pi*x)*sin(pi*y)",
            "-0.1*pi*cos(t)*x*(1 - x^2)*cos(pi*y); 0.1*cos(t)*(2 - 4*x^2)*sin(pi*y)")
CROSSING = ("0.6*cos(t)*sin(2*x + 1)*cos(3*y); -0.4*cos(t)*cos(2*x + 1)*sin(3*y)",
            "-0.6*cos(t)*x*cos(3*y + 1); 0.4*cos(t)*sin(3*y + 1)")


def walls(*conditions):
    return [f"{side} wall/Condition={condition}" for side, condition in zip(SIDES, conditions)]


class WallTest(ApplicationTest):
    def assert_order(self, order, *words, **entries):
        coarse, fine = (self.solve(*words, h=f"1/{n}", degree=order, **entries).errors["l2"] for n in self.cells)
        self.assertGreater(order_of(coarse, fine), order - 0.3, words)


class Scalars(WallTest):
    cells = (12, 24)
    MANUFACTURED = {"exact": "sin(2*x^2 + 3*y - 2*t)", "end": 0.5, "step": "h/4", "spacing": "h/4", "nu": 0.1}

    def test_order_in_a_stirred_layer(self):
        self.assert_order(3, *LAYER, *walls("neumann", "robin", "dirichlet"), flow=STIRRING[0], **self.MANUFACTURED)
        for right, bottom in (("dirichlet", "robin"), ("neumann", "neumann")):
            self.assert_order(3, *LAYER, ABOUT_THE_AXIS, *walls("none", right, bottom), flow=STIRRING[1],
                              **self.MANUFACTURED)

    def test_order_with_inflow_and_outflow(self):
        self.assert_order(4, *BOX, *walls("dirichlet", "neumann", "dirichlet", "robin"), flow=CROSSING[0],
                          **self.MANUFACTURED)

    def test_order_of_a_vector_that_drives_itself_about_the_axis(self):
        self.assert_order(3, ABOUT_THE_AXIS, center="0, 0.5", radius=0.3, exact="x*cos(t + y)/2; sin(x^2 - t)/4",
                          end=0.3, step="h/4", spacing="h/4", lower="0, -0.5", upper="1, 1.5")

    def test_a_pulse_enters_without_diffusion(self):
        outcome = self.solve(*BOX, *walls("dirichlet", "neumann", "neumann", "neumann"),
                             "Left wall/Value=sin(3*(x - t))", "Output/Probes=0.5, 0; 1, 0.3", h="1/8", flow="1; 0",
                             initial="sin(3*x)", nu=0, end=2, step=0.2)
        for (found,), x in zip(outcome["probes"], (0.5, 1)):
            self.assertAlmostEqual(found, math.sin(3 * (x - 2)), delta=1e-5)

    def test_fluxes_through_the_walls_of_a_pipe(self):
        outcome = self.solve(*BOX, ABOUT_THE_AXIS, *walls("dirichlet", "dirichlet", "neumann", "neumann"),
                             lower="0.5, 0", upper="1, 0.25", h="1/8", flow="0; 0", exact="log(x)", nu=2, end=0.1)
        self.assert_close(outcome["walls"]["left"]["flux"][0], math.pi, 1e-7)
        self.assert_close(outcome.statistics["Flux through right wall"][-1], -math.pi, 1e-7)
        self.assert_close(outcome["volume"], math.pi * 0.75 * 0.25, 1e-13)
        self.assertEqual(outcome["perimeter"], 0)

    def test_refusals(self):
        self.expect_failure(2, ["Left wall/Condition", "only a fluid"], *walls("slip"), flow="0; 0")


class Fluids(WallTest):
    program = FLUID
    cells = (6, 12)
    MANUFACTURED = {"pressure": "sin(2*x^2 + y - t)", "end": 0.25, "step": "h/4", "spacing": "h/4", "viscosity": 0.1}
    DROP = {"center": "0, 0", "radius": 0.3, "upper": "0.5, 0.5", "h": "1/12", "degree": 3, "spacing": "h/4",
            "density": 0, "tension": 1, "step": 0.05}
    PLATE = [*walls("slip", "none", "slip"), "Bottom wall/Slip length=0.1", "Bottom wall/Contact angle=70"]

    def test_order_with_a_surface_that_ends_on_walls(self):
        slip = "Bottom wall/Slip length=0.3"
        self.assert_order(3, *LAYER, *walls("slip", "dirichlet", "slip"), slip, exact=STIRRING[0], **self.MANUFACTURED)
        self.assert_order(3, *LAYER, ABOUT_THE_AXIS, *walls("none", "dirichlet", "slip"), slip, exact=STIRRING[1],
                          **self.MANUFACTURED)

    def test_order_with_inflow_and_outflow(self):
        for steps in ("Fluid/Convection=characteristics", "Fluid/Convection=eulerian"):
            self.assert_order(3, *BOX, *walls("dirichlet", "open", "dirichlet", "neumann"), steps, exact=CROSSING[0],
                              **self.MANUFACTURED)
            self.assert_order(3, *BOX, ABOUT_THE_AXIS, *walls("none", "neumann", "dirichlet", "open"), steps,
                              exact=CROSSING[1], **self.MANUFACTURED)

    def test_a_pressure_drives_poiseuille_flow_in_a_pipe(self):
        outcome = self.solve(*BOX, ABOUT_THE_AXIS, *walls("none", "dirichlet", "open", "open"), "Bottom wall/Value=8",
                             upper="0.5, 1", h="1/4", degree=2, density=0, viscosity=2, end=0.1, step=0.1)
        self.assert_close(outcome["mean_velocity_y"], 8 * 0.5**2 / (8 * 2), 1e-10)
        self.assert_close(outcome["walls"]["right"]["flux"][1], 8 * math.pi * 0.5**2, 1e-10)
        self.assert_close(outcome["dissipation"], 8 * math.pi * 0.5**2 * outcome["mean_velocity_y"], 1e-10)

    def test_a_tank_carries_the_weight_of_its_liquid(self):
        outcome = self.solve("Boundary 1/Shape=level set", "Boundary 1/Level set=y - 0.6", "Fluid/Gravity=0, -9.81",
                             *walls("slip", "dirichlet", "slip"), h="1/4", degree=2, density=1000, viscosity=1e-3,
                             tension=0.07, end=1)
        self.assert_close(outcome["walls"]["bottom"]["flux"][1], -1000 * 9.81 * 0.6, 1e-9)
        self.assert_close(outcome["walls"]["right"]["flux"][0], 1000 * 9.81 * 0.18 - 0.07, 1e-9)
        self.assertAlmostEqual(outcome.statistics["Left wall greatest contact y"][-1], 0.6, delta=1e-9)

    def test_a_drop_settles_to_youngs_angle(self):
        angle = math.radians(70)
        cosine = math.cos(angle)
        for words, radius in (([], 0.3 * math.sqrt(math.pi / 2 / (angle - math.sin(angle) * cosine))),
                              ([ABOUT_THE_AXIS], 0.3 * (2 / (2 - 3 * cosine + cosine**3)) ** (1 / 3))):
            outcome = self.solve(*self.PLATE, *words, end=5, **self.DROP)
            self.assert_close(outcome["extent"][3], radius * (1 - cosine), 2e-4)
            self.assert_close(outcome.statistics["Bottom wall least contact x"][-1], radius * math.sin(angle), 2e-4)

    def test_a_dirichlet_wall_pins_the_contact_point(self):
        outcome = self.solve(*walls("slip", "none", "dirichlet"), "Fluid/Gravity=0, -5", "Fluid/Inertia=false",
                             **{**self.DROP, "density": 1}, end=0.5)
        self.assertEqual(set(outcome.statistics["Bottom wall least contact x"]), {0.3})
        self.assertLess(outcome["extent"][3], 0.297)

    def test_inflow_fills_a_tank(self):
        outcome = self.solve("Boundary 1/Shape=level set", "Boundary 1/Level set=y - 0.3", "Bottom wall/Value=0; t",
                             *walls("slip", "slip", "dirichlet"), h="1/4", degree=3, tension=0.1, end=1, step=0.02)
        self.assertAlmostEqual(outcome["area"], 0.8, delta=1e-6)
        self.assertLess(outcome["checks"]["area_drift"], 3e-6)

    def test_ranks_checkpoints_and_studies(self):
        words = [*self.PLATE, ABOUT_THE_AXIS]
        entries = {**self.DROP, "density": 0.5, "step": 0.01, "snapshots": 2, "end": 0.1}
        whole = self.solve(*words, into="whole", **entries)
        self.solve(*words, ranks=3, every=13, into="parts", **entries)
        self.assert_same_run(whole, self.resume_from_midway(*words, ranks=2, into="parts", **entries), 1e-7)
        study = self.solve(*words, "Convergence study/Refinements=1", **{**entries, "h": "1/6"}, into="study")
        self.assertAlmostEqual(study["volume"], whole["volume"], delta=1e-12)
        with open(study.folder / "convergence.csv") as table:
            self.assertEqual(len(list(csv.DictReader(table))), 2)

    def test_a_surface_that_lands_on_a_wall_ends_the_run(self):
        outcome = self.expect_failure(3, ["Bottom wall"], *walls("none", "none", "slip"), "Fluid/Gravity=0, -1",
                                      h="1/8", degree=2, end=1, step=0.01)
        self.assertAlmostEqual(outcome["time"], math.sqrt(0.5), delta=0.03)

    def test_refusals(self):
        self.expect_failure(2, ["net inflow"], *BOX, *walls(*["dirichlet"] * 4), "Left wall/Value=t; 0", "--validate",
                            h="1/4")
        entries = ["Left wall/Value", "Right wall/Condition", "Top wall/Contact angle", "Bottom wall/Value"]
        self.expect_failure(2, entries, *walls("slip", "robin", "open", "dirichlet"), "Left wall/Value=1; 0",
                            "Bottom wall/Value=1; 0", "Top wall/Contact angle=30")
        self.expect_failure(2, ["Gravity"], ABOUT_THE_AXIS, "Fluid/Gravity=1, 0")


if __name__ == "__main__":
    unittest.main()
