// Keeps the message above the plots, and the marks on cards and controls, up to date.
import { all, byId, config, on } from "./page.js";
import { screen } from "./screen.js";
import { activeSources, sources as allSources } from "./source.js";
import { study } from "./study/state.js";
import { unbroken, withUnitsKept } from "./units.js";
import { current } from "./view.js";

/** What the browser itself has refused since the view last changed. */
let refusal = "";

/** @param {string} message */
export function refuse(message) {
  refusal = message;
  refresh();
}

/** @type {(kind: string, lines: string[]) => void} */
function showMessage(kind, lines) {
  const box = byId("messages");
  const text = unbroken([...new Set(lines)].join(" "));
  if (box && box.textContent !== text) box.textContent = text;
  if (box && box.dataset.kind !== kind) box.dataset.kind = kind;
}

/** @param {Problems} problems */
function markControls(problems) {
  for (const control of all(".control[data-key]")) {
    const atFault = (control.dataset.key ?? "") in problems;
    if (atFault === control.hasAttribute("data-invalid")) continue;
    control.toggleAttribute("data-invalid", atFault);
    for (const field of control.querySelectorAll("input:not([type=hidden])")) {
      field.setAttribute("aria-invalid", String(atFault));
    }
    if (atFault) control.closest("details")?.setAttribute("open", "");
  }
}

function notesOnAddress() {
  return [
    screen.spec?.page === current.page ? "" : `There is no page '${current.page}'.`,
    current.view.v ? "This link was made by a newer slitpore, so it may not show what it did there." : "",
  ].filter(Boolean);
}

/** A large study takes a moment to come out of storage, and must not look lost meanwhile. @param {ScreenSpec} spec */
const awaitsStudy = (spec) =>
  !study.isLoaded &&
  spec.sources.some((name) => allSources.get(name)?.spec.keys.some((key) => key.startsWith("_study_")));

export function refresh() {
  if (!screen.mounted || !screen.spec) return;
  const sources = activeSources();
  /** @type {Problems} */
  const problems = Object.assign({}, ...sources.map((source) => source.problems), refusal && { "": refusal });
  const fresh = sources.filter((source) => source.state !== "stale");
  const notes = [...notesOnAddress(), ...fresh.flatMap((source) => source.answer?.notes ?? [])];
  if (Object.keys(problems).length) showMessage("problem", Object.values(problems));
  else if (notes.length) showMessage("note", notes);
  else showMessage("caption", [screen.spec.caption]);
  for (const source of sources) source.mark();
  markControls(problems);
  byId("screen")?.setAttribute("aria-busy", String(awaitsStudy(screen.spec) || sources.some((source) => source.busy)));
}

export function startMessages() {
  for (const spec of config.screens) spec.body = withUnitsKept(spec.body);
  on("view", () => refusal = "");
}
