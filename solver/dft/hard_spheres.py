"""Excluded volume, by fundamental measure theory.

Φ = −n₀ ln(1 − n₃) + (n₁n₂ − v₁v₂) f₁(n₃) + (n₂³ − 3n₂v₂²) f₂(n₃)
"""

from functools import partial

import numpy as np
from numpy.polynomial import polynomial

from ..support.arrays import Real
from .term import Expansion, WeightedTerm

# 3 f₁ and 72π f₂ as combinations of 1, n, s, s², v and n v, where n = n₃, s = 1 / (1 − n) and
# v = −[ln(1 − n) + n + n²/2] / n². Written so, only v loses digits at small n.
VERSIONS = {
    "white-bear-2": ((-1, -1, 4, 0, 0, -2), (1, 0, 0, 2, 2, 0)),
    "white-bear-1": ((0, 0, 3, 0, 0, 0), (-1, 0, 2, 2, -2, 0)),
    "rosenfeld": ((0, 0, 3, 0, 0, 0), (0, 0, 0, 3, 0, 0)),
}

_SERIES_BELOW = 0.01
_POWERS = np.arange(8)
_V_SERIES = np.where(_POWERS > 0, 1 / (_POWERS + 2), 0)
_V_DERIVATIVES = np.array([np.pad(polynomial.polyder(_V_SERIES, k), (0, k)) for k in range(3)])


def _table(version: str) -> Real:
    """Takes the list of functions in `_factors` to f₁ and f₂, each with its first two derivatives."""
    one, n, s, s2, s3, s4, v, dv, ddv, n_v, n_dv, n_ddv = np.eye(12)
    derivatives = [
        [one, n, s, s2, v, n_v],
        [0 * one, one, s2, 2 * s3, dv, n_dv + v],
        [0 * one, 0 * one, 2 * s3, 6 * s4, ddv, n_ddv + 2 * dv],
    ]
    combinations = np.array(VERSIONS[version]) / [[3], [72 * np.pi]]
    return np.asarray((combinations @ np.array(derivatives)).swapaxes(0, 1))


_TABLES = {version: _table(version) for version in VERSIONS}


def _factors(table: Real, n: Real, log_void: Real, s: Real) -> Real:
    """f₁ and f₂ with their first two derivatives, with shape (2, 3, points)."""
    small = np.abs(n) < _SERIES_BELOW
    inverse = np.reciprocal(n + small)
    s2 = s * s
    v = -0.5 - (log_void * inverse + 1) * inverse
    dv = s - 2 * v * inverse
    basis = np.array([n, n, s, s2, s2 * s, s2 * s2, v, dv, s2 + (s - 3 * dv) * inverse, n, n, n])
    basis[0] = 1
    basis[6:9, small] = _V_DERIVATIVES @ n[small] ** _POWERS[:, None]
    basis[9:] *= basis[6:9]
    return np.asarray(table @ basis)


def _energy_density(table: Real, n: Real) -> Expansion:
    n3, n2, v2, n0, n1, v1 = n
    hessian = np.zeros((3, *n.shape))  # Φ is linear in n₀, n₁ and v₁
    log_void, s = np.log1p(-n3), np.reciprocal(1 - n3)
    f = _factors(table, n3, log_void, s)
    n2_n2, v2_v2, six_v2, n0_s = n2 * n2, v2 * v2, -6 * v2, n0 * s
    # Each of these holds a value and its first two derivatives by n₃.
    phi = (n1 * n2 - v1 * v2) * f[0] + n2 * (n2_n2 - 3 * v2_v2) * f[1]
    by_n2 = n1 * f[0] + 3 * (n2_n2 - v2_v2) * f[1]
    by_v2 = n2 * six_v2 * f[1] - v1 * f[0]
    by_n1, by_v1 = n2 * f[0], -v2 * f[0]

    gradient = np.array([phi[1] + n0_s, by_n2[0], by_v2[0], -log_void, by_n1[0], by_v1[0]])
    hessian[0] = phi[2] + n0_s * s, by_n2[1], by_v2[1], s, by_n1[1], by_v1[1]
    hessian[1:, 0] = hessian[0, 1:3]
    hessian[1, 1] = 6 * n2 * f[1, 0]
    hessian[2, 2] = -hessian[1, 1]
    hessian[1, 2] = hessian[2, 1] = six_v2 * f[1, 0]
    hessian[1, 4], hessian[2, 5] = f[0, 0], -f[0, 0]
    return phi[0] - n0 * log_void, gradient, hessian


def hard_sphere_term(radii_nm: Real, version: str) -> WeightedTerm:
    weights = [
        [
            [np.pi * radius**2, 0, -np.pi],  # n₃
            [2 * np.pi * radius, 0, 0],  # n₂
            [0, 2 * np.pi, 0],  # v₂
            [1 / (2 * radius), 0, 0],  # n₀
            [1 / 2, 0, 0],  # n₁
            [0, 1 / (2 * radius), 0],  # v₁
        ]
        for radius in radii_nm.tolist()
    ]
    return WeightedTerm(radii_nm, np.array(weights), partial(_energy_density, _TABLES[version]), ceiling=1.0)
