// The open study. Every change is a function of its document, which is applied here at once and then in storage.
import { config, emit } from "../page.js";
import { digestKey, emptyDocument, load, NEWER, store } from "./storage.js";

const NOT_KEPT =
  "This browser cannot keep the study: its storage is full or switched off. Press Save before you leave.";

export const study = {
  document: emptyDocument(),
  isLoaded: false,
  /** Why it cannot be kept, if it cannot. */
  notKept: "",
  /** By checksum. @type {Map<string, Blob>} */
  originals: new Map(),
  /** By `digestKey`. @type {Map<string, FileDigest>} */
  digests: new Map(),
  /** What the sidebar says of the last action, and how to take it back. @type {{text: string, undo?: Change} | null} */
  notice: null,
};

/** The changes that are not in storage yet. @type {Change[]} */
const unstored = [];
let queue = Promise.resolve();
/** @type {BroadcastChannel} */
let otherTabs;

/** @type {(file: FileEntry) => FileDigest | undefined} */
export const digestOf = (file) => study.digests.get(digestKey(file));

export const newId = () => [...crypto.getRandomValues(new Uint32Array(2))].map((part) => part.toString(36)).join("");

/** Stores our changes, and takes over those of other tabs. */
async function synchronise() {
  const [changes, before] = [[...unstored], JSON.stringify([study.document, study.notKept, study.isLoaded])];
  const digestCount = study.digests.size;
  try {
    if (changes.length) {
      await store(changes, study.originals, study.digests);
      unstored.splice(0, changes.length);
      otherTabs.postMessage("changed");
    }
    const document = await load(study.originals, study.digests);
    for (const change of unstored) change(document);
    Object.assign(study, { document, notKept: "" });
  } catch (error) {
    study.notKept = error instanceof Error && error.message === NEWER ? `${NEWER} New work is not kept.` : NOT_KEPT;
  }
  study.isLoaded = true;
  const isSame = before === JSON.stringify([study.document, study.notKept, true]) && digestCount === study.digests.size;
  if (!isSame) emit("study");
}

const scheduleSynchronising = () => void (queue = queue.then(synchronise));

/**
 * The change runs more than once, and perhaps on a document that another tab has changed. So it must find things by
 * their ids, allow for their absence, and put copies into the document.
 * @param {Change} change
 */
export function edit(change) {
  change(study.document);
  unstored.push(change);
  emit("study");
  scheduleSynchronising();
}

/** @type {(text: string, undo?: Change) => void} */
export function notify(text, undo) {
  study.notice = text ? { text, undo } : null;
  emit("study-status");
}

export function startState() {
  otherTabs = new BroadcastChannel(`slitpore${config.prefix}`);
  otherTabs.onmessage = scheduleSynchronising;
  addEventListener("beforeunload", (event) => {
    if (unstored.length && study.notKept && study.document.samples.length) event.preventDefault();
  });
  scheduleSynchronising();
}
