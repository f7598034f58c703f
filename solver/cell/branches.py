"""Pores of all lengths as a few first-order branches on one mouth: a Foster network.

With x the length over the median and p = iωτ of the median pore,

    mean of tanh(x√p)/(x√p) ≈ c₀ + Σ c_j / (1 + p λ_j),   c₀ + Σ c_j = 1.

The exact sum has a term for every mode of every length. A rational Krylov projection reduces it to a few,
which match it and its slope at p = 0 and at evenly spaced ln p. They follow the spread smoothly.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..support.arrays import Real

_HIGHEST_P = 3e4
"""Beyond this the pores act as the capacitance c₀."""
_BRANCHES_OF_ONE_LENGTH, _BRANCHES_PER_SPREAD, _BRANCHES_PER_DECADE = 7, 3, 1.6
"""Empirical: they give the admittance within 0.7% up to a tenth of the highest p."""
_HIDDEN_SHARE, _MOST_DECADES = 1 / 30, 5
"""Slow pores are followed to higher p, until their impedance is this share of the series resistance."""
_LOWEST_P_OF_ONE_LENGTH, _REACH_IN_SPREADS = 10.0, 4.6
"""Empirical. The lowest matched p is the first of these over exp(the second × the spread)."""
_MODE_EDGES = np.append(np.arange(24), np.geomspace(24, 1e6, 75))
"""Mode k lies between k and k + 1. The first are kept one by one, and the rest in groups."""
_DEVIATIONS = np.linspace(-6, 8, 71)
"""Of ln(length), in standard deviations. The long pores carry the loss at low frequency."""


class Branches(NamedTuple):
    mouth_share: float
    """c₀, the share of the capacitance that follows the mouth at once."""
    shares: Real
    times: Real
    """λ_j, as parts of the median pore's τ."""


def extra_decades(pores_over_series: float) -> int:
    """How far past the usual p the pores still show. The ratio is that of their resistance at p = 0."""
    needed_p = (3 * pores_over_series / _HIDDEN_SHARE) ** 2
    return math.ceil(min(math.log10(max(needed_p / _HIGHEST_P, 1)), _MOST_DECADES))


def branch_count(spread: float, decades: int) -> int:
    return _BRANCHES_OF_ONE_LENGTH + math.ceil(_BRANCHES_PER_SPREAD * spread + _BRANCHES_PER_DECADE * decades)


def _exact_modes(spread: float) -> tuple[Real, Real]:
    """The time and the share of each term. One length has λ = 1/(π(k + ½))² and c = 2λ."""
    low, high = _MODE_EDGES[:-1], _MODE_EDGES[1:]
    times = 1 / (np.pi * np.where(high - low == 1, low + 0.5, np.sqrt(low * high))) ** 2
    lengths, density = np.exp(spread * _DEVIATIONS), np.exp(-(_DEVIATIONS**2) / 2)
    shares = np.outer(density, times * (high - low)).ravel()
    return np.outer(lengths**2, times).ravel(), shares / shares.sum()


@lru_cache(maxsize=64)
def foster_branches(spread: float, count: int, decades: int) -> Branches:
    """`count` branches for pores whose ln(length) has this standard deviation."""
    times, shares = _exact_modes(spread)
    lowest_p = _LOWEST_P_OF_ONE_LENGTH * np.exp(-_REACH_IN_SPREADS * spread)
    matched_p = np.append(0, np.geomspace(lowest_p, _HIGHEST_P * 10**decades, count))
    roots = np.sqrt(shares)
    basis = np.linalg.qr(roots[:, None] / (1 + np.outer(times, matched_p)))[0]
    # Singular values keep the digits of the fast branches beside the very slow ones of a wide spread.
    _, root_times, vectors = np.linalg.svd(np.sqrt(times)[:, None] * basis, full_matrices=False)
    reduced_shares = (vectors @ (roots @ basis)) ** 2
    return Branches(float(reduced_shares[-1]), reduced_shares[:-1], root_times[:-1] ** 2)
