"""The report and the figures, as a browser shows them."""

import json
import math
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from browser import CHROMIUM, Browser
from output_case import OutputCase

if CHROMIUM is None:
    print("Skipped: this test needs Chromium (Debian: chromium).")
    sys.exit(77)

# Maps between values and the screen, as a reader finds them from the labels of the axes of a picture.
AXES = """((svg) => {
  const [x, y] = [["middle", 0], ["end", 4.5]].map(([anchor, drop], d) => {
    const ticks = [...svg.querySelectorAll(`text[text-anchor=${anchor}]`)].map((text) => {
      const place = new DOMPoint(+text.getAttribute("x"), text.getAttribute("y") - drop);
      return [+text.textContent.replace("\\u2212", "-"), place.matrixTransform(text.getScreenCTM())["xy"[d]]];
    }).filter(([value]) => isFinite(value));
    const [[a, p], [b, q]] = [ticks[0], ticks.at(-1)];
    return { pixel: (value) => p + (value - a) * (q - p) / (b - a),
             value: (pixel) => a + (pixel - p) * (b - a) / (q - p) };
  });
  const box = (element) => {
    const { left, bottom, right, top } = element.getBoundingClientRect();
    return [x.value(left), y.value(bottom), x.value(right), y.value(top)];
  };
  return { x, y, box };
})"""
COLORS = """(async (screenshot, points, { x, y }) => {
  const image = new Image();
  image.src = "data:image/png;base64," + screenshot;
  await image.decode();
  const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d", { willReadFrequently: true });
  canvas.drawImage(image, 0, 0);
  return points.map(([a, b]) => [...canvas.getImageData(x.pixel(a), y.pixel(b), 1, 1).data.slice(0, 3)]);
})"""
FIRST_AXES = f"{AXES}(document.querySelector('svg'))"
WHITE = [255, 255, 255]
HOME, END, RIGHT = ("Home", 36), ("End", 35), ("ArrowRight", 39)

# A drop that spins as a rigid body about (0.5, 0.5).
SPINNING_DROP = """
subsection Mesh
  set Cell size = 1/8
end
subsection Finite element
  set Degree = 2
end
subsection Time stepping
  set End time = 0.01
end
subsection Boundary 1
  set Center = 0.5, 0.5
  set Radius = 0.3
end
subsection Initial value
  set Function expression = 0.5 - y; x - 0.5
end
subsection Output
  set Snapshots = 1
end
"""


class Report(OutputCase):
    @classmethod
    def setUpClass(cls) -> None:
        profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(profile.cleanup)
        cls.browser = Browser(Path(profile.name))
        cls.addClassCleanup(cls.browser.close)
        cls.browser.call("Emulation.setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": "light"}])

    def open_report(self) -> None:
        self.browser.open(self.output / "report.html")

    def open_figure(self, name: str) -> None:
        page = self.folder / f"{name}.html"
        page.write_text((self.output / "pictures" / name).read_text("utf-8"), "utf-8")
        self.browser.open(page)

    def texts(self, selector: str) -> list[str]:
        return self.browser.evaluate(f"[...document.querySelectorAll({selector!r})].map((e) => e.textContent)")

    def slide(self, key: tuple[str, int]) -> None:
        self.browser.evaluate("document.getElementById('slider').focus({preventScroll: true})")
        self.browser.press(*key)

    def frame_times(self) -> list[float]:
        return [frame["time"] for frame in json.loads(self.texts("#movie")[0])["frames"]]

    def box_of(self, selector: str) -> list[float]:
        return self.browser.evaluate(f"((e) => {AXES}(e.closest('svg')).box(e))(document.querySelector({selector!r}))")

    def assert_close(self, found: list[float], expected: list[float], delta: float) -> None:
        self.assertEqual(len(found), len(expected))
        for a, b in zip(found, expected):
            self.assertAlmostEqual(a, b, delta=delta, msg=found)

    def assert_disk_at(self, time: float, tolerance: int = 30) -> None:
        """The disk has its hole, and x + 2y takes the palette from violet through teal to yellow."""
        x, y = 0.45 + 0.2 * time, 0.45 + 0.1 * time
        points = [[x + 0.07, y + 0.07], [x + 0.27, y + 0.22], [x - 0.12, y - 0.25], [x + 0.22, y - 0.11],
                  [x + 0.12, y + 0.25]]
        screenshot = self.browser.call("Page.captureScreenshot")["data"]
        hole, outside, *colors = self.browser.evaluate(f"{COLORS}('{screenshot}', {points}, {FIRST_AXES})")
        self.assertEqual([hole, outside], [WHITE, WHITE])
        for found, expected in zip(colors, ([68, 1, 84], [33, 145, 140], [253, 231, 37])):
            self.assert_close(found, expected, tolerance)

    def assert_movie_at(self, time: float) -> None:
        label = f"t = {time:g}"
        self.assertEqual(self.texts("#time"), [label])
        self.assertEqual(self.browser.evaluate("document.getElementById('slider').ariaValueText"), label)
        self.assert_close(self.box_of("#outline")[::2], [0.15 + 0.2 * time, 0.75 + 0.2 * time], 2e-3)

    def assert_offline_and_quiet(self) -> None:
        addresses = [event["request"]["url"] for event in self.browser.reported("Network.requestWillBeSent")]
        self.assertEqual([a for a in addresses if not a.startswith("data:")], [(self.output / "report.html").as_uri()])
        self.assertEqual(self.browser.reported("Runtime.exceptionThrown") + self.browser.reported("Log.entryAdded"), [])

    def test_the_pictures_of_a_run_on_several_ranks(self) -> None:
        self.execute(self.command("Mesh/Upper corner=2, 2", ranks=3))
        self.open_report()
        self.browser.evaluate("document.getElementById('common').click()")
        for key, time in ((HOME, 0), (RIGHT, 0.125), (END, 0.5)):
            self.slide(key)
            self.assert_movie_at(time)
            self.assert_disk_at(time)
        text = self.browser.evaluate("document.body.innerText")
        for part in ("finished", "Area", "Energy", "L2 error", "Summed H1 error", "Timings", "subsection Mesh"):
            self.assertIn(part, text)
        self.assertNotIn("Arrows", text)
        shares = [float(share[:-1]) for share in self.texts("#timings tbody td:nth-child(3)")]
        self.assertAlmostEqual(sum(shares), 100, delta=0.05 * len(shares))

        # All pictures are cropped to the path, and its margin.
        view = self.box_of("#frame")
        self.assert_close(view, [0.15 - 0.035, 0.15 - 0.035, 0.85 + 0.035, 0.8 + 0.035], 0.005)
        for n in range(5):
            outline = self.box_of(f"#outlines g:nth-of-type({n + 1}) path")
            self.assert_close(outline, [0.15 + n / 40, 0.15 + n / 80, 0.75 + n / 40, 0.75 + n / 80], 1e-3)
        self.assert_offline_and_quiet()
        for n in (0, 4):
            self.open_figure(f"snapshot-0000{n}.svg")
            self.assert_disk_at(n / 8, tolerance=45)
            self.assert_close(self.box_of("path[stroke-width='0.8']")[2:], view[2:], 1e-3)

    def test_a_resumed_run_with_many_snapshots_and_a_new_line_cut(self) -> None:
        coarse = ("Mesh/Cell size=1/8", "Finite element/Degree=1", "Output/Background mesh=false")
        self.execute(self.command(*coarse, "Output/Snapshots=64", "Time stepping/End time=0.25", ranks=2))
        self.execute([*self.command(*coarse, "Output/Snapshots=128", "Output/Line cuts=0, 0.5; 1, 0.5"), "--resume"])
        self.open_report()
        times = self.frame_times()
        self.assertEqual((len(times), times), (101, sorted(set(times))))
        for key, time in ((HOME, 0), (END, 0.5)):
            self.slide(key)
            self.assert_movie_at(time)

        # Each of five times crosses the disk twice. The last leaves it at x = 0.85, where u = x + 1.
        self.assertEqual(self.texts("#lines figcaption"), ["u along line 1"])
        self.assertEqual(len(self.texts("#lines polyline")), 10)
        self.browser.evaluate("document.querySelector('#lines figure').focus()")
        self.browser.press(*END)
        name, u, x = self.texts("#lines output")[0].replace(" at ", ": ").split(": ")
        self.assertEqual(name, "t = 0.5")
        self.assertAlmostEqual(float(x), 0.85, delta=0.0051)
        self.assertAlmostEqual(float(u), float(x) + 1, delta=1e-5)
        self.assert_offline_and_quiet()

    def test_a_study_with_a_stopped_run(self) -> None:
        # Only the second run has a quadrature point at the place where the source is not finite.
        self.execute(self.command("Convergence study/Refinements=1", "Mesh/Cell size=1/8",
                                  "Time stepping/Start=exact solution", "Finite element/Degree=1",
                                  "Source/Function expression=0.4 + 1e-30*sqrt(abs(x - 21/32) + abs(y - 19/32) "
                                  "- 1e-9*(t > 0.25))"), status=3)
        self.open_report()
        self.assertEqual(self.texts("tbody th")[:2], ["refinement-0", "refinement-1 stopped"])
        self.assertIn("The last run, refinement-1", self.texts("h2"))
        self.assertEqual(self.texts(".plot:not(.plots *) text[text-anchor=middle]"), ["1/8", "1/16", "Cell size h"])
        self.assert_movie_at(0.25)

        self.slide(HOME)
        self.browser.follow("document.querySelectorAll('tbody a')[1].click()")
        self.assertEqual(self.texts("h1"), ["drift: refinement-1"])
        self.assertIn("set Cell size = 0.0625", self.texts("pre")[0])
        self.assert_movie_at(0.25)
        self.browser.follow("history.back()")
        self.assert_movie_at(0)

        self.browser.follow("document.querySelector('tbody a').click()")
        self.browser.follow("document.querySelector('header a').click()")
        self.assertEqual(self.texts("h1"), ["drift"])

    def test_scales_are_legible(self) -> None:
        still = ("Flow/Function expression=0; 0", "Output/Snapshots=1", "Time stepping/End time=0.01")
        for low, high, labels in ((0.008, 0.976, ["0.2", "0.4", "0.6", "0.8"]), (1, 1 + 2e-11, None),
                                  (1, 1 + 2e-8, None)):
            field = f"{low} + {high - low}*(x - 0.15)/0.6"
            self.execute(self.command(*still, f"Exact solution/Function expression={field}"))
            self.open_report()
            ticks = self.texts("#color-bar .tick")
            self.assertGreaterEqual(len(ticks), 3)
            self.assertEqual(ticks, labels or ticks)
            self.assertLessEqual(max(map(len, ticks)), 5 if high - low < 1e-10 else 11)
            self.assertLess(self.box_of("#color-bar")[2], self.box_of("#picture")[2])

        self.browser.call("Emulation.setDeviceMetricsOverride", width=320, height=640, deviceScaleFactor=1,
                          mobile=False)
        self.addCleanup(self.browser.call, "Emulation.clearDeviceMetricsOverride")
        self.open_report()
        sizes = self.browser.evaluate(
            "[...document.querySelectorAll('svg:not(details *)')].map((e) => 13 * e.getScreenCTM().a)")
        self.assertEqual(sizes[0], 13)
        self.assertGreaterEqual(min(sizes), 10)
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 320)

    def test_the_pointer_reads_a_plot(self) -> None:
        self.execute(self.command("Output/Snapshots=0", "Time stepping/Start=exact solution", "Output/Probes=0.5, 0.3"))
        self.open_report()
        x, y = self.browser.evaluate(f"""(() => {{
          document.querySelector("details").open = true;
          const svg = document.querySelector("[aria-label='u at the probes']");
          svg.scrollIntoView();
          const {{ x, y }} = {AXES}(svg);
          return [x.pixel(0.26), y.pixel(1.1)];
        }})()""")
        self.browser.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
        self.assertEqual([text for text in self.texts(".plot output") if text], ["Probe 1: 1.1 at 0.25"])

    def test_a_fluid_has_arrows_pressure_and_forces(self) -> None:
        self.execute(self.command(program="marscut-free-surface", text=SPINNING_DROP))
        self.open_report()
        self.assertIn("Force on boundary 1", self.texts("figcaption"))
        self.assertNotIn("Flux through boundary 1", "".join(self.texts("figcaption")))
        self.slide(HOME)
        path, (left, bottom, right, top) = self.browser.evaluate("arrows.getAttribute('d')"), self.box_of("#arrows")
        self.assert_close([left, bottom, right, top], [0.2, 0.2, 0.8, 0.8], 0.03)

        # An arrow's tip is its fourth corner, and its tail lies between the first and the last.
        frame = json.loads(self.texts("#movie")[0])["frames"][0]
        spins = []
        for arrow in path.replace("-", " -").replace("l", " ").replace("z", "").split("M")[1:]:
            steps = [complex(*pair) * frame["spacing"] / 50 for pair in zip(*[map(int, arrow.split())] * 2)]
            tip, tail = sum(steps[:4]), (steps[0] + sum(steps)) / 2
            arm = complex(*frame["origin"]) + (tip + tail) / 2 - (0.5 + 0.5j)
            self.assertLess(abs(arm), 0.3)
            spins.append((tip - tail) / arm if abs(arm) > 0.1 else None)
        spins = [spin for spin in spins if spin is not None]
        self.assertGreater(len(spins), 100)
        self.assertLess(max(abs(spin / abs(spins[0]) - 1j) for spin in spins), 0.02)
        self.assertTrue(math.isclose(abs(spins[0]) * 0.3, 8 * frame["spacing"], rel_tol=0.02))

        self.open_figure("snapshot-00001.svg")
        self.assertLessEqual({"|velocity|", "pressure"}, set(self.texts("text")))
        self.assertEqual(len(self.texts("path[fill=white]")), 1)

    def test_users_text_stays_text(self) -> None:
        markup = "<img src=x onerror=alert(1)><b id=\"ours\">&amp;'<!--<script>"
        self.output = self.folder / markup / "pre><" / "script>"
        self.execute(self.command(f"Output directory={self.output.relative_to(self.folder)}", name=f"{markup}.prm"))
        report = (self.output / "report.html").read_bytes()
        for name in ("snapshot-00000.svg", "outlines.svg"):
            figure = ElementTree.parse(self.output / "pictures" / name)
            self.assertIn(markup, figure.findtext("{http://www.w3.org/2000/svg}title", ""))

        # The report needs nothing beside it.
        self.output = self.folder
        (self.output / "report.html").write_bytes(report)
        self.open_report()
        self.assertEqual(self.texts("img, b"), [])
        for element in ("h1", "pre"):
            self.assertIn(markup, self.texts(element)[0])
        self.assert_offline_and_quiet()


if __name__ == "__main__":
    unittest.main()
