"""The four density functionals, as lists of terms, and the uniform bulk that follows from those terms."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..liquid import Liquid
from ..support.arrays import Complex, Real
from ..wall import METAL, WallMaterial
from .hard_spheres import hard_sphere_term
from .msa import Msa, pair_term, shell_term
from .term import PairTerm, WeightedTerm, halving
from .wall_term import WallTerm

DFTS = {"dca-pb": "DCA-PB", "hs-pb": "HS-PB", "bfd": "BFD", "fmsa": "fMSA"}

_WAVES = np.linspace(0, 1, 65) ** 2
"""The wavenumbers at which the bulk is tested, as parts of the largest."""
_LARGEST_WAVENUMBER = 12
"""Over the smallest diameter: about twice 2π, where the structure factor has its main peak."""


def _transforms(terms: int, reach_nm: Real, wavenumbers: Real) -> Complex:
    """∫ tᵖ exp(ikt) dt over 0 < t < reach, with shape (powers, …, wavenumbers)."""
    x = 1j * reach_nm[..., None] * wavenumbers
    small = x.imag < 0.02  # where the recurrence loses its digits
    wave, inverse = np.exp(x), 1 / (x + small)
    integrals = [(wave - 1) * inverse]
    for power in range(1, terms):
        integrals.append((wave - power * integrals[-1]) * inverse)
    p = np.arange(1.0, terms + 1).reshape(-1, *[1] * x.ndim)
    series = 1 / p + x * (1 / (p + 1) + x * (0.5 / (p + 2)))
    return np.asarray(np.where(small, series, integrals) * reach_nm[..., None] ** p)


class Ripple(NamedTuple):
    """The layering that reaches furthest from a wall into the bulk."""

    wavelength_nm: float = math.inf
    decay_nm: float = 0.0
    cost: float = 1.0
    """1/S(k) at the structure factor's peak: 1 in an ideal gas, and 0 where the bulk becomes unstable."""


class Functional:
    """The free energy beyond an ideal gas in a mean Coulomb field, and the uniform bulk that follows."""

    def __init__(
        self,
        liquid: Liquid,
        weighted_terms: Sequence[WeightedTerm],
        pair_terms: Sequence[PairTerm],
        material: WallMaterial = METAL,
    ) -> None:
        self.liquid, self.weighted_terms, self.pair_terms = liquid, weighted_terms, pair_terms
        self.wall_term = WallTerm(material, liquid.thermal_voltage_v)
        density, z = liquid.densities_nm3, liquid.valences
        # Hard spheres and a mean field alone are stable at every packing allowed.
        waves = _WAVES * _LARGEST_WAVENUMBER / liquid.diameters_nm.min() if pair_terms else _WAVES[:1]
        # The excess free energy density of the bulk, its gradient, and its Hessian at each wavenumber.
        energy, mu, stiffness = 0.0, np.zeros(len(z)), np.zeros((len(waves), len(z), len(z)))
        for term in weighted_terms:
            parts = _transforms(term.weights.shape[-1], term.reach_nm, waves)
            # The odd weights' transforms are imaginary, but a uniform Φ couples them only to each other.
            parts.real[1::2] = parts.imag[1::2]
            w = 2 * (term.weights @ parts.real.swapaxes(0, 1)).T
            phi, gradient, rows = (part[..., 0] for part in term.energy_density((w[0] @ density)[:, None]))
            half = w[:, : len(rows)].mT @ (rows * halving(*rows.shape) @ w)
            energy, mu, stiffness = energy + float(phi), mu + gradient @ w[0], stiffness + half + half.mT
        for pair in pair_terms:
            parts = _transforms(pair.kernels.shape[-1], pair.reach_nm, waves)
            u = 2 * np.einsum("ijp,pijk->kij", pair.kernels, parts.real) * (z[:, None] * z)
            energy, mu, stiffness = energy + density @ u[0] @ density / 2, mu + u[0] @ density, stiffness + u
        self.excess_potentials_kt: Real = mu
        self.pressure_kt_nm3 = float(density @ (1 + mu) - energy)
        self.ripple = _ripple(liquid, waves, stiffness) if pair_terms else Ripple()


def _unstable(liquid: Liquid, fate: str) -> InputError:
    return InputError(
        f"The bulk of {liquid.name} is unstable in this DFT: it would {fate}. "
        "Raise the permittivity or the temperature, or choose a DFT without correlations."
    )


def _ripple(liquid: Liquid, waves: Real, stiffness: Real) -> Ripple:
    """From the lowest eigenvalue of the inverse structure factor 1/S(k). Raises unless it is positive."""
    root = np.sqrt(liquid.densities_nm3)
    charge = liquid.valences * root
    coulomb = 4 * np.pi * liquid.bjerrum_length_nm / np.maximum(waves, waves[1] / 10) ** 2
    scaled = stiffness * (root[:, None] * root) + coulomb[:, None, None] * (charge[:, None] * charge)
    cost = 1 + np.linalg.eigvalsh(scaled)[:, 0]
    if cost[0] <= 0:
        raise _unstable(liquid, "separate into two phases")
    ripples, slopes = [Ripple()], (cost[1:] - cost[:-1]) / (waves[1:] - waves[:-1])
    for dip in np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] > 0)):  # the parabola through each dip
        before, at, after = waves[dip : dip + 3]
        bend = (slopes[dip + 1] - slopes[dip]) / (after - before)
        wave = (before + at - slopes[dip] / bend) / 2
        least = cost[dip + 1] - bend * (wave - at) ** 2
        if least <= 0:
            raise _unstable(liquid, f"order into layers {2 * np.pi / wave:.2g} nm apart")
        ripples.append(Ripple(float(2 * np.pi / wave), math.sqrt(bend / least), float(least)))
    return max(ripples, key=lambda ripple: ripple.decay_nm)


@lru_cache(maxsize=64)
def functional(liquid: Liquid, dft: str, hard_spheres: str, material: WallMaterial = METAL) -> Functional:
    weighted, pairs = [], []
    if dft != "dca-pb":
        weighted.append(hard_sphere_term(liquid.diameters_nm / 2, hard_spheres))
    if dft in ("bfd", "fmsa") and liquid.valences.any():
        msa = Msa(liquid.valences, liquid.diameters_nm, liquid.bjerrum_length_nm)
        shells_nm = msa.shell_radii_nm(liquid.densities_nm3)
        pairs.append(pair_term(msa, shells_nm))
        if dft == "fmsa":
            weighted.append(shell_term(msa, shells_nm))
    return Functional(liquid, weighted, pairs, material)
