// Says which inputs changed without the user's touching them: on another page, or with a liquid or a ready-made cell.
import { liquidName } from "./links.js";
import { byId, config, on } from "./page.js";
import { current, get, set } from "./view.js";

/** @typedef {{page: string, values: Record<string, string>}} Inputs */

/** @type {Inputs | undefined} */
let last;

/** @type {() => Inputs} */
const inputs = () => ({
  page: current.page,
  values: Object.fromEntries(Object.keys(config.labels).map((key) => [key, get(key)])),
});

/** @param {string} page */
function keysOf(page) {
  const names = new Set(config.screens.filter((spec) => spec.page === page).flatMap((spec) => spec.sources));
  return new Set(config.sources.filter(({ name }) => names.has(name)).flatMap(({ keys }) => keys));
}

/** @type {(key: string, from: string, to: string) => string} */
function phrase(key, from, to) {
  const { label, unit, names } = config.labels[key];
  /** @type {(text: string) => string} */
  const named = (text) => names[text] ?? (text ? `${liquidName(text)} ${unit}`.trim() : "unset");
  return `${label} ${named(from)} → ${named(to)}`;
}

/** @type {(before: Inputs, after: Inputs) => string[]} */
const changedKeys = (before, after) =>
  Object.keys(after.values).filter((key) => !key.startsWith("_") && before.values[key] !== after.values[key]);

/** @param {string} text */
function show(text) {
  const line = byId("also-changed");
  if (line && line.textContent !== text) line.textContent = text;
}

/** @type {(opening: string, before: Inputs, chosenKey?: string) => void} */
function say(opening, before, chosenKey) {
  const [after, usedBefore, usedNow] = [inputs(), keysOf(before.page), keysOf(current.page)];
  const keys = changedKeys(before, after).filter((key) => key !== chosenKey && usedBefore.has(key) && usedNow.has(key));
  const phrases = keys.map((key) => phrase(key, before.values[key], after.values[key]));
  show(phrases.length ? `${opening}: ${phrases.join("; ")}.` : "");
}

/**
 * Changes the view, and lists what changed but for the key that the user chose.
 * @type {(changes: View, chosenKey?: string) => void}
 */
export function setAndSay(changes, chosenKey) {
  const before = inputs();
  set(changes);
  say(chosenKey ? "Also changed" : "Changed", before, chosenKey);
}

export function startAlsoChanged() {
  on("view", () => {
    const [before, now] = [last, inputs()];
    last = now;
    if (before && before.page !== now.page) say("Changed on this page", before);
    else if (before && changedKeys(before, now).length) show("");
  });
}
