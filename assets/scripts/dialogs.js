// Modal dialogs, and the form controls that they and the study's sidebar are made of.
import { element } from "./page.js";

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
 * Gives the value of the button that closed it.
 * @type {(id: string, ...children: (Node | string)[]) => Promise<string>}
 */
function openDialog(id, ...children) {
  const dialog = element("dialog", { id, className: "sheet" }, element("form", { method: "dialog" }, ...children));
  const heading = /** @type {HTMLElement} */ (dialog.querySelector("h2"));
  heading.id = `${id}-title`;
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

/**
 * Gives the answer that the user pressed, or "" for Cancel. The last answer is the usual one.
 * @type {(title: string, content: Node | string, answers: string[], id?: string) => Promise<string>}
 */
export function choose(title, content, answers, id = "question") {
  const buttons = answers.map((value, index) =>
    element("button", { value, className: index === answers.length - 1 ? "button primary" : "button" }, value)
  );
  const cancel = button("Cancel", () => cancel.closest("dialog")?.close());
  const heading = element("h2", {}, title);
  return openDialog(id, heading, content, element("footer", {}, cancel, ...buttons));
}

/**
 * A dialog that asks nothing. Close is at the top, so that a long one opens at its start.
 * @type {(title: string, content: Node[], id: string) => void}
 */
export function tell(title, content, id) {
  const heading = element("h2", {}, title);
  openDialog(id, element("header", {}, heading, element("button", { className: "button" }, "Close")), ...content);
}
