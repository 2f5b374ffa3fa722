"""Several scalars, in fluids and beside fronts, and fields by their names in formulas."""

import math
import unittest

from harness import FLUID, MAY_BE_UNDEFINED, PRM, ApplicationTest, largest, order_of
from test_walls import BOX, walls


def scalar(number, name, **entries):
    section = "Scalar" if number == 1 else f"Scalar {number}"
    return [f"{section}/Name={name}",
            *(f"{section}/{entry.replace('_', ' ').capitalize()}={value}" for entry, value in entries.items())]


class Physical(ApplicationTest):
    program = FLUID

    def assert_repeatable(self, *words, undefined=MAY_BE_UNDEFINED, **entries):
        """Resuming changes nothing; ranks and the solver change only the rounding."""
        whole = self.solve(*words, **entries, every=5, into="whole")
        self.solve(*words, **entries, every=5, into="again")
        self.assert_same_run(whole, self.resume_from_midway(*words, **entries, every=5, into="again"), 1e-12,
                             undefined)
        self.assert_same_run(whole, self.solve(*words, **entries, ranks=3, into="ranks"), 1e-7, undefined)
        self.assert_same_run(whole, self.solve(*words, "Solver/Elimination=none", **entries, into="none"), 1e-7,
                             undefined)


class InFluids(Physical):
    FLYING = {"center": "0.4, 0.5", "radius": 0.25, "initial": "0.3; 0", "end": 0.4}

    def reactants(self, rate):
        a, b = "(2 + sin(3*(x - 0.3*t))*exp(-0.9*t))", "(2 + cos(4*y)*exp(-0.8*t))"
        return [*scalar(1, "A", diffusion_coefficient=0.1, exact_solution=a, source=f"{rate}*(B*A - {a}*{b})*(-1)"),
                *scalar(2, "B", diffusion_coefficient=0.1, capacity=2, exact_solution=b,
                        source=f"{rate}*(A - {a} - B + {b})"), "Boundary 1/Scalar 2 condition=dirichlet"]

    def test_scalars_that_react_have_the_full_order_however_stiff(self):
        for rate in (1, 1e6):
            coarse, fine = (self.solve(*self.reactants(rate), h=f"1/{n}", step="h/2", degree=3, order=4,
                                       **self.FLYING).errors for n in (8, 16))
            for name in ("scalar", "scalar_2"):
                self.assertGreater(order_of(coarse[name], fine[name]), 3.5, (rate, name))

    def test_they_are_repeatable(self):
        self.assert_repeatable(*self.reactants(10), h="1/8", step=0.05, degree=2, **{**self.FLYING, "radius": 0.27})

    def test_a_chain_of_twelve_decays_as_poissons_law_says(self):
        chain = [word for i in range(1, 13) for word in scalar(
            i, f"c{i}", initial_value=int(i == 12), source=f"{f'c{i + 1}' if i < 12 else 0} - c{i}")]
        found = self.solve(*chain, h="1/4", degree=2, end=3, accuracy=1e-5, probes="0.5, 0.5")["probes"][0][3:]
        self.assertLess(largest(abs(c - 3**n * math.exp(-3) / math.factorial(n)) for n, c in enumerate(found[::-1])),
                        1e-5)

    def test_a_partition_keeps_the_order_and_the_amount(self):
        wave = "cos(2*x + y - t)*(1 + 2*inside)"
        words = [*scalar(1, "c", diffusion_coefficient=0.3, outer_diffusion_coefficient=0.05, partition_coefficient=3),
                 "Outer fluid/Viscosity=1", *walls(*["slip"] * 4)]
        coarse, fine = (self.solve(*words, f"Scalar/Exact solution={wave}", h=f"1/{n}", step="h/2", degree=3, order=4,
                                   exact="0; 0", end=0.3).errors["scalar"] for n in (6, 12))
        self.assertGreater(order_of(coarse, fine), 3.5)
        outcome = self.solve(*words, "Scalar/Initial value=inside", "Output/Integrals=Amount: c", radius=0.25, h="1/8",
                             degree=2, end=50, probes="0.5, 0.5; 0.1, 0.1")
        drop = outcome["area"]
        self.assert_close(outcome["amount"], drop, 1e-5)
        self.assert_close(outcome["probes"][0][3], 3 * outcome["probes"][1][3], 1e-5)

    def test_a_wall_that_radiates_is_implicit(self):
        # In the steady state T = 2 - x, so the right wall gives off T^4 = 1.
        outcome = self.solve(*scalar(1, "T", initial_value=2), *BOX, *walls(*["slip"] * 4),
                             "Left wall/Scalar condition=dirichlet", "Left wall/Scalar value=2",
                             "Right wall/Scalar value=-T^4", h="1/2", degree=2, end=1000, step=100, probes="1, 0.5")
        self.assertAlmostEqual(outcome["probes"][0][3], 1, delta=1e-8)

    def test_a_quasi_steady_scalar_takes_the_heat_of_friction(self):
        # Couette flow at the shear rate 2 heats by 4, so T = 2 y (1 - y).
        held = [f"{wall} wall/Scalar condition=dirichlet" for wall in ("Bottom", "Top")]
        outcome = self.solve(*scalar(1, "T", capacity=0, source="shear_rate^2"), *BOX, *held, "Top wall/Value=2; 0",
                             *walls("open", "open", "dirichlet", "dirichlet"), h="1/2", degree=2, density=0, end=0.1,
                             probes="0.3, 0.5")
        for value in outcome.statistics["Probe 1, component 4"]:
            self.assertAlmostEqual(value, 0.5, delta=1e-9)

    def test_bad_input_is_refused_by_name(self):
        first = scalar(1, "A")
        for words, phrase in (([*first, "Scalar/Source=A*B"], 'Unknown name "B"'),
                              ([*first, *scalar(2, "A")], "Scalar 2/Name: there is a field or a column called 'A'"),
                              ([*first, *scalar(3, "B")], 'no "Scalar 2"'),
                              (scalar(65, "B"), "a limit of 64"),
                              ([*first, "Boundary 1/Scalar 2 value=1"], "until Scalar 2/Name names"),
                              ([*first, "Scalar/Partition coefficient=-2"], "Scalar/Partition coefficient"),
                              ([*first, "Scalar/Partition coefficient=2"], "without an Outer fluid"),
                              ([*first, "Scalar/Capacity=0"], "A is not unique"),
                              (["Fluid/Viscosity=1 + pressure"], "uses pressure, which has no history")):
            with self.subTest(words=words):
                self.expect_failure(2, [phrase], *words, h="1/4")


class BesideFronts(Physical):
    program = "marscut-front"
    TUMOUR = {"file": PRM / "cookbooks/tumour.prm", "axes": "0.4, 0.4", "end": 4}

    @staticmethod
    def radius(end, n=400):
        """The radius of the cookbook's sphere, by Runge and Kutta's method."""
        def rate(r):
            return 0.25 / math.tanh(4 * r) - 0.25**2 / r - 0.2 * r
        r, step = 0.4, end / n
        for _ in range(n):
            a = rate(r)
            b = rate(r + step * a / 2)
            c = rate(r + step * b / 2)
            r += step * (a + 2 * b + 2 * c + rate(r + step * c)) / 6
        return r

    def test_a_tumour_grows_at_the_full_order(self):
        coarse, fine = (abs(self.solve(**self.TUMOUR, h=f"1/{n}", step="2*h")["volume"]
                            - 4 * math.pi / 3 * self.radius(4)**3) for n in (8, 16))
        self.assertGreater(order_of(coarse, fine), 3.7)

    def test_it_is_repeatable(self):
        self.assert_repeatable("Scalar/Source=-16*N + u", **self.TUMOUR, h="1/6", step=0.5, degree=2)

    def test_the_speed_may_use_a_scalar_and_its_flux(self):
        # N = 1 + R^2 - r^2 has the value 1 and the flux 2 R on the front.
        outcome = self.solve(*scalar(1, "N", capacity=0, source=4), "Boundary 1/Scalar condition=dirichlet",
                             "Boundary 1/Scalar value=1", "Front/Speed=N*flux_N/4", radius=0.2, end=1)
        self.assert_close(outcome["area"], math.pi * 0.04 * math.e, 1e-4)


class Integrals(ApplicationTest):
    def test_they_are_columns(self):
        outcome = self.solve("Output/Integrals=Second moment: (x - 0.5)^2; Mass: a*u", "Constants=a=3",
                             "Output/Surface integrals=Turn: kappa; Twice the area: x*nx + y*ny; Trace: u_0",
                             flow="0; 0", exact="1 + t", radius=0.25, h="1/16", end=0.5)
        area = math.pi / 16
        for name, exact in (("Second moment", area / 64), ("Mass", 4.5 * area), ("Turn", 2 * math.pi),
                            ("Twice the area", 2 * area), ("Trace", 0.75 * math.pi)):
            self.assert_close(outcome.statistics[name][-1], exact, 2e-6)

    def test_mistakes_are_named(self):
        for text, phrase in (("u^2", "a name and a colon"), ("A: w", 'Unknown name "w"'), ("A: nx", '"nx"'),
                             ("A: u_3", "u has 1 component"), ("Area: 1", "already use"),
                             ("A: 1; A: 2", "already use")):
            self.expect_failure(2, [phrase], f"Output/Integrals={text}", flow="0; 0", h="1/4")


if __name__ == "__main__":
    unittest.main()
