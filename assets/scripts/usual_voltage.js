// On Cell, the voltage follows the liquid, unless it is the user's own or that of a measured cell.
import { config } from "./page.js";

const PAGE = "cell";
const OF_ONE_LIQUID = { conductivity: null, window_low: null, window_high: null };

/** The liquid that Cell last showed, and the voltage that the user last gave its control. */
const last = { liquid: "", ownVoltage: "" };

/** @type {(view: View) => string} */
const liquidOnCell = (view) => view.liquid ?? config.pageDefaults[PAGE].liquid;

/** @type {(view: View) => boolean} */
function keepsVoltage({ cell_voltage: voltage, calibrated, sample }) {
  if (calibrated || sample) return true;
  return voltage !== undefined && (voltage === last.ownVoltage || voltage !== config.usualVoltages[last.liquid]);
}

/**
 * What else changes when Cell comes to show this view. A typed conductivity or window was the former liquid's.
 * @type {(page: string, view: View) => View}
 */
export function withLiquid(page, view) {
  const liquid = liquidOnCell(view);
  if (page !== PAGE || liquid === last.liquid) return {};
  const usual = config.usualVoltages[liquid];
  const moves = usual && !keepsVoltage(view) && usual !== (view.cell_voltage ?? config.pageDefaults[PAGE].cell_voltage);
  return { ...(moves && { cell_voltage: usual }), ...(last.liquid && OF_ONE_LIQUID) };
}

/** @param {string} text */
export function noteOwnVoltage(text) {
  last.ownVoltage = text;
}

/** @type {(page: string, view: View) => void} */
export function noteView(page, view) {
  if (page === PAGE) last.liquid = liquidOnCell(view);
  if (view.cell_voltage !== last.ownVoltage) last.ownVoltage = "";
}
