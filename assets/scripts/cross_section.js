// Draws a slice through the pore: its walls with their charge, and its ions to scale.
import { Placement, sliceDepthNm } from "./ion_placement.js";
import { byId, on } from "./page.js";
import { presentLook, themed } from "./plot_style.js";

const LEAST_WALL_PX = 22;
const LEAST_LENGTH_DIAMETERS = 4.5; // of the largest ion; the picture zooms in no further
const LEGEND_EM = 1.9;
const EASING = 0.3;
const SETTLING_FRAMES = 25; // for the ions to shuffle apart once they have arrived
const MOST_SIGNS = 40;
const LEAST_SIGNED_RADIUS_PX = 5;

/** @type {Map<string, CrossSection>} */
const sections = new Map();

/**
 * Read once for each size and theme, since reading these makes the browser lay the page out.
 * @param {HTMLElement} holder
 */
function styleOf(holder) {
  const style = getComputedStyle(holder);
  const [wall, ink, paper] = ["--wall", "--ink", "--paper"].map((name) => style.getPropertyValue(name));
  const size = { width: holder.clientWidth, height: holder.clientHeight };
  const isLying = style.getPropertyValue("--pore-direction") === "horizontal";
  return { ...size, isLying, wall, ink, paper, emPx: parseFloat(style.fontSize), font: style.fontFamily };
}

class CrossSection {
  placement = new Placement();
  frame = 0;
  framesLeft = 0;

  /**
   * @param {HTMLElement} holder
   * @param {Scene} scene
   */
  constructor(holder, scene) {
    this.holder = holder;
    this.scene = scene;
    this.widthNm = scene.width_nm;
    this.canvas = Object.assign(document.createElement("canvas"), { role: "img" });
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    holder.replaceChildren(this.canvas);
    this.style = styleOf(holder);
    this.sizes = new ResizeObserver(() => this.restyle());
    this.sizes.observe(holder);
  }

  restyle() {
    this.style = styleOf(this.holder);
    this.show(this.scene);
  }

  /** @param {Scene} scene */
  show(scene) {
    const atOnce = !this.placement.ions.size || matchMedia("(prefers-reduced-motion)").matches;
    this.scene = scene;
    const held = scene.ions.map((ion) => `${ion.ions_nm2.toPrecision(2)} ${ion.name}`).join(" and ");
    this.canvas.ariaLabel = `A pore ${scene.width_nm} nm wide that holds ${held} per nm².`;
    this.framesLeft = SETTLING_FRAMES;
    cancelAnimationFrame(this.frame);
    if (!this.style.height) return;
    while (atOnce && this.advance());
    this.frame = requestAnimationFrame(() => this.animate());
  }

  /** The size of the drawing without its legend, the same across and along the pore, and its scale. */
  get geometry() {
    const [width, height] = [this.style.width, this.style.height - LEGEND_EM * this.style.emPx];
    const [acrossPx, alongPx] = this.turned(width, height);
    const leastLengthNm = LEAST_LENGTH_DIAMETERS * Math.max(...this.scene.ions.map((ion) => ion.diameter_nm));
    const pxPerNm = Math.min((acrossPx - 2 * LEAST_WALL_PX) / this.widthNm, alongPx / leastLengthNm);
    return { width, height, acrossPx, alongPx, pxPerNm, wallPx: (acrossPx - pxPerNm * this.widthNm) / 2 };
  }

  /**
   * From across and along the pore to x and y, or back.
   * @type {(first: number, second: number) => [number, number]}
   */
  turned(first, second) {
    return this.style.isLying ? [second, first] : [first, second];
  }

  /** Whether there is more to move. */
  advance() {
    this.widthNm += EASING * (this.scene.width_nm - this.widthNm);
    const { alongPx, pxPerNm } = this.geometry;
    return this.placement.step(this.scene, alongPx / pxPerNm) || --this.framesLeft > 0;
  }

  animate() {
    if (this.advance()) this.frame = requestAnimationFrame(() => this.animate());
    const { canvas, style, pen } = this;
    const [width, height] = [style.width, style.height].map((px) => Math.round(px * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    const { geometry } = this;
    this.drawLegend(geometry);
    pen.rect(0, 0, geometry.width, geometry.height);
    pen.clip();
    this.drawWalls(geometry);
    this.drawIons(geometry);
  }

  /** @type {(x: number, y: number, radius: number, colour: string) => void} */
  disc(x, y, radius, colour) {
    this.pen.fillStyle = colour;
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  /** @type {(x: number, y: number, arm: number, positive: boolean) => void} */
  sign(x, y, arm, positive) {
    const stroke = Math.max(arm / 3, 1.2);
    this.pen.fillRect(x - arm, y - stroke / 2, 2 * arm, stroke);
    if (positive) this.pen.fillRect(x - stroke / 2, y - arm, stroke, 2 * arm);
  }

  /**
   * Each sign on a wall is one elementary charge, as each is on an ion.
   * @param {CrossSection["geometry"]} geometry
   */
  drawWalls({ acrossPx, alongPx, pxPerNm, wallPx }) {
    const { pen, scene } = this;
    const thickness = Math.min(wallPx, 2 * LEAST_WALL_PX);
    pen.fillStyle = this.style.wall;
    for (const across of [wallPx - thickness, acrossPx - wallPx]) {
      pen.fillRect(...this.turned(across, 0), ...this.turned(thickness, alongPx));
    }
    const charges = Math.abs(scene.wall_charge_e_nm2) * sliceDepthNm(scene) * alongPx / pxPerNm;
    const count = Math.min(Math.ceil(charges - 0.05), MOST_SIGNS);
    const arm = Math.min(5, 0.4 * alongPx / count);
    pen.fillStyle = this.style.ink;
    pen.globalAlpha = Math.min(charges / count, 1);
    for (let number = 0; number < count; number++) {
      for (const across of [wallPx - LEAST_WALL_PX / 2, acrossPx - wallPx + LEAST_WALL_PX / 2]) {
        this.sign(...this.turned(across, (number + 0.5) * alongPx / count), arm, scene.wall_charge_e_nm2 > 0);
      }
    }
  }

  /** @param {CrossSection["geometry"]} geometry */
  drawIons({ alongPx, pxPerNm, wallPx }) {
    const [{ pen }, look, paper] = [this, presentLook(), this.style.paper];
    pen.strokeStyle = paper;
    for (const { species, acrossNm, along, presence } of this.placement.ions.values()) {
      const radius = pxPerNm * species.diameter_nm / 2;
      pen.globalAlpha = 0.92 * presence;
      for (const placePx of [along - 1, along, along + 1].map((share) => share * alongPx)) {
        if (placePx < -radius || placePx > alongPx + radius) continue;
        const [x, y] = this.turned(wallPx + pxPerNm * acrossNm, placePx);
        this.disc(x, y, radius, themed(species.colour, look));
        pen.stroke();
        pen.fillStyle = paper;
        if (species.valence && radius > LEAST_SIGNED_RADIUS_PX) this.sign(x, y, radius / 3, species.valence > 0);
      }
    }
  }

  /** @param {CrossSection["geometry"]} geometry */
  drawLegend({ width, height }) {
    const [{ pen, scene, style: { emPx, font } }, look] = [this, presentLook()];
    pen.font = `${emPx}px ${font}`;
    const names = scene.ions.map((ion) => ion.name + (ion.diameter_nm < scene.width_nm ? "" : " is too big"));
    const widths = names.map((name) => pen.measureText(name).width + 2 * emPx);
    const y = height + LEGEND_EM * emPx / 2;
    let x = (width - widths.reduce((sum, each) => sum + each)) / 2;
    for (const [index, ion] of scene.ions.entries()) {
      this.disc(x + 0.8 * emPx, y, 0.4 * emPx, themed(ion.colour, look));
      pen.fillStyle = this.style.ink;
      pen.fillText(names[index], x + widths[index] / 2 + emPx / 2, y);
      x += widths[index];
    }
    pen.beginPath();
  }

  remove() {
    cancelAnimationFrame(this.frame);
    this.sizes.disconnect();
  }
}

/** @type {(id: string, scene: Scene) => void} */
export function showScene(id, scene) {
  const section = sections.get(id) ?? new CrossSection(/** @type {HTMLElement} */ (byId(id)), scene);
  sections.set(id, section);
  section.show(scene);
}

export function startCrossSections() {
  on("leaving", () => {
    sections.forEach((section) => section.remove());
    sections.clear();
  });
  const redraw = () => sections.forEach((section) => section.restyle());
  new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-mantine-color-scheme"] });
}
