// Dresses the server's figures for the present theme and screen.
import { config } from "./page.js";

const PROJECTOR_SCALE = 1.4;
/** @type {Record<string, string[]>} */
const SCALED = {
  font: ["size"],
  textfont: ["size"],
  tickfont: ["size"],
  line: ["width"],
  marker: ["size"],
  margin: [..."lrtb"],
};

export const phone = matchMedia("(max-width: 820px)");

/** @typedef {{dark: boolean, projected: boolean, narrow: boolean}} Look */

/** @returns {Look} */
export function presentLook() {
  const root = document.documentElement;
  return {
    dark: root.dataset.mantineColorScheme === "dark",
    projected: root.hasAttribute("data-present"),
    narrow: phone.matches,
  };
}

/** @type {(colour: string, look: Look) => string} */
export const themed = (colour, { dark }) => (dark && config.dark[colour]) || colour;

/** @param {Loose} node */
function enlarge(node) {
  for (const [key, child] of Object.entries(node)) {
    if (!child || typeof child !== "object") continue;
    const sizes = /** @type {Record<string, unknown>} */ (child);
    for (const name of SCALED[key] ?? []) if (typeof sizes[name] === "number") sizes[name] *= PROJECTOR_SCALE;
    if (!Array.isArray(child) || typeof child[0] === "object") enlarge(child);
  }
}

/**
 * A user's zoom and hidden traces last while `uirevision` and the traces' `uid`s stay the same.
 * @param {Loose[]} traces
 */
function withUids(traces) {
  /** @type {Record<string, number>} */
  const counts = {};
  return traces.map((trace) => {
    const name = [...(trace.name ?? "")].map((character) => character.codePointAt(0)).join("");
    counts[name] = (counts[name] ?? 0) + 1;
    return { uid: `t${name}n${counts[name]}`, ...trace };
  });
}

/**
 * A copy of the figure. On a narrow screen, `layout.meta.narrow` changes its axes.
 * @type {(figure: Figure, look: Look) => Figure}
 */
export function dressed({ data, layout }, look) {
  const titles = [layout.xaxis, layout.yaxis].map((axis) => axis?.title?.text).join();
  const uirevision = `${layout.uirevision} ${titles}`;
  const text = JSON.stringify({ data: withUids(data), layout: { template: config.template, ...layout, uirevision } });
  const figure = JSON.parse(look.dark ? text.replace(/#[0-9a-f]{6}/g, (colour) => themed(colour, look)) : text);
  if (look.projected) enlarge(figure);
  for (const [axis, changes] of Object.entries((look.narrow && layout.meta?.narrow) || {})) {
    Object.assign(figure.layout[axis], changes);
  }
  return figure;
}
