// Starts the dashboard in the browser. docs/architecture.md says what each module does.
import { setAndSay, startAlsoChanged } from "./also_changed.js";
import { startClicks } from "./clicks.js";
import { edited, startControls } from "./controls.js";
import { startCrossSections } from "./cross_section.js";
import { startDebugging } from "./debug.js";
import { downloadFile, downloadPlot } from "./downloads.js";
import { startDragging } from "./drag.js";
import { openHelp, startWelcome } from "./guidance.js";
import { Job, jobNamed, startJobs } from "./job.js";
import { editLiquid, pinCase, startLiquids } from "./liquids.js";
import { startMenus } from "./menus.js";
import { refresh, startMessages } from "./messages.js";
import { config, on } from "./page.js";
import { Panel, Preview } from "./panel.js";
import { startPlayers } from "./player.js";
import { plots, startPlots } from "./plots.js";
import { showQrCode } from "./qr_code.js";
import { screen, startScreen, toggleSettings } from "./screen.js";
import { activeSources, sources } from "./source.js";
import { saveStudyOrSetup, startStudy } from "./study/start.js";
import { startTooltip } from "./tooltip.js";
import { startUploads, uploaded } from "./uploads.js";
import { current, get, go, set, startView } from "./view.js";

/** What a button's `data-action` may name. @type {Record<string, (button: HTMLElement) => unknown>} */
const ACTIONS = {
  "download-plot": downloadPlot,
  "download-file": downloadFile,
  "save-setup": saveStudyOrSetup,
  "edit-liquid": editLiquid,
  "pin": pinCase,
  "ready-made": ({ dataset }) => setAndSay(JSON.parse(dataset.cell ?? "{}")),
  "open-help": openHelp,
  "show-qr-code": showQrCode,
  "toggle-settings": toggleSettings,
  "run-job": ({ dataset }) => jobNamed(dataset.job)?.start(true),
  "cancel-job"({ dataset }) {
    jobNamed(dataset.job)?.cancel();
    refresh();
  },
};

function startSources() {
  for (const spec of config.sources) {
    if (spec.kind === "job") new Job(spec);
    else if (spec.preview) new Preview(new Panel(spec));
    else new Panel(spec);
  }
  // The server works on a new screen's answers while Dash mounts it.
  on("leaving", () => {
    for (const source of activeSources()) {
      source.filled.clear();
      if (!source.matches(source.answered) || source.isRough) source.answer = source.answered = null;
      if (source instanceof Panel) source.update();
    }
  });
  on("mounted", () => activeSources().forEach((source) => source.draw()));
  on("shown", () => {
    activeSources().forEach((source) => source.update());
    refresh();
  });
  // A set-up file that would not open is forgotten once anything else is done.
  on("view", () => {
    const setup = sources.get("setup");
    if (setup?.matches(setup.answered)) delete current.view._setup;
  });
}

/** @param {Config} given */
export function start(given) {
  Object.assign(config, given);
  // Dash's callbacks in the browser can reach only globals. The browser tests use this one too.
  globalThis.slitpore = { edited, uploaded, jobNamed, get, set, go, current, screen, plots };
  const starters = [
    startDebugging,
    startWelcome,
    startMessages,
    startAlsoChanged,
    startJobs,
    startPlots,
    startPlayers,
    startCrossSections,
    startLiquids,
    startControls,
    startMenus,
    startStudy,
  ];
  for (const starter of [...starters, startSources, startScreen, startDragging, startUploads, startTooltip]) starter();
  startClicks(ACTIONS);
  startView();
}
