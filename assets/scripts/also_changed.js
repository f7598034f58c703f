// Says which inputs changed without the user's touching them: on another page, or with a liquid or a ready-made cell.
import { liquidName } from "./links.js";
import { byId, config, on } from "./page.js";
import { unbroken } from "./units.js";
import { current, get, set } from "./view.js";

/** @typedef {Record<string, string>} Inputs */

/** Each input as it was on the last page that used it. @type {Inputs} */
const seen = {};
let lastPage = "";
/** @type {Map<string, string[]>} */
const keysByPage = new Map();

/** @param {string} page */
function keysOf(page) {
  const names = new Set(config.screens.filter((spec) => spec.page === page).flatMap((spec) => spec.sources));
  const used = new Set(config.sources.filter(({ name }) => names.has(name)).flatMap(({ keys }) => keys));
  const liquidFirst = new Set(["liquid", ...Object.keys(config.labels)]);
  return [...liquidFirst].filter((key) => used.has(key) && !key.startsWith("_"));
}

/** Those that the present page uses. @type {() => Inputs} */
function inputs() {
  const keys = keysByPage.get(current.page) ?? keysOf(current.page);
  keysByPage.set(current.page, keys);
  return Object.fromEntries(keys.map((key) => [key, get(key)]));
}

/** @type {(key: string, from: string, to: string) => string} */
function phrase(key, from, to) {
  const { label, unit, names } = config.labels[key];
  /** @type {(text: string) => string} */
  const named = (text) => names[text] ?? (text ? `${liquidName(text)} ${unit}`.trim() : "not set");
  return unbroken(from ? `${label} ${named(from)} → ${named(to)}` : `${label} is now ${named(to)}`);
}

/** @type {(before: Inputs, after: Inputs) => string[]} */
const changedKeys = (before, after) => Object.keys(after).filter((key) => key in before && before[key] !== after[key]);

/** @param {string} text */
function show(text) {
  const line = byId("also-changed");
  if (line && line.textContent !== text) line.textContent = text;
}

/** @type {(opening: string, before: Inputs, chosenKey?: string) => void} */
function say(opening, before, chosenKey) {
  const after = inputs();
  const keys = changedKeys(before, after).filter((key) => key !== chosenKey);
  const phrases = keys.map((key) => phrase(key, before[key], after[key]));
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
    const now = inputs();
    if (current.page !== lastPage) say("Changed on this page", seen);
    else if (changedKeys(seen, now).length) show("");
    Object.assign(seen, now);
    lastPage = current.page;
  });
}
