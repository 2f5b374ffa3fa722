"""Coefficients and sources that vary, and the conservative form, against exact solutions."""

import math
import re
import unittest

from harness import FLUID, ApplicationTest, largest, order_of
from test_front import BOTH, DISK, INNER, OUTER
from test_two_fluids import KINKED, outer
from test_walls import ABOUT_THE_AXIS, BOX, LAYER, STIRRING, walls

CONSERVATIVE = "Equation/Form=conservative"
AT_REST = {"flow": "0; 0", "h": "1/8"}
WAVE = {"exact": "sin(2*x^2 + 3*y - 2*t)", "end": 0.4, "step": "h/4", "spacing": "h/4"}


class Orders(ApplicationTest):
    def assert_order(self, degree, *words, cells=(8, 16), **entries):
        coarse, fine = (self.solve(*words, h=f"1/{n}", degree=degree, **entries).errors["l2"] for n in cells)
        self.assertGreater(order_of(coarse, fine), degree - 0.3, (words, entries))


class Diffusion(Orders):
    def test_order_with_each_condition(self):
        for condition in ("dirichlet", "neumann", "robin"):
            self.assert_order(4, flow="0.2*(y - 0.5); 0.1", nu="0.1*(1 + u^2 + x*exp(-t))", condition=condition, **WAVE)

    def test_order_about_the_axis(self):
        self.assert_order(3, *LAYER, ABOUT_THE_AXIS, *walls("none", "dirichlet", "robin"), flow=STIRRING[1],
                          nu="0.1*exp(u + x^2 - y)", cells=(12, 24), **WAVE)

    def test_order_of_a_conservative_vector_that_drives_itself(self):
        entries = {"exact": "x*cos(t + y)/2; sin(x^2 - t)/4", "nu": "0.2 + u_1^2, 0.3 + u_0^2*y", "end": 0.3,
                   "step": "h/4", "spacing": "h/4", "radius": 0.3}
        # The graded start would be half of the coarse run, and more accurate than its full steps.
        self.assert_order(3, CONSERVATIVE, start="exact solution", **entries)
        self.assert_order(3, CONSERVATIVE, ABOUT_THE_AXIS, center="0, 0.5", cells=(16, 32), **entries)

    def test_long_steps_settle_where_the_coefficient_varies_fiftyfold(self):
        # Kirchhoff's transform exp(4u) is linear in x. A thousand steps would show any growth.
        outcome = self.solve(*BOX, *walls("dirichlet", "dirichlet", "neumann", "neumann"), "Right wall/Value=1",
                             "Output/Probes=0.5, 0.1", upper="1, 0.125", flow="0; 0", h="1/16", nu="exp(4*u)",
                             initial="x", end=1000, step=1)
        self.assertAlmostEqual(outcome["probes"][0][0], math.log((1 + math.exp(4)) / 2) / 4, delta=1e-4)
        rows = outcome.statistics["Probe 1"]
        self.assertLess(largest(abs(value - rows[-1]) for value in rows[100:]), 1e-8)

    def test_a_negative_coefficient_stops_the_run_with_time_and_place(self):
        outcome = self.expect_failure(3, ["Diffusion coefficient is negative"], nu="x - t", initial=1, radius=0.25,
                                      end=1, step=0.02, **AT_REST)
        x, y, t = map(float, re.search(r"at \((.*), (.*)\) for t = ([\d.]*\d)", outcome.text).groups())
        self.assertLess(math.dist((x, y), (0.25, 0.5)), 0.02)
        self.assertTrue(0.25 <= t <= 0.28, t)
        self.expect_failure(2, ["Diffusion coefficient is negative", "t = 0"], nu="x - 0.5", initial=1, **AT_REST)

    def test_names_and_lists(self):
        self.expect_failure(2, ["called u or u_0"], nu="1 + u_1", initial=1, **AT_REST)
        self.expect_failure(2, ["Source", "u_0 to u_1"], source="u; 0", **AT_REST)
        self.expect_failure(2, ["decimal comma"], nu="0,5*x", initial="1; 1", **AT_REST)
        self.expect_failure(2, ["must be"], nu="x, -1", initial="1; 1", **AT_REST)
        outcome = self.solve(constants="u=3", source="u", initial=0, end=1, **AT_REST)
        self.assertAlmostEqual(outcome["maximum"][0], 3, delta=1e-10)
        self.assertIn("u is the constant", outcome.text)

    def test_a_coefficient_that_shuts_out_the_boundary_is_warned_of(self):
        outcome = self.solve(nu="max(x - 0.5, 0)", initial=0, condition="dirichlet", value=1, end=0.1, **AT_REST)
        self.assertIn("boundary conditions have no effect there", outcome.text)


class Reactions(Orders):
    def test_order_of_a_travelling_wave(self):
        # Ablowitz and Zeppetella's solution of Fisher's equation, carried by a uniform flow.
        self.assert_order(4, flow="0.2; 0", nu=0.02, source="3*u*(1 - u)", condition="dirichlet", end=1, step="h/2",
                          exact="(1 + exp(5*(x - 0.4 - 0.7*t)))^(-2)", spacing="h/4")

    def test_a_stiff_decay_takes_long_steps(self):
        # The slow solution is cos(t), at 1e7 times the explicit limit.
        outcome = self.solve(source="-1e8*(u^3 + u - cos(t)^3 - cos(t)) - sin(t)", initial=1, end=3, step=0.1,
                             **AT_REST)
        self.assertLess(outcome["steps"], 60)
        self.assertAlmostEqual(outcome["minimum"][0], math.cos(3), delta=1e-6)
        self.assertNotIn("balance", outcome.text)

    def test_a_stiff_exchange_between_species_keeps_their_sum(self):
        outcome = self.solve(source="1e7*(u_1 - 3*u_0); 1e7*(3*u_0 - u_1)", initial="x; 3*x", nu="1, 0.2", radius=0.3,
                             end=4, step=0.1, **AT_REST)
        self.assertLess(outcome["steps"], 80)
        for bound in ("minimum", "maximum"):
            self.assertLess(math.dist(outcome[bound], (0.5, 1.5)), 1e-7)

    def test_coupled_species_keep_their_balance_at_any_diffusion(self):
        for nu in ("1e12", "1e12, 1e-3"):
            outcome = self.solve(source="u_1; -u_0", initial="1; 0", nu=nu, end=1, step=0.01, **AT_REST)
            self.assertLess(math.dist(outcome["minimum"], (math.cos(1), -math.sin(1))), 1e-7, nu)

    def test_a_trace_species_converges_beside_a_large_one(self):
        outcome = self.solve(source="0; -1e14*(u_1^2 - 1e-12*(2 + sin(9*t))^2)", initial="300; 2e-6", end=1, step=0.1,
                             **AT_REST)
        self.assert_close(outcome["maximum"][1], 1e-6 * (2 + math.sin(9)), 1e-6)

    def test_the_default_step_follows_growth_in_si_units(self):
        # A colony in a well of 0.1 mm doubles in 20 minutes.
        rate = math.log(2) / 1200
        outcome = self.solve(source=f"{rate}*u*(1 - u/1e15)", initial=1e12, nu=1e-10, upper="1e-4, 1e-4", h="1e-4/8",
                             center="5e-5, 5e-5", radius=3e-5, flow="0; 0", end=14400)
        self.assert_close(outcome["maximum"][0], 1e15 / (1 + 999 / 4096), 2e-4)

    def test_a_given_step_is_shortened_for_growth(self):
        outcome = self.solve(source="100*u", initial=1, end=0.1, step=0.05, **AT_REST)
        self.assertIn("reaction's growth", outcome.text)
        self.assert_close(math.log(outcome["maximum"][0]), 10, 0.01)

    def test_the_conservative_form_keeps_the_integral(self):
        entries = {"initial": "1 + sin(3*x*y)", "nu": "0.01*u", "end": 0.5, "step": "h/8", "spacing": "h/8", "h": "1/8"}
        for words, centre in (([], "0.5, 0.5"), ([ABOUT_THE_AXIS], "0, 0.5")):
            rows = self.solve(CONSERVATIVE, *words, center=centre, radius=0.2, flow="x*y/2; sin(2*y - 1)/4",
                              **entries).statistics
            self.assertGreater(rows["Volume"][-1], 1.3 * rows["Volume"][0])
            self.assert_close(rows["Integral"][-1], rows["Integral"][0], 1e-5)

    def test_ranks_and_a_resumed_run_agree(self):
        entries = {"source": "1 - 3*u_0 + u_0^2*u_1; 2*u_0 - u_0^2*u_1", "initial": "1 + x; 2 - y", "h": "1/8",
                   "nu": "0.01*u_1, 0.1", "flow": "0.1*x; 0.1", "degree": 3, "end": 0.5, "step": 0.025, "radius": 0.25}
        whole = self.solve(CONSERVATIVE, into="whole", **entries)
        self.solve(CONSERVATIVE, every=17, into="parts", ranks=3, **entries)
        self.expect_failure(2, ["Diffusion coefficient", "checkpoint"], CONSERVATIVE, "--resume", into="parts",
                            **{**entries, "nu": "0.01*u_0, 0.1"})
        self.assert_same_run(whole, self.resume_from_midway(CONSERVATIVE, into="parts", ranks=2, **entries), 1e-8)


class Fronts(Orders):
    program = "marscut-front"

    def test_order_on_both_sides(self):
        # On the front, where u = 0, the coefficients are 1 and 2.
        self.assert_order(4, *BOTH, "Equation/Outer diffusion coefficient=2*exp(3*u*x)", nu="1 + 4*u*y",
                          exact=f"if(inside, {INNER}, {OUTER})", cells=(12, 24), **DISK)

    def test_a_quasi_steady_layer_grows_by_kirchhoffs_flux(self):
        # The flux is the integral of nu from 0 to 1, over the thickness.
        outcome = self.solve("Boundary 1/Shape=level set", "Boundary 1/Level set=y - 0.4", "Bottom wall/Value=1",
                             "Equation/Capacity=0", *walls("neumann", "neumann", "dirichlet"), upper="0.125, 1",
                             h="1/32", condition="dirichlet", nu="exp(u)", end=0.05, step=0.002)
        self.assertAlmostEqual(outcome["extent"][3], math.sqrt(0.16 + 2 * (math.e - 1) * 0.05), delta=1e-5)

    def test_consumption_fixes_an_insulated_quasi_steady_solution(self):
        for source in ("8 - 4*u", "10 - u - u^3"):
            outcome = self.solve("Equation/Capacity=0", "Front/Speed=u", source=source, radius=0.2, h="1/8", end=0.05)
            self.assertAlmostEqual(outcome["extent"][2], 0.8, delta=1e-5)


class Fluids(Orders):
    program = FLUID
    SWIRL = {"end": 0.2, "step": "h/4", "spacing": "h/4", "pressure": "sin(2*x^2 + y - t)"}

    def test_order_of_a_viscosity_with_each_kind_of_wall(self):
        viscosity = "0.1*exp(x^2 - y*cos(t))"
        self.assert_order(3, *LAYER, *walls("slip", "dirichlet", "slip"), "Bottom wall/Slip length=0.1",
                          exact=STIRRING[0], viscosity=viscosity, **self.SWIRL)
        self.assert_order(3, *LAYER, ABOUT_THE_AXIS, *walls("none", "slip", "open"), exact=STIRRING[1],
                          viscosity=viscosity, **self.SWIRL)

    def test_order_of_two_viscosities(self):
        self.assert_order(3, *outer(2, "1 + 3*x*y"), *walls(*["dirichlet"] * 4), viscosity="0.01*exp(3*x - t)",
                          cells=(12, 24), **KINKED)

    def test_a_gradient_of_tension_drives_a_drop_at_youngs_speed(self):
        # Young, Goldstein and Block: -2 R sigma' / (3 (2 mu_o + 3 mu_i)). The box slows it by the cube of R/L.
        outcome = self.solve(*outer(0, 2), ABOUT_THE_AXIS, *walls("none", "slip", "slip", "slip"), lower="0, -2",
                             upper="2, 2", center="0, 0", radius=0.25, h="1/6", degree=3, spacing="h/8", density=0,
                             tension="1 - 0.1*y", end=0.2, step=0.05)
        self.assert_close(outcome.statistics["Mean velocity y"][-1], 2 * 0.25 * 0.1 / (3 * 7), 5e-3)

    def test_signs_are_watched(self):
        self.expect_failure(3, ["Fluid/Surface tension is negative"], tension="0.1 - t", h="1/8", end=0.2, step=0.02)
        self.expect_failure(2, ["Fluid/Viscosity is negative"], viscosity="y - 0.5", h="1/8")


if __name__ == "__main__":
    unittest.main()
