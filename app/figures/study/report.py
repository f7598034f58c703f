"""A study as one HTML file that needs no network and prints on A4. Each section is one function."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from html import escape
from itertools import count

from ...files.export import VERSION
from ...service.study.calibrating import current_calibration, run_key, runs_of
from ...service.study.saved_calibration import SavedCalibration
from ...service.study.study import Sample, Study
from .. import calibration, theme
from ..document import figure_html, page, table_html
from ..theme import Figure
from . import plots
from .calibration_tables import ERROR_HEADERS, PARAMETER_HEADERS, error_cells, parameter_cells
from .overlay import Overlay, left_out
from .tables import NONE, sources_table, summary_cautions, summary_table, without_empty_columns

_UNTITLED = "Supercapacitor study"
_SIMULATED = "This is the example study. Its samples are simulated, and nothing in it was measured."
_OUT_OF_DATE = (
    "The sample or the program has changed since it was calibrated, so its calibration is left out."
)
_PLOT_HEIGHT_PX, _EQUAL_SCALES_HEIGHT_PX, _LEGEND_PX_PER_SAMPLE = 262, 335, 8
_LONGEST_CYCLE_NUMBER = 9
_DEFINITIONS = {
    "Voltammetry": "The capacitance is the charge that flows out in a cycle, over its range of voltage.",
    "Constant current": "The capacitance is I Δt/ΔU from 80% to 40% of the voltage before the discharge. The "
    "ESR is the drop to a line fitted from 90% to 70%, or the drop at the start where the curve bends, over "
    "the step in current.",
    "Spectrum": "The capacitance is −1/(ωZ″) at the lowest frequency. The ESR is Z′ where Z″ crosses zero, "
    "or else at the end of the band. The complex capacitance is C′ − iC″ = 1/(iωZ).",
    "Energy and power": "The energy is what flows out in a cycle, and the mean power is that over the time "
    "of the discharge.",
    "Summary": "The capacitance and the energy are those of the last whole cycle of a sample's slowest "
    "curve; without a curve, the capacitance is that of a spectrum. The ESR is the median of its spectra, or "
    "else that of its fastest discharge. F/cm² is the capacitance as measured over the area of one face.",
}
# The column is as wide on screen as on paper, so that no plot has to be drawn again for printing.
_STYLE = f"""
@page {{ size: A4; margin: 15mm; @bottom-right {{ content: counter(page); font: 8pt sans-serif; }} }}
body {{ margin: 0 auto; padding: 2rem 1rem; max-width: 180mm; color: {theme.INK}; background: {theme.PAPER};
  font: 10pt/1.45 {theme.FONT}; print-color-adjust: exact; overflow-wrap: break-word; }}
@media print {{ body {{ padding: 0; }} }}
h1 {{ font-size: 18pt; line-height: 1.2; margin: 0; }}
h2 {{ font-size: 12.5pt; margin: 1.4em 0 0.4em; break-after: avoid; }}
p, ul {{ margin: 0.5em 0; }}
ul {{ padding-left: 1.2em; }}
.aside, figcaption span {{ color: {theme.MUTED}; }}
.verdict {{ font-weight: 600; }}
.typed {{ white-space: pre-wrap; }}
.caution {{ border-left: 3px solid {theme.ORANGE}; padding: 0.2em 0.7em; font-weight: 600; }}
figure {{ margin: 0 0 0.9em; }}
figcaption {{ margin-bottom: 0.2em; }}
figure, tr, li, section:has(dl) {{ break-inside: avoid; }}
dl {{ margin: 0; }}
dl div {{ display: grid; grid-template-columns: 9em 1fr; margin: 0.3em 0; }}
dt {{ font-weight: 600; }}
dd {{ margin: 0; }}
@media screen {{ .table {{ overflow-x: auto; }} }}
table {{ width: 100%; margin-bottom: 0.9em; border-collapse: collapse; font-size: 8.5pt;
  font-variant-numeric: tabular-nums; }}
th, td {{ padding: 0.3em 0.8em 0.3em 0; text-align: left; vertical-align: top;
  border-bottom: 1px solid {theme.GRID}; }}
th {{ vertical-align: bottom; border-color: {theme.MUTED}; font-weight: 600; }}
td:first-child, .words td {{ overflow-wrap: anywhere; }}
td:first-child {{ min-width: 13em; }}
.numbers :is(th, td):nth-child(n + 3) {{ text-align: right; padding: 0.3em 0 0.3em 1.1em; }}
.numbers td:nth-child(n + 2) {{ white-space: nowrap; }}
.files td:first-child {{ min-width: 9em; }}
.files td:last-child {{ font: 7pt/1.7 ui-monospace, monospace; white-space: nowrap; padding-right: 0; }}
"""


def _section(title: str, *parts: str) -> str:
    return f"<section><h2>{title}</h2>{''.join(parts)}</section>" if any(parts) else ""


def _table(rows: list[list[str]], kind: str) -> str:
    return f'<div class="table {kind}">{table_html(rows)}</div>' if rows[1:] else ""


def _list(notes: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(note)}</li>" for note in dict.fromkeys(notes))
    return f"<ul>{items}</ul>" if items else ""


def _title(study: Study) -> str:
    return study.document.title.strip() or _UNTITLED


def _heading(study: Study) -> str:
    parts = [
        f"<h1>{escape(_title(study))}</h1>",
        f'<p class="aside">{date.today().isoformat()} · slitpore {VERSION}</p>',
    ]
    if study.is_example:
        parts.append(f'<p class="caution">{_SIMULATED}</p>')
    if notes := study.document.notes.strip():
        parts.append(f'<p class="typed">{escape(notes)}</p>')
    if not study.samples:
        parts.append("<p>This study has no samples.</p>")
    return f"<header>{''.join(parts)}</header>"


def _sample_row(sample: Sample) -> list[str]:
    sizes = sample.setup.mass_mg, sample.setup.negative_mass_mg, sample.area_cm2
    techniques = [curve.row.technique for curve in sample.curves]
    counts = [techniques.count(each) for each in ("voltammetry", "constant current")]
    counts += [len(sample.sweeps), len(techniques) - sum(counts)]
    return [sample.name, sample.setup.kind, *(f"{each:g}" if each else NONE for each in (*sizes, *counts))]


def _samples(study: Study) -> str:
    header = ["Sample", "Set-up", "Electrode's mass (mg)", "Negative's mass (mg)", "Area (cm²)"]
    header += ["Voltammetry runs", "Constant-current runs", "Spectra", "Holds and rests"]
    rows = without_empty_columns(header, [_sample_row(sample) for sample in study.samples])
    return _section("Samples", _table(rows, "numbers"))


def _summary(study: Study) -> str:
    sources = sources_table(study)
    samples_by_meaning: dict[str, list[str]] = {}
    for name, *_, meaning in sources[1:]:
        samples_by_meaning.setdefault(meaning, []).append(name)
    meanings = []
    for meaning, names in samples_by_meaning.items():
        whose = f" ({'; '.join(names)})" if len(samples_by_meaning) > 1 else ""
        meanings.append(f'<p class="aside">Figures per gram{escape(f"{whose}. {meaning}")}</p>')
    tables = _table(summary_table(study), "numbers"), _table([row[:-1] for row in sources], "words")
    cautions = [f'<p class="caution">{caution}</p>' for caution in summary_cautions(study)]
    return _section("Summary", tables[0], *cautions, tables[1], *meanings)


def _overlay(study: Study) -> Overlay:
    view = study.document.view
    cycle = view.get("cycle", "").strip()
    is_number = cycle.isdecimal() and len(cycle) <= _LONGEST_CYCLE_NUMBER
    per_gram = view.get("per_gram", "").lower() in ("1", "true", "on", "yes")
    return Overlay(cycle=int(cycle) or None if is_number else None, per_gram=per_gram)


def _drawn(study: Study, overlay: Overlay) -> Iterator[tuple[str, str, Figure]]:
    """The plots that have data, each with its title and a remark."""
    cycle = f"Cycle {overlay.cycle} of each run." if overlay.cycle else "The last whole cycle of each run."
    panels: list[tuple[str, str, Callable[[Study, Overlay], Figure]]] = [
        ("Voltammograms", cycle, plots.voltammograms),
        ("Discharges", cycle, plots.discharges),
        ("Capacitance against rate", cycle, plots.capacitance_against_rate),
        ("Ragone plot", f"Constant-current discharges. {cycle}", plots.ragone),
        ("Retention", "", plots.retention),
        ("Efficiency", "", plots.efficiency),
        (
            "Nyquist plot",
            "The high-frequency end. Larger dots mark decades.",
            partial(plots.nyquist, zoom=True),
        ),
        ("Bode plot", "", plots.bode),
        ("Complex capacitance", "", plots.complex_capacitance),
    ]
    for title, remark, plot in panels:
        drawn = plot(study, overlay)
        if overlay.per_gram and not drawn["data"]:
            drawn = plot(study, replace(overlay, per_gram=False))
        if drawn["data"]:
            yield title, remark, drawn


def _figure(number: int, title: str, remark: str, drawn: Figure, sample_count: int = 1) -> str:
    drawn["layout"]["legend"] = {"maxheight": 0.6}  # on paper it cannot be scrolled
    height_px = _EQUAL_SCALES_HEIGHT_PX if "scaleanchor" in drawn["layout"]["yaxis"] else _PLOT_HEIGHT_PX
    height_px += _LEGEND_PX_PER_SAMPLE * sample_count
    plot = figure_html(drawn, f"figure-{number}", number == 1, height_px, has_mode_bar=False)
    caption = f"<figcaption><b>Figure {number}. {title}.</b> <span>{remark}</span></figcaption>"
    return f"<figure>{caption}{plot}</figure>"


def _plots(study: Study, numbers: Iterator[int]) -> str:
    overlay = _overlay(study)
    figures = [_figure(next(numbers), *each, len(study.samples)) for each in _drawn(study, overlay)]
    return _section("Plots", _list(left_out(study, overlay)) if figures else "", *figures)


def _calibration(sample: Sample, saved: SavedCalibration, numbers: Iterator[int]) -> list[str]:
    results, runs, unused = {run.key: run for run in saved.runs}, [], []
    for run in runs_of(sample):
        if result := results.get(run_key(run)):
            runs.append([run.name, "fitted" if result.fitted else "predicted", *error_cells(result)])
        else:
            unused.append(f"{run.name} could not be used.")
    figures = [
        _figure(next(numbers), title, calibration.HOW_DRAWN, drawn)
        for kind, title in calibration.TITLES.items()
        if (drawn := calibration.model_over_runs(saved, kind))["data"]
    ]
    return [
        f'<p class="{"verdict" if saved.explains_its_runs else "caution"}">{escape(saved.verdict)}</p>',
        f'<p class="aside">The liquid is taken to be {escape(saved.basis)}.</p>',
        _table([["Run", "Role", *ERROR_HEADERS], *runs], "numbers"),
        _table([PARAMETER_HEADERS, *map(parameter_cells, saved.values.values())], "words"),
        _list([*unused, *saved.notes]),
        *figures,
    ]


def _calibrations(study: Study, numbers: Iterator[int]) -> str:
    sections = []
    for sample in study.samples:
        title = f"Calibrated cell: {escape(sample.name)}"
        if saved := current_calibration(sample):
            sections.append(_section(title, *_calibration(sample, saved, numbers)))
        elif sample.entry.calibration:
            sections.append(_section(title, f'<p class="aside">{_OUT_OF_DATE}</p>'))
    return "".join(sections)


def _definitions(_study: Study) -> str:
    terms = "".join(f"<div><dt>{term}</dt><dd>{text}</dd></div>" for term, text in _DEFINITIONS.items())
    return _section("Definitions", f"<dl>{terms}</dl>")


def _notes(study: Study) -> str:
    """Each note once, with all the files that it holds for."""
    files_by_note: dict[str, dict[str, list[str]]] = {}
    for sample in study.samples:
        for file, digest in sample.files:
            of_runs = [note for curve in digest.curves for note in curve.notes]
            problems = [digest.question, *(run.problem for run in digest.runs)]
            unread = [f"Not analysed, in whole or in part: {each}" for each in problems if each]
            for note in dict.fromkeys([*unread, *digest.notes, *of_runs]):
                files_by_note.setdefault(note, {}).setdefault(sample.name, []).append(file.name)
    notes = [
        f"{note} ({'; '.join(f'{name}: ' + ', '.join(files) for name, files in where.items())})"
        for note, where in files_by_note.items()
    ]
    return _section("Notes", _list([*study.notes, *notes]))


def _files(study: Study) -> str:
    rows = [["Sample", "File", "SHA-256 of the original"]]
    for sample in study.samples:
        for file in sample.entry.files:
            state = " (left out)" if file.left_out else "" if file.id in study.digests else " (not read)"
            for part in file.parts:
                name = file.name if part.name == file.name else f"{file.name}, from {part.name}"
                rows.append([sample.name, name + state, part.sha256])
    return _section("Files", _table(rows, "words files"))


def report_html(study: Study) -> str:
    """The samples, the summary, the plots, the calibrations, the definitions, the notes and checksums.

    The plots follow `cycle` and `per_gram` in the document's view.
    """
    figure_numbers = count(1)
    sections = [section(study) for section in (_heading, _samples, _summary)]
    sections += [section(study, figure_numbers) for section in (_plots, _calibrations)]
    sections += [section(study) for section in (_definitions, _notes, _files)]
    return page(_title(study), _STYLE, f"<main>{''.join(sections)}</main>")
