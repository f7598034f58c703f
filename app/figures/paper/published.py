"""The values that the paper gives in its text, beside the same values read off our curves."""

from collections.abc import Sequence

import numpy as np

from slitpore.liquid import Liquid
from slitpore.sweep import Curve

from ...service.paper import LIQUIDS
from ..theme import quantity

Table = list[list[str]]
"""Rows of text; the first is the header."""

SIGMA_NM = 0.5
"""The cation's diameter σ₊ in both liquids, which is the paper's unit of width."""
SEMI_ANALYTICAL_OHM_M2 = 0.1695 - 0.1695j
SIMULATED_OHM_M2 = {
    (8, 250): 0.1996 - 0.1705j, (8, 1000): 0.1988 - 0.1716j, (8, 4000): 0.1985 - 0.1719j,
    (16, 250): 0.1775 - 0.1723j, (16, 1000): 0.1766 - 0.1731j, (16, 4000): 0.1764 - 0.1733j,
    (32, 1000): 0.1710 - 0.1702j, (32, 4000): 0.1708 - 0.1704j,
    (64, 4000): 0.1695 - 0.1697j,
}  # fmt: skip
"""By cells and steps in a period. The other grids did not converge."""

_I, _II = LIQUIDS
_HEADER = ["", "Published", "slitpore"]
_NARROW_NM = 0.55
_PAST_FIRST_PEAK = 2.2
"""In cation diameters: the search for the second peak of τ∞ starts here."""


def in_diameters(width_nm: float) -> str:
    return f"{width_nm / SIGMA_NM:.3g} σ₊"


def _curve(curves: Sequence[Curve], liquid: Liquid, voltage_v: float = 0.5, dft: str = "fmsa") -> Curve:
    wanted = liquid, dft, voltage_v
    return next(c for c in curves if (c.case.pore.liquid, c.case.pore.dft, c.case.voltage_v) == wanted)


def _extreme(curve: Curve, name: str = "tau_high_s", beyond: float = 0, sign: int = 1) -> str:
    """The width of the highest value, or with a negative sign the lowest, past `beyond` diameters."""
    values = sign * curve.values(name)
    kept = np.isfinite(values) & ~curve.negligible & (curve.x > beyond * SIGMA_NM)
    return in_diameters(curve.x[kept][values[kept].argmax()]) if kept.any() else quantity(None)


def times_by_dft(curves: Sequence[Curve]) -> Table:
    def peaks(liquid: Liquid) -> str:
        return " / ".join(_extreme(_curve(curves, liquid, dft=dft)) for dft in ("bfd", "fmsa"))

    return [
        _HEADER,
        ["(a) Width of the largest τ∞, BFD / fMSA", "2 σ₊", peaks(_I)],
        ["(b) Width of the largest τ∞, BFD / fMSA", "1.25 to 1.5 σ₊", peaks(_II)],
    ]


def times_by_voltage(curves: Sequence[Curve]) -> Table:
    positive, neutral, negative = (_curve(curves, _I, voltage_v) for voltage_v in (0.5, 0.0, -0.5))
    slow_s, fast_s = (np.interp(_NARROW_NM, c.x, c.values("tau_high_s")) for c in (positive, negative))
    cation, anion = _I.ions
    return [
        _HEADER,
        ["(a) First peak at 0.5 V", "≈ 2 σ₊", _extreme(positive)],
        ["(a) First peak at 0 V", "≈ 1 σ₊", _extreme(neutral)],
        ["(a) Second peak at 0 V", "≈ 3 σ₊", _extreme(neutral, beyond=_PAST_FIRST_PEAK)],
        [
            f"(a, c) τ∞ at 0.5 V over τ∞ at −0.5 V, in a narrow pore ({in_diameters(_NARROW_NM)})",
            f"≈ D₊/D₋ = {quantity(cation.diffusivity_m2_s / anion.diffusivity_m2_s)}",
            quantity(float(slow_s / fast_s)),
        ],
    ]


def charges(curves: Sequence[Curve]) -> Table:
    first, second = (_curve(curves, liquid) for liquid in LIQUIDS)
    both = f"{_extreme(first, 'charge_c_m2')} / {_extreme(first)}"
    return [
        _HEADER,
        ["(a) Peaks of Q / τ∞ at 0.5 V", "both ≈ 2 σ₊", both],
        ["(b) Low Q at 0.5 V", "≈ 1.5 σ₊", f"least at {_extreme(second, 'charge_c_m2', sign=-1)}"],
    ]
