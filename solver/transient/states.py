"""The table of states that a pore passes through while its voltage stays within a range.

It is made from nonlinear equilibrium solves alone, and knows neither χ nor the modes.
"""

import math

import numpy as np
import scipy
from scipy.special import exprel

from ..crowding import diffusivity_factor, packing_fraction
from ..errors import ConvergenceError
from ..pore import Pore
from ..support.arrays import Real
from .allowed import is_small
from .branch import Branch
from .table import Cursor, NoTile, TiledTable

_MOUTH_SPACING_KT = 0.1
"""Between the first knots of the mouth's spline, in drive. Densities change on the scale of 1 kT."""
_MOUTH_TILE_KT, _MOUTH_DEGREE, _MOUTH_TOLERANCE = 8, 8, 2e-4
"""The widest tile of the mouth's table, its degree, and its error in ln N for a signal of 1 kT or more."""
_SPLINE_TOLERANCE = 2e-3
"""An interval is halved if its slopes miss its change in ln N by more than this."""
_MAX_SPLINE_HALVINGS = 8
"""An interval that is still too steep at 1/256 of its width holds a jump."""
_SAME_BRANCH = 0.02
"""Two values of ln N that differ by more than this, far above any mesh's error, are different minima."""
_LEAST_REACH_V = 1e-4
"""Gives the table a width even if the voltage does not change."""
_SOFT = 0.25
"""Where ions diffuse at under this part of their free rate, attraction almost cancels entropy. The rate is
then a small difference of large numbers, and needs the fine table."""
_LEAST_KNOTS = 9
_SMALL_OVERSHOOT, _LARGE_OVERSHOOT = 1.0, 0.05
"""How far past the mouth's range of N the first tile reaches, for a small and a large signal. Along the pore
a species can overshoot, which costs a further tile; a small signal's tile is cheap to widen."""
_LEAST_MARGIN = 0.01
"""Of all the ions, for each kT of signal up to 1: a margin even for a species that does not change."""
_LARGEST_SIGNAL_KT = 10
"""The tolerance grows with the signal up to here."""
_ALL_BUT_EMPTY = 0.05
"""Of the most ions that the mouth holds."""
_TILES = {"many species": (2, 2e-2), "small": (4, 2e-4), "fine": (6, 2e-4), "coarse": (5, 4e-3)}
"""A tile's degree, and its error as a part of the signal. It costs (degree + 1) ** species solves."""
_FEW_SPECIES = 3


def _jump(where: str) -> ConvergenceError:
    return ConvergenceError(
        f"The pore jumps between two minima of the grand potential {where}, and the model cannot follow a "
        "jump. Try another range of voltage, or a wider pore."
    )


def _degree_and_tolerance(species: int, small: bool, fine: bool) -> tuple[int, float]:
    if species > _FEW_SPECIES:
        return _TILES["many species"]
    if small:
        return _TILES["small"]
    return _TILES["fine" if fine else "coarse"]


class States:
    """A pore's local equilibria, tabulated over a range of voltage.

    Arrays have a column for each species that fits. Numbers of ions are in units of `scales_nm2`.
    """

    def __init__(
        self, pore: Pore, start_v: float, low_v: float, high_v: float, crowding: float = 0.0
    ) -> None:
        self._pore, self.crowding = pore, crowding
        self.diffusivities_m2_s = pore.liquid.diffusivities_m2_s[pore.fits]
        middle_v, reach_v = (low_v + high_v) / 2, max((high_v - low_v) / 2, _LEAST_REACH_V)
        kt_v = np.abs(pore.liquid.valences[pore.fits]).max() / pore.liquid.thermal_voltage_v
        self.reach_kt = float(kt_v * reach_v)
        """Half the range of the drives at the mouth."""
        branch = Branch(pore, list(dict.fromkeys([start_v, low_v, high_v])))

        self._mouth = _mouth_spline(branch, middle_v - reach_v, middle_v + reach_v, start_v, self.reach_kt)
        for voltage_v, lowest in branch.lowest_log_ions.items():
            if abs(lowest - self._mouth(voltage_v))[lowest.argmax()] > _SAME_BRANCH:
                raise _jump(f"between {start_v:g} and {voltage_v:g} V")
        log_ions = self._mouth(self._mouth.x)
        self._log_scales = log_ions.max(axis=0)
        self.scales_nm2: Real = np.exp(self._log_scales)
        self.least: Real = np.exp(log_ions.min(axis=0) - self._log_scales)
        """The fewest ions that the mouth ever holds."""
        self._to_all_ions_nm2 = self.scales_nm2[:, None] * np.eye(len(pore.fits))[pore.fits]
        self.log_factor_slopes = -crowding * packing_fraction(
            pore.liquid, pore.width_nm, self._to_all_ions_nm2
        )
        """∂ ln(factor)/∂N_j, for the factor by which crowding multiplies the diffusivities."""
        self._branch, self._small = branch, is_small(low_v, high_v)
        self._tabulate(fine=self._small or len(self.least) == 1)

    def _tabulate(self, fine: bool) -> None:
        small = self._small
        scales, total = self.scales_nm2, self.scales_nm2.sum()
        overshoot = _SMALL_OVERSHOOT if small else _LARGE_OVERSHOOT
        margins = scales * (1 - self.least) * overshoot + _LEAST_MARGIN * min(self.reach_kt, 1) * total
        degree, share = _degree_and_tolerance(len(scales), small, fine)

        def tolerance_kt(most_nm2: Real) -> float:
            """Looser where the pore is all but empty, since correlations are not smooth at N = 0."""
            loosening = max(1, _ALL_BUT_EMPTY * total / most_nm2.sum())
            return float(share * min(self.reach_kt, _LARGEST_SIGNAL_KT) * loosening)

        low = np.maximum(scales * self.least - margins, 0) if small else np.zeros(len(scales))
        self._table = TiledTable(self._branch.by_ions, low, scales + margins, degree, tolerance_kt, floor=0.0)
        self._fine = fine
        self._cursor: Cursor | None = None

    def mouth(self, voltage_v: float | Real) -> Real:
        """The ions in equilibrium with the bulk."""
        return np.asarray(np.exp(self._mouth(voltage_v) - self._log_scales))

    def excess_kt(self, ions: Real) -> tuple[Real, Real] | None:
        """The excess at each point along the pore, and ∂excess_i/∂N_j; None if the ions do not fit."""
        try:
            self._cursor = self._cursor or Cursor(self._table, ions * self.scales_nm2)
            excess_kt, slopes = self._cursor.at(ions * self.scales_nm2)
        except NoTile as missing:
            if missing.solved:
                raise _jump("part of the way along it") from None
            return None
        return excess_kt, slopes * self.scales_nm2

    def factors(self, ions: Real) -> Real:
        """What crowding multiplies the diffusivities by at each point, with shape (points, 1)."""
        pore, ions_nm2 = self._pore, ions @ self._to_all_ions_nm2
        return diffusivity_factor(pore.liquid, pore.width_nm, ions_nm2, self.crowding)[:, None]

    def face_factors(self, ions: Real) -> Real:
        """The same between neighbouring points: the logarithmic mean, which is the mean along a line in N."""
        if not self.crowding:
            return np.ones((len(ions) - 1, 1))
        factors = self.factors(ions)
        return np.asarray(factors[:-1] * exprel(np.log(factors[1:] / factors[:-1])))

    def check_stable(self, ions: Real) -> None:
        """Raises if any point is inside the spinodal, where ions would diffuse up their own gradient."""
        self.fastest_m2_s(ions)

    def fastest_m2_s(self, ions: Real) -> float:
        """The largest eigenvalue of the diffusion matrix at these points. Raises unless all are positive."""
        if (excess := self.excess_kt(ions)) is None:
            raise ConvergenceError("The densities did not converge. Try a smaller range of voltage.")
        thermodynamic_factor = np.eye(len(self.least)) + ions[..., None] * excess[1]
        rates_m2_s = np.linalg.eigvals(self.diffusivities_m2_s[:, None] * thermodynamic_factor).real
        if not self._fine and rates_m2_s.min() < _SOFT * self.diffusivities_m2_s.min():
            self._tabulate(fine=True)
            return self.fastest_m2_s(ions)
        if rates_m2_s.min() <= 0:
            numbers = ions[rates_m2_s.min(axis=1).argmin()] * self.scales_nm2
            held = " and ".join(f"{number:.3g}" for number in numbers)
            raise ConvergenceError(
                f"On the way, part of the pore comes to hold {held} ions per nm², where it jumps between "
                "two minima of the grand potential. The model cannot follow a jump. Try a smaller or slower "
                "change of voltage, or a wider pore."
            )
        return float((rates_m2_s * self.factors(ions)).max())


def _mouth_spline(
    branch: Branch, low_v: float, high_v: float, start_v: float, reach_kt: float
) -> scipy.interpolate.CubicHermiteSpline:
    """ln N against the voltage, with more knots where it is steep. Raises if it is discontinuous."""
    low, size_v = np.array([low_v]), (high_v - low_v) * (1 + 1e-6) / math.ceil(2 * reach_kt / _MOUTH_TILE_KT)
    line = TiledTable(
        branch.by_voltage, low, low + size_v, _MOUTH_DEGREE, lambda _: _MOUTH_TOLERANCE * min(reach_kt, 1)
    )
    knots_v = np.linspace(low_v, high_v, _LEAST_KNOTS + math.ceil(2 * reach_kt / _MOUTH_SPACING_KT))
    for _ in range(_MAX_SPLINE_HALVINGS):
        outwards = np.argsort(np.abs(knots_v - start_v))  # so that each tile continues from the last
        points = knots_v[outwards, None]
        try:
            log_ions, slopes = (part[np.argsort(outwards)] for part in Cursor(line, points).at(points))
        except NoTile as missing:
            middles_v = missing.point
            break
        rises = (slopes[1:, :, 0] + slopes[:-1, :, 0]) / 2 * np.diff(knots_v)[:, None]
        steep = np.abs(np.diff(log_ions, axis=0) - rises).max(axis=1) > _SPLINE_TOLERANCE
        if not steep.any():
            return scipy.interpolate.CubicHermiteSpline(knots_v, log_ions, slopes[..., 0])
        middles_v = (knots_v[1:] + knots_v[:-1])[steep] / 2
        knots_v = np.union1d(knots_v, middles_v)
    raise _jump(f"near {round(middles_v[0], 3) + 0.0:g} V")
