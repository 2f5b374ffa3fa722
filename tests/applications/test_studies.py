"""A study's folder holds no result of an earlier run, and each of its runs can be repeated alone."""

import csv
import json
import unittest

from output_case import PROGRAM, OutputCase

QUICK = ("Mesh/Cell size=1/8", "Finite element/Degree=1", "Time stepping/End time=0.25", "Output/Snapshots=1",
         "Time stepping/Start=exact solution")
# Only the second run has a quadrature point at this place.
FAILS = "Source/Function expression=0.4 + 1e-30*sqrt(abs(x - 21/32) + abs(y - 19/32) - 1e-9*(t > 0.15))"


class Studies(OutputCase):
    def study(self, refinements: int, *settings: str, resume: bool = False, status: int = 0) -> str:
        command = self.command(*QUICK, f"Convergence study/Refinements={refinements}", *settings)
        return self.execute(command + ["--resume"] * resume, status)

    def files(self, pattern: str = "*") -> list[str]:
        return sorted(str(path.relative_to(self.output)) for path in self.output.rglob(pattern))

    def test_any_order_of_runs_and_studies_leaves_what_a_clean_folder_gets(self) -> None:
        clean = {}
        for refinements in (0, 1):
            self.output = self.folder / f"clean-{refinements}"
            self.study(refinements, f"Output directory={self.output}")
            clean[refinements] = self.files()
        self.output = self.folder / "output"
        self.study(2)
        for refinements in (1, 0, 1):
            self.study(refinements)
            self.assertEqual(self.files(), clean[refinements])

    def test_a_shorter_study_leaves_no_later_run_but_the_users_files(self) -> None:
        self.study(2)
        (self.output / "refinement-2/pictures/snapshot-00001.pdf").write_text("mine")
        self.study(1)
        self.assertEqual([name for name in self.files() if name.startswith("refinement-2/")],
                         ["refinement-2/pictures", "refinement-2/pictures/snapshot-00001.pdf"])

    def test_a_run_that_stops_is_marked_and_the_study_goes_on(self) -> None:
        for cell_size, marks in (("1/8", ["1", "0", "1"]), ("1/16", ["0", "1"])):
            said = self.study(len(marks) - 1, FAILS, f"Mesh/Cell size={cell_size}")
            self.assertRegex(said, r"1/16 +\S+ +stopped")
            with open(self.output / "convergence.csv", newline="") as file:
                self.assertEqual([row["finished"] for row in csv.DictReader(file)], marks)
            self.assertIn(f"refinement-{marks.index('0')}: Stopped", (self.output / "report.html").read_text())

    def test_an_unfinished_study_is_set_aside_whole(self) -> None:
        self.study(1, FAILS, "Checkpoints/Steps between=1", status=3)
        before = self.files()
        self.assertIn("output/unfinished-1", self.study(0))
        self.output /= "unfinished-1"
        self.assertEqual(self.files(), before)
        said = self.study(1, FAILS, f"Output directory={self.output}", resume=True, status=3)
        self.assertEqual(said.count("Resuming"), 2)

    def test_a_resumed_study_withdraws_the_outcome_of_later_runs_and_loses_no_work(self) -> None:
        self.study(2)
        self.study(1, "Time stepping/End time=0.5", resume=True)
        self.assertEqual(self.files("summary.json"),
                         ["refinement-0/summary.json", "refinement-1/summary.json", "summary.json"])
        self.assertEqual(self.study(2, "Time stepping/End time=0.5", resume=True).count("Resuming"), 3)

    def test_a_users_own_table_stays(self) -> None:
        self.output.mkdir()
        (self.output / "convergence.csv").write_text("h,error\n")
        self.study(0)
        self.assertEqual(self.files("convergence*"), ["convergence.csv"])

    def test_the_parameters_of_a_run_repeat_it_alone(self) -> None:
        for settings in (["Convergence study/Refine=time", "Time stepping/Time step=h - 1/16"],
                         ["Boundary 1/Markers=24", "Mesh/Upper corner=0.9, 0.9"]):
            self.study(1, "Exact solution/Function expression=sin(3*x - t)", *settings)
            self.execute([str(PROGRAM), "output/refinement-1/parameters.prm", "--set", "Output directory=again"])
            first, again = (json.loads((folder / "summary.json").read_text())
                            for folder in (self.output / "refinement-1", self.folder / "again"))
            for key in ("steps", "most_unknowns", "area"):
                self.assertEqual(again[key], first[key])
            self.assertAlmostEqual(again["errors"]["l2"], first["errors"]["l2"], delta=1e-13)
        self.assertIn("set Upper corner = 1, 1", (self.folder / "again/parameters.prm").read_text())


if __name__ == "__main__":
    unittest.main()
