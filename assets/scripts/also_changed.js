// Says which inputs changed without the user's touching them: on another page, or with a liquid or a ready-made cell.
import { liquidName } from "./links.js";
import { byId, config, on, only } from "./page.js";
import { specOfView } from "./screen.js";
import { unbroken } from "./units.js";
import { current, get, set } from "./view.js";

/** @typedef {Record<string, string>} Inputs */

/** Each input as it was on the last screen that used it. @type {Inputs} */
const seen = {};
/** That screen's page. @type {Record<string, string>} */
const seenOn = {};
let lastPage = "";
/** @type {Map<ScreenSpec, string[]>} */
const keysByScreen = new Map();

/** @param {ScreenSpec} spec */
function keysOf(spec) {
  const used = new Set(config.sources.filter(({ name }) => spec.sources.includes(name)).flatMap(({ keys }) => keys));
  const liquidFirst = new Set(["liquid", ...Object.keys(config.labels)]);
  return [...liquidFirst].filter((key) => used.has(key) && !key.startsWith("_"));
}

/** Those that the present screen uses. @type {() => Inputs} */
function inputs() {
  const spec = specOfView();
  const keys = keysByScreen.get(spec) ?? keysOf(spec);
  keysByScreen.set(spec, keys);
  return Object.fromEntries(keys.map((key) => [key, get(key)]));
}

/** @type {(key: string, from: string, to: string) => string} */
function phrase(key, from, to) {
  const { label, unit, names } = config.labels[key];
  /** @type {(text: string) => string} */
  const named = (text) => names[text] ?? (text ? names.own ?? `${liquidName(text)} ${unit}`.trim() : "not set");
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
    const fromElsewhere = only(seen, (key) => seenOn[key] !== current.page);
    if (current.page !== lastPage || changedKeys(fromElsewhere, now).length) say("Changed on this page", fromElsewhere);
    else if (changedKeys(seen, now).length) show("");
    Object.assign(seen, now);
    for (const key of Object.keys(now)) seenOn[key] = current.page;
    lastPage = current.page;
  });
}
