"""The film thickness and the pore width that deliver the most energy in a given time."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dash import html

from slitpore.cell.design import with_thickness, with_width
from slitpore.electrode import Cell
from slitpore.errors import InputError

from ...figures.cell.design import AXIS_MARGIN, best_of, energy_against
from ...figures.exclusion import with_exclusions
from ...figures.optimum import edge_notes, optimum
from ...figures.theme import interval, quantity
from ...runtime.jobs import Report
from ...service.caveats import Trust
from ...service.cell.requests import CellDesignRequest, Choice
from ...service.cell.trust import CalibrationRecordRequest, cell_trust, other_slowdowns
from ..shell import Answer, controls, job, parts
from . import common, compare


class _DesignTabRequest(CalibrationRecordRequest, CellDesignRequest):
    pass


def _use_thickness(request: CellDesignRequest, best: Choice) -> html.P:
    cell = with_thickness(request.cell, best.size)
    sets = {"thickness": f"{best.size:g}", "mass": f"{cell.positive.mass_mg:.4g}"}
    if request.neg_mass is not None:
        sets["neg_mass"] = f"{cell.negative.mass_mg:.4g}"
    if request.neg_thickness is not None and cell.negative.film:
        sets["neg_thickness"] = f"{cell.negative.film.thickness_um:.4g}"
    if cell.leak:
        sets["leak_current"] = f"{cell.leak.current_a:.4g}"
    explain = "Set this thickness, with the mass that keeps the film's density."
    return html.P(
        controls.button(f"Use {best.size:g} µm films", explain, sets, id="use-thickness"), className="aside"
    )


def _drawn(
    request: CellDesignRequest, own: Choice, by_thickness: Sequence[Choice], by_width: Sequence[Choice]
) -> Answer:
    plots = {
        "thickness": ("Film thickness (µm)", request.thicknesses_um, by_thickness),
        "width": ("Pore width (nm)", request.widths_nm, by_width),
    }
    figures, numbers = {}, {"cell-own-energy": quantity(own.energy_wh_kg), **common.film_density(request)}
    notes: list[str] = []
    for name, (title, sizes, choices) in plots.items():
        finished = len(choices) >= len(sizes)
        figures[f"cell-by-{name}"] = energy_against(title, sizes, choices, own, finished)
        best = best_of(choices) if finished else None
        numbers[f"cell-best-{name}"] = optimum(best.size, sizes[0], sizes[-1]) if best else ""
        if best:
            notes += edge_notes(name, best.size, sizes[0], sizes[-1])
        numbers[f"cell-best-{name}-gives"] = quantity(best.energy_wh_kg) if best else ""
    narrowest_nm = request.widths_nm[0] / AXIS_MARGIN
    with_exclusions(figures["cell-by-width"], [request.liquid], narrowest_nm, request.widths_nm[-1])
    return Answer(figures, numbers=numbers, notes=notes)


def _ranges(
    request: _DesignTabRequest, trust: Trust, own: Choice, thickness: Choice, width: Choice
) -> dict[str, str]:
    """A calibration holds for the cell as it is, so it gives no range to another thickness or width."""

    def of(choice: Choice, changed: Callable[[Cell, float], Cell]) -> str:
        if trust.factors is None:
            return ""
        others = other_slowdowns(request, trust)
        energies_wh_kg = (each.energy_wh_kg(changed(each.cell, choice.size)) for each in others)
        return interval(trust.range_of(choice.energy_wh_kg, *energies_wh_kg))

    return {
        "cell-own-energy-range": of(own, with_thickness),
        "cell-best-thickness-gives-range": "" if trust.is_calibrated else of(thickness, with_thickness),
        "cell-best-width-gives-range": "" if trust.is_calibrated else of(width, with_width),
    }


@job("cell-design", _DesignTabRequest, eager=True)
def design(request: _DesignTabRequest, report: Report) -> Answer:
    solving_share = 0.0 if request.has_model() else 0.5
    request.prepare(common.part_of(report, 0, solving_share))
    progress = common.part_of(report, solving_share, 1)
    own, *by_thickness = request.by_thickness()
    if not best_of(by_thickness).energy_wh_kg:
        raise InputError(
            f"The leak alone halves this cell's voltage in under {request.time_s:g} s. Choose a shorter time."
        )
    by_width: list[Choice] = []
    for choice in request.by_width():
        by_width.append(choice)
        progress(len(by_width) / len(request.widths_nm))
        report(report.fraction, lambda: _drawn(request, own, by_thickness, by_width))
    trust = cell_trust(request, request.calibrated)
    answer = _drawn(request, own, by_thickness, by_width)
    return replace(
        answer,
        numbers={**answer.numbers, **_ranges(request, trust, own, best_of(by_thickness), best_of(by_width))},
        content={
            "cell-design-use": _use_thickness(request, best_of(by_thickness)),
            "cell-design-caveat": common.rate_caveat(request, trust),
        },
        notes=[*request.run_notes(), *answer.notes],
    )


_GIVES = "The energy in that time, per mass of both electrodes, the separator and the collectors"

_SCREEN = common.screen(
    "design",
    "Design",
    "A thin film is mostly collector, and a thick one cannot keep up. The best lies between.",
    design,
    [
        parts.numbers(
            parts.ranged_number("cell-own-energy", "Your cell's energy", "Wh/kg", f"{_GIVES}."),
            parts.number("cell-best-thickness", "Best thickness", "µm", "Of those tried, with your pores."),
            parts.ranged_number(
                "cell-best-thickness-gives", "Its energy", "Wh/kg", f"{_GIVES}, with that thickness."
            ),
            parts.number("cell-best-width", "Best pore width", "nm", "Of those tried, with your thickness."),
            parts.ranged_number(
                "cell-best-width-gives", "Its energy", "Wh/kg", f"{_GIVES}, with that width."
            ),
        ),
        parts.grid(
            parts.plot(
                "cell-by-thickness",
                "Against film thickness",
                "The films keep their density, so the mass and any leak grow with the thickness.",
            ),
            parts.plot(
                "cell-by-width",
                "Against pore width",
                "All pores have this width. The carbon keeps its area per gram, so wider pores leave less "
                "of it in the film.",
            ),
        ),
        html.Div([parts.slot("cell-design-use"), parts.slot("cell-design-caveat")], className="design-foot"),
        *compare.body(),
    ],
    controls.slider(
        "discharge_time",
        "Discharge in",
        "s",
        "The time in which a constant power is to halve the voltage.",
        [0.1, 1, 10, 100],
        0.1,
        log=True,
    ),
    controls.row(
        controls.field(
            "separator_mass", "Separator mass", "mg/cm²", "Its mass per area. The default is assumed."
        ),
        controls.field(
            "collectors_mass",
            "Collectors' mass",
            "mg/cm²",
            "Both together. The default is two 20 µm foils of aluminium.",
        ),
    ),
    compare.liquids_control(),
)
SCREEN = replace(_SCREEN, sources=[*_SCREEN.sources, compare.compare])
