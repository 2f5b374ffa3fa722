"""Problems with known answers, drawn over many decades of their units and ratios, end right or not with status 0.

MARSCUT_RANDOM_CASES and MARSCUT_RANDOM_SEED set the number of cases and the first seed. Each case has its own seed.
"""

import math
import os
import random
import unittest

import fluids
from harness import DIFFUSION, FLUID, ApplicationTest, largest

CELLS = 8

# Right, on so coarse a mesh, is within this share of what the solution varies by.
ALLOWED_ERROR = 0.02


class Draw(random.Random):
    """A box of side L with the scaled coordinates X and Y, an end time T, and the size U of the solution."""

    X, Y = "((x - O)/L - 0.5)", "((y - O)/L - 0.5)"

    def __init__(self, seed):
        super().__init__(seed)
        self.length, self.size = self.decades(-7, 5), self.decades(-6, 6)
        self.origin = self.choice([0, -self.length / 2, 100 * self.length])
        self.degree = self.choice([2, 2, 2, 3, 3, 4])
        self.is_long = self.random() < 0.04
        self.stepping = self.choice(["default", "default", "given", "tolerance"])
        # Between these ranges the default step is kept, and the run is merely long.
        steps_of_h = self.choice([self.decades(-9, 1), self.decades(1, 2), self.decades(5.1, 13)])
        if self.is_long:
            self.degree, steps_of_h = 2, 1000
        self.time = steps_of_h * self.length / CELLS

    def decades(self, least, greatest):
        return 10 ** self.uniform(least, greatest)

    def near(self, x, y):
        """A point within half a cell of the scaled (x, y)."""
        return [value + self.uniform(-0.5, 0.5) / CELLS for value in (x, y)]

    def place(self, x, y):
        return f"O + ({x} + 0.5)*L, O + ({y} + 0.5)*L"

    def entries(self):
        steps = {"given": {"step": self.time / (1000 if self.is_long else self.randint(30, 60))},
                 "tolerance": {"tolerance": self.decades(-7, -4.5)}, "default": {}}[self.stepping]
        return {"constants": f"L={self.length}, O={self.origin}, T={self.time}, U={self.size}", "lower": "O, O",
                "upper": "O + L, O + L", "h": f"L/{CELLS}", "end": "T", "degree": self.degree, **steps}


def scaled_l2_error(outcome, size):
    return outcome.errors["l2"] / (size * math.sqrt(outcome["area"]))


def carried_wave(draw):
    """A manufactured wave on a disk that turns about another point."""
    turn, phase = draw.uniform(-2, 2), draw.uniform(0, 6)
    entries = {"center": draw.place(*draw.near(0.05, 0)), "radius": "0.25*L", "nu": f"{draw.decades(-6, 6)}*L^2/T",
               "flow": f"-{draw.Y}*({turn})*L/T; {draw.X}*({turn})*L/T",
               "exact": f"U*sin(2*{draw.X} + {draw.Y} + 2*t/T + {phase})",
               "condition": draw.choice(["neumann", "dirichlet", "robin"]), "robin": f"{draw.decades(-6, 6)}/L"}
    return DIFFUSION, entries, lambda outcome: scaled_l2_error(outcome, draw.size)


def insulated_square(draw):
    """The slowest mode of a drifting square decays, and leaves the mean."""
    (x, y), rate = draw.near(-0.3, -0.25), draw.choice([draw.decades(-6, 2), draw.decades(2, 18)])
    corners = "; ".join(draw.place(x + a, y + b) for a, b in ((0, 0), (0.5, 0), (0.5, 0.5), (0, 0.5)))
    entries = {"shape": "polygon", "vertices": corners, "nu": f"{rate}*L^2/T/(2*pi)^2", "flow": "0.1*L/T; 0",
               "source": 0, "value": 0,
               "exact": f"U*({draw.uniform(0, 5)} + exp(-{rate}*t/T)*cos(2*pi*({draw.X} - 0.1*t/T - ({x}))))"}
    return DIFFUSION, entries, lambda outcome: scaled_l2_error(outcome, draw.size)


def cooling_disk(draw):
    """At a small Biot number a disk cools as a whole, by Newton's law."""
    biot, rate = draw.decades(-16, -4), draw.decades(-1, 0.5)
    entries = {"center": draw.place(*draw.near(0, 0)), "radius": "0.3*L", "flow": "0; 0", "initial": "U",
               "nu": f"{rate}*(0.3*L)^2/(2*{biot}*T)", "condition": "robin", "robin": f"{biot}/(0.3*L)"}
    return DIFFUSION, entries, lambda outcome: abs(outcome["maximum"][0] / draw.size - math.exp(-rate))


def expanding_disk(draw):
    """Each point keeps its velocity, which drives the flow."""
    entries = {"center": draw.place(*draw.near(0, 0)), "radius": "0.2*L", "nu": f"{draw.decades(-4, 14)}*L^2/T",
               "exact": f"{draw.X}*L/(2*T + t); {draw.Y}*L/(2*T + t)", "condition": "dirichlet"}
    return DIFFUSION, entries, lambda outcome: largest([scaled_l2_error(outcome, 0.1 * draw.length / draw.time),
                                                        abs(outcome["area"] / (0.3 * draw.length)**2 / math.pi - 1)])


def liquid(draw, ohnesorge, duration):
    """The fluid for a radius of 0.3 L, if the run lasts so many viscous or inertial times, whichever are longer."""
    radius, density = 0.3 * draw.length, draw.size
    tension = density * radius**3 * (max(1, ohnesorge) * duration / draw.time)**2
    return {"density": density, "tension": tension, "viscosity": ohnesorge * math.sqrt(density * tension * radius)}


def roundness_error(outcome, radius):
    return largest([abs(outcome["area"] / (math.pi * radius**2) - 1),
                    abs(outcome["perimeter"] / (2 * math.pi * radius) - 1)])


def falling_drop(draw):
    """A round drop falls freely, whatever its viscosity and tension."""
    x, y = draw.near(0, 0.05)
    entries = {"center": draw.place(x, y), "radius": "0.3*L", "gravity": "0, -0.2*L/T^2",
               **liquid(draw, draw.decades(-2, 8), draw.decades(-2, 0.3))}
    height = draw.origin + (y + 0.4) * draw.length
    return FLUID, entries, lambda outcome: largest([abs(outcome["centroid"][1] - height) / (0.1 * draw.length),
                                                    10 * roundness_error(outcome, 0.3 * draw.length)])


def settling_drop(draw):
    """An ellipse ends as a circle in the same place."""
    x, y = draw.near(0, 0)
    entries = {"shape": "ellipse", "center": draw.place(x, y), "axes": "0.33*L, 0.3*L/1.1",
               **liquid(draw, draw.decades(-0.5, 8), draw.decades(1.2, 2))}
    box = [draw.origin + (0.5 + value) * draw.length for value in (x - 0.3, y - 0.3, x + 0.3, y + 0.3)]
    return FLUID, entries, lambda outcome: largest(abs(found - exact) / (0.3 * draw.length)
                                                   for found, exact in zip(outcome["extent"], box))


def hoppers_drop(draw):
    """With no inertia, or with next to none."""
    duration = draw.decades(-1, 0.3)
    entries = {"shape": "curve", "curve": fluids.hopper_curve(0.25, "O + L/2", "0.3*L"),
               **liquid(draw, draw.decades(3, 9), duration), "inertia": draw.choice(["true", "false"])}
    moments = fluids.hopper_moments(0.3 * duration)
    return FLUID, entries, lambda outcome: largest(abs(found / draw.length**4 / exact - 1)
                                                   for found, exact in zip(outcome["second_moments"], moments))


def strained_drop(draw):
    """A manufactured flow, at any Reynolds number."""
    speed, x, y = 0.2 * draw.length / draw.time, draw.X, draw.Y
    entries = {"center": draw.place(*draw.near(0, 0)), "radius": "0.2*L", "density": draw.size,
               "viscosity": draw.size * speed * draw.length * draw.decades(-2, 5),
               "exact": f"{speed}*cos(t/T)*sin(2*{x})*cos(2*{y}); -{speed}*cos(t/T)*cos(2*{x})*sin(2*{y})",
               "condition": draw.choice(["neumann", "dirichlet"]), "inertia": draw.choice(["true", "true", "false"])}
    return FLUID, entries, lambda outcome: scaled_l2_error(outcome, 0.2 * speed)


KINDS = [carried_wave, falling_drop, insulated_square, settling_drop, cooling_disk, hoppers_drop, expanding_disk,
         strained_drop]


class RandomProblems(ApplicationTest):
    def test_each_ends_right_or_says_that_it_does_not(self):
        first, count = int(os.environ.get("MARSCUT_RANDOM_SEED", 4)), int(os.environ.get("MARSCUT_RANDOM_CASES", 12))
        unfinished = []
        for seed in range(first, first + count):
            kind = KINDS[seed % len(KINDS)]
            draw = Draw(seed)
            self.program, entries, error_of = kind(draw)
            with self.subTest(seed=seed, kind=kind.__name__):
                outcome = self.attempt(**draw.entries(), **entries, into=str(seed))
                self.assertIn(outcome.status, (0, 2, 3), outcome.text)
                if outcome.status != 0:
                    unfinished.append(seed)
                    continue
                print(seed, kind.__name__, draw.stepping, outcome["steps"], f"steps, error {error_of(outcome):.1e}",
                      flush=True)
                self.assertLess(error_of(outcome), ALLOWED_ERROR, self.command(**draw.entries(), **entries))
        # A program that refused everything would pass otherwise.
        self.assertLessEqual(len(unfinished), count // 20, unfinished)


if __name__ == "__main__":
    unittest.main()
