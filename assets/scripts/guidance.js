// The welcome line and Help. Their words are in app/pages/shell/guidance.py.
import { tell } from "./dialogs.js";
import { closestTo, config, element, on } from "./page.js";
import { screen } from "./screen.js";
import { current } from "./view.js";

const WELCOMED_KEY = "slitpore-welcomed";

/** Notes the visit. A browser that stores nothing is welcomed every time. */
function isFirstVisit() {
  try {
    const isFirst = !localStorage.getItem(WELCOMED_KEY);
    localStorage.setItem(WELCOMED_KEY, "1");
    return isFirst;
  } catch {
    return true;
  }
}

const hideWelcome = () => document.documentElement.removeAttribute("data-welcome");

/** @type {(title: string, rows: string[][]) => HTMLElement[]} */
function glossarySection(title, rows) {
  /** @type {(symbol: string) => (Node | string)[]} */
  const withSubscript = (symbol) => symbol.split("_").map((part, index) => index ? element("sub", {}, part) : part);
  const entries = rows.map(([symbol, name, meaning]) =>
    element(
      "tr",
      {},
      element("td", {}, ...withSubscript(symbol)),
      element("th", { scope: "row" }, name),
      element("td", {}, meaning),
    )
  );
  return [element("h3", {}, title), element("table", {}, element("tbody", {}, ...entries))];
}

function waysIn() {
  const links = Object.entries(config.help.waysIn).map(([label, href]) => {
    const link = element("a", { href, className: "button" }, label);
    link.dataset.link = href;
    link.onclick = () => link.closest("dialog")?.close();
    return link;
  });
  return element("div", { className: "ways" }, ...links);
}

export function openHelp() {
  const { whatItIs, purposes, glossary, paper } = config.help;
  const doi = element("a", { href: paper.url, target: "_blank", rel: "noopener" }, `doi:${paper.doi}`);
  const hover = "Point at any control or number, or reach it with Tab, to have it explained.";
  tell(`Help on ${screen.spec?.title.split(":")[0]}`, [
    element("p", {}, `${purposes[screen.spec?.page ?? ""]} ${hover}`),
    element("h3", {}, `About slitpore ${config.version}`),
    element("p", {}, whatItIs),
    waysIn(),
    element(
      "p",
      {},
      `To cite it, name the version and the paper whose model it implements: ${paper.citation}, `,
      doi,
      ".",
    ),
    ...Object.entries(glossary).flatMap(([title, rows]) => glossarySection(title, rows)),
  ], "help-dialog");
}

/** It must run before the address is rewritten, to tell a visit to the front page from a shared link. */
export function startWelcome() {
  const isFrontPage = location.pathname === config.prefix && !location.search;
  if (!isFrontPage || !isFirstVisit()) return;
  document.documentElement.setAttribute("data-welcome", "");
  document.addEventListener("click", (event) => closestTo(event, "#welcome .button") && hideWelcome());
  on("view", () => (current.page || current.view.present === "1") && hideWelcome());
}
