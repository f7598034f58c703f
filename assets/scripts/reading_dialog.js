// The dialog that shows how a measurement file was read, and takes the user's corrections.
import { config, element } from "./page.js";

const COLUMNS_IN_SIGHT = 6;
const ASKS = { time: ["Scan rate", "mV/s"], current: ["Current", "A"] };

/** @type {(label: string, options: [string, string][], chosen: string) => HTMLSelectElement} */
function menu(label, options, chosen) {
  const select = element("select", { ariaLabel: label }, ...options.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
  return select;
}

/** @type {(text: string, ...controls: (Node | string)[]) => HTMLElement} */
const labelled = (text, ...controls) => element("label", {}, element("span", {}, text), ...controls);

/**
 * A column's menus. `entry` gives its part of the list that `--columns` takes.
 * @param {ShownColumn} column
 */
function columnMenus([number, , quantity, unit]) {
  const names = Object.entries(config.quantities).map((
    [key, { label }],
  ) => /** @type {[string, string]} */ ([key, label]));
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

/** @type {(reading: FileReading) => {list: HTMLElement, values: HTMLInputElement[]}} */
function runFields({ runs, choices }) {
  const values = runs.map((run, index) =>
    element("input", { value: choices.values[index] ?? "", placeholder: run.stated, inputMode: "decimal" })
  );
  const items = runs.map(({ name, missing, problem }, index) => {
    const [label, unit] = missing ? ASKS[missing] : [];
    const title = element("strong", {}, `Run ${index + 1}${name ? `: ${name}` : ""}`);
    const field = label ? labelled(`${label} (${unit})`, values[index]) : "";
    return element("li", {}, title, field, element("span", { className: "aside" }, runs.length > 1 ? problem : ""));
  });
  return { list: element("ul", {}, ...items), values };
}

/** @type {(reading: FileReading, others: string[]) => {box: HTMLElement, read(): [object, string[]]}} */
function arrangementFields({ runs, choices, appended, has_electrodes }, others) {
  const sides = /** @type {[string, string][]} */ (
    [["", "The whole cell"], ["working", "Working electrode"], ["counter", "Counter electrode"]]
  );
  const electrode = menu("Analyse", sides, choices.electrode);
  const join = element("input", { type: "checkbox", checked: choices.join });
  const split = element("input", { value: choices.split, placeholder: "such as 4, 7" });
  const next = menu("Continues in", [
    ["", "No further file"],
    ...others.map((name) => /** @type {[string, string]} */ ([name, name])),
  ], "");
  const kept = appended.map((name) => element("input", { type: "checkbox", checked: true, value: name }));
  const hasCurves = runs.length > 0 || appended.length > 0 || Boolean(choices.split || choices.join);
  const fields = [
    has_electrodes && labelled("Analyse", electrode),
    hasCurves && labelled("New run at cycles", split),
    (runs.length > 1 && !choices.split || choices.join) && labelled("Join the runs", join),
    ...kept.map((box) => labelled(`Joined with ${box.value}`, box)),
    hasCurves && others.length > 0 && labelled("Continues in", next),
  ];
  return {
    box: element("div", { className: "fields" }, ...fields.filter((field) => field !== false)),
    read: () => [
      { electrode: electrode.value, join: join.checked, split: split.value },
      [...kept.filter((box) => box.checked), next].map(({ value }) => value).filter(Boolean),
    ],
  };
}

/**
 * @param {FileReading} reading
 * @param {string[]} others The files that could continue it.
 * @param {(choices: FileChoices, appended: string[]) => void} apply
 */
export function showReading(reading, others, apply) {
  document.getElementById("reading")?.remove();
  // In a wide table, the columns that are read come first, where they are seen without scrolling.
  const isWide = reading.columns.length > COLUMNS_IN_SIGHT;
  const shown = reading.columns.toSorted((left, right) => isWide ? Number(!left[2]) - Number(!right[2]) : 0);
  const menus = shown.map(columnMenus);
  const [runs, arrangement] = [runFields(reading), arrangementFields(reading, others)];
  const close = element("button", { type: "button", className: "button", onclick: () => dialog.close() }, "Close");
  const form = element(
    "form",
    { method: "dialog" },
    element("h2", { id: "reading-title" }, reading.name),
    reading.question && element("p", { className: "question", role: "alert" }, reading.question),
    columnTable(shown, menus.map(({ cell }) => cell)),
    runs.list,
    arrangement.box,
    element("p", { className: "aside" }, reading.notes.join(" ")),
    element("footer", {}, close, element("button", { className: "button primary" }, "Apply")),
  );
  const dialog = element("dialog", { id: "reading", className: "sheet", onclose: () => dialog.remove() }, form);
  dialog.setAttribute("aria-labelledby", "reading-title");
  form.addEventListener("submit", () => {
    // With no run read, applying the menus as they stand confirms them.
    const isCorrected = menus.some((each) => each.isChanged()) || (reading.question && !reading.format);
    const columns = isCorrected ? menus.map((each) => each.entry()).filter(Boolean).join() : reading.choices.columns;
    const [arranged, appended] = arrangement.read();
    apply({ ...reading.choices, ...arranged, columns, values: runs.values.map(({ value }) => value) }, appended);
  });
  document.body.append(dialog);
  dialog.showModal();
}
