// A study as files: saving and opening it, its report and its workbook, and whatever is dropped on the page.
import { save } from "../downloads.js";
import { refuse } from "../messages.js";
import { byId, closestTo, config } from "../page.js";
import { current, follow, go, publicView } from "../view.js";
import { addingSamples } from "./changes.js";
import { choose } from "../dialogs.js";
import { addFiles, readMissing, tooLarge } from "./reading.js";
import { studyForReport } from "./requests.js";
import { post } from "../server.js";
import { digestOf, edit, newId, notify, study } from "./state.js";
import { filesOf } from "./storage.js";

export const PAGE = "measure";

/** @param {File} file */
export const isStudyFile = (file) => /\.slitpore$/i.test(file.name);

/** Whether files that arrive here go into the study, and not to another upload. @param {Event} event */
export const goesToStudy = (event) => Boolean(byId("study")) && !closestTo(event, ".drop, .as-button, [role=dialog]");

export const hasFiles = () => filesOf(study.document).length > 0;

/** Shows what goes wrong in some work. @param {Promise<unknown>} work */
export const reported = (work) => work.catch((error) => refuse(error.message));

/** @type {(kind: string, extension: string) => string} */
const fileName = (kind, extension) =>
  `${study.document.title.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80) || kind}.${extension}`;

export async function saveStudy() {
  const form = new FormData();
  form.append("document", new Blob([JSON.stringify({ ...study.document, view: publicView() })]));
  for (const sha256 of new Set(filesOf(study.document).flatMap(({ parts }) => parts.map((part) => part.sha256)))) {
    form.append(sha256, study.originals.get(sha256) ?? new Blob());
  }
  save(fileName("study", "slitpore"), await (await post("_study/save", form)).blob());
}

/** @type {(route: string, extension: string) => Promise<void>} */
export async function download(route, extension) {
  if (filesOf(study.document).some((file) => !file.left_out && !digestOf(file))) {
    throw new Error("Some files have not been read yet, and would be missing.");
  }
  save(fileName(route, extension), await (await post(`_study/${route}`, { study: studyForReport() })).blob());
}

/** @param {Blob} file */
export async function openStudy(file) {
  if (file.size > config.study.most.savedBytes) {
    throw new Error("The file is larger than any study that can be opened.");
  }
  const form = await (await post("_study/open", file)).formData();
  /** @type {StudyDocument & {view: View}} */
  const { view, ...opened } = JSON.parse(await /** @type {Blob} */ (form.get("document")).text());
  const question = "This browser holds a study already. If you replace it, what you have not saved is lost.";
  const answer = hasFiles() ? await choose("Open a study", question, ["Replace it", "Add to it"]) : "Replace it";
  if (!answer) return;
  if (answer === "Add to it") checkRoomFor(opened);
  for (const [sha256, blob] of form) if (sha256 !== "document") study.originals.set(sha256, /** @type {Blob} */ (blob));
  if (answer === "Add to it") edit(addingSamples(withNewIds(opened.samples)));
  else edit((document) => Object.assign(document, structuredClone(opened)));
  notify("");
  readMissing(true);
  const settings = new URLSearchParams({ v: config.links.version, tab: "summary", ...view });
  if (answer === "Replace it") go(`./${PAGE}?${settings}`);
  else if (current.page !== PAGE) go(follow(`./${PAGE}`));
}

/** @param {StudyDocument} opened */
function checkRoomFor(opened) {
  const refusal = tooLarge(filesOf(opened).flatMap(({ parts }) => parts.map((part) => part.size_bytes)));
  const { samples } = config.study.most;
  const isFull = opened.samples.length + study.document.samples.length > samples;
  if (refusal || isFull) throw new Error(`${refusal || `A study has at most ${samples} samples.`} Nothing was added.`);
}

/** @param {SampleEntry[]} samples */
const withNewIds = (samples) =>
  samples.map((sample) => ({ ...sample, id: newId(), files: sample.files.map((file) => ({ ...file, id: newId() })) }));

/** @type {(entry: FileSystemEntry) => Promise<[string, File][]>} */
async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject)
    );
    return [[entry.fullPath.slice(1), file]];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {[string, File][]} */
  const found = [];
  /** @type {FileSystemEntry[]} */
  let entries;
  // A reader gives a folder's entries a hundred at a time.
  while ((entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length) {
    for (const each of entries) found.push(...await filesIn(each));
    if (found.length > 10 * config.study.most.files) {
      throw new Error(`'${entry.name}' holds far too many files for a study.`);
    }
  }
  return found;
}

/** @type {(found: [string, File][], sample?: SampleEntry) => Promise<void>} */
export function take(found, sample) {
  if (found.length === 1 && isStudyFile(found[0][1])) return openStudy(found[0][1]);
  return addFiles(found.toSorted(([left], [right]) => left.localeCompare(right, "en", { numeric: true })), sample);
}

/** @type {(transfer: DataTransfer, sample?: SampleEntry) => Promise<void>} */
export async function takeDropped(transfer, sample) {
  const [entries, files] = [[...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []), [...transfer.files]];
  const found = (await Promise.all(entries.map(filesIn))).flat();
  await take(entries.length ? found : files.map((file) => [file.name, file]), sample);
}
