"""Plain sentences on what could mislead in a pore's state, and the thresholds that call for them."""

from collections.abc import Iterator, Sequence

import numpy as np

from .liquid import Ion, Liquid
from .response import FEWEST_NM2
from .support.arrays import Mask, Real

NEGLIGIBLE_SHARE = 1e-3
"""A species is negligible below this part of the number that a slab of bulk as wide as the pore holds."""
DENSE_PACKING = 0.5
"""About the packing fraction at which hard spheres freeze."""
NEAR_CRITICAL = 100
"""A state is nearly critical if some N follows μ this many times more readily than in an ideal gas."""


def excluded(ion: Ion) -> str:
    return f"{ion.name} is excluded: at {ion.diameter_nm:g} nm across, it does not fit in this pore."


def on_contents(
    liquid: Liquid, width_nm: float, fits: Mask, negligible: Mask, ions_nm2: Real
) -> Iterator[str]:
    if not fits.any():
        yield f"The pore is empty: no ion fits in {width_nm:g} nm, so it stores no charge."
        return
    for ion, inside, rare, number in zip(liquid.ions, fits, negligible, ions_nm2, strict=True):
        if not inside:
            yield excluded(ion)
        elif rare:
            yield f"{ion.name} is negligible in this pore ({number:.2g} nm⁻²)."
    if not (liquid.valences * (ions_nm2 > FEWEST_NM2)).any():
        yield "No charged species is in the pore, so it stores no charge and passes no current."


def on_minima(
    other_charges_c_m2: Sequence[float], omega_kt_nm2: float, unfinished_kt_nm2: float | None
) -> Iterator[str]:
    if other_charges_c_m2:
        second, *more = (f"{charge:.3g}" for charge in other_charges_c_m2)
        rest = f", and more at {', '.join(more)} C/m²" if more else ""
        yield (
            f"There is a second minimum, with Q = {second} C/m²{rest}. None has a lower grand potential "
            "than this one, but a real pore could stay in another."
        )
    if unfinished_kt_nm2 is None:
        return
    if unfinished_kt_nm2 < omega_kt_nm2:
        yield (
            "This state is probably only metastable: another start led to a lower grand potential, "
            "in layers too sharp to resolve."
        )
    else:
        yield "The search for other minima did not finish, so a more stable state may exist."


def on_stability(symmetric: bool, softness: Real) -> Iterator[str]:
    if not symmetric:
        yield "The two walls hold different layers. The mirror image of this state is just as stable."
    if np.abs(softness).max(initial=0) > NEAR_CRITICAL:
        yield (
            "The pore is close to a critical point. The capacitance and the slowest time constant "
            "change steeply with width and voltage here, and have fewer correct digits."
        )


def on_packing(packing_fraction: float, dft: str) -> Iterator[str]:
    if packing_fraction > DENSE_PACKING:
        doubt = "DCA-PB lets ions overlap" if dft == "dca-pb" else "a real liquid might freeze"
        yield (
            f"The packing fraction is {packing_fraction:.2f}. Above about {DENSE_PACKING} the "
            f"functional is beyond what it was built for: {doubt}."
        )
