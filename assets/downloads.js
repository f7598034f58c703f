// Downloads are made in the browser from what is on the screen, and name the version and inputs behind them.
(() => {
  const IMAGE = { width: 900, height: 560 };
  const FOOTER_COLUMNS = 150;

  function save(name, content, type = "text/plain") {
    const href = /^data:(image|application)\//.test(content) ? content : URL.createObjectURL(new Blob([content], { type }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  const unescaped = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#37;": "%", "&#36;": "$" };
  const plainText = (markup = "") =>
    markup.replace(/<sub>/g, "_").replace(/<[^>]*>/g, "").replace(/&[a-z#0-9]+;/g, (code) => unescaped[code] ?? code);

  function inputsOf(id, describe = (key, text) => text) {
    const entries = Object.entries(slitpore.plots.get(id).inputs ?? {}).flatMap(([key, value]) => {
      if (Array.isArray(value)) return [[key.slice(1), value.map((file) => file.name).join(" + ")]];
      return value && !key.startsWith("_") ? [[key, describe(key, value)]] : [];
    });
    return entries.map((entry) => entry.join("=")).join(" ");
  }

  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    const text = /^\s*[=+\-@]/.test(value) ? `'${value}` : value; // a spreadsheet would run it as a formula
    return /[",;\r\n]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
  }

  // One row a point. Traces with the same name and x, such as a Bode plot's two, share their rows.
  function rowsOf({ data, layout }) {
    const title = (axis) => {
      const own = layout[`${axis[0]}axis${axis.slice(1)}`];
      return own?.title?.text ? plainText(own.title.text) : own?.matches ? title(own.matches) : axis;
    };
    const blocks = new Map();
    for (const trace of data.filter((trace) => !trace.meta?.decoration)) {
      const [x, y, series] = [title(trace.xaxis ?? "x"), title(trace.yaxis ?? "y"), plainText(trace.name)];
      const z = plainText(trace.colorbar?.title?.text ?? "z");
      const rows = trace.z
        ? trace.z.flatMap((row, j) => row.map((value, i) => ({ series, [x]: trace.x[i], [y]: trace.y[j], [z]: value })))
        : trace.x.map((value, i) => ({
            series,
            ...Object.fromEntries((trace.meta?.columns ?? []).map((name, k) => [plainText(name), trace.customdata[i][k]])),
            [x]: value,
            [y]: trace.y[i],
          }));
      const key = JSON.stringify([series, trace.x]);
      const twin = blocks.get(key);
      if (twin?.length && !(y in twin[0])) twin.forEach((row, i) => Object.assign(row, rows[i]));
      else blocks.set(twin ? blocks.size : key, rows);
    }
    return [...blocks.values()].flat();
  }

  function csvOf(id) {
    const about = { slitpore_version: slitpore.config.version, inputs: inputsOf(id) };
    const rows = rowsOf(slitpore.plots.get(id).figure);
    const columns = [...new Set(["series", ...rows.flatMap(Object.keys), ...Object.keys(about)])];
    const lines = [columns, ...rows.map((row) => columns.map((column) => row[column] ?? about[column]))];
    return `\ufeff${lines.map((line) => line.map(cell).join(",")).join("\r\n")}\r\n`; // Excel needs the mark for Ω
  }

  function imageOf(id, format) {
    const { data, layout } = slitpore.onPaper(id);
    const about = `slitpore ${slitpore.config.version}: ${inputsOf(id, slitpore.describe)}`;
    const lines = about.match(new RegExp(`\\S.{0,${FOOTER_COLUMNS}}(?=\\s|$)|\\S{${FOOTER_COLUMNS}}`, "g")).slice(0, 4);
    const text = lines.map((line) => line.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/\$/g, "&#36;")).join("<br>");
    const below = 1.2 * layout.template.layout.margin.b;
    const footer = { text, xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top", yshift: -below, align: "left", font: { size: 9 } };
    layout.annotations = [...(layout.annotations ?? []), footer];
    layout.margin = { ...layout.margin, b: below + 12 + 12 * lines.length };
    return Plotly.toImage({ data, layout }, { format, ...IMAGE, scale: format === "png" ? 2 : 1 });
  }

  const isOld = (button) => ["stale", "busy"].includes(button.closest("[data-state]")?.dataset.state);

  Object.assign(slitpore.actions, {
    async "download-plot"({ dataset: { graph, format } }) {
      if (!slitpore.plots.has(graph)) return;
      save(`slitpore-${graph}.${format}`, format === "csv" ? csvOf(graph) : await imageOf(graph, format), "text/csv");
    },

    "download-file"(button) {
      if (slitpore.files.has(button.id) && !isOld(button)) save(...slitpore.files.get(button.id));
    },

    "save-setup"() {
      const { setupVersion, version } = slitpore.config;
      const setup = { format: "slitpore-setup", version: setupVersion, slitpore_version: version };
      const text = JSON.stringify({ ...setup, page: slitpore.screen.page, view: slitpore.publicView() }, null, 2);
      save("slitpore-setup.json", `${text}\n`, "application/json");
    },
  });
})();
