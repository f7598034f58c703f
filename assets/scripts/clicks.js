// Buttons and links. `data-set` changes the view, `data-link` opens a page, and `data-action` names a function.
import { closestTo } from "./page.js";
import { follow, go, set } from "./view.js";

/** @param {Record<string, (button: HTMLElement) => unknown>} actions */
export function startClicks(actions) {
  // A link's target is brought up to date just before it is used, so that it also opens in a new tab.
  for (const type of ["pointerdown", "focusin"]) {
    document.addEventListener(type, (event) => {
      const link = closestTo(event, "a[data-link]");
      link?.setAttribute("href", follow(link.dataset.link ?? ""));
    });
  }

  document.addEventListener("click", (event) => {
    const target = closestTo(event, "a[data-link], [data-set], [data-action]");
    if (!target) return;
    const { link, set: changes, action } = target.dataset;
    if (changes) set(JSON.parse(changes));
    if (action) actions[action](target);
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      go(follow(link));
    }
  });
}
