"""slitpore cell"""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from slitpore.cell import CellRun
from slitpore.cell.model import CURRENT_A, CYCLES, RATE_V_S
from slitpore.errors import InputError
from slitpore.support import limits

from ..figures.theme import interval, quantity
from ..files import typed
from ..files.export import VERSION
from ..service.caveats import predicted_trust
from ..service.cell.coin_cells import CALIBRATION_NOTE, PRESETS
from ..service.cell.pins import CELL_DEFAULTS
from ..service.cell.requests import CircuitRequest, RagoneRequest, RunRequest, WholeCellRequest
from ..service.cell.summary import key_figures, limiting_sentence
from ..service.cell.trust import RATE_NOTE, ragone_range
from .cell_compare import compare_command
from .options import parse_flags, pore_options, was_given, with_options
from .output import print_notes, print_spectrum, print_table, progress_bar
from .plot import SPECTRUM, plot_option, write_plot
from .pore_sizes import negative_fields, negative_options, size_fields, size_options

R = TypeVar("R", bound=WholeCellRequest)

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
    "conductivity": ("MS_CM", "The liquid's, as measured at --temperature. It replaces the listed one."),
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


def _request(kind: type[R], flags: Mapping[str, Any]) -> R:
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


def _with_model(kind: type[R], flags: Mapping[str, Any]) -> R:
    """The request, after its cell model has been solved into the cache under a progress bar."""
    request = _request(kind, flags)
    with progress_bar("Solving") as progress:
        request.model(progress)
    return request


def _print_run(request: RunRequest, run: CellRun) -> None:
    columns = {"time_s": run.times_s, "voltage_v": run.voltage_v, "current_a": run.current_a}
    print_table(columns | {"positive_v": run.positive_v, "negative_v": run.negative_v})
    print_notes(request.with_window_notes(run, request.run_notes()))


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
            "notes": notes,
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
    _print_run(request, run)
    write_plot(
        plot, "Cyclic voltammetry of a cell", run, {"Voltammogram": "voltammogram", "Voltages": "voltage"}
    )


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
    run = request.model().discharge(request.cell_voltage_v, current_a)
    _print_run(request, run)
    write_plot(plot, "Discharge of a cell", run, {"Voltages": "voltage"})


@command.command()
@_cell_options
@plot_option
def ragone(plot: Path | None, **flags: Any) -> None:
    """Discharges at constant power to half of --cell-voltage, per mass of both electrodes."""
    request = _with_model(RagoneRequest, flags)
    curve = request.ragone()
    trust, columns = predicted_trust(request), {**curve._asdict(), "time_s": curve.times_s}
    notes = [*request.run_notes(), trust.line]
    if ends := ragone_range(request, curve, trust):
        columns |= {"energy_low_wh_kg": ends[0].energy_wh_kg, "energy_high_wh_kg": ends[1].energy_wh_kg}
        notes.append(RATE_NOTE)
    print_table(columns)
    print_notes(notes)
    write_plot(plot, "Discharges at constant power", curve, {"Ragone plot": "ragone"})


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
