// One tooltip, for whatever has a `data-help` sentence and is hovered or has the keyboard's focus.
import { closestTo } from "./page.js";

const HOVER_MS = 500;
const GAP_PX = 8;
const tip = Object.assign(document.createElement("div"), { id: "help", role: "tooltip", hidden: true });
let timer = 0;
/** @type {HTMLElement | null} */
let hovered = null;

function hide() {
  clearTimeout(timer);
  document.querySelector("[aria-describedby=help]")?.removeAttribute("aria-describedby");
  tip.hidden = true;
}

/** @type {(holder: HTMLElement, target: Element) => void} */
function show(holder, target) {
  if (!holder.isConnected) return;
  document.body.append(Object.assign(tip, { textContent: holder.dataset.help, hidden: false }));
  if (!target.hasAttribute("aria-describedby")) target.setAttribute("aria-describedby", "help");
  const box = holder.getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = tip;
  const beside = holder.closest("#sidebar") && box.right + 3 * GAP_PX + width < innerWidth;
  const left = beside ? box.right + 2 * GAP_PX : Math.min(box.left, innerWidth - width - GAP_PX);
  const belowOrAbove = box.bottom + GAP_PX + height < innerHeight ? box.bottom + GAP_PX : box.top - GAP_PX - height;
  const top = beside ? Math.min(box.top, innerHeight - height) : belowOrAbove;
  Object.assign(tip.style, { left: `${Math.max(left, GAP_PX)}px`, top: `${top}px` });
}

export function startTooltip() {
  document.addEventListener("pointerover", (event) => {
    const holder = closestTo(event, "[data-help]");
    if (holder === hovered) return;
    hide();
    hovered = holder;
    if (holder && !event.buttons) timer = setTimeout(show, HOVER_MS, holder, holder);
  });
  document.addEventListener("focusin", (event) => {
    const [holder, focused] = [closestTo(event, "[data-help]"), closestTo(event, ":focus-visible")];
    hide();
    if (holder && focused) show(holder, focused);
  });
  for (const type of ["pointerdown", "focusout", "keydown", "scroll"]) addEventListener(type, hide, true);
}
