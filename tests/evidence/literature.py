"""Published capacitances beside those of the YP-50F-like carbon, scaled to each one's BET area."""

import csv
from functools import cache
from typing import NamedTuple

import numpy as np

from slitpore import CARBON, Pore, electrolyte
from slitpore.cell import CellModel
from slitpore.electrode import YP50F, Cell, Electrode, surface_area_m2_g

from .measurements import ELECTRODE_MG, per_electrode_f_g

LEAST_AREA_M2_G = 1000
FAMILIES = {
    "organic": "organic",
    "IL": "ionic liquid",
    "KOH": "alkali",
    "H2SO4": "acid",
    "Na2SO4": "neutral salt",
}


class Published(NamedTuple):
    doi: str
    family: str
    liquid_id: str
    voltage_v: float
    bet_m2_g: float
    capacitance_f_g: float

    @property
    def predicted_f_g(self):
        return _integral_f_m2(self.liquid_id, self.voltage_v) * self.bet_m2_g


@cache
def _model(liquid_id):
    side = Electrode(YP50F, ELECTRODE_MG)
    return CellModel.build(Cell(side, side), Pore(electrolyte(liquid_id), material=CARBON))


@cache
def _integral_f_m2(liquid_id, voltage_v):
    cell_f = _model(liquid_id).at_rest(voltage_v).integral_capacitance_f
    return per_electrode_f_g(cell_f) / surface_area_m2_g(YP50F)


def published(data):
    with (data / "literature" / "carbons.csv").open(encoding="utf-8") as file:
        return [
            Published(
                row["doi"],
                FAMILIES[row["family"]],
                row["liquid"],
                *(float(row[column]) for column in ("voltage_v", "bet_m2_g", "capacitance_f_g")),
            )
            for row in csv.DictReader(file)
        ]


def porous(data, family):
    """The results that set a family's range."""
    return [each for each in published(data) if each.family == family and each.bet_m2_g >= LEAST_AREA_M2_G]


def factors(results):
    """Measured over predicted: the 10%, 50% and 90% quantiles."""
    return np.quantile([each.capacitance_f_g / each.predicted_f_g for each in results], [0.1, 0.5, 0.9])


def baseline_f_m2(results):
    """The 10%, 50% and 90% quantiles of capacitance per BET area. The median is the baseline's constant."""
    return np.quantile([each.capacitance_f_g / each.bet_m2_g for each in results], [0.1, 0.5, 0.9])
