// What `slitpore serve --debug` shows a contributor. Without the flag, it does nothing.
import { byId, config, element, on } from "./page.js";

const STYLE = `flex: none; max-height: 50vh; margin: 0 0 8px; padding: 8px 10px; overflow: auto; border-radius: 6px;
  font-size: 12px; white-space: pre-wrap; background: var(--problem-paper); color: var(--problem)`;

/** The latest of each panel, job or route. @type {Map<string, string>} */
const complaints = new Map();

function showComplaints() {
  byId("complaints")?.remove();
  const text = [...new Set(complaints.values())].filter(Boolean).join("\n\n");
  if (!text) return;
  const box = element("pre", { id: "complaints", style: STYLE, tabIndex: 0 }, text);
  byId("screen")?.before(box);
  box.scrollTop = box.scrollHeight; // a traceback ends with its cause
}

/** @type {(culprit: string, text: string) => void} */
function complain(culprit, text) {
  if (text === (complaints.get(culprit) ?? "")) return;
  complaints.set(culprit, text);
  if (text) console.error(text);
  showComplaints();
}

/**
 * Shows an answer's traceback, and its ids that no page has. Screens may share a panel, so any screen's ids are fine.
 * @type {(source: string, answer: Answer) => void}
 */
export function checkAnswer(source, { numbers, scenes, figures, moves, content, files, traceback }) {
  const known = config.debug?.ids;
  if (!known) return;
  const ids = Object.keys({ ...numbers, ...scenes, ...figures, ...moves, ...content, ...files });
  const unknown = ids.filter((id) => !byId(id) && !known.includes(id));
  complain(
    source,
    traceback || unknown.map((id) => `'${source}' answers to the id '${id}', which no page has.`).join("\n"),
  );
}

/**
 * Shows the traceback of a route that failed.
 * @type {(route: string, response: Response | null) => Promise<void>}
 */
export async function checkResponse(route, response) {
  if (config.debug) complain(`/${route}`, response?.status === 500 ? await response.text() : "");
}

export function startDebugging() {
  on("leaving", () => {
    complaints.clear();
    showComplaints();
  });
}
