// A plot's numbers as CSV, with one row a point.

/** @type {Record<string, string>} */
const UNESCAPED = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#37;": "%", "&#36;": "$" };
const BYTE_ORDER_MARK = "\ufeff"; // Excel needs it to read Ω

const plainText = (markup = "") =>
  markup.replace(/<sub>/g, "_").replace(/<[^>]*>/g, "").replace(/&[a-z#0-9]+;/g, (code) => UNESCAPED[code] ?? code);

/** @param {unknown} value */
function cell(value) {
  if (typeof value !== "string") return value ?? "";
  // No formula may begin a cell, even in a spreadsheet that splits at semicolons or tabs and so ignores our quotes.
  const text = value.replace(/(^|[;\t\r\n])(?=(?:[^\S\t\r\n]|")*[=+\-@])/g, "$1'");
  return /[",;\r\n]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
}

/** @type {(layout: Loose, axis: string) => string} */
function axisTitle(layout, axis) {
  const own = layout[`${axis[0]}axis${axis.slice(1)}`];
  if (own?.title?.text) return plainText(own.title.text);
  return own?.matches ? axisTitle(layout, own.matches) : axis;
}

/** @type {(trace: Loose, x: string, y: string) => View[]} */
function rowsOfTrace(trace, x, y) {
  const series = plainText(trace.name);
  if (trace.z) {
    const z = plainText(trace.colorbar?.title?.text ?? "z");
    return /** @type {number[][]} */ (trace.z).flatMap((row, j) =>
      row.map((value, i) => ({ series, [x]: trace.x[i], [y]: trace.y[j], [z]: value }))
    );
  }
  /** @type {string[]} */
  const others = trace.meta?.columns ?? [];
  return /** @type {number[]} */ (trace.x).map((value, i) => ({
    series,
    ...Object.fromEntries(others.map((name, k) => [plainText(name), trace.customdata[i][k]])),
    [x]: value,
    [y]: trace.y[i],
  }));
}

/**
 * Traces with the same name and x, such as a Bode plot's two, share their rows.
 * @param {Figure} figure
 */
function rowsOf({ data, layout }) {
  /** @type {Map<string | number, View[]>} */
  const blocks = new Map();
  for (const trace of data.filter((trace) => !trace.meta?.decoration)) {
    const y = axisTitle(layout, trace.yaxis ?? "y");
    const rows = rowsOfTrace(trace, axisTitle(layout, trace.xaxis ?? "x"), y);
    const key = JSON.stringify([trace.name, trace.x]);
    const twin = blocks.get(key);
    if (twin?.length && !(y in twin[0])) twin.forEach((row, i) => Object.assign(row, rows[i]));
    else blocks.set(twin ? blocks.size : key, rows);
  }
  return [...blocks.values()].flat();
}

/**
 * `about` gives columns that are the same in every row.
 * @type {(figure: Figure, about: Record<string, string>) => string}
 */
export function csvOf(figure, about) {
  const rows = rowsOf(figure);
  const columns = [...new Set(["series", ...rows.flatMap(Object.keys), ...Object.keys(about)])];
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column] ?? about[column]))];
  return `${BYTE_ORDER_MARK}${lines.map((line) => line.map(cell).join(",")).join("\r\n")}\r\n`;
}
