"""slitpore solve"""

import json
from typing import Any

import click

from ..files.export import VERSION
from ..service import states
from ..service.requests import PoreRequest
from .options import parse_flags, pore_options
from .output import print_notes

_LABELS = {
    "ions_nm2": ("Ions N", "nm⁻²"),
    "charge_c_m2": ("Charge Q", "C/m²"),
    "capacitance_f_m2": ("Capacitance dQ/dV", "F/m²"),
    "integral_capacitance_f_m2": ("Integral capacitance", "F/m²"),
    "zero_charge_voltage_v": ("Potential of zero charge", "V"),
    "voltage_split_v": ("V in liquid, layer, solid", "V"),
    "time_constants_s": ("Time constants", "s"),
    "weights": ("Their shares of dQ/dV", ""),
    "tau_high_s": ("High-frequency τ∞", "s"),
    "resistance_high_ohm_m2": ("High-frequency Z∞", "Ω m²"),
    "tau_low_s": ("Low-frequency τ₀", "s"),
    "resistance_low_ohm_m2": ("Low-frequency Z₀", "Ω m²"),
}


@click.command("solve")
@pore_options()
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a summary.")
def command(as_json: bool, **flags: Any) -> None:
    """The equilibrium and time constants of one pore."""
    request = parse_flags(PoreRequest, flags)
    state = states.state(*request.case)
    zero_v = states.zero_charge_voltage_v(state.pore)
    response = state.response(request.length_um, request.crowding)
    low, high = response.low, response.high
    results: dict[str, Any] = {
        "ions_nm2": state.ions_nm2.tolist(),
        "charge_c_m2": state.charge_c_m2,
        "capacitance_f_m2": state.capacitance_f_m2,
        "integral_capacitance_f_m2": None if zero_v is None else state.integral_capacitance_f_m2(zero_v),
        "zero_charge_voltage_v": zero_v,
        "voltage_split_v": list(state.voltage_split_v),
        "time_constants_s": response.time_constants_s.tolist(),
        "weights": response.weights.tolist(),
        "tau_high_s": high and high.tau_s,
        "resistance_high_ohm_m2": high and high.resistance_ohm_m2,
        "tau_low_s": low and low.tau_s,
        "resistance_low_ohm_m2": low and low.resistance_ohm_m2,
    }
    if as_json:
        inputs = request.inputs()
        about = {"notes": state.notes, "slitpore_version": VERSION}
        click.echo(json.dumps(inputs | results | about, indent=2))
    else:
        click.echo(
            f"{request.caption}; ions in the order {', '.join(ion.name for ion in request.liquid.ions)}"
        )
        for key, (label, unit) in _LABELS.items():
            values = results[key] if isinstance(results[key], list) else [results[key]]
            text = ", ".join(f"{value:.4g}" for value in values if value is not None)
            click.echo(f"  {label:26}{f'{text} {unit}'.strip() if text else 'none'}")
    print_notes(state.notes)
