"""One liquid at one voltage, in pores of many widths.

Widths lie on panels of five nodes, evenly spaced in ln(width), and a quartic stands for whatever is between
them. Panels end at each diameter, where the integrands jump, and are halved until the quartic fits, which
also closes in on a jump between two minima. They do not depend on the distribution, so all share them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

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
_LAYERED_DIAMETERS = 6
_LAYERED_PANEL, _WIDE_PANEL = 0.2, 0.7  # in ln(width)
_THINNEST_PANEL = 2e-4
_JUST_ABOVE = 1 + 1e-5  # a diameter, so that the ion fits
_TOLERANCE = 0.02  # of the fourth difference; the quartic is some fifty times better
_FOURTH_DIFFERENCE = np.array([1, -4, 6, -4, 1])
_QUARTICS = np.linalg.inv(np.vander(np.linspace(0, 1, 5)))
_SLICES_PER_PANEL = 128


class Slit(NamedTuple):
    """What an electrode needs of one pore. The response is that of a pore 1 µm long."""

    width_nm: float
    charge_c_m2: float
    grand_potential_j_m2: float
    response: Response
    dense: bool
    bistable: bool
    ions_nm2: Real

    @classmethod
    def of(cls, state: Equilibrium) -> "Slit":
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
        """For each width, the slits that stand for it and their weights, which are 0 where none does."""
        nodes_nm = self.widths_nm
        if not len(self.panels):
            nearest = np.searchsorted(nodes_nm, widths_nm).clip(max=len(nodes_nm) - 1)[:, None]
            return nearest, (nodes_nm[nearest] == widths_nm[:, None]).astype(float)
        nodes = self.panels[np.searchsorted(nodes_nm[self.panels[:-1, -1]], widths_nm)]
        low, high = np.log(nodes_nm[nodes[:, [0, -1]]].T)
        places = (np.log(widths_nm) - low) / (high - low)
        inside = (np.log(widths_nm * _JUST_ABOVE) > low) & (widths_nm <= nodes_nm[nodes[:, -1]])
        return nodes, np.vander(places.clip(0, 1), 5) @ _QUARTICS * inside[:, None]

    def interpolate(self, values: Real, widths_nm: Real) -> Real:
        """From one value per slit to one per width."""
        nodes, weights = self.stencils(widths_nm)
        return np.asarray((values[nodes] * weights).sum(axis=1))

    def capacitances_f_m2(
        self, frequency_hz: float, length_um: float, length_spread: float, slowdown: float = 1.0
    ) -> Complex:
        """Each slit's complex capacitance C′ − iC″ = 1 / (iωZ)."""
        responses = [slit.response for slit in self.slits]
        owners = np.repeat(np.arange(len(responses)), [len(r.time_constants_s) for r in responses])
        tau_s = np.concatenate([r.time_constants_s for r in responses])
        cycles = (
            limits.FREQUENCY_HZ.check(frequency_hz)
            * limits.LENGTH_UM.check(length_um) ** 2
            * slowdown
            * tau_s
        )
        blur = Lattice.of(np.zeros(1), np.ones(1)).stretched(0, LENGTH_SPREAD.check(length_spread))
        shares = unit_admittances(cycles, blur.first, blur.end) @ blur.weights / (2j * np.pi * cycles)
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
    """Pores like the given one, of every width that the distribution has, or else of every width."""
    liquid, voltage_v = pore.liquid, pore.material.voltage_range.check(voltage_v)
    slits: dict[float, Slit] = {}

    def add(widths_nm: set[float], start: float, end: float) -> None:
        cases = [Case(replace(pore, width_nm=width), voltage_v) for width in sorted(widths_nm - slits.keys())]
        for count, (case, state) in enumerate(zip(cases, solve(cases), strict=True), 1):
            if isinstance(state, SlitporeError):
                raise type(state)(f"In the pores of {case.pore.width_nm:.4g} nm at {voltage_v:g} V: {state}")
            slits[case.pore.width_nm] = Slit.of(state)
            if progress:
                progress(start + (end - start) * count / len(cases))

    pending, panels = _first_panels(liquid), []
    if sizes is not None and is_discrete(sizes):
        widths_nm, _ = slices(sizes, _edges_nm(liquid, []))
        if len(widths_nm) <= _MOST_EXACT_ROWS:
            add(set(widths_nm.tolist()), 0, 1)
            pending = []
    if sizes is not None and pending:
        areas = _areas_m2_g(sizes, pending)
        pending = [
            panel for panel, area in zip(pending, areas, strict=True) if area > 1e-7 * sum(areas) + 1e-12
        ]
    done = 0.0
    while pending:
        add({width for panel in pending for width in panel}, done, done := (1 + done) / 2)
        panels += pending
        misfits, capacitances = np.array([_misfit([slits[w] for w in panel], liquid) for panel in panels]).T
        # A panel matters only by its share of the integral: of this distribution's, or of a narrow peak's.
        if sizes is None:
            shares = np.log([panel[-1] / panel[0] for panel in panels]) / 0.2
        else:
            parts = capacitances * _areas_m2_g(sizes, panels)
            shares = parts / (parts.sum() or 1)
        rough = [
            panel
            for panel, misfit, share in zip(panels, misfits, shares, strict=True)
            if misfit * min(1, 10 * share) > _TOLERANCE and panel[-1] > panel[0] * (1 + _THINNEST_PANEL)
        ]
        panels = [panel for panel in panels if panel not in rough]
        pending = [half for panel in rough for half in _halves(panel)]
    widths = sorted(slits)
    nodes = np.searchsorted(widths, np.reshape(sorted(panels), (-1, 5)))
    return Scan(liquid, voltage_v, tuple(slits[width] for width in widths), nodes)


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
    volumes = sizes.volume_below_cm3_g(nodes_nm[:, -1]) - sizes.volume_below_cm3_g(
        nodes_nm[:, 0] / _JUST_ABOVE
    )
    return np.asarray(M2_PER_CM3_NM * volumes / nodes_nm[:, 2])


def _misfit(slits: Sequence[Slit], liquid: Liquid) -> tuple[float, float]:
    """How rough the charge and the admittance at high and low frequency are; and the mean capacitance."""
    powers = np.array([[0.5], [1], [2]])
    moments = np.array([s.response.time_constants_s**powers @ s.response.conductances_s_m2 for s in slits])
    charges = np.array([slit.charge_c_m2 for slit in slits])
    capacitance_f_m2 = moments[:, 1].mean()
    if capacitance_f_m2 < 1e-9:
        return 0.0, capacitance_f_m2
    scales = [*moments.mean(axis=0), np.abs(charges).mean() + capacitance_f_m2 * liquid.thermal_voltage_v]
    return np.abs(_FOURTH_DIFFERENCE @ np.column_stack([moments, charges]) / scales).max(), capacitance_f_m2


def _edges_nm(liquid: Liquid, panels: Sequence[Sequence[float]]) -> Real:
    inner = [np.geomspace(panel[0], panel[-1], _SLICES_PER_PANEL + 1) for panel in panels]
    return np.unique(np.concatenate([*inner, [narrowest_nm(liquid), limits.WIDTH_NM.high]]))
