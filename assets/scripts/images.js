// A plot as an SVG or PNG file at a journal's column width, with its provenance in the file's metadata.
import { fitLayout, legendWidth } from "./fit_layout.js";
import { dressed } from "./plot_style.js";

/** @import { Plot } from "./plots.js" */

/** In millimetres. Type of 11 to 12 px then prints at 8 to 9 pt. @type {Record<string, [number, number]>} */
const SIZES_MM = { one: [85, 72], two: [178, 100] };
const TALLEST = 1.1; // an image's height, as a multiple of its width
const AXES_PX = { width: 85, height: 45 }; // what the ticks and titles take
const CSS_PX_PER_MM = 96 / 25.4;
const PNG_DPI = 600;
const FOOTER = { fontPx: 8, linePx: 11, characterPx: 4.6, mostLines: 8 };
const LEGEND = { linePx: 20, entryPx: 45, characterPx: 6.5 };
const PNG_HEADER_BYTES = 33; // the signature and the IHDR chunk, after which others may stand

/** @type {(text: string) => string} */
const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/\$/g, "&#36;");

/**
 * The figure in the light theme, with the user's zoom and hidden traces.
 * @type {(plot: Plot, narrow: boolean) => Figure}
 */
function onPaper({ figure, graph, zoom }, narrow) {
  const { data, layout } = dressed(figure, { dark: false, projected: false, narrow });
  data.forEach((trace, index) => trace.visible = graph.data[index]?.visible === "legendonly" ? false : trace.visible);
  for (const [axis, range] of Object.entries(zoom)) Object.assign(layout[axis], { range, autorange: false });
  return { data, layout };
}

/**
 * The height at which a plot on equal scales fills the image's width.
 * @type {(layout: Loose, width: number) => number}
 */
function heightOnEqualScales({ xaxis, yaxis, showlegend }, width) {
  const aspectRatio = (yaxis.range[1] - yaxis.range[0]) / (xaxis.range[1] - xaxis.range[0]);
  const height = aspectRatio * (width - AXES_PX.width) + AXES_PX.height + (showlegend ? LEGEND.linePx : 0);
  return Math.round(Math.min(height, TALLEST * width));
}

/**
 * The height to add for a legend of more than one line, so that it takes nothing from the plot.
 * @type {(figure: Figure, width: number) => number}
 */
function legendHeight({ data, layout }, width) {
  if (layout.showlegend === false || layout.legend?.orientation === "v") return 0;
  const entries = data.filter((trace) => trace.showlegend !== false && trace.name);
  const entryWidth = LEGEND.entryPx + LEGEND.characterPx * Math.max(0, ...entries.map((trace) => trace.name.length));
  return LEGEND.linePx * Math.max(0, Math.ceil(entries.length / Math.max(1, Math.floor(width / entryWidth))) - 1);
}

/**
 * Returns the height that the footer takes.
 * @type {(layout: Loose, about: string, width: number) => number}
 */
function addFooter(layout, about, width) {
  const { l: left, b: below } = layout.template.layout.margin;
  const columns = Math.floor((width - left) / FOOTER.characterPx);
  const lines =
    about.match(new RegExp(`\\S.{0,${columns}}(?=\\s|$)|\\S{${columns}}`, "g"))?.slice(0, FOOTER.mostLines) ?? [];
  const text = lines.map(escaped).join("<br>");
  const place = { xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top", yshift: -1.2 * below };
  const height = FOOTER.linePx * (lines.length + 1);
  layout.annotations = [...(layout.annotations ?? []), {
    text,
    ...place,
    align: "left",
    font: { size: FOOTER.fontPx },
  }];
  layout.margin = { ...layout.margin, b: 1.2 * below + height };
  return height;
}

/** @type {(svg: string, about: string, width: number, height: number) => Blob} */
function svgFile(svg, about, width, height) {
  const image = new DOMParser().parseFromString(svg, "image/svg+xml");
  const root = image.documentElement;
  root.setAttribute("viewBox", `0 0 ${width} ${height}`);
  root.setAttribute("width", `${Math.round(width / CSS_PX_PER_MM)}mm`);
  root.setAttribute("height", `${(height / width * Math.round(width / CSS_PX_PER_MM)).toFixed(2)}mm`);
  root.prepend(Object.assign(image.createElementNS(root.namespaceURI, "metadata"), { textContent: about }));
  return new Blob([new XMLSerializer().serializeToString(image)], { type: "image/svg+xml" });
}

/** @param {Uint8Array} bytes */
function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** @type {(number: number) => number[]} */
const bigEndian = (number) => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255);

/** @type {(type: string, content: number[]) => Uint8Array<ArrayBuffer>} */
function pngChunk(type, content) {
  const body = [...new TextEncoder().encode(type), ...content];
  return Uint8Array.from([...bigEndian(content.length), ...body, ...bigEndian(crc32(Uint8Array.from(body)))]);
}

/** @type {(png: ArrayBuffer, about: string) => Blob} */
function pngFile(png, about) {
  const perMetre = bigEndian(Math.round(PNG_DPI / 0.0254));
  const resolution = pngChunk("pHYs", [...perMetre, ...perMetre, 1]);
  const description = pngChunk("iTXt", [...new TextEncoder().encode(`Description\0\0\0\0\0${about}`)]);
  return new Blob([png.slice(0, PNG_HEADER_BYTES), resolution, description, png.slice(PNG_HEADER_BYTES)], {
    type: "image/png",
  });
}

/**
 * @param {Plot} plot
 * @param {string} about The version and the inputs.
 * @param {{format: string, columns: string, footer: boolean}} options
 */
export async function imageOf(plot, about, { format, columns, footer }) {
  const narrow = columns === "one";
  const figure = onPaper(plot, narrow);
  let [width, height] = SIZES_MM[columns].map((mm) => Math.round(mm * CSS_PX_PER_MM));
  const { layout } = figure;
  if (narrow && layout.meta?.narrow) height = Math.round(TALLEST * width); // two plots, one above the other
  if (layout.yaxis?.scaleanchor) height = heightOnEqualScales(layout, width - legendWidth(figure));
  fitLayout(figure, width, height);
  height += legendHeight(figure, width) + (footer ? addFooter(layout, about, width) : 0);
  const scale = format === "png" ? PNG_DPI / 96 : 1;
  const response = await fetch(await Plotly.toImage(figure, { format, width, height, scale }));
  return format === "png"
    ? pngFile(await response.arrayBuffer(), about)
    : svgFile(await response.text(), about, width, height);
}
