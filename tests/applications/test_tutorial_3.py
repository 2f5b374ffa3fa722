"""The third tutorial reaches its exact steady state."""

import unittest

from harness import PRM, ApplicationTest


class Tutorial3(ApplicationTest):
    program = "marscut-tutorial-3"

    def test_the_disk_reaches_its_steady_state(self):
        for ranks in (1, 2):
            outcome = self.solve(file=PRM / "tutorial_3.prm", h="1/16", ranks=ranks, into=f"on-{ranks}")
            distances = outcome.statistics["Distance"]
            self.assertGreater(distances[0], 0.1)
            self.assertLess(distances[-1], 1e-7)
            self.assertIn('Name="temperature"', (self.scratch / f"on-{ranks}" / "temperature.vtu").read_text())


if __name__ == "__main__":
    unittest.main()
