"""A cell as SPICE subcircuits: a voltage-dependent capacitance, and an RC ladder with its spectrum."""

import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import Polynomial

from slitpore.cell import Ladder
from slitpore.electrode import Leak
from slitpore.support.arrays import Real

from .export import VERSION

_POLYNOMIAL_DEGREE = 7
_TABLE_ROWS = 12
_LEAK_OHM = 1e12
"""Gives the simulator the path for direct current that it needs to find an operating point."""
_MIN_RESISTANCE_OHM = 1e-9
"""Some simulators refuse a resistor of zero ohms."""


def _comment(text: str) -> str:
    """On one line and in ASCII, which every simulator reads."""
    plain = (
        unicodedata.normalize("NFKD", text.replace("µ", "u").replace("Ω", "ohm"))
        .encode("ascii", "ignore")
        .decode()
    )
    return f"* {' '.join(plain.split())}".rstrip()


def _varying_capacitor(
    voltages_v: Real, capacitances_f: Real, resistance_ohm: float, leak: Leak | None
) -> list[str]:
    """I = C(U) dU/dt, where U is the voltage of an ordinary capacitor C1, so initial conditions set it.

    A B source beside C1 takes the share 1 − C1/C(U) of the current. It reads that current as the voltage
    across R1, because by LTspice's manual a device current in a B source counts as zero in `.AC`.
    """
    top_v = float(voltages_v[-1])
    fitted = Polynomial.fit(voltages_v, capacitances_f, _POLYNOMIAL_DEGREE, window=[0, 1])
    error = np.abs(fitted(voltages_v) / capacitances_f - 1).max()
    *lower, highest = fitted.coef
    horner = f"({highest:.8g})"
    for coefficient in reversed(lower):
        horner = f"(({coefficient:.8g})+v(x)*{horner})"
    ohms, farads = f"{max(resistance_ohm, _MIN_RESISTANCE_OHM):.6g}", f"{capacitances_f[-1]:.6g}"
    step = max(1, (len(voltages_v) - 1) // _TABLE_ROWS)
    charging, leak_source = f"v(pos,in)/{ohms}", []
    if leak:
        leaking = f"{leak.current_a:.6g}*sinh(v(in,neg)/{leak.voltage_v:.8g})"
        charging, leak_source = f"({charging}-{leaking})", [f"Bleak in neg I={leaking}"]
    return [
        f"* C(U) in series with R, from 0 to {top_v:g} V. The polynomial is within {error:.2%} of this "
        f"table.",
        "* U/V C/F",
        *(f"* {u:.4g} {c:.5g}" for u, c in zip(voltages_v[::step], capacitances_f[::step], strict=True)),
        "* To start instance X1 charged: .ic v(x1.in)=VOLTS",
        ".subckt slitpore_cu pos neg",
        f"R1 pos in {ohms}",
        f"C1 in neg {farads}",
        f"Rleak in neg {_LEAK_OHM:g}",
        f"Bshare x 0 V=min(max(v(in,neg)/{top_v:.6g},0),1)",
        *leak_source,
        f"Bcap in neg I={charging}*(1-{farads}/{horner})",
        ".ends slitpore_cu",
    ]


def _ladder(ladder: Ladder, voltage_v: float) -> list[str]:
    first, stages = ("n0", [f"L1 pos n0 {ladder.inductance_h:.6g}"]) if ladder.inductance_h else ("pos", [])
    for stage, (ohms, farads) in enumerate(
        zip(ladder.resistances_ohm, ladder.capacitances_f, strict=True), 1
    ):
        before = f"n{stage - 1}" if stage > 1 else first
        stages += [
            f"R{stage} {before} n{stage} {max(ohms, _MIN_RESISTANCE_OHM):.6g}",
            f"C{stage} n{stage} neg {farads:.6g}",
        ]
    return [
        f"* For small signals at {voltage_v:g} V. Within {ladder.error:.2%} of the spectrum from "
        f"{ladder.lowest_hz:g} to {ladder.highest_hz:g} Hz.",
        ".subckt slitpore_ladder pos neg",
        *stages,
        f"Rleak n{ladder.leak_stage} neg {1 / max(ladder.leak_s, 1 / _LEAK_OHM):.6g}",
        ".ends slitpore_ladder",
    ]


def write_spice(
    about: Sequence[str],
    voltages_v: Real,
    capacitances_f: Real,
    resistance_ohm: float,
    ladder: Ladder,
    leak: Leak | None = None,
) -> str:
    """`about` describes the cell. The ladder holds at the last of the voltages."""
    header = [f"* A supercapacitor cell, predicted by slitpore {VERSION}", *map(_comment, about)]
    parts = (
        header,
        _varying_capacitor(voltages_v, capacitances_f, resistance_ohm, leak),
        _ladder(ladder, voltages_v[-1]),
    )
    return "\n\n".join("\n".join(part) for part in parts) + "\n"
