"""The cell that a set of values describes. Nothing here solves a state."""

import math
from dataclasses import replace
from functools import lru_cache

from ..cell import CellModel
from ..cell.carbon import Carbon
from ..cell.network import Circuit, Side
from ..cell.prediction import LENGTH_UM, film_of_resistance
from ..electrode import Cell, Electrode
from ..electrode.losses import ContactArc, Leak
from ..electrode.sizes import scaled
from ..errors import InputError
from ..measured import ElectrodeSetup
from ..measured.electrode_setup import THREE_ELECTRODE
from . import parameters as names
from .parameters import Values

_REACH_MARGIN_V = 0.3
_LARGEST_SHARE = 0.7
"""Of a cell's voltage, the most that one of two equal electrodes is expected to take."""
_LEAST_TOP_V = 0.1


class Cells:
    """Builds the trial cell of any set of values.

    `voltages_v` are those of the runs, and `fitted_v` those of the fitted ones.
    """

    def __init__(
        self,
        model: CellModel,
        setup: ElectrodeSetup,
        area_cm2: float | None,
        voltages_v: list[float],
        fitted_v: list[float],
    ) -> None:
        self.base, self.setup, self.area_cm2 = model, setup, area_cm2
        self.is_half_cell = setup.kind == THREE_ELECTRODE
        self.zero_v = (min(fitted_v) + max(fitted_v)) / 2 if self.is_half_cell else 0.0
        """The measured voltage at which the electrodes hold no charge."""
        self.top_v = max(round(max(abs(each - self.zero_v) for each in fitted_v), 1), _LEAST_TOP_V)
        """At which the leak is given."""
        self._negative_share = (
            setup.negative_mass_mg / (setup.mass_mg or 1) if setup.negative_mass_mg else 1.0
        )
        share = 1.0 if self.is_half_cell or setup.negative_mass_mg else _LARGEST_SHARE
        needed_v = share * max(abs(each - self.zero_v) for each in voltages_v) + _REACH_MARGIN_V
        self._reach_v = min(needed_v, model.pore.material.voltage_range.high)
        self.with_slope = lru_cache(maxsize=3)(self._with_slope)

    @property
    def own_slope_f_m2_v(self) -> float:
        return self.base.pore.material.quantum_slope_f_m2_v

    def _with_slope(self, slope_f_m2_v: float, reach_v: float | None = None) -> CellModel:
        if slope_f_m2_v == self.own_slope_f_m2_v:
            return self.base
        wall, carbons = replace(self.base.pore.material, quantum_slope_f_m2_v=slope_f_m2_v), {}
        for carbon in dict.fromkeys(self.base.carbons):
            curves = [curve.with_wall(wall, reach_v or self._reach_v) for curve in carbon.curves]
            if not all(curves):
                raise InputError("This wall needs states that have not been solved.")
            carbons[carbon] = replace(carbon, curves=tuple(filter(None, curves)))
        positive, negative = (carbons[carbon] for carbon in self.base.carbons)
        return replace(self.base, pore=replace(self.base.pore, material=wall), carbons=(positive, negative))

    def allows_slope(self, slope_f_m2_v: float, reach_v: float | None = None) -> bool:
        try:
            self.with_slope(slope_f_m2_v, reach_v)
        except InputError:
            return False
        return math.isfinite(self.base.pore.material.quantum_f_m2)

    def _electrodes(self, values: Values, area_factor: float = 1.0) -> list[Electrode]:
        mass_mg = values[names.MASS] / area_factor
        return [
            Electrode(
                side.sizes if area_factor == 1 else scaled(side.sizes, area_factor),
                share * mass_mg,
                LENGTH_UM,
                values[names.SPREAD],
                values[names.SLOWING],
                film_of_resistance(share * mass_mg, values[names.FILM], self.base.pore.liquid, self.area_cm2),
                values[names.CROWDED],
            )
            for side, share in (
                (self.base.cell.positive, 1.0),
                (self.base.cell.negative, self._negative_share),
            )
        ]

    def cell(self, values: Values, area_factor: float = 1.0, copies: int = 1) -> Cell:
        """`copies` of the contacts and the leak are in series."""
        leak = arc = None
        if names.LEAK_CURRENT in values:
            scale_v = values[names.LEAK_VOLTAGE]
            current_a = values[names.LEAK_CURRENT] / math.sinh(self.top_v / scale_v)
            leak = Leak(current_a, copies * scale_v)
        if names.ARC_RESISTANCE in values:
            arc = ContactArc(
                copies * values[names.ARC_RESISTANCE], values[names.ARC_TIME], values[names.ARC_SHAPE]
            )
        positive, negative = self._electrodes(values, area_factor)
        contact_ohm, leads_h = copies * values[names.SERIES], values.get(names.LEADS, 0.0)
        return Cell(positive, negative, contact_ohm=contact_ohm, leak=leak, arc=arc, inductance_h=leads_h)

    def circuit(self, values: Values, voltage_v: float) -> Circuit:
        """At rest at a measured voltage."""
        model = replace(self.with_slope(values[names.SLOPE]), cell=self.cell(values))
        if not self.is_half_cell:
            return model.circuit(voltage_v)
        model.carbons[0].check_potential(voltage_v - self.zero_v)
        side = Side(model.cell.positive, model.carbons[0], voltage_v - self.zero_v)
        return Circuit((side,), model.cell.series_ohm(model.pore.liquid), model.cell.leak)

    def model(self, values: Values) -> CellModel:
        """With the true mass if it is known, and with two electrodes in any case."""
        slope, highest_v = values[names.SLOPE], self.base.pore.material.voltage_range.high
        model = self.with_slope(slope, highest_v if self.allows_slope(slope, highest_v) else None)
        factor = values[names.MASS] / self.setup.mass_mg if self.setup.mass_mg else 1.0
        cell = self.cell(values, factor, 2 if self.is_half_cell else 1)
        positive, negative = (
            Carbon(side.sizes, carbon.curves, factor * carbon.areas_m2_g)
            for side, carbon in zip((cell.positive, cell.negative), model.carbons, strict=True)
        )
        is_shared = model.carbons[0] is model.carbons[1]
        return replace(model, cell=cell, carbons=(positive, positive if is_shared else negative))
