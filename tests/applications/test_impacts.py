"""Drops that hit a wall or each other go on to the end. paper_impacts.py has more of them."""

import unittest

from impacts import ImpactTest


class Impacts(ImpactTest):
    def test_on_a_wall_and_on_a_drop(self):
        for seed in (13, 15):
            with self.subTest(seed=seed):
                self.check_impact(seed)


if __name__ == "__main__":
    unittest.main()
