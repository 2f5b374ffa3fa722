"""The comparisons that other tests rely on can fail."""

import math
import unittest
from types import SimpleNamespace

from harness import ApplicationTest, largest


def run_with(name, value, error=0.1):
    return SimpleNamespace(statistics={"Time step number": (0, 1, 2), name: (1, value, 1)}, errors={"l2": error})


class Comparisons(ApplicationTest):
    def test_equal_runs_pass(self):
        self.assert_same_run(run_with("Area", 2), run_with("Area", 2 + 1e-12))
        self.assert_same_run(run_with("Probe 1", math.nan), run_with("Probe 1", math.nan))

    def test_what_is_not_finite_or_missing_fails(self):
        for one, other in ((("Area", 1), ("Area", math.nan)), (("Area", math.nan), ("Area", math.nan)),
                           (("Area", math.inf), ("Area", 1)), (("Probe 1", math.nan), ("Probe 1", 1)),
                           (("Area", 1), ("Energy", 1)), (("Area", 1, math.nan), ("Area", 1, math.nan))):
            with self.assertRaises(AssertionError):
                self.assert_same_run(run_with(*one), run_with(*other))

    def test_the_largest_of_numbers_with_a_nan(self):
        self.assertEqual(largest([1, 3, 2]), 3)
        self.assertTrue(math.isnan(largest([1, math.nan, 2])))


if __name__ == "__main__":
    unittest.main()
