"""A new run loses no earlier work, a resumed one keeps its values, and a report names no folder."""

import os
import shutil
import signal
import subprocess
import unittest

from harness import ROOT, read_statistics
from test_checkpoints import CARRIED, VORTEX, InterruptedRuns

SQUARE = "".join(f"{0.5 + 0.1 * x}, {0.5 + 0.1 * y}\n" for x, y in ((2, 0), (0, 2), (-2, 0), (0, -2)))


class EarlierRuns(InterruptedRuns):
    def contents(self, folder="output"):
        top = self.scratch / folder
        return {file.relative_to(top): file.read_bytes() for file in top.rglob("*") if file.is_file()}

    def set_aside(self):
        folders = (self.scratch / "output").iterdir()
        return sorted(folder.name for folder in folders if folder.name.startswith(("earlier", "unfinished")))

    def test_an_interrupted_run_is_set_aside_whole_and_resumes_whole(self):
        whole = self.solve(into="whole", **VORTEX)
        self.interrupt(signal.SIGTERM, 30, **VORTEX)
        before = self.contents()
        self.assertIn("output/unfinished-1", self.solve(ranks=2, **{**VORTEX, "end": 0.01}).text)
        self.assertEqual(self.contents("output/unfinished-1"), before)

        resumed = self.solve("--resume", into="output/unfinished-1", **VORTEX)
        self.assertIn("Resuming", resumed.text)
        self.assert_same_run(whole, resumed, 1e-10)
        self.assertEqual((resumed.folder / "solution.pvd").read_text(), (whole.folder / "solution.pvd").read_text())

    def test_a_run_that_was_killed_before_its_first_checkpoint_is_set_aside_too(self):
        self.interrupt(signal.SIGKILL, 3, **VORTEX)
        rows = (self.scratch / "output/statistics").read_bytes()
        self.solve("--resume", **{**VORTEX, "end": 0.01})
        self.assertEqual((self.scratch / "output/unfinished-1/statistics").read_bytes(), rows)

    def test_only_a_finished_run_of_the_same_file_is_replaced(self):
        self.solve(snapshots=2, **CARRIED)
        self.solve(file=self.scratch / "empty.prm", snapshots=1, **CARRIED)
        self.assertEqual(self.set_aside(), [])

        before = self.contents()
        (self.scratch / "other").mkdir()
        self.solve(file=shutil.copy(self.scratch / "empty.prm", self.scratch / "other"), **CARRIED)
        self.assertEqual(self.set_aside(), ["earlier-1"])
        self.assertEqual(self.contents("output/earlier-1"), before)

    def test_a_resumed_run_belongs_to_the_file_that_resumed_it(self):
        self.solve(**CARRIED)
        self.solve("--resume", file=shutil.copy(self.scratch / "empty.prm", self.scratch / "longer.prm"), **CARRIED)
        self.solve(**CARRIED)
        self.assertEqual(self.set_aside(), ["earlier-1"])

    def test_a_run_from_an_outline_in_its_own_folder_keeps_it_and_resumes(self):
        self.solve(snapshots=2, **CARRIED)
        outline = self.scratch / "output/tables/outline-00001.csv"
        before = outline.read_bytes()
        words = ("Boundary 1/Shape=file", f"Boundary 1/File={outline}")
        for options, end in (([], 0.1), ([], 0.1), (["--resume"], 0.2)):
            outcome = self.solve(*words, *options, **{**CARRIED, "end": end, "snapshots": 2})
            self.assertEqual(outline.read_bytes(), before)
        self.assertIn("Resuming", outcome.text)
        self.assertAlmostEqual(outcome["centroid"][0], 0.5 - 0.5 * (0.15 + 0.2), 4)
        self.assertTrue(outline.with_suffix(".this-run.csv").exists())

        self.solve(**CARRIED)
        self.assertFalse(outline.parent.exists())

    def test_included_parameters_stay_and_other_results_are_not_overwritten(self):
        self.solve(**CARRIED)
        before = self.contents()
        (self.scratch / "again.prm").write_text("include output/parameters.prm\n")
        self.solve(file="again.prm", end=0.1)
        self.assertEqual(self.contents("output/earlier-1"), before)
        self.assertIn("set End time = 0.3", (self.scratch / "output/parameters.prm").read_text())

        (self.scratch / "output/log.txt").write_text(SQUARE)
        before = self.contents()
        self.expect_failure(2, ["log.txt", "would overwrite"], "Boundary 1/Shape=file",
                            "Boundary 1/File=output/log.txt", **CARRIED)
        self.assertEqual(self.contents(), before)

    def test_a_report_has_no_absolute_path(self):
        (self.scratch / "shape #1.csv").write_text(SQUARE)
        words = ("Boundary 1/Shape=file", "Boundary 1/File=shape #1.csv", "Convergence study/Refinements=1")
        self.solve(*words, every=1, **CARRIED)
        max((self.scratch / "output/refinement-0/checkpoints").glob("*.marscut")).write_text("damaged")
        self.assertIn("is damaged", self.solve(*words, "--resume", **CARRIED).text)
        reports = list((self.scratch / "output").rglob("report.html"))
        self.assertEqual(len(reports), 3)
        for report in reports:
            self.assertNotIn(str(self.scratch), report.read_text())
            self.assertIn("set File = shape \\#1.csv", report.read_text())


class StoredValues(InterruptedRuns):
    def test_entries_that_are_left_out_keep_their_values(self):
        entries = {**CARRIED, "step": "h/7", "snapshots": 0}
        self.solve(every=10, **entries)
        whole = self.solve(into="whole", **entries)
        resumed = self.resume_from_midway(into="output")
        self.assertIn("Time step is left out, and keeps the checkpoint's value: h/7", resumed.text)
        self.assert_same_run(whole, resumed, 1e-12)

    def test_a_default_that_is_given_counts(self):
        self.solve(**CARRIED)
        self.expect_failure(2, ["Finite element/Degree"], "--resume", **{**CARRIED, "degree": 4})

    def test_a_run_of_release_2_keeps_its_order_and_its_outer_coefficients(self):
        self.program = "marscut-front"
        stored = ROOT / "tests/release_2/front"
        shutil.copytree(stored / "checkpoints", self.scratch / "output/checkpoints")
        for end in (0.1, 0.2):
            outcome = self.solve("--resume", file=stored / "input.prm", end=end)
            for phrase in ("Resuming", "SBDF-2"):
                self.assertIn(phrase, outcome.text)
            # The slope is 1, and the front is half a unit long.
            self.assertAlmostEqual(read_statistics(outcome.folder)["Outer flux through boundary 1"][-1], 0.5, 9)
            self.assertIn("set Outer capacity = 1\n", (outcome.folder / "parameters.prm").read_text())

    def test_a_run_of_release_2_opens_the_accounts_that_it_did_not_keep(self):
        self.program = "marscut-free-surface"
        stored = ROOT / "tests/release_2/tank"
        shutil.copytree(stored / "checkpoints", self.scratch / "output/checkpoints")
        outcome = self.solve("--resume", file=stored / "input.prm", end=1)
        self.assertIn("Resuming at t = 0.5", outcome.text)
        self.assertNotIn("Warning", outcome.text)
        self.assertAlmostEqual(outcome["outflow"], -0.25, 9)
        self.assertAlmostEqual(outcome["area_drift"], 0, 9)
        self.assertAlmostEqual(outcome["integral"][2], 2 * 0.35, 9)

    def test_a_checkpoint_holds_names_that_are_not_utf_8(self):
        name = os.fsdecode(b"caf\xe9")
        self.assertEqual(self.run_quietly(into=name), 0)
        (checkpoint,) = (self.scratch / name / "checkpoints").glob("*.marscut")
        self.assertNotIn(b"caf\xe9", checkpoint.read_bytes())

        # The file is found again only by the very bytes of its name.
        (self.scratch / f"{name}.csv").write_text(SQUARE)
        self.assertEqual(self.run_quietly("Boundary 1/Shape=file", f"Boundary 1/File={name}.csv"), 0)
        self.assertEqual(self.run_quietly("--resume"), 0)

    def run_quietly(self, *words, **entries):
        return subprocess.call(self.command(*words, **CARRIED, **entries), cwd=self.scratch, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    unittest.main()
