"""A porous electrode: pores of many widths and lengths in parallel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..crowding import CROWDING
from ..electrolytes import typical_window
from ..errors import InputError
from ..length_spread import LENGTH_SPREAD, Lattice, spread_admittance_s_m2, unit_admittances
from ..liquid import Liquid
from ..pore import Pore
from ..response import Response
from ..support import limits
from ..support.arrays import Complex, Real
from ..support.batch import Progress, Solve, solve_each
from .filling import Filling, fill
from .film import PorousLayer, film_impedance_ohm, gap_resistance_ohm
from .sizes import PoreSizes, slices

MASS_MG = limits.Range("Mass", 1e-6, 1e7, "mg")
SLOWDOWN = limits.Range("Slow-down", 0.01, 1e9)


@dataclass(frozen=True)
class Electrode:
    """A mass of porous carbon, as slit pores of many widths and lengths in parallel.

    Parameters
    ----------
    sizes : PoreTable or PorePeaks
        The distribution of pore widths, such as `YP50F`. Pores wider than 50 nm are left out.
    mass_mg : float
        The carbon's mass, from 10⁻⁶ to 10⁷ mg.
    length_um : float, default 100
        The pores' median length, from 0.01 to 10,000 µm. Lengths are log-normal by area.
    length_spread : float, default 0
        The standard deviation of ln(length), from 0 to 3.
    slowdown : float, default 1
        How many times slower ions diffuse in the pores than in the bulk, before crowding, from 0.01 to 10⁹.
    film : PorousLayer, optional
        With a film, the pores open onto its gaps at every depth; without one, they all open onto the bulk.
    crowding : float, default 0
        The crowding b, from 0 to 50. Diffusivities in a pore of packing fraction η are multiplied by exp[−b
        (η − η_bulk)].

    Raises
    ------
    InputError
        If a parameter is out of range or of the wrong kind.

    Notes
    -----
    Pores of width w and specific volume v in a mass m have the slit area mv/w, and their admittances add.
    """

    sizes: PoreSizes
    mass_mg: float
    length_um: float = 100.0
    length_spread: float = 0.0
    slowdown: float = 1.0
    film: PorousLayer | None = None
    crowding: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.sizes, PoreSizes):
            raise InputError(f"Pore sizes {limits.quoted(self.sizes)} are not a PoreTable or PorePeaks.")
        if not isinstance(self.film, PorousLayer | None):
            raise InputError(f"Film {limits.quoted(self.film)} is not a PorousLayer.")
        vars(self).update(
            mass_mg=MASS_MG.check(self.mass_mg),
            length_um=limits.LENGTH_UM.check(self.length_um),
            length_spread=LENGTH_SPREAD.check(self.length_spread),
            slowdown=SLOWDOWN.check(self.slowdown),
            crowding=CROWDING.check(self.crowding),
        )

    def film_ohm(self, liquid: Liquid) -> float:
        """The resistance of the liquid in the film's gaps, from face to face.

        Parameters
        ----------
        liquid : Liquid
            Gives the bulk conductivity κ.

        Returns
        -------
        float
            The resistance in Ω, or 0 without a film.
        """
        return self.film.resistance_ohm(liquid) if self.film else 0.0

    def equilibrium(
        self, pore: Pore, voltage_v: float, *, solve: Solve = solve_each, progress: Progress | None = None
    ) -> ElectrodeState:
        """The electrode at rest at one potential.

        Parameters
        ----------
        pore : Pore
            Gives the liquid, the DFT and the walls. Its width is not used.
        voltage_v : float
            The potential against the bulk, within ±2 V with metal walls, or else ±3 V.
        solve : callable, optional
            Takes a sequence of (pore, voltage) pairs, and gives an `Equilibrium` or a `SlitporeError` for
            each, in order. The default solves them one by one, with no cache.
        progress : callable, optional
            Called with the fraction of the work that is done, from 0 to 1.

        Returns
        -------
        ElectrodeState
            The state, which gives the capacitance and the spectrum.

        Raises
        ------
        InputError
            If the voltage is out of range, no ion enters any pore, or the bulk liquid is unstable in the DFT.
        ConvergenceError
            If the state at some width cannot be found.
        """
        return ElectrodeState(self, fill(pore, self.sizes, voltage_v, solve=solve, progress=progress))


@dataclass(frozen=True, eq=False)
class ElectrodeState:
    """An electrode at rest, as `Electrode.equilibrium` gives it.

    Attributes
    ----------
    electrode : Electrode
        The electrode that was solved.
    filling : Filling
        The solved pores of one gram of its carbon, which do not depend on their length.
    """

    electrode: Electrode
    filling: Filling

    @property
    def voltage_v(self) -> float:
        """The potential against the bulk."""
        return self.filling.voltage_v

    @property
    def wall_area_m2(self) -> float:
        """The area of both walls of the pores that ions enter."""
        return 2e-3 * self.electrode.mass_mg * self.filling.slit_area_m2_g

    @property
    def accessible_area_m2_g(self) -> float:
        """The specific area of both walls of the pores that ions enter."""
        return 2 * self.filling.slit_area_m2_g

    @property
    def total_area_m2_g(self) -> float:
        """The specific area of both walls of the pores that nitrogen or ions enter."""
        return self.filling.total_area_m2_g

    @property
    def lost_volume_cm3_g(self) -> float:
        """The specific volume in pores no wider than the smallest ion."""
        return self.filling.lost_volume_cm3_g

    @property
    def charge_c(self) -> float:
        """The charge Q on the walls."""
        return 1e-3 * self.electrode.mass_mg * self.filling.charge_c_g

    @property
    def capacitance_f(self) -> float:
        """The differential capacitance dQ/dV."""
        return 1e-3 * self.electrode.mass_mg * self.capacitance_f_g

    @property
    def capacitance_f_g(self) -> float:
        """The differential capacitance per mass of this one electrode."""
        return self.filling.capacitance_f_g

    @property
    def capacitance_f_cm3(self) -> float:
        """The differential capacitance per volume of pores, those that no ion enters included."""
        return self.capacitance_f_g / self.filling.volume_cm3_g

    @property
    def wall_capacitance_f_m2(self) -> float:
        """The differential capacitance over `wall_area_m2`, so half a pore's. 1 F/m² is 100 µF/cm²."""
        return self.capacitance_f / self.wall_area_m2

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what could mislead, beginning with a potential outside the stability window."""
        window = typical_window(self.filling.scan.liquid)
        return (*window.electrode_notes(self.voltage_v), *self.filling.notes)

    @property
    def film_ohm(self) -> float:
        """The resistance of the liquid in the film's gaps from face to face, or 0 without a film."""
        return self.electrode.film_ohm(self.filling.scan.liquid)

    @cached_property
    def response(self) -> Response:
        """The small-signal response of the pores of median length, per unit of their slit area."""
        electrode = self.electrode
        return self.filling.response(electrode.length_um, electrode.crowding).slowed(electrode.slowdown)

    def _pore_admittance_s(self, frequency_hz: ArrayLike) -> Complex:
        admittance_s_m2 = spread_admittance_s_m2(self.response, frequency_hz, self.electrode.length_spread)
        return self.wall_area_m2 / 2 * admittance_s_m2

    def impedance_ohm(self, frequency_hz: ArrayLike) -> Complex:
        r"""The electrode's impedance Z, with its film.

        Parameters
        ----------
        frequency_hz : float or array_like
            Frequencies, from 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray of complex
            Z at each frequency, in Ω. Im Z < 0 is capacitive.

        Raises
        ------
        InputError
            If a frequency is out of range.

        Notes
        -----
        With Y the admittance of all the pores, Z is 1/Y without a film. In a film of resistance R,

        .. math:: Z = R \frac{\coth s}{s}, \qquad s = \sqrt{R Y}.
        """
        return film_impedance_ohm(self.film_ohm, self._pore_admittance_s(frequency_hz))

    def gap_resistance_ohm(self, frequency_hz: ArrayLike) -> Real:
        r"""The part of Re Z that is due to the film's gaps. The rest is due to the pores.

        Parameters
        ----------
        frequency_hz : float or array_like
            Frequencies, from 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray
            The resistance at each frequency, in Ω.

        Raises
        ------
        InputError
            If a frequency is out of range.

        Notes
        -----
        With R and s as in `impedance_ohm`,

        .. math:: R_\mathrm{gaps} = R \int_0^1 \left| \frac{\sinh s \xi}{\sinh s} \right|^2 d\xi.
        """
        return gap_resistance_ohm(self.film_ohm, self._pore_admittance_s(frequency_hz))

    @property
    def relaxation_time_s(self) -> float:
        """The time 1/f at the highest peak of C″, with no factor of 2π; 2.47 τ for one Warburg element."""
        return relaxation_time_s([self])

    def capacitance_by_width_f_g(self, edges_nm: ArrayLike, frequency_hz: float | None = None) -> Real:
        """The capacitance of the pores in each range of width, leaving out the film's resistance.

        Parameters
        ----------
        edges_nm : array_like
            Ascending widths, in nm. Each range is from above one edge up to and including the next.
        frequency_hz : float, optional
            The frequency of the real capacitance C′, from 10⁻⁶ to 10⁹ Hz. Without it, dQ/dV is given.

        Returns
        -------
        ndarray
            The capacitance in each range, in F/g of the whole electrode.

        Raises
        ------
        InputError
            If the frequency is out of range.
        """
        edges, scan, electrode = np.asarray(edges_nm, dtype=float), self.filling.scan, self.electrode
        if frequency_hz is None:
            values = np.array([slit.response.capacitance_f_m2 for slit in scan.slits])
        else:
            transport = electrode.length_um, electrode.length_spread, electrode.slowdown, electrode.crowding
            values = scan.capacitances_f_m2(frequency_hz, *transport).real
        widths_nm, areas_m2_g = slices(electrode.sizes, np.union1d(scan.edges_nm, edges))
        parts = areas_m2_g * scan.interpolate(values, widths_nm)
        return np.bincount(np.searchsorted(edges, widths_nm), parts, len(edges) + 1)[1:-1].astype(float)


def relaxation_time_s(in_series: list[ElectrodeState], resistance_ohm: float = 0.0) -> float:
    """1/f at the highest peak of C″, which may be outside the range of frequencies that can be asked for."""
    lattices, times_s = [], []
    for state in in_series:
        response = state.response
        modes = Lattice.of(np.log(response.time_constants_s), state.capacitance_f * response.weights)
        lattices.append(modes.stretched(0, state.electrode.length_spread))
        times_s += [*response.time_constants_s[[0, -1]]]
        times_s += [times_s[-1] + (resistance_ohm + state.film_ohm) * state.capacitance_f]

    def minus_loss_f(log_frequency: ArrayLike) -> Real:
        frequency_hz = np.exp(np.asarray(log_frequency, dtype=float))
        pores_s = [unit_admittances(frequency_hz, m.first, m.end) @ m.weights for m in lattices]
        impedances = map(film_impedance_ohm, [state.film_ohm for state in in_series], pores_s, strict=True)
        return np.asarray(-(1 / (sum(impedances) + resistance_ohm)).real / (2 * np.pi * frequency_hz))

    grid = np.arange(-np.log(max(times_s)) - 4, -np.log(min(times_s)) + 4, 0.25)
    best = grid[minus_loss_f(grid).argmin()]
    return float(np.exp(-scipy.optimize.minimize_scalar(minus_loss_f, bounds=(best - 0.25, best + 0.25)).x))
