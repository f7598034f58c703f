// Keeps the controls and the view in step. app/pages/shell/controls.py makes them and lists their bindings.
import { setAndSay } from "./also_changed.js";
import { all, byId, config, on, setProps, toNumber } from "./page.js";
import { inProportion } from "./proportion.js";
import { noteOwnVoltage, noteView, withLiquid } from "./usual_voltage.js";
import { current, get, set } from "./view.js";

const TYPING_PAUSE_MS = 600;
const TYPED_KINDS = ["text", "listItem"];

/** Each control's value as JSON, to tell a user's edit from the echo of ours. @type {Map<string, string>} */
const shown = new Map();
/** By key, so that "own" brings back the numbers that were typed. @type {Map<string, string>} */
const lastLists = new Map();

/** @type {(text: string) => boolean} */
const isList = (text) => /[,;]/.test(text);
/** @type {(list: string) => string[]} */
const itemsOf = (list) => list.split(list.includes(";") ? ";" : ",");

/**
 * For each kind of control: its value from the view's text, and the text from its value.
 * @type {Record<string, {show(text: string, binding: Binding): Loose, read(value: Loose, binding: Binding): string}>}
 */
export const KINDS = {
  text: { show: (text) => text ?? "", read: String },
  choice: {
    show: (text, { choices }) =>
      choices.includes(text?.trim().toLowerCase()) ? text.trim().toLowerCase() : text ?? null,
    read: (value) => value,
  },
  several: { show: (text) => (text ? text.toLowerCase().split(",") : []), read: (values) => values.join(",") },
  switch: { show: (text) => /^(1|true|on|yes)$/i.test(text), read: (checked) => (checked ? "1" : "0") },
  slider: {
    show(text, { low, high, log }) {
      if (text === "") return low;
      const place = log ? Math.log10(toNumber(text)) : toNumber(text);
      return Number.isNaN(place) ? undefined : Math.min(Math.max(place, low), high);
    },
    read: (place, { log }) => String(log ? Number((10 ** place).toPrecision(2)) : place),
  },
  nameOrOwn: {
    show(text, { key }) {
      if (isList(text)) lastLists.set(key, text);
      return isList(text) ? "own" : text.trim().toLowerCase();
    },
    read: (value, { key, start }) => (value === "own" ? (lastLists.get(key) ?? start) : value),
  },
  listItem: {
    show: (text, { index }) => (isList(text) ? (itemsOf(text)[index] ?? "") : ""),
    read(value, { key, index, count }) {
      const others = itemsOf(get(key));
      const items = Array.from({ length: count }, (_, place) => (place === index ? value : (others[place] ?? "")));
      return items.join(items.some(isList) ? ";" : ","); // a decimal comma needs another separator
    },
  },
};

/**
 * Gives a control a value, and perhaps other properties, without taking it for an edit.
 * @type {(id: string, value: unknown, others?: object) => void}
 */
export function showValue(id, value, others = {}) {
  shown.set(id, JSON.stringify(value));
  setProps(id, { ...others, [config.bindings[id].prop]: value });
}

/** @type {(id: string, binding: Binding) => void} */
function showControl(id, binding) {
  const kind = KINDS[binding.kind];
  if (!kind || current.dragged || !byId(id)) return;
  const text = get(binding.key);
  const [value, before] = [kind.show(text, binding), shown.get(id)];
  const meansTheSame = before !== undefined && kind.read(JSON.parse(before), binding) === text;
  if (value !== undefined && !meansTheSame && before !== JSON.stringify(value)) showValue(id, value);
}

function showView() {
  for (const [id, binding] of Object.entries(config.bindings)) showControl(id, binding);
  for (const part of all("[data-when]")) {
    const hidden = !part.dataset.values?.split(",").includes(String(get(part.dataset.when ?? "")).toLowerCase());
    if (part.hidden !== hidden) part.hidden = hidden;
  }
}

/**
 * Dash calls this when a control's value changes.
 * @type {(id: string, value: unknown) => void}
 */
export function edited(id, value) {
  if (!shown.has(id) || value === undefined || value === null || shown.get(id) === JSON.stringify(value)) return;
  const binding = config.bindings[id];
  shown.set(id, JSON.stringify(value));
  const [{ key }, text] = [binding, KINDS[binding.kind].read(value, binding)];
  if (key === "liquid" || key === "temperature") {
    setAndSay({ [key]: text, ...withLiquid(current.page, { ...current.view, [key]: text }) }, key);
  } else set(inProportion(key, text));
  if (key === "cell_voltage") noteOwnVoltage(text);
}

/**
 * A field reports after a pause in typing. Leaving it must not wait, or a click on a button would come first.
 * The field's own timer is not used: it misses a value that is typed again just after the view has replaced it.
 */
function reportTyping() {
  /** @type {Loose} */
  let typedIn = null;
  let timer = 0;
  const report = () => {
    clearTimeout(timer);
    if (!typedIn) return;
    const { id, value, isConnected } = typedIn;
    typedIn = null;
    if (!isConnected) return;
    edited(id, value);
    setProps(id, { value });
  };
  document.addEventListener("input", ({ target }) => {
    if (!(target instanceof Element) || !TYPED_KINDS.includes(config.bindings[target.id]?.kind)) return;
    typedIn = target;
    clearTimeout(timer);
    timer = setTimeout(report, TYPING_PAUSE_MS);
  });
  document.addEventListener("focusout", report);
}

export function startControls() {
  reportTyping();
  on("mounted", () => {
    for (const id of [...shown.keys()]) if (!byId(id)?.closest("#shared-controls, .top")) shown.delete(id);
  });
  on("view", () => noteView(current.page, current.view));
  on("shown", showView);
}
