"""Twenty seeded impacts finish."""

import unittest

from impacts import ImpactTest


class Impacts(ImpactTest):
    def test_twenty(self):
        for seed in range(20):
            with self.subTest(seed=seed):
                self.check_impact(seed)


if __name__ == "__main__":
    unittest.main()
