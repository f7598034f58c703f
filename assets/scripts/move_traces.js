// Moves the lines, fills, markers and labels that Plotly has drawn to new data, on the axes as they stand.
//
// Plotly's own quickest update, `animate` without a redraw, still works out every default of the figure again, which
// takes twenty times as long. This reads Plotly's internal structures, so a browser test compares it with a full
// redraw. A full redraw also follows every drag.

const FAR_PX = 1e5; // SVG cannot place what lies much further off the plot

/** @typedef {[x: number, y: number]} Pixel */

/** @type {(graph: Loose, id: string) => Loose} */
export const axisOf = (graph, id) => graph._fullLayout[`${id[0]}axis${id.slice(1)}`];

/** @type {(axis: Loose, value: number) => number} */
function pixel(axis, value) {
  const place = axis.type === "log" && value <= 0 ? FAR_PX * -Math.sign(axis._m) : axis.d2p(value);
  return Math.min(Math.max(place, -FAR_PX), FAR_PX);
}

/**
 * The runs of points between a trace's gaps.
 * @param {(Pixel | null)[]} points
 */
function segmentsOf(points) {
  /** @type {Pixel[][]} */
  const segments = [[]];
  for (const point of points) {
    if (point) segments[segments.length - 1].push(point);
    else segments.push([]);
  }
  return segments.filter((segment) => segment.length);
}

/** @type {(group: Element, selector: string, path: string) => void} */
function setPath(group, selector, path) {
  group.querySelectorAll(selector).forEach((element, index) =>
    element.setAttribute("d", index ? "M0,0" : path || "M0,0")
  );
}

/** @type {(group: Element, points: (Pixel | null)[]) => void} */
function moveMarkersAndLabels(group, points) {
  for (const element of group.querySelectorAll(".points .point, .textpoint text")) {
    const [x, y] = points[/** @type {Loose} */ (element).__data__.i] ?? [-FAR_PX, -FAR_PX];
    const attributes = element.tagName === "text" ? { x, y } : { transform: `translate(${x},${y})` };
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  }
}

/** @type {(graph: Loose, index: number, data: {x: number[], y: number[]}) => void} */
function moveTrace(graph, index, { x, y }) {
  const trace = graph._fullData[index];
  const group = graph.querySelector(`.scatterlayer .trace${trace.uid}`);
  if (!group) return;
  const [across, up] = [axisOf(graph, trace.xaxis), axisOf(graph, trace.yaxis)];
  /** @type {(Pixel | null)[]} */
  const points = x.map((value, i) => value === null || y[i] === null ? null : [pixel(across, value), pixel(up, y[i])]);
  const segments = segmentsOf(points);
  const zero = pixel(up, 0);
  /** @type {(segment: Pixel[]) => string} */
  const toZero = (segment) => trace.fill === "tozeroy" ? `V${zero}H${segment[0][0]}` : "";
  setPath(group, ".js-line", segments.map((segment) => `M${segment.join("L")}`).join(""));
  setPath(group, ".js-fill", segments.map((segment) => `M${segment.join("L")}${toZero(segment)}Z`).join(""));
  moveMarkersAndLabels(group, points);
}

/** @type {(graph: Loose, data: Loose[]) => void} */
export function moveTraces(graph, data) {
  data.forEach((changes, index) => {
    Object.assign(graph.data[index], changes);
    moveTrace(graph, index, changes);
  });
  graph.emit("plotly_afterplot");
}
