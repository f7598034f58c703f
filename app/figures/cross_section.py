"""The data for a slice through a pore, which assets/scripts/cross_section.js draws."""

from typing import Any

import numpy as np

from slitpore.equilibrium import Equilibrium
from slitpore.support import units
from slitpore.support.arrays import Real

from . import theme
from .profiles import points_across

_SHARES = np.linspace(0, 1, 65)


def _quantiles_nm(state: Equilibrium, species: int) -> Real:
    """The distances from the left wall within which equal shares of a species' centres lie."""
    if not state.ions_nm2[species]:
        return np.full(2, state.pore.width_nm / 2)
    y_nm = points_across(state.pore.liquid.ions[species].diameter_nm / 2, state.pore.width_nm)
    density = state.density_nm3(y_nm)[species]
    within = np.append(0, np.cumsum((density[1:] + density[:-1]) * np.diff(y_nm)))
    return np.asarray(np.interp(_SHARES * within[-1], within, y_nm))


def cross_section(state: Equilibrium) -> dict[str, Any]:
    liquid = state.pore.liquid
    ions = [
        {
            "name": ion.name,
            "colour": colour,
            "valence": ion.valence,
            "diameter_nm": ion.diameter_nm,
            "ions_nm2": float(state.ions_nm2[species]),
            "quantiles_nm": _quantiles_nm(state, species).round(4).tolist(),
        }
        for species, (ion, colour) in enumerate(zip(liquid.ions, theme.ion_colours(liquid), strict=True))
    ]
    wall_charge_e_nm2 = state.charge_c_m2 / 2 / units.C_M2_PER_E_NM2
    return {"width_nm": state.pore.width_nm, "wall_charge_e_nm2": wall_charge_e_nm2, "ions": ions}
