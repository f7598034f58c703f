// The study in the browser's own storage: its document, the original files by checksum, and their digests.
import { config } from "../page.js";

const STORES = ["study", "originals", "digests"];
const DOCUMENT = "document";
export const NEWER = "The study in this browser was made by a newer slitpore, and is left as it is.";

/** @returns {StudyDocument} */
export const emptyDocument = () => ({ title: "", notes: "", samples: [] });

/** @type {(study: StudyDocument) => FileEntry[]} */
export const filesOf = (study) => study.samples.flatMap((sample) => sample.files);

/** A file is read again only if its content, the user's corrections or the program has changed. @param {FileEntry} file */
export const digestKey = ({ parts, choices }) =>
  JSON.stringify([
    config.study.digestVersion,
    parts.map((part) => part.sha256),
    Object.entries(choices).filter(([, value]) => String(value || "")).sort(),
  ]);

/** @type {<T>(request: IDBRequest<T>) => Promise<T>} */
const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** @type {Promise<IDBDatabase> | undefined} */
let database;

function open() {
  const request = indexedDB.open(`slitpore${config.prefix}`, 1);
  request.onupgradeneeded = () => STORES.forEach((name) => request.result.createObjectStore(name));
  return resultOf(request);
}

/** @type {(mode: IDBTransactionMode) => Promise<[IDBTransaction, ...IDBObjectStore[]]>} */
async function begin(mode) {
  const transaction = (await (database ??= open())).transaction(STORES, mode);
  return [transaction, ...STORES.map((name) => transaction.objectStore(name))];
}

/** @type {(store: IDBObjectStore) => Promise<StudyDocument>} */
async function storedDocument(store) {
  const found = await resultOf(store.get(DOCUMENT));
  if (found?.version > config.study.version) throw new Error(NEWER);
  return found?.document ?? emptyDocument();
}

/** @type {(store: IDBObjectStore, known: Map<string, Loose>) => Promise<void>} */
async function addUnknown(store, known) {
  const keys = (await resultOf(store.getAllKeys())).map(String).filter((key) => !known.has(key));
  await Promise.all(keys.map(async (key) => known.set(key, await resultOf(store.get(key)))));
}

/**
 * The stored document. The originals and digests that are not yet in the maps are put there.
 * @type {(originals: Map<string, Blob>, digests: Map<string, FileDigest>) => Promise<StudyDocument>}
 */
export async function load(originals, digests) {
  const [, studyStore, originalStore, digestStore] = await begin("readonly");
  const found = [storedDocument(studyStore), addUnknown(originalStore, originals), addUnknown(digestStore, digests)];
  return /** @type {StudyDocument} */ ((await Promise.all(found))[0]);
}

/** @type {(store: IDBObjectStore, needed: string[], known: Map<string, Loose>) => Promise<void>} */
async function keepOnly(store, needed, known) {
  const [stored, wanted] = [new Set((await resultOf(store.getAllKeys())).map(String)), new Set(needed)];
  for (const key of stored) if (!wanted.has(key)) store.delete(key);
  for (const key of wanted) if (!stored.has(key) && known.has(key)) store.put(known.get(key), key);
}

/**
 * Applies changes to what is stored now, in one transaction, so that two tabs never overwrite each other.
 * @type {(changes: Change[], originals: Map<string, Blob>, digests: Map<string, FileDigest>) => Promise<void>}
 */
export async function store(changes, originals, digests) {
  const [transaction, studyStore, originalStore, digestStore] = await begin("readwrite");
  const document = await storedDocument(studyStore);
  for (const change of changes) change(document);
  const files = filesOf(document);
  studyStore.put({ version: config.study.version, document }, DOCUMENT);
  await Promise.all([
    keepOnly(originalStore, files.flatMap((file) => file.parts.map((part) => part.sha256)), originals),
    keepOnly(digestStore, files.map(digestKey), digests),
    new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    }),
  ]);
}
