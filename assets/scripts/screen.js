// Puts the view's page and tab on the screen.
import { all, byId, config, emit, on, setProps } from "./page.js";
import { phone } from "./plot_style.js";
import { current, get } from "./view.js";

const POLL_MS = 10;
/** A lecturer's link reaches phones too, upright or on their side, and they have no room for Present. */
const roomToPresent = matchMedia("(min-width: 821px) and (min-height: 481px)");

export const screen = {
  /** @type {ScreenSpec | undefined} */
  spec: undefined,
  /** Whether Dash has put its components on the page. */
  mounted: false,
};

export function specOfView() {
  const ofPage = config.screens.filter((spec) => spec.page === current.page);
  return ofPage.find((spec) => spec.tab === current.view.tab?.toLowerCase()) ?? ofPage.find((spec) => spec.isDefault) ??
    config.screens[0];
}

/** @type {(attribute: string, value: string) => void} */
function markCurrentLink(attribute, value) {
  for (const link of all(`[data-${attribute}]`)) {
    if (link.dataset[attribute] === value) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
}

/** On a phone, the rows of pages and tabs scroll sideways. */
function centreCurrentLinks() {
  for (const link of all("nav > [aria-current]")) {
    const row = /** @type {HTMLElement} */ (link.parentElement);
    row.scrollLeft = link.offsetLeft + (link.offsetWidth - row.clientWidth) / 2;
  }
}

/** @param {ScreenSpec} spec */
function showSharedControls(spec) {
  const used = new Set(config.sources.filter(({ name }) => spec.sources.includes(name)).flatMap(({ keys }) => keys));
  for (const control of all("#shared-controls [data-key]")) control.hidden = !used.has(control.dataset.key ?? "");
}

/** @param {ScreenSpec} spec */
function finishMounting(spec) {
  if (spec !== screen.spec || screen.mounted) return;
  if (!byId(spec.body.props.id) || !byId(spec.controls.props.id)) {
    setTimeout(finishMounting, POLL_MS, spec);
    return;
  }
  showSharedControls(spec);
  markCurrentLink("page", spec.page);
  markCurrentLink("tab", spec.tab);
  centreCurrentLinks();
  screen.mounted = true;
  emit("mounted");
  emit("shown");
}

/** @param {ScreenSpec} spec */
function mount(spec) {
  const samePage = spec.page === screen.spec?.page;
  Object.assign(screen, { spec, mounted: false });
  emit("leaving");
  document.title = `${spec.title} · slitpore`;
  byId("screen")?.setAttribute("aria-busy", "true");
  if (!samePage) setProps("tabs", { children: structuredClone(spec.tabs) });
  setProps("page-controls", { children: structuredClone(spec.controls) });
  setProps("screen", { children: structuredClone(spec.body) });
  finishMounting(spec);
}

function markPresenting() {
  document.documentElement.toggleAttribute("data-present", get("present") === "1" && roomToPresent.matches);
}

function showView() {
  if (!byId("screen")) {
    setTimeout(showView, POLL_MS);
    return;
  }
  markPresenting();
  if (specOfView() !== screen.spec) mount(specOfView());
  else if (screen.mounted) emit("shown");
}

/** On a phone, opens or closes the sheet that holds all the controls. @param {HTMLElement} button */
export function toggleSettings(button) {
  button.setAttribute("aria-expanded", String(byId("sidebar")?.toggleAttribute("data-open")));
}

export function startScreen() {
  on("view", showView);
  phone.addEventListener("change", () => {
    markPresenting(); // first, since it changes the widths of the links
    centreCurrentLinks();
  });
  roomToPresent.addEventListener("change", markPresenting);
}
