"""Bad input is refused before the first step, and a run that cannot go on stops cleanly."""

import math
import os
import resource
import subprocess
import unittest

from harness import ApplicationTest, Outcome

SMALL = {"h": "1/16", "degree": 2}


class Stops(ApplicationTest):
    def expect_stop(self, phrases, earliest, latest, *words, **entries):
        outcome = self.expect_failure(3, ["Stopped at t = ", *phrases], *words, **{**SMALL, "snapshots": 1, **entries})
        self.assertEqual(outcome["status"], "stopped")
        self.assertTrue(earliest <= outcome["time"] <= latest, outcome.text)
        self.assertEqual(outcome.statistics["Time"][-1], outcome["time"])
        self.assertEqual((outcome.folder / "solution.pvd").read_text().count("<DataSet"), 2)
        return outcome

    def test_the_edge_of_the_mesh(self):
        for tolerance in (0, 1e-6):
            outcome = self.expect_stop(["Upper corner"], 0.15, 0.25, initial="1; 0", tolerance=tolerance)
            self.assert_close(outcome["area"], math.pi / 16, 1e-4)

    def test_bodies_that_run_into_each_other(self):
        # The gap of 0.5 closes at t = 1/6, within the second step.
        self.expect_stop(["Boundary 1", "Boundary 2"], 0.1665, 1 / 6, "Boundary 2/Center=0.85, 0.5",
                         "Boundary 2/Radius=0.1", center="0.15, 0.5", radius=0.1, step=0.1, order=1,
                         initial="if(x < 0.5, 1.5, -1.5); 0", h="1/32")

    def test_a_flow_map_that_folds(self):
        # Burgers' equation forms a shock at t = 1/4.
        self.expect_stop(["folds"], 0.15, 0.4, initial="-0.2*sin(20*(x - 0.5)); 0", nu=0, h="1/32", step=0.01)

    def test_a_hole_that_a_sink_closes(self):
        sink = "-0.01*({} - 0.5)/((x - 0.5)^2 + (y - 0.5)^2)"
        self.expect_stop(["Flow cannot be traced"], 0.499, 0.501, "Boundary 2/Radius=0.1", initial="1",
                         flow=sink.format("x") + ";" + sink.format("y"))

    def test_a_value_that_is_not_finite(self):
        self.expect_stop(["Source", "not finite"], 0.4, 0.5, flow="0; 0", source="sqrt(0.5 - t)")

    def test_a_solution_without_bound(self):
        self.expect_stop(["not finite"], 0.3, 0.6, flow="0; 0", source="exp(700*t)", step=0.01)

    def test_too_many_markers(self):
        self.expect_stop(["markers"], 0.1, 0.2, flow="if(t > 0.1, 45*(x - 0.5), 0); 0", initial="1", radius=0.1,
                         step=0.1, order=1, spacing=1e-5, lower="-20, 0", upper="20, 1")

    def test_a_full_disk_leaves_earlier_output_whole(self):
        def limit_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (40000, 40000))

        command = self.command(flow="0; 0", initial="1", step=0.002, **SMALL)
        done = subprocess.run(command, cwd=self.scratch, capture_output=True, text=True, preexec_fn=limit_files,
                              env={**os.environ, "PMIX_MCA_gds": "hash"})
        self.assertEqual(done.returncode, 3, done.stdout + done.stderr)
        outcome = Outcome(done, self.scratch / "output")
        self.assertIn("statistics", outcome.text)
        self.assertAlmostEqual(outcome.statistics["Maximum"][-1], 1)


class Refusals(ApplicationTest):
    def expect_refusal(self, phrases, *words, **entries):
        for option in ([], ["--validate"]):
            self.expect_failure(2, phrases, *words, *option, **{**SMALL, **entries})
        self.assertFalse((self.scratch / "output").exists())

    def test_all_mistakes_come_at_once(self):
        self.expect_refusal(["Cell size", "End time", "decimal comma", "Source is not finite", "Boundary 1/Value"],
                            "Time stepping/End tim=1", "Mesh/Cel size=1", nu="0,5,1", source="log(x - 0.5); 0",
                            value="1; 2; 3")

    def test_wrong_numbers_of_components(self):
        self.expect_refusal(["Initial value", "Flow"], initial="1")
        self.expect_refusal(["Flow"], flow="1", initial="1; 2")
        self.expect_refusal(["Source"], flow="0; 0", initial="1", source="1; 2")

    def test_data_that_are_not_finite(self):
        self.expect_refusal(["Initial value is not finite"], initial="sqrt(x - 0.5); 0")
        self.expect_refusal(["Boundary 1/Value is not finite"], value="sqrt(nx); 0")
        self.expect_refusal(["Flow is not finite"], flow="sqrt(-t); 0")

    def test_outlines_that_cross(self):
        self.expect_refusal(["Boundary 1", "Boundary 2"], "Boundary 2/Center=0.6, 0.5")

    def test_an_exact_start_without_a_solution(self):
        self.expect_refusal(["Start"], start="exact solution")

    def test_sizes_past_the_limits(self):
        self.expect_refusal(["Cell size"], h=1e-9)

    def test_an_unwritable_folder(self):
        self.expect_failure(2, ["empty.prm/output"], into="empty.prm/output", **SMALL)

    def test_validation_writes_nothing(self):
        self.assertEqual(self.attempt("--validate").status, 0)
        self.assertFalse((self.scratch / "output").exists())

    def test_no_diffusion_is_remarked_on(self):
        self.assertIn("no effect", self.solve(nu=0, end=0.01, **SMALL).text)


if __name__ == "__main__":
    unittest.main()
