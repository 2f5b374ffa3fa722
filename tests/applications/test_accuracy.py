"""The paper's coarse rows, and the order of the method in each of its uses."""

import csv
import math
import unittest

from harness import DIFFUSION, PRM, ApplicationTest, largest, order_of
from published import NORMS, TABLES

# A scalar that is no polynomial, on a disk that a flow turns and shears. The start-up ramp is more accurate than
# the full steps, so orders show only if it is a small part of the run.
SCALAR = {"flow": "0.5 - y + 0.2*sin(3*y); x - 0.5", "exact": "cos(2*t + 3*x)*exp(y)", "end": 0.5, "step": "h/8"}


class Paper(ApplicationTest):
    def check_row(self, example, degree, n, **entries):
        errors = self.solve(file=PRM / f"{example}.prm", degree=degree, h=f"1/{n}", **entries).errors
        for norm, published in zip(NORMS, TABLES[example, degree][n]):
            self.assertLess(errors[norm], (1.01 if degree == 4 else 1.02) * published, norm)
            # Only this error is far below the paper's.
            if (example, norm) != ("deformation", "h1"):
                self.assertGreater(errors[norm], 0.99 * published, norm)

    def test_rotation(self):
        self.check_row("rotation", 3, 32)
        self.check_row("rotation", 4, 16)

    def test_vortex_with_both_transfers(self):
        self.check_row("vortex_shear", 4, 32)
        self.check_row("vortex_shear", 4, 32, transfer="project")

    def test_deformation(self):
        self.check_row("deformation", 4, 32)

    def test_rotation_without_adjusting_markers(self):
        outcome = self.solve("Tracking/Adjust markers=false", file=PRM / "rotation.prm", h="1/16")
        self.assertEqual(len(set(outcome.statistics["Markers"])), 1)
        self.assert_close(outcome.errors["l2"], TABLES["rotation", 4][16][0], 0.01)

    def test_all_solvers_agree(self):
        runs = [self.solve(file=PRM / "rotation.prm", h="1/16", solver=name, into=name) for name in ("klu", "mumps")]
        self.assert_same_run(*runs)
        third = self.attempt(file=PRM / "rotation.prm", h="1/16", solver="cholmod")
        if "no CHOLMOD" not in third.text:
            self.assert_same_run(runs[0], third)


class Orders(ApplicationTest):
    def assert_order(self, order, *words, norms=("l2", "h1"), cells=(12, 24), **entries):
        coarse, fine = (self.solve(*words, h=f"1/{n}", **entries).errors for n in cells)
        for norm in norms:
            self.assertGreater(order_of(coarse[norm], fine[norm]), order - 0.3, (norm, entries))

    def test_each_degree_from_either_start(self):
        for degree in (1, 2, 3, 4):
            for start in ("exact solution", "initial value"):
                self.assert_order(degree, file=PRM / "vortex_shear.prm", degree=degree, start=start, end=0.5,
                                  step="h/8", returns="false", cells=(32, 64) if degree == 1 else (12, 24))

    def test_each_boundary_condition(self):
        for degree in (2, 4):
            for condition in ("neumann", "dirichlet", "robin"):
                alpha = {"robin": "2 + x*nx"} if condition == "robin" else {}
                self.assert_order(degree, degree=degree, condition=condition, **alpha, **SCALAR)

    def test_from_large_diffusion_to_none(self):
        for nu in (1e3, 1e-3, 0):
            self.assert_order(4, norms=["l2"], nu=nu, condition="dirichlet", **SCALAR)

    def test_time_order_is_independent_of_the_degree(self):
        for degree, order, exact in ((4, 2, SCALAR["exact"]), (1, 4, "cos(5*t)")):
            entries = {**SCALAR, "degree": degree, "order": order, "exact": exact, "h": "1/16"}
            coarse, fine = (self.solve(**{**entries, "step": step}).errors["l2"] for step in (1 / 64, 1 / 128))
            self.assertAlmostEqual(order_of(coarse, fine), order, delta=0.3)

    def test_components_with_their_own_coefficients(self):
        entries = {**SCALAR, "exact": "cos(2*t + 3*x); sin(t - y); x*exp(t*y)"}
        self.assert_order(3, "Boundary 1/Robin coefficient=1; 2; 3", norms=["l2"], degree=3, nu="1, 0.01, 1",
                          condition="robin", **entries)

    def test_a_study_reports_the_order(self):
        outcome = self.solve("Convergence study/Refinements=1", file=PRM / "rotation.prm", h="1/16")
        with open(outcome.folder / "convergence.csv") as table:
            self.assertAlmostEqual(float(list(csv.DictReader(table))[-1]["l2_order"]), 3.98, delta=0.05)
        self.assert_close(outcome.errors["l2"], TABLES["rotation", 4][32][0], 0.01)

    def test_the_second_tutorial(self):
        self.program = "marscut-tutorial-2"
        self.assert_order(3, norms=["l2"], degree=3, **{**SCALAR, "exact": "1 + sin(t + 2*x)/2; cos(3*y - t)"})


class AdaptiveSteps(ApplicationTest):
    def test_the_error_follows_the_tolerance(self):
        # Local errors of size tol give a global one of size tol^(4/5).
        for entries in ({"file": PRM / "vortex_shear.prm", "start": "initial value", "end": 1, "returns": "false"},
                        {**SCALAR, "end": 1}):
            errors = [self.solve(**{**entries, "h": "1/24", "step": 0.25, "tolerance": tolerance}).errors["l2"]
                      for tolerance in (1e-4, 1e-6)]
            self.assertLess(errors[0], 1e-4)
            self.assertAlmostEqual(math.log10(errors[0] / errors[1]), 1.6, delta=0.5)

    def test_a_burst_takes_under_half_the_steps(self):
        burst = "(0.1 + 60*exp(-((t - 0.5)/0.01)^2))"
        entries = {"flow": f"{burst}*(0.5 - y); {burst}*(x - 0.5)", "exact": "sin(4*x)*cos(3*y)", "nu": 0.01,
                   "h": "1/16", "center": "0.6, 0.5", "radius": 0.2}
        adaptive = self.solve(tolerance=1e-6, step=0.03, **entries)
        fixed = self.solve(step=1 / (2 * (adaptive["steps"] + adaptive["rejected_steps"])), into="fixed", **entries)
        self.assertGreater(adaptive["rejected_steps"], 0)
        self.assertGreater(largest(fixed.statistics["L2 error"]), largest(adaptive.statistics["L2 error"]))

    def test_a_layer_that_the_mesh_cannot_resolve_does_not_stall_the_steps(self):
        outcome = self.solve(h="1/12", flow="0.1; 0", initial="0", nu=0.01, condition="dirichlet", value=1, end=0.5,
                             tolerance=1e-7)
        self.assertLess(outcome["steps"], 500)

    def test_steps_land_on_snapshot_times(self):
        times = self.solve(**{**SCALAR, "step": 0.033}, h="1/8", tolerance=1e-4, snapshots=3).statistics["Time"]
        for landing in (0.5 / 3, 1 / 3, 0.5):
            self.assertLess(min(abs(time - landing) for time in times), 1e-15)


class Shapes(ApplicationTest):
    def test_an_island_smaller_than_a_cell_in_a_hole(self):
        outcome = self.solve("Boundary 2/Radius=0.25", "Boundary 3/Radius=0.3/16", "Boundary 3/Center=0.47, 0.53",
                             h="1/16", radius=0.35, end=0.25, flow="0.2; 0.1", exact="(1 + t)*(1 + (x - 0.2*t)^2)")
        self.assertLess(outcome.errors["l2"], 1e-8)
        self.assert_close(outcome["boundaries"][2]["length"], 2 * math.pi * 0.3 / 16, 1e-4)
        self.assertEqual(outcome.text.count("curvature"), 1)

    def test_probes_extrema_and_fluxes(self):
        outcome = self.solve("Output/Probes=0.6, 0.5; 0.9, 0.9", h="1/16", spacing="h/8", degree=2, end=0.1, nu=3,
                             flow="0; 0", exact="(x - 0.5)^2 + (y - 0.5)^2", condition="dirichlet")
        self.assertAlmostEqual(outcome["probes"][0][0], 0.01, delta=1e-9)
        self.assertEqual(outcome["probes"][1], [None])
        self.assertAlmostEqual(outcome["minimum"][0], 0, delta=1e-8)
        self.assertAlmostEqual(outcome["maximum"][0], 0.25**2, delta=1e-8)
        self.assert_close(outcome["boundaries"][0]["flux"][0], -3 * 4 * math.pi * 0.25**2, 1e-6)

    def test_the_result_does_not_depend_on_units_or_the_origin(self):
        for size, origin in ((1e-6, 0), (1e6, 0), (1, 1e6)):
            x, y = f"((x - {origin})/{size})", f"((y - {origin})/{size})"
            outcome = self.solve(lower=f"{origin}, {origin}", upper=f"{origin + size}, {origin + size}", h=size / 8,
                                 center=f"{origin + size / 2}, {origin + size / 2}", radius=size / 8, nu=size**2,
                                 end=0.5, step=0.1, degree=2, condition="dirichlet",
                                 exact=f"{size}*({x} - 0.5)/(1 + t); {size}*({y} - 0.5)/(1 + t)")
            self.assertLess(outcome.errors["l2"] / size**2, 1e-8)
            self.assert_close(outcome["area"], math.pi * (1.5 * size / 8) ** 2, 1e-4)

    def test_a_removable_singularity_at_a_node(self):
        outcome = self.solve(lower="-0.5, -0.5", center="0, 0", h="1/8", end=0.1, flow="0; 0",
                             exact="cos(sqrt(x^2 + y^2))")
        self.assertLess(outcome.errors["l2"], 1e-8)

    def test_every_example_is_valid_and_starts(self):
        for file in sorted(PRM.rglob("*.prm")):
            self.program = DIFFUSION
            self.program = ("marscut-" + file.stem.replace("_", "-") if "tutorial" in file.name else
                            self.attempt("--print-program", file=file).text.strip())
            self.solve(file=file, end=0.004, step=0.001, returns="false")


if __name__ == "__main__":
    unittest.main()
