"""Mass that passes a surface, against exact solutions."""

import math
import unittest

from harness import PRM, order_of
from test_scalars import Physical, scalar
from test_walls import ABOUT_THE_AXIS, walls

# Stefan's film of vapour on a hot plate, with the thickness 2 b sqrt(t + 1/4) for b = 0.3.
B = 0.3
FILM = [*scalar(1, "T", outer_capacity=5, initial_value=f"inside*(1 - erf(y)/erf({B}))"),
        f"Phase change/Mass flux=flux*{math.sqrt(math.pi) * B * math.exp(B * B) * math.erf(B)}",
        "Outer fluid/Density=100", "Outer fluid/Viscosity=3", *walls("slip", "slip", "dirichlet", "open"),
        "Boundary 1/Scalar condition=dirichlet", "Bottom wall/Scalar condition=dirichlet", "Bottom wall/Scalar value=1"]
LAYER = {"shape": "level set", "level_set": f"y - {B}", "upper": "0.25, 1", "tension": 0.1}


class PhaseChange(Physical):
    def test_a_drop_evaporates_by_its_curvature_at_the_full_order(self):
        # With m = -0.002 kappa, a disk loses 0.004 pi/rho of its area in a unit of time.
        coarse, fine = (abs(self.solve("Phase change/Mass flux=-0.002*kappa*(1 + sin(3*t))", radius=0.3, density=2,
                                       inertia="false", tension=1, h=f"1/{n}", step="h/2")["area"]
                            - math.pi * (0.09 - 0.002 * (1 + (1 - math.cos(3)) / 3))) for n in (8, 16))
        self.assertGreater(order_of(coarse, fine), 3.6)

    def test_a_film_of_vapour_grows_at_the_full_order(self):
        coarse, fine = (abs(self.solve(*FILM, **LAYER, h=f"1/{n}", step="h/4", end=0.3)["extent"][3]
                            - 2 * B * math.sqrt(0.55)) for n in (4, 32))
        self.assertGreater(order_of(coarse, fine) / 3, 3.5)

    def test_the_vapour_recoils(self):
        # A steady flux leaves the vapour at rest and the liquid in uniform motion, without stress.
        outcome = self.solve("Phase change/Mass flux=0.2", "Outer fluid/Density=4", "Outer fluid/Viscosity=3",
                             *walls("slip", "slip", "dirichlet", "open"), **LAYER, h="1/8", degree=2,
                             probes="0.1, 0.1; 0.1, 0.9")
        self.assertAlmostEqual(outcome["probes"][1][1], 0.2 * 0.75, delta=1e-9)
        self.assertAlmostEqual(outcome["probes"][0][2], -0.2**2 * 0.75, delta=2e-7)
        self.assertLess(abs(outcome["area_drift"]), 1e-9)

    def test_evaporation_cools_a_drop(self):
        # The drop conducts well, so c V dT/dt = L m A, and T = 3 L rho/c log(R/R0).
        outcome = self.solve(ABOUT_THE_AXIS, "Phase change/Mass flux=-0.1", *scalar(1, "T", diffusion_coefficient=1e4),
                             "Boundary 1/Scalar value=2*mass_flux/1e4", center="0, 0.5", radius=0.3, tension=1,
                             probes="0.05, 0.5")
        self.assert_close(outcome["probes"][0][3], 6 * math.log(2 / 3), 1e-3)

    def test_steam_grows_in_water_at_scrivens_rate(self):
        rows = self.solve(file=PRM / "cookbooks/vapour_bubble.prm", end=0.003).statistics
        squares = [(3 * volume / (2 * math.pi))**(2 / 3) for volume in rows["Volume"]]
        rate = (squares[-1] - squares[-10]) / (rows["Time"][-1] - rows["Time"][-10])
        self.assert_close(rate, 4 * 3.32615**2 * 0.6 / (958 * 4216), 5e-3)

    def test_it_is_repeatable(self):
        # On a flat film, rounding would decide between cells that are exactly alike.
        wavy = {**LAYER, "level_set": f"y - {B} - 0.003*cos(4*pi*x)"}
        self.assert_repeatable(*FILM, **wavy, h="1/8", spacing="0.6*h", degree=2, step=0.03, end=0.3)

    def test_bad_input_is_refused_by_name(self):
        for words, phrase in (([*FILM, "Top wall/Condition=slip"], "nowhere to go"),
                              (["Phase change/Mass flux=flux"], "Give Scalar/Name"),
                              (["Phase change/Mass flux=1", "Fluid/Density=0"], "a positive Density")):
            with self.subTest(words=words):
                self.expect_failure(2, [phrase], *words, h="1/4")


if __name__ == "__main__":
    unittest.main()
