// Addresses to views and back. app/files/links.py describes the versions of a link.
import { config, only } from "./page.js";

const ALWAYS_WRITTEN = ["dft", "width", "voltage"];

/**
 * Keys that start with _ stay in the browser, out of the address: uploads, and hints between panels.
 * @type {(key: string) => boolean}
 */
export const isPrivate = (key) => key.startsWith("_");

/** @type {(text: string) => string} */
const encode = (text) => encodeURIComponent(text).replace(/%2C/g, ",").replace(/%3A/g, ":");

/** @type {(address: string) => [page: string, view: View]} */
export function parse(address) {
  const url = new URL(address, location.origin + config.prefix);
  const page = url.pathname.slice(config.prefix.length).replace(/\/$/, "");
  const view = Object.fromEntries([...url.searchParams].map(([key, text]) => [key.toLowerCase(), text]));
  return [page, only(view, (key) => !isPrivate(key))];
}

/**
 * An address from outside, in the present version of links. Only an unknown version stays in the view.
 * @type {(address: string) => [page: string, view: View]}
 */
export function upgraded(address) {
  const { defaults, pageDefaults, links } = config;
  const [givenPage, { v: version, ...given }] = parse(address);
  const moved = links.moved[`${givenPage} ${given.tab?.toLowerCase()}`];
  const page = moved ? moved.page : givenPage;
  const view = moved ? { ...only(given, (key) => key !== "tab"), ...moved.view } : given;
  if (version === undefined && !Object.keys(given).length) return [page, { ...config.freshVisits[page]?.values }];
  const firstVersion = version === "1" || (version === undefined && Object.keys(given).length > 0);
  if (!firstVersion) return [page, version && version !== links.version ? { v: version, ...view } : view];
  const keys = [...links.alwaysChosen, ...Object.keys(pageDefaults[page] ?? {})];
  const tab = page in links.firstTabs ? { tab: links.firstTabs[page] } : {};
  return [page, { ...Object.fromEntries(keys.map((key) => [key, defaults[key]])), ...tab, ...view }];
}

/**
 * A value that equals the default is left out, unless some page would then give it another.
 * @type {(page: string, view: View) => string}
 */
export function format(page, view) {
  const { defaults, pageDefaults, links, prefix } = config;
  /** @type {(key: string) => boolean} */
  const variesByPage = (key) => Object.values(pageDefaults).some((own) => key in own);
  const own = only(view, (key) => !isPrivate(key) && (view[key] !== defaults[key] || variesByPage(key)));
  const always = Object.fromEntries(ALWAYS_WRITTEN.map((key) => [key, defaults[key]]));
  const entries = Object.entries({ v: links.version, ...always, ...own });
  return `${prefix}${page}?${entries.map((entry) => entry.map(encode).join("=")).join("&")}`;
}

/**
 * An own liquid's name, or else the id that the link is.
 * @param {string} link
 */
export function liquidName(link) {
  if (!link.startsWith(config.ownLiquid)) return link;
  try {
    const packed = atob(link.slice(config.ownLiquid.length).replace(/-/g, "+").replace(/_/g, "/"));
    return String(JSON.parse(new TextDecoder().decode(Uint8Array.from(packed, (byte) => byte.charCodeAt(0))))[0]);
  } catch {
    return "Damaged link";
  }
}
