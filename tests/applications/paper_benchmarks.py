"""The cookbooks with walls and two fluids, against their references. The figures are written to paper/."""

import cmath
import math
import unittest
from pathlib import Path

from harness import FLUID, PRM, ApplicationTest, largest


def standing_wave(time, viscosity, k=math.pi, points=32):
    """The share of a small wave's amplitude that is left, for unit depth and gravity over a floor of free slip.

    Talbot's fixed contour inverts the Laplace transform of the linear viscous problem, started from rest.
    """
    def transform(s):
        m = cmath.sqrt(k**2 + s / viscosity)
        dispersion = (s + 2 * viscosity * k**2)**2 / math.tanh(k) - 4 * viscosity**2 * k**3 * m / cmath.tanh(m) + k
        return (1 - k / dispersion) / s

    r = 2 * points / (5 * time)
    total = transform(r) * math.exp(r * time) / 2
    for angle in (n * math.pi / points for n in range(1, points)):
        cot = 1 / math.tan(angle)
        s = r * angle * (cot + 1j)
        total += cmath.exp(s * time) * transform(s) * (1 + 1j * (angle + (angle * cot - 1) * cot))
    return r / points * total.real


class Benchmarks(ApplicationTest):
    program = FLUID

    def compare(self, title, **figures):
        """Each figure is ours, the reference, and the greatest difference allowed."""
        Path("paper").mkdir(exist_ok=True)
        Path(f"paper/benchmark_{title}.txt").write_text(
            "".join(f"{name} = {ours:.8g}, against {theirs:.8g}\n" for name, (ours, theirs, _) in figures.items()))
        for name, (ours, theirs, allowed) in figures.items():
            with self.subTest(title=title, figure=name):
                self.assertLess(abs(ours - theirs), allowed, f"{ours} is not {theirs}")

    def test_rising_bubble_beats_basilisk_on_three_grids(self):
        # The references are MooNMD's. Basilisk at h = 1/256 is off by 6.1e-4, 1.4e-4 and 1.7e-4.
        for n in (14, 16, 18):
            rows = self.solve(file=PRM / "hysing_1.prm", h=f"1/{n}").statistics
            least = -largest(-math.sqrt(2 * math.pi * area) / arc for area, arc in zip(rows["Area"], rows["Perimeter"]))
            self.compare(f"bubble_{n}", circularity=(least, 0.901252, 3e-4),
                         speed=(largest(rows["Mean velocity y"]), 0.241658, 2e-5),
                         centroid=(rows["Centroid y"][-1], 1.081753, 1e-4))

    def test_sessile_drop_settles_to_a_spherical_cap(self):
        angle = math.radians(50)
        radius = (2 / (2 - 3 * math.cos(angle) + math.cos(angle)**3))**(1 / 3)
        _, _, base, height = self.solve(file=PRM / "cookbooks/sessile_drop.prm", snapshots=8)["extent"]
        self.compare("sessile_drop", base=(base, radius * math.sin(angle), 2e-5),
                     height=(height, radius * (1 - math.cos(angle)), 2e-5))

    def test_small_wave_follows_linear_theory(self):
        outcome = self.solve("Constants=a=1e-4", file=PRM / "cookbooks/sloshing.prm", snapshots=8)
        share = (0.5 - outcome["centroid"][0]) * math.pi**2 / 2e-4
        self.compare("sloshing", amplitude=(share, standing_wave(7.5, 0.01), 1e-4))

    def test_cylinder_has_the_drag_and_lift_of_schaefer_and_turek(self):
        force = self.solve(file=PRM / "cookbooks/cylinder_in_a_channel.prm", snapshots=8)["boundaries"][1]["flux"]
        drag, lift = (2 * part / (0.2**2 * 0.1) for part in force)
        self.compare("cylinder", drag=(drag, 5.579535, 0.012), lift=(lift, 0.010619, 1e-3))

    def test_capillary_rise_overshoots_and_settles(self):
        apex = self.solve(file=PRM / "cookbooks/capillary_rise.prm", snapshots=8).statistics["Boundary 1 least y"]
        self.compare("capillary_rise", apex=(apex[-1], 0.019184, 2e-6))
        self.assertGreater(largest(apex), 1.1 * apex[-1])


if __name__ == "__main__":
    unittest.main()
