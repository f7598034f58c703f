// What panels and jobs share: which values of the view they need, and how their answers are shown.
import { showScene } from "./cross_section.js";
import { checkAnswer } from "./debug.js";
import { byId, setProps } from "./page.js";
import { movePlot, showPlot } from "./plots.js";
import { screen } from "./screen.js";
import { withUnitsKept } from "./units.js";
import { current, get, go, set } from "./view.js";

/** @type {Map<string, Source>} */
export const sources = new Map();
/** The name and content of the file behind each download button. @type {Map<string, [string, string]>} */
export const files = new Map();

export const activeSources = () => [...sources.values()].filter((source) => source.active);

export class Source {
  /** The last one shown. @type {Answer | null} */
  answer = null;
  /** The values that it was for. @type {View | null} */
  answered = null;
  /** The ids that it has filled. @type {Set<string>} */
  filled = new Set();

  /** @param {SourceSpec} spec */
  constructor(spec) {
    this.spec = spec;
    sources.set(spec.name, this);
  }

  get active() {
    return Boolean(screen.spec?.sources.includes(this.spec.name)) &&
      this.spec.required.every((key) => key in current.view);
  }

  /** @returns {View} */
  get wanted() {
    return Object.fromEntries(this.spec.keys.map((key) => [key, get(key)]));
  }

  /** @param {View | null | undefined} values */
  matches(values) {
    return Boolean(values && this.spec.keys.every((key) => values[key] === get(key)));
  }

  /** @returns {Problems} */
  get problems() {
    return this.answer?.problems ?? {};
  }

  get busy() {
    return false;
  }

  /** Whether the answer only moves figures that were drawn before, and so cannot fill a new screen. */
  get isRough() {
    return Object.keys(this.answer?.moves ?? {}).length > 0;
  }

  /** "busy" while newer content is on its way, and "stale" if what is shown is old and none is. */
  get state() {
    if (this.busy) return "busy";
    return Object.keys(this.problems).length || !this.matches(this.answered) ? "stale" : "current";
  }

  /** Called when the view changes, and when a screen with this source has appeared. */
  update() {}

  /** @type {(answer: Answer, values: View) => void} */
  show(answer, values) {
    Object.assign(this, { answer, answered: values });
    if (this.active && screen.mounted) this.draw();
    if (!this.matches(values)) return;
    set(answer.view);
    if (answer.address) go(answer.address);
  }

  draw() {
    const { answer, answered } = this;
    if (!answer || !answered) return;
    checkAnswer(this.spec.name, answer);
    const inputs = Object.fromEntries(Object.entries(answered).filter(([key]) => !answer.unused.includes(key)));
    this.fill(answer.numbers, (id, text) => byId(id)?.replaceChildren(text));
    this.fill(answer.scenes, showScene);
    this.fill(answer.figures, (id, figure) => showPlot(id, figure, inputs, answer.outlines[id]));
    this.fill(answer.moves, movePlot);
    this.fill(answer.content, (id, children) => setProps(id, { children: withUnitsKept(children) }));
    this.fill(answer.files, (id, file) => files.set(id, file));
  }

  /**
   * @template T
   * @param {Record<string, T>} items
   * @param {(id: string, item: T) => unknown} put
   */
  fill(items, put) {
    for (const [id, item] of Object.entries(items)) {
      const element = byId(id);
      if (!element) continue;
      this.filled.add(id);
      put(id, item);
      if (!element.closest("header")) element.closest(".card")?.toggleAttribute("data-drawn", true);
    }
  }

  /** Writes the source's state on all that it has filled, for the stylesheet. */
  mark() {
    for (const id of this.filled) {
      const holder = byId(id)?.closest(".card, .number, .slot, button");
      if (holder instanceof HTMLElement && holder.dataset.state !== this.state) holder.dataset.state = this.state;
    }
  }
}
