"""Data that jump within a cell, sources with poles, and the state from which a run starts."""

import math
import unittest

from harness import FLUID, ApplicationTest

INSULATED = dict(shape="box", flow="0; 0", left="neumann", right="neumann", bottom="neumann", top="neumann")
DISK = dict(center="0.5, 0.5", radius=0.3, flow="0; 0", condition="neumann")
COARSE = dict(h="1/8", step=0.5, order=1)


class Jumps(ApplicationTest):
    def assert_gains(self, amount, *words, tolerance=1e-7, **entries):
        outcome = self.solve(*words, **{"initial": 0, **COARSE, **entries})
        self.assert_close(outcome["integral"][0], amount, tolerance)
        self.assertLess(outcome["checks"]["balance"], 1e-7)
        return outcome

    def test_a_beam_of_any_width(self):
        for width in (0.1, 1e-4):
            outcome = self.assert_gains(width, f"Top wall/Value=abs(x - 0.52) < {width / 2}", **INSULATED)
            self.assert_close(outcome["walls"]["top"]["flux"][0], -width, 1e-7)

    def test_a_beam_on_a_curve(self):
        for value in ("x > 0.65", "nx > 0.5"):
            self.assert_gains(0.2 * math.pi, value=value, spacing=0.004, tolerance=1e-6, **DISK)

    def test_a_robin_coefficient(self):
        outcome = self.solve("Top wall/Robin coefficient=x < 0.3", initial=1, end=1e-9, h="1/8",
                             **{**INSULATED, "top": "robin"})
        self.assert_close(outcome["walls"]["top"]["flux"][0], 0.3, 1e-5)

    def test_sources_of_any_shape(self):
        for source, area in (("x > 0.31 && x < 0.47 && y > 0.6", 0.16 * 0.4),
                             ("abs(x - 0.52) + abs(y - 0.41) < 0.2", 0.08),
                             ("(x - 0.52)^2 + (y - 0.41)^2 < 0.04", 0.04 * math.pi),
                             ("(x - 0.52)^2 + (y - 0.41)^2 < 1e-6", 1e-6 * math.pi),
                             ("floor(3*x)", 1)):
            with self.subTest(source):
                self.assert_gains(area, source=source, tolerance=1e-6, **INSULATED)

    def test_a_source_in_cut_cells_on_three_ranks(self):
        segment = 0.09 * (math.pi / 3 - math.sqrt(3) / 4)
        self.assert_gains(segment, source="x > 0.65", spacing=0.004, tolerance=1e-6, ranks=3, **DISK)

    def test_a_source_about_an_axis(self):
        self.assert_gains(math.pi * 0.09, "Mesh/Coordinates=axisymmetric", source="x < 0.3",
                          **{name: value for name, value in INSULATED.items() if name != "left"})

    def test_a_source_that_moves(self):
        self.assert_gains(0.1, source="abs(x - 0.2 - 0.43*t) < 0.05", **INSULATED)

    def test_an_initial_value(self):
        for edge in (0.3, 0.5):
            self.assert_gains(edge, initial=f"x < {edge}", **INSULATED)


class JumpsInFluids(ApplicationTest):
    program = FLUID

    def test_a_slot(self):
        outcome = self.solve("Bottom wall/Value=0; if(x > 0.36 && x < 0.62, 0.5, 0)", h="1/8", step=0.02, end=0.1,
                             inertia="false", shape="level set", level_set="y - 0.3", left="slip", right="slip",
                             bottom="dirichlet")
        self.assert_close(outcome["area"] - 0.3, 0.26 * 0.5 * 0.1, 1e-3)

    def test_a_scalar_in_eulerian_steps(self):
        walls = dict.fromkeys(("left", "right", "bottom", "top"), "dirichlet")
        outcome = self.solve("Scalar/Name=T", "Scalar/Initial value=y < 0.3",
                             "Scalar/Source=abs(x - 0.2 - 0.43*t) < 0.05", shape="box", **walls, **COARSE)
        self.assert_close(outcome["integral"][2], 0.4, 1e-7)

    def test_a_flux_between_two_fluids(self):
        walls = dict.fromkeys(("left", "right", "bottom", "top"), "dirichlet")
        outcome = self.solve("Scalar/Name=T", "Scalar/Initial value=0", "Boundary 1/Scalar value=x > 0.65",
                             "Outer fluid/Viscosity=1", "Outer fluid/Density=1", "Scalar/Diffusion coefficient=1",
                             "Scalar/Outer diffusion coefficient=1", "Scalar/Outer capacity=1e-9", center="0.5, 0.5",
                             radius=0.3, tension=0, spacing=0.01, degree=2, **walls, **COARSE)
        self.assert_close(outcome["integral"][2], 0.2 * math.pi, 1e-4)


class Poles(ApplicationTest):
    STRIP = dict(upper="1, 0.125", h="1/16", initial=1, **{**INSULATED, "left": "dirichlet"}, left_value=1)

    def test_uptake_that_saturates(self):
        # The steady profile has u'^2 = 2 q (u - K log(1 + u/K)).
        flux = -0.125 * math.sqrt(100 * (1 - 1e-4 * math.log(1 + 1e4)))
        for denominator in ("K + u", "K + abs(u)"):
            outcome = self.solve(constants="K=1e-4", source=f"-50*u/({denominator})", probes="0.8, 0.06", **self.STRIP)
            self.assert_close(outcome["walls"]["left"]["flux"][0], flux, 1e-3)
            self.assertAlmostEqual(outcome["probes"][0][0], 0, delta=1e-4)
            self.assertLess(outcome["steps"], 300)

    def test_a_long_step_stays_on_its_branch(self):
        # One implicit Euler step solves u - 1 = -50 u/(K + u).
        outcome = self.solve(source="-50*u/(0.01 + u)", initial=1, h="1/4", step=1, order=1, **INSULATED)
        self.assert_close(outcome["integral"][0], (math.sqrt(49.01**2 + 0.04) - 49.01) / 2, 1e-2)

    def test_a_pole_in_the_way_is_named(self):
        self.expect_failure(3, ["Source", "has a pole"], source="-u/(0.1 + u)", **{**self.STRIP, "left_value": -1})
        outcome = self.expect_failure(3, ["Source", "a pole"], source="1/(1 - u)", initial=0, h="1/4", **INSULATED)
        self.assert_close(outcome["time"], 0.5, 1e-2)

    def test_ripples_on_a_moving_domain_change_no_branch(self):
        disk = dict(flow="0.5 - y; x - 0.5", center="0.55, 0.5", radius=0.3, condition="dirichlet", value=1, initial=1)
        one, other = (self.solve(source=f"-200*u/(1e-4 + {u})", h="1/8", end=0.2, **disk) for u in ("u", "abs(u)"))
        self.assert_close(one["integral"][0], other["integral"][0], 1e-2)
        self.assertLess(one["steps"], 300)

    def test_a_square_root(self):
        # The steady profile is (1 - x/L)^4, with L^2 = 12/50.
        outcome = self.solve(source="-50*sqrt(max(u, 0))", **self.STRIP)
        self.assert_close(outcome["integral"][0], 0.125 * math.sqrt(12 / 50) / 5, 1e-5)
        self.assertLess(outcome["steps"], 300)

    def test_a_pole_that_is_removed_is_passed(self):
        outcome = self.solve(source="-1 + 1e-9*max(u, 0)/(0.3 + u)", initial=0.5, h="1/4", **INSULATED)
        self.assert_close(outcome["integral"][0], -0.5, 1e-6)


class Stops(ApplicationTest):
    def test_a_coefficient_that_shuts_out_the_boundary(self):
        self.expect_failure(3, ["Diffusion coefficient vanishes", "Left wall"], nu="max(u, 0)", initial=0, h="1/8",
                            left_value=1, **{**INSULATED, "left": "dirichlet"})

    def test_a_weak_shock_in_a_strong_flow(self):
        # Characteristics meet at t = 0.4.
        flow = dict(initial="-0.03*tanh((x - 0.5)/0.012); y - 0.5", nu=0, h="1/32", radius=0.2, step=0.02)
        outcome = self.expect_failure(3, ["shock"], **flow)
        self.assertGreater(outcome["time"], 0.3)
        self.assertLess(outcome["time"], 0.6)


class FirstPressure(ApplicationTest):
    program = FLUID
    DROP = dict(center="0.5, 0.5", radius=0.25, h="1/16", end=1e-3, step=1e-3, order=1, probes="0.5, 0.5")

    def first_pressure(self, *words, **entries):
        return self.solve(*words, **entries).statistics["Probe 1, component 3"][0]

    def test_laplace(self):
        self.assert_close(self.first_pressure(tension=1, **self.DROP), 4, 1e-4)

    def test_a_spinning_drop(self):
        pressure = self.first_pressure(tension=0, density=3, initial="2*(0.5 - y); 2*(x - 0.5)", **self.DROP)
        self.assert_close(pressure, -3 * 4 * 0.25**2 / 2, 1e-4)

    def test_a_pool_on_a_floor_that_accelerates(self):
        rows = self.solve("Bottom wall/Value=0; 3*t", shape="level set", level_set="y - 0.3", left="slip", right="slip",
                          bottom="dirichlet", density=1, gravity="0, -2", h="1/8", end=0.01, step=0.01,
                          probes="0.5, 0.1").statistics
        self.assert_close(rows["Probe 1, component 3"][0], 5 * 0.2, 1e-5)
        self.assert_close(rows["Force y on bottom wall"][0], -5 * 0.3, 1e-5)

    def test_a_solid_that_moves(self):
        # The potential flow about a rod that has the speed 1, with the extra traction of its exact pressure.
        x, y, square = "(x - 0.5 - t)", "(y - 0.5)", "((x - 0.5 - t)^2 + (y - 0.5)^2)"
        u, v = f"0.04*({x}^2 - {y}^2)/{square}^2", f"0.08*{x}*{y}/{square}^2"
        p = f"({u} - 0.0008/{square}^2)"
        layout = {**self.DROP, "radius": 0.4, "probes": "0.5, 0.75", "h": "1/32"}
        pressure = self.first_pressure("Boundary 2/Center=0.5, 0.5", "Boundary 2/Radius=0.2",
                                       "Boundary 2/Condition=dirichlet", f"Boundary 2/Value={u}; {v}",
                                       initial=f"{u}; {v}", value=f"-{p}*nx; -{p}*ny", tension=0, density=1,
                                       viscosity=1e-6, **layout)
        self.assert_close(pressure, -0.64 - 0.64**2 / 2, 1e-3)


if __name__ == "__main__":
    unittest.main()
