"""The free-surface verification at full size. Its tables are written to paper/ in the working folder."""

import math
import unittest
from pathlib import Path

import fluids
from harness import FLUID, ApplicationTest, order_of


class FreeSurfaceAtFullSize(ApplicationTest):
    program = FLUID

    def tabulate(self, title, cells, measure):
        rows = [{name: value for name, value in measure(n).items() if name != "text"} for n in cells]
        Path("paper").mkdir(exist_ok=True)
        with open(f"paper/free_surface_{title}.txt", "w") as file:
            for n, row in zip(cells, rows):
                print(f"h = 1/{n}", *(f"{name} = {value:.6g}" for name, value in row.items()), sep=", ", file=file)
        return rows[-2:]

    def test_manufactured_flow(self):
        for k in (2, 3, 4):
            coarse, fine = self.tabulate(f"manufactured_{k}", (16, 32, 64), lambda n: fluids.manufactured(self, n, k))
            self.assertGreater(order_of(coarse["l2"], fine["l2"]), k - 0.3)
            self.assertGreater(order_of(coarse["pressure"], fine["pressure"]), k - 1)

    def test_resting_drop(self):
        coarse, fine = self.tabulate("rest", (16, 32, 64), lambda n: fluids.resting_drop(self, n, 4))
        self.assertGreater(order_of(coarse["l2"], fine["l2"]), 3)

    def test_hoppers_drop(self):
        _, fine = self.tabulate("hopper", (16, 32, 64), lambda n: fluids.hopper_drop(self, n, 4, 0.15))
        self.assertLess(fine["moments"], 1e-6)

    def test_oscillating_drop(self):
        _, fine = self.tabulate("oscillation", (16, 32), lambda n: fluids.oscillating_drop(self, n, 3, 0.8))
        self.assert_close(fine["frequency"], math.sqrt(6 / 0.3**3), 1e-3)
        self.assert_close(fine["damping"], 4e-3 / 0.3**2, 0.05)

    def test_closing_ring(self):
        coarse, fine = self.tabulate("ring", (16, 32, 64), lambda n: fluids.closing_ring(self, n, 4, 0.1))
        self.assertGreater(order_of(coarse["radius"], fine["radius"]), 3.5)


if __name__ == "__main__":
    unittest.main()
