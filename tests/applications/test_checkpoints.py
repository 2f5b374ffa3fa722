"""However a run is interrupted, it resumes to the same result."""

import random
import shutil
import signal
import subprocess
import time
import unittest

from harness import FLUID, PRM, ApplicationTest

VORTEX = {"file": PRM / "vortex_shear.prm", "h": "1/16", "start": "initial value", "end": 1, "step": "h/4",
          "returns": "false", "snapshots": 4}


class Checkpoints(ApplicationTest):
    def checkpoints(self):
        return sorted((self.scratch / "output/checkpoints").glob("*.marscut"))

    def interrupt(self, how, after_step, delay=0, *words, **entries):
        """Send a signal once the statistics pass a step, and return the exit status."""
        statistics = self.scratch / "output/statistics"

        def steps_done():
            return sum(line[0] != "#" for line in statistics.read_text().splitlines()) if statistics.exists() else 0

        with subprocess.Popen(self.command(*words, **entries), cwd=self.scratch, stdout=subprocess.DEVNULL) as run:
            while run.poll() is None and steps_done() <= after_step:
                time.sleep(0.001)
            time.sleep(delay)
            run.send_signal(how)
            return run.wait()

    def assert_resumes(self, whole, **entries):
        resumed = self.solve("--resume", **entries)
        self.assertIn("Resuming", resumed.text)
        self.assert_same_run(whole, resumed, 1e-10)
        self.assertEqual((resumed.folder / "solution.pvd").read_text().count("<DataSet"), entries["snapshots"] + 1)
        return resumed

    def test_signals_in_the_ramp_and_later(self):
        for tolerance in (0, 1e-5):
            entries = {**VORTEX, "tolerance": tolerance}
            whole = self.solve(into="whole", **entries)
            shutil.rmtree(self.scratch / "output", ignore_errors=True)
            self.assertEqual(self.interrupt(signal.SIGINT, 1, **entries), 128 + signal.SIGINT)
            self.assertEqual(self.interrupt(signal.SIGTERM, 45, 0, "--resume", **entries), 128 + signal.SIGTERM)
            self.assert_resumes(whole, **entries)

    def test_kills_at_seeded_moments_and_other_rank_counts(self):
        whole = self.solve(into="whole", **VORTEX)
        moments = random.Random(2021)
        for step in sorted(moments.sample(range(3, 60), 6)):
            self.interrupt(signal.SIGKILL, step, moments.uniform(0, 0.01), "--resume", every=1, **VORTEX)
        self.assert_resumes(whole, ranks=3, **VORTEX)

    def test_a_later_end_time_on_fewer_ranks(self):
        self.solve(**{**VORTEX, "start": "exact solution", "end": 0.5, "snapshots": 2}, ranks=2)
        entries = {**VORTEX, "start": "exact solution"}
        self.assert_resumes(self.solve(into="whole", **entries), **entries)

    def test_a_truncated_checkpoint_is_named_and_the_earlier_one_used(self):
        whole = self.solve(into="whole", **VORTEX)
        self.solve(every=30, **VORTEX)
        newest = self.checkpoints()[-1]
        newest.write_bytes(newest.read_bytes()[:-100])
        self.assertIn(newest.name, self.assert_resumes(whole, **VORTEX).text)

    def test_checkpoints_by_wall_time(self):
        self.solve("Checkpoints/Minutes between=1e-9", **{**VORTEX, "end": 0.01})
        self.assertEqual(len(self.checkpoints()), 2)

    def test_contradictions_are_refused_by_name(self):
        entries = {**VORTEX, "end": 0.05}
        before = self.solve(**entries).statistics
        refused = self.expect_failure(2, ["Finite element/Degree", "Diffusion coefficient", "End time"], "--resume",
                                      **{**entries, "degree": 3, "nu": 2, "end": 0.01})
        self.assertEqual(refused.statistics, before)
        self.solve("--resume", **{**entries, "h": 0.0625})

    def test_a_fresh_run_spares_an_unfinished_one(self):
        self.interrupt(signal.SIGTERM, 3, **VORTEX)
        saved = self.checkpoints()[-1].read_bytes()
        self.solve(**{**VORTEX, "end": 0.01})
        self.assertIn(saved, [file.read_bytes() for file in (self.scratch / "output").rglob("*.marscut")])

    def test_resuming_nothing_starts_afresh(self):
        self.assertIn("afresh", self.solve("--resume", **{**VORTEX, "end": 0.01}).text)

    def test_a_fluid_with_its_pressure(self):
        self.program = FLUID
        entries = {"file": PRM / "cookbooks/oscillating_drop.prm", "end": 0.1, "snapshots": 2}
        whole = self.solve(into="whole", **entries)
        self.assertEqual(self.interrupt(signal.SIGTERM, 8, **entries), 128 + signal.SIGTERM)
        self.assert_resumes(whole, **entries)


if __name__ == "__main__":
    unittest.main()
