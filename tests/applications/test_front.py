"""Fronts against exact solutions and identities."""

import math
import unittest

from harness import PRM, ApplicationTest, order_of

WALLS = [f"{side} wall/Condition=dirichlet" for side in ("Left", "Right", "Bottom", "Top")]
SQUARE = "((x - 0.513)^2 + (y - 0.494)^2)"

# The radius is 0.2 (1 + t), so the flux is 0.2.
DISK = {"center": "0.513, 0.494", "radius": 0.2, "condition": "dirichlet", "value": 0, "end": 0.4, "step": "0.16*h"}
LEVEL = f"({SQUARE} - 0.04*(1 + t)^2)"
INNER = f"0.075/(1 + t)*(exp(-10*{LEVEL}) - 1)"
OUTER = f"-sin(3*{LEVEL})/(24*(1 + t))"
BEND = "(kappa - 5/(1 + t))"
FOURFOLD = "(1 - 8*nx^2*ny^2)"
BOTH = [*WALLS, "Front/Side=both", "Equation/Outer diffusion coefficient=2", "Equation/Outer capacity=0.5"]

# With these, u vanishes and the front follows its Speed alone.
GEOMETRIC = {"h": "1/16", "degree": 1, "order": 4, "condition": "dirichlet"}
FINGER = PRM / "cookbooks/viscous_finger.prm"
STEADY = "Equation/Capacity=0"
ELLIPSE = ["Boundary 1/Shape=ellipse", "Boundary 1/Semi-axes=0.3, 0.2"]


def polygon(vertices):
    return ["Boundary 1/Shape=polygon", f"Boundary 1/Vertices={vertices}"]


def error_of_disk(outcome):
    """The greatest distance of the four extremes from the exact circle's."""
    exact = [0.513 - 0.28, 0.494 - 0.28, 0.513 + 0.28, 0.494 + 0.28]
    return max(abs(a - b) for a, b in zip(outcome["extent"], exact))


class Front(ApplicationTest):
    program = "marscut-front"

    def assert_order(self, degree, *words, **entries):
        runs = [self.solve(*words, h=f"1/{n}", degree=degree, **{**DISK, **entries}) for n in (12, 24)]
        for error in (error_of_disk, lambda outcome: outcome.errors["l2"]):
            self.assertGreater(order_of(*map(error, runs)), degree - 0.3)
        self.assertNotIn("unstable", runs[1].text)

    def test_order_inside(self):
        for degree in (2, 4):
            with self.subTest(degree=degree):
                self.assert_order(degree, nu="2/3", exact=INNER)

    def test_order_on_both_sides(self):
        for degree in (2, 4):
            with self.subTest(degree=degree):
                self.assert_order(degree, *BOTH, exact=f"if(inside, {INNER}, {OUTER})")

    def test_order_outside(self):
        self.assert_order(3, *WALLS, "Front/Side=outside", "Front/Speed=0.3 + flux", nu=2, exact=OUTER)

    def test_order_with_curvature(self):
        for degree in (2, 4):
            with self.subTest(degree=degree):
                self.assert_order(degree, nu="2/3", exact=INNER, value=f"0.01*{BEND}")
                self.assert_order(degree, *BOTH, exact=f"if(inside, {INNER}, {OUTER})", value=f"0.01*{BEND}")

    def test_order_of_other_laws(self):
        laws = {"anisotropy": ("flux", {"value": f"0.01*(1 - 0.75*{FOURFOLD})*{BEND}"}),
                "kinetics": ("flux", {"value": f"0.01*{BEND} + 0.3*(speed - 0.2)"}),
                "nonlinear": ("5*flux^2 + u", {"value": f"0.01*{BEND}"}),
                "robin": (f"0.2 + 10*(u - 0.01*{BEND})", {"condition": "robin", "robin": "3*speed", "value": -0.3})}
        for name, (speed, entries) in laws.items():
            with self.subTest(name):
                self.assert_order(4, f"Front/Speed={speed}", nu="2/3", exact=INNER, **entries)

    def test_order_of_bilinear_elements(self):
        self.assert_order(1, nu="2/3", exact=INNER, order=2)

    def test_a_crystal_relaxes_to_wulffs_shape(self):
        # The energy is 1 + e cos 4 theta. Its shape reaches to 1 + e, and has the area pi (1 - 15 e^2/2).
        outcome = self.solve(STEADY, radius=0.25, condition="dirichlet", h="1/16", end=2,
                             value=f"0.01*(1 - 15*0.05*{FOURFOLD})*kappa")
        self.assert_close(outcome["extent"][2] - 0.5, 0.25 * 1.05 / math.sqrt(1 - 7.5 * 0.05 ** 2), 2e-4)
        self.assert_close(outcome["area"], math.pi / 16, 1e-4)

    def test_a_drop_relaxes_to_its_contact_angle(self):
        for degrees, words in ((50, []), (130, ["Mesh/Coordinates=axisymmetric"])):
            with self.subTest(degrees):
                x = 0 if words else 0.5
                outcome = self.solve(*words, STEADY, f"Bottom wall/Contact angle={degrees}", bottom="neumann", h="1/16",
                                     center=f"{x}, 0", radius=0.25, condition="dirichlet", value="0.01*kappa", end=8)
                angle = math.radians(degrees)
                rise = 1 - math.cos(angle)
                radius = 0.25 * ((2 / (rise ** 2 * (3 - rise))) ** (1 / 3) if words else
                                 math.sqrt(math.pi / (2 * angle - math.sin(2 * angle))))
                self.assert_close(outcome["extent"][3], radius * rise, 1e-3)

    def test_a_clipped_circle_has_its_curvature_at_the_wall(self):
        outcome = self.solve(STEADY, "Front/Speed=0", "Bottom wall/Contact angle=120", bottom="neumann", h="1/16",
                             center="0.5, 0.125", radius=0.25, condition="dirichlet", value="kappa", end=1e-3)
        for name in ("Minimum", "Maximum"):
            self.assert_close(outcome.statistics[name][0], 4, 5e-3)

    def test_a_fan_opens_where_an_end_would_outrun_its_front(self):
        outcome = self.solve(STEADY, "Front/Speed=1", bottom="neumann", center="0.5, -0.15", radius=0.25, end=0.1,
                             **GEOMETRIC)
        self.assertAlmostEqual(outcome["extent"][2], 0.8, delta=1e-3)

    def test_a_sudden_start_keeps_its_heat(self):
        outcome = self.solve("Front/Speed=flux/2", *polygon("0.35, 0.35; 0.65, 0.35; 0.65, 0.65; 0.35, 0.65"),
                             condition="dirichlet", initial=1, h="1/16", end=0.1)
        self.assert_close(outcome["area"], 1.5 * 0.09, 3e-3)
        self.assertNotIn("unstable", outcome.text)

    def test_precipitates_ripen_and_keep_their_area(self):
        outcome = self.solve(file=PRM / "cookbooks/ostwald_ripening.prm")
        self.assertEqual(outcome["bodies"], 2)
        self.assert_close(outcome["area"], outcome.statistics["Area"][0], 1e-3)

    def test_a_drop_evaporates_by_maxwells_law(self):
        outcome = self.solve(file=PRM / "cookbooks/evaporating_drop.prm")
        for axis in "xy":
            self.assert_close(outcome.statistics[f"Boundary 2 greatest {axis}"][-1],
                              math.sqrt(0.5e-3 ** 2 - 2 * 2.5e-5 * 8.65e-3 * 400 / 998), 3e-4)

    def test_the_heat_that_leaves_melts_the_area_swept(self):
        defects = []
        for n in (12, 24):
            rows = self.solve(*ELLIPSE, "Front/Speed=flux/2", "Equation/Capacity=3", condition="dirichlet", nu=0.1,
                              initial="0.5*(1 - ((x - 0.5)/0.3)^2 - ((y - 0.5)/0.2)^2)^3", h=f"1/{n}", end=0.3,
                              step="0.05*h").statistics
            heat, area = (rows[name][-1] - rows[name][0] for name in ("Integral", "Area"))
            defects.append(abs(3 * heat / (2 * area) + 1))
        self.assertLess(defects[1], 5e-4)
        self.assertGreater(order_of(*defects), 3)

    def test_ranks_and_checkpoints_change_nothing(self):
        entries = {**DISK, "h": "1/8", "degree": 3, "exact": f"if(inside, {INNER}, {OUTER})", "step": 0.01,
                   "value": "1e-4*(kappa - 5)"}

        # At order 2, the first steps do not depend on the End time.
        entries["order"] = 2
        whole = self.solve(*BOTH, into="whole", **{**entries, "end": 0.2, "snapshots": 2})
        self.solve(*BOTH, **{**entries, "end": 0.1, "snapshots": 1})
        resumed = self.solve(*BOTH, "--resume", ranks=3, **{**entries, "end": 0.2, "snapshots": 2})
        for key in ("area", "energy"):
            self.assert_close(resumed[key], whole[key], 1e-9)

    def test_tension_flattens_a_front_in_a_sliver(self):
        outcome = self.solve("Right wall/Value=0", "Boundary 1/Level set=0.374 - 1e-4*cos(2*pi*y) - x", file=FINGER,
                             end=0.1, h="1/8", spacing="h/4", upper="0.625, 0.5")
        k = 2 * math.pi
        self.assert_close(outcome.statistics["Boundary 1 greatest x"][-1] - outcome["extent"][0],
                          2e-4 * math.exp(-0.1 * 0.004 * k ** 3 * math.tanh(0.251 * k)), 1e-3)

    def test_curvature_flow_takes_long_steps(self):
        outcome = self.solve(*ELLIPSE, STEADY, "Front/Speed=-kappa", end=0.01, step=2e-4, spacing=0.01, **GEOMETRIC)
        self.assertLess(outcome["steps"], 90)
        self.assert_close(outcome["area"], math.pi * (0.06 - 2 * 0.01), 1e-7)

    def test_curvature_rounds_corners(self):
        outcome = self.solve(*polygon("0.3, 0.3; 0.7, 0.3; 0.7, 0.7; 0.3, 0.7"), STEADY, "Front/Speed=-kappa",
                             end=0.01, **GEOMETRIC)
        self.assert_close(outcome["area"], 0.16 - 2 * math.pi * 0.01, 1e-4)

    def test_a_sphere_shrinks_by_both_curvatures(self):
        outcome = self.solve("Mesh/Coordinates=axisymmetric", STEADY, "Front/Speed=-kappa", center="0, 0.5",
                             radius=0.3, end=0.01, accuracy=1e-6, **GEOMETRIC)
        self.assert_close(outcome["volume"], 4 / 3 * math.pi * (0.09 - 4 * 0.01) ** 1.5, 2e-6)

    def test_corners_close_and_open(self):
        shape = polygon("0.2, 0.2; 0.8, 0.2; 0.8, 0.5; 0.5, 0.5; 0.5, 0.8; 0.2, 0.8")
        for speed, turns in ((1, 5 * math.pi / 4 - 1), (-1, 5 - math.pi / 4)):
            outcome = self.solve(*shape, STEADY, f"Front/Speed={speed}", end=0.08, step=0.002, spacing=0.01,
                                 **GEOMETRIC)
            self.assert_close(outcome["area"], 0.27 + 2.4 * 0.08 * speed + turns * 0.08 ** 2, 1e-3)

    def test_a_smooth_front_focuses_into_corners(self):
        outcome = self.solve("Boundary 1/Shape=ellipse", "Boundary 1/Semi-axes=0.4, 0.2", STEADY, "Front/Speed=-1",
                             end=0.16, step=0.002, spacing=0.01, **GEOMETRIC)

        # The tips lie on the medial axis, at the distance t from the ellipse.
        self.assertAlmostEqual(outcome["extent"][2], 0.5 + math.sqrt(0.12 * (1 - 0.8 ** 2)), delta=1.5e-4)

    def test_two_disks_grow_into_their_union(self):
        outcome = self.solve("Boundary 2/Center=0.68, 0.5", "Boundary 2/Radius=0.12", "Boundary 2/Condition=dirichlet",
                             "Tracking/Reconnect distance=0.004", STEADY, "Front/Speed=1", center="0.32, 0.5",
                             radius=0.12, end=0.1, spacing=0.008, **GEOMETRIC)
        lens = 2 * 0.22 ** 2 * math.acos(0.18 / 0.22) - 0.36 * math.sqrt(0.22 ** 2 - 0.18 ** 2)
        self.assertEqual(outcome["bodies"], 1)
        self.assert_close(outcome["area"], 2 * math.pi * 0.22 ** 2 - lens, 1e-5)

    def test_a_finger_grows_as_linear_theory_says(self):
        outcome = self.solve("a=1e-4", file=FINGER, h="1/8", end=0.1)
        k = 2 * math.pi
        rate = math.log((outcome.statistics["Boundary 1 greatest x"][-1] - outcome["extent"][0]) / 2e-4) / 0.1
        self.assert_close(rate, k * (1 - 0.004 * k * k), 1e-3)
        self.assertNotIn("unstable by nature", outcome.text)

    def test_suction_is_warned_of(self):
        for source in (1, -1):
            outcome = self.solve(STEADY, source=source, condition="dirichlet", h="1/16", degree=2, end=0.2)
            self.assertEqual("unstable by nature" in outcome.text, source < 0, outcome.text)

    def test_mistakes_are_named(self):
        self.expect_failure(2, ["not unique"], STEADY)
        self.expect_failure(2, ["walls all round", "Choose dirichlet"], "Front/Side=both")
        self.expect_failure(2, ["Front/Speed is not finite"], "Front/Speed=1/flux")
        self.expect_failure(2, ["no effect"], "Equation/Outer capacity=2")
        self.expect_failure(2, ["no effect", "kappa"], "Left wall/Contact angle=60", left="neumann")
        self.expect_failure(2, ["only a boundary that moves"], "Boundary 1/Moves=false", value="speed")

    def test_other_programs_point_here(self):
        self.program = "marscut-convection-diffusion"
        for entry in ("Front/Speed=1", STEADY, "Boundary 1/Moves=false"):
            self.expect_failure(2, ["is for the program marscut-front"], entry)


if __name__ == "__main__":
    unittest.main()
