// Sends files to be read, a batch at a time, as jobs in the server's queue. app/pages/measure/reading.py
import { jobNamed } from "../job.js";
import { config, emit, on } from "../page.js";
import { get, set } from "../view.js";
import { newSample, placing } from "./changes.js";
import { post } from "../server.js";
import { digestOf, edit, newId, notify, study } from "./state.js";
import { digestKey, filesOf } from "./storage.js";

const BATCH_BYTES = 6e6, BATCH_FILES = 40;
const POLL_MS = 30;
const NAMED_FILES = 3;

/**
 * A file that waits to be read: a new one with the name of its sample, or one of the study with its entry.
 * @typedef {{name: string, blobs: Blob[], sample?: SampleEntry | string, entry?: FileEntry}} Item
 */
/** @type {Item[]} */
const waiting = [];
/** The digest keys that are being read, or whose reading failed. @type {Set<string>} */
const asked = new Set();
/** @type {Set<string>} */
const busyJobs = new Set();
/** @type {string[]} */
let refusals = [];
/** What is said of each new file that repeats another of its sample. @type {string[]} */
let repeats = [];
/** The first new file that has a question. @type {FileEntry | undefined} */
let questioned;
export const progress = { done: 0, total: 0 };

/** @type {(item: Item) => number} */
const sizeOf = ({ blobs }) => blobs.reduce((sum, blob) => sum + blob.size, 0);

/** @type {(blob: Blob) => Promise<unknown>} */
const asDataUrl = (blob) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    Object.assign(reader, { onload: () => resolve(reader.result), onerror: () => reject(reader.error) });
    reader.readAsDataURL(blob);
  });

/** The jobs share what is left, so that they end together. */
function nextBatch() {
  const share = Math.ceil(waiting.length / config.study.readingJobs.length);
  let [count, bytes] = [1, sizeOf(waiting[0])];
  const most = Math.min(waiting.length, BATCH_FILES, Math.max(share, BATCH_FILES / 4));
  while (count < most && (bytes += sizeOf(waiting[count])) <= BATCH_BYTES) count++;
  return waiting.splice(0, count);
}

/** @type {(name: string, items: Item[]) => Promise<{sha256: string, digest: FileDigest}[]>} */
async function runJob(name, items) {
  const [job, asks, answers] = [jobNamed(name), `_${name}_asked`, `_${name}_answered`];
  const files = await Promise.all(items.map(async ({ blobs, entry }) => ({
    parts: await Promise.all(blobs.map(asDataUrl)),
    choices: entry?.choices ?? {},
  })));
  set({ [asks]: { files } });
  try {
    while (!get(answers)) {
      if (!progress.total) throw new Error("Reading was cancelled.");
      if (job?.upToDate && job.run?.state === "failed") throw new Error(Object.values(job.problems).join(" "));
      if (job?.active && !(job.running && job.upToDate)) job.start(true);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
    return get(answers);
  } finally {
    job?.cancel();
    if (job) job.run = job.answer = job.answered = null; // they hold the files
    set({ [asks]: null, [answers]: null });
  }
}

/** The limit that the study would pass with this digest. @type {(digest: FileDigest, entry?: FileEntry) => string} */
function limitPassed(digest, entry) {
  const others = filesOf(study.document).filter((file) => file.id !== entry?.id);
  const digests = [digest, ...others.flatMap((file) => digestOf(file) ?? [])];
  const [sweeps, curves] = [digests.flatMap((each) => each.sweeps), digests.flatMap((each) => each.curves)];
  /** @type {Record<string, number>} */
  const counts = {
    spectra: sweeps.length,
    points: sweeps.reduce((sum, sweep) => sum + sweep.point_count, 0),
    cycles: curves.reduce((sum, curve) => sum + curve.cycle_count, 0),
  };
  const passed = Object.keys(counts).find((what) => counts[what] > config.study.most[what]);
  return passed ? `The study would pass its limit of ${config.study.most[passed].toLocaleString("en")} ${passed}.` : "";
}

/** @type {(item: Item, sha256: string, digest: FileDigest) => Change | undefined} */
function accept({ name, blobs, sample, entry }, sha256, digest) {
  const limit = limitPassed(digest, entry);
  if (entry) {
    study.digests.set(digestKey(entry), limit ? { ...digest, curves: [], sweeps: [], question: limit } : digest);
    if (digest.question && entry.id === wantsAnswer) questioned = entry;
    return;
  }
  const refusal = limit || (digest.columns.length ? "" : digest.question);
  const { samples } = study.document;
  const owner = typeof sample === "object"
    ? sample
    : samples.find((each) => each.name === sample) ?? newSample(sample ?? "");
  if (refusal || !samples.includes(owner) && samples.length >= config.study.most.samples) {
    refusals.push(`'${name}': ${refusal || `A study has at most ${config.study.most.samples} samples.`}`);
    return;
  }
  const alike = owner.files.map((file) => file.parts[0]).filter((part) => part.sha256 === sha256);
  if (alike.some((part) => part.name === name)) {
    refusals.push(`'${name}' is in '${owner.name}' already.`);
    return;
  }
  if (alike.length) repeats.push(`'${name}' is not counted, as it is a copy of '${alike[0].name}'.`);
  const file = {
    id: newId(),
    name,
    parts: [{ name, sha256, size_bytes: blobs[0].size }],
    choices: {},
    left_out: alike.length > 0,
  };
  study.originals.set(sha256, blobs[0]);
  study.digests.set(digestKey(file), digest);
  if (digest.question && !file.left_out) questioned ??= file;
  const change = placing(owner, file);
  change(study.document); // so that the batch's next file finds this sample
  return change;
}

/** @type {Promise<void>} */
let lastBatch = Promise.resolve();

/**
 * After the batch before it, so that samples and files keep their order whichever job ends first.
 * @type {(items: Item[], reading: ReturnType<typeof runJob>, before: Promise<void>) => Promise<void>}
 */
async function acceptInTurn(items, reading, before) {
  await Promise.allSettled([before, reading]);
  const changes = (await reading).map(({ sha256, digest }, index) => accept(items[index], sha256, digest));
  edit((document) => changes.forEach((change) => change?.(document)));
}

/** @param {string} job */
async function readBatches(job) {
  busyJobs.add(job);
  while (waiting.length) {
    const items = nextBatch();
    try {
      await (lastBatch = acceptInTurn(items, runJob(job, items), lastBatch));
    } catch (error) {
      refusals.push(`Not all files were read. ${/** @type {Error} */ (error).message}`);
      waiting.length = 0;
    }
    progress.done += items.length;
    emit("study-status");
  }
  busyJobs.delete(job);
  if (!busyJobs.size) finish();
}

/** The first few sentences, and a count of the others. @type {(sentences: string[], fate: string) => string[]} */
function firstFew(sentences, fate) {
  const distinct = [...new Set(sentences)];
  const more = distinct.length - NAMED_FILES;
  return more > 1 ? [...distinct.slice(0, NAMED_FILES), `${more} more files ${fate}.`] : distinct;
}

function finish() {
  const sentences = [...firstFew(refusals, "were not added"), ...firstFew(repeats, "are copies too")];
  Object.assign(progress, { done: 0, total: 0 });
  if (sentences.length) notify(sentences.join(" "));
  if (questioned) set({ _asking: questioned.id });
  [refusals, repeats, questioned, wantsAnswer] = [[], [], undefined, ""];
  emit("study-status");
}

/** @param {Item[]} items */
function enqueue(items) {
  waiting.push(...items);
  progress.total += items.length;
  for (const job of config.study.readingJobs) if (waiting.length && !busyJobs.has(job)) readBatches(job);
  emit("study-status");
}

export function cancelReading() {
  waiting.length = progress.total = 0;
}

/** The file whose dialog opens again if its corrections leave a question. */
let wantsAnswer = "";

/** @param {string} fileId */
export const expectAnswer = (fileId) => void (wantsAnswer = fileId);

/** Reads the study's files that have no digest: after a correction, an upgrade, or the opening of a saved study. */
export function readMissing(again = false) {
  if (again) asked.clear();
  const missing = filesOf(study.document).filter((file) => {
    const isNew = !digestOf(file) && !asked.has(digestKey(file));
    return isNew && file.parts.every(({ sha256 }) => study.originals.has(sha256)) && asked.add(digestKey(file));
  });
  /** @type {(file: FileEntry) => Blob[]} */
  const blobsOf = ({ parts }) => parts.flatMap(({ sha256 }) => study.originals.get(sha256) ?? []);
  if (missing.length) {
    enqueue(missing.map((file) => ({ name: file.name, blobs: blobsOf(file), entry: structuredClone(file) })));
  }
}

/** Why these files would not fit into the study, if they would not. @type {(sizes: number[]) => string} */
export function tooLarge(sizes) {
  const { most } = config.study;
  const present = filesOf(study.document).flatMap(({ parts }) => parts.map((part) => part.size_bytes));
  const all = [...present, ...waiting.filter((item) => !item.entry).map(sizeOf), ...sizes];
  if (all.length > most.files) return `A study has at most ${most.files} files, and this would make ${all.length}.`;
  const bytes = all.reduce((sum, size) => sum + size, 0);
  return bytes > most.bytes
    ? `A study's files may take ${most.bytes / 1e6} MB in all, not ${Math.ceil(bytes / 1e6)}.`
    : "";
}

/**
 * Adds files to a sample, or else to those that their paths suggest.
 * @type {(dropped: [path: string, file: File][], sample?: SampleEntry) => Promise<void>}
 */
export async function addFiles(dropped, sample) {
  const { most } = config.study;
  /** @type {(string | null)[]} */
  const names = await (await post("_study/samples", { paths: dropped.slice(0, 10 * most.files).map(([path]) => path) }))
    .json();
  const wanted = dropped.map(([, file], index) => ({ file, name: names[index] })).filter(({ name }) => name !== null);
  const fitting = wanted.filter(({ file }) => file.size <= config.maxUploadBytes);
  const refusal = tooLarge(fitting.map(({ file }) => file.size));
  if (refusal) throw new Error(`${refusal} Nothing was added.`);
  // A copy, because a file on disk may change or go.
  const copies = await Promise.all(fitting.map(async ({ file }) => new Blob([await file.arrayBuffer()])));
  for (const { file } of wanted.filter((each) => !fitting.includes(each))) {
    refusals.push(`'${file.name}' is past the limit of ${config.maxUploadBytes / 1e6} MB for one file.`);
  }
  notify(wanted.length ? "" : "There is no measurement among these files.");
  enqueue(fitting.map(({ file, name }, index) => ({
    name: file.name.slice(-most.letters),
    blobs: [copies[index]],
    sample: sample ?? name ?? "",
  })));
  if (!busyJobs.size) finish();
}

export const startReading = () => on("study", () => readMissing());
