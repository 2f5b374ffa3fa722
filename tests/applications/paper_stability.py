"""The map of the implicit surface's stability. It is written to paper/ in the working folder."""

import itertools
import math
import unittest
from pathlib import Path

import stability
from harness import FLUID, ApplicationTest

OHNESORGE_NUMBERS = (0.001, 0.01, 0.1, 1, math.inf)

# The steps that are asked for, in units of the time scale of a wave of number 1/h.
MULTIPLES = (0.3, 1, 10)

# By degree, markers per cell, radius and force.
DROPS = [*((degree, spacing, 0.3, "tension") for degree in (2, 3, 4) for spacing in (2, 8)),
         (4, 4, 0.15, "tension"), (4, 4, 0.3, "gravity")]

STEPS = 250


class StabilityMap(ApplicationTest):
    program = FLUID

    def test_no_accepted_step_is_unstable(self):
        Path("paper").mkdir(exist_ok=True)
        with open("paper/stability_map.txt", "w") as file:
            print("degree markers radius force Ohnesorge asked taken order growth", file=file)
            for drop, ohnesorge, multiple in itertools.product(DROPS, OHNESORGE_NUMBERS, MULTIPLES):
                with self.subTest(drop=drop, ohnesorge=ohnesorge, multiple=multiple):
                    entries, time_scale = stability.rippled_drop(ohnesorge, *drop)
                    step, order = stability.accepted_step(self, multiple * time_scale, **entries)
                    growth = stability.growth(self.solve(step=multiple * time_scale, end=STEPS * step, **entries))
                    print(*drop, ohnesorge, multiple, f"{step / time_scale:.3g} {order} {growth:.2g}", file=file,
                          flush=True)
                    self.assertLess(growth, stability.BOUNDED_GROWTH)


if __name__ == "__main__":
    unittest.main()
