// Keys that follow another in proportion, while their switch is on. See `in_proportion` in app/pages/shell/controls.py.
import { config, toNumber } from "./page.js";
import { get } from "./view.js";

const DIGITS = 4;

/** The values that the ratios were taken from, so that rounding does not add up, and those last given out. */
let anchor = { from: /** @type {View} */ ({}), last: /** @type {View} */ ({}) };

/**
 * The changes to the view when a control gives its key this text.
 * @type {(key: string, text: string) => View}
 */
export function inProportion(key, text) {
  const changes = { [key]: text };
  const tie = Object.values(config.bindings).find((binding) => binding.leader === key && get(binding.key) === "1");
  if (!tie) return changes;
  const before = Object.fromEntries([key, ...tie.followers].map((each) => [each, get(each)]));
  const from = JSON.stringify(before) === JSON.stringify(anchor.last) ? anchor.from : before;
  const factor = toNumber(text) / toNumber(from[key]);
  for (const follower of tie.followers) {
    const scaled = factor * toNumber(from[follower]);
    if (scaled > 0 && Number.isFinite(scaled)) changes[follower] = String(Number(scaled.toPrecision(DIGITS)));
  }
  anchor = { from, last: { ...before, ...changes } };
  return changes;
}
