"""The whole programs among the manual's C++ blocks, which manual.cmake builds."""

import math
import os
import unittest

from harness import ApplicationTest


class Programs(ApplicationTest):
    def test_the_first_decays_on_its_triangle(self):
        self.program = "manual_program_1"
        outcome = self.solve("Mass per area=2", h="1/8", degree=2, order=4, end=0.5, step=0.01)
        self.assert_close(outcome["maximum"][0], 0.1 * math.exp(-1.5), 1e-5)
        self.assert_close(outcome.statistics["Mass"][-1], 2 * 0.145, 1e-10)

    def test_each_runs_to_its_end_and_resumes_to_the_same_results(self):
        entries = {"h": "1/8", "degree": 2, "end": 0.01, "step": 0.001, "every": 3}
        for number in range(int(os.environ["MARSCUT_MANUAL_PROGRAMS"])):
            self.program = f"manual_program_{number + 1}"
            whole = self.solve(into=f"whole_{number}", **entries)
            self.solve(into=f"cut_{number}", **entries)
            self.assert_same_run(whole, self.resume_from_midway(into=f"cut_{number}", **entries))


if __name__ == "__main__":
    unittest.main()
