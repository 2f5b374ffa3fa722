"""Bodies that merge and split keep their volume, their momentum and their heat."""

import math
import unittest

from harness import FLUID, ApplicationTest
from test_walls import ABOUT_THE_AXIS, walls

RECONNECT = "Tracking/Reconnect distance=h/4"
PAIR = ["Boundary 1/Center=0.29, 0.5", "Boundary 1/Radius=0.2", "Boundary 2/Center=0.66, 0.5", "Boundary 2/Radius=0.15"]


class Scalars(ApplicationTest):
    # The flow is free of divergence, and presses the disks together.
    SQUEEZED = {"flow": "0.5 - x; y - 0.5", "initial": "x > 0.5", "h": "1/16", "degree": 3, "spacing": "h/4",
                "end": 0.5, "step": 0.02, "nu": 0.01}

    def test_a_merger_keeps_the_area_and_the_heat(self):
        outcome = self.solve(*PAIR, RECONNECT, **self.SQUEEZED)
        self.assertEqual((outcome.statistics["Bodies"][0], outcome["bodies"]), (2, 1))
        self.assert_close(outcome["area"], math.pi * 0.25**2, 1e-4)
        self.assert_close(outcome["integral"][0], math.pi * 0.15**2, 1e-3)
        self.assertTrue(all(boundary["length"] > 0.5 for boundary in outcome["boundaries"]))
        self.assertRegex(outcome.text, r"Event: At t = 0\.2\d*, Boundary 1 merges with Boundary 2 at \(0\.[45]")
        self.assertIn("Boundary 1 merges with Boundary 2", (outcome.folder / "report.html").read_text())

    def test_ranks_and_resumed_runs_agree_across_a_merger(self):
        whole = self.solve(*PAIR, RECONNECT, into="whole", **self.SQUEEZED)
        merger = whole.statistics["Bodies"].index(1)
        for every in (merger - 1, merger + 2):
            self.solve(*PAIR, RECONNECT, every=every, ranks=2, into="parts", **self.SQUEEZED)
            resumed = self.resume_from_midway(*PAIR, RECONNECT, ranks=3, into="parts", **self.SQUEEZED)
            self.assert_same_run(whole, resumed)

    def test_different_conditions_do_not_merge(self):
        self.expect_failure(3, ["Boundary 1", "Boundary 2", "merge"], *PAIR, RECONNECT, condition="dirichlet",
                            **self.SQUEEZED)


class Fronts(ApplicationTest):
    program = "marscut-front"

    def test_growing_disks_become_their_union(self):
        # A step would end just where they touch.
        outcome = self.solve("Boundary 2/Center=0.7, 0.5", "Boundary 2/Radius=0.15", "Boundary 2/Condition=dirichlet",
                             "Front/Speed=1", "Tracking/Reconnect distance=h/16", center="0.3, 0.5", radius=0.15,
                             condition="dirichlet", h="1/16", spacing="h/8", degree=2, order=4, end=0.1, snapshots=2)
        lens = 2 * 0.25**2 * math.acos(0.8) - 0.4 * 0.15
        self.assertEqual(outcome["bodies"], 1)
        self.assert_close(outcome["area"], 2 * math.pi * 0.25**2 - lens, 3e-3)


class Fluids(ApplicationTest):
    program = FLUID
    COARSE = {"h": "1/12", "degree": 3, "spacing": "h/4", "tension": 1}

    def test_drops_that_collide_keep_their_momentum(self):
        outcome = self.solve(*PAIR, RECONNECT, initial="0.1*(x < 0.5); 0", viscosity=0.3, end=1, step=0.02,
                             lower="0, -1", upper="2, 2", **self.COARSE)
        self.assertEqual(outcome["bodies"], 1)
        self.assert_close(outcome["area"], math.pi * 0.25**2, 1e-3)
        # They merge before the first step. The young neck, which the mesh does not resolve, then costs some more.
        momentum = 0.1 * math.pi * 0.2**2
        self.assert_close(outcome.statistics["Integral, component 1"][1], momentum, 2e-4)
        self.assert_close(outcome["integral"][0], momentum, 3e-3)

    def test_a_thread_breaks_into_drops(self):
        outcome = self.solve("Boundary 1/Shape=level set", "Boundary 1/Level set=x - 0.15*(1 + 0.7*cos(2*pi*y/1.5))",
                             *walls("none", "none", "slip", "slip"), ABOUT_THE_AXIS, RECONNECT, upper="0.5, 1.5",
                             density=0, end=4, step=0.05, **self.COARSE)
        volume = math.pi * 0.15**2 * (1 + 0.7**2 / 2) * 1.5
        self.assertEqual(outcome["bodies"], 2)
        self.assert_close(outcome["volume"], volume, 2e-3)
        self.assert_close(outcome["extent"][2], (3 * volume / (4 * math.pi)) ** (1 / 3), 3e-3)

    def test_a_drop_lands_on_a_wall(self):
        outcome = self.solve(*walls("slip", "none", "slip"), RECONNECT, center="0, 0.21", radius=0.2, density=0, end=3,
                             step=0.05, **self.COARSE)
        self.assert_close(outcome["extent"][3], 0.2 * math.sqrt(2), 1e-3)

    def test_a_surface_does_not_merge_with_a_rod(self):
        self.expect_failure(3, ["Boundary 1", "Boundary 2"], RECONNECT, "Boundary 2/Radius=0.1",
                            "Boundary 2/Center=0.64, 0.5", "Boundary 2/Condition=dirichlet", density=0, **self.COARSE)


if __name__ == "__main__":
    unittest.main()
