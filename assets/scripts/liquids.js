// One's own liquids, which links carry whole, and the pins of the Explore page.
import { setAndSay } from "./also_changed.js";
import { showValue } from "./controls.js";
import { liquidName } from "./links.js";
import { refuse } from "./messages.js";
import { config, on, setProps } from "./page.js";
import { withLiquid } from "./usual_voltage.js";
import { current, get, set } from "./view.js";

/** Their links, by name. @type {Map<string, string>} */
const ownLiquids = new Map();

/** One's own liquids stay in the menu after another is chosen. A new one replaces its namesake. */
function listOwnLiquid() {
  const link = get("liquid");
  if (!link.startsWith(config.ownLiquid) || ownLiquids.get(liquidName(link)) === link) return;
  ownLiquids.set(liquidName(link), link);
  const items = [...ownLiquids].map(([label, value]) => ({ value, label }));
  showValue("liquid-input", link, { data: [...config.liquids, { group: "Your own", items }] });
}

export function editLiquid() {
  setProps("editor-start", { data: { liquid: get("liquid"), at: Date.now() } });
}

/**
 * The editor calls this with the link of the liquid that is to be used.
 * @param {string} liquid
 */
export function chooseLiquid(liquid) {
  setAndSay({ liquid, ...withLiquid(current.page, { ...current.view, liquid }) }, "liquid");
}

export function pinCase() {
  const pins = get("pins").split("*").filter(Boolean);
  const pin = config.pins.keys.map(get).join("~");
  if (document.querySelector("#shared-controls [data-invalid]") || pins.includes(pin)) return;
  if (pins.length >= config.pins.most) {
    refuse(`There are ${config.pins.most} pins, which is the limit: remove one first.`);
  } else set({ pins: [...pins, pin].join("*") });
}

export function startLiquids() {
  on("shown", listOwnLiquid);
}
