"""Eulerian steps on a domain at rest, and impulsive starts, against exact solutions and published figures."""

import math
import random
import unittest

from harness import FLUID, MAY_BE_UNDEFINED, ApplicationTest, largest, order_of
from test_walls import BOX, walls

HANDOVER = "follow the characteristics"
THROUGH = [*BOX, *walls("dirichlet", "open", "dirichlet", "neumann")]
CAVITY = [*BOX, *walls(*["dirichlet"] * 4)]

# The mesh holds this flow exactly, so all of its error is that of the steps.
PULSING = {"exact": "cos(4*t)*(1 + x^2 + y^2); sin(3*t)*x^2 - 2*cos(4*t)*x*y", "pressure": "x*y*cos(t)", "h": "1/4"}
RISING = {"exact": "4*t*(1 + x^2 + y^2)/3; -8*t*x*y/3", "pressure": "x*y", "h": "1/4", "viscosity": 0.03, "end": 0.6}


def past_a_cylinder(x, y, radius):
    """The words and entries for a Stokes flow that pulls a cylinder along x with the force 4 pi mu."""
    square = "((x - X)^2 + (y - Y)^2)"
    dipole = f"(1 - R^2/{square})/{square}"
    words = [*BOX, *walls("dirichlet", "neumann", "dirichlet", "dirichlet"), "Boundary 2/Center=X, Y",
             "Boundary 2/Radius=R", "Boundary 2/Condition=dirichlet", "Boundary 2/Value=0; 0"]
    return words, {"constants": f"X={x!r}, Y={y!r}, R={radius!r}", "pressure": f"-2*(x - X)/{square}",
                   "exact": f"log({square}/R^2)/2 - ((x - X)^2 - (y - Y)^2)/2*{dipole}; -(x - X)*(y - Y)*{dipole}"}


class Eulerian(ApplicationTest):
    program = FLUID

    def test_order_of_the_flow_and_of_its_scalar(self):
        scalar = ["Scalar/Name=T", "Scalar/Exact solution=sin(5*t)*x*y + x^3", "Scalar/Diffusion coefficient=0.3",
                  "Left wall/Scalar condition=dirichlet"]
        for order, start in ((2, "initial value"), (3, "exact solution"), (4, "initial value"), (4, "exact solution")):
            coarse, fine = (self.solve(*THROUGH, *scalar, "Fluid/Convection=eulerian", viscosity=0.3, step=step,
                                       order=order, start=start, **PULSING).errors for step in (0.02, 0.01))
            for name in ("l2", "scalar"):
                self.assertGreater(order_of(coarse[name], fine[name]), order - 0.2, (order, start, name))

    def test_kovasznays_wake_needs_neither_short_steps_nor_its_upstream_part(self):
        inlet = "Left wall/Value=1 - exp(l*0.2)*cos(2*pi*y); l/(2*pi)*exp(l*0.2)*sin(2*pi*y)"
        long, short = (self.solve(*BOX, *walls("dirichlet", "dirichlet", "slip", "slip"), inlet, h="1/9",
                                  constants="l=20 - sqrt(400 + 4*pi^2)", viscosity=1 / 40, step=step, end=2,
                                  exact="1 - exp(l*(x + 0.2))*cos(2*pi*y); l/(2*pi)*exp(l*(x + 0.2))*sin(2*pi*y)",
                                  pressure="-exp(2*l*(x + 0.2))/2").errors["l2"] for step in (0.03, 0.01))
        self.assertLess(long, 1.2e-6)
        self.assert_close(short, long, 1e-6)

    def test_a_stream_of_water_is_stable_for_a_thousand_of_the_longest_steps(self):
        ripple = "0.02 + 1e-5*sin(3e3*x)*cos(4e3*pi*y)*4*pi; -3e-5*cos(3e3*x)*sin(4e3*pi*y)"
        for order in (1, 4):
            outcome = self.solve(*BOX, *walls("dirichlet", "open", "slip", "slip"), "Left wall/Value=0.02; 0",
                                 initial=ripple, upper="16e-3, 0.25e-3", h=0.25e-3, density=1000, viscosity=1e-3,
                                 step=1, end=12, order=order)
            self.assertIn("the limit of convection", outcome.text)
            self.assertGreater(outcome["steps"], 1000)
            self.assert_close(outcome["minimum"][0], 0.02, 1e-12)
            self.assert_close(outcome["maximum"][0], 0.02, 1e-12)

    def test_a_flow_that_outgrows_the_mesh_keeps_the_order(self):
        coarse, fine = (self.solve(*THROUGH, step=step, **RISING) for step in (0.01, 0.005))
        self.assertEqual(fine.text.count(HANDOVER), 1)
        self.assertGreater(order_of(coarse.errors["l2"], fine.errors["l2"]), 3.9)

    def test_ranks_and_checkpoints_agree_on_both_sides_of_the_change(self):
        whole = self.solve(*THROUGH, step=0.01, into="whole", **RISING)
        for every in (56, 90):
            into = f"every_{every}"
            self.solve(*THROUGH, ranks=3, step=0.01, every=every, into=into, **RISING)
            resumed = self.resume_from_midway(*THROUGH, ranks=2, step=0.01, into=into, **RISING)
            self.assertEqual(HANDOVER in resumed.text, every == 56)
            # A full box has no curve to measure.
            self.assert_same_run(whole, resumed, undefined=(*MAY_BE_UNDEFINED, "Boundary 1"))

    def test_the_force_on_a_cylinder_does_not_depend_on_how_it_cuts_the_grid(self):
        draw = random.Random(1)
        places = [(0.5, 0.5, 0.25 + gap) for gap in (0, 1e-9, -1e-9, -1e-4)]
        places += [(0.5, 0.5, math.sqrt(2) / 8 - 1e-7)]
        places += [(draw.uniform(0.4, 0.6), draw.uniform(0.4, 0.6), draw.uniform(0.18, 0.3)) for _ in range(5)]
        errors = []
        for place in places:
            words, entries = past_a_cylinder(*place)
            outcome = self.solve(*words, h="1/8", spacing="h/8", density=0, step=1, **entries)
            errors.append(math.dist(outcome["boundaries"][1]["flux"], (4 * math.pi, 0)) / (4 * math.pi))
        self.assertLess(largest(errors), 9e-4)

    def test_refusals(self):
        self.expect_failure(2, ["Fluid/Convection", "at rest"], "Fluid/Convection=eulerian")
        self.expect_failure(2, ["Fluid/Convection", "does not diffuse"], *CAVITY, "Fluid/Convection=eulerian",
                            "Scalar/Name=T", "Scalar/Diffusion coefficient=0")


class ImpulsiveStart(ApplicationTest):
    program = FLUID

    def test_driven_cavity_has_the_flow_of_ghia_ghia_and_shin(self):
        # Their table for Re = 100 is from a grid of second order.
        published = {0.1719: -0.10150, 0.2813: -0.15662, 0.4531: -0.21090}
        probes = "Output/Probes=" + "; ".join(f"0.5, {y}" for y in published)
        for entries in ({}, {"step": 10, "tolerance": 1e-8}):
            outcome = self.solve(*CAVITY, "Top wall/Value=1; 0", probes, h="1/8", viscosity=0.01, end=30, **entries)
            for found, expected in zip(outcome["probes"], published.values()):
                self.assertAlmostEqual(found[0], expected, delta=3.5e-3)
            self.assertLess(outcome["checks"]["area_drift"], 1e-12)

    def test_a_sudden_inflow_moves_all_liquid_at_once(self):
        outcome = self.solve("Boundary 1/Shape=level set", "Boundary 1/Level set=y - 0.3", "Bottom wall/Value=0; 0.5",
                             *walls("slip", "slip", "dirichlet"), h="1/4", degree=3, density=1000, viscosity=1e-3,
                             step=0.1, tolerance=1e-7)
        self.assertLess(largest(abs(v - 0.5) for v in outcome.statistics["Mean velocity y"]), 1e-9)
        self.assertAlmostEqual(outcome["area"], 0.8, delta=1e-9)

    def test_a_rod_that_sets_off_makes_a_potential_flow(self):
        outcome = self.solve("Boundary 2/Radius=0.2", "Boundary 2/Condition=dirichlet", "Boundary 2/Value=1; 0",
                             "Output/Probes=0.85, 0.5", radius=0.4, h="1/32", viscosity=1e-3, end=1e-3, step=1e-3,
                             tolerance=1e-4)
        # The vortex sheet on the rod is as thick as the nodes are apart, which costs 2%.
        speed = 0.2**2 / (0.2**2 + 0.4**2) * (1 + 0.4**2 / 0.35**2)
        self.assert_close(outcome.statistics["Probe 1, component 1"][0], speed, 0.025)


class Characteristics(ApplicationTest):
    program = FLUID

    def test_a_pressure_starts_a_flow_between_plates(self):
        # Fourier's series for the centre line of a gap of 1/2, under a unit gradient.
        nu, time = 0.002, 4
        exact = sum((-1)**(n // 2) / (nu * (n * math.pi)**3) * (1 - math.exp(-4 * nu * (n * math.pi)**2 * time))
                    for n in range(1, 2000, 2))
        for step in ("auto", 0.05):
            outcome = self.solve(*BOX, *walls("open", "open", "dirichlet", "dirichlet"),
                                 "Fluid/Convection=characteristics",
                                 left_value=1, upper="1, 0.5", h="1/8", viscosity=nu, end=time, step=step,
                                 probes="0.5, 0.25")
            self.assert_close(outcome["probes"][0][0], exact, 1e-4)

    def test_a_lid_stirs_a_dye(self):
        outcome = self.solve(*CAVITY, "Top wall/Value=1; 0", "Scalar/Name=C", "Scalar/Diffusion coefficient=1e-3",
                             "Scalar/Initial value=y", h="1/8", viscosity=0.01, end=2)
        self.assert_close(outcome["integral"][2], 0.5, 2e-3)
        self.assertEqual(outcome.text.count("Warning"), 1)
        self.assertIn("Warning: The error in space", outcome.text)


if __name__ == "__main__":
    unittest.main()
