// Starts the study's modules, and joins them to the header's Save and Open.
import { saveSetup } from "../downloads.js";
import { closestTo, on } from "../page.js";
import { current, get, set } from "../view.js";
import { startCalibration } from "./calibration.js";
import { showFile } from "./file_dialog.js";
import { hasFiles, isStudyFile, openStudy, PAGE, reported, saveStudy } from "./files.js";
import { startReading } from "./reading.js";
import { startRequests } from "./requests.js";
import { startSidebar } from "./sidebar.js";
import { startState } from "./state.js";

/** On Measure, Save takes the measurements along. */
export const saveStudyOrSetup = () => current.page === PAGE && hasFiles() ? reported(saveStudy()) : saveSetup();

/** A study goes its own way before Dash reads it as a set-up. @param {Event} event */
function catchStudyFile(event) {
  const input = event.target instanceof HTMLInputElement ? event.target : null;
  const file = (event instanceof DragEvent ? event.dataTransfer : input)?.files?.[0];
  if (!file || !isStudyFile(file) || !closestTo(event, "[data-key=_setup]")) return;
  event.stopImmediatePropagation();
  event.preventDefault();
  reported(openStudy(file));
  if (input) input.value = "";
}

export function startStudy() {
  for (const type of ["change", "drop"]) addEventListener(type, catchStudyFile, true);
  on("view", () => {
    const fileId = get("_asking");
    if (!fileId) return;
    set({ _asking: null });
    if (current.page === PAGE) showFile(fileId);
  });
  for (const start of [startRequests, startCalibration, startSidebar, startReading, startState]) start();
}
