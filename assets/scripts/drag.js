// Follows a slider while it is in the user's hand. Dash hears of it only on release, which saves a pass over all
// of its components for each movement.
import { KINDS } from "./controls.js";
import { byId, closestTo, config, emit } from "./page.js";
import { inProportion } from "./proportion.js";
import { current, set } from "./view.js";

/** @type {(slider: HTMLElement, share: number) => void} */
function placeThumb(slider, share) {
  for (const [part, property] of [["thumb", "--slider-thumb-offset"], ["bar", "--slider-bar-width"]]) {
    const { style } = /** @type {HTMLElement} */ (slider.querySelector(`.mantine-Slider-${part}`));
    style.setProperty(property, style.getPropertyValue(property).replace(/[\d.e-]+%/, `${100 * share}%`));
  }
}

/** @type {(key: string, text: string) => void} */
function placeFollower(key, text) {
  const [slider, binding] = [byId(key), config.bindings[key]];
  if (!slider || !binding) return;
  placeThumb(slider, (KINDS.slider.show(text, binding) - binding.low) / (binding.high - binding.low));
}

/** @type {(slider: HTMLElement, binding: Binding, pointerX: number) => void} */
function moveTo(slider, binding, pointerX) {
  const { key, low, high, step } = binding;
  const track = /** @type {Element} */ (slider.querySelector(".mantine-Slider-trackContainer")).getBoundingClientRect();
  const share = Math.min(Math.max((pointerX - track.left) / track.width, 0), 1);
  const place = Number((low + step * Math.round(share * (high - low) / step)).toFixed(6));
  const changes = inProportion(key, KINDS.slider.read(place, binding));
  placeThumb(slider, (place - low) / (high - low));
  for (const [changed, text] of Object.entries(changes)) {
    /** @type {HTMLInputElement} */ (byId(`${changed}-input`)).value = text;
    if (changed !== key) placeFollower(changed, text);
  }
  set(changes);
}

/** @param {PointerEvent} event */
function grab(event) {
  const slider = closestTo(event, ".mantine-Slider-root");
  if (!slider || event.button) return;
  const binding = config.bindings[slider.id];
  const listening = new AbortController();
  const release = () => {
    listening.abort();
    current.dragged = "";
    emit("view");
  };
  current.dragged = binding.key;
  const { signal } = listening;
  addEventListener("pointermove", ({ clientX }) => moveTo(slider, binding, clientX), { signal });
  for (const type of ["pointerup", "pointercancel", "blur"]) addEventListener(type, release, { signal });
}

export function startDragging() {
  addEventListener("pointerdown", grab, true);
}
