// Asks the server on behalf of each panel on the screen, and shows what it answers.
(() => {
  const REST_MS = 250; // how long the controls must rest before a slow panel is asked
  const RETRY_MS = 2000;
  const byId = (id) => document.getElementById(id);

  // What panels and jobs share: which values of the view they need, and how their answers are shown.
  class Source {
    answer = null; // the last one shown
    answered = null; // the values that it was for
    filled = new Set(); // the ids that it has filled

    constructor(spec) {
      Object.assign(this, spec);
    }

    get active() {
      return slitpore.screen?.sources.includes(this.name) && this.required.every((key) => key in slitpore.view);
    }

    get wanted() {
      return Object.fromEntries(this.keys.map((key) => [key, slitpore.get(key)]));
    }

    matches(values) {
      return Boolean(values) && this.keys.every((key) => values[key] === slitpore.get(key));
    }

    get problems() {
      return this.answer?.problems ?? {};
    }

    get busy() {
      return false;
    }

    // Called when the view changes, and when a screen with this source has appeared.
    update() {}

    show(answer, values) {
      Object.assign(this, { answer, answered: values });
      if (this.active && slitpore.mounted) this.draw();
      if (!this.matches(values)) return;
      slitpore.set(answer.view ?? {});
      if (answer.address) slitpore.go(answer.address);
    }

    draw() {
      const { figures = {}, numbers = {}, content = {}, files = {} } = this.answer ?? {};
      const fill = (items, how) =>
        Object.entries(items).forEach(([id, item]) => {
          if (!byId(id)) return;
          this.filled.add(id);
          how(id, item);
          byId(id).closest(".card")?.setAttribute("data-drawn", "");
        });
      fill(numbers, (id, text) => (byId(id).textContent = text));
      fill(figures, (id, figure) => slitpore.plot(id, figure, this.answered));
      fill(content, (id, children) => slitpore.setProps(id, { children }));
      fill(files, (id, file) => slitpore.files.set(id, file));
    }

    // "busy" while newer content is on its way, and "stale" if what is shown is old and none is.
    get state() {
      if (this.busy) return "busy";
      return Object.keys(this.problems).length || !this.matches(this.answered) ? "stale" : "current";
    }

    mark() {
      for (const id of this.filled) {
        const holder = byId(id)?.closest(`.card, .number, .slot, button`);
        if (holder && holder.dataset.state !== this.state) holder.dataset.state = this.state;
      }
    }
  }

  // Keeps one request in flight, so that a dragged slider builds up no backlog.
  class Panel extends Source {
    flight = null;
    tickets = 0;
    lost = ""; // what to tell the user, if the last request failed

    get busy() {
      return !this.lost && (Boolean(this.flight) || !this.matches(this.answered));
    }

    get problems() {
      return this.lost ? { "": this.lost } : super.problems;
    }

    update() {
      if (!this.active || this.flight || (this.matches(this.answered) && !this.lost)) return;
      if (this.lost && this.matches(this.resting)) return;
      if (!this.slow) return this.send();
      if (!this.matches(this.resting)) this.rest(this.answered ? REST_MS : 0);
    }

    rest(ms) {
      this.resting = this.wanted;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.send(), ms);
    }

    send() {
      this.resting = null;
      if (!this.active || this.flight) return;
      this.flight = { ticket: ++this.tickets, view: this.wanted };
      slitpore.setProps(`${this.name}-request`, { data: this.flight });
    }

    receive(answer) {
      if (answer?.ticket !== this.flight?.ticket) return;
      const { view } = this.flight;
      const unfinished = answer.again_ms !== null;
      Object.assign(this, { flight: null, lost: "" });
      if (!unfinished) this.show(answer, view);
      if (unfinished && this.matches(view)) this.rest(answer.again_ms);
      else this.update();
      refresh();
    }

    fail(status) {
      const reason = status === 401 ? "Reload the page to sign in again." : status === 413 ? "The upload is too large for it." : "Trying again…";
      Object.assign(this, { flight: null, lost: `The server does not answer. ${reason}` });
      this.rest(RETRY_MS);
      refresh();
    }
  }

  // Dash tells nobody when a callback's request fails, so watch the requests themselves.
  const plainFetch = window.fetch;
  window.fetch = (url, options) => {
    const name = /^\{"output":"([\w-]+)-answer\.data"/.exec(options?.body)?.[1];
    const response = plainFetch(url, options);
    const fail = ({ status }) => slitpore.sources[name].fail(status);
    if (name) response.then((arrived) => (arrived.ok ? arrived.clone().blob() : Promise.reject(arrived))).catch(fail);
    return response;
  };

  const activeSources = () => Object.values(slitpore.sources).filter((source) => source.active);

  function showMessages(problems, notes) {
    const errors = Object.values(problems);
    const [kind, lines] = errors.length
      ? ["problem", errors]
      : notes.length
        ? ["note", notes]
        : ["caption", [slitpore.screen.caption]];
    const box = byId("messages");
    const text = [...new Set(lines)].join(" ");
    if (box.textContent !== text) box.textContent = text;
    if (box.dataset.kind !== kind) box.dataset.kind = kind;
  }

  // Brings the marks on cards and controls, and the messages, up to date.
  function refresh() {
    if (!slitpore.mounted) return;
    const sources = activeSources();
    const problems = Object.assign({}, ...sources.map((source) => source.problems), slitpore.refusals);
    const notes = sources.filter((source) => source.state !== "stale").flatMap((source) => source.answer?.notes ?? []);
    if (slitpore.view.v) {
      notes.unshift("This link was made by a newer slitpore, so it may not show what it did there.");
    }
    if (slitpore.screen.page !== slitpore.page) notes.unshift(`There is no page '${slitpore.page}'.`);
    sources.forEach((source) => source.mark());
    showMessages(problems, notes);
    slitpore.markControls(problems);
    byId("screen").setAttribute("aria-busy", sources.some((source) => source.busy));
  }

  Object.assign(slitpore, { Source, kinds: { panel: Panel }, sources: {}, files: new Map(), refusals: {}, refresh });

  slitpore.on("start", () => {
    for (const spec of slitpore.config.sources) slitpore.sources[spec.name] = new slitpore.kinds[spec.kind](spec);
  });
  slitpore.on("shown", () => {
    activeSources().forEach((source) => source.update());
    refresh();
  });
  slitpore.on("mounted", () => {
    for (const source of activeSources()) {
      source.filled.clear();
      if (source.matches(source.answered)) source.draw();
      else source.answer = source.answered = null;
    }
  });
  // A refusal, or a set-up file that would not open, is old news once anything else is done.
  slitpore.on("view", () => {
    slitpore.refusals = {};
    const { setup } = slitpore.sources;
    if (setup.matches(setup.answered)) delete slitpore.view._setup;
  });
})();
