// The view: one flat object of text that the address holds. Everything else on the page follows it.
import { carried } from "./fresh_visit.js";
import { format, isPrivate, parse, upgraded } from "./links.js";
import { config, emit, only } from "./page.js";
import { withLiquid } from "./usual_voltage.js";

const ONE_EDIT_MS = 1200; // changes to one key this close together are one step for Back
const WRITE_DELAY_MS = 150; // browsers limit how often the address may change

export const current = {
  page: "",
  /** @type {View} */
  view: {},
  /** The key whose slider is in the user's hand, if any. */
  dragged: "",
};
let pendingWrite = 0;
let lastEdit = { keys: "", at: 0 };

/** @type {(key: string) => Loose} */
export const get = (key) => current.view[key] ?? config.pageDefaults[current.page]?.[key] ?? config.defaults[key];

export const publicView = () => parse(format(current.page, current.view))[1];

function cancelWrite() {
  clearTimeout(pendingWrite);
  pendingWrite = 0;
}

function writeAddress(keys = "") {
  cancelWrite();
  const address = format(current.page, current.view);
  if (address === location.pathname + location.search) return;
  const continued = keys && keys === lastEdit.keys && performance.now() - lastEdit.at < ONE_EDIT_MS;
  history[continued ? "replaceState" : "pushState"](null, "", address);
  lastEdit = { keys, at: performance.now() };
}

/** @type {(page: string, view: View) => void} */
function show(page, view) {
  Object.assign(current, { page, view: { ...only(current.view, isPrivate), ...view } });
  emit("view");
}

/**
 * Changes some values of the view. null removes one.
 * @param {View} changes
 */
export function set(changes) {
  const keys = Object.keys(changes).filter((key) => (changes[key] ?? undefined) !== current.view[key]);
  if (!keys.length) return;
  const view = { ...current.view, ...changes };
  current.view = only(view, (key) => view[key] !== null);
  emit("view");
  if (keys.every(isPrivate)) return;
  cancelWrite();
  pendingWrite = setTimeout(() => writeAddress(keys.join()), WRITE_DELAY_MS);
}

/**
 * The address of the present view on another page or tab, with the link's own values. An empty one removes a value.
 * @param {string} link
 */
export function follow(link) {
  const [page, changes] = parse(link);
  const kept = carried(only(current.view, (key) => key !== "tab"), current.page, page, changes);
  const chosen = only({ ...kept, ...changes }, (key) => changes[key] !== "");
  const view = { ...chosen, ...only(withLiquid(page, chosen), (key) => !(key in changes)) };
  return format(page, only(view, (key) => view[key] !== null));
}

/** @param {string} address */
export function go(address) {
  if (pendingWrite) writeAddress();
  show(...upgraded(address));
  writeAddress();
}

function showAddress() {
  cancelWrite();
  lastEdit = { keys: "", at: 0 };
  show(...upgraded(location.href));
}

export function startView() {
  addEventListener("popstate", showAddress);
  showAddress();
  history.replaceState(null, "", format(current.page, current.view));
}
