"""The steps that the program chooses, and the implicit surface."""

import math
import shutil
import unittest

import fluids
import stability
from harness import FLUID, PRM, ApplicationTest, largest, order_of

HOPPER = {"shape": "curve", "curve": fluids.hopper_curve(0.25), "density": 0, "tension": 1, "h": "1/8", "degree": 3,
          "order": 4, "spacing": "h/4"}
RINGING = {"shape": "ellipse", "axes": "0.33, 0.3/1.1", "tension": 1, "h": "1/8", "degree": 2, "order": 4}
CHOICE = "the program chooses the time step"


def hopper_error(outcome, time, length=1):
    return largest(abs(found / length**4 / exact - 1)
                   for found, exact in zip(outcome["second_moments"], fluids.hopper_moments(time)))


class DefaultStep(ApplicationTest):
    program = FLUID

    def test_it_suits_a_drop_of_glass_in_si_units(self):
        entries = {**HOPPER, "curve": fluids.hopper_curve(0.25, 5e-5, 3e-5), "h": "1e-4/8", "density": 2500,
                   "tension": 0.3}
        outcome = self.solve(upper="1e-4, 1e-4", viscosity=1e8, end=0.15 * 1e8 * 1e-4 / 0.3, **entries)
        self.assertLess(hopper_error(outcome, 0.15, 1e-4), 1e-4)
        self.assertLess(math.dist(outcome["centroid"], (5e-5, 5e-5)), 1e-12)
        self.assertLess(outcome["steps"], 100)
        self.assertEqual(outcome.text.count(CHOICE), 1)

    def test_it_holds_the_area_of_a_thread_between_rods(self):
        rods = [f"Boundary {n}/{entry}" for n, sign in ((2, -1), (3, 1))
                for entry in (f"Center={0.3 * sign}, 0", "Radius=0.12", "Condition=dirichlet", f"Value={sign}; 0")]
        outcome = self.solve(*rods, lower="-2, -1", upper="2, 1", h="1/8", degree=3, order=4, density=0, end=0.8,
                             shape="ellipse", center="0, 0", axes="0.7, 0.3", spacing="h/4")
        self.assertLess(outcome["checks"]["area_drift"], 1e-4)
        self.assertEqual(outcome.text.count(CHOICE), 1)

    def test_it_is_stable_on_a_drop_of_a_few_cells_and_under_gravity(self):
        for options, end in (({"radius": 0.15}, 0.4), ({"force": "gravity"}, 1.5)):
            entries, _ = stability.rippled_drop(0.04, 3, 4, **options)
            self.assertLess(stability.growth(self.solve(end=end, **entries)), 1)

    def test_it_is_as_accurate_as_the_explicit_surface_in_fewer_steps(self):
        explicit, chosen = (self.solve(surface=surface, end=3, **HOPPER) for surface in ("explicit", "auto"))
        # Halfway, the mesh alone is off by 9e-6.
        self.assertLess(largest(hopper_error(run, 3) for run in (explicit, chosen)), 6e-6)
        self.assertLess(chosen["steps"] + chosen["rejected_steps"], 0.8 * explicit["steps"])


class ScalarSteps(ApplicationTest):
    def test_the_default_stays_h_where_that_is_sound(self):
        for degree in (2, 3, 4):
            outcome = self.solve(file=PRM / "rotation.prm", start="initial value", degree=degree, h="1/16", step="h")
            self.assertNotIn(CHOICE, outcome.text)
            self.assert_close(outcome.statistics["Time step size"][-1], 1 / 16, 0.05)

    def test_a_rejected_step_leaves_no_trace_in_the_results(self):
        outcome = self.solve(h="1/8", degree=2, order=4, flow="0.1; 0", exact="x + tanh(40*(t - 0.5))", step=0.1,
                             tolerance=1e-4, snapshots=2)
        rows = outcome.statistics
        self.assertGreater(outcome["rejected_steps"], 0)
        self.assertEqual(rows["Time step number"], tuple(range(outcome["steps"] + 1)))
        self.assertAlmostEqual(sum(rows["Time step size"]), 1, delta=1e-14)
        self.assert_close(outcome.errors["h1"]**2,
                          sum(step * error**2 for step, error in zip(rows["Time step size"], rows["H1 error"])), 1e-12)
        self.assertAlmostEqual(outcome["centroid"][0], 0.6, delta=1e-13)
        self.assertEqual((outcome.folder / "solution.pvd").read_text().count("<DataSet"), 3)


class ImplicitSurface(ApplicationTest):
    program = FLUID

    # The steps vary, since the ramp at the start takes up to a third of each run.
    def test_the_order_with_tension(self):
        for order, step in ((2, 0.06), (3, 0.06), (4, 0.03)):
            entries = {**HOPPER, "order": order, "surface": "implicit", "end": 0.9}
            a, b, c = (self.solve(step=step / n, **entries)["second_moments"][0] for n in (1, 2, 4))
            self.assertGreater(order_of(abs(a - b), abs(b - c)), order - 0.5)

    def test_adaptive_steps_of_a_stokes_drop_gain_an_order(self):
        # At order 4, the same steps are off by 5e-6.
        outcome = self.solve(step=1, tolerance=1e-6, end=3, **{**HOPPER, "h": "1/16", "degree": 4})
        self.assertLess(hopper_error(outcome, 3), 1.5e-6)
        self.assertLess(outcome["steps"], 85)

    def test_order_five_is_stable_up_to_its_limit(self):
        entries, _ = stability.rippled_drop(math.inf, 2, 4)
        outcome = self.solve(step=0.14, tolerance=1e-3, end=30, **entries)
        self.assertLess(stability.growth(outcome), stability.BOUNDED_GROWTH)

    def test_the_order_with_gravity(self):
        # The elements hold this flow and its central field exactly, so the error is that of the implicit term.
        for order in (2, 3, 4):
            runs = [self.solve(exact="cos(4*t)*(x - 0.5); cos(4*t)*(0.5 - y)", pressure="-30*((x-0.5)^2 + (y-0.5)^2)",
                               h="1/8", degree=3, order=order, radius=0.15, end=1.2, step=step, surface="implicit")
                    for step in (0.04, 0.02)]
            self.assertGreater(order_of(*(run.errors["h1"] for run in runs)), order - 0.3)

    def test_a_resumed_run_is_the_same(self):
        for entries in ({"viscosity": 0.1, "step": 0.025}, {"viscosity": 0.002, "step": 0.05, "tolerance": 1e-3},
                        {"density": 0, "step": 0.02, "tolerance": 1e-3, "surface": "implicit"}):
            entries = {**RINGING, **entries, "end": 0.4, "every": 10}
            whole = self.solve(into="whole", **entries)
            shutil.copytree(whole.folder, self.scratch / "cut")
            checkpoints = self.scratch / "cut/checkpoints"
            max(checkpoints.glob("*.marscut")).unlink()
            (checkpoints / "finished").unlink()
            resumed = self.solve("--resume", into="cut", **entries)
            self.assertRegex(resumed.text, r"Resuming at t = 0\.[0-3]")
            self.assert_same_run(whole, resumed)
            shutil.rmtree(resumed.folder)

    def test_a_drop_that_has_come_to_rest_costs_almost_no_steps(self):
        # After t = 3, an explicit surface would take 1500 steps, and order 2 at its limit takes 30.
        outcome = self.solve(end=30, step=30, tolerance=1e-4, **HOPPER)
        self.assertLess(sum(time > 3 for time in outcome.statistics["Time"]), 50)
        self.assertAlmostEqual(outcome["extent"][2], 0.8, delta=1e-4)

    def test_a_change_for_stability_is_one_note_and_no_warning(self):
        for surface, phrase in (("explicit", "The time step is shortened"), ("auto", "The time order is lowered")):
            text = self.solve(viscosity=0.002, step=0.03, end=0.1, surface=surface, **RINGING).text
            self.assertEqual(text.count(phrase), 1, text)
            self.assertNotIn("Warning", text)

    def test_a_body_swings_in_a_restoring_force_without_gain(self):
        # The force is linear, so the centroid is a harmonic oscillator, here along a diagonal. The growing
        # steps of the start add 4% to its amplitude.
        for order in (2, 3, 4):
            rows = self.solve(h="1/8", degree=2, order=order, radius=0.25, center="0.51, 0.51", step=0.2, end=3,
                              source="50*(1 - x - y); 50*(1 - x - y)", tension=10, into=f"order_{order}").statistics
            self.assertLess(largest(abs(x - 0.5) for x in rows["Centroid x"]), 0.0105, order)

    def test_a_slice_of_the_stability_map(self):
        for ohnesorge, multiple in ((0.003, 0.3), (0.1, 1), (math.inf, 10)):
            entries, time_scale = stability.rippled_drop(ohnesorge, 2, 4)
            step, _ = stability.accepted_step(self, multiple * time_scale, **entries)
            outcome = self.solve(step=multiple * time_scale, end=100 * step, **entries)
            self.assertLess(stability.growth(outcome), stability.BOUNDED_GROWTH, ohnesorge)


if __name__ == "__main__":
    unittest.main()
