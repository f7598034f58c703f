"""Pores whose lengths are log-normal, weighted by area.

A mode's capacitance g τ does not depend on the length H, and τ ∝ H². So a spread of lengths only blurs the
modes along ln τ, and needs no new equilibrium. Sums along ln τ are taken on one evenly spaced lattice, where
the blur is a convolution: the cost hardly depends on the number of modes, and the error is below 1e-5.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .response import Response, line_admittance
from .support import limits
from .support.arrays import Complex, Real

LENGTH_SPREAD = limits.Range("Length spread", 0, 3)
"""The standard deviation of ln H."""

_STEP = 0.2
"""The lattice's spacing in ln τ."""
_STENCIL = np.arange(-4, 6)
_LAGRANGE = np.linalg.inv(np.vander(_STENCIL - 0.5))  # one polynomial per column
_DERIVATIVE = np.array([-1, 9, -45, 0, 45, -9, 1]) / (60 * _STEP)  # sixth-order central difference


@dataclass(frozen=True, eq=False)
class Lattice:
    """Weights at ln τ = step × (first, first + 1, ...)."""

    first: int
    weights: Real

    @classmethod
    def of(cls, log_tau: Real, weights: Real) -> Lattice:
        """Shares each weight among its neighbours so that sums over any smooth function are kept."""
        cells, fractions = np.divmod(log_tau / _STEP, 1)
        shares = np.vander(fractions - 0.5, len(_STENCIL)) @ _LAGRANGE * weights[:, None]
        nodes = cells.astype(int)[:, None] + _STENCIL
        first = int(nodes.min())
        return cls(first, np.bincount((nodes - first).ravel(), shares.ravel()).astype(float))

    @property
    def end(self) -> int:
        return self.first + len(self.weights)

    def stretched(self, log_ratio: float, spread: float) -> Lattice:
        """The same modes in pores whose ln H is greater by log_ratio on average."""
        # The trapezoidal rule converges geometrically here, once it resolves the poles of tanh. The short
        # pores carry the current at high frequency and the long ones the loss at low, hence the wide range.
        step = min(0.7, 0.3 / (spread or 1e-9))
        normal = step * np.arange(-math.ceil((6 + spread) / step), math.ceil((6 + 2 * spread) / step) + 1)
        density = np.exp(-(normal**2) / 2)
        blur = Lattice.of(2 * (log_ratio + spread * normal), density / density.sum())
        return Lattice(self.first + blur.first, np.convolve(self.weights, blur.weights))

    def slope(self) -> Lattice:
        """The weights that give the derivative of a sum as all modes move along ln τ."""
        return Lattice(self.first - len(_DERIVATIVE) // 2, np.convolve(self.weights, _DERIVATIVE))


def unit_admittances(frequency_hz: Real, first: int, end: int) -> Complex:
    """The admittance per farad of a mode at each node of a lattice, along a new last axis."""
    tau_s = np.exp(_STEP * np.arange(first, end))
    return np.asarray(line_admittance(2j * np.pi * frequency_hz[..., None] * tau_s) / tau_s, dtype=complex)


def spread_admittance_s_m2(response: Response, frequency_hz: ArrayLike, spread: float) -> Complex:
    """1/Z when the response's length is the median, and `spread` is the standard deviation of ln H."""
    spread = LENGTH_SPREAD.check(spread)
    if not spread or not response.capacitance_f_m2:
        return response.admittance_s_m2(frequency_hz)
    frequency_hz = limits.FREQUENCY_HZ.check_all(frequency_hz)
    modes = Lattice.of(np.log(response.time_constants_s), response.weights).stretched(0, spread)
    batches = np.array_split(frequency_hz.ravel(), frequency_hz.size // 500 + 1)  # bounds the memory
    admittance = [unit_admittances(batch, modes.first, modes.end) @ modes.weights for batch in batches]
    return response.capacitance_f_m2 * np.concatenate(admittance).reshape(frequency_hz.shape)
