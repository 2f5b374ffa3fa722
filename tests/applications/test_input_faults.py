"""Input that could be misread, or ignored, is read as it is meant or refused by name."""

import math
import resource
import subprocess
import unittest

from harness import FLUID, ApplicationTest

SIDES = ["Left", "Right", "Bottom", "Top"]
SHORT = dict(h="1/8", degree=2, end=0.01)
STILL = dict(flow="0; 0", initial=1, **SHORT)


def walls(condition, sides=SIDES):
    return [f"{side} wall/Condition={condition}" for side in sides]


class UnusedEntries(ApplicationTest):
    def test_they_are_refused_by_name(self):
        for *context, entry in [["Boundary 1/Robin coefficient=5"],
                                ["Left wall/Value=1"],
                                ["Left wall/Contact angle=60"],
                                ["Top wall/Condition=neumann", "Top wall/Robin coefficient=5"],
                                ["Mesh/Coordinates=axisymmetric", "Left wall/Value=1"],
                                ["Boundary 1/Radius=0.2", "Boundary 1/Semi-axes=0.1, 0.2"],
                                ["Boundary 1/Shape=ellipse", "Boundary 1/Semi-axes=0.1, 0.2", "Boundary 1/Radius=0.2"],
                                ["Output/Line cut points=11"]]:
            with self.subTest(entry):
                self.expect_failure(2, [entry.split("=")[0] + ": It has no effect"], *context, entry, **STILL)

    def test_a_default_may_be_spelled_in_any_way(self):
        outcome = self.solve("Boundary 1/Robin coefficient=1.0", "Boundary 1/Offset=0,0", **STILL)
        self.assertNotIn("no effect", outcome.text)

    def test_a_sweep_may_void_an_entry_of_the_file(self):
        (self.scratch / "a.prm").write_text("set Boundary 1/Condition = robin\nset Boundary 1/Robin coefficient = 5\n")
        outcome = self.solve(file="a.prm", condition="neumann", **STILL)
        self.assertIn("Boundary 1/Robin coefficient has no effect", outcome.text)
        self.assert_close(outcome["integral"][0], outcome["area"], 1e-10)

        # What that run wrote is the same problem.
        self.solve(file="output/parameters.prm", into="again")
        self.solve("--resume", file="output/parameters.prm", end=0.02)

    def test_what_an_earlier_release_wrote_still_runs(self):
        self.solve(condition="robin", robin=5, **STILL)
        text = (self.scratch / "output" / "parameters.prm").read_text()
        lines = text.replace("= robin", "= neumann").splitlines(True)
        (self.scratch / "new.prm").write_text("".join(lines))
        (self.scratch / "old.prm").write_text("".join(line for line in lines if "set Accuracy" not in line))
        self.expect_failure(2, ["Robin coefficient: It has no effect"], file="new.prm")
        self.assertIn("Robin coefficient has no effect", self.solve(file="old.prm").text)

    def test_a_file_that_sets_nothing_is_refused(self):
        for name, text in [("a.prm", ""), ("b.prm", "# A comment\nsubsection Mesh\nend\n"), ("c.json", "{}")]:
            (self.scratch / name).write_text(text)
            self.expect_failure(2, [f"{name} sets no parameter"], file=name)


class Shapes(ApplicationTest):
    def test_a_speck_between_the_samples_of_a_level_set_is_found(self):
        speck = "min((x - 0.4)^2 + (y - 0.4)^2 - 0.04, (x - 0.8027)^2 + (y - 0.8027)^2 - r^2)"
        entries = dict(shape="level set", level_set=speck, **STILL)
        whole, holed = (self.solve(constants=f"r={r}", **entries) for r in [0, 1e-3])
        self.assert_close(holed["area"] - whole["area"], math.pi * 1e-6, 1e-3)
        self.expect_failure(2, ["a part near (0.802", "finer than the samples"], constants="r=1e-5", **entries)

    def test_names_in_formulas_are_explained(self):
        self.expect_failure(2, ["limit of 25 names, from u_0 to u_24"], source="u_25", **STILL)
        self.expect_failure(2, ["Latin letters"], source="2*θ", **STILL)


class Fluids(ApplicationTest):
    program = FLUID
    TWO = ["Outer fluid/Viscosity=1", *walls("dirichlet")]

    def test_an_outer_density_is_needed_beside_a_given_one(self):
        self.expect_failure(2, ["Outer fluid/Density"], *self.TWO, density=1000, **SHORT)
        self.solve(*self.TWO, "Outer fluid/Density=1", density=1000, **SHORT)

    def test_the_scalar_has_the_inner_properties_outside(self):
        # With one diffusivity, 3/2, the solution is T = y^2 + 3 t.
        conditions = [f"{side} wall/{entry}" for side in SIDES
                      for entry in ["Scalar condition=dirichlet", "Scalar value=y^2 + 3*t"]]
        outcome = self.solve(*self.TWO, *conditions, "Scalar/Name=T", "Scalar/Capacity=4",
                             "Scalar/Diffusion coefficient=6", "Scalar/Initial value=y^2",
                             probes="0.5, 0.5; 0.1, 0.2", **SHORT)
        for probe, y in zip(outcome["probes"], [0.5, 0.2]):
            self.assert_close(probe[3], y * y + 0.03, 1e-7)

    def test_the_former_outer_defaults_pass_without_an_outer_fluid(self):
        outcome = self.solve("Outer fluid/Density=1", "Scalar/Outer capacity=1", "Scalar/Outer diffusion coefficient=1",
                             **SHORT)
        self.assertNotIn("no effect", outcome.text)

    def test_an_outer_fluid_needs_room(self):
        self.expect_failure(2, ["no room for the Outer fluid"], *self.TWO, shape="box", **SHORT)
        self.expect_failure(2, ["no room for the Outer fluid"], *self.TWO, radius=2, **SHORT)

    def test_the_scalar_takes_no_name_of_the_output(self):
        for name in ["time", "line", "distance", "velocity_x", "pressure"]:
            self.expect_failure(2, ["Scalar/Name", f"called '{name}' already"], f"Scalar/Name={name}", **SHORT)
        self.expect_failure(2, ["Latin letters"], "Scalar/Name=θ", **SHORT)

    def test_a_box_too_large_for_the_memory_is_refused_at_once(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))

        for options in [[], ["--validate"]]:
            done = subprocess.run(self.command(*self.TWO, *options, upper="125, 125", h="1/32"), cwd=self.scratch,
                                  text=True, capture_output=True, preexec_fn=limit)
            self.assertEqual(done.returncode, 2, done.stderr)
            self.assertIn("covers 1.6e+07 cells, which need at least 1280 GB", done.stderr)


class Fronts(ApplicationTest):
    program = "marscut-front"

    def test_the_outside_has_the_inner_properties(self):
        # The fluxes of a linear profile cancel only if both sides conduct alike.
        outcome = self.solve("Front/Side=both", "Equation/Capacity=4", *walls("dirichlet", SIDES[:2]),
                             *walls("neumann", SIDES[2:]), "Right wall/Value=-1", left_value=1, nu=6, initial="1 - 2*x",
                             shape="level set", level_set="x - 0.5", condition="dirichlet", **SHORT)
        self.assert_close(outcome["area"], 0.5, 1e-8)

    def test_the_outside_needs_room(self):
        self.expect_failure(2, ["no room"], "Front/Side=outside", *walls("dirichlet"), shape="box", **SHORT)


if __name__ == "__main__":
    unittest.main()
