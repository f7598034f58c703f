"""The spectra of a trial cell, quickly.

The mass, the slow-down, the spread and the crowding only scale, shift and blur the pores' modes along ln τ.
The wall's slope changes the modes smoothly, so they are interpolated between a few walls.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..cell.network import Side
from ..cell.prediction import LENGTH_UM
from ..electrode import ElectrodeState
from ..electrode.film import film_impedance_ohm
from ..length_spread import Lattice, unit_admittances
from ..measured import Spectrum
from ..support.arrays import Complex, Real
from . import parameters as names
from .cells import Cells
from .parameters import Values

_MOST_POINTS = 100
_MOST_STRESS = 10.0
"""Z′ counts against itself, but at most this much more than against |Z|. At low frequency it is a small part
of |Z|, and yet all that tells the film from the pores."""
_NODES = 700
"""On either side of τ = 1 s, enough for the parameters' whole ranges."""
_WALLS = 6
_BEND_F_M2_V = 0.15
"""Empirical. The modes are nearly polynomials in asinh(slope / this)."""


def resting_v(cells: Cells, spectrum: Spectrum) -> float:
    """A symmetric cell is the same with its terminals swapped."""
    if spectrum.bias_v is None:
        return cells.zero_v
    return spectrum.bias_v if cells.is_half_cell else abs(spectrum.bias_v)


def impedance_ohm(cells: Cells, values: Values, spectrum: Spectrum) -> Complex:
    """At the spectrum's frequencies, with no interpolation between walls."""
    voltage_v = resting_v(cells, spectrum)
    electrodes_ohm = np.sum(
        [
            ElectrodeState(side.electrode, side.carbon.filling(side.rest_v)).impedance_ohm(
                spectrum.frequency_hz
            )
            for side in cells.circuit(values, voltage_v).sides
        ],
        axis=0,
    )
    return cells.cell(values).impedance_around_ohm(
        electrodes_ohm, spectrum.frequency_hz, voltage_v - cells.zero_v, cells.base.pore.liquid
    )


def _modes(side: Side) -> Real:
    """Rows of ln τ, what one unit of crowding adds to that, and the capacitance in F/mg."""
    filling, columns = side.carbon.filling(side.rest_v), []
    slowings = -np.log(filling.scan.diffusivity_factors(1.0))
    for slit, area_m2_g, slowing in zip(filling.scan.slits, filling.areas_m2_g, slowings, strict=True):
        tau_s = slit.response.time_constants_s
        farads = 1e-3 * area_m2_g * slit.response.conductances_s_m2 * tau_s
        columns.append([np.log(LENGTH_UM**2 * tau_s), np.full_like(tau_s, slowing), farads])
    return np.hstack(columns)


class SpectraMisfit:
    """The weighted residuals of trial cells against a sample's spectra.

    Without `steepest_f_m2_v`, the wall's slope is that of `values`.
    """

    def __init__(
        self, cells: Cells, spectra: Sequence[Spectrum], values: Values, steepest_f_m2_v: float | None = None
    ) -> None:
        self._cells = cells
        kept = [np.argsort(each.frequency_hz)[:: -(-len(each) // _MOST_POINTS)] for each in spectra]
        self._frequencies_hz = [each.frequency_hz[rows] for each, rows in zip(spectra, kept, strict=True)]
        self._measured_ohm = [each.impedance[rows] for each, rows in zip(spectra, kept, strict=True)]
        self._kernels = [unit_admittances(each, -_NODES, _NODES) for each in self._frequencies_hz]
        self._voltages_v = [resting_v(cells, each) for each in spectra]
        slopes = np.array([values[names.SLOPE]])
        if steepest_f_m2_v:
            shares = (1 - np.cos(np.linspace(0, np.pi, _WALLS))) / 2
            slopes = _BEND_F_M2_V * np.sinh(shares * np.arcsinh(steepest_f_m2_v / _BEND_F_M2_V))
        self._lagrange = np.linalg.inv(np.vander(np.arcsinh(slopes / _BEND_F_M2_V)))
        self._modes = self._modes_by_spectrum(values, slopes)
        self._lattices = lru_cache(maxsize=3)(self._lattices_of)
        self._admittances = lru_cache(maxsize=8)(self._admittances_s_mg)

    def _modes_by_spectrum(self, values: Values, slopes: Real) -> list[list[list[Real]]]:
        """Indexed by the spectrum, the electrode and the wall."""
        by_wall = [
            [
                list(map(_modes, self._cells.circuit(values | {names.SLOPE: slope}, voltage_v).sides))
                for voltage_v in self._voltages_v
            ]
            for slope in slopes.tolist()
        ]
        return [list(map(list, zip(*own, strict=True))) for own in zip(*by_wall, strict=True)]

    def _lattices_of(self, slope_f_m2_v: float, crowding: float) -> list[list[Lattice]]:
        shares = np.vander([np.arcsinh(slope_f_m2_v / _BEND_F_M2_V)], len(self._lagrange))[0] @ self._lagrange

        def lattice(walls: list[Real]) -> Lattice:
            log_tau, slowings, farads = np.hstack(walls)
            weights = farads * shares.repeat([wall.shape[1] for wall in walls])
            return Lattice.of(log_tau + crowding * slowings, weights)

        return [list(map(lattice, sides)) for sides in self._modes]

    def _admittances_s_mg(
        self, slope: float, crowding: float, slowdown: float, spread: float
    ) -> list[list[Complex]]:
        blur = Lattice(0, np.ones(1)).stretched(np.log(slowdown) / 2, spread)

        def admittance(kernel: Complex, modes: Lattice) -> Complex:
            weights, first = np.convolve(modes.weights, blur.weights), modes.first + blur.first + _NODES
            return np.asarray(kernel[:, first : first + len(weights)] @ weights)

        return [
            [admittance(kernel, modes) for modes in sides]
            for kernel, sides in zip(self._kernels, self._lattices(slope, crowding), strict=True)
        ]

    def leak_share(self, values: Values) -> float:
        """The most that the leak makes up of any measured admittance."""
        leak, zero_v = self._cells.cell(values).leak, self._cells.zero_v
        pairs = zip(self._voltages_v, self._measured_ohm, strict=True)
        return (
            max(float(leak.conductance_at_s(v - zero_v) * np.abs(z).max()) for v, z in pairs) if leak else 0.0
        )

    def residuals(self, values: Values) -> list[Real]:
        """For each spectrum, the relative errors of the real parts and then of the imaginary ones."""
        cell, liquid, found = self._cells.cell(values), self._cells.base.pore.liquid, []
        pores = self._admittances(
            *(values[name] for name in (names.SLOPE, names.CROWDED, names.SLOWING, names.SPREAD))
        )
        sides = [(side.film_ohm(liquid), side.mass_mg) for side in (cell.positive, cell.negative)]
        for own, frequency_hz, measured_ohm, voltage_v in zip(
            pores, self._frequencies_hz, self._measured_ohm, self._voltages_v, strict=True
        ):
            each_ohm = [film_impedance_ohm(ohm, mg * y) for y, (ohm, mg) in zip(own, sides, strict=False)]
            inner_v = voltage_v - self._cells.zero_v
            model_ohm = cell.impedance_around_ohm(np.sum(each_ohm, axis=0), frequency_hz, inner_v, liquid)
            misfit = (model_ohm - measured_ohm) / (np.abs(measured_ohm) * np.sqrt(len(measured_ohm)))
            stress = np.abs(measured_ohm) / np.maximum(measured_ohm.real, np.abs(measured_ohm) / _MOST_STRESS)
            found.append(np.concatenate([stress * misfit.real, misfit.imag]))
        return found
