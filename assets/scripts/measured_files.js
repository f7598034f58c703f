// The Measure page's files as they were dropped, so that one can be read again with corrections.
import { refuse } from "./messages.js";
import { on } from "./page.js";
import { showReading } from "./reading_dialog.js";
import { get, set } from "./view.js";

/** Data URLs by file name. @type {Map<string, string>} */
const originals = new Map();

/** @type {() => FileReading[]} */
const readings = () => get("_readings") || [];
/** @type {(name: string) => {name: string, content?: string}} */
const upload = (name) => ({ name, content: originals.get(name) });

/** @param {string} name */
function correct(name) {
  const reading = readings().find((each) => each.name === name);
  if (!reading) return;
  const others = readings().filter((each) => each !== reading && each.runs.length && !each.appended.length);
  showReading(reading, others.map((each) => each.name), (choices, appended) => {
    const released = reading.appended.filter((each) => !appended.includes(each));
    const lost = [name, ...appended, ...released].find((each) => !originals.has(each));
    if (lost) refuse(`Drop '${lost}' again to change how it is read.`);
    else {set({
        _spectrum_files: [{ ...upload(name), choices, appended: appended.map(upload) }, ...released.map(upload)],
      });}
  });
}

/** @param {HTMLElement} button */
export const correctReading = ({ dataset }) => correct(dataset.file ?? "");

export function addPasted() {
  const text = String(get("_pasted") ?? "");
  if (!text.trim()) return;
  let number = 1;
  while (readings().some(({ name }) => name === `Pasted table ${number}`)) number++;
  const reader = new FileReader();
  reader.onload = () => set({ _spectrum_files: [{ name: `Pasted table ${number}`, content: reader.result }] });
  reader.readAsDataURL(new Blob([text]));
}

export function startMeasuredFiles() {
  on("view", () => {
    for (const { name, content } of get("_spectrum_files") || []) originals.set(name, content);
    const asking = get("_asking");
    if (!asking) return;
    set({ _asking: null });
    correct(asking);
  });
}
