"""slitpore cell"""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click
import numpy as np

from slitpore.cell import CellRun
from slitpore.cell.model import CURRENT_A, CYCLES, RATE_V_S
from slitpore.errors import InputError
from slitpore.support import limits

from ..figures.cell.runs import ragone as ragone_figure
from ..figures.ranges import Ends, with_range
from ..figures.theme import ACCENT, interval, quantity
from ..files import typed
from ..files.export import VERSION
from ..service.caveats import Trust, predicted_trust
from ..service.cell.coin_cells import CALIBRATION_NOTE, PRESETS
from ..service.cell.pins import CELL_DEFAULTS
from ..service.cell.requests import CircuitRequest, RagoneRequest, RunRequest, WholeCellRequest
from ..service.cell.summary import key_figures, limiting_sentence, voltammetry_f_g
from ..service.cell.trust import RATE_NOTE, ragone_range, run_range, unless_failed, voltammetry_range
from .cell_compare import compare_command
from .options import conductivity_option, parse_flags, pore_options, was_given, with_options
from .output import print_notes, print_spectrum, print_table, progress_bar
from .plot import SPECTRUM, plot_option, write_panels, write_plot
from .pore_sizes import negative_fields, negative_options, size_fields, size_options

_FLAGS = {
    "mass": ("MG", "Mass of each electrode."),
    "length_spread": ("S", "Standard deviation of ln(pore length)."),
    "slowdown": ("F", "How much slower ions diffuse in the pores than in the bulk."),
    "area": ("CM2", "Area of each film."),
    "thickness": ("UM", "Thickness of each film."),
    "macmullin": ("M", "MacMullin number of the films."),
    "separator_thickness": ("UM", "Thickness of the separator."),
    "separator_macmullin": ("M", "MacMullin number of the separator."),
    "contact": ("OHM", "Resistance of the contacts."),
    "area_factor": ("F", "Multiplies the carbon's area and pore volume per gram."),
    "leak_current": ("A", "I0 of a leak I0 sinh(U/U0). Without it, there is none."),
    "leak_voltage": ("V", "U0 of that leak."),
    "arc_resistance": ("OHM", "R of a contact arc R/(1 + (iωτ)^n). Without it, there is none."),
    "arc_time": ("S", "τ of that arc."),
    "arc_exponent": ("N", "n of that arc."),
    "inductance": ("H", "Inductance of the leads. It shows in spectra alone."),
    "cell_voltage": ("V", "The positive potential less the negative."),
    "window_low": ("V", "Lower edge of the stability window.  [default: typical]"),
    "window_high": ("V", "Its upper edge."),
}
_RANGED = ("capacitance_f", "integral_capacitance_f", "integral_capacitance_f_g", "energy_j", "energy_wh_kg")
_LABELS = {
    "capacitance_f": "Differential capacitance (F)",
    "integral_capacitance_f": "Integral capacitance (F)",
    "integral_capacitance_f_g": "  per mass of one electrode (F/g)",
    "resistance_ohm": "ESR at the relaxation frequency (Ω)",
    **{f"{part}_ohm": f"  {part} (Ω)" for part in ("contacts", "separator", "film", "pores")},
    "relaxation_time_s": "Relaxation time (s)",
    "energy_j": "Energy (J)",
    "energy_wh_kg": "  per mass of both electrodes (Wh/kg)",
    "power_w": "Peak power U²/4R (W)",
    "power_w_kg": "  per mass of both electrodes (W/kg)",
    "positive_v": "Positive potential (V)",
    "negative_v": "Negative potential (V)",
}


_cell_options: Callable[[Any], Any] = with_options(
    click.option(
        "--preset",
        metavar="|".join(PRESETS),
        help=f"A ready-made coin cell, which other flags change. {CALIBRATION_NOTE} Only organic has them.",
    ),
    size_options,
    pore_options("width", "voltage", defaults=CELL_DEFAULTS),
    *(
        click.option(
            f"--{key.replace('_', '-')}", metavar=metavar, default=CELL_DEFAULTS[key] or None, help=text
        )
        for key, (metavar, text) in _FLAGS.items()
    ),
    conductivity_option,
    negative_options,
    click.option(
        "--negative-thickness", "neg_thickness", metavar="UM", help="Its thickness, if that differs."
    ),
)


def _with_preset(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags, with the ready-made cell's values in place of those that were not typed."""
    if flags["preset"] is None:
        return dict(flags)
    changes = PRESETS[limits.one_of("Preset", flags["preset"], PRESETS)]
    return {**flags, **{key: value for key, value in changes.items() if not was_given(key)}}


def _request[R: WholeCellRequest](kind: type[R], flags: Mapping[str, Any]) -> R:
    flags = _with_preset(flags)
    if was_given("volume") and not (flags["width"] or flags["negative_width"]):
        raise InputError("--volume needs --width.")
    path, width, peaks = flags["pores"], flags["width"], flags["peak"]
    if path is None and width is None and not peaks:
        path = CELL_DEFAULTS["pores"]
    fields, notes = size_fields(flags, path, width, peaks)
    negative, negative_notes = negative_fields(flags)
    request = parse_flags(kind, {**flags, **fields, **negative})
    print_notes([*notes, *negative_notes])
    return request


def _with_model[R: WholeCellRequest](kind: type[R], flags: Mapping[str, Any]) -> R:
    """The request, after its cell model has been solved into the cache under a progress bar."""
    request = _request(kind, flags)
    with progress_bar("Solving") as progress:
        request.model(progress)
    return request


def _print_run(run: CellRun) -> None:
    columns = {"time_s": run.times_s, "voltage_v": run.voltage_v, "current_a": run.current_a}
    print_table(columns | {"positive_v": run.positive_v, "negative_v": run.negative_v})


def _range_notes(trust: Trust, ends: Ends | None) -> list[str]:
    return [trust.line, RATE_NOTE] if ends else [trust.line]


def _only(ends: Ends | None) -> tuple[float, float] | None:
    return ends and (ends[0].item(), ends[1].item())


@click.group("cell", invoke_without_command=True)
@_cell_options
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a summary.")
@click.pass_context
def command(context: click.Context, /, as_json: bool, **flags: Any) -> None:
    """A whole cell: its capacitance, resistance, energy and power, or one of the curves below.

    With no flags it is a coin cell of activated carbon, without crowding; --preset organic is the cell that
    the dashboard opens. A subcommand takes the same flags, after its name.
    """
    if context.invoked_subcommand:
        if any(map(was_given, context.params)):
            raise InputError(f"Give the flags after '{context.invoked_subcommand}', not before it.")
        return
    request = _request(WholeCellRequest, flags)
    with progress_bar("Solving") as progress:
        state = request.solve(progress)
    trust = predicted_trust(request)
    figures, notes = key_figures(state), [*state.notes, trust.line]
    ranges = trust.ranges({key: figures[key] for key in _RANGED})
    if as_json:
        inputs = {key: value for key, value in _with_preset(flags).items() if value} | request.inputs(
            include={"chosen_liquid"}
        )
        about = {
            "ranges": ranges,
            "limit": limiting_sentence(state),
            "inputs": inputs,
            "notes": [*request.temperature_notes(), *notes],
            "slitpore_version": VERSION,
        }
        click.echo(json.dumps(figures | about, indent=2))
    else:
        click.echo(", ".join(request.description))
        for key, label in _LABELS.items():
            likely = f"  ({interval(ranges[key])})" if key in ranges else ""
            click.echo(f"  {label:40}{quantity(figures[key], 4)}{likely}")
        click.echo(limiting_sentence(state))
    print_notes(notes)


@command.command()
@_cell_options
@click.option("--frequencies", metavar="HZ", default="1e-3:1e3:61", help="a,b,c or start:stop:count.")
@plot_option
def spectrum(frequencies: str, plot: Path | None, **flags: Any) -> None:
    """The impedance at rest at --cell-voltage."""
    frequency_hz = typed.numbers(frequencies, limits.FREQUENCY_HZ, logarithmic=True)
    request = _request(WholeCellRequest, flags)
    with progress_bar("Solving") as progress:
        state = request.solve(progress)
    print_spectrum(frequency_hz, state.impedance_ohm(frequency_hz))
    about_metal = [predicted_trust(request).line] if request.material.is_metal else []
    print_notes([*state.warnings, *about_metal])
    write_plot(plot, "Impedance of a cell", state, SPECTRUM, frequency_hz)


@command.command()
@_cell_options
@click.option("--rate", metavar="V_S", default="0.1", help="The scan rate.")
@click.option("--cycles", metavar="N", default="1", help="How many cycles to run.")
@plot_option
def cycle(rate: str, cycles: str, plot: Path | None, **flags: Any) -> None:
    """Cyclic voltammetry, from rest at 0 V to --cell-voltage and back."""
    rate_v_s, count = typed.number(rate, RATE_V_S), int(typed.number(cycles, CYCLES))
    request = _with_model(RunRequest, flags)
    with progress_bar("Cycling") as progress:
        run = request.model().cycle(request.cell_voltage_v, rate_v_s, count, progress=progress)
    _print_run(run)
    trust, notes = predicted_trust(request), request.with_window_notes(run, request.run_notes())
    own_f_g = voltammetry_f_g(run, request.cell.mass_mg)
    ends = unless_failed(
        lambda: voltammetry_range(request, [rate_v_s], count, np.array([own_f_g]), trust), notes
    )
    gives = with_range(own_f_g, "F/g of one electrode", _only(ends))
    notes += [f"The last cycle gives {gives}.", *_range_notes(trust, ends)]
    print_notes(notes)
    kinds = {"Voltammogram": "voltammogram", "Voltages": "voltage"}
    write_plot(plot, "Cyclic voltammetry of a cell", run, kinds, notes=notes)


@command.command()
@_cell_options
@click.option("--current", metavar="A", default="0.1", help="The size of the current.")
@plot_option
def discharge(current: str, plot: Path | None, **flags: Any) -> None:
    """A discharge at constant current, from rest at --cell-voltage to 0 V.

    The first row is the state at rest, before the current starts.
    """
    current_a = typed.number(current, CURRENT_A)
    request = _with_model(RunRequest, flags)

    def run_of(cell: RunRequest) -> CellRun:
        return cell.model().discharge(cell.cell_voltage_v, current_a)

    _print_run(run := run_of(request))
    trust, notes = predicted_trust(request), request.with_window_notes(run, request.run_notes())
    own_j = -run.energy_in_j()
    ends = unless_failed(
        lambda: run_range(request, [own_j], lambda each: [-run_of(each).energy_in_j()], trust), notes
    )
    notes += [f"The discharge delivers {with_range(own_j, 'J', _only(ends))}.", *_range_notes(trust, ends)]
    print_notes(notes)
    write_plot(plot, "Discharge of a cell", run, {"Voltages": "voltage"}, notes=notes)


@command.command()
@_cell_options
@plot_option
def ragone(plot: Path | None, **flags: Any) -> None:
    """Discharges at constant power to half of --cell-voltage, per mass of both electrodes."""
    request = _with_model(RagoneRequest, flags)
    curve = request.ragone()
    trust, columns = predicted_trust(request), {**curve._asdict(), "time_s": curve.times_s}
    notes = [*request.run_notes()]
    if ends := unless_failed(lambda: ragone_range(request, curve, trust), notes):
        columns |= {"energy_low_wh_kg": ends[0], "energy_high_wh_kg": ends[1]}
    notes += _range_notes(trust, ends)
    print_table(columns)
    print_notes(notes)
    if plot:
        drawn = ragone_figure([("Cell", ACCENT, curve)], (), [ends], ends and trust.factors)
        write_panels(plot, "Discharges at constant power", {"Ragone plot": drawn}, notes)


@command.command()
@_cell_options
@click.option(
    "--f-min", metavar="HZ", default="1e-3", help="Lowest frequency that the RC ladder is fitted to."
)
@click.option("--f-max", metavar="HZ", default="1e3", help="Highest frequency that it is fitted to.")
def spice(**flags: Any) -> None:
    """Two SPICE subcircuits: C(U) with R, and an RC ladder with the spectrum at --cell-voltage."""
    circuit = _with_model(CircuitRequest, flags).circuit()
    click.echo(circuit.spice, nl=False)
    print_notes(circuit.state.warnings)


command.add_command(compare_command(_cell_options, _request))
