"""Crowding: ions diffuse more slowly in a pore that is fuller than the bulk.

The law is assumed: D_i(pore) = D_i exp[−b (η − η_bulk)], where η is the slit's packing fraction and b the
crowding. It changes no equilibrium.
"""

import numpy as np
from numpy.typing import ArrayLike

from .liquid import Liquid
from .support import limits
from .support.arrays import Real

CROWDING = limits.Range("Crowding", 0, 50)

_MOST_E_FOLDS = 100.0
"""Only point ions pack densely enough to reach this. It keeps their time constants finite."""


def packing_fraction(liquid: Liquid, width_nm: ArrayLike, ions_nm2: ArrayLike) -> Real:
    """The part of a slit's volume that the spheres fill. The arguments are as in `diffusivity_factor`."""
    return np.asarray(np.asarray(ions_nm2) @ (np.pi / 6 * liquid.diameters_nm**3) / np.asarray(width_nm))


def diffusivity_factor(liquid: Liquid, width_nm: ArrayLike, ions_nm2: ArrayLike, crowding: float) -> Real:
    """Every species' diffusivity in a slit over that in the bulk: exp[−b (η − η_bulk)].

    Parameters
    ----------
    liquid : Liquid
        Gives the diameters and η_bulk.
    width_nm : float or array
        The slit's width. An array must broadcast against the leading axes of `ions_nm2`.
    ions_nm2 : array of shape (…, ions)
        The number of each of the liquid's species, per area of slit.
    crowding : float
        b, from 0 to 50.

    Returns
    -------
    array of shape (…)
        It is above 1 in a slit that is emptier than the bulk.

    Raises
    ------
    InputError
        If the crowding is out of range.
    """
    excess = packing_fraction(liquid, width_nm, ions_nm2) - liquid.packing_fraction
    return np.asarray(np.exp(-np.minimum(CROWDING.check(crowding) * excess, _MOST_E_FOLDS)))
