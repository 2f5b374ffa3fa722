// Shows the values of the point of a plot that is nearest to the pointer, or that the arrow keys reach.
"use strict";
for (const figure of document.querySelectorAll(".plot")) {
  const [svg, output] = [figure.querySelector("svg"), figure.querySelector("output")];
  const marker = document.createElementNS(svg.namespaceURI, "circle");
  marker.setAttribute("class", "marker");
  let points = null;
  let shown = -1;

  const getPoints = () =>
    (points ??= [...svg.querySelectorAll("[data-values]")].flatMap((line) =>
      line.dataset.values.trim().split(" ").map((pair, i) => ({ pair, place: line.points[i], series: line.parentNode }))));

  const show = (index) => {
    shown = Math.min(Math.max(index, 0), getPoints().length - 1);
    const { pair, place, series } = getPoints()[shown];
    const [x, y] = pair.split(",");
    for (const [name, value] of [["cx", place.x], ["cy", place.y], ["r", 4]]) marker.setAttribute(name, value);
    series.append(marker);
    output.textContent = `${series.dataset.name ? `${series.dataset.name}: ` : ""}${y} at ${x}`;
  };

  const hide = () => {
    marker.remove();
    output.textContent = "";
  };

  const showNearest = ({ clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
    const distances = getPoints().map(({ place }) => Math.hypot(place.x - x, place.y - y));
    show(distances.indexOf(Math.min(...distances)));
  };

  for (const kind of ["pointermove", "pointerdown"]) svg.addEventListener(kind, showNearest);
  svg.addEventListener("mouseleave", hide);
  figure.addEventListener("blur", hide);
  figure.addEventListener("keydown", (event) => {
    const index = { ArrowLeft: shown - 1, ArrowRight: shown + 1, Home: 0, End: Infinity }[event.key];
    if (index === undefined) return;
    event.preventDefault();
    show(index);
  });
}
