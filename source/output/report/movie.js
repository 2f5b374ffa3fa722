// Draws the frame that the slider chooses: a raster of colours, clipped by the outline.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const { view, pixels, barEnd, resolution, palette, frames } = JSON.parse(byId("movie").textContent);
  const [left, bottom, right, top] = pixels;
  const [picture, slider, play, choice, common] = ["picture", "slider", "play", "quantity", "common"].map(byId);

  function set(element, attributes) {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  }

  function add(parent, tag, attributes = {}, text = "") {
    const element = set(document.createElementNS(picture.namespaceURI, tag), attributes);
    element.textContent = text;
    return parent.appendChild(element);
  }

  function color(fraction) {
    const place = Math.min(Math.max(fraction, 0), 1) * (palette.length - 1);
    const i = Math.min(Math.floor(place), palette.length - 2);
    return [16, 8, 0].map((shift) => {
      const [a, b] = [palette[i], palette[i + 1]].map((rgb) => (rgb >> shift) & 255);
      return Math.round(a + (place - i) * (b - a));
    });
  }

  const clip = add(add(picture, "clipPath", { id: "domain" }), "path");
  const layer = add(picture, "g");
  const image = add(layer, "image", { preserveAspectRatio: "none", "clip-path": "url(#domain)" });
  const outline = add(layer, "path", { id: "outline", "vector-effect": "non-scaling-stroke" });
  const gradient = add(picture, "linearGradient", { id: "colors", x1: 0, y1: 1, x2: 0, y2: 0 });
  palette.forEach((_, i) => {
    const offset = i / (palette.length - 1);
    add(gradient, "stop", { offset, "stop-color": `rgb(${color(offset)})` });
  });
  const bar = add(picture, "g", { id: "color-bar" });

  // The values at the ends of the colour bar. Rounding errors do not fill it.
  function range(quantities) {
    const low = Math.min(...quantities.map((q) => q.least));
    const high = Math.max(...quantities.map((q) => q.greatest));
    const size = Math.max(Math.abs(low), Math.abs(high));
    const margin = high - low > 1e-11 * size ? 0 : 0.01 * size || 1;
    return [low - margin, high + margin];
  }

  function drawBar(name, low, high) {
    const x = right + 20;
    add(bar, "rect", { x, y: top, width: 16, height: barEnd - top, rx: 2, fill: "url(#colors)" });
    add(bar, "text", { x, y: top - 12 }, name);
    const rough = (high - low) / Math.max((barEnd - top) / 55, 4);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const first = Math.ceil(low / step - 1e-6);
    for (let k = 0; k < 50 && first + k <= high / step + 1e-6; ++k) {
      const value = Number(((first + k) * step).toPrecision(13));
      const y = barEnd + ((value - low) / (high - low)) * (top - barEnd);
      const plain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6);
      const label = plain ? String(value) : value.toExponential();
      add(bar, "rect", { x: x + 16, y: y - 0.4, width: 4, height: 0.8 });
      add(bar, "text", { x: x + 24, y: y + 4.5 }, label.replaceAll("-", "\u2212"));
    }
  }

  function paint(frame, quantity, low, high) {
    const table = Array.from({ length: 256 }, (_, level) => {
      const value = quantity.least + (level / 255) * (quantity.greatest - quantity.least);
      return [...color((value - low) / (high - low)), 255];
    });
    const levels = atob(quantity.levels);
    const data = new ImageData(frame.columns, frame.rows);
    for (let p = 0; p < levels.length; ++p) data.data.set(table[levels.charCodeAt(p)], 4 * p);
    const canvas = set(document.createElement("canvas"), { width: frame.columns, height: frame.rows });
    canvas.getContext("2d").putImageData(data, 0, 0);
    return canvas.toDataURL();
  }

  function draw() {
    const frame = frames[slider.value];
    const scale = (right - left) / (view[2] - view[0]);
    const unit = (scale * frame.spacing) / resolution;
    const [x, y] = [0, 1].map((d) => (frame.origin[d] - view[d]) * scale);
    set(layer, { transform: `translate(${left + x} ${bottom - y}) scale(${unit} ${-unit})` });
    for (const path of [clip, outline]) set(path, { d: frame.outline });
    byId("time").textContent = `t = ${Number(frame.time.toPrecision(5))}`;

    bar.replaceChildren();
    image.removeAttribute("href");
    const chosen = (f) => f.quantities.filter((q) => q.name === choice.value);
    const [quantity] = chosen(frame);
    if (!quantity) return;
    const [low, high] = range(common.checked ? frames.flatMap(chosen) : [quantity]);
    drawBar(quantity.name, low, high);
    set(image, {
      href: paint(frame, quantity, low, high),
      x: -resolution / 2,
      y: -resolution / 2,
      width: frame.columns * resolution,
      height: frame.rows * resolution,
    });
  }

  let timer = null;
  function stop() {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  }
  play.addEventListener("click", () => {
    if (timer !== null) return stop();
    play.textContent = "Pause";
    timer = setInterval(() => {
      slider.value = (Number(slider.value) + 1) % frames.length;
      draw();
    }, Math.min(500, Math.max(50, 4000 / frames.length)));
  });
  slider.addEventListener("input", stop);
  for (const control of [slider, choice, common]) control.addEventListener("input", draw);

  for (const { name } of frames.at(-1).quantities) choice.add(new Option(name, name));
  slider.max = frames.length - 1;
  slider.value = Math.floor(frames.length / 4);
  draw();
})();
