"""The fourth tutorial: a user's own physics has its order, and gets the rest from the library."""

import re
import unittest

from harness import PRM, ROOT, ApplicationTest, order_of

MANUFACTURED = {"flow": "0.2*(x - 0.5) + 0.1*t; -0.2*(y - 0.5)", "exact": "sin(3*x + t)*cos(2*y)", "end": 0.5}
MIXTURE = ["mu/Exact solution=cos(2*x - 3*y + t)", "Mixture/Mobility=0.1", "Mixture/Width=0.3"]


class Tutorial4(ApplicationTest):
    program = "marscut-tutorial-4"

    def test_both_fields_have_the_full_order(self):
        for condition in ("neumann", "dirichlet"):
            coarse, fine = (self.solve(*MIXTURE, f"Boundary 1/mu condition={condition}", **MANUFACTURED, h=f"1/{n}",
                                       step="h/2", into=f"{condition}-{n}").errors for n in (12, 24))
            for key in ("l2", "mu"):
                self.assertGreater(order_of(coarse[key], fine[key]), 3.9, key)

    def test_the_potential_is_right_from_the_start(self):
        errors = self.solve(*MIXTURE, **MANUFACTURED, h="1/12").statistics["mu error"]
        self.assertLess(errors[0], 1e-4)

    def test_ranks_checkpoints_and_elimination_change_nothing(self):
        entries = {"file": PRM / "tutorial_4.prm", "h": "1/16", "end": 0.1, "every": 10}
        whole = self.solve(**entries, into="whole")
        self.assert_same_run(whole, self.solve(**entries, ranks=3, into="ranks"), 1e-7)
        self.assert_same_run(whole, self.resume_from_midway(**entries, into="ranks"), 1e-7)
        self.assert_same_run(whole, self.solve("Solver/Elimination=none", **entries, into="none"), 1e-7)

    def test_the_mixture_separates_and_keeps_its_mass(self):
        outcome = self.solve(file=PRM / "tutorial_4.prm", h="1/24", end=1, snapshots=1)
        self.assertLess(outcome["minimum"][0], -0.9)
        self.assertGreater(outcome["maximum"][0], 0.9)
        mass = outcome.statistics["Integral"]
        self.assertLess(abs(mass[-1] - mass[0]), 1e-5)
        self.assertIn("mu", (outcome.folder / "report.html").read_text())

    def test_it_is_short(self):
        text = re.sub(r"/\*.*?\*/|//[^\n]*", "", (ROOT / "applications" / "tutorial_4.cc").read_text(), flags=re.DOTALL)
        self.assertLessEqual(sum(bool(line.strip()) for line in text.splitlines()), 70)

    def test_another_program_refuses_its_file(self):
        self.program = "marscut-front"
        self.expect_failure(2, ["the input is for marscut-tutorial-4"], file=PRM / "tutorial_4.prm")
        self.assertEqual(self.attempt("--print-program", file=PRM / "tutorial_4.prm").text, "marscut-tutorial-4\n")
        self.solve("Program=front", "Front/Speed=0", h="1/8", end=0.01)
        self.expect_failure(2, ["is for the program marscut-free-surface"], viscosity=1)


if __name__ == "__main__":
    unittest.main()
