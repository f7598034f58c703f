"""One liquid at one voltage, in pores of many widths.

The widths are chosen as in adaptive quadrature. They lie on panels of five nodes, evenly spaced in ln(width),
and a quartic interpolates within each panel. Panels end at each diameter, where the integrands jump. A panel
is halved until its quartic fits, which also locates a jump between two minima. The nodes do not depend on the
pore-size distribution, so different distributions can share solved states.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..crowding import diffusivity_factor
from ..equilibrium import DENSE_PACKING, Equilibrium
from ..errors import InputError, SlitporeError
from ..length_spread import LENGTH_SPREAD, Lattice, unit_admittances
from ..liquid import Liquid
from ..pore import Pore
from ..response import Response
from ..support import limits, units
from ..support.arrays import Complex, Index, Real
from ..support.batch import Case, Progress, Solve, solve_each
from .sizes import M2_PER_CM3_NM, PoreSizes, is_discrete, slices

Panel = tuple[float, ...]

_MOST_EXACT_ROWS = 300
"""Up to this many discrete widths are each solved. Beyond it, interpolation needs fewer solves."""
_LAYERED_DIAMETERS = 6
"""In pores up to this many diameters wide the ions form layers, and results oscillate with the width."""
_LAYERED_PANEL, _WIDE_PANEL = 0.2, 0.7
"""The first panels' extent in ln(width): short where results oscillate, and long beyond."""
_THINNEST_PANEL = 2e-4
"""In ln(width). No quartic fits a jump, so the halving must stop somewhere."""
_JUST_ABOVE = 1 + 1e-5
"""Times a diameter: the narrowest pore that admits that ion."""
_TOLERANCE = 0.02
"""Empirical, on the relative fourth difference."""
_MAJOR_SHARE = 0.1
"""Of the capacitance. A panel that holds less has a looser tolerance, in proportion."""
_NARROW_PEAK = 0.2
"""In ln(width). Without a distribution, each panel is judged as if a peak this wide lay on it."""
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_M2_G = 1e-7, 1e-12
"""Panels with less area than this, such as those in a peak's far tails, are not solved."""
_EMPTY_F_M2 = 1e-9
"""Pores with less capacitance are empty, and their relative errors do not matter."""
_FOURTH_DIFFERENCE = np.array([1, -4, 6, -4, 1])
_QUARTICS = np.linalg.inv(np.vander(np.linspace(0, 1, 5)))
"""The coefficients of the Lagrange polynomials through a panel's nodes."""
_SLICES_PER_PANEL = 128


class Slit(NamedTuple):
    """What an electrode needs of one pore. The response is that of a pore 1 µm long, without crowding."""

    width_nm: float
    charge_c_m2: float
    grand_potential_j_m2: float
    response: Response
    dense: bool
    """Whether the packing fraction is beyond what the functional was built for."""
    bistable: bool
    """Whether the grand potential has a second minimum."""
    ions_nm2: Real

    @classmethod
    def of(cls, state: Equilibrium) -> Slit:
        j_m2_per_kt_nm2 = units.C_M2_PER_E_NM2 * state.pore.liquid.thermal_voltage_v
        return cls(
            state.pore.width_nm,
            state.charge_c_m2,
            state.grand_potential_kt_nm2 * j_m2_per_kt_nm2,
            state.response(1.0),
            state.packing_fraction > DENSE_PACKING,
            bool(state.other_charges_c_m2),
            state.ions_nm2,
        )


@dataclass(frozen=True, eq=False)
class Scan:
    """The solved pores, and the interpolation between their widths."""

    liquid: Liquid
    voltage_v: float
    slits: tuple[Slit, ...]
    """In order of width."""
    panels: Index
    """The slits at each panel's nodes, with shape (panels, 5). Empty if the slits are discrete pores."""

    @property
    def widths_nm(self) -> Real:
        return np.array([slit.width_nm for slit in self.slits])

    @property
    def edges_nm(self) -> Real:
        """Thin slices from the narrowest pore that an ion enters to the widest, none across a panel's end."""
        ends = self.widths_nm[self.panels[:, [0, -1]]]
        return _edges_nm(self.liquid, ends.tolist())

    def stencils(self, widths_nm: Real) -> tuple[Index, Real]:
        """For each width, the slits to interpolate from and their weights, which are 0 outside the scan."""
        nodes_nm = self.widths_nm
        if not len(self.panels):
            nearest = np.searchsorted(nodes_nm, widths_nm).clip(max=len(nodes_nm) - 1)[:, None]
            return nearest, (nodes_nm[nearest] == widths_nm[:, None]).astype(float)
        last_nodes = self.panels[:-1, -1]
        panel = np.searchsorted(nodes_nm[last_nodes], widths_nm)
        nodes = self.panels[panel]
        ends = nodes[:, [0, -1]]
        ends_nm = nodes_nm[ends]
        low, high = np.log(ends_nm.T)
        places = (np.log(widths_nm) - low) / (high - low)
        inside = (np.log(widths_nm * _JUST_ABOVE) > low) & (widths_nm <= ends_nm[:, 1])
        return nodes, np.vander(places.clip(0, 1), 5) @ _QUARTICS * inside[:, None]

    def interpolate(self, values: Real, widths_nm: Real) -> Real:
        """From one value per slit to one per width."""
        nodes, weights = self.stencils(widths_nm)
        return np.asarray((values[nodes] * weights).sum(axis=1))

    def diffusivity_factors(self, crowding: float) -> Real:
        """What crowding multiplies each slit's diffusivities by."""
        ions_nm2 = np.reshape([slit.ions_nm2 for slit in self.slits], (-1, len(self.liquid.ions)))
        return diffusivity_factor(self.liquid, self.widths_nm, ions_nm2, crowding)

    def capacitances_f_m2(
        self,
        frequency_hz: float,
        length_um: float,
        length_spread: float,
        slowdown: float = 1.0,
        crowding: float = 0.0,
    ) -> Complex:
        """Each slit's complex capacitance C′ − iC″ = 1 / (iωZ)."""
        responses = [slit.response for slit in self.slits]
        owners = np.repeat(np.arange(len(responses)), [len(r.time_constants_s) for r in responses])
        tau_s = np.concatenate([r.time_constants_s for r in responses])
        frequency_hz, length_um = limits.FREQUENCY_HZ.check(frequency_hz), limits.LENGTH_UM.check(length_um)
        f_tau = frequency_hz * length_um**2 * slowdown * tau_s / self.diffusivity_factors(crowding)[owners]
        lengths = Lattice.of(np.zeros(1), np.ones(1)).stretched(0, LENGTH_SPREAD.check(length_spread))
        shares = unit_admittances(f_tau, lengths.first, lengths.end) @ lengths.weights / (2j * np.pi * f_tau)
        total = np.zeros(len(responses), complex)
        np.add.at(total, owners, shares * tau_s * np.concatenate([r.conductances_s_m2 for r in responses]))
        return total


def narrowest_nm(liquid: Liquid) -> float:
    """No ion enters a pore of this width or less."""
    if not liquid.valences.any():
        raise InputError(f"{liquid.name} has no charged species, so an electrode stores no charge in it.")
    return float(liquid.diameters_nm[liquid.valences != 0].min())


def scan_widths(
    pore: Pore,
    voltage_v: float,
    sizes: PoreSizes | None = None,
    *,
    solve: Solve = solve_each,
    progress: Progress | None = None,
) -> Scan:
    """Solved pores of many widths at one voltage, for `Design` and `trade_off`.

    Parameters
    ----------
    pore : Pore
        Gives the liquid, the DFT and the walls. Its width is not used.
    voltage_v : float
        The potential against the bulk, within ±2 V with metal walls, or else ±3 V.
    sizes : PoreTable or PorePeaks, optional
        Limits the scan to the widths that this distribution has. By default it covers every width from the
        smallest ion's diameter to 50 nm.
    solve : callable, optional
        Takes a sequence of (pore, voltage) pairs, and gives an `Equilibrium` or a `SlitporeError` for each,
        in order. The default solves them one by one, with no cache.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    Scan
        The solved pores, and the interpolation between their widths.

    Raises
    ------
    InputError
        If the voltage is out of range, or the liquid has no charged species or is unstable in the DFT.
    ConvergenceError
        If the state at some width cannot be found.
    """
    liquid, voltage_v = pore.liquid, pore.material.voltage_range.check(voltage_v)
    slits: dict[float, Slit] = {}

    def solve_widths(widths_nm: set[float], start: float, end: float) -> None:
        cases = [Case(replace(pore, width_nm=width), voltage_v) for width in sorted(widths_nm - slits.keys())]
        for count, (case, state) in enumerate(zip(cases, solve(cases), strict=True), 1):
            if isinstance(state, SlitporeError):
                raise type(state)(f"In the pores of {case.pore.width_nm:.4g} nm at {voltage_v:g} V: {state}")
            slits[case.pore.width_nm] = Slit.of(state)
            if progress:
                progress(start + (end - start) * count / len(cases))

    exact_nm = _exact_widths_nm(liquid, sizes)
    if exact_nm is not None:
        solve_widths(exact_nm, 0, 1)
    pending = _occupied(_first_panels(liquid), sizes) if exact_nm is None else []
    panels: list[Panel] = []
    done = 0.0
    while pending:
        goal = (1 + done) / 2  # the number of passes is unknown, so each reports half of what is left
        solve_widths({width for panel in pending for width in panel}, done, goal)
        done = goal
        panels += pending
        rough = _rough_panels(panels, slits, liquid, sizes)
        panels = [panel for panel in panels if panel not in rough]
        pending = [half for panel in rough for half in _halves(panel)]
    widths = sorted(slits)
    nodes = np.searchsorted(widths, np.reshape(sorted(panels), (-1, 5)))
    return Scan(liquid, voltage_v, tuple(slits[width] for width in widths), nodes)


def _exact_widths_nm(liquid: Liquid, sizes: PoreSizes | None) -> set[float] | None:
    """The widths that ions enter, if they are discrete and few enough to solve one by one."""
    if sizes is None or not is_discrete(sizes):
        return None
    widths_nm, _ = slices(sizes, _edges_nm(liquid, []))
    return set(widths_nm.tolist()) if len(widths_nm) <= _MOST_EXACT_ROWS else None


def _occupied(panels: list[Panel], sizes: PoreSizes | None) -> list[Panel]:
    """The panels in which the distribution has pores."""
    if sizes is None or not panels:
        return panels
    areas_m2_g = _areas_m2_g(sizes, panels)
    least_m2_g = _NEGLIGIBLE_SHARE * sum(areas_m2_g) + _NEGLIGIBLE_M2_G
    return [panel for panel, area_m2_g in zip(panels, areas_m2_g, strict=True) if area_m2_g > least_m2_g]


def _rough_panels(
    panels: list[Panel], slits: dict[float, Slit], liquid: Liquid, sizes: PoreSizes | None
) -> list[Panel]:
    """The panels to halve: those whose misfit is too large for their share of the capacitance."""
    misfits, capacitances = np.array([_misfit([slits[w] for w in panel], liquid) for panel in panels]).T
    if sizes is None:
        shares = np.log([panel[-1] / panel[0] for panel in panels]) / _NARROW_PEAK
    else:
        parts = capacitances * _areas_m2_g(sizes, panels)
        shares = parts / (parts.sum() or 1)
    return [
        panel
        for panel, misfit, share in zip(panels, misfits, shares, strict=True)
        if misfit * min(1, share / _MAJOR_SHARE) > _TOLERANCE and panel[-1] > panel[0] * (1 + _THINNEST_PANEL)
    ]


def _first_panels(liquid: Liquid) -> list[Panel]:
    diameters = {float(diameter) for diameter in liquid.diameters_nm if diameter >= narrowest_nm(liquid)}
    layered_nm = _LAYERED_DIAMETERS * max(diameters)
    panels = []
    for low, high in pairwise(sorted({*diameters, layered_nm, limits.WIDTH_NM.high})):
        count = math.ceil(math.log(high / low) / (_LAYERED_PANEL if low < layered_nm else _WIDE_PANEL))
        low *= _JUST_ABOVE if low in diameters else 1
        nodes = np.geomspace(low, high, 4 * count + 1).tolist()
        panels += [tuple(nodes[start : start + 5]) for start in range(0, 4 * count, 4) if low < high]
    return panels


def _halves(panel: Panel) -> tuple[Panel, Panel]:
    nodes = (*(x for low, high in pairwise(panel) for x in (low, math.sqrt(low * high))), panel[-1])
    return nodes[:5], nodes[4:]


def _areas_m2_g(sizes: PoreSizes, panels: Sequence[Panel]) -> Real:
    """Roughly, the slit area in each panel."""
    nodes_nm = np.array(panels)
    low_nm, middle_nm, high_nm = nodes_nm[:, 0] / _JUST_ABOVE, nodes_nm[:, 2], nodes_nm[:, -1]
    volumes_cm3_g = sizes.volume_below_cm3_g(high_nm) - sizes.volume_below_cm3_g(low_nm)
    return np.asarray(M2_PER_CM3_NM * volumes_cm3_g / middle_nm)


def _misfit(slits: Sequence[Slit], liquid: Liquid) -> tuple[float, float]:
    """A panel's largest relative fourth difference, and its mean capacitance.

    The differences are those of the charge and of three moments of the modes: Σ g√τ sets the admittance at
    high frequency, Σ gτ is the capacitance, and Σ gτ² sets the loss at low frequency.
    """
    powers = np.array([[0.5], [1], [2]])
    moments = np.array([s.response.time_constants_s**powers @ s.response.conductances_s_m2 for s in slits])
    charges = np.array([slit.charge_c_m2 for slit in slits])
    capacitance_f_m2 = moments[:, 1].mean()
    if capacitance_f_m2 < _EMPTY_F_M2:
        return 0.0, capacitance_f_m2
    scales = [*moments.mean(axis=0), np.abs(charges).mean() + capacitance_f_m2 * liquid.thermal_voltage_v]
    return np.abs(_FOURTH_DIFFERENCE @ np.column_stack([moments, charges]) / scales).max(), capacitance_f_m2


def _edges_nm(liquid: Liquid, panels: Sequence[Sequence[float]]) -> Real:
    inner = [np.geomspace(panel[0], panel[-1], _SLICES_PER_PANEL + 1) for panel in panels]
    return np.unique(np.concatenate([*inner, [narrowest_nm(liquid), limits.WIDTH_NM.high]]))
