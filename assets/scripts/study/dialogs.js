// Modal dialogs, and the form controls that they and the sidebar are made of.
import { element } from "../page.js";

/** @type {(label: string, options: string[][], chosen: string) => HTMLSelectElement} */
export function menu(label, options, chosen) {
  const select = element("select", { ariaLabel: label }, ...options.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
  return select;
}

/** @type {(text: string, ...controls: (Node | string)[]) => HTMLElement} */
export const labelled = (text, ...controls) => element("label", {}, element("span", {}, text), ...controls);

/** @type {(text: string, onclick: () => unknown, properties?: object) => HTMLButtonElement} */
export const button = (text, onclick, properties = {}) =>
  element("button", { type: "button", className: "button", onclick, ...properties }, text);

/**
 * Gives the answer that the user pressed, or "" for Cancel. The last answer is the usual one.
 * @type {(title: string, content: Node | string, answers: string[], id?: string) => Promise<string>}
 */
export function choose(title, content, answers, id = "question") {
  const buttons = answers.map((value, index) =>
    element("button", { value, className: index === answers.length - 1 ? "button primary" : "button" }, value)
  );
  const footer = element("footer", {}, button("Cancel", () => dialog.close()), ...buttons);
  const heading = element("h2", { id: `${id}-title` }, title);
  /** @type {HTMLDialogElement} */
  const dialog = element(
    "dialog",
    { id, className: "sheet" },
    element("form", { method: "dialog" }, heading, content, footer),
  );
  dialog.setAttribute("aria-labelledby", heading.id);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}
