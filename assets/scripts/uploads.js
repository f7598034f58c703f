// Files that the user opens. They go into private keys of the view.
import { refuse } from "./messages.js";
import { closestTo, config, setProps } from "./page.js";
import { goesToStudy, isStudyFile } from "./study/files.js";
import { set } from "./view.js";

/**
 * Dash calls this with one file or several.
 * @type {(id: string, contents: string | string[] | null, names: string | string[]) => void}
 */
export function uploaded(id, contents, names) {
  if (!contents) return;
  const files = [contents].flat().map((content, index) => ({ name: [names].flat()[index], content }));
  setProps(id, { contents: null }); // so that the same file can be chosen again
  const { key, sets } = config.bindings[id];
  set({ ...sets, [key]: files });
}

/** A study has limits of its own, above that of one upload. @type {(event: Event, files: File[]) => boolean} */
function isForStudy(event, files) {
  if (closestTo(event, "[data-key=_setup]")) return files.length > 0 && isStudyFile(files[0]);
  return goesToStudy(event);
}

/**
 * Files that are too large are refused before they are read.
 * @param {Event} event
 */
function checkSize(event) {
  const input = event.target instanceof HTMLInputElement ? event.target : null;
  const files = [...((event instanceof DragEvent ? event.dataTransfer : input)?.files ?? [])];
  if (isForStudy(event, files)) return;
  if (files.reduce((sum, file) => sum + file.size, 0) <= config.maxUploadBytes) return;
  event.stopPropagation();
  event.preventDefault();
  const names = files.length > 3 ? `${files.length} files` : files.map((file) => `'${file.name}'`).join(" and ");
  const message = `${names}: more than the limit of ${config.maxUploadBytes / 1e6} MB for one upload.`;
  if (closestTo(event, "[role=dialog]")) setProps("editor-message", { children: message });
  else refuse(message);
  if (input?.files) input.value = "";
}

export function startUploads() {
  for (const type of ["change", "drop"]) addEventListener(type, checkSize, true);
}
