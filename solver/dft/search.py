"""From cold starts to the minima of a pore."""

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


class Survey(NamedTuple):
    minima: list[Minimum]
    """Lowest first."""
    unfinished_kt_nm2: float | None = None
    """The lowest Ω at which a start was given up, if any was."""


def same(first: Minimum, second: Minimum) -> bool:
    """Whether two minima are one, or mirror images, but for the errors of their meshes."""
    ions, others = np.exp(first.log_ions), np.exp(second.log_ions)
    margin = 2e-3 / first.grand.mesh.dilution * ions.max()
    gap_kt_nm2 = abs(first.omega_kt_nm2 - second.omega_kt_nm2)
    return bool(
        np.abs(ions - others).max() <= margin and gap_kt_nm2 <= 10 * margin + 1e-3 * abs(first.omega_kt_nm2)
    )


def _lowest_first(minima: list[Minimum]) -> list[Minimum]:
    """Of two minima with equal Ω, the one with the more positive walls comes first."""
    if len(minima) == 1:
        return minima
    lowest = min(minimum.omega_kt_nm2 for minimum in minima)

    def rank(minimum: Minimum) -> tuple[float, float]:
        ionic_charge = minimum.grand.functional.liquid.valences[minimum.grand.present] @ np.exp(
            minimum.log_ions
        )
        return max(minimum.omega_kt_nm2, lowest + 1e-8 * abs(lowest)), float(ionic_charge)

    return sorted(minima, key=rank)


def survey(functional: Functional, width_nm: float, drives_kt: Real, accuracy: Accuracy) -> Survey:
    """The minima of a pore that is open to the bulk."""
    layer = driven_layer(functional, width_nm, drives_kt)
    grand = GrandPotential(functional, first_mesh(functional, width_nm, layer, accuracy))
    drives_kt = drives_kt[grand.present]
    descent = Descent(accuracy, drives_kt)
    rough: list[Minimum] = []
    minima: list[Minimum] = []
    failures: list[tuple[float, ConvergenceError]] = []

    def follow(grand: GrandPotential, start: Real) -> None:
        try:
            minimum = descent.down(grand, start, rough)
            if not any(same(minimum, other) for other in rough + minima):
                rough.append(minimum)
                minimum = descent.settle(minimum)
                if not any(same(minimum, other) for other in minima):
                    minima.append(minimum)
        except ConvergenceError as error:
            assert descent.last is not None
            reached, point = descent.last
            omega = point.energy - float(drives_kt @ reached.members @ point.mass)
            failures.append((reached.mesh.copies * omega, error))

    follow(grand, layered(grand, layer))
    if not minima:  # any other minimum would be no answer, with the likeliest one unknown
        raise failures[0][1]
    descent.allowance = 0.6 * accuracy.work
    for rival in rivals(grand, minima[0]):
        if descent.allowance <= 0:
            return Survey(_lowest_first(minima), min([math.inf, *(omega for omega, _ in failures)]))
        follow(*rival)
    return Survey(_lowest_first(minima), min((omega for omega, _ in failures), default=None))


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
