"""Seeded impacts of drops, on a wall and on each other, planar and about the axis. R, density and tension are one."""

import math
import random

from harness import FLUID, ApplicationTest

KINDS = [(target, coordinates) for target in ("wall", "drop") for coordinates in ("planar", "axisymmetric")]


def draw_impact(seed):
    """The overrides and the entries of one impact."""
    draw = random.Random(seed)
    target, coordinates = KINDS[seed % len(KINDS)]
    is_planar = coordinates == "planar"
    speed = math.sqrt(draw.uniform(0.5, 4))
    words = [f"Mesh/Coordinates={coordinates}", "Tracking/Reconnect distance=h/4"]
    entries = {"h": 1 / draw.uniform(4, 6), "end": 2, "density": 1, "tension": 1,
               "viscosity": 10 ** draw.uniform(-2.4, -1), "radius": 1}
    if target == "wall":
        sideways = draw.uniform(0, 0.3) * is_planar
        words += [f"Bottom wall/Contact angle={draw.uniform(60, 170)}",
                  f"Bottom wall/Slip length={10 ** draw.uniform(-2, -1)}"]
        entries.update(lower="-8, 0" if is_planar else "0, 0", upper="8, 8", bottom="slip",
                       center=f"0, {draw.uniform(1.1, 1.2)}", initial=f"{sideways}; {-speed}")
    else:
        radius, offset = draw.uniform(0.6, 1), draw.uniform(0, 0.8) * is_planar
        words += [f"Boundary 2/Radius={radius}", f"Boundary 2/Center={offset}, {radius + 0.1}"]
        entries.update(lower="-8, -8" if is_planar else "0, -8", upper="8, 8", center="0, -1.1",
                       initial=f"0; if(y < 0, {speed / 2}, {-speed / 2})")
    return words, entries


class ImpactTest(ApplicationTest):
    program = FLUID

    def check_impact(self, seed):
        """It finishes, as one body at some time, and has kept its volume."""
        words, entries = draw_impact(seed)
        outcome = self.solve(*words, **entries, into=str(seed))
        volumes = outcome.statistics["Volume" if "Mesh/Coordinates=axisymmetric" in words else "Area"]
        print(f"{seed}: {outcome['steps']} steps, {outcome.text.count('Event:')} events, "
              f"volume off by {volumes[-1] / volumes[0] - 1:.1e}", flush=True)
        self.assertIn("Event:", outcome.text)
        self.assert_close(volumes[-1], volumes[0], 3e-3)
