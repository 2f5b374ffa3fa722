"""The report and the figures, as a browser shows them."""

import sys
import unittest
from xml.etree import ElementTree

from browser import CHROMIUM, Browser
from output_case import OutputCase

if CHROMIUM is None:
    print("Skipped: this test needs Chromium (Debian: chromium).")
    sys.exit(77)

# The colour on the screen at a point of the unit square, whose frame is the only path with a thin stroke.
COLOR_AT = """(async () => {{
  const image = new Image();
  image.src = "data:image/png;base64,{screenshot}";
  await image.decode();
  const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d", {{willReadFrequently: true}});
  canvas.drawImage(image, 0, 0);
  const frame = document.querySelector("svg > path[stroke-width='0.8']").getBoundingClientRect();
  const side = frame.width - 4;
  return {points}.map(([x, y]) =>
    [...canvas.getImageData(frame.right - (1 - x) * side, frame.top + (1 - y) * side, 1, 1).data.slice(0, 3)]);
}})()"""
WHITE = [255, 255, 255]


class Report(OutputCase):
    def setUp(self) -> None:
        super().setUp()
        self.browser = Browser(self.folder / "profile")
        self.addCleanup(self.browser.close)
        light = [{"name": "prefers-color-scheme", "value": "light"}]
        self.browser.call("Emulation.setEmulatedMedia", features=light)

    def colors_at(self, *points: list[float]) -> list[list[int]]:
        screenshot = self.browser.call("Page.captureScreenshot")["data"]
        return self.browser.evaluate(COLOR_AT.format(screenshot=screenshot, points=list(points)))

    def assert_disk_at(self, x: float, y: float, tolerance: int) -> None:
        """The disk has its hole, and x + 2y takes the palette from violet through teal to yellow."""
        hole, outside, low, middle, high = self.colors_at(
            [x + 0.07, y + 0.07], [x + 0.32, y + 0.02], [x - 0.12, y - 0.25], [x + 0.22, y - 0.11], [x + 0.12, y + 0.25]
        )
        self.assertEqual([hole, outside], [WHITE, WHITE])
        for found, expected in ((low, [68, 1, 84]), (middle, [33, 145, 140]), (high, [253, 231, 37])):
            self.assertLess(max(abs(a - b) for a, b in zip(found, expected)), tolerance, found)

    def assert_offline_and_quiet(self) -> None:
        addresses = [event["request"]["url"] for event in self.browser.reported("Network.requestWillBeSent")]
        self.assertEqual([a for a in addresses if not a.startswith("data:")], [(self.output / "report.html").as_uri()])
        self.assertEqual(self.browser.reported("Runtime.exceptionThrown") + self.browser.reported("Log.entryAdded"), [])

    def test_the_slider_moves_the_picture(self) -> None:
        self.execute(self.command(ranks=2))
        self.browser.open(self.output / "report.html")
        self.browser.evaluate("document.getElementById('common').click(); document.getElementById('slider').focus()")
        for key, code, time in (("Home", 36, 0), ("ArrowRight", 39, 0.125), ("End", 35, 0.5)):
            self.browser.press(key, code)
            self.assertEqual(self.browser.evaluate("document.getElementById('time').textContent"), f"t = {time}")
            self.assert_disk_at(0.45 + 0.2 * time, 0.45 + 0.1 * time, tolerance=30)
        text = self.browser.evaluate("document.body.innerText")
        for part in ("finished", "Area", "Energy", "L2 error", "Timings", "subsection Mesh"):
            self.assertIn(part, text)
        self.assert_offline_and_quiet()

        page = self.folder / "figure.html"
        page.write_text((self.output / "pictures" / "snapshot-00004.svg").read_text("utf-8"), "utf-8")
        self.browser.open(page)
        self.assert_disk_at(0.55, 0.5, tolerance=45)

    def test_users_text_stays_text(self) -> None:
        markup = "<img src=x onerror=alert(1)><b id=\"ours\">&amp;'<!--<script>"
        self.output = self.folder / markup / "pre><" / "script>"
        self.execute(self.command(f"Output directory={self.output}", name=f"{markup}.prm"))
        report = (self.output / "report.html").read_bytes()
        figure = ElementTree.parse(self.output / "pictures" / "snapshot-00000.svg")
        self.assertIn(markup, figure.findtext("{http://www.w3.org/2000/svg}title", ""))

        # The report needs nothing beside it.
        self.output = self.folder
        (self.output / "report.html").write_bytes(report)
        self.browser.open(self.output / "report.html")
        self.assertEqual(self.browser.evaluate("document.querySelectorAll('img, b').length"), 0)
        for element in ("h1", "pre"):
            self.assertIn(markup, self.browser.evaluate(f"document.querySelector('{element}').textContent"))
        self.assert_offline_and_quiet()


if __name__ == "__main__":
    unittest.main()
