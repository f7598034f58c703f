"""The quantities that a column may hold: their names and their units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..text import plain
from ..units import Dimension, Unit, parse_unit

BEST, USUAL, LESSER, WORST = range(4)
"""Ranks of names. Among the columns of a quantity, those of the lowest rank are read."""
MOVING_ELECTRODE_SHARE = 0.05
"""Of the other electrode's swing. An electrode that moves less is the reference itself."""


class Scale(NamedTuple):
    factor: float
    """Turns a column into s, V, A, C, Hz, Ω or radians."""
    per: str = ""
    """cm², m² or g, if the column is normalised by an area or a mass."""

    def has_size_of(self, other: Scale) -> bool:
        return self.per == other.per and math.isclose(abs(self.factor), abs(other.factor))


@dataclass(frozen=True)
class ColumnQuantity:
    """Something that a column may hold, such as time, with the names and units that headers give it."""

    names: Mapping[int, str]
    """Patterns by rank, for a name in lower case without spaces or punctuation."""
    scales: Mapping[Dimension, Scale]
    """For each dimension that its unit may have, the scale of the SI unit."""
    units: tuple[str, ...] = ()
    """For menus and messages. The first is meant where a header has none."""

    @cached_property
    def usual_scales(self) -> dict[str, Scale]:
        parsed = {text: parse_unit(plain(text)) for text in self.units}
        return {text: scale for text, unit in parsed.items() if unit and (scale := self.scale(unit))}

    def scale(self, unit: Unit) -> Scale | None:
        """None if the unit does not suit the quantity."""
        for dimension, scale in self.scales.items():
            if size := unit.size(dimension):
                per_m2 = scale.per == "cm²" and dimension[0][0] == "Ω" and unit.factors[1].size == 1
                return Scale(size, "m²") if per_m2 else Scale(float(f"{size * scale.factor:.15g}"), scale.per)
        return None


_TIME = "(?:time|zeit|temps|tiempo|tempo|время|时间|時間|시간)"
_VOLTAGE = (
    "(?:voltage|volts?|vol|potential|spannung|tension|potentiel|potencial|voltaje|напряжение|потенциал"
    "|电压|电位|電圧|電位|電壓|전압)"
)
_CURRENT = "(?:current|amps|strom|courant|corriente|corrente|ток|电流|電流|전류)"
_Z = "(?:z|impedance)"
_PART = "(?:part|component)?(?:of)?"
_REAL, _IMAGINARY = "re(?:al)?", "im(?:g|ag(?:inary)?)?"
_MODULUS = "(?:mod(?:ulus)?|mag(?:nitude)?|abs)"
_PHASE = "(?:phase(?:angle|shift)?|phz|phi|theta|[θφ]|angle|arg)"
_NUMBERED = "(?:number|no|name|id|index|#)?"

_Scales = Mapping[Dimension, Scale]
_SECONDS: _Scales = {(("s", 1),): Scale(1)}
_VOLTS: _Scales = {(("V", 1),): Scale(1)}
_COULOMBS: _Scales = {(("C", 1),): Scale(1)}
_AMPERES: _Scales = {
    (("A", 1),): Scale(1),
    (("A", 1), ("m", -2)): Scale(1e-4, "cm²"),
    (("A", 1), ("g", -1)): Scale(1, "g"),
}
_OHMS: _Scales = {(("Ω", 1),): Scale(1), (("Ω", 1), ("m", 2)): Scale(1e4, "cm²")}
_HERTZ: _Scales = {(("Hz", 1),): Scale(1), (("rad", 1), ("s", -1)): Scale(1 / (2 * math.pi))}
_TIME_UNITS, _VOLTAGE_UNITS = ("s", "ms", "min", "h", "d"), ("V", "mV")
_OHM_UNITS = ("Ω", "mΩ", "kΩ", "MΩ", "Ω cm²", "Ω m²")


def _electrode(names: str) -> str:
    return rf"(?:[euv]|{_VOLTAGE})?(?:{names})(?:electrode)?{_VOLTAGE}?"


QUANTITIES = {
    "time": ColumnQuantity(
        {
            BEST: rf"(?:test|total|elapsed|run|总|测试){_TIME}|timeelapsed",
            USUAL: rf"{_TIME}|t",
            LESSER: rf"(?:corrected|relative|rel|step|cycle|prog|相对|工步|步){_TIME}",
        },
        _SECONDS,
        _TIME_UNITS,
    ),
    "voltage": ColumnQuantity(
        {
            BEST: rf"eweece|[euv]cell|(?:full)?cell{_VOLTAGE}",
            USUAL: rf"(?:measured|terminal)?{_VOLTAGE}(?:measured)?|[euv]|vf",
            WORST: rf"{_VOLTAGE}applied|applied{_VOLTAGE}|[ev]dc|(?:dc)?bias|dc{_VOLTAGE}",
        },
        _VOLTS,
        _VOLTAGE_UNITS,
    ),
    "current": ColumnQuantity(
        {
            USUAL: rf"(?:we1?|cell|measured)?{_CURRENT}(?:measured)?|i(?:we|cell)?|im|cur",
            LESSER: rf"{_CURRENT}applied|applied{_CURRENT}",
            WORST: rf"j|{_CURRENT}(?:density|密度)|specific{_CURRENT}",
        },
        _AMPERES,
        ("A", "mA", "µA", "nA", "A/cm²", "mA/cm²", "A/g", "mA/g"),
    ),
    "working": ColumnQuantity({LESSER: _electrode(r"we1?|working|pos(?:itive)?|\+")}, _VOLTS, _VOLTAGE_UNITS),
    "counter": ColumnQuantity({LESSER: _electrode("ce|counter|neg(?:ative)?|-")}, _VOLTS, _VOLTAGE_UNITS),
    "frequency": ColumnQuantity(
        {
            USUAL: "f|(?:applied)?fr[eé]?q(?:uenc[ye]|uenz)?|frecuencia|частота|频率|周波数"
            "|ω|omega|angularfreq(?:uency)?",
            WORST: "w",
        },
        _HERTZ,
        ("Hz", "mHz", "kHz", "MHz", "rad/s"),
    ),
    "real": ColumnQuantity(
        {
            USUAL: rf"{_Z}(?:'|r|dash|prime|{_REAL}{_PART})|{_REAL}{_PART}{_Z}?'?",
            WORST: "z1|rs?|resistance",
        },
        _OHMS,
        _OHM_UNITS,
    ),
    "imaginary": ColumnQuantity(
        {
            USUAL: rf"{_Z}(?:''|i|dashdash|(?:double|prime)prime|{_IMAGINARY}{_PART})"
            rf"|{_IMAGINARY}{_PART}{_Z}?(?:'')?",
            WORST: "z2|xs?|reactance",
        },
        _OHMS,
        _OHM_UNITS,
    ),
    "modulus": ColumnQuantity(
        {USUAL: rf"\|{_Z}\||{_Z}{_MODULUS}?|{_MODULUS}(?:of)?\|?{_Z}?\|?"}, _OHMS, _OHM_UNITS
    ),
    "phase": ColumnQuantity(
        {USUAL: rf"{_Z}?{_PHASE}(?:of)?{_Z}?'?"}, {(("rad", 1),): Scale(1)}, ("deg", "rad")
    ),
    "clock": ColumnQuantity(
        {USUAL: rf"date|(?:date(?:and)?|dpt|abs(?:olute)?|real|sys(?:tem)?|绝对|系统){_TIME}|timestamp|日期"},
        _SECONDS,
        _TIME_UNITS,
    ),
    "charge": ColumnQuantity(
        {USUAL: "(?:(?:dis|d)?ch(?:ar)?ge?)?cap(?:acity)?|charge|q(?:qo|(?:dis)?charge)?|容量|amphr"},
        _COULOMBS,
        ("C", "mAh", "Ah"),
    ),
    "dq": ColumnQuantity({USUAL: "dq"}, _COULOMBS, ("C", "mAh", "Ah")),
    "rate": ColumnQuantity(
        {USUAL: "(?:scan|sweep)?rate|[νv]"}, {(("V", 1), ("s", -1)): Scale(1)}, ("V/s", "mV/s")
    ),
    "run": ColumnQuantity({USUAL: f"(?:series|spectrum|dataset|sample|channel|run|file){_NUMBERED}"}, {}),
    "sweep": ColumnQuantity({USUAL: f"(?:sweep|z?cycle|loop){_NUMBERED}"}, {}),
}
"""Where a name fits several, such as Im, the unit decides; without a unit, the later one holds."""
