// Plays the frames of a figure, in a card that has a `player`. The figure's `layout.meta` holds
//   frames: [{name, data: [the changes to each trace, in order]}]
//   frame: the index to start from
import { on } from "./page.js";
import { arrivalListeners } from "./plots.js";

/** @import { Plot } from "./plots.js" */

const FRAME_MS = 80;
/** By the id of the graph. @type {Map<string, Player>} */
const players = new Map();

class Player {
  /** @type {{name: string, data: Loose[]}[]} */
  frames = [];
  /** Without its frames. @type {Figure} */
  figure = { data: [], layout: {} };
  timer = 0;
  paint = 0;

  /**
   * @param {HTMLElement} holder
   * @param {Plot} plot
   */
  constructor(holder, plot) {
    this.plot = plot;
    this.autoplay = holder.dataset.autoplay === "1" && !matchMedia("(prefers-reduced-motion)").matches;
    this.button = Object.assign(document.createElement("button"), { type: "button", className: "button" });
    this.button.onclick = () => this.play(!this.timer);
    this.slider = Object.assign(document.createElement("input"), { type: "range", min: "0", ariaLabel: "Time" });
    this.slider.oninput = () => {
      this.play(false);
      this.show(this.slider.valueAsNumber);
    };
    holder.replaceChildren(this.button, this.slider);
  }

  /** Takes the frames out of a figure that has just arrived. */
  load() {
    const { data, layout } = this.plot.figure;
    const { frames = [], frame = 0, ...meta } = layout.meta ?? {};
    const index = frames.length === this.frames.length ? this.slider.valueAsNumber : frame;
    Object.assign(this, { frames, figure: { data, layout: { ...layout, meta } } });
    this.button.disabled = this.slider.disabled = frames.length < 2;
    this.slider.max = String(Math.max(frames.length - 1, 0));
    this.plot.outline = ""; // new frames need the whole figure
    if (frames.length) this.show(index);
    this.play(frames.length > 1 && (this.autoplay || Boolean(this.timer)));
    this.autoplay = false;
  }

  /** @param {number} index */
  show(index) {
    const { name, data } = this.frames[index];
    const { layout } = this.figure;
    const clock = { text: name, xref: "paper", yref: "paper", x: 1, y: 1, xanchor: "right", yanchor: "top" };
    Object.assign(this.slider, { value: index, ariaValueText: name });
    this.plot.inputs = { ...this.plot.inputs, frame: name };
    this.plot.figure = {
      data: this.figure.data.map((trace, number) => ({ ...trace, ...data[number] })),
      layout: { ...layout, annotations: [...(layout.annotations ?? []), clock] },
    };
    this.plot.draw();
  }

  /**
   * Each frame waits for the last to be painted, so a slow machine stays responsive and a hidden tab rests.
   * @param {boolean} playing
   */
  play(playing) {
    clearTimeout(this.timer);
    cancelAnimationFrame(this.paint);
    this.button.textContent = playing ? "Pause" : "Play";
    const advance = () => {
      this.show((this.slider.valueAsNumber + 1) % this.frames.length);
      this.play(true);
    };
    this.timer = playing ? setTimeout(() => this.paint = requestAnimationFrame(advance), FRAME_MS) : 0;
  }
}

export function startPlayers() {
  arrivalListeners.push((id, plot) => {
    const holder = plot.holder.closest(".card")?.querySelector(".player");
    if (holder instanceof HTMLElement && !players.has(id)) players.set(id, new Player(holder, plot));
    players.get(id)?.load();
  });
  on("leaving", () => {
    players.forEach((player) => player.play(false));
    players.clear();
  });
}
