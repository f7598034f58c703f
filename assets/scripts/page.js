// What every module needs: the server's configuration, events, and access to the page.

/** Filled once, before any other module starts. */
export const config = /** @type {Config} */ ({});

/**
 * "view": the view has changed. "leaving": the screen is about to be replaced. "mounted": the new one is there.
 * "shown": the screen is there, and the view is new or has changed.
 * "study": the study has changed. "study-status": what the sidebar says of it has.
 * @typedef {"view" | "leaving" | "mounted" | "shown" | "study" | "study-status"} PageEvent
 */
const events = new EventTarget();

/** @type {(event: PageEvent, listener: () => void) => void} */
export const on = (event, listener) => events.addEventListener(event, listener);

/** @type {(event: PageEvent) => void} */
export const emit = (event) => void events.dispatchEvent(new Event(event));

/** @type {(id: string) => HTMLElement | null} */
export const byId = (id) => document.getElementById(id);

/** @type {(selector: string) => HTMLElement[]} */
export const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);

/** @type {(event: Event, selector: string) => HTMLElement | null} */
export const closestTo = ({ target }, selector) => target instanceof Element ? target.closest(selector) : null;

/**
 * Changes the properties of a Dash component.
 * @type {(id: string, props: object) => void}
 */
export const setProps = (id, props) => dash_clientside.set_props(id, props);

/**
 * @template T
 * @param {Record<string, T>} object
 * @param {(key: string) => boolean} wanted
 */
export const only = (object, wanted) => Object.fromEntries(Object.entries(object).filter(([key]) => wanted(key)));

/**
 * A typed number, with a decimal comma or a proper minus sign too.
 * @type {(text: unknown) => number}
 */
export const toNumber = (text) => parseFloat(String(text).replace(",", ".").replace("−", "-"));

/**
 * A new element. Text among its children stays text.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
