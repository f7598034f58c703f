// What follows the liquid. On Cell the voltage does, unless it is the user's own or that of a measured cell.
// A typed conductivity or window holds for one liquid, and the conductivity for one temperature.
import { config } from "./page.js";

const CELL = "cell";
const PAGES_WITH_CONDUCTIVITY = [CELL, "electrode"];
const OF_ONE_LIQUID = { conductivity: null, window_low: null, window_high: null };

/** The liquid that Cell last showed, the last usual voltage there, and the one that the user gave its control. */
const last = { liquid: "", usualVoltage: "", ownVoltage: "" };
/** What a conductivity or a window in the view was typed for. */
const typedFor = { liquid: "", temperature: "" };

/** @type {(page: string, view: View) => string} */
const liquidOn = (page, view) => view.liquid ?? config.pageDefaults[page]?.liquid ?? config.defaults.liquid;

/** @type {(view: View) => boolean} */
function keepsVoltage({ cell_voltage: voltage, calibrated, sample }) {
  if (calibrated || sample) return true;
  return voltage !== undefined && (voltage === last.ownVoltage || voltage !== last.usualVoltage);
}

/** @type {(view: View) => View} */
function forVoltage(view) {
  const liquid = liquidOn(CELL, view);
  const usual = config.usualVoltages[liquid];
  if (!usual || liquid === last.liquid || keepsVoltage(view)) return {};
  return usual === (view.cell_voltage ?? config.pageDefaults[CELL].cell_voltage) ? {} : { cell_voltage: usual };
}

/**
 * Typing a value for a page's default liquid counts as choosing that liquid.
 * @type {(page: string, view: View) => View}
 */
function forTypedValues(page, view) {
  if (!Object.keys(OF_ONE_LIQUID).some((key) => view[key])) return {};
  const atOtherTemperature = (view.temperature ?? "") === typedFor.temperature ? {} : { conductivity: null };
  if (liquidOn(page, view) === typedFor.liquid) return atOtherTemperature;
  return view.liquid ? OF_ONE_LIQUID : { liquid: typedFor.liquid, ...atOtherTemperature };
}

/**
 * What else changes when a page comes to show this view.
 * @type {(page: string, view: View) => View}
 */
export function withLiquid(page, view) {
  const changes = forTypedValues(page, view);
  return page === CELL ? { ...changes, ...forVoltage({ ...view, ...changes }) } : changes;
}

/** @param {string} text */
export function noteOwnVoltage(text) {
  last.ownVoltage = text;
}

/** @type {(page: string, view: View) => void} */
export function noteView(page, view) {
  const liquid = liquidOn(page, view);
  if (page === CELL) Object.assign(last, { liquid, usualVoltage: config.usualVoltages[liquid] ?? last.usualVoltage });
  if (PAGES_WITH_CONDUCTIVITY.includes(page) || !typedFor.liquid) {
    Object.assign(typedFor, { liquid, temperature: view.temperature ?? "" });
  }
  if (view.cell_voltage !== last.ownVoltage) last.ownVoltage = "";
}
