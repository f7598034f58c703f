// A panel asks the server whenever one of its keys changes. It keeps one request in flight, so that a dragged slider
// builds up no backlog.
import { checkResponse } from "./debug.js";
import { refresh } from "./messages.js";
import { config } from "./page.js";
import { outlinesOf } from "./plots.js";
import { Source } from "./source.js";
import { current } from "./view.js";

const REST_MS = 250; // how long the controls must rest before a slow panel is asked
const RETRY_MS = 2000;
const KEEPING_UP_MS = 500; // while answers come this often, a dragged slider's plots count as current
/** @type {Record<number, string>} */
const ADVICE = { 401: "Reload the page to sign in again.", 413: "The upload is too large for it." };

export class Panel extends Source {
  inFlight = false;
  /** Whether the last answer came while dragging, and so lacks its layouts and files. */
  rough = false;
  /** What to tell the user, if the last request failed. */
  lost = "";
  /** The values that will be sent if they stay as they are. @type {View | null} */
  resting = null;
  /** Whether the server has asked a quick panel to wait, which a moving slider must not cut short. */
  postponed = false;
  timer = 0;
  answeredAt = 0;

  get outdated() {
    if (this.awaitsRelease) return false;
    return !this.matches(this.answered) || (this.rough && !current.dragged);
  }

  get awaitsRelease() {
    return Boolean(this.spec.onRelease && current.dragged && this.answered);
  }

  get keepingUp() {
    return Boolean(current.dragged) && !this.spec.slow && performance.now() - this.answeredAt < KEEPING_UP_MS;
  }

  /** @override */
  get busy() {
    return !this.lost && (this.inFlight || this.outdated);
  }

  /** @override @returns {Loose} */
  get state() {
    return (this.keepingUp || this.awaitsRelease) && !Object.keys(this.problems).length ? "current" : super.state;
  }

  /** @override */
  get problems() {
    return this.lost ? { "": this.lost } : super.problems;
  }

  /**
   * @override
   * @param {Answer} [arriving] One that is about to be drawn.
   */
  update(arriving) {
    if (!this.active || this.inFlight || !(this.outdated || this.lost)) return;
    if (this.postponed || (this.lost && this.matches(this.resting))) return;
    if (!this.spec.slow) this.send(arriving);
    else if (!this.matches(this.resting)) this.rest(this.answered ? REST_MS : 0);
  }

  /** @param {number} ms */
  rest(ms) {
    this.resting = this.wanted;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.send(), ms);
  }

  /** @param {Answer} [arriving] */
  async send(arriving) {
    this.resting = null;
    this.postponed = false;
    if (!this.active || this.inFlight) return;
    const view = this.wanted;
    const outlines = current.dragged && !this.spec.slow ? { ...outlinesOf(this.filled), ...arriving?.outlines } : null;
    this.inFlight = true;
    const answer = await this.ask(view, outlines);
    this.inFlight = false;
    if (answer) this.receive(answer, view, Boolean(outlines));
    else this.rest(RETRY_MS);
    refresh();
  }

  /** @type {(view: View, outlines: Record<string, string> | null) => Promise<Answer | null>} */
  async ask(view, outlines) {
    let status = 0;
    try {
      const response = await fetch(`${config.prefix}_panel/${this.spec.name}`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ view, outlines }),
      });
      status = response.status;
      await checkResponse(this.spec.name, response);
      if (response.ok) {
        const answer = await response.json();
        this.lost = "";
        return answer;
      }
    } catch {
      // The connection failed, which is reported below.
    }
    this.lost = `The server does not answer. ${ADVICE[status] ?? "Trying again…"}`;
    return null;
  }

  /** @type {(answer: Answer, view: View, rough: boolean) => void} */
  receive(answer, view, rough) {
    if (answer.again_ms !== null) {
      this.postponed = !this.spec.slow;
      if (this.matches(view) || this.postponed) this.rest(answer.again_ms);
      else this.update();
      return;
    }
    Object.assign(this, { rough, answeredAt: performance.now() });
    if (!this.matches(view)) this.update(answer); // first, so that the server works while this answer is drawn
    this.show(answer, view);
    this.update();
  }
}

/** Draws a provisional figure at once, while a slow panel has no exact one. */
export class Preview extends Panel {
  /** @param {Panel} owner */
  constructor(owner) {
    super({ ...owner.spec, name: `${owner.spec.name}-preview`, slow: false });
    this.owner = owner;
    this.filled = owner.filled;
  }

  /** @override @returns {boolean} */
  get active() {
    return this.owner.active && this.owner.outdated;
  }

  /** @override */
  get outdated() {
    return !this.matches(this.answered);
  }

  /** The owner reports what is wrong. @override */
  get problems() {
    return {};
  }

  /** @override @type {(answer: Answer, values: View) => void} */
  show(answer, values) {
    const hasFigure = Object.keys({ ...answer.figures, ...answer.moves }).length > 0;
    if (hasFigure && this.active) this.owner.answered = {}; // its exact figure is no longer the one drawn
    super.show(answer, values);
  }

  /** The owner marks what they fill. @override */
  mark() {}
}
