// What a user can do to a study's samples and files. See `edit` in state.js for what a change must allow for.
import { config } from "../page.js";
import { get } from "../view.js";
import { edit, newId, notify, study } from "./state.js";
import { emptyDocument, filesOf } from "./storage.js";

/** @type {(document: StudyDocument, id: string) => SampleEntry | undefined} */
const sampleOf = (document, id) => document.samples.find((sample) => sample.id === id);

/** @type {(document: StudyDocument, fileId: string) => SampleEntry | undefined} */
export const ownerOf = (document, fileId) =>
  document.samples.find(({ files }) => files.some(({ id }) => id === fileId));

/** It takes the least used colour, and the mass that a link may give. @type {(name: string) => SampleEntry} */
export function newSample(name) {
  /** @type {(colour: string) => number} */
  const uses = (colour) => study.document.samples.filter((sample) => sample.colour === colour).length;
  const [colour] = config.study.colours.toSorted((left, right) => uses(left) - uses(right));
  const numbers = { mass_mg: get("measured_mass") ?? "", negative_mass_mg: "", area_cm2: "" };
  return { id: newId(), name, colour, setup: "", ...numbers, files: [] };
}

/**
 * Puts a file into a sample, and the sample into the study if it is not there.
 * @type {(sample: SampleEntry, file?: FileEntry, place?: number) => Change}
 */
export function placing(sample, file, place = Infinity) {
  const [bare, copy] = [{ ...sample, files: [] }, structuredClone(file)];
  return (document) => {
    if (!sampleOf(document, bare.id)) document.samples.push(structuredClone(bare));
    if (!copy) return;
    dropping(copy.id)(document);
    sampleOf(document, bare.id)?.files.splice(place, 0, structuredClone(copy));
  };
}

/** @type {(fileId: string) => Change} */
export const dropping = (fileId) => (document) => {
  for (const sample of document.samples) sample.files = sample.files.filter(({ id }) => id !== fileId);
};

/** @type {(samples: SampleEntry[], place?: number) => Change} */
export function addingSamples(samples, place = Infinity) {
  const copies = structuredClone(samples);
  return (document) => {
    document.samples.splice(place, 0, ...structuredClone(copies).filter(({ id }) => !sampleOf(document, id)));
  };
}

/** @type {(id: string, values: Partial<SampleEntry>) => void} */
export const changeSample = (id, values) => edit((document) => Object.assign(sampleOf(document, id) ?? {}, values));

/** @type {(id: string, values: Partial<FileEntry>) => void} */
export const changeFile = (id, values) =>
  edit((document) => Object.assign(filesOf(document).find((file) => file.id === id) ?? {}, structuredClone(values)));

/** @type {(fileId: string, sample: SampleEntry) => void} */
export function moveFile(fileId, sample) {
  const adding = placing(sample);
  edit((document) => {
    const file = filesOf(document).find(({ id }) => id === fileId);
    adding(document);
    if (file) placing(sample, file)(document);
  });
}

/** @param {FileEntry} file */
export function removeFile(file) {
  const owner = ownerOf(study.document, file.id);
  if (!owner) return;
  notify(`Removed '${file.name}'.`, placing(owner, file, owner.files.findIndex(({ id }) => id === file.id)));
  edit(dropping(file.id));
}

/** @param {string} id */
export function removeSample(id) {
  const place = study.document.samples.findIndex((sample) => sample.id === id);
  const sample = study.document.samples[place];
  notify(`Removed '${sample.name}'.`, addingSamples([sample], place));
  edit((document) => void (document.samples = document.samples.filter((each) => each.id !== id)));
}

/** For good: on a shared computer, nothing may be left to undo. */
export function clearStudy() {
  edit((document) => Object.assign(document, emptyDocument()));
  study.originals.clear();
  study.digests.clear();
  notify("The study was cleared from this browser.");
}
