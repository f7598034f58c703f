// Fits a figure's ticks, titles and headings to the room that it has, which only the browser knows.

const MARGINS_PX = { x: 90, y: 75 }; // what a plot's axes, titles and legend usually take, at the usual type size
const USUAL_FONT_PX = 12;
const LOG_TICK_PX = 44; // a label such as 0.001, and a gap
const SIDE_BY_SIDE_GAP_PX = 72; // the second plot's tick labels and title
const TITLE_OVERHANG = 1.25; // a title may be this many times as long as its axis, since it can use the margins
const SHORT_TITLE_LETTERS = 12; // such a title gains nothing from a second line
const TICK_GAP_PX = 8;
const LEGEND_KEY_PX = 50; // the sample line of an entry, and its gaps
const ROOMY_ASPECT_RATIO = 1.2; // of a square plot with its axes

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/**
 * The width of the longest line of Plotly's text.
 * @type {(text: string, sizePx: number, layout: Loose) => number}
 */
function textWidth(text, sizePx, layout) {
  ruler.font = `${sizePx}px ${layout.template.layout.font.family}`;
  return Math.max(...text.split("<br>").map((line) => ruler.measureText(line.replace(/<[^>]*>/g, "")).width));
}

/**
 * The text in two lines: broken before its unit if that is near the middle, or else at the middlemost space.
 * @param {string} text
 */
function inTwoLines(text) {
  const spaces = [...text.matchAll(/ (?![^<]*>)/g)].map(({ index }) => index);
  /** @type {(index: number) => number} */
  const imbalance = (index) => Math.abs(index / text.length - 0.5) - (text[index + 1] === "(" ? 0.25 : 0);
  const [best] = spaces.sort((a, b) => imbalance(a) - imbalance(b));
  return best === undefined ? text : `${text.slice(0, best)}<br>${text.slice(best + 1)}`;
}

/** @type {(layout: Loose, widthPx: number, scale: number) => void} */
function separateSideBySide({ xaxis, xaxis2, meta }, widthPx, scale) {
  if (!meta?.narrow || !(xaxis2?.domain?.[0] > xaxis.domain?.[1])) return;
  const halfGap = scale * SIDE_BY_SIDE_GAP_PX / widthPx / 2;
  xaxis.domain[1] = 0.5 - halfGap;
  xaxis2.domain[0] = 0.5 + halfGap;
}

/** @type {(axis: Loose, lengthPx: number, layout: Loose) => void} */
function wrapLongTitle(axis, lengthPx, layout) {
  const { size } = layout.template.layout.xaxis.title.font;
  const text = axis.title?.text ?? "";
  const isLong = text.length > SHORT_TITLE_LETTERS && textWidth(text, size, layout) > TITLE_OVERHANG * lengthPx;
  if (isLong) axis.title.text = inTwoLines(text);
}

/**
 * Fewer ticks on a short horizontal axis, where Plotly would turn their labels or overprint them.
 * @type {(axis: Loose, lengthPx: number, layout: Loose, scale: number) => void}
 */
function thinTicks(axis, lengthPx, layout, scale) {
  if (axis.ticktext) {
    const { size } = layout.template.layout.xaxis.tickfont;
    const widest = Math.max(...axis.ticktext.map((/** @type {string} */ text) => textWidth(text, size, layout)));
    const step = Math.ceil(axis.ticktext.length * (widest + TICK_GAP_PX) / lengthPx);
    /** @type {(tick: unknown, index: number) => boolean} */
    const isKept = (_, index) => (index + 1) % step === 0;
    Object.assign(axis, { tickvals: axis.tickvals.filter(isKept), ticktext: axis.ticktext.filter(isKept) });
  } else if (axis.type === "log" && axis.nticks) {
    axis.nticks = Math.max(2, Math.min(axis.nticks, Math.floor(lengthPx / (scale * LOG_TICK_PX))));
  }
}

/** @type {(layout: Loose, widthPx: number) => void} */
function shrinkHeadings(layout, widthPx) {
  for (const { name, text, font } of layout.annotations ?? []) {
    if (name === "heading") font.size *= Math.min(1, widthPx / textWidth(text, font.size, layout));
  }
}

/**
 * The width that a legend takes, if it stands beside the plot.
 * @param {Figure} figure
 */
export function legendWidth({ data, layout }) {
  if (layout.legend?.orientation !== "v") return 0;
  const { size } = layout.legend.font ?? layout.template.layout.legend.font;
  const names = data.filter((trace) => trace.showlegend !== false).map((trace) => trace.name ?? "");
  return LEGEND_KEY_PX + textWidth(names.join("<br>"), size, layout);
}

/**
 * A plot on equal scales has width to spare and no height, so its legend goes to the side if that leaves it square.
 * @type {(figure: Figure, width: number, height: number) => void}
 */
function moveLegendBeside({ data, layout }, width, height) {
  if (!layout.yaxis?.scaleanchor || layout.legend) return;
  const legend = { orientation: "v", xref: "container", x: 1, xanchor: "right", yref: "paper", maxheight: 1 };
  if (width - legendWidth({ data, layout: { ...layout, legend } }) > ROOMY_ASPECT_RATIO * height) {
    layout.legend = legend;
  }
}

/**
 * Changes the layout of a dressed figure, for a drawing of this size in pixels.
 * @type {(figure: Figure, width: number, height: number) => void}
 */
export function fitLayout(figure, width, height) {
  const { layout } = figure;
  const scale = layout.template.layout.font.size / USUAL_FONT_PX;
  moveLegendBeside(figure, width, height);
  const room = {
    x: Math.max(width - scale * MARGINS_PX.x - legendWidth(figure), 1),
    y: Math.max(height - scale * MARGINS_PX.y, 1),
  };
  separateSideBySide(layout, room.x, scale);
  shrinkHeadings(layout, room.x + legendWidth(figure));
  for (const [name, axis] of Object.entries(layout)) {
    if (!/^[xy]axis/.test(name)) continue;
    const [start, end] = axis.domain ?? [0, 1];
    const lengthPx = (end - start) * room[name[0] === "x" ? "x" : "y"];
    wrapLongTitle(axis, lengthPx, layout);
    if (name[0] === "x") thinTicks(axis, lengthPx, layout, scale);
  }
}
