// The only module that uses Plotly's internal structures and its SVG. It moves what Plotly has drawn while a slider
// is dragged. If they are not as expected, it says so, and the caller redraws with `Plotly.react`.
//
// Plotly's own quickest update, `animate` without a redraw, still works out every default of the figure again, which
// takes twenty times as long. A browser test compares these moves with a full redraw, which also follows every drag.

const FAR_PX = 1e5; // SVG cannot place what lies much further off the plot

/** @typedef {[x: number, y: number]} Pixel */

/** @type {(graph: Loose, id: string) => Loose} */
const axisOf = (graph, id) => graph._fullLayout?.[`${id[0]}axis${id.slice(1)}`];

/** @type {(change: () => void) => boolean} */
function succeeds(change) {
  try {
    change();
    return true;
  } catch (error) {
    console.debug("Redrawing in full, since Plotly's internals are not as expected.", error);
    return false;
  }
}

/** @type {(axis: Loose, value: number) => number} */
function pixel(axis, value) {
  const place = axis.type === "log" && value <= 0 ? FAR_PX * -Math.sign(axis._m) : axis.d2p(value);
  if (Number.isNaN(Number(place))) throw new Error(`${value} has no place on the axis.`);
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
    const index = /** @type {Loose} */ (element).__data__.i;
    if (index === undefined) throw new Error("A marker has no index.");
    const [x, y] = points[index] ?? [-FAR_PX, -FAR_PX];
    const attributes = element.tagName === "text" ? { x, y } : { transform: `translate(${x},${y})` };
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  }
}

/** @type {(graph: Loose, index: number, data: {x: number[], y: number[]}) => void} */
function moveTrace(graph, index, { x, y }) {
  const trace = graph._fullData[index];
  if (trace.visible === "legendonly" || (trace.visible === false && !x.length)) return;
  const group = graph.querySelector(`.scatterlayer .trace${trace.uid}`);
  const [across, up] = [axisOf(graph, trace.xaxis), axisOf(graph, trace.yaxis)];
  /** @type {(Pixel | null)[]} */
  const points = x.map((value, i) => value === null || y[i] === null ? null : [pixel(across, value), pixel(up, y[i])]);
  const segments = segmentsOf(points);
  if (segments.length && !group.querySelector(".js-line, .js-fill, .point, text")) throw new Error("Nothing to move.");
  const zero = pixel(up, 0);
  /** @type {(segment: Pixel[]) => string} */
  const toZero = (segment) => trace.fill === "tozeroy" ? `V${zero}H${segment[0][0]}` : "";
  setPath(group, ".js-line", segments.map((segment) => `M${segment.join("L")}`).join(""));
  setPath(group, ".js-fill", segments.map((segment) => `M${segment.join("L")}${toZero(segment)}Z`).join(""));
  moveMarkersAndLabels(group, points);
}

/**
 * Moves lines, fills, markers and labels to new data, on the axes as they stand. Returns whether it could.
 * @type {(graph: Loose, data: Loose[]) => boolean}
 */
export const moveTraces = (graph, data) =>
  succeeds(() => {
    data.forEach((changes, index) => {
      moveTrace(graph, index, changes);
      Object.assign(graph.data[index], changes);
    });
    graph.emit("plotly_afterplot");
  });

/**
 * Slides the last shape along the x axis, from the value at which it was drawn. Returns whether it could.
 * @type {(graph: Loose, from: number, to: number) => boolean}
 */
export const slideLastShape = (graph, from, to) =>
  succeeds(() => {
    const shape = graph.querySelector(`.shapelayer [data-index="${graph.layout.shapes.length - 1}"]`);
    const axis = axisOf(graph, "x");
    shape.style.transform = `translateX(${pixel(axis, to) - pixel(axis, from)}px)`;
  });

/**
 * On equal scales, Plotly would widen every later figure to the ranges of the first one that it drew.
 * Returns whether it could be made to forget them.
 * @param {Loose} graph
 */
export function forgetFirstRanges(graph) {
  const axes = ["x", "y"].map((id) => axisOf(graph, id));
  for (const axis of axes) delete axis?._inputRange;
  return axes.some(Boolean);
}
