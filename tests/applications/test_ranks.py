"""Ranks and threads change nothing but the time taken."""

import unittest

from harness import FLUID, PRM, ApplicationTest

VORTEX = {"file": PRM / "vortex_shear.prm", "h": "1/16", "end": 1, "returns": "false"}


class Ranks(ApplicationTest):
    def assert_independent(self, *words, **entries):
        alone = self.solve(*words, into="alone", **entries)
        for ranks, threads in ((1, 2), (2, 1), (3, 1)):
            together = self.solve(*words, ranks=ranks, threads=threads, **entries)
            self.assert_same_run(alone, together)
            self.assertEqual(together.text.count("SBDF"), 1)

    def test_interpolated_history_with_adaptive_steps(self):
        self.assert_independent(start="initial value", tolerance=1e-3, **VORTEX)

    def test_projected_history(self):
        self.assert_independent(transfer="project", **VORTEX)

    def test_mumps_on_all_ranks(self):
        self.assert_independent(solver="mumps", **{**VORTEX, "end": 0.4})

    def test_feet_many_cells_away(self):
        self.assert_independent(h="1/32", degree=2, step="6*h", order=2, end=0.75, upper="2, 2",
                                exact="1 + 0.2*(y - t/2 - 0.5); 0.5", start="exact solution")

    def test_ranks_without_an_active_cell(self):
        self.assert_independent(h="1/8", radius=0.03, center="0.31, 0.31", flow="0.3; 0.2", exact="sin(x + y - t)",
                                condition="dirichlet", degree=2, end=0.5, snapshots=2)

    def test_a_stokes_drop(self):
        self.program = FLUID
        self.assert_independent(file=PRM / "cookbooks/stokes_drop.prm", h="1/16", degree=3, end=0.03, order=2,
                                step=0.005)

    def test_an_error_in_one_corner_ends_all_ranks_with_one_message(self):
        corner = "if(x > 0.65 & y > 0.65, {}, 0)"
        for status, formula in ((2, "sqrt(-1 - x)"), (3, "sqrt(0.1 - t)")):
            outcome = self.expect_failure(status, [], ranks=3, h="1/16", flow="0; 0", source=corner.format(formula))
            self.assertEqual(outcome.text.count("Source is not finite"), 1, outcome.text)


if __name__ == "__main__":
    unittest.main()
