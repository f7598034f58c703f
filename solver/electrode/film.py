"""A porous layer soaked in the liquid: an electrode's film, or the separator."""

from dataclasses import dataclass

import numpy as np

from ..liquid import Liquid
from ..response import line_admittance
from ..support import limits
from ..support.arrays import Complex, Real

AREA_CM2 = limits.Range("Area", 1e-4, 1e6, "cm²")
THICKNESS_UM = limits.Range("Thickness", 0, 10_000, "µm")
MACMULLIN = limits.Range("MacMullin number", 1, 1000)

_BRUGGEMAN_EXPONENT = 1.5
_UNIFORM_BELOW, _DEEP_ABOVE = 1e-2, 20.0
"""Outside this range of Re s, a film's loss is within about 10⁻⁵ of its limit."""


@dataclass(frozen=True)
class PorousLayer:
    """A porous layer soaked in the liquid: an electrode's film, or the separator.

    Parameters
    ----------
    area_cm2 : float
        The area of one face, from 10⁻⁴ to 10⁶ cm².
    thickness_um : float
        The thickness, from 0 to 10,000 µm.
    macmullin : float
        The MacMullin number M, from 1 to 1000. It is the bulk liquid's conductivity over the layer's.

    Raises
    ------
    InputError
        If a parameter is out of range.
    """

    area_cm2: float
    thickness_um: float
    macmullin: float

    def __post_init__(self) -> None:
        vars(self).update(
            area_cm2=AREA_CM2.check(self.area_cm2),
            thickness_um=THICKNESS_UM.check(self.thickness_um),
            macmullin=MACMULLIN.check(self.macmullin),
        )

    @property
    def volume_cm3(self) -> float:
        """The layer's whole volume, its area times its thickness."""
        return 1e-4 * self.thickness_um * self.area_cm2

    @property
    def gap_volume_cm3(self) -> float:
        """The volume of liquid between its grains or fibres, assuming Bruggeman's M = porosity^(−3/2)."""
        return float(self.volume_cm3 * self.macmullin ** (-1 / _BRUGGEMAN_EXPONENT))

    def resistance_ohm(self, liquid: Liquid) -> float:
        r"""The resistance of the liquid in the layer, from face to face.

        Parameters
        ----------
        liquid : Liquid
            Gives the bulk conductivity κ.

        Returns
        -------
        float
            The resistance, in Ω.

        Notes
        -----
        With ℓ the thickness and A the area,

        .. math:: R = \frac{\ell M}{\kappa A}.
        """
        return 1e-6 * self.thickness_um * self.macmullin / (liquid.conductivity_s_m * 1e-4 * self.area_cm2)


def film_impedance_ohm(film_ohm: float, pores_s: Complex) -> Complex:
    """R coth(s)/s with s = √(RY), for pores of admittance Y spread evenly through a film of resistance R."""
    return np.asarray(film_ohm / line_admittance(film_ohm * pores_s) if film_ohm else 1 / pores_s)


def gap_resistance_ohm(film_ohm: float, pores_s: Complex) -> Real:
    """The part of a film's Re Z that heats the gaps: R ∫ |sinh(sξ)/sinh s|² dξ. The rest heats the pores."""
    s = np.sqrt(film_ohm * pores_s)
    size = np.clip(s.real, _UNIFORM_BELOW, _DEEP_ABOVE)
    a, b = 2 * size, 2 * size * np.tan(np.angle(s))
    share = (np.sinh(a) / a - np.sinc(b / np.pi)) / (np.cosh(a) - np.cos(b))
    return np.asarray(film_ohm * share * _DEEP_ABOVE / np.maximum(s.real, _DEEP_ABOVE))
