"""Real carbons: a ready-made distribution, and any distribution scaled to a measured area or volume."""

import numpy as np

from ..errors import InputError
from ..support import limits
from .sizes import VOLUME_CM3_G, Peak, PorePeaks, PoreSizes, slices
from .sizes import scaled as scaled_by

AREA_M2_G = limits.Range("Surface area", 0.01, 10_000, "m²/g")
NITROGEN_NM = 0.3
"""Gas adsorption sees no narrower pores, so a measured area leaves them out."""
_SLICES = 4000

YP50F = PorePeaks([Peak(0.83, 0.53, 0.53), Peak(1.68, 0.24, 0.30)])
"""An activated carbon like YP-50F, fitted to a distribution derived from its nitrogen isotherm.

The distribution is from nandobike/3d-vis, doi:10.1016/j.carbon.2023.118431.
"""
CARBONS = {"yp-50f": YP50F}


def surface_area_m2_g(sizes: PoreSizes, wider_than_nm: float = NITROGEN_NM) -> float:
    r"""The specific surface area of a distribution, counting both walls of pores up to 50 nm wide.

    Parameters
    ----------
    sizes : PoreTable or PorePeaks
        The distribution of pore widths.
    wider_than_nm : float, default 0.3
        Only pores wider than this count, in nm. Gas adsorption sees none narrower than the default.

    Returns
    -------
    float
        The area, in m²/g.

    Notes
    -----
    With v the specific volume in pores up to the width w,

    .. math:: S = 2 \int \frac{dv}{w}.
    """
    _, slit_areas_m2_g = slices(sizes, np.geomspace(wider_than_nm, limits.WIDTH_NM.high, _SLICES))
    return 2 * float(slit_areas_m2_g.sum())


def scaled(
    sizes: PoreSizes, *, area_m2_g: float | None = None, volume_cm3_g: float | None = None
) -> PoreSizes:
    """A distribution of the same shape, scaled to a surface area or to a pore volume.

    Parameters
    ----------
    sizes : PoreTable or PorePeaks
        The distribution of pore widths.
    area_m2_g : float, optional
        The area that `surface_area_m2_g` should give, from 0.01 to 10,000 m²/g.
    volume_cm3_g : float, optional
        The volume in pores up to 50 nm wide, from 10⁻⁶ to 100 cm³/g.

    Returns
    -------
    PoreTable or PorePeaks
        A distribution of the same kind, with every volume multiplied by one factor.

    Raises
    ------
    InputError
        If both targets or neither are given, a value is out of range, or an area is given and no pore is
        wider than 0.3 nm.
    """
    if (area_m2_g is None) == (volume_cm3_g is None):
        raise InputError("Scale a distribution to a surface area or to a pore volume: give one of the two.")
    if area_m2_g is None:
        factor = VOLUME_CM3_G.check(volume_cm3_g) / float(sizes.volume_below_cm3_g(limits.WIDTH_NM.high))
    elif own_m2_g := surface_area_m2_g(sizes):
        factor = AREA_M2_G.check(area_m2_g) / own_m2_g
    else:
        raise InputError(f"No pore is wider than {NITROGEN_NM:g} nm, so there is no surface area to scale.")
    return scaled_by(sizes, factor)
