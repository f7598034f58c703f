"""The mean spherical approximation (MSA), and the two correlation terms built on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import Real
from .term import Expansion, PairTerm, WeightedTerm

_MAX_NEWTON_STEPS = 50
_LAST_STEP = 3e-5
"""The relative step in Γ at which to stop. The error that is left is of the order of its square."""


@dataclass(frozen=True, eq=False)
class Msa:
    """The MSA of one set of species. Densities q have shape (species, points)."""

    valences: Real
    diameters_nm: Real
    bjerrum_nm: float

    @cached_property
    def _moments(self) -> Real:
        """The rows z², zσ², σ⁴; the same times σ; and zσ, σ³. Each weights a sum over the species."""
        z, sigma = self.valences, self.diameters_nm
        square = np.array([z * z, z * sigma**2, sigma**4])
        return np.array([*square, *square * sigma, z * sigma, sigma**3])

    def screening(self, q: Real) -> tuple[Real, Real]:
        """Γ and η, by Newton's method on Γ² = πℓ Σ q X², where X = (z − ησ²) / (1 + Γσ)."""
        sigma, pi_l, rows = self.diameters_nm[:, None], np.pi * self.bjerrum_nm, self._moments
        q = np.maximum(q, 1e-100)  # any charge at all keeps Γ away from 0
        sums = rows @ q
        void, half_kappa = 2 / np.pi - sums[7] / 3, np.sqrt(pi_l * sums[0])
        gamma = half_kappa / (0.5 + np.sqrt(0.25 + half_kappa * sums[3] / sums[0]))  # exact if η = 0
        for _ in range(_MAX_NEWTON_STEPS):
            denominator = 1 + gamma * sigma
            q_once = q / denominator
            q_twice = q_once / denominator
            charge, volume = rows[6:] @ q_once
            eta_denominator = void + volume
            eta = charge / eta_denominator
            # Sums of z², zσ² and σ⁴ over (1 + Γσ)², then of the same times σ over (1 + Γσ)³.
            zz, zs, ss = rows[:3] @ q_twice
            zz3, zs3, ss3 = rows[3:6] @ (q_twice / denominator)
            xs = zs - eta * ss  # Σ q X σ² / (1 + Γσ)
            eta_decline = xs / eta_denominator  # −dη/dΓ
            root = np.sqrt(pi_l * (zz - eta * (zs + xs)))
            slope = zz3 - eta * (zs3 + zs3 - eta * ss3) - xs * eta_decline
            step = (root - gamma) / (1 + pi_l * np.maximum(slope, 0) / root)
            gamma += step
            if np.abs(step / gamma).max() < _LAST_STEP:
                break
        return gamma, eta - eta_decline * step

    def energy_density(self, q: Real) -> Expansion:
        """Φ = Γ³/3π + 2ℓη²/π + Σ q μ, which is stationary in Γ and η. So μ is its gradient."""
        z, sigma, ell = self.valences[:, None], self.diameters_nm[:, None], self.bjerrum_nm
        gamma, eta = self.screening(q)
        denominator, eta_sigma = 1 + gamma * sigma, eta * sigma
        eta_sigma2 = eta_sigma * sigma
        x = (z - eta_sigma2) / denominator
        x_shifted = x + eta_sigma2 / 3
        mu = -ell * (z * (z * gamma + eta_sigma) / denominator + eta_sigma * x_shifted)
        phi = gamma * gamma * gamma / (3 * np.pi) + 2 * ell / np.pi * eta * eta + (q * mu).sum(axis=0)

        # The Hessian is −aᵀ S⁻¹ a, where a = ∂μ/∂(Γ, η) and S holds Φ's second derivatives by Γ and η.
        occupied, q = q > 0, np.maximum(q, 0)
        by_gamma, by_eta = -ell * x * x * occupied, -2 * ell * sigma * x_shifted * occupied
        weighted = 2 * ell * sigma * q / denominator
        s_gg = 2 / np.pi * gamma + (weighted * x * x).sum(axis=0)
        s_ge = self.diameters_nm @ (weighted * x)
        s_ee = 4 * ell / np.pi + self.diameters_nm**2 @ (weighted * (1 - denominator / 3))
        ratio = s_ge / s_ee
        by_gamma, s_gg = by_gamma - by_eta * ratio, s_gg - s_ge * ratio
        return phi, mu, by_eta[:, None] * (by_eta / -s_ee) - by_gamma[:, None] * (by_gamma / s_gg)

    def shell_radii_nm(self, bulk_nm3: Real) -> Real:
        """b = R + 1/2Γ, always with the Γ of the bulk outside the pore."""
        return self.diameters_nm / 2 + 1 / (2 * float(self.screening(bulk_nm3[:, None])[0][0]))


def pair_term(msa: Msa, shells_nm: Real) -> PairTerm:
    """u(t) = πℓ [(B − d)³ − (B − |t|)³] / (6 b_i b_j), with B = b_i + b_j and d = R_i + R_j."""
    contact = np.add.outer(msa.diameters_nm, msa.diameters_nm) / 2
    span = np.add.outer(shells_nm, shells_nm)
    cubic = np.array([(span - contact) ** 3 - span**3, 3 * span**2, -3 * span, span**0]).T
    return PairTerm(contact, np.pi * msa.bjerrum_nm / 6 * cubic / np.outer(shells_nm, shells_nm)[..., None])


def shell_term(msa: Msa, shells_nm: Real) -> WeightedTerm:
    """The MSA free energy at the densities averaged over each species' shell."""
    return WeightedTerm(shells_nm, np.diag(1 / (2 * shells_nm))[..., None], msa.energy_density)
