"""Problems with known answers, drawn over many decades of their units and ratios, end right.

MARSCUT_RANDOM_CASES and MARSCUT_RANDOM_SEED set the number of cases and the first seed. Each case has its own seed.
"""

import math
import os
import random
import unittest

import fluids
from harness import DIFFUSION, FLUID, ApplicationTest, largest

CELLS = 8

# With a given step, right is within this share of what the solution varies by.
ALLOWED_ERROR = 0.02

# A run that takes more steps than this crawls.
MOST_STEPS = 2000


class Draw(random.Random):
    """A box of side L with the scaled coordinates X and Y, an end time T, and the size U of the solution."""

    X, Y = "((x - O)/L - 0.5)", "((y - O)/L - 0.5)"

    def __init__(self, seed):
        super().__init__(seed)
        self.length, self.size = self.decades(-7, 5), self.decades(-6, 6)
        self.origin = self.choice([0, -self.length / 2, 100 * self.length])
        self.time = self.decades(-9, 13) * self.length
        self.degree = self.choice([2, 2, 2, 3, 3, 4])
        self.accuracy = self.choice([1e-3, 1e-3, self.decades(-3, -2),
                                     self.decades(-4, -3) if self.degree > 2 else 1e-3])

    def decades(self, least, greatest):
        return 10 ** self.uniform(least, greatest)

    def near(self, x, y):
        """A point within half a cell of the scaled (x, y)."""
        return [value + self.uniform(-0.5, 0.5) / CELLS for value in (x, y)]

    def place(self, x, y):
        return f"O + ({x} + 0.5)*L, O + ({y} + 0.5)*L"

    def entries(self):
        return {"constants": f"L={self.length}, O={self.origin}, T={self.time}, U={self.size}", "lower": "O, O",
                "upper": "O + L, O + L", "h": f"L/{CELLS}", "end": "T", "degree": self.degree,
                "accuracy": self.accuracy}

    def offset(self):
        """In units of U."""
        return self.choice([0, self.decades(-1, 4)])


def scaled_l2_error(outcome, size):
    return outcome.errors["l2"] / (size * math.sqrt(outcome["area"]))


def carried_wave(draw):
    """A manufactured wave on a disk that turns about another point."""
    turn, phase = draw.uniform(-2, 2), draw.uniform(0, 6)
    entries = {"center": draw.place(*draw.near(0.05, 0)), "radius": "0.25*L", "nu": f"{draw.decades(-6, 6)}*L^2/T",
               "flow": f"-{draw.Y}*({turn})*L/T; {draw.X}*({turn})*L/T",
               "exact": f"U*sin(2*{draw.X} + {draw.Y} + 2*t/T + {phase})",
               "condition": draw.choice(["neumann", "dirichlet", "robin"]), "robin": f"{draw.decades(-6, 6)}/L"}
    if entries["condition"] != "robin":
        del entries["robin"]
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


def still_disk(draw):
    return {"center": draw.place(*draw.near(0, 0)), "radius": "0.2*L", "flow": "0; 0",
            "nu": f"{draw.decades(-6, 6)}*L^2/T"}


def trading_species(draw):
    """Two species of very different sizes trade places, about their own offsets."""
    phase, ratio, (a, b) = draw.decades(0, 1.7), draw.decades(-8, 8), (draw.offset(), draw.offset())
    entries = {**still_disk(draw), "initial": f"U*({a} + 1); {ratio}*U*{b}",
               "source": f"-{phase}/T*(u_1/{ratio} - U*{b}); {phase}/T*{ratio}*(u_0 - U*{a})"}
    return DIFFUSION, entries, lambda outcome: math.hypot(outcome["maximum"][0] / draw.size - a - math.cos(phase),
                                                          outcome["maximum"][1] / draw.size / ratio - b
                                                          - math.sin(phase))


def heat_pulse(draw):
    """A heater gives the amount U in a pulse of any shape and width."""
    middle, width, offset = draw.uniform(0.2, 0.8), draw.decades(-6, -1.5), draw.offset()
    s = f"((t/T - {middle})/{width})"
    shape = draw.choice([f"if(abs({s}) < 0.5, 1, 0)", f"max(0, 1 - abs({s}))", f"exp(-{s}^2)/sqrt(pi)",
                         f"({s} > 0)*exp(-abs({s})*4)*4"])
    entries = {**still_disk(draw), "initial": f"U*{offset}", "source": f"U/T/{width}*{shape}"}
    return DIFFUSION, entries, lambda outcome: abs(outcome["maximum"][0] / draw.size - offset - 1)


def deep_decay(draw):
    """The error counts against what is left at the end."""
    rate, offset = draw.uniform(1, 13), draw.choice([0, draw.decades(-2, 0)])
    entries = {**still_disk(draw), "initial": f"U*({offset} + 1)", "source": f"-{rate}/T*(u - U*{offset})"}
    return DIFFUSION, entries, lambda outcome: abs((outcome["maximum"][0] / draw.size - offset) * math.exp(rate) - 1)


def heated_channel(draw):
    """A flow carries a changing inlet value through a heater."""
    passes, phase, offset = draw.uniform(1.5, 4), draw.uniform(0, 2), draw.offset()
    entries = {"shape": "box", "upper": f"O + L, O + L/{CELLS}", "flow": f"{passes}*L/T; 0", "nu": "1e-6*L^2/T",
               "initial": f"U*({offset} + {draw.X} + 0.5 - sin({phase}*({draw.X} + 0.5)))", "source": f"U*{passes}/T",
               "left": "dirichlet", "left_value": f"U*({offset} + sin({phase * passes}*t/T))", "right": "neumann",
               "bottom": "neumann", "top": "neumann", "probes": "O + L/2, O + L/20"}
    return DIFFUSION, entries, lambda outcome: abs(outcome["probes"][0][0] / draw.size - offset - 0.5
                                                   - math.sin(phase * (passes - 0.5)))


def small_ripple(draw):
    """On a Stokes drop a ripple of mode 2 decays at sigma/(mu R), however small it is."""
    height, rate = draw.decades(-5, -3.5), draw.decades(-0.5, 0.5)
    entries = {"shape": "ellipse", "center": draw.place(*draw.near(0, 0)), "spacing": "h/4", "degree": 4, "density": 0,
               "axes": f"0.3*L*(1 + {height}), 0.3*L/(1 + {height})", "viscosity": draw.size,
               "tension": f"{rate}*U*0.3*L/T"}

    def error_of(outcome):
        xx, yy = outcome["second_moments"][:2]
        return abs((xx - yy) / (xx + yy) / (2 * height) - math.exp(-rate))
    return FLUID, entries, error_of


def pool_at_rest(draw):
    """A flat pool stays still for up to 1e5 of its waves' periods, with a hydrostatic pressure."""
    gravity, depth = draw.length * (draw.decades(0, 6) / draw.time)**2, draw.uniform(0.3, 0.7)
    entries = {"shape": "level set", "level_set": f"{draw.Y} + 0.5 - {depth}", "density": draw.size,
               "viscosity": draw.size * draw.length * math.sqrt(gravity * draw.length) * draw.decades(-5, 0),
               "tension": draw.size * gravity * draw.length**2 * draw.decades(-3, 2), "gravity": f"0, {-gravity}",
               "left": "slip", "right": "slip", "bottom": "dirichlet", "probes": "O + L/2, O"}
    pressure = draw.size * gravity * draw.length * depth
    return FLUID, entries, lambda outcome: abs(outcome["probes"][0][2] / pressure - 1)


SMOOTH_KINDS = [carried_wave, falling_drop, insulated_square, settling_drop, cooling_disk, hoppers_drop, expanding_disk,
                strained_drop]
KINDS = SMOOTH_KINDS + [trading_species, heat_pulse, deep_decay, heated_channel, small_ripple, pool_at_rest]


class RandomProblems(ApplicationTest):
    def outcomes(self, kinds, choose_steps):
        """Each case's draw, outcome and error."""
        first = int(os.environ.get("MARSCUT_RANDOM_SEED", 0))
        for seed in range(first, first + int(os.environ.get("MARSCUT_RANDOM_CASES", len(kinds)))):
            kind, draw = kinds[seed % len(kinds)], Draw(seed)
            self.program, entries, error_of = kind(draw)
            with self.subTest(seed=seed, kind=kind.__name__):
                outcome = self.solve(**{**draw.entries(), **entries, **choose_steps(draw)}, into=str(seed))
                error = error_of(outcome)
                print(f"{seed} {kind.__name__} Q{draw.degree}: {outcome['steps']} steps, accuracy {draw.accuracy:.0e}, "
                      f"error {error:.1e}, estimate {outcome['estimated_errors']['time']:.1e}",
                      "warned" * ("Warning" in outcome.text), flush=True)
                yield seed, draw, outcome, error

    def test_default_steps_meet_the_accuracy(self):
        cases = list(self.outcomes(KINDS, lambda draw: {}))
        self.assertEqual([seed for seed, draw, _, error in cases if not error < 10 * draw.accuracy], [])
        self.assertEqual([seed for seed, _, outcome, _ in cases if outcome["steps"] > MOST_STEPS], [])
        warned = [seed for seed, _, outcome, _ in cases if "Warning" in outcome.text]
        self.assertLessEqual(len(warned), len(cases) // 20, warned)

    def test_given_steps_and_tolerances_end_right(self):
        def choose_steps(draw):
            if draw.random() < 0.08:
                return {"step": draw.time / 1000, "degree": 2}
            return draw.choice([{"step": draw.time / draw.randint(30, 60)}, {"tolerance": draw.decades(-7, -4.5)}])
        cases = self.outcomes(SMOOTH_KINDS, choose_steps)
        self.assertEqual([seed for seed, _, _, error in cases if not error < ALLOWED_ERROR], [])


if __name__ == "__main__":
    unittest.main()
