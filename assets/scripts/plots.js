// Draws the server's figures. A figure's `layout.meta` may hold:
//   marker: a key of the view, whose value is marked on the x axis without asking the server
//   click: {x, y, link}: the keys that a clicked point's coordinates set, and optionally a page to open
//   viewsByRank: for a plot whose y is a rank from 1, the changes to the view that a click on each row makes
//   provisional: true if it stands in for an exact figure that is on its way; it is never downloaded
//   frames, frame: see player.js
//   narrow: see plot_style.js
import { setAndSay } from "./also_changed.js";
import { fitLayout } from "./fit_layout.js";
import { byId, config, on, toNumber } from "./page.js";
import { dressed, phone, presentLook, themed } from "./plot_style.js";
import { forgetFirstRanges, moveTraces, slideLastShape } from "./plotly_internals.js";
import { current, follow, get, go, set } from "./view.js";

const PLOTLY_CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  showTips: false,
  doubleClick: "autosize",
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
};
const HEADROOM = 0.25; // of an axis, added where a dragged curve has left it, so that it does not leave again at once
const SLACK = 0.01; // of an axis, by which a curve may pass it unnoticed
const LEAST_FILL = 0.3; // of an axis; below this a dragged curve is too small to read
const MARKER_DELAY_MS = 200; // an answer on its way will move the markers along with the plots

/** @type {Map<string, Plot>} */
export const plots = new Map();
/** Told of each figure that arrives. @type {((id: string, plot: Plot) => void)[]} */
export const arrivalListeners = [];

/** The page loads Plotly alongside everything else. */
const plotlyLoaded = new Promise((resolve) => {
  if (globalThis.Plotly) resolve(null);
  else byId("plotly-script")?.addEventListener("load", resolve);
});

/** @type {(entries: {target: Element}[]) => (Plot | undefined)[]} */
const plotsOf = (entries) => entries.map(({ target }) => plots.get(target.id));
const sizes = new ResizeObserver((entries) => plotsOf(entries).forEach((plot) => plot?.drawIfChanged()));
const sight = new IntersectionObserver((entries) => {
  plotsOf(entries).forEach((plot, index) => plot && (plot.inSight = entries[index].isIntersecting));
});

/** @type {(ends: [number, number], range: [number, number]) => [number, number] | null} */
function rangeToHold([low, high], [from, to]) {
  const size = to - from;
  const [below, above] = [low < from - SLACK * size, high > to + SLACK * size];
  if (!below && !above && high - low > LEAST_FILL * size) return null;
  const room = HEADROOM * (high - low);
  return below || above ? [below ? low - room : from, above ? high + room : to] : [low, high + room];
}

export class Plot {
  /** @type {Figure} */
  figure = { data: [], layout: {} };
  /** The values of the view that the figure came from. @type {View} */
  inputs = {};
  /** Tells the server what this figure is made of, so that it can send the data alone. */
  outline = "";
  /** The axes' extents while dragging. @type {Record<string, [number, number]>} */
  heldRanges = {};
  /** The ranges that the user has chosen. @type {Record<string, [number, number]>} */
  zoom = {};
  zoomResets = 0;
  inSight = true;
  /** What the drawing on the page was made from. */
  drawn = { figure: this.figure, circumstances: "", marked: NaN };

  /** @param {HTMLElement} holder */
  constructor(holder) {
    this.holder = holder;
    /** @type {Loose} */
    this.graph = document.createElement("div");
    holder.replaceChildren(this.graph);
    sizes.observe(holder);
    sight.observe(holder);
  }

  get marked() {
    const key = this.figure.layout.meta?.marker;
    return key ? toNumber(get(key)) : NaN;
  }

  get isDrawn() {
    return this.drawn.figure === this.figure;
  }

  get circumstances() {
    return JSON.stringify([presentLook(), this.holder.clientWidth, this.holder.clientHeight]);
  }

  drawIfChanged() {
    const { circumstances, marked } = this.drawn;
    if (!this.isDrawn || circumstances !== this.circumstances || !Object.is(marked, this.marked)) this.draw();
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.holder;
    if (!globalThis.Plotly || !width || !height || (current.dragged && !this.inSight)) return;
    const look = presentLook();
    const { data, layout } = dressed(this.figure, look);
    fitLayout({ data, layout }, width, height);
    const x = this.marked;
    const line = { color: themed(config.ink, look), width: 1.5 };
    const marker = Number.isNaN(x)
      ? []
      : [{ type: "line", name: "marker", x0: x, x1: x, yref: "y domain", y0: 0, y1: 1, line }];
    if (layout.uirevision !== this.graph.layout?.uirevision) this.zoom = {};
    for (const [axis, range] of Object.entries({ ...this.heldRanges, ...this.zoom })) {
      if (layout[axis]) Object.assign(layout[axis], { range: [...range], autorange: false });
    }
    // After a reset, Plotly would otherwise keep its automatic ranges in place of the figure's.
    for (const axis of Object.keys(layout).filter((name) => /^[xy]axis/.test(name))) {
      layout[axis].uirevision = `${layout.uirevision} ${this.zoomResets}`;
    }
    const hasEqualScales = layout.xaxis?.scaleanchor || layout.yaxis?.scaleanchor;
    if (this.graph.on && !forgetFirstRanges(this.graph) && hasEqualScales) Plotly.purge(this.graph);
    const firstTime = !this.graph.on;
    Plotly.react(
      this.graph,
      data,
      { ...layout, width, height, shapes: [...(layout.shapes ?? []), ...marker] },
      PLOTLY_CONFIG,
    );
    if (firstTime) {
      this.graph.on("plotly_click", (/** @type {Loose} */ click) => this.clicked(click.points[0]));
      this.graph.on("plotly_relayout", (/** @type {Loose} */ changes) => this.zoomed(Object.keys(changes)));
    }
    this.drawn = { figure: this.figure, circumstances: this.circumstances, marked: x };
    this.holder.closest(".card")?.toggleAttribute("data-provisional", Boolean(layout.meta?.provisional));
  }

  /**
   * Takes new data for the same traces. The axes stay as they are, unless a curve leaves them.
   * @param {Move} move
   */
  move({ data, extents }) {
    const wasDrawn = this.isDrawn;
    this.figure = { ...this.figure, data: this.figure.data.map((trace, index) => ({ ...trace, ...data[index] })) };
    if (!this.inSight) return;
    if (wasDrawn && !this.holdRanges(extents) && moveTraces(this.graph, data)) this.drawn.figure = this.figure;
    else this.draw();
  }

  /**
   * Whether any axis has to change. One that the user has zoomed never does.
   * @param {Move["extents"]} extents
   */
  holdRanges(extents) {
    let changed = false;
    for (const [name, ends] of Object.entries(extents)) {
      const { range } = this.graph.layout[name];
      const next = name in this.zoom ? null : rangeToHold(ends, this.heldRanges[name] ?? range);
      this.heldRanges[name] = next ?? this.heldRanges[name] ?? [...range];
      changed ||= Boolean(next);
    }
    return changed;
  }

  /** @param {string[]} changes The parts of the layout that the user has changed, such as xaxis.range[0]. */
  zoomed(changes) {
    for (const [axis, part] of changes.map((change) => change.split("."))) {
      if (part?.startsWith("range")) {
        this.zoom[axis] = /** @type {[number, number]} */ ([...this.graph.layout[axis].range]);
      }
    }
    if (!changes.some((change) => change.endsWith(".autorange"))) return;
    this.zoom = {};
    this.zoomResets++;
    this.draw();
  }

  /** Slides the marker's line without redrawing the plot. */
  slideMarker() {
    if (Number.isNaN(this.marked + this.drawn.marked)) return;
    if (!slideLastShape(this.graph, this.drawn.marked, this.marked)) this.drawIfChanged();
  }

  /** @param {Loose} point */
  clicked(point) {
    const views = this.figure.layout.meta?.viewsByRank;
    if (views) setAndSay(views[point.y - 1]);
    if (!this.figure.layout.meta?.click) return;
    const { link, ...keys } = this.figure.layout.meta.click;
    const values = Object.entries(keys).map(([axis, key]) => [String(key), String(Number(point[axis].toPrecision(5)))]);
    if (link === undefined) set(Object.fromEntries(values));
    else go(follow(`${link}${link.includes("?") ? "&" : "?"}${new URLSearchParams(values)}`));
  }

  remove() {
    sizes.unobserve(this.holder);
    sight.unobserve(this.holder);
    globalThis.Plotly?.purge(this.graph);
  }
}

/** @type {(id: string, figure: Figure, inputs: View, outline?: string) => void} */
export function showPlot(id, figure, inputs, outline = "") {
  const plot = plots.get(id) ?? new Plot(/** @type {HTMLElement} */ (byId(id)));
  plots.set(id, plot);
  Object.assign(plot, { figure, inputs, outline, heldRanges: {} });
  for (const listener of arrivalListeners) listener(id, plot);
  plot.drawIfChanged();
}

/** @type {(id: string, move: Move) => void} */
export const movePlot = (id, move) => plots.get(id)?.move(move);

/** @type {(ids: Iterable<string>) => Record<string, string>} */
export const outlinesOf = (ids) => Object.fromEntries([...ids].map((id) => [id, plots.get(id)?.outline ?? ""]));

const drawAllChanged = () => plots.forEach((plot) => plot.drawIfChanged());

export function startPlots() {
  let markerTimer = 0;
  on("shown", () => {
    clearTimeout(markerTimer);
    if (current.dragged) plots.forEach((plot) => plot.slideMarker());
    else markerTimer = setTimeout(drawAllChanged, MARKER_DELAY_MS);
  });
  on("leaving", () => {
    plots.forEach((plot) => plot.remove());
    plots.clear();
  });
  plotlyLoaded.then(drawAllChanged);
  phone.addEventListener("change", drawAllChanged);
  const attributeFilter = ["data-mantine-color-scheme", "data-present"];
  new MutationObserver(drawAllChanged).observe(document.documentElement, { attributeFilter });
}
