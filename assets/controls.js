// Keeps the controls and the view in step.
(() => {
  const MAX_PINS = 6;
  const PINNED_KEYS = ["liquid", "dft", "width", "voltage", "length", "hard_spheres", "material", "temperature"];
  const shown = new Map(); // each control's value, to tell a user's edit from the echo of ours
  const flagged = new Set();
  const ownLiquids = new Map();

  const toNumber = (text) => parseFloat(String(text).replace(",", ".").replace("−", "-"));
  const itemsOf = (list) => list.split(list.includes(";") ? ";" : ",");
  const isList = (text) => /[,;]/.test(text);
  const lastLists = new Map(); // by key, so that "own" brings back the numbers that were typed
  const KINDS = {
    nameOrOwn: {
      show(text, { key }) {
        if (isList(text)) lastLists.set(key, text);
        return isList(text) ? "own" : text.trim().toLowerCase();
      },
      read: (value, { key, start }) => (value === "own" ? (lastLists.get(key) ?? start) : value),
    },
    listItem: {
      show: (text, { index }) => (isList(text) ? (itemsOf(text)[index] ?? "") : ""),
      read(value, { key, index, count }) {
        const others = itemsOf(slitpore.get(key));
        const items = Array.from({ length: count }, (_, place) => (place === index ? value : (others[place] ?? "")));
        return items.join(items.some(isList) ? ";" : ","); // a decimal comma needs another separator
      },
    },
    text: { show: (text) => text ?? "", read: String },
    choice: {
      show: (text, { choices }) => choices.find((choice) => choice === text?.trim().toLowerCase()) ?? text ?? null,
      read: (value) => value,
    },
    several: { show: (text) => (text ? text.toLowerCase().split(",") : []), read: (values) => values.join(",") },
    switch: { show: (text) => /^(1|true|on|yes)$/i.test(text), read: (checked) => (checked ? "1" : "0") },
    slider: {
      show(text, { low, high, log }) {
        const place = log ? Math.log10(toNumber(text)) : toNumber(text);
        return Number.isNaN(place) ? undefined : Math.min(Math.max(place, low), high);
      },
      read: (place, { log }) => String(log ? Number((10 ** place).toPrecision(2)) : place),
    },
  };

  function ownName(link) {
    try {
      const packed = atob(link.slice(slitpore.config.ownLiquid.length).replace(/-/g, "+").replace(/_/g, "/"));
      return String(JSON.parse(new TextDecoder().decode(Uint8Array.from(packed, (c) => c.charCodeAt(0))))[0]);
    } catch {
      return "Damaged link";
    }
  }

  // One's own liquids stay in the menu after another is chosen. A new one replaces its namesake.
  function listLiquid(link) {
    if (!link.startsWith(slitpore.config.ownLiquid) || ownLiquids.get(ownName(link)) === link) return;
    ownLiquids.set(ownName(link), link);
    const items = [...ownLiquids].map(([label, value]) => ({ value, label }));
    const data = [...slitpore.config.liquids, { group: "Your own", items }];
    shown.set("liquid-input", JSON.stringify(link));
    slitpore.setProps("liquid-input", { data, value: link });
  }

  function showView() {
    listLiquid(slitpore.get("liquid"));
    for (const [id, binding] of Object.entries(slitpore.config.bindings)) {
      const kind = KINDS[binding.kind];
      if (!kind || !document.getElementById(id)) continue;
      const text = slitpore.get(binding.key);
      const value = kind.show(text, binding);
      const same = shown.has(id) && kind.read(JSON.parse(shown.get(id)), binding) === text;
      if (value === undefined || same || shown.get(id) === JSON.stringify(value)) continue;
      shown.set(id, JSON.stringify(value));
      slitpore.setProps(id, { [binding.prop]: value });
    }
    for (const part of document.querySelectorAll("[data-when]")) {
      part.hidden = !part.dataset.values.split(",").includes(String(slitpore.get(part.dataset.when)).toLowerCase());
    }
  }

  function refuse(key, message) {
    slitpore.refusals = { [key]: message };
    slitpore.refresh();
  }

  function uploaded(id, key, contents, names) {
    if (!contents) return;
    const files = [contents].flat().map((content, index) => ({ name: [names].flat()[index], content }));
    slitpore.setProps(id, { contents: null }); // so that the same file can be chosen again
    slitpore.set({ [key]: files });
  }

  // Files that are too large are refused before they are read.
  function checkSize(event) {
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    const limit = slitpore.config.maxUploadBytes;
    if (files.reduce((sum, file) => sum + file.size, 0) <= limit) return;
    event.stopPropagation();
    event.preventDefault();
    const names = files.map((file) => `'${file.name}'`).join(" and ");
    const message = `${names}: more than the limit of ${limit / 1e6} MB for one upload.`;
    if (event.target.closest("[role=dialog]")) slitpore.setProps("editor-message", { children: message });
    else refuse("", message);
    if (event.target.files) event.target.value = "";
  }
  ["change", "drop"].forEach((event) => addEventListener(event, checkSize, true));

  Object.assign(slitpore, {
    edited(id, value, names) {
      const binding = slitpore.config?.bindings[id];
      if (binding?.kind === "upload") return uploaded(id, binding.key, value, names);
      if (!shown.has(id) || value === undefined || value === null || shown.get(id) === JSON.stringify(value)) return;
      shown.set(id, JSON.stringify(value));
      slitpore.set({ [binding.key]: KINDS[binding.kind].read(value, binding) });
    },

    markControls(problems) {
      for (const [id, { key, kind }] of Object.entries(slitpore.config.bindings)) {
        const control = document.getElementById(id);
        if (!control || kind === "slider" || key in problems === flagged.has(id)) continue;
        flagged[key in problems ? "add" : "delete"](id);
        control.setAttribute("aria-invalid", key in problems);
        control.closest(".control").toggleAttribute("data-invalid", key in problems);
        if (key in problems) control.closest("details")?.setAttribute("open", "");
      }
    },

    // For people to read: a liquid by its name.
    describe: (key, text) => (key === "liquid" && text.startsWith(slitpore.config.ownLiquid) ? ownName(text) : text),
  });

  Object.assign(slitpore.actions, {
    "edit-liquid": () => slitpore.setProps("editor-start", { data: { liquid: slitpore.get("liquid"), at: Date.now() } }),

    pin() {
      const pins = slitpore.get("pins").split("*").filter(Boolean);
      const pin = PINNED_KEYS.map(slitpore.get).join("~");
      if (document.querySelector("#shared-controls [data-invalid]") || pins.includes(pin)) return;
      if (pins.length >= MAX_PINS) refuse("", `There are ${MAX_PINS} pins, which is the limit: remove one first.`);
      else slitpore.set({ pins: [...pins, pin].join("*") });
    },
  });

  slitpore.on("mounted", () => {
    const stays = (id) => document.getElementById(id)?.closest("#shared-controls, .top");
    for (const id of [...shown.keys(), ...flagged].filter((id) => !stays(id))) {
      shown.delete(id);
      flagged.delete(id);
    }
  });
  slitpore.on("shown", showView);
})();
