// The view: one flat object of text that the address holds. Everything else on the page follows it.
// Keys that start with _ stay in the browser, out of the address: uploads, and hints between panels.
// Dash loads the scripts by name, so this one comes first and the others add to it.
window.slitpore = { page: "", view: {}, actions: {} };

(() => {
  const ALWAYS_WRITTEN = ["dft", "width", "voltage"];
  const KEPT_ON_RELOAD = ["_spectra", "_choices", "_curves", "_shown_curve"];
  const ONE_EDIT_MS = 1200; // changes to one key this close together are one step for Back
  const listeners = {};
  let writing, lastEdit = {};

  const isPrivate = (key) => key.startsWith("_");
  const only = (view, wanted) => Object.fromEntries(Object.entries(view).filter(([key]) => wanted(key)));
  const encode = (text) => encodeURIComponent(text).replace(/%2C/g, ",").replace(/%3A/g, ":");

  function parse(address) {
    const url = new URL(address, location.origin + slitpore.config.prefix);
    const page = url.pathname.slice(slitpore.config.prefix.length).replace(/\/$/, "");
    const view = Object.fromEntries([...url.searchParams].map(([key, text]) => [key.toLowerCase(), text]));
    return [page, only(view, (key) => !isPrivate(key))];
  }

  // An address from outside, in the present version of links. app/files/links.py describes the versions.
  function upgraded(address) {
    const { defaults, pageDefaults, links } = slitpore.config;
    const [givenPage, { v: version, ...given }] = parse(address);
    const firstVersion = version === "1" || (version === undefined && Object.keys(given).length > 0);
    const moved = links.moved[`${givenPage} ${given.tab?.toLowerCase()}`];
    const [page, view] = moved ? [moved.page, { ...only(given, (key) => key !== "tab"), ...moved.view }] : [givenPage, given];
    if (!firstVersion) return [page, version && version !== links.version ? { v: version, ...view } : view];
    const keys = [...links.alwaysChosen, ...Object.keys(pageDefaults[page] ?? {})];
    return [page, { ...Object.fromEntries(keys.map((key) => [key, defaults[key]])), ...view }];
  }

  // A value that equals the default is left out, unless some page would then give it another.
  function format(page, view) {
    const { defaults, pageDefaults, links, prefix } = slitpore.config;
    const variesByPage = (key) => Object.values(pageDefaults).some((own) => key in own);
    const own = only(view, (key) => !isPrivate(key) && (view[key] !== defaults[key] || variesByPage(key)));
    const always = Object.fromEntries(ALWAYS_WRITTEN.map((key) => [key, defaults[key]]));
    const entries = Object.entries({ v: links.version, ...always, ...own });
    return `${prefix}${page}?${entries.map((entry) => entry.map(encode).join("=")).join("&")}`;
  }

  function write(key) {
    writing = clearTimeout(writing);
    const address = format(slitpore.page, slitpore.view);
    if (address === location.pathname + location.search) return;
    const continued = key && key === lastEdit.key && performance.now() - lastEdit.at < ONE_EDIT_MS;
    history[continued ? "replaceState" : "pushState"](null, "", address);
    lastEdit = { key, at: performance.now() };
  }

  // Measurements are too large for the address, so the tab's own storage carries them over a reload.
  function remember() {
    try {
      delete sessionStorage.slitpore;
      sessionStorage.slitpore = JSON.stringify(only(slitpore.view, (key) => KEPT_ON_RELOAD.includes(key)));
    } catch {} // storage may be full or forbidden
  }

  function recall() {
    try {
      slitpore.view = JSON.parse(sessionStorage.slitpore);
    } catch {} // as on a first visit
  }

  function show(page, view) {
    Object.assign(slitpore, { page, view: { ...only(slitpore.view, isPrivate), ...view } });
    slitpore.emit("view");
  }

  Object.assign(slitpore, {
    on: (event, listener) => (listeners[event] ??= []).push(listener),
    emit: (event) => listeners[event]?.forEach((listener) => listener()),
    get: (key) => slitpore.view[key] ?? slitpore.config.pageDefaults[slitpore.page]?.[key] ?? slitpore.config.defaults[key],
    publicView: () => parse(format(slitpore.page, slitpore.view))[1],
    setProps: (id, props) => dash_clientside.set_props(id, props),

    // Changes some values of the view. null removes one.
    set(changes) {
      const keys = Object.keys(changes).filter((key) => (changes[key] ?? undefined) !== slitpore.view[key]);
      if (!keys.length) return;
      const view = { ...slitpore.view, ...changes };
      slitpore.view = only(view, (key) => view[key] !== null);
      slitpore.emit("view");
      if (keys.every(isPrivate)) return;
      clearTimeout(writing); // browsers limit how often the address may change
      writing = setTimeout(write, 150, keys.join());
    },

    // The present view on another page or tab, with the link's own values. An empty one removes a value.
    follow(link) {
      const [page, changes] = parse(link);
      const view = { ...only(slitpore.view, (key) => key !== "tab"), ...changes };
      return format(page, only(view, (key) => changes[key] !== ""));
    },

    go(address) {
      if (writing) write();
      show(...upgraded(address));
      write();
    },

    start(config) {
      slitpore.config = config;
      slitpore.emit("start");
      const arrive = () => {
        writing = clearTimeout(writing);
        lastEdit = {};
        show(...upgraded(location.href));
      };
      addEventListener("popstate", arrive);
      addEventListener("pagehide", remember);
      recall();
      arrive();
      history.replaceState(null, "", format(slitpore.page, slitpore.view));
    },
  });

  // A link's target is brought up to date just before it is used, so that it also opens in a new tab.
  for (const event of ["pointerdown", "focusin"]) {
    document.addEventListener(event, ({ target }) => {
      const link = target.closest?.("a[data-link]");
      if (link && slitpore.config) link.href = slitpore.follow(link.dataset.link);
    });
  }

  document.addEventListener("click", (event) => {
    const target = event.target.closest?.("a[data-link], [data-set], [data-action]");
    if (!target || !slitpore.config) return;
    const { link, set, action } = target.dataset;
    if (set) slitpore.set(JSON.parse(set));
    if (action) slitpore.actions[action](target);
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      slitpore.go(slitpore.follow(link));
    }
  });
})();
