// The dialog of one file: how it was read, the user's corrections, its name and its sample.
import { config, element } from "../page.js";
import { changeFile, dropping, moveFile, newSample, ownerOf, placing } from "./changes.js";
import { choose, labelled, menu } from "../dialogs.js";
import { expectAnswer } from "./reading.js";
import { digestOf, edit, newId, study } from "./state.js";

const NEW_SAMPLE = "new";
const COLUMNS_IN_SIGHT = 6;
const ASKS = { time: ["Scan rate", "mV/s"], current: ["Current", "A"] };

/**
 * A column's menus. `entry` gives its part of the list that `--columns` takes.
 * @param {ShownColumn} column
 */
function columnMenus([number, , quantity, unit]) {
  const names = Object.entries(config.quantities).map(([key, { label }]) => [key, label]);
  const known = quantity in config.quantities ? quantity : "";
  const quantities = menu(`Quantity of column ${number}`, [["", "Not used"], ...names], known);
  const units = menu(`Unit of column ${number}`, [], "");
  /** @param {string} chosen */
  function listUnits(chosen) {
    const usual = config.quantities[quantities.value]?.units ?? [];
    const offered = usual.length ? [...new Set([...usual, chosen].filter(Boolean))] : [];
    units.replaceChildren(...offered.map((text) => new Option(text)));
    if (offered.length && !chosen) units.prepend(new Option("Unit?", ""));
    Object.assign(units, { value: chosen, hidden: !offered.length, required: offered.length > 0 });
  }
  listUnits(unit);
  quantities.addEventListener("change", () => listUnits(config.quantities[quantities.value]?.units[0] ?? ""));
  return {
    cell: element("td", {}, quantities, units),
    isChanged: () => quantities.value !== known || (!units.hidden && units.value !== unit),
    entry() {
      if (!quantities.value) return known ? `ignore=${number}` : "";
      return `${quantities.value}=${number}${units.hidden ? "" : `:${units.value}`}`;
    },
  };
}

/** @type {(columns: ShownColumn[], cells: HTMLElement[]) => HTMLElement} */
function columnTable(columns, cells) {
  const headers = columns.map(([number, header]) => element("th", { scope: "col" }, header || `Column ${number}`));
  const rows = (columns[0]?.[4] ?? []).map((_, row) =>
    element("tr", {}, ...columns.map((column) => element("td", {}, column[4][row] ?? "")))
  );
  const head = element("thead", {}, element("tr", {}, ...headers), element("tr", {}, ...cells));
  const table = element("table", {}, head, element("tbody", {}, ...rows));
  return element("div", { className: "first-rows" }, table);
}

/** @type {(digest: FileDigest, typed: string[]) => {list: HTMLElement, values: HTMLInputElement[]}} */
function runFields({ runs }, typed) {
  const values = runs.map((run, index) =>
    element("input", { value: typed[index] ?? "", placeholder: run.stated, inputMode: "decimal", maxLength: 100 })
  );
  const items = runs.map(({ name, missing, problem }, index) => {
    const [label, unit] = missing ? ASKS[missing] : [];
    const title = element("strong", {}, runs.length > 1 ? `Run ${index + 1}${name ? `: ${name}` : ""}` : "");
    const field = label ? labelled(`${label} (${unit})`, values[index]) : "";
    return element("li", {}, title, field, element("span", { className: "aside" }, runs.length > 1 ? problem : ""));
  });
  return { list: element("ul", { hidden: runs.length === 1 && !runs[0].missing }, ...items), values };
}

/** @type {(digest: FileDigest, choices: FileChoices) => {fields: (HTMLElement | false)[], read(): FileChoices}} */
function arrangementFields({ runs, sweeps, has_electrodes }, choices) {
  const sides = [["", "The whole cell"], ["working", "Working electrode"], ["counter", "Counter electrode"]];
  const electrode = menu("Analyse", sides, choices.electrode ?? "");
  const join = element("input", { type: "checkbox", checked: choices.join });
  const flip = element("input", { type: "checkbox", checked: choices.flip_sign, name: "flip" });
  const split = element("input", { value: choices.split ?? "", placeholder: "such as 4, 7", maxLength: 1000 });
  return {
    fields: [
      (has_electrodes || Boolean(choices.electrode)) && labelled("Analyse", electrode),
      (runs.length > 0 || Boolean(choices.split)) && labelled("New run at cycles", split),
      (runs.length > 1 && !choices.split || Boolean(choices.join)) && labelled("Join the runs", join),
      sweeps.length > 0 && labelled("Reverse the sign of Z″", flip),
    ],
    read: () => ({ electrode: electrode.value, join: join.checked, split: split.value, flip_sign: flip.checked }),
  };
}

/** @type {(file: FileEntry, owner: SampleEntry) => {fields: (HTMLElement | false)[], apply(): void}} */
function joiningFields(file, owner) {
  /** @param {FileEntry} each */
  const isCurve = (each) => Boolean(digestOf(each)?.runs.length);
  const others = owner.files.filter((each) => each.id !== file.id && isCurve(each));
  const next = menu("Continues in", [["", "No further file"], ...others.map(({ id, name }) => [id, name])], "");
  const boxes = file.parts.map(() => element("input", { type: "checkbox", checked: true }));
  const fields = file.parts.map(({ name }, index) => index > 0 && labelled(`Joined with ${name}`, boxes[index]));
  function apply() {
    const [kept, released] = [true, false].map((is) => file.parts.filter((_, index) => boxes[index].checked === is));
    const joined = others.find(({ id }) => id === next.value);
    if (!joined && !released.length) return;
    changeFile(file.id, { parts: [...kept, ...joined?.parts ?? []] });
    if (joined) edit(dropping(joined.id));
    for (const part of released) {
      edit(placing(owner, { ...file, id: newId(), name: part.name, parts: [part], choices: {} }));
    }
  }
  return { fields: [...fields, isCurve(file) && others.length > 0 && labelled("Continues in", next)], apply };
}

/** @type {(fields: (HTMLElement | false)[]) => HTMLElement} */
const inRow = (fields) => element("div", { className: "fields" }, ...fields.filter((field) => field !== false));

/** @param {string} id */
export async function showFile(id) {
  const owner = ownerOf(study.document, id);
  const file = owner?.files.find((each) => each.id === id);
  const digest = file && digestOf(file);
  if (!owner || !file || !digest || document.getElementById("reading")) return;
  // In a wide table, the columns that are read come first, where they are seen without scrolling.
  const isWide = digest.columns.length > COLUMNS_IN_SIGHT;
  const shown = digest.columns.toSorted((left, right) => isWide ? Number(!left[2]) - Number(!right[2]) : 0);
  const [menus, runs] = [shown.map(columnMenus), runFields(digest, file.choices.values ?? [])];
  const [arrangement, joining] = [arrangementFields(digest, file.choices), joiningFields(file, owner)];
  const name = element("input", {
    value: file.name,
    name: "name",
    maxLength: config.study.most.letters,
    className: "wide",
  });
  const samples = study.document.samples.map((each) => [each.id, each.name]);
  if (samples.length < config.study.most.samples) samples.push([NEW_SAMPLE, "A new sample"]);
  const sample = menu("Sample", samples, owner.id);
  const notes = new Set([...digest.notes, ...digest.curves.flatMap((curve) => curve.notes)]);
  const content = element(
    "div",
    { className: "stacked" },
    inRow([labelled("Name", name), labelled("Sample", sample)]),
    digest.question && element("p", { className: "question", role: "alert" }, digest.question),
    columnTable(shown, menus.map(({ cell }) => cell)),
    runs.list,
    inRow([...arrangement.fields, ...joining.fields]),
    element("p", { className: "aside" }, [...notes].join(" ")),
  );
  if (!await choose(file.parts[0].name, content, ["Apply"], "reading")) return;
  // If nothing could be read, applying the menus as they stand confirms them.
  const isCorrected = menus.some((each) => each.isChanged()) || (digest.question && !digest.format);
  const columns = isCorrected ? menus.map((each) => each.entry()).filter(Boolean).join() : file.choices.columns ?? "";
  const typed = runs.values.map(({ value }) => value);
  expectAnswer(id);
  joining.apply();
  changeFile(id, {
    name: name.value || file.name,
    choices: { ...arrangement.read(), columns, values: typed.some(Boolean) ? typed : [] },
  });
  if (sample.value === owner.id) return;
  moveFile(
    id,
    study.document.samples.find((each) => each.id === sample.value) ?? newSample(`Sample ${samples.length}`),
  );
}
