// Runs each job on the screen as a Dash background callback, and keeps its strip up to date.
import { checkAnswer } from "./debug.js";
import { refresh } from "./messages.js";
import { byId, config, on, setProps } from "./page.js";
import { Panel } from "./panel.js";
import { screen } from "./screen.js";
import { Source, sources } from "./source.js";

const REST_MS = 500; // how long the controls must rest before an eager job starts again
const SILENCES_MS = [4000, 4000, 8000, 14000]; // after each but the last, the request is sent again
const SLOW_UPLOAD_BYTES_MS = 100;
const NO_SERVER = "The server has stopped answering. Run the job again when it is back.";

/**
 * @typedef {object} Run
 * @property {View} view
 * @property {string} state queued, running, done, failed or cancelled
 * @property {number} fraction
 * @property {string} [ticket]
 * @property {boolean} [byHand] Whether the user started it, and not the opening of its screen.
 * @property {string} [lacks] The key of what a live job is solving.
 * @property {number} silences How many times in a row the server has not answered.
 * @property {number} startedAt
 * @property {number} [seconds]
 * @property {number} [secondsLeft]
 * @property {number} [place] In the queue.
 * @property {Problems} [problems]
 */

const jobs = () => [...sources.values()].filter((source) => source instanceof Job);

/** @param {string | undefined} name */
export const jobNamed = (name) => jobs().find((job) => job.spec.name === name);

const newTicket = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

/** @param {number} seconds */
function duration(seconds) {
  if (seconds >= 90) return `${Math.round(seconds / 60)} min`;
  return `${Math.ceil(seconds > 20 ? 5 * Math.round(seconds / 5) : seconds)} s`;
}

/** @param {Run} run */
function describeRun({ state, place, fraction, secondsLeft, seconds, silences }) {
  if (state === "done" && !seconds) return "Done";
  if (state === "done" && seconds) return `Done in ${seconds < 10 ? `${seconds.toFixed(1)} s` : duration(seconds)}`;
  if (state === "failed") return "Stopped: see the message above";
  if (state === "cancelled") return "Cancelled";
  if (silences) return "Waiting for the server…";
  if (state === "queued") return `Waiting: number ${place} in the queue`;
  if (!fraction) return "Running…";
  return `${Math.floor(100 * fraction)}%${secondsLeft ? `, about ${duration(secondsLeft)} left` : ""}`;
}

export class Job extends Source {
  /** The latest. @type {Run | null} */
  run = null;
  /** The values that an eager job is about to start with. @type {View | null} */
  resting = null;
  /** Whether its screen has just opened. */
  opening = true;
  restTimer = 0;
  silenceTimer = 0;

  /** @param {SourceSpec} spec */
  constructor(spec) {
    super(spec);
    this.probe = spec.quick ? new Probe(this) : null;
  }

  get running() {
    return this.run?.state === "queued" || this.run?.state === "running";
  }

  get upToDate() {
    return this.matches(this.run?.view);
  }

  /** Whether the run is for the present view, or is solving what that lacks. */
  get onCourse() {
    return this.upToDate || Boolean(this.running && this.run?.lacks && this.run.lacks === this.probe?.lacks);
  }

  get finished() {
    return this.upToDate && this.run?.state === "done" && this.answered === this.run.view;
  }

  /** @override @returns {boolean} */
  get busy() {
    return Boolean(this.resting || this.probe?.busy || (this.running && this.onCourse));
  }

  /** @override */
  get problems() {
    return (this.upToDate && this.run?.problems) || {};
  }

  /**
   * Beyond a panel's states: "growing" while partial answers come, and "unfinished" if they have stopped.
   * @override
   * @returns {Loose}
   */
  get state() {
    if (this.finished) return "current";
    if (this.probe?.keepingUp && this.run?.state === "done" && this.probe.answered === this.run.view) return "current";
    if (this.upToDate && this.answered === this.run?.view) return this.running ? "growing" : "unfinished";
    return this.busy ? "busy" : "stale";
  }

  /** @override */
  update() {
    if (this.probe && !this.probe.needsJob) {
      this.stopResting();
    } else if (this.opening) {
      this.opening = false;
      if (!this.finished && !this.busy) this.start();
    } else if (this.onCourse) {
      this.stopResting();
    } else if ((this.spec.eager || !this.answered) && !this.matches(this.resting)) {
      this.stopResting();
      this.resting = this.wanted;
      this.restTimer = setTimeout(() => this.start(true), REST_MS);
    }
  }

  stopResting() {
    clearTimeout(this.restTimer);
    this.resting = null;
  }

  start(byHand = false) {
    this.cancel();
    if (!this.active) return;
    const startedAt = performance.now();
    this.run = {
      ticket: newTicket(),
      view: this.wanted,
      lacks: this.probe?.lacks,
      byHand,
      state: "running",
      fraction: 0,
      silences: 0,
      startedAt,
    };
    this.send(this.run);
    refresh();
  }

  /**
   * The server knows a ticket that it has seen, so sending it again either resumes the job or restarts it.
   * @param {Run} run
   */
  send({ ticket, view, silences }) {
    setProps(`${this.spec.name}-request`, { data: { ticket, view, silences } });
    this.watchForSilence(JSON.stringify(view).length / SLOW_UPLOAD_BYTES_MS);
  }

  /** Dash gives a job up without a word when one of its polls fails. */
  watchForSilence(longerMs = 0) {
    clearTimeout(this.silenceTimer);
    const { run } = this;
    if (!run || !this.running) return;
    this.silenceTimer = setTimeout(() => {
      if (++run.silences < SILENCES_MS.length) this.send(run);
      else this.cancel({ state: "failed", problems: { "": NO_SERVER } });
      refresh();
    }, SILENCES_MS[run.silences] + longerMs);
  }

  /** @param {Partial<Run>} outcome */
  cancel(outcome = { state: "cancelled" }) {
    this.stopResting();
    if (!this.run || !this.running) return;
    navigator.sendBeacon(`${config.prefix}_cancel-job?ticket=${this.run.ticket}`);
    Object.assign(this.run, outcome);
    this.watchForSilence();
  }

  /** @param {Loose} status As app/pages/shell/manager.py sends it. */
  receive(status) {
    const { run } = this;
    if (!run || !this.running || status?.ticket !== run.ticket) return;
    const { state, place, seconds_left: secondsLeft, message } = status;
    const answer = JSON.parse(status.value);
    if (answer?.traceback) checkAnswer(this.spec.name, answer);
    const problems = message ? { "": message } : (answer?.problems ?? {});
    const seconds = (performance.now() - run.startedAt) / 1000;
    Object.assign(run, {
      state,
      place,
      secondsLeft,
      seconds,
      silences: 0,
      fraction: Math.max(run.fraction, status.fraction),
    });
    if (Object.keys(problems).length) Object.assign(run, { state: "failed", problems, fraction: 0 });
    else if (answer) this.show(answer, run.view);
    if (run.lacks && !this.running && !this.upToDate) this.probe?.askAgain();
    if (this.probe && run.state === "done") this.probe.lacks = "";
    this.watchForSilence();
    refresh();
  }

  /** @type {(answer: Answer, view: View) => void} */
  answeredQuickly(answer, view) {
    this.cancel();
    this.opening = false;
    const { problems } = answer;
    const failed = Object.keys(problems).length > 0;
    this.run = {
      view,
      state: failed ? "failed" : "done",
      problems,
      fraction: failed ? 0 : 1,
      silences: 0,
      startedAt: 0,
    };
    if (failed) checkAnswer(this.spec.name, answer);
    else this.show(answer, view);
  }

  get statusText() {
    if (!this.active || !this.run) return "";
    if (this.resting) return "Starting…";
    if (this.onCourse) return describeRun(this.run);
    if (this.busy) return "";
    if (this.run.lacks && this.run.state === "cancelled") return describeRun(this.run);
    return `The settings have changed${this.running ? " since this run began" : ": run it again"}.`;
  }

  get phase() {
    if (!this.active) return "idle";
    if (this.run && this.onCourse) return this.run.state;
    return this.busy ? "pending" : "stale";
  }

  /** @override */
  mark() {
    super.mark();
    /** @type {(suffix: string) => HTMLElement | null} */
    const part = (suffix) => byId(`${this.spec.name}-${suffix}`);
    const strip = part("job");
    if (!strip) return;
    const percent = this.active && !this.resting ? Math.floor(100 * (this.run?.fraction ?? 0)) : 0;
    strip.dataset.phase = this.phase;
    strip.toggleAttribute("data-needed", Boolean(this.probe?.lacks) && !this.finished);
    strip.querySelector(".bar")?.setAttribute("aria-valuenow", String(percent));
    /** @type {HTMLElement} */ (strip.querySelector(".bar > *")).style.width = `${percent}%`;
    part("status")?.replaceChildren(this.statusText);
    part("run")?.toggleAttribute("disabled", !this.active || (this.running && this.upToDate));
    part("cancel")?.toggleAttribute("disabled", !this.running);
  }
}

/** Asks whether a job can be answered at once, and gets the answer if so. */
class Probe extends Panel {
  lastNeededJob = false;
  /** The key of what a live job has to solve, by the last answer. */
  lacks = "";

  /** @param {Job} job */
  constructor(job) {
    super({ ...job.spec, name: `${job.spec.name}-quick` });
    this.job = job;
    this.filled = job.filled;
  }

  /** @override @returns {boolean} */
  get active() {
    return this.job.active;
  }

  get needsJob() {
    return this.matches(this.answered) && this.lastNeededJob;
  }

  askAgain() {
    this.answered = null;
    this.update();
  }

  /** @override @type {(answer: Answer, view: View) => void} */
  show(answer, view) {
    Object.assign(this, { answered: view, lastNeededJob: Boolean(answer.needs_job), lacks: answer.lacks ?? "" });
    if (!answer.needs_job) this.job.answeredQuickly(answer, view);
    else if (this.active && screen.mounted) this.job.update();
  }

  /** The job marks what they fill. @override */
  mark() {}
}

export function startJobs() {
  on("leaving", () => jobs().forEach((job) => job.opening = true));
  // A job carries on while its user looks at another page, unless it began only because its screen opened.
  on("shown", () => {
    for (const job of jobs().filter((job) => !job.active)) {
      if (!job.run?.byHand || screen.spec?.sources.includes(job.spec.name)) job.cancel();
      job.opening = true;
      job.mark();
    }
  });
  addEventListener("pagehide", () => {
    jobs().forEach((job) => job.cancel());
    refresh();
  });
}
