// The list of samples and files in the Measure page's sidebar.
import { byId, config, element, on } from "../page.js";
import {
  changeFile,
  changeSample,
  clearStudy,
  moveFile,
  newSample,
  placing,
  removeFile,
  removeSample,
} from "./changes.js";
import { button, choose, labelled, menu } from "../dialogs.js";
import { showFile } from "./file_dialog.js";
import { download, goesToStudy, hasFiles, reported, saveStudy, take, takeDropped } from "./files.js";
import { cancelReading, progress, readMissing } from "./reading.js";
import { digestOf, edit, notify, study } from "./state.js";
import { filesOf } from "./storage.js";

const TYPING_PAUSE_MS = 150;
const OPEN_SAMPLES = 3;
const FILE_ID = "application/x-slitpore-file";
const SETUPS = [["", "As the files say"], ["symmetric", "Symmetric"], ["three-electrode", "Three-electrode"], [
  "asymmetric",
  "Asymmetric",
]];
/** @type {Record<string, string>} */
const KINDS = { "voltammetry": "CV", "constant current": "GCD", "hold": "hold", "rest": "rest" };

const list = element("div", { id: "samples" });
const status = element("div", { id: "study-status", role: "status" });
const footer = element("div", { className: "study-footer" });
/** Whether the user has unfolded or folded a sample, by its id. @type {Map<string, boolean>} */
const unfolded = new Map();
let isTyping = false;

/** @type {(help: string, part: HTMLElement) => HTMLElement} */
function explained(help, part) {
  part.dataset.help = help;
  return part;
}

/**
 * A field that reports after a pause in typing. The list is not rebuilt under the user's hands.
 * @type {(id: string, value: string, report: (text: string) => void, properties?: object) => HTMLInputElement}
 */
function field(id, value, report, properties = {}) {
  let [timer, reportedText] = [0, value];
  const input = element("input", { id, value, spellcheck: false, maxLength: 100, ...properties });
  function send() {
    clearTimeout(timer);
    if (input.value === reportedText) return;
    isTyping = true;
    report(reportedText = input.value);
    isTyping = false;
  }
  input.onblur = input.onchange = send;
  input.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(send, TYPING_PAUSE_MS);
  };
  return input;
}

/** @param {FileDigest | undefined} digest */
function describe(digest) {
  if (!digest) return "…";
  const kinds = [...digest.curves.map((curve) => KINDS[curve.technique]), ...digest.sweeps.map(() => "EIS")];
  return digest.question ? "needs you" : [...new Set(kinds)].join(", ") + (kinds.length > 1 ? ` ×${kinds.length}` : "");
}

/** @param {FileEntry} file */
function fileRow(file) {
  const digest = digestOf(file);
  const used = element("input", {
    type: "checkbox",
    id: `use-${file.id}`,
    checked: !file.left_out,
    ariaLabel: `Use ${file.name}`,
  });
  used.onchange = () => changeFile(file.id, { left_out: !used.checked });
  const title = `${file.name}: see how it was read, rename it or move it.`;
  const row = element(
    "li",
    {
      draggable: true,
      ondragstart: /** @param {DragEvent} event */ (event) => event.dataTransfer?.setData(FILE_ID, file.id),
    },
    used,
    button(file.name, () => showFile(file.id), { id: `file-${file.id}`, className: "file-name", title }),
    element("span", { className: digest?.question ? "kind asks" : "kind" }, describe(digest)),
    button("×", () => removeFile(file), { className: "remove", ariaLabel: `Remove ${file.name}` }),
  );
  return row;
}

/** @param {SampleEntry} sample */
function sampleFields(sample) {
  /** @type {(key: "mass_mg" | "negative_mass_mg" | "area_cm2", label: string) => HTMLElement} */
  const number = (key, label) =>
    labelled(
      label,
      field(`${key}-${sample.id}`, sample[key], (text) => changeSample(sample.id, { [key]: text }), {
        name: key,
        inputMode: "decimal",
      }),
    );
  const setup = Object.assign(menu(`Set-up of ${sample.name}`, SETUPS, sample.setup), {
    id: `setup-${sample.id}`,
    name: "setup",
  });
  setup.onchange = () => changeSample(sample.id, { setup: setup.value });
  const masses = sample.setup === "asymmetric"
    ? [number("mass_mg", "Positive (mg)"), number("negative_mass_mg", "Negative (mg)")]
    : [number("mass_mg", "One electrode (mg)")];
  return element(
    "div",
    { className: "sample-fields" },
    ...masses,
    number("area_cm2", "Area (cm²)"),
    labelled("Set-up", setup),
  );
}

/** @param {SampleEntry} sample */
function sampleSection(sample) {
  const isOpen = unfolded.get(sample.id) ?? study.document.samples.length <= OPEN_SAMPLES;
  const fold = () => {
    unfolded.set(sample.id, !isOpen);
    showSamples();
  };
  const colour = element("input", { type: "color", value: sample.colour, ariaLabel: `Colour of ${sample.name}` });
  colour.onchange = () => changeSample(sample.id, { colour: colour.value });
  const asks = sample.files.some((file) => !file.left_out && digestOf(file)?.question);
  const header = element(
    "div",
    { className: "sample-header" },
    button(isOpen ? "▾" : "▸", fold, {
      id: `fold-${sample.id}`,
      className: "fold",
      ariaExpanded: isOpen,
      ariaLabel: `Files of ${sample.name}`,
    }),
    colour,
    field(`name-${sample.id}`, sample.name, (name) => changeSample(sample.id, { name }), {
      name: "name",
      ariaLabel: "Name of the sample",
    }),
    element("span", { className: asks ? "kind asks" : "kind" }, isOpen ? "" : String(sample.files.length)),
    button("×", () => removeSample(sample.id), { className: "remove", ariaLabel: `Remove ${sample.name}` }),
  );
  const body = isOpen ? [sampleFields(sample), element("ul", {}, ...sample.files.map(fileRow))] : [];
  const section = element("div", { className: "sample" }, header, ...body);
  section.dataset.sample = sample.id;
  return section;
}

function exampleSection() {
  const samples = config.study.example.map(([name, colour]) => {
    const swatch = element("span", { className: "swatch" });
    swatch.style.background = colour;
    return element("li", {}, swatch, name);
  });
  const text = "An example of two simulated cells, not measurements. It goes when you add a file.";
  return element(
    "div",
    { className: "example" },
    element("ul", {}, ...samples),
    element("p", { className: "aside" }, text),
  );
}

async function editNotes() {
  const title = element("input", {
    value: study.document.title,
    maxLength: config.study.most.letters,
    className: "wide",
  });
  const notes = element("textarea", { value: study.document.notes, rows: 6, maxLength: config.study.most.notes });
  if (
    !await choose(
      "For the report",
      element("div", { className: "stacked" }, labelled("Title", title), labelled("Notes", notes)),
      ["Apply"],
    )
  ) return;
  edit((document) => Object.assign(document, { title: title.value, notes: notes.value }));
}

async function confirmClearing() {
  const warning = "This removes its samples and files from this browser, in every tab. It cannot be undone.";
  if (!await choose("Clear the study?", warning, ["Clear"])) return;
  cancelReading();
  clearStudy();
}

async function paste() {
  const text = element("textarea", { rows: 8, ariaLabel: "Table", placeholder: "f/Hz   Z'/Ω   -Z''/Ω" });
  if (!await choose("Paste a table", text, ["Add"]) || !text.value.trim()) return;
  const name = `Pasted table ${filesOf(study.document).filter((file) => file.name.startsWith("Pasted")).length + 1}`;
  await take([[name, new File([text.value], name)]], study.document.samples.at(-1));
}

function showFooter() {
  const canAdd = study.document.samples.length < config.study.most.samples;
  const kept = study.notKept ? element("p", { className: "not-kept", role: "alert" }, study.notKept) : element(
    "p",
    { className: "aside" },
    "Kept in this browser, not on the server. ",
    button("Clear it", confirmClearing, { id: "clear-study", className: "plain" }),
    " on a shared computer.",
  );
  const own = [
    explained(
      "One file with the originals and every choice.",
      button("Save", () => reported(saveStudy()), { id: "save-study" }),
    ),
    explained("The report's title and your notes.", button("Notes", editNotes)),
    button("New sample", () => edit(placing(newSample(`Sample ${study.document.samples.length + 1}`))), {
      disabled: !canAdd,
    }),
  ];
  const exports = [
    explained(
      "One HTML file to send or print.",
      button("Report", () => reported(download("report", "html")), { id: "study-report", className: "button primary" }),
    ),
    explained(
      "Every table, a sheet each.",
      button("Workbook", () => reported(download("workbook", "xlsx")), { id: "study-workbook" }),
    ),
  ];
  const isUsed = study.document.samples.length > 0;
  footer.replaceChildren(
    element("div", { className: "buttons" }, ...exports, ...isUsed ? own : []),
    isUsed || study.notKept ? kept : "",
  );
}

function showSamples() {
  if (isTyping || !study.isLoaded) return;
  const focused = list.contains(document.activeElement) ? document.activeElement?.id : "";
  if (document.activeElement instanceof HTMLInputElement && focused) document.activeElement.blur(); // it reports
  list.replaceChildren(...study.document.samples.map(sampleSection), hasFiles() ? "" : exampleSection());
  if (focused) byId(focused)?.focus();
  showFooter();
}

function showStatus() {
  const { notice } = study;
  const isUnread = filesOf(study.document).some((file) => !digestOf(file));
  byId("screen")?.toggleAttribute("data-reading", progress.total > 0);
  if (progress.total) {
    const text = `Reading ${progress.total > 1 ? `files: ${progress.done} of ${progress.total}` : "the file"}…`;
    status.replaceChildren(element("span", {}, text), button("Cancel", cancelReading, { className: "plain" }));
    return;
  }
  const undo = () => {
    notify("");
    if (notice?.undo) edit(notice.undo);
  };
  status.replaceChildren(
    ...notice
      ? [
        element("span", {}, notice.text),
        button(notice.undo ? "Undo" : "Dismiss", undo, { id: "undo", className: "plain" }),
      ]
      : [],
    ...isUnread ? [button("Read the remaining files", () => readMissing(true), { className: "plain" })] : [],
  );
}

/** @type {(id: string, label: string, properties: object) => HTMLElement[]} */
function chooser(id, label, properties) {
  const input = element("input", { id, type: "file", multiple: true, ariaLabel: label, ...properties });
  input.onchange = () => {
    const files = [...input.files ?? []];
    input.value = ""; // so that the same file can be chosen again
    if (files.length) reported(take(files.map((file) => [file.webkitRelativePath || file.name, file])));
  };
  return [input, button(label, () => input.click())];
}

/** Files may be dropped anywhere on the page. On a sample, they go into it, as does a file of another sample. */
function acceptDrops() {
  document.addEventListener("dragover", (event) => goesToStudy(event) && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!goesToStudy(event) || !event.dataTransfer) return;
    event.preventDefault();
    const id = /** @type {HTMLElement | null} */ (/** @type {Element} */ (event.target).closest("[data-sample]"))
      ?.dataset.sample;
    const [sample, fileId] = [
      study.document.samples.find((each) => each.id === id),
      event.dataTransfer.getData(FILE_ID),
    ];
    if (fileId && sample) moveFile(fileId, sample);
    else if (event.dataTransfer.files.length) reported(takeDropped(event.dataTransfer, sample));
  });
}

export function startSidebar() {
  const adding = element(
    "div",
    { className: "study-drop" },
    element("span", {}, "Drop a folder or files here"),
    element(
      "div",
      { className: "buttons" },
      ...chooser("study-files", "Files", {}),
      ...chooser("study-folder", "Folder", { webkitdirectory: true }),
      button("Paste", () => reported(paste()), { id: "study-paste" }),
    ),
  );
  explained("Add spectra, voltammograms or discharges, or a saved study. Each subfolder becomes a sample.", adding);
  acceptDrops();
  on("mounted", () => byId("study")?.replaceChildren(adding, status, list, footer));
  on("study", showSamples);
  on("study-status", showStatus);
}
