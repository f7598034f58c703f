"""What a run accepts. All of it can be checked before anything is solved."""

from dataclasses import replace

from ..errors import InputError
from ..pore import Pore
from ..support import limits
from ..wall import WallMaterial

SCHEMES = ("implicit", "explicit")
PROBE_V = 0.0025
"""The paper's amplitude, a tenth of the thermal voltage."""
DEFAULT_CELLS = 32
DEFAULT_STEPS = 1000

AMPLITUDE_V = limits.Range("Amplitude", 1e-4, limits.VOLTAGE_V.high, "V")
RATE_V_S = limits.Range("Scan rate", 1e-6, 1e6, "V/s")
CYCLES = limits.Range("Number of cycles", 1, 10, whole=True)
TIME_S = limits.Range("Time", 0, 1e9, "s")
TIMES = limits.Range("Number of times", 1, 2000, whole=True)
CELLS = limits.Range("Number of cells", 4, 256, whole=True)
STEPS = limits.Range("Number of steps per period", 16, 50_000, whole=True)
FREQUENCIES = {
    "implicit": limits.Range("Number of frequencies", 1, 100, whole=True),
    "explicit": limits.Range("With the explicit scheme, number of frequencies", 1, 20, whole=True),
}

_SMALL_RANGE_V = 0.01
"""A signal within this range, under half the thermal voltage, needs only a small table of states."""
_LEAST_CYCLE_V = 0.001
_ROUNDING = 0.001
"""The slack on both, so that a difference of two decimal voltages is not refused for its rounding."""


def starting_voltages(material: WallMaterial) -> limits.Range:
    return replace(material.voltage_range, field="Starting voltage")


def is_small(from_v: float, to_v: float) -> bool:
    return abs(to_v - from_v) <= (1 + _ROUNDING) * _SMALL_RANGE_V


def check_step(pore: Pore, from_v: float, to_v: float) -> None:
    """A large signal's table of states would be too large with more than two species."""
    if pore.fits.sum() > 2 and not is_small(from_v, to_v):
        raise InputError(
            f"A voltage range of {abs(to_v - from_v):.4g} V is not allowed with {pore.fits.sum()} species in "
            f"the pore: large signals need at most two. Keep within {_SMALL_RANGE_V:g} V."
        )


def check_cycle(pore: Pore, from_v: float, to_v: float) -> None:
    if abs(to_v - from_v) < (1 - _ROUNDING) * _LEAST_CYCLE_V:
        raise InputError(
            f"A cycle from {from_v:g} to {to_v:g} V is not allowed: "
            f"give voltages at least {_LEAST_CYCLE_V:g} V apart."
        )
    check_step(pore, from_v, to_v)


def check_sine(pore: Pore, voltage_v: float, amplitude_v: float) -> None:
    """The peaks stay within the range of voltage, though a small signal may reach just past it."""
    room_v = round(max(pore.material.voltage_range.high - abs(voltage_v), _SMALL_RANGE_V / 2), 9)
    replace(AMPLITUDE_V, field=f"At {voltage_v:g} V, amplitude", high=room_v).check(amplitude_v)
    check_step(pore, voltage_v - amplitude_v, voltage_v + amplitude_v)
