"""All six tables of the paper, and its figures of the domains. They are written to paper/ in the working folder."""

import unittest
from pathlib import Path

import meshio

from harness import PRM, ApplicationTest, order_of
from published import NORMS, TABLES

FOLDER = Path("paper").resolve()
# The paper draws these runs.
DRAWN = {("rotation", 3, 128), ("vortex_shear", 3, 128), ("deformation", 4, 128)}
TIMES = {0: "0", 1: "T/8", 2: "T/4", 4: "T/2", 6: "3T/4", 8: "T"}


def outline(file):
    """An SVG path through a snapshot's markers, for the unit square drawn 200 wide."""
    mesh = meshio.read(file)
    markers = mesh.points[mesh.point_data["marker"].ravel() > 0]
    places = dict.fromkeys(f"{200 * x:.1f} {200 * (1 - y):.1f}" for x, y, _ in markers)
    return "M" + "L".join(places) + "Z"


def draw_domains(folder, file):
    panels = [
        f'<g transform="translate({10 + 220 * (n % 3)} {10 + 240 * (n // 3)})">'
        '<rect width="200" height="200" fill="none" stroke="#999"/>'
        f'<path d="{outline(folder / f"solution/boundary-{number:05}.vtu")}" fill="#8fbfe0" stroke="#123" '
        f'stroke-width="0.6"/><text x="100" y="218">t = {time}</text></g>\n'
        for n, (number, time) in enumerate(TIMES.items())
    ]
    file.write_text('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 485" width="660" font-size="13" '
                    'font-family="sans-serif" text-anchor="middle">\n<rect width="660" height="485" fill="white"/>\n'
                    + "".join(panels) + "</svg>\n")


class PaperTables(ApplicationTest):
    timeout = 7200

    def run_table(self, example, degree):
        """The table in Markdown. Each row must be as accurate as the paper's, within the known differences."""
        lines = [f"\n`{example}.prm`, k = {degree}\n",
                 "| 1/h | e₀ | Order | Paper | e₁ | Order | Paper | e_Ω | Order | Paper |", "| --- " * 10 + "|"]
        before = None
        for n, published in TABLES[example, degree].items():
            drawn = (example, degree, n) in DRAWN
            outcome = self.solve(file=PRM / f"{example}.prm", degree=degree, h=f"1/{n}", threads=2,
                                 snapshots=8 if drawn else 0)
            if drawn:
                draw_domains(outcome.folder, FOLDER / f"{example}.svg")
            cells = [str(n)]
            for norm, theirs in zip(NORMS, published):
                ours = outcome.errors[norm]
                cells += [f"{ours:.2e}", f"{order_of(before[norm], ours):.2f}" if before else "", f"{theirs:.2e}"]
                with self.subTest(example=example, degree=degree, n=n, norm=norm):
                    self.assertLess(ours, (1.01 if degree == 4 else 2.1) * theirs)
            before = outcome.errors
            lines.append("| " + " | ".join(cells) + " |")
        return "\n".join(lines) + "\n"

    def test_all_tables(self):
        FOLDER.mkdir(exist_ok=True)
        with open(FOLDER / "tables.md", "w", encoding="utf-8") as file:
            for example, degree in TABLES:
                print(self.run_table(example, degree), end="", file=file, flush=True)


if __name__ == "__main__":
    unittest.main()
