"""Meshes with cells of several sizes keep the order, and those that a run chooses meet its Accuracy."""

import math
import unittest

from fluids import MANUFACTURED, hopper_curve, hopper_moments
from harness import FLUID, PRM, ApplicationTest, order_of, read_summary

# Faces hang along two lines, which cross the boundary and move.
BAND = "Mesh/Local cell size=if(abs(x + 0.3*y - 0.6 - 0.2*t) < 0.08, 1/{}, 1)"
WAVE = {"flow": "0.2*(y - 0.5); 0.1*t", "exact": "sin(3*x + t)*cos(2*y)", "nu": 0.1, "radius": 0.3, "end": 0.4}

# A spot that spreads while it is carried through a disk a hundred times as wide.
SPOT = {"flow": "0.3; 0", "nu": 1e-4, "radius": 0.3, "center": "0.35, 0.5", "end": 0.5, "condition": "dirichlet",
        "exact": "exp(-((x - 0.33 - 0.3*t)^2 + (y - 0.52)^2)/(4e-4*(t + 0.05)))*0.05/(t + 0.05)"}
BUBBLE = {"file": PRM / "cookbooks/skirted_bubble.prm", "end": 0.3}


def orders(test, *words, sizes=(8, 16), **entries):
    coarse, fine = (test.solve(BAND.format(2 * n), *words, h=f"1/{n}", into=str(n), **entries).errors for n in sizes)
    return {key: order_of(coarse[key], fine[key]) for key in coarse if coarse[key] and fine[key]}


class Diffusion(ApplicationTest):
    def test_hanging_faces_on_the_boundary_keep_the_order(self):
        for degree in (2, 3, 4):
            for condition in ("dirichlet", "neumann"):
                found = orders(self, **WAVE, sizes=(12, 24), degree=degree, order=4, step="h/2", condition=condition)
                self.assertGreater(found["l2"], min(degree + 0.7, 3.8), (degree, condition))

    def test_a_spot_is_found_followed_and_left_behind(self):
        outcome = self.solve(**SPOT)
        error = outcome.errors["l2"] / math.sqrt(2e-4 * math.pi * 0.05)
        self.assertLess(error, 4e-3)
        self.assertLess(error, 3 * outcome["estimated_errors"]["space"])
        cells = outcome.statistics["Active cells"]
        self.assertLess(max(cells), 500)
        self.assertLess(cells[-1], cells[0])

    def test_a_tenth_of_the_accuracy_cuts_the_error_and_its_estimate(self):
        coarse, fine = (self.solve(**SPOT, accuracy=accuracy, into=str(accuracy)) for accuracy in (1e-3, 1e-4))
        self.assertLess(fine.errors["l2"], coarse.errors["l2"] / 4)
        self.assertLess(fine["estimated_errors"]["space"], coarse["estimated_errors"]["space"] / 4)

    def test_a_mesh_that_is_held_too_coarse_is_named(self):
        self.assertRegex(self.solve(**SPOT, h="1/8").text, r"Warning.*Mesh/Cell size")
        self.assertRegex(self.solve("Mesh/Least cell size=1/8", **SPOT, into="least").text,
                         r"Warning.*Mesh/Least cell size")

    def test_the_size_of_the_box_changes_nothing(self):
        narrow, wide = (self.solve(**SPOT, upper=upper, into=upper) for upper in ("1, 1", "100, 100"))
        self.assertLess(wide["most_unknowns"], 1.2 * narrow["most_unknowns"])

    def test_a_study_of_the_accuracy_leaves_mesh_and_steps_free(self):
        self.attempt("Convergence study/Refinements=1", "Convergence study/Refine=accuracy", **SPOT)
        coarse, fine = (read_summary(folder) for folder in sorted((self.scratch / "output").glob("refinement-*")))
        self.assertGreater(fine["most_unknowns"], coarse["most_unknowns"])
        self.assertGreater(fine["steps"], coarse["steps"])
        self.assertLess(fine["errors"]["l2"], coarse["errors"]["l2"] / 4)

    def test_a_study_of_space_keeps_the_step(self):
        self.attempt("Convergence study/Refinements=1", "Convergence study/Refine=space", **WAVE, h="1/8", step="h/10",
                     degree=2, order=4)
        coarse, fine = (read_summary(folder) for folder in sorted((self.scratch / "output").glob("refinement-*")))
        self.assertEqual(fine["steps"], coarse["steps"])
        self.assertGreater(order_of(coarse["errors"]["l2"], fine["errors"]["l2"]), 2.7)

    def test_the_pictures_and_the_fields_show_the_mesh(self):
        folder = self.solve(**{**SPOT, "end": 0.01}, snapshots=1).folder
        self.assertIn(b'Name="cell_size"', next(folder.glob("**/solution-00000.vtu")).read_bytes())
        self.assertIn('class="mesh"', (folder / "pictures/snapshot-00001.svg").read_text())
        self.assertRegex((folder / "report.html").read_text(), r'"mesh": ?"M')

    def test_bad_sizes_are_named(self):
        self.expect_failure(2, ["Least cell size"], "Mesh/Least cell size=0.5", **WAVE, h=0.1)
        self.assertIn("Local cell size", self.attempt("Mesh/Local cell size=x - 0.5", **WAVE).text)
        self.assertIn("room for", self.attempt("Mesh/Local cell size=1e-6", **WAVE).text)


class Fluids(ApplicationTest):
    program = FLUID

    def test_hanging_faces_on_the_surface_keep_the_order(self):
        coarse, fine = (self.solve(BAND.format(2 * n), **MANUFACTURED, h=f"1/{n}", degree=3, order=4).errors["l2"]
                        for n in (12, 24))
        self.assertGreater(order_of(coarse, fine), 3.2)
        self.assertLess(fine, 9e-9)

    def test_a_crevice_opens_at_its_exact_rate(self):
        outcome = self.solve(shape="curve", curve=hopper_curve(0.25), inertia="false", viscosity=1, tension=1, end=0.3)
        for ours, exact in zip(outcome["second_moments"], hopper_moments(0.3)):
            self.assert_close(ours, exact, 2e-4)
        self.assertLess(abs(outcome["area_drift"]), 1e-5)

    def test_ranks_checkpoints_and_elimination_change_nothing(self):
        whole = self.solve(**BUBBLE, every=10, into="whole")
        self.assertGreater(len(set(whole.statistics["Active cells"])), 3)
        self.assert_same_run(whole, self.solve(**BUBBLE, every=10, ranks=3, into="ranks"), 1e-7)
        self.assert_same_run(whole, self.resume_from_midway(**BUBBLE, every=10, into="ranks"), 1e-7)
        self.assert_same_run(whole, self.solve("Solver/Elimination=none", **BUBBLE, into="none"), 1e-7)

    def test_drops_merge_about_the_axis_and_keep_their_volume(self):
        entries = {"center": "0, 0.29", "radius": 0.2, "tension": 1, "viscosity": 0.1, "end": 0.15,
                   "initial": "0; if(y < 0.5, 1, -1)"}
        words = ["Mesh/Coordinates=axisymmetric", "Boundary 2/Center=0, 0.71", "Boundary 2/Radius=0.2",
                 "Tracking/Reconnect distance=0.005"]
        for ranks in (1, 3):
            outcome = self.solve(*words, **entries, ranks=ranks, into=str(ranks))
            self.assertEqual(outcome["bodies"], 1)
            self.assert_close(outcome["volume"], 8 / 3 * math.pi * 0.2**3, 1e-4)
            self.assertLess(abs(outcome["centroid"][1] - 0.5), 1e-5)


class OtherPrograms(ApplicationTest):
    def test_a_users_physics_keeps_its_order(self):
        self.program = "marscut-tutorial-4"
        found = orders(self, "mu/Exact solution=cos(2*x - 3*y + t)", "Mixture/Mobility=0.1", "Mixture/Width=0.3",
                       flow=WAVE["flow"], exact=WAVE["exact"], end=0.4, step="h/2", sizes=(12, 24))
        self.assertGreater(min(found["l2"], found["mu"]), 3.8)


if __name__ == "__main__":
    unittest.main()
