// Menus whose choices come with an answer, as a study's samples do. `listed` in app/pages/shell/controls.py
import { all, element, on } from "./page.js";
import { get, set } from "./view.js";

/** @param {HTMLElement} holder */
function showMenu(holder) {
  const { key = "", label = "" } = holder.dataset;
  /** The chosen value, and each choice's value and text. @type {[string, string[][]]} */
  const [chosen, choices] = JSON.parse(get(`${key}_menu`) ?? '["", []]');
  const select = holder.querySelector("select") ??
    holder.appendChild(
      element("select", { id: `${key}-menu`, ariaLabel: label, onchange: () => set({ [key]: select.value }) }),
    );
  if (holder.dataset.shown === get(`${key}_menu`)) return;
  holder.dataset.shown = get(`${key}_menu`);
  select.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
  Object.assign(select, { value: chosen, disabled: choices.length < 2 });
}

export const startMenus = () => on("shown", () => all("[data-listed]").forEach(showMenu));
