"""Design's comparison of electrolytes."""

import json
from collections.abc import Sequence
from typing import Any

from dash import html

from slitpore.cell import BestCell, Ranking
from slitpore.cell.compare import COMPARABLE, SLOWDOWN_FACTOR, LeftOut
from slitpore.cell.design import films_of
from slitpore.electrolytes import LIBRARY
from slitpore.ranges import capacitance_range
from slitpore.support.units import MS_CM_PER_S_M

from ...figures import theme
from ...figures.cell import compare as figures
from ...figures.theme import quantity
from ...runtime.jobs import Report
from ...service.cell.compare import CompareRequest
from ..shell import Answer, controls, job, parts

_HEADERS = (
    "Liquid",
    "Energy (Wh/kg)",
    "Range (Wh/kg)",
    "Mass ratio",
    "Positive film (µm)",
    "Voltage (V)",
    "Window (V)",
    "Conductivity (mS/cm)",
    "Published / predicted capacitance",
)


class _CompareLiquidsRequest(CompareRequest):
    rank_liquids: bool = False
    """Set by the button, so that opening Design does not start this long job."""


def _view_of(request: _CompareLiquidsRequest, best: BestCell) -> dict[str, str | None]:
    """The changes to the view that load this cell."""
    cell = best.cell
    values = {
        "cell_voltage": best.cell_voltage_v,
        "mass": cell.positive.mass_mg,
        "neg_mass": cell.negative.mass_mg,
        "thickness": best.thickness_um,
        "neg_thickness": films_of(cell)[1].thickness_um,
    }
    if cell.leak:
        values["leak_current"] = cell.leak.current_a
    cleared: dict[str, str | None] = dict.fromkeys(("window_low", "window_high"))
    if not request.typed_conductivity_s_m(best.liquid):
        cleared["conductivity"] = None
    return cleared | {"liquid": best.liquid} | {key: f"{value:.4g}" for key, value in values.items()}


def _load_button(request: _CompareLiquidsRequest, best: BestCell) -> html.Button:
    explain = "Load this cell: its liquid, voltage, window, masses and thicknesses. Back undoes this."
    view = json.dumps(_view_of(request, best))
    return controls.button(
        best.name, explain, id=f"load-{best.liquid}", data_action="ready-made", data_cell=view
    )


def _row(request: _CompareLiquidsRequest, best: BestCell) -> list[Any]:
    entry = LIBRARY[best.liquid]
    typed = " (yours)" if request.typed_conductivity_s_m(best.liquid) else ""
    return [
        _load_button(request, best),
        quantity(best.energy_wh_kg, 2),
        f"{quantity(best.energy_low_wh_kg, 2)} to {quantity(best.energy_high_wh_kg, 2)}",
        quantity(best.mass_ratio, 2),
        quantity(best.thickness_um, 2),
        quantity(best.cell_voltage_v, 2),
        " to ".join(quantity(edge_v, 2) for edge_v in entry.window),
        quantity(MS_CM_PER_S_M * best.conductivity_s_m) + typed,
        " to ".join(quantity(factor, 2) for factor in capacitance_range(entry.family) or ()),
    ]


def _shared(request: _CompareLiquidsRequest) -> str:
    return (
        f"All have your carbon, film density, separator and contacts, with slow-down {request.slowdown:g} "
        f"and crowding {request.crowding:g}. Voltages and windows are assumed for each family."
    )


def _blank(message: str, findings: Sequence[Any] = ()) -> Answer:
    plots = dict.fromkeys(("cell-ranking", "cell-by-ratio"), theme.blank(message))
    return Answer(plots, content={"cell-compared": list(findings) or html.P(message, id="nothing-compared")})


def _drawn(request: _CompareLiquidsRequest, results: Sequence[BestCell | LeftOut]) -> Answer:
    ranking = Ranking.of(results)
    is_finished = len(results) == len(request.liquids)
    verdict = ranking.verdict if is_finished else f"{len(results)} of {len(request.liquids)} liquids so far."
    heading = html.P(html.B(verdict), id="cell-verdict")
    notes = [html.P(note, className="aside") for note in ranking.notes]
    if not ranking.cells:
        return _blank(verdict, [heading, *notes])
    views = [_view_of(request, best) for best in ranking.cells]
    plots = {
        "cell-ranking": figures.ranked(ranking.cells, request.liquids, views),
        "cell-by-ratio": figures.against_mass_ratio(ranking.cells, request.liquids),
    }
    table = parts.table(_HEADERS, (_row(request, best) for best in ranking.cells))
    findings = [heading, table, html.P(_shared(request), className="aside"), *notes]
    return Answer(plots, content={"cell-compared": findings})


@job("cell-compare", _CompareLiquidsRequest, quick=lambda request: not request.rank_liquids)
def compare(request: _CompareLiquidsRequest, report: Report) -> Answer:
    if not request.rank_liquids:
        return _blank("Press Compare electrolytes.")
    results: list[BestCell | LeftOut] = []
    for result in request.results(report):
        results.append(result)
        report(len(results) / len(request.liquids), lambda: _drawn(request, results))
    return _drawn(request, results)


def body() -> list[Any]:
    label, explain = "Compare electrolytes", "Find each chosen liquid's best cell, for your carbon."
    strip = compare.strip()
    start = controls.button(
        label,
        explain,
        {"rank_liquids": "1"},
        id="cell-compare-run",
        data_action="run-job",
        data_job=compare.name,
    )
    strip.children = [start, *strip.children[1:]]
    return [
        strip,
        parts.grid(
            parts.plot(
                "cell-ranking",
                "Electrolytes, ranked",
                "Points are predictions. Bars scale them as published capacitances differ from predicted "
                f"ones, with a slow-down {SLOWDOWN_FACTOR:g} times larger and smaller. "
                "Click one to load its cell.",
            ),
            parts.plot(
                "cell-by-ratio",
                "Against mass ratio",
                "At each liquid's best total mass. Past a dotted line, an electrode leaves the window.",
            ),
        ),
        parts.text_card(
            "cell-compared", "Best cells, and what was assumed", "Click a liquid to load its cell.", wide=True
        ),
    ]


def liquids_control() -> html.Details:
    names = {name: LIBRARY[name].liquid.name for name in COMPARABLE}
    boxes = controls.several("compare_liquids", "Liquids", "Those that Compare electrolytes ranks.", names)
    return controls.folded("Liquids to compare", boxes)
