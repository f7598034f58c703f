"""The minima of Ω in a pore, found without any earlier solution to start from."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import ConvergenceError
from ..support.arrays import Real
from .descent import Descent
from .functional import Functional
from .grand_potential import GrandPotential
from .mesh import Accuracy
from .newton import Minimum
from .refinement import first_mesh
from .rivals import rivals
from .starts import Layer, driven_layer, layered

_SAME_IONS = 2e-3
"""Numbers of ions that differ by less than this part agree: twice the error of standard accuracy."""
_SAME_OMEGA, _OMEGA_PER_ION_KT = 1e-3, 10
"""Two values of Ω agree within this part, plus this much for each ion by which the numbers may differ."""
_TIED_OMEGA = 1e-8
"""Minima whose Ω differs by less than this part are equal by symmetry, as in a symmetric salt at 0 V."""
_RIVALS_WORK = 0.6
"""The work that all later starts share, as a part of what the first may take."""


class Survey(NamedTuple):
    minima: list[Minimum]
    """Lowest first."""
    unfinished_kt_nm2: float | None = None
    """The lowest Ω at which a start was given up, if any was."""


def same(first: Minimum, second: Minimum) -> bool:
    """Whether two minima are one, or mirror images, but for the errors of their meshes."""
    ions, others = np.exp(first.log_ions), np.exp(second.log_ions)
    margin = _SAME_IONS / first.grand.mesh.dilution * ions.max()
    gap_kt_nm2 = abs(first.omega_kt_nm2 - second.omega_kt_nm2)
    allowed_gap_kt_nm2 = _OMEGA_PER_ION_KT * margin + _SAME_OMEGA * abs(first.omega_kt_nm2)
    return bool(np.abs(ions - others).max() <= margin and gap_kt_nm2 <= allowed_gap_kt_nm2)


def _lowest_first(minima: list[Minimum]) -> list[Minimum]:
    """Of two minima with equal Ω, the one with the more positive walls comes first."""
    if len(minima) == 1:
        return minima
    lowest = min(minimum.omega_kt_nm2 for minimum in minima)

    def rank(minimum: Minimum) -> tuple[float, float]:
        valences = minimum.grand.functional.liquid.valences[minimum.grand.present]
        ionic_charge = valences @ np.exp(minimum.log_ions)
        return max(minimum.omega_kt_nm2, lowest + _TIED_OMEGA * abs(lowest)), float(ionic_charge)

    return sorted(minima, key=rank)


def survey(functional: Functional, width_nm: float, drives_kt: Real, accuracy: Accuracy) -> Survey:
    """The minima of a pore that is open to the bulk."""
    layer = driven_layer(functional, width_nm, drives_kt)
    grand = GrandPotential(functional, first_mesh(functional, width_nm, layer, accuracy))
    drives_kt = drives_kt[grand.present]
    descent = Descent(accuracy, drives_kt)
    unrefined: list[Minimum] = []
    minima: list[Minimum] = []

    def follow(grand: GrandPotential, start: Real) -> None:
        minimum = descent.down(grand, start, unrefined)
        if not any(same(minimum, other) for other in unrefined + minima):
            unrefined.append(minimum)
            minimum = descent.settle(minimum)
            if not any(same(minimum, other) for other in minima):
                minima.append(minimum)

    follow(grand, layered(grand, layer))  # if the likeliest start fails, no other minimum is an answer
    descent.allowance = _RIVALS_WORK * accuracy.work
    # Only Ω is kept of a failure. The error's traceback would keep the matrices of its meshes alive.
    abandoned_kt_nm2: list[float] = []
    for rival in rivals(grand, minima[0]):
        if descent.allowance <= 0:
            abandoned_kt_nm2.append(math.inf)
            break
        try:
            follow(*rival)
        except ConvergenceError:
            abandoned_kt_nm2.append(descent.last_omega_kt_nm2())
    return Survey(_lowest_first(minima), min(abandoned_kt_nm2, default=None))


def open_minima(
    functional: Functional, width_nm: float, drives_kt: Real, accuracy: Accuracy
) -> list[Minimum]:
    return survey(functional, width_nm, drives_kt, accuracy).minima


def settle(minimum: Minimum, accuracy: Accuracy) -> Minimum:
    """The same minimum of an open pore, on a mesh that resolves it."""
    return Descent(accuracy, minimum.drives_kt).settle(minimum)


def closed_minimum(functional: Functional, width_nm: float, ions_nm2: Real, accuracy: Accuracy) -> Minimum:
    """The minimum at fixed numbers of ions, which must be positive for the species that fit."""
    charges_nm2 = functional.liquid.valences * ions_nm2 / 2
    layer = Layer(int(np.argmax(charges_nm2 * charges_nm2.sum())), abs(charges_nm2.sum()))
    grand = GrandPotential(functional, first_mesh(functional, width_nm, layer, accuracy))
    descent = Descent(accuracy, None, np.log(ions_nm2[grand.present]))
    return descent.settle(descent.down(grand, layered(grand, layer)))
