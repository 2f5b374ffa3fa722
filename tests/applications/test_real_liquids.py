"""A viscosity in the shear rate, gravity in time, and the fifth tutorial's polymer."""

import cmath
import math
import re
import unittest

from harness import PRM, ROOT, order_of
from test_scalars import Physical
from test_walls import ABOUT_THE_AXIS, LAYER, STIRRING, walls

CARREAU = {"viscosity": "0.01 + 0.2/(1 + 25*shear_rate^2)^0.35", "end": 0.2, "pressure": "cos(x^2 + y)"}


class ShearRate(Physical):
    def test_it_keeps_the_order(self):
        for words, exact, density in (([*walls("slip", "slip", "dirichlet")], STIRRING[0], 1),
                                      ([ABOUT_THE_AXIS, *walls("none", "slip", "dirichlet")], STIRRING[1], 0)):
            coarse, fine = (self.solve(*LAYER, *words, exact=exact, density=density, h=f"1/{n}", step="h/4", degree=3,
                                       order=4, **CARREAU).errors["l2"] for n in (8, 16))
            self.assertGreater(order_of(coarse, fine), 3, words)

    def test_a_paste_flows_at_buckinghams_rate(self):
        for viscosity in ("1 + yield/sqrt(shear_rate^2 + creep^2)",
                          "1 + yield*(1 - exp(-shear_rate/creep))/shear_rate"):
            outcome = self.solve(file=PRM / "cookbooks/bingham_pipe.prm", viscosity=viscosity, density=0, end=0.01)
            self.assert_close(outcome["probes"][0][1], 0.25, 1e-3)
            self.assert_close(outcome["flow_rate"], math.pi / 2 * (1 - 4 / 3 * 0.5 + 0.5**4 / 3), 1e-3)

    def test_it_is_repeatable(self):
        self.assert_repeatable(shape="ellipse", axes="0.3, 0.2", tension=1, viscosity=CARREAU["viscosity"], h="1/8",
                               degree=2, end=0.1, step=0.01)


class Gravity(Physical):
    def test_a_free_drop_follows_it_in_time(self):
        outcome = self.solve(gravity="0.1*t, -max(cos(5*t), -2)", radius=0.2, h="1/8", degree=2, accuracy=1e-6)
        self.assertLess(math.dist(outcome["centroid"], (0.5 + 0.1 / 6, 0.5 + (math.cos(5) - 1) / 25)), 1e-6)
        self.expect_failure(2, ["formulas in t alone"], gravity="0, x")


class Tutorial5(Physical):
    program = "marscut-tutorial-5"
    DROP = {"shape": "ellipse", "axes": "0.3003, 0.2997", "density": 0, "tension": 1, "h": "1/8", "end": 0.6}

    def test_the_cylinder_has_its_published_drag(self):
        outcome = self.solve("Wi=0.1", file=PRM / "tutorial_5.prm")
        self.assert_close(2 * outcome["boundaries"][1]["flux"][0], 130.364, 1e-3)

    def test_a_drop_relaxes_in_two_stages(self):
        # Its second mode has the rate sigma/(R mu), where mu(s) = 1 + eta/(1 + lambda s).
        eta, relaxation, rate = 2, 0.5, 1 / 0.3
        b = 1 + eta + rate * relaxation
        roots = [(-b + sign * cmath.sqrt(b * b - 4 * relaxation * rate)).real / (2 * relaxation) for sign in (1, -1)]
        exact = sum((1 + eta + relaxation * s) / (2 * relaxation * s + b) * math.exp(0.6 * s) for s in roots)
        xx, yy, _ = self.solve(f"Polymer/Viscosity={eta}", f"Polymer/Relaxation time={relaxation}", **self.DROP,
                               spacing="h/4")["second_moments"]
        self.assert_close((xx - yy) / (xx + yy) / 2e-3, exact, 1e-3)

    def test_it_is_repeatable(self):
        self.assert_repeatable(**{**self.DROP, "axes": "0.3, 0.2", "end": 0.2}, degree=2, step=0.04)

    def test_it_is_short(self):
        text = re.sub(r"/\*.*?\*/|//[^\n]*", "", (ROOT / "applications/tutorial_5.cc").read_text(), flags=re.DOTALL)
        self.assertLessEqual(sum(bool(line.strip()) for line in text.splitlines()), 150)


if __name__ == "__main__":
    unittest.main()
