// The parts of the study that each kind of panel needs, as private keys of the view. app/pages/measure/requests.py
import { on, toNumber } from "../page.js";
import { get, publicView, set } from "../view.js";
import { digestOf, study } from "./state.js";
import { filesOf } from "./storage.js";

const EXAMPLE = "example";
const PICKS = ["cycle", "_shown_run", "_shown_sweep", "_shown_sample", "sample"];

/**
 * Which of a file's heavy parts are sent. `run` is the id of a curve or a sweep.
 * @typedef {{cycle?: boolean, lastCycle?: boolean, whole?: (run: string) => boolean, opening?: Set<string>, points?: (run: string) => boolean}} Wanted
 */

/** @type {(cycles: Loose[]) => Loose[]} */
function nearestCycle(cycles) {
  const wanted = toNumber(get("cycle")) || cycles.at(-1)?.number;
  return cycles.toSorted((left, right) => Math.abs(left.number - wanted) - Math.abs(right.number - wanted)).slice(0, 1);
}

/** @type {(file: FileEntry, digest: FileDigest, wanted: Wanted) => object} */
const stripped = ({ id }, { format, notes, question, curves, sweeps }, wanted) => ({
  format,
  notes,
  question,
  curves: curves.map(({ cycles, whole, opening, ...figures }) => ({
    ...figures,
    cycles: wanted.cycle || wanted.whole?.(`${id}-${figures.run}`)
      ? nearestCycle(cycles)
      : wanted.lastCycle
      ? cycles.slice(-1)
      : [],
    whole: wanted.whole?.(`${id}-${figures.run}`) ? whole : null,
    opening: wanted.opening?.has(id) ? opening : null,
  })),
  sweeps: sweeps.map((sweep) => wanted.points?.(`${id}-${sweep.run}`) ? sweep : { ...sweep, points: null }),
});

/** @type {(document: StudyDocument, wanted: Wanted) => {document: StudyDocument, digests: object}} */
function partOf(document, wanted) {
  const digests = filesOf(document).flatMap((file) => {
    const digest = digestOf(file);
    return digest ? [[file.id, stripped(file, digest, wanted)]] : [];
  });
  return { document: structuredClone(document), digests: Object.fromEntries(digests) };
}

/** @param {Wanted} wanted */
const partOfStudy = (wanted) => filesOf(study.document).length ? partOf(study.document, wanted) : EXAMPLE;

/** The run that a key picks, or else the first. @type {(key: string, kind: "curves" | "sweeps") => string} */
function picked(key, kind) {
  const files = filesOf(study.document).filter((file) => !file.left_out);
  const ids = files.flatMap((file) => (digestOf(file)?.[kind] ?? []).map(({ run }) => `${file.id}-${run}`));
  return ids.includes(get(key)) ? get(key) : ids[0];
}

function filesOfPickedSample() {
  const { samples } = study.document;
  const sample = samples.find(({ id }) => id === get("_shown_sample")) ?? samples.find(({ files }) => files.length);
  return new Set(sample?.files.map(({ id }) => id));
}

/** The sample that the Cell page draws, as a study of its own. app/service/cell/measured.py */
function sampleForCell() {
  if (!get("sample")) return null;
  if (!filesOf(study.document).length) return EXAMPLE;
  const samples = study.document.samples.filter(({ id }) => id === get("sample"));
  return partOf({ ...study.document, samples }, { lastCycle: true, points: () => true });
}

/** All that the report and the workbook show. */
export function studyForReport() {
  const part = partOfStudy({ cycle: true, points: () => true });
  return part === EXAMPLE ? part : { ...part, document: { ...part.document, view: publicView() } };
}

function publish() {
  if (!study.isLoaded) return;
  const [run, sweep, own] = [picked("_shown_run", "curves"), picked("_shown_sweep", "sweeps"), filesOfPickedSample()];
  set({
    _study_figures: partOfStudy({}),
    _study_curves: partOfStudy({ cycle: true }),
    _study_spectra: partOfStudy({ points: () => true }),
    _study_cell: sampleForCell(),
    _study_run: partOfStudy({ whole: (id) => id === run }),
    _study_sweep: partOfStudy({ points: (id) => id === sweep }),
    _study_sample: partOfStudy({
      whole: (id) => own.has(id.split("-")[0]),
      opening: own,
      points: (id) => own.has(id.split("-")[0]),
    }),
  });
}

export function startRequests() {
  let picks = "";
  on("study", publish);
  on("view", () => {
    const now = JSON.stringify(PICKS.map(get));
    if (now === picks) return;
    picks = now;
    publish();
  });
}
