"""However a run is interrupted, it resumes to the same result."""

import contextlib
import os
import random
import resource
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path

from harness import FLUID, PRM, ApplicationTest, largest, read_statistics, read_summary

VORTEX = {"file": PRM / "vortex_shear.prm", "h": "1/16", "start": "initial value", "end": 1, "step": "h/4",
          "returns": "false", "snapshots": 4}

# The scheme is exact for it. It moves to the left, and meets the edge of the box at t = 0.4 or so.
CARRIED = {"h": "1/10", "degree": 2, "flow": "-0.5; 0", "exact": "t + (x + t/2)^2 + y", "nu": 0.1, "step": 0.02,
           "condition": "dirichlet", "end": 0.3}
ENDLESS = {**CARRIED, "flow": "0; 0", "exact": "t + x^2", "end": 1e4}


class InterruptedRuns(ApplicationTest):
    def checkpoints(self):
        return sorted((self.scratch / "output/checkpoints").glob("*.marscut"))

    @contextlib.contextmanager
    def running(self, after_step, *words, prefix=(), stdout=subprocess.DEVNULL, **entries):
        """A run that is under way, and whose statistics have passed a step."""
        statistics = self.scratch / "output/statistics"

        def steps_done():
            with contextlib.suppress(FileNotFoundError):
                return sum(line[0] != "#" for line in statistics.read_text().splitlines())
            return 0

        with subprocess.Popen([*prefix, *self.command(*words, **entries)], cwd=self.scratch, stdout=stdout) as run:
            try:
                while steps_done() <= after_step:
                    self.assertIsNone(run.poll(), "The run has ended too soon.")
                    time.sleep(0.001)
                yield run
            except BaseException:
                run.kill()
                raise

    def interrupt(self, how, after_step, delay=0, *words, **entries):
        """Send a signal once the statistics pass a step, and return the exit status."""
        with self.running(after_step, *words, **entries) as run:
            time.sleep(delay)
            run.send_signal(how)
            return run.wait()

    def files(self):
        return {file: file.read_bytes() for file in (self.scratch / "output").rglob("*") if os.path.isfile(file)}


class Checkpoints(InterruptedRuns):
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
        rows = 2
        for _ in range(6):
            # Each kill must hit a run that has got further than the last one.
            status = self.interrupt(signal.SIGKILL, rows + moments.randrange(1, 8), moments.uniform(0, 0.01),
                                    "--resume", every=1, **VORTEX)
            self.assertEqual(status, -signal.SIGKILL)
            self.assertFalse((self.scratch / "output/summary.json").exists())
            rows = len(read_statistics(self.scratch / "output")["Time"])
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

    def test_resuming_nothing_starts_afresh(self):
        self.assertIn("afresh", self.solve("--resume", **{**VORTEX, "end": 0.01}).text)

    def test_a_fluid_with_its_pressure(self):
        self.program = FLUID
        entries = {"file": PRM / "cookbooks/oscillating_drop.prm", "end": 0.1, "snapshots": 2}
        whole = self.solve(into="whole", **entries)
        self.assertEqual(self.interrupt(signal.SIGTERM, 8, **entries), 128 + signal.SIGTERM)
        self.assert_resumes(whole, **entries)


class Signals(InterruptedRuns):
    def assert_saved(self):
        """The run has left a checkpoint of its last step."""
        last = read_statistics(self.scratch / "output")["Time"][-1]
        self.assertEqual(read_summary(self.scratch / "output")["time"], last)
        step = round(read_statistics(self.scratch / "output")["Time step number"][-1])
        resumed = self.solve("--resume", **{**ENDLESS, "end": last + 0.1})
        self.assertIn(f"after step {step}.", resumed.text)
        self.assertLess(resumed.errors["l2"], 1e-9)
        shutil.rmtree(resumed.folder)

    def test_what_batch_systems_and_terminals_send(self):
        for how in (signal.SIGUSR1, signal.SIGUSR2, signal.SIGHUP, signal.SIGXCPU):
            self.assertEqual(self.interrupt(how, 3, **ENDLESS), 128 + how)
            self.assert_saved()

    def test_a_closed_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        done = subprocess.run(self.command(**ENDLESS), cwd=self.scratch, stdout=writer, timeout=self.timeout)
        os.close(writer)
        self.assertEqual(done.returncode, 128 + signal.SIGPIPE)
        self.assert_saved()

    def test_nohup_is_respected(self):
        with self.running(3, prefix=["nohup"], **ENDLESS) as run:
            run.send_signal(signal.SIGHUP)
            rows = len(read_statistics(self.scratch / "output")["Time"])
            while len(read_statistics(self.scratch / "output")["Time"]) < rows + 5:
                self.assertIsNone(run.poll())
            run.terminate()
            self.assertEqual(run.wait(), 128 + signal.SIGTERM)

    def test_the_manuals_advice_for_mpirun(self):
        with self.running(3, ranks=2, **ENDLESS) as launcher:
            launcher.send_signal(signal.SIGUSR1)
            self.assertEqual(launcher.wait(), 128 + signal.SIGUSR1)
        self.assert_saved()


class ChangedSettings(InterruptedRuns):
    def assert_exact_after_resuming(self, *words, **entries):
        outcome = self.solve("--resume", *words, **{**CARRIED, "end": 0.7, **entries})
        self.assertIn("Resuming", outcome.text)
        self.assertLess(outcome.errors["l2"], 1e-10)
        steps = outcome.statistics["Time step number"]
        self.assertEqual(steps, tuple(range(len(steps))))
        return outcome

    def test_a_larger_box_after_the_domain_has_reached_the_edge(self):
        self.expect_failure(3, ["Lower corner", "A checkpoint is written"], **{**CARRIED, "end": 0.7})
        self.expect_failure(2, ["Lower corner", "whole cells", "-0.3"], "--resume", lower="-0.25, 0", **CARRIED)
        outcome = self.assert_exact_after_resuming(lower="-0.3, 0.1", upper="0.9, 1.25", ranks=2)
        self.assertAlmostEqual(outcome["centroid"][0], 0.15, 12)

    def test_a_box_that_cuts_the_domain_off(self):
        self.solve(**CARRIED)
        before = self.files()
        self.expect_failure(2, ["cannot resume", "Lower corner"], "--resume", lower="0.2, 0", **CARRIED)
        self.assertEqual(self.files(), before)

    def test_moved_boxes_where_rounding_decides_which_cells_are_active(self):
        # The sides lie on grid lines, or a quarter of a cell from them, where the strip of active cells ends.
        for gap in (0, 0.025):
            low, high = f"0.3 + {gap}", f"0.7 - {gap}"
            square = ["Boundary 1/Shape=polygon",
                      f"Boundary 1/Vertices={low}, {low}; {high}, {low}; {high}, {high}; {low}, {high}"]
            self.solve(*square, **{**CARRIED, "end": 0.2})
            for n in (1, 2, 3, 4):
                corner = -0.1 * (7 * n + 2)
                self.assert_exact_after_resuming(*square, lower=f"{corner}, {corner}", end=0.2 + 0.2 * n)

    def test_a_shorter_step_and_other_tolerances(self):
        self.solve(**CARRIED)
        outcome = self.assert_exact_after_resuming(step=0.005, end=0.32)
        self.assertLessEqual(largest(outcome.statistics["Time step size"][-4:]), 0.005 * (1 + 1e-9))
        self.assert_exact_after_resuming(tolerance=1e-4, end=0.36)
        self.assert_exact_after_resuming(tolerance=0, end=0.4)


class Folders(InterruptedRuns):
    def test_checkpoints_that_cannot_be_read_are_not_taken_for_none(self):
        self.solve(**CARRIED)
        folder = self.scratch / "output/checkpoints"
        folder.rename(self.scratch / "saved")
        before = self.files()
        # Root may read any folder, so links stand in for permissions: one to itself, and one to a missing disk.
        for target in (folder, self.scratch / "unmounted/checkpoints"):
            folder.symlink_to(target)
            for option in (["--resume"], []):
                self.expect_failure(2, ["Cannot read", str(folder)], *option, **CARRIED)
                self.assertEqual(self.files(), before)
            folder.unlink()

        (self.scratch / "saved").rename(folder)
        (folder / "checkpoint-00009.marscut").symlink_to("checkpoint-00009.marscut")
        before = self.files()
        self.expect_failure(2, ["Cannot read", "checkpoint-00009"], "--resume", **CARRIED)
        self.assertEqual(self.files(), before)

    def test_statistics_that_cannot_be_read_are_not_replaced(self):
        self.solve(**CARRIED)
        file = self.scratch / "output/statistics"
        file.unlink()
        file.symlink_to(file.name)
        self.expect_failure(2, ["Cannot read", str(file)], "--resume", **CARRIED)
        self.assertTrue(file.is_symlink())

    def test_a_run_in_a_studys_folder_is_not_cleared_away(self):
        (self.scratch / "output/refinement-1").mkdir(parents=True)
        (self.scratch / "output/statistics").symlink_to("refinement-1/statistics")
        with self.running(3, into="output/refinement-1", **ENDLESS) as run:
            self.expect_failure(2, ["refinement-1 is in use"], **CARRIED)
            run.kill()

    def test_a_second_run_is_refused_until_the_first_is_killed(self):
        with self.running(3, every=1, **ENDLESS) as run:
            run.send_signal(signal.SIGSTOP)
            os.waitpid(run.pid, os.WUNTRACED)
            before = self.files()
            for words in ([], ["--resume"], ["Convergence study/Refinements=1"]):
                self.expect_failure(2, ["in use by another run"], *words, **ENDLESS)
            self.assertEqual(self.attempt("--validate", **ENDLESS).status, 0)
            self.assertEqual(self.files(), before)
            run.kill()
        self.solve(**CARRIED)
        self.assertEqual(list((self.scratch / "output").glob(".*lock*")), [])

    def test_lone_runs_do_not_race_for_a_temporary_folder(self):
        # Open MPI 4 removes that folder at the end, under a process that starts. The race is rare, but a file in the
        # folder's place stops every process that needs it. Open MPI 5 leaves the folder.
        temporary = self.scratch / "temporary"
        temporary.mkdir()
        if ") 4." in subprocess.check_output([os.environ["MARSCUT_MPIEXEC"].split()[0], "--version"], text=True):
            (temporary / f"ompi.{os.uname().nodename.split('.')[0]}.{os.getuid()}").touch()
        runs = [subprocess.Popen(self.command(into=f"run-{n}", **{**CARRIED, "end": 0.01}), cwd=self.scratch,
                                 stdout=subprocess.DEVNULL, env={**os.environ, "TMPDIR": str(temporary)})
                for n in range(4)]
        self.assertEqual([run.wait() for run in runs], [0] * 4)


class Resources(InterruptedRuns):
    def test_running_out_of_memory(self):
        # The disk grows, and the run may take no more memory than it has now.
        entries = {"h": "1/16", "lower": "-8, -8", "upper": "8, 8", "flow": "x - 0.5; y - 0.5", "exact": "1 + t",
                   "step": 0.05, "end": 3}
        with self.running(8, **entries) as run:
            pages = int(Path(f"/proc/{run.pid}/statm").read_text().split()[0])
            resource.prlimit(run.pid, resource.RLIMIT_AS, 2 * [pages * resource.getpagesize() + 30 * 2**20])
            self.assertEqual(run.wait(), 3)
        summary = read_summary(self.scratch / "output")
        for phrase in ("out of memory", "Cell size", "A checkpoint is written"):
            self.assertIn(phrase, summary["message"])
        resumed = self.solve("--resume", **{**entries, "end": summary["time"] + 0.05})
        self.assertIn(f"after step {summary['steps']}.", resumed.text)
        self.assertLess(resumed.errors["l2"], 1e-9)

    def test_threads_follow_the_binding(self):
        cpus = sorted(os.sched_getaffinity(0))
        for allowed, ranks in ((cpus[:1], 1), (cpus[:2], 1), (cpus[:2], 2)):
            command = self.command(ranks=ranks, **{**CARRIED, "end": 0.01})
            del command[command.index("--threads"):command.index("--threads") + 2]
            text = subprocess.check_output(["taskset", "-c", ",".join(map(str, allowed)), *command],
                                           cwd=self.scratch, text=True)
            self.assertIn(f"{ranks} rank(s) of {max(1, len(allowed) // ranks)} thread(s)", text)


if __name__ == "__main__":
    unittest.main()
