"""The paper's own method, as a baseline for speed and a second opinion on the values.

A uniform grid, FFT convolutions, Picard iteration with a line search and an inner Poisson–Boltzmann solve,
and finite-difference sensitivities. It shares no functional or numerical code with the solver.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.linalg import lapack

from slitpore import Pore
from slitpore.support import units
from slitpore.support.arrays import Real

POINTS_PER_NM = 400
NUDGE_KT = 1e-3
TOLERANCE = 1e-8
"""On each species' residual. As in the paper, it does not limit the accuracy; ten times more would."""


def white_bear_2_gradient(n: Real) -> Real:
    """∂Φ/∂n for n = (n₀, n₁, n₂, n₃, v₁, v₂)."""
    n0, n1, n2, n3, v1, v2 = n
    x = np.maximum(n3, 1e-4)  # below this a and b are 1, and their formulas lose their digits
    void, log = 1 - x, np.log1p(-x)
    a = 1 + (2 - x + 2 * void * log / x) / 3
    b = 1 - (2 / x - 3 + 2 * x + 2 * void**2 * log / x**2) / 3
    da = -(1 + 2 / x + 2 * log / x**2) / 3
    db = (2 / x**2 - 2 + 2 * void / x**2 + 4 * void * log / x**2 / x) / 3
    a, b = a / void, b / (24 * np.pi * void**2)
    da, db = (da + a) / void, db / (24 * np.pi * void**2) + 2 * b / void
    by_n3 = n0 / void + da * (n1 * n2 - v1 * v2) + db * n2 * (n2**2 - 3 * v2**2)
    by_n2 = a * n1 + 3 * b * (n2**2 - v2**2)
    return np.array([-np.log1p(-n3), a * n2, by_n2, by_n3, -a * v2, -a * v1 - 6 * b * n2 * v2])


def msa(q: Real, z: Real, sigma: Real, bjerrum_nm: float, gamma: Real | float) -> tuple[Real, Real]:
    """Γ, from a guess, and ∂Φ/∂q. The species run down the first axis of q, z and sigma."""
    q = np.maximum(q, 1e-14)
    void = 2 / np.pi - (q * sigma**3).sum(axis=0) / 3
    for _ in range(200):
        shrink = 1 / (1 + gamma * sigma)
        eta = (q * z * sigma * shrink).sum(axis=0) / (void + (q * sigma**3 * shrink).sum(axis=0))
        terms = q * ((z - eta * sigma**2) * shrink) ** 2
        root = np.sqrt(np.pi * bjerrum_nm * terms.sum(axis=0))
        step = (root - gamma) / (1 + np.pi * bjerrum_nm * (terms * sigma * shrink).sum(axis=0) / root)
        gamma = gamma + step
        if np.abs(step).max() < 1e-7:
            break
    dressed = z**2 * gamma + eta * sigma * (2 * z - eta * sigma**2)
    return gamma, -bjerrum_nm * (dressed / (1 + gamma * sigma) + eta**2 * sigma**3 / 3)


class Grid:
    """A pore whose width and ion radii are whole numbers of steps. Masses are densities times `cell_nm`."""

    def __init__(self, pore: Pore, points_per_nm: int) -> None:
        liquid = pore.liquid
        self.dft, self.step_nm, self.bjerrum_nm = pore.dft, 1 / points_per_nm, liquid.bjerrum_length_nm
        self.z, self.sigma = liquid.valences[:, None], liquid.diameters_nm[:, None]
        self.bulk_nm3, radius = liquid.densities_nm3[:, None], self.sigma / 2
        index = np.arange(round(pore.width_nm * points_per_nm) + 1)
        depth = np.minimum(index, index[::-1]) - np.round(radius * points_per_nm)
        self.cell_nm = np.clip(depth + 0.5, 0, 1) * self.step_nm
        self.gamma, _ = msa(self.bulk_nm3, self.z, self.sigma, self.bjerrum_nm, 1.0)
        shell = radius + 1 / (2 * self.gamma)
        padding_nm = 2 * radius.max() + (2 * (shell - radius).max() if self.dft == "fmsa" else 0)
        self.size = fft.next_fast_len(len(index) + math.ceil(padding_nm * points_per_nm), real=True)

        # Each weight is averaged over a cell, through its integral, so that it may end anywhere.
        t = self._ends(radius)
        surface, odd = 2 * np.pi * radius * t, np.pi * t**2
        volume = np.pi * (radius**2 * t - t**3 / 3)
        self.spheres = self._spectrum(
            np.array([t / self.sigma, t / 2, surface, volume, odd / (4 * np.pi * radius), odd]).swapaxes(0, 1)
        )
        self.shells = self._spectrum(self._ends(shell) / (2 * shell))
        contact, span = (radius + radius.T)[..., None], (shell + shell.T)[..., None]
        t = self._ends(contact)
        cubic = (span - contact) ** 3 * t + np.sign(t) * ((span - np.abs(t)) ** 4 - span**4) / 4
        strength = np.pi * self.bjerrum_nm * self.z * self.z.T / (6 * shell * shell.T)
        self.pairs = self._spectrum(strength[..., None] * cubic)

        uniform = np.ones(self.size) * self.bulk_nm3 * self.step_nm
        self.activities_nm3 = self.bulk_nm3 * np.exp(self.excess_kt(uniform)[:, :1])

    def _ends(self, reach_nm: Real) -> Real:
        """The lower and upper end of each cell of t, cut off at the reach."""
        t = fft.fftfreq(self.size, 1 / self.size) * self.step_nm
        return np.array([np.clip(t + side * self.step_nm, -reach_nm, reach_nm) for side in (-0.5, 0.5)])

    def _spectrum(self, integral: Real) -> Real:
        return fft.rfft(integral[1] - integral[0]) / self.step_nm

    def excess_kt(self, mass: Real) -> Real | None:
        """δF/δρ of the hard spheres and the correlations, or None if the spheres do not fit."""
        if self.dft == "dca-pb":
            return np.zeros_like(mass)
        spectrum = fft.rfft(mass, self.size)
        n = fft.irfft((self.spheres * spectrum).sum(axis=1), self.size)
        if n[3].max() > 0.95:
            return None
        total = (self.spheres.conj() * fft.rfft(white_bear_2_gradient(n))[:, None]).sum(axis=0) * self.step_nm
        if self.dft != "hs-pb":
            total += (self.pairs * spectrum).sum(axis=1)
        if self.dft == "fmsa":
            q = fft.irfft(self.shells * spectrum, self.size)
            self.gamma, gradient = msa(q, self.z, self.sigma, self.bjerrum_nm, self.gamma)
            total += self.shells * fft.rfft(gradient) * self.step_nm
        return fft.irfft(total, self.size)[:, : mass.shape[1]]

    def poisson_boltzmann(self, neutral_mass: Real, psi: Real) -> tuple[Real, Real]:
        """The masses and the potential, by Newton's method from a guess that holds the walls' potential."""
        coupling, psi = 4 * np.pi * self.bjerrum_nm * self.step_nm, psi.copy()
        off_diagonal, z = -np.ones(len(psi) - 3), self.z[:, 0]
        for _ in range(500):
            mass = (neutral_mass * np.exp(-self.z * psi))[:, 1:-1]
            residual = psi[2:] - 2 * psi[1:-1] + psi[:-2] + coupling * z @ mass
            step = lapack.dptsv(2 + coupling * z**2 @ mass, off_diagonal, residual)[2]
            size = np.abs(step).max()
            psi[1:-1] += step * min(1, 3 / max(size, 1e-30))
            if size < 1e-4:
                break
        return neutral_mass * np.exp(-self.z * psi), psi

    def relax(self, mass: Real, psi: Real, potentials_kt: Real) -> tuple[Real, Real]:
        """Picard iteration. The mixing minimises the residual, taken as linear between two trial values."""
        ideal = self.activities_nm3 * np.exp(potentials_kt)[:, None] * self.cell_nm

        def mix(residual: Real, mixing: float) -> tuple[float, Real, Real]:
            while (excess := self.excess_kt(mass + mixing * residual)) is None:
                mixing /= 2
            target, new_psi = self.poisson_boltzmann(ideal * np.exp(-excess), psi)
            return mixing, target - mass - mixing * residual, new_psi

        mixing, (_, residual, psi) = 0.1, mix(0 * mass, 0.0)
        for _ in range(10_000):
            if (np.abs(residual).sum(axis=1) < TOLERANCE * mass.sum(axis=1)).all():
                return mass, psi
            mixing, trial, psi = mix(residual, mixing)
            change, metric = trial - residual, 1 / (mass + 1e-12)
            best = -mixing * np.vdot(residual * metric, change) / np.vdot(change * metric, change)
            best = float(np.clip(best, 0.01, 1))
            if not 0.5 < mixing / best < 1.5:  # otherwise the trial is as good, and already paid for
                mixing, trial, psi = mix(residual, best)
            while np.abs(trial).sum() > 2 * max(
                np.abs(residual).sum(), mass.sum()
            ):  # far out, it is not linear
                mixing, trial, psi = mix(residual, mixing / 2)
            mass, residual, mixing = mass + mixing * residual, trial, best
        raise RuntimeError("Picard iteration did not converge.")


@dataclass(frozen=True)
class Answer:
    ions_nm2: Real
    charge_c_m2: float
    time_constants_s: Real


def solve(pore: Pore, voltage_v: float, points_per_nm: int = POINTS_PER_NM) -> Answer:
    """A pore 100 µm long that every species fits in, with White Bear II hard spheres."""
    liquid, grid = pore.liquid, Grid(pore, points_per_nm)
    psi = np.zeros(grid.cell_nm.shape[1])
    psi[[0, -1]] = voltage_v / liquid.thermal_voltage_v
    nudges = NUDGE_KT * np.eye(len(liquid.ions))
    mass, psi = grid.relax(grid.bulk_nm3 * grid.cell_nm, psi, 0 * nudges[0])
    ions = mass.sum(axis=1)
    chi = np.array([grid.relax(mass, psi, nudge)[0].sum(axis=1) - ions for nudge in nudges]).T / NUDGE_KT
    slowness_s_m2 = np.linalg.eigvals(chi / (liquid.diffusivities_m2_s * ions)[:, None]).real
    return Answer(ions, -units.C_M2_PER_E_NM2 * liquid.valences @ ions, 1e-8 * np.sort(slowness_s_m2))
