// The shapes of what the server sends, and the globals of the libraries on the page.
// deno-lint-ignore-file no-explicit-any no-var

/** Plotly's own structures, and the files and lists that private keys of the view hold. */
type Loose = any;
type View = Record<string, Loose>;
type Figure = { data: Loose[]; layout: Loose };
/** Messages by the key of the control at fault, or by "" if there is none. */
type Problems = Record<string, string>;

/** app/pages/shell/answer.py */
interface Answer {
  figures: Record<string, Figure>;
  moves: Record<string, Move>;
  outlines: Record<string, string>;
  scenes: Record<string, Scene>;
  numbers: Record<string, string>;
  content: Record<string, Loose>;
  files: Record<string, [string, string]>;
  notes: string[];
  problems: Problems;
  view: View;
  unused: string[];
  address: string | null;
  again_ms: number | null;
  traceback: string;
  needs_job?: boolean;
  lacks?: string;
}

/** app/figures/moves.py */
interface Move {
  data: Loose[];
  extents: Record<string, [number, number]>;
}

/** app/figures/cross_section.py */
interface Scene {
  width_nm: number;
  wall_charge_e_nm2: number;
  ions: {
    name: string;
    colour: string;
    valence: number;
    diameter_nm: number;
    ions_nm2: number;
    quantiles_nm: number[];
  }[];
}

/** app/pages/shell/controls.py */
interface Binding {
  key: string;
  kind: string;
  prop: string;
  [detail: string]: Loose;
}

/** app/files/columns/table_columns.py: its number, header, quantity, unit and first cells. */
type ShownColumn = [number, string, string, string, string[]];

/** app/service/study/document.py */
interface FileChoices {
  columns?: string;
  electrode?: string;
  join?: boolean;
  split?: string;
  values?: string[];
  flip_sign?: boolean;
}

interface FileEntry {
  id: string;
  name: string;
  parts: { name: string; sha256: string; size_bytes: number }[];
  choices: FileChoices;
  left_out: boolean;
}

interface SampleEntry {
  id: string;
  name: string;
  colour: string;
  setup: string;
  mass_mg: string;
  negative_mass_mg: string;
  area_cm2: string;
  held_out?: string[];
  calibration?: object | null;
  files: FileEntry[];
}

interface StudyDocument {
  title: string;
  notes: string;
  samples: SampleEntry[];
}

type Change = (document: StudyDocument) => unknown;

/** app/service/study/digest.py */
interface FileDigest {
  format: string;
  notes: string[];
  question: string;
  columns: ShownColumn[];
  runs: { name: string; missing: "" | "time" | "current"; stated: string; problem: string }[];
  has_electrodes: boolean;
  curves: { run: number; technique: string; cycle_count: number; notes: string[]; [part: string]: Loose }[];
  sweeps: { run: number; point_count: number; points: string | null }[];
}

interface SourceSpec {
  name: string;
  kind: "panel" | "job";
  keys: string[];
  required: string[];
  slow?: boolean;
  preview?: boolean;
  onRelease?: boolean;
  eager?: boolean;
  quick?: boolean;
}

interface ScreenSpec {
  page: string;
  tab: string;
  isDefault: boolean;
  title: string;
  caption: string;
  tabs: Loose[];
  body: Loose;
  controls: Loose;
  sources: string[];
}

/** app/pages/shell/frame.py */
interface Config {
  version: string;
  prefix: string;
  /** Only under `slitpore serve --debug`: the ids of all pages. */
  debug?: { ids: string[] };
  screens: ScreenSpec[];
  sources: SourceSpec[];
  defaults: Record<string, string>;
  pageDefaults: Record<string, Record<string, string>>;
  freshVisits: Record<string, { values: Record<string, string>; ownKeys: string[] }>;
  links: {
    version: string;
    alwaysChosen: string[];
    firstTabs: Record<string, string>;
    moved: Record<string, { page: string; view: View }>;
  };
  bindings: Record<string, Binding>;
  labels: Record<string, { label: string; unit: string; names: Record<string, string> }>;
  pins: { keys: string[]; most: number };
  usualVoltages: Record<string, string>;
  liquids: Loose[];
  ownLiquid: string;
  setupVersion: number;
  maxUploadBytes: number;
  quantities: Record<string, { label: string; units: string[] }>;
  /** app/pages/shell/guidance.py */
  help: {
    whatItIs: string;
    waysIn: Record<string, string>;
    purposes: Record<string, string>;
    glossary: Record<string, string[][]>;
    paper: { citation: string; doi: string; url: string };
  };
  /** app/pages/measure/page.py */
  study: {
    version: number;
    digestVersion: string;
    readingJobs: string[];
    colours: string[];
    example: [name: string, colour: string][];
    most: Record<string, number>;
  };
  template: Loose;
  dark: Record<string, string>;
  ink: string;
}

declare var Plotly: Loose;
declare var dash_clientside: { set_props(id: string, props: Loose): void };
declare var slitpore: Loose;
