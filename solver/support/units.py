"""Conversions between SI and the solver's own units: nm, kT and e."""

import math

ELEMENTARY_CHARGE_C = 1.602176634e-19
BOLTZMANN_J_K = 1.380649e-23
AVOGADRO_PER_MOL = 6.02214076e23
VACUUM_PERMITTIVITY_F_M = 8.8541878188e-12

C_M2_PER_E_NM2 = ELEMENTARY_CHARGE_C * 1e18
C_M3_PER_E_NM3 = ELEMENTARY_CHARGE_C * 1e27
MS_CM_PER_S_M = 10.0
UF_CM2_PER_F_M2 = 100.0
MOL_M2_PER_NM2 = 1e18 / AVOGADRO_PER_MOL
J_G_PER_WH_KG = 3.6
NM3_PER_MOL_L = AVOGADRO_PER_MOL * 1e-24


def thermal_voltage_v(temperature_k: float) -> float:
    return BOLTZMANN_J_K * temperature_k / ELEMENTARY_CHARGE_C


def bjerrum_length_nm(permittivity: float, temperature_k: float) -> float:
    coulomb_v_m = ELEMENTARY_CHARGE_C / (4 * math.pi * VACUUM_PERMITTIVITY_F_M * permittivity)
    return 1e9 * coulomb_v_m / thermal_voltage_v(temperature_k)
