"""A temperature or a solute in the computed flow, against exact solutions."""

import csv
import math
import unittest

import meshio

from harness import FLUID, PRM, ApplicationTest, largest, order_of
from test_two_fluids import KINKED, outer
from test_walls import ABOUT_THE_AXIS, BOX, CROSSING, LAYER, STIRRING, walls

RADIUS_SQUARED = "((x - 0.5)^2 + (y - 0.5)^2)"


def scalar(name="T", **entries):
    return [f"Scalar/Name={name}",
            *(f"Scalar/{entry.replace('_', ' ').capitalize()}={value}" for entry, value in entries.items())]


def held(subsection, value=""):
    return [f"{subsection}/Scalar condition=dirichlet", f"{subsection}/Scalar value={value}"]


class Scalar(ApplicationTest):
    program = FLUID
    WAVE = scalar(exact_solution="sin(2*x^2 + 3*y - 2*t)", diffusion_coefficient="0.1*(2 + T)", capacity=3)
    SWIRL = {"end": 0.2, "step": "h/4", "spacing": "h/4", "viscosity": "0.1*exp(T)", "pressure": "cos(x^2 + y)"}

    def assert_order(self, degree, *words, cells=(8, 16), **entries):
        coarse, fine = (self.solve(*words, h=f"1/{n}", degree=degree, **entries).errors for n in cells)
        for name in ("l2", "scalar"):
            self.assertGreater(order_of(coarse[name], fine[name]), degree - 0.3, (name, words))

    def test_order_where_it_sets_the_viscosity(self):
        self.assert_order(4, *self.WAVE, *LAYER, *walls("slip", "slip", "dirichlet"), *held("Bottom wall"),
                          "Boundary 1/Scalar condition=robin", exact=STIRRING[0], **self.SWIRL)
        self.assert_order(3, *self.WAVE, *LAYER, ABOUT_THE_AXIS, *walls("none", "slip", "dirichlet"),
                          *held("Boundary 1"), exact=STIRRING[1], start="exact solution", **self.SWIRL)

    def test_order_with_inflow(self):
        self.assert_order(3, *self.WAVE, *BOX, *walls(*["dirichlet"] * 3, "neumann"), *held("Left wall"),
                          *held("Right wall"), *held("Top wall"), exact=CROSSING[0], start="exact solution",
                          cells=(14, 28), **self.SWIRL)

    def test_dye_enters_through_an_open_wall_without_diffusion(self):
        # A plug flow of speed 1 flushes the box five times.
        outcome = self.solve(*scalar("c", diffusion_coefficient=0), *BOX, *walls("open", "open", "slip", "slip"),
                             *held("Left wall", "2 + y"), "Output/Probes=0.9, 0.1", upper="1, 0.25", h="1/8", degree=2,
                             initial="1; 0", end=5, step=0.05)
        self.assertAlmostEqual(outcome["probes"][0][3], 2.1, delta=1e-6)

    def test_order_across_two_fluids_at_any_ratio(self):
        kinked = f"cos(2*x + y - t) + inside*sin(3*({RADIUS_SQUARED} - 0.09))*(1 + x)"
        for nu in (1e-3, 1e2):
            words = scalar(exact_solution=kinked, diffusion_coefficient="0.1*(2 + y)", outer_diffusion_coefficient=nu,
                           outer_capacity=2)
            self.assert_order(3, *words, *outer(2, 0.3), *walls(*["dirichlet"] * 4), *held("Top wall"), viscosity=0.1,
                              cells=(6, 12), **KINKED)

    def test_one_flux_crosses_two_layers(self):
        outcome = self.solve(*scalar(diffusion_coefficient=1, outer_diffusion_coefficient=3, initial_value="1 - y"),
                             "Boundary 1/Shape=level set", "Boundary 1/Level set=y - 0.4", *outer(1, 1),
                             *walls(*["slip"] * 4), *held("Bottom wall", 1), *held("Top wall"), h="1/4", degree=2,
                             end=5, step=0.1)
        flux = 1 / (0.4 + 0.6 / 3)
        self.assert_close(outcome["walls"]["top"]["scalar_flux"][0], flux, 1e-8)
        self.assert_close(outcome["boundaries"][0]["scalar_flux"][0], flux, 1e-8)
        self.assert_close(outcome.statistics["Scalar flux through bottom wall"][-1], -flux, 1e-8)

    def test_the_heated_cavity_has_de_vahl_davis_nusselt_number(self):
        outcome = self.solve(file=PRM / "cookbooks/heated_cavity.prm", h="1/8")
        self.assertAlmostEqual(outcome["walls"]["right"]["scalar_flux"][0], 2.2448, delta=2e-3)
        self.assertLess(outcome["checks"]["balance"], 1e-3)

    def test_a_long_step_is_shortened_for_a_stratified_fluid(self):
        for density, viscosity in ((1, 0.01), (0, 0.05)):
            outcome = self.solve(*scalar(initial_value="y + 0.01*cos(pi*x)*sin(pi*y)", diffusion_coefficient=1e-6),
                                 *BOX, *walls(*["slip"] * 4), source="0; 100*T", density=density, viscosity=viscosity,
                                 h="1/6", degree=2, order=4, end=8, step=0.25)
            self.assertIn("limit of buoyancy", outcome.text)
            energies = outcome.statistics["Energy"]
            self.assertLess(largest(energies[-20:]), 0.2 * largest(energies))

    def test_marangoni_flow_stirs_a_round_drop(self):
        # With the tension 1 + b x, the velocity in the centre is -b R / (4 mu).
        outcome = self.solve(*scalar(initial_value="x - 0.5", diffusion_coefficient=1e6), "Output/Probes=0.5, 0.5",
                             *held("Boundary 1", "x - 0.5"), radius=0.3, h="1/8", spacing="h/8", density=0,
                             tension="1 + 0.5*T", end=0.3, snapshots=1)
        self.assertAlmostEqual(outcome["probes"][0][0], -0.0375, delta=1e-6)
        self.assertAlmostEqual(outcome["surface_energy"], 0.6 * math.pi, delta=1e-6)
        mesh = meshio.read(outcome.folder / "solution/solution-00001.vtu")
        self.assertLess(largest(abs(mesh.point_data["T"].ravel() - mesh.points[:, 0] + 0.5)), 1e-6)

    def test_a_drop_of_water_cools_at_its_defaults_in_si_units(self):
        # The first mode of a sphere of 1 mm, 60 K above its surface.
        mode = "sin(pi*sqrt(x^2 + y^2)/1e-3)/(pi*sqrt(x^2 + y^2)/1e-3)"
        outcome = self.solve(*scalar(initial_value=f"293 + 60*{mode}", diffusion_coefficient=0.6, capacity=4.2e6),
                             *held("Boundary 1", 293), ABOUT_THE_AXIS, "Output/Probes=0, 0", lower="0, -2e-3",
                             upper="2e-3, 2e-3", center="0, 0", radius=1e-3, h="2.5e-4", density=1000,
                             viscosity="2.4e-5*10^(248/(T - 140))", end=1)
        self.assertAlmostEqual(outcome["probes"][0][3], 293 + 60 * math.exp(-0.6 / 4.2 * math.pi**2), delta=0.01)

    def test_merging_drops_keep_their_solute_on_any_ranks_and_across_a_checkpoint(self):
        words = [*scalar("c", initial_value="if(x < 0.5, 1, 3)", diffusion_coefficient=0.05), "Boundary 2/Radius=0.17",
                 "Boundary 2/Center=0.7, 0.5", "Tracking/Reconnect distance=h/4"]
        entries = {"center": "0.3, 0.5", "radius": 0.19, "h": "1/12", "degree": 3, "viscosity": 0.1, "end": 0.15,
                   "step": 0.005, "tension": "0.2 - 0.01*c", "initial": "0.5 - x; y - 0.5"}
        whole = self.solve(*words, into="whole", **entries)
        self.assertEqual((whole.statistics["Bodies"][0], whole["bodies"]), (2, 1))
        self.assert_close(whole["integral"][2], whole.statistics["Integral, component 3"][0], 1e-3)
        self.solve(*words, every=whole["steps"] - 5, into="parts", ranks=3, **entries)
        self.assert_same_run(whole, self.resume_from_midway(*words, into="parts", ranks=2, **entries), 1e-6)

    def test_a_study_reports_its_error(self):
        self.solve(*self.WAVE, "Convergence study/Refinements=1", exact=STIRRING[0], h="1/8", degree=2, **self.SWIRL)
        with open(self.scratch / "output/convergence.csv", newline="") as table:
            self.assertGreater(float(list(csv.DictReader(table))[1]["scalar_order"]), 1.9)

    def test_refusals(self):
        for name in ("x", "pi", "two words", "2T", "inside"):
            self.expect_failure(2, ["Scalar/Name", "one word"], *scalar(name))
        self.expect_failure(2, ["Scalar/Name"], *scalar("k"), constants="k=1")
        self.expect_failure(2, ["Scalar/Source", "Boundary 1/Scalar condition", "no effect"], "Scalar/Source=1",
                            *held("Boundary 1"))
        self.expect_failure(2, ["Scalar/Source is not finite"], *scalar(source="log(y - 0.5)"), "--validate")
        self.expect_failure(2, ["Viscosity is negative"], *scalar(initial_value=-1), "--validate", viscosity="T")
        self.expect_failure(2, ["Viscosity", '"T"'], viscosity="1 + T")
        self.expect_failure(2, ["Top wall/Scalar condition"], *scalar(), *walls("slip"), *held("Top wall"))
        self.expect_failure(2, ["Outer capacity", "Outer fluid"], *scalar(outer_capacity=2))
        self.expect_failure(2, ["between two sides"], *scalar(), *outer(1, 1), *walls(*["slip"] * 4),
                            "Boundary 1/Scalar condition=robin")
        self.expect_failure(2, ["Scalar/Exact solution"], *scalar(), exact=STIRRING[0], viscosity="1 + T^2")


if __name__ == "__main__":
    unittest.main()
