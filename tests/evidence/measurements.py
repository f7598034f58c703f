"""The model beside measurements on activated carbons. Every figure is per mass or area of one electrode."""

from functools import cache

from slitpore import CARBON, Pore, electrolyte
from slitpore.electrode import YP50F, Cell, Electrode, surface_area_m2_g

ELECTRODE_MG = 5.0
RATED_V = 2.7
_UF_CM2_PER_F_M2 = 100


@cache
def coin_cell(liquid_id, voltage_v):
    """Two equal electrodes of the YP-50F-like carbon, at equilibrium in fMSA."""
    electrode = Electrode(YP50F, ELECTRODE_MG)
    return Cell(electrode, electrode).equilibrium(Pore(electrolyte(liquid_id), material=CARBON), voltage_v)


def per_electrode_f_g(cell_capacitance_f):
    """Each of two equal capacitors in series has twice the capacitance of the pair."""
    return 2 * cell_capacitance_f / (1e-3 * ELECTRODE_MG)


def integral_f_g(liquid_id):
    """From 0 V to the rated voltage."""
    return per_electrode_f_g(coin_cell(liquid_id, RATED_V).integral_capacitance_f)


def differential_f_g(liquid_id, voltage_v):
    return per_electrode_f_g(coin_cell(liquid_id, voltage_v).capacitance_f)


def integral_uf_cm2(liquid_id):
    """Per area that nitrogen reaches, as a BET area is."""
    return _UF_CM2_PER_F_M2 * integral_f_g(liquid_id) / surface_area_m2_g(YP50F)
