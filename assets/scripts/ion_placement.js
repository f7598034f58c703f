// Places the ions of a cross-section. The computed densities give how many there are and how far each is from the
// walls. Where they lie along the pore is made up: they are only nudged apart.

const GOLDEN = (Math.sqrt(5) - 1) / 2;
const PLASTIC = 0.7548776662; // its multiples spread as evenly as the golden ratio's, and independently of them
const MOST_PER_SPECIES = 400;
const EASING = 0.3; // the part of the way to its place that an ion moves in a frame
const NUDGE = 0.3; // the part of an overlap that is undone in a frame
const AT_REST = 0.004; // of the pore's length shown

/**
 * @typedef {object} PlacedIon
 * @property {Scene["ions"][number]} species
 * @property {number} acrossNm From the left wall.
 * @property {number} along As a part of the length shown, whose two ends join.
 * @property {number} presence From 0 to 1, so that ions fade in and out.
 */

/** @type {(quantiles: number[], share: number) => number} */
function quantile(quantiles, share) {
  const place = share * (quantiles.length - 1);
  const below = Math.min(Math.floor(place), quantiles.length - 2);
  return quantiles[below] + (place - below) * (quantiles[below + 1] - quantiles[below]);
}

/** The slice is one ion deep. @param {Scene} scene */
export const sliceDepthNm = ({ ions }) => ions.reduce((sum, ion) => sum + ion.diameter_nm, 0) / ions.length;

export class Placement {
  /** By species and number, so that each ion keeps its identity from one scene to the next. @type {Map<string, PlacedIon>} */
  ions = new Map();

  /**
   * Moves every ion a step towards its place in the scene, and returns whether any is still moving.
   * @type {(scene: Scene, lengthNm: number) => boolean}
   */
  step(scene, lengthNm) {
    const wanted = new Set();
    let motion = 0;
    for (const [kind, species] of scene.ions.entries()) {
      const count = Math.min(species.ions_nm2 * lengthNm * sliceDepthNm(scene), MOST_PER_SPECIES);
      for (let number = 0; number < Math.round(count); number++) {
        const key = `${species.name} ${number}`;
        const acrossNm = quantile(species.quantiles_nm, (0.25 + 0.5 * kind + number * GOLDEN) % 1);
        const ion = this.ions.get(key) ??
          { species, acrossNm, along: (0.37 * kind + number * PLASTIC) % 1, presence: 0 };
        motion = Math.max(motion, Math.abs(acrossNm - ion.acrossNm) / lengthNm, 1 - ion.presence);
        ion.species = species;
        ion.acrossNm += EASING * (acrossNm - ion.acrossNm);
        ion.presence += EASING * (1 - ion.presence);
        this.ions.set(key, ion);
        wanted.add(key);
      }
    }
    for (const [key, ion] of this.ions) {
      if (wanted.has(key)) continue;
      ion.presence *= 1 - EASING;
      if (ion.presence < 0.05) this.ions.delete(key);
      motion = 1;
    }
    this.nudgeApart(lengthNm);
    return motion > AT_REST;
  }

  /** @param {number} lengthNm */
  nudgeApart(lengthNm) {
    const ions = [...this.ions.values()].sort((first, second) => first.acrossNm - second.acrossNm);
    const widestNm = Math.max(...ions.map((ion) => ion.species.diameter_nm));
    for (const [index, ion] of ions.entries()) {
      for (let next = index + 1; next < ions.length && ions[next].acrossNm - ion.acrossNm < widestNm; next++) {
        const other = ions[next];
        const contactNm = (ion.species.diameter_nm + other.species.diameter_nm) / 2;
        const needed = Math.sqrt(Math.max(contactNm ** 2 - (other.acrossNm - ion.acrossNm) ** 2, 0)) / lengthNm;
        const gap = other.along - ion.along - Math.round(other.along - ion.along);
        const push = NUDGE * Math.max(needed - Math.abs(gap), 0) * (Math.sign(gap) || 1);
        ion.along = (ion.along - push + 1) % 1;
        other.along = (other.along + push + 1) % 1;
      }
    }
  }
}
