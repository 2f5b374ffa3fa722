"""Whether the waves on a drop grow at the step that the program accepts."""

import math
import re

from harness import largest

CELL_SIZE = 1 / 8

# Undamped waves beat, so their energy comes and goes. An unstable one gains many decades.
BOUNDED_GROWTH = 1.5

# Each wave has the same slope, so the short ones start with as much energy as the long ones.
RIPPLES = " + ".join(f"2e-3/{n}*cos({2 * n}*pi*s + {n})" for n in (2, 3, 5, 8, 12, 17))


def rippled_drop(ohnesorge, degree, spacing, radius=0.3, force="tension"):
    """The entries, and the time scale of a wave of number 1/h. Its force is a tension of 1, or a central field of the
    same strength on that wave. An infinite Ohnesorge number is Stokes flow."""
    h = CELL_SIZE
    density, viscosity = (0, 1) if math.isinf(ohnesorge) else (1, ohnesorge * math.sqrt(radius))
    outline = f"{radius}*(1 + {RIPPLES})"
    entries = {"h": h, "degree": degree, "order": 4, "spacing": f"h/{spacing}", "density": density,
               "viscosity": viscosity, "shape": "curve",
               "curve": f"0.51 + {outline}*cos(2*pi*s); 0.48 + {outline}*sin(2*pi*s)"}
    if force == "tension":
        entries["tension"] = 1
    else:
        entries["source"] = f"(0.51 - x)/{radius * h * h}; (0.48 - y)/{radius * h * h}"
    return entries, max(math.sqrt(density * h**3), viscosity * h)


def accepted_step(test, step, **entries):
    """The step and the order that the program makes of a given step, by its note."""
    text = test.solve(step=step, end=step / 1000, **entries).text
    if found := re.search(r"it is (\d), with steps up to (\S+)\.", text):
        return float(found[2]), int(found[1])
    found = re.search(r"it allows steps up to (\S+)\.", text)
    return float(found[1]) if found else step, entries["order"]


def growth(outcome):
    """The greatest energy of the flow in the last fifth of the steps, over that in the first half."""
    energy = outcome.statistics["Energy"]
    return largest(energy[-len(energy) // 5:]) / largest(energy[:len(energy) // 2])
