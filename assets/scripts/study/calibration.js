// Keeps each sample's held-out runs and its calibration. app/pages/measure/calibration_requests.py
import { on } from "../page.js";
import { get, set } from "../view.js";
import { changeSample } from "./changes.js";
import { study } from "./state.js";

const EXAMPLE = "_example_calibrations";

/**
 * The sample that a change is for. One of the example's comes with its held-out runs.
 * @typedef {{sampleId: string, exampleHeldOut?: string[]}} Address
 */

/** @type {(address: Address) => string[]} */
function heldOut({ sampleId, exampleHeldOut }) {
  const entry = exampleHeldOut ? get(EXAMPLE)[sampleId] : study.document.samples.find(({ id }) => id === sampleId);
  return entry?.held_out ?? exampleHeldOut ?? [];
}

/** @type {(address: Address, values: Partial<SampleEntry>) => void} */
function keep(address, values) {
  const { sampleId, exampleHeldOut } = address;
  if (!exampleHeldOut) return changeSample(sampleId, values);
  const own = { ...get(EXAMPLE)[sampleId], held_out: heldOut(address), ...values };
  set({ [EXAMPLE]: { ...get(EXAMPLE), [sampleId]: own } });
}

/** A value that the view holds only until it is read. @type {(key: string) => Loose} */
function taken(key) {
  const value = get(key);
  if (value) set({ [key]: null });
  return value;
}

export function startCalibration() {
  on("view", () => {
    const [holding, calibrated] = [taken("_holding"), taken("_calibrated")];
    if (calibrated) keep(calibrated, { calibration: calibrated.calibration });
    if (!holding || heldOut(holding).includes(holding.run) === holding.isHeldOut) return;
    const others = heldOut(holding).filter((run) => run !== holding.run);
    keep(holding, { held_out: holding.isHeldOut ? [...others, holding.run] : others });
  });
}
