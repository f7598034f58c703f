// Downloads are made in the browser from what is on the screen, and name the version and inputs behind them.
import { csvOf } from "./csv.js";
import { imageOf } from "./images.js";
import { liquidName } from "./links.js";
import { refuse } from "./messages.js";
import { all, config } from "./page.js";
import { plots } from "./plots.js";
import { screen } from "./screen.js";
import { files } from "./source.js";
import { get, publicView } from "./view.js";

const KEEP_URL_MS = 60_000;

/** @type {(name: string, content: Blob) => void} */
export function save(name, content) {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_URL_MS);
}

/**
 * Whether all the controls of a key are out of use, as a peak's are when the pores come from a file.
 * @param {string} key
 */
function isOutOfUse(key) {
  const controls = all(`.control[data-key="${key}"]`);
  return controls.length > 0 && controls.every((control) => control.closest("[data-when][hidden]"));
}

/** @type {(inputs: View, describeLiquid?: (link: string) => string) => string} */
function describe(inputs, describeLiquid = String) {
  const entries = Object.entries(inputs).flatMap(([key, value]) => {
    if (Array.isArray(value)) return [`${key.slice(1)}=${value.map((file) => file.name).join(" + ")}`];
    if (!value || key.startsWith("_") || isOutOfUse(key)) return [];
    return [`${key}=${key === "liquid" ? describeLiquid(value) : value}`];
  });
  return entries.join(" ");
}

/** @param {HTMLElement} button */
export async function downloadPlot({ dataset: { graph = "", format = "" } }) {
  const plot = plots.get(graph);
  if (!plot) return;
  if (plot.figure.layout.meta?.provisional) {
    return refuse("This curve is provisional. Download it once the exact one has arrived.");
  }
  const name = `slitpore-${graph}.${format}`;
  const inputs = { ...plot.figure.layout.meta?.inputs, ...plot.inputs }; // a figure may have some that no view holds
  if (format === "csv") {
    const about = { slitpore_version: config.version, inputs: describe(inputs) };
    return save(name, new Blob([csvOf(plot.figure, about)], { type: "text/csv" }));
  }
  const options = { format, columns: get("_figure_columns"), footer: get("_figure_footer") === "1" };
  save(name, await imageOf(plot, `slitpore ${config.version}: ${describe(inputs, liquidName)}`, options));
}

/**
 * A file that the server has made. A binary one comes as a data URL.
 * @param {HTMLElement} button
 */
export async function downloadFile(button) {
  const [name, content] = files.get(button.id) ?? [];
  const state = button.closest("[data-state]")?.getAttribute("data-state");
  if (!name || content === undefined || state === "stale" || state === "busy") return;
  save(name, content.startsWith("data:application/") ? await (await fetch(content)).blob() : new Blob([content]));
}

export function saveSetup() {
  const about = { format: "slitpore-setup", version: config.setupVersion, slitpore_version: config.version };
  const text = JSON.stringify({ ...about, page: screen.spec?.page, view: publicView() }, null, 2);
  save("slitpore-setup.json", new Blob([`${text}\n`], { type: "application/json" }));
}
