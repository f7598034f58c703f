"""slitpore electrode"""

import json
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import click

from slitpore.electrode import CellState, ElectrodeState
from slitpore.errors import InputError
from slitpore.support import limits

from ..figures.electrode import capacitance_against_width, optimum_notes
from ..figures.ranges import scaled_ends, with_range
from ..figures.theme import quantity
from ..files import typed
from ..service.caveats import Trust, predicted_trust
from ..service.electrode import Advice, CellRequest, DesignRequest, ElectrodeRequest
from .options import conductivity_option, parse_flags, pore_options, was_given
from .output import print_notes, print_spectrum, print_table, progress_bar
from .plot import SPECTRUM, plot_option, write_panels, write_plot
from .pore_sizes import negative_fields, negative_options, size_fields, size_options

_DEFAULTS = {**CellRequest.defaults(), **DesignRequest.defaults()}
_CELL_ONLY = ("separator", "negative_mass", "negative_pores", "negative_width", "negative_peak")
_RANGED = (
    "capacitance_f",
    "integral_capacitance_f",
    "energy_j",
    "capacitance_f_g",
    "capacitance_f_cm3",
    "wall_capacitance_f_m2",
    "best_f_cm3",
    "own_f_cm3",
)
_DESIGN_ONLY = ("wall", "narrowest_spread")


def _option(key: str, metavar: str, text: str) -> Callable[[Any], Any]:
    return click.option(
        f"--{key.replace('_', '-')}", metavar=metavar, default=f"{_DEFAULTS[key]:g}", help=text
    )


@click.command("electrode")
@size_options
@_option("mass", "MG", "Mass of the electrode.")
@pore_options("width")
@conductivity_option
@_option("length_spread", "S", "Standard deviation of ln(length).")
@click.option("--frequencies", metavar="HZ", default="1e-3:1e3:61", help="a,b,c or start:stop:count.")
@click.option("--cell-voltage", metavar="V", help="Make this the positive electrode of a cell.")
@negative_options
@_option("separator", "OHM", "Resistance of the cell's separator.")
@click.option("--design", metavar="HZ", help="Find the best pore sizes for this frequency.")
@_option("wall", "NM", "Thickness of the walls, for --design.")
@_option("narrowest_spread", "S", "Least standard deviation of ln(width), for --design.")
@click.option("--json", "as_json", is_flag=True, help="Print the key figures as JSON instead of a table.")
@plot_option
def command(frequencies: str, as_json: bool, plot: Path | None, **flags: Any) -> None:
    """The impedance of a porous electrode or a cell, or the best pore sizes."""
    _refuse_unused(flags)
    frequency_hz = typed.numbers(frequencies, limits.FREQUENCY_HZ, logarithmic=True)
    fields, notes = size_fields(flags, flags["pores"], flags["width"], flags["peak"])
    kind: type[ElectrodeRequest | CellRequest | DesignRequest] = ElectrodeRequest
    if flags["design"] is not None:
        kind, fields["working_frequency"] = DesignRequest, flags["design"]
    elif flags["cell_voltage"] is not None:
        negative, negative_notes = negative_fields(flags)
        kind, fields, notes = CellRequest, fields | negative, notes + negative_notes
    request = parse_flags(kind, flags | fields)
    with progress_bar("Solving") as progress:
        result = request.solve(progress)
        progress(1.0)
    notes += result.notes
    if isinstance(result, Advice):
        notes += optimum_notes(result)
    if isinstance(result, Advice) and was_given("frequencies"):
        notes.append("--frequencies is not used: --design works at its own frequency.")
    trust = predicted_trust(request)
    notes.append(f"{trust.line} Add --material carbon for that." if request.material.is_metal else trust.line)
    if as_json:
        inputs = {key: value for key, value in flags.items() if value} | request.inputs(
            include={"chosen_liquid"}
        )
        about = {
            "inputs": inputs,
            "notes": [*request.temperature_notes(), *notes],
            "slitpore_version": version("slitpore"),
        }
        figures = _key_figures(result)
        ranges = trust.ranges({name: figures[name] for name in _RANGED if name in figures})
        click.echo(json.dumps(figures | {"ranges": ranges} | about, indent=2))
    elif isinstance(result, Advice):
        columns = {"width_nm": result.widths_nm, "capacitance_f_cm3": result.by_width_f_cm3}
        if ends := scaled_ends(result.by_width_f_cm3, trust.factors):
            columns |= {"capacitance_low_f_cm3": ends[0], "capacitance_high_f_cm3": ends[1]}
        print_table(columns)
        notes.append(_comparison(result, trust))
    else:
        print_spectrum(frequency_hz, result.impedance_ohm(frequency_hz))
    print_notes(notes)
    if not isinstance(result, Advice):
        title = "Impedance of a cell" if isinstance(result, CellState) else "Impedance of an electrode"
        write_plot(plot, title, result, SPECTRUM, frequency_hz)
    elif plot and isinstance(request, DesignRequest):
        by_width = capacitance_against_width(result, request.liquid, request.frequency_hz, trust.factors)
        write_panels(plot, "The best pore sizes", {"Capacitance against width": by_width}, notes)


def _refuse_unused(flags: dict[str, Any]) -> None:
    """A flag that would change nothing is a mistake."""
    cell, design = flags["cell_voltage"] is not None, flags["design"] is not None
    rules: list[tuple[bool, Sequence[str], str]] = [
        (not cell, _CELL_ONLY, "needs --cell-voltage"),
        (cell, ("voltage", "design"), "cannot go with --cell-voltage"),
        (not design, _DESIGN_ONLY, "needs --design"),
        (not (flags["width"] or flags["negative_width"]), ("volume",), "needs --width"),
    ]
    for applies, keys, problem in rules:
        for key in keys:
            if applies and was_given(key):
                raise InputError(f"--{key.replace('_', '-')} {problem}.")


def _comparison(advice: Advice, trust: Trust) -> str:
    best, own = (
        with_range(each, "F/cm³", trust.range_of(each)) for each in (advice.best_f_cm3, advice.own_f_cm3)
    )
    return (
        f"The best log-normal distribution has median {quantity(advice.best.median_nm, 2)} nm and spread "
        f"{advice.best.spread:g}, and gives {best}. Yours gives {own}."
    )


def _key_figures(result: ElectrodeState | CellState | Advice) -> dict[str, Any]:
    if isinstance(result, Advice):
        trade = result.trade_off
        return {
            "best_median_nm": result.best.median_nm,
            "best_spread": result.best.spread,
            "best_f_cm3": result.best_f_cm3,
            "own_f_cm3": result.own_f_cm3,
            "pareto_widths_nm": trade.widths_nm[trade.front].tolist(),
        }
    if isinstance(result, CellState):
        names = [
            "capacitance_f",
            "integral_capacitance_f",
            "energy_j",
            "even_mass_ratio",
            "relaxation_time_s",
        ]
        sides = {"positive": _key_figures(result.positive), "negative": _key_figures(result.negative)}
        return {name: getattr(result, name) for name in names} | sides
    names = ["voltage_v", "charge_c", "capacitance_f", "capacitance_f_g", "wall_capacitance_f_m2"]
    names += ["wall_area_m2", "lost_volume_cm3_g", "relaxation_time_s"]
    names += ["capacitance_f_cm3", "total_area_m2_g", "accessible_area_m2_g"]
    return {name: getattr(result, name) for name in names}
