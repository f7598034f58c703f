"""The wall of a pore. Part of the voltage falls in it: across the inner layer, and in the solid itself.

Formulas are in SI units, and q is the charge per area of one wall, which is half of a slit's Q.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .support import limits

INNER_F_M2 = limits.Range("Inner-layer capacitance", 1e-3, math.inf, "F/m²")
QUANTUM_F_M2 = limits.Range("Quantum capacitance", 1e-3, math.inf, "F/m²")
QUANTUM_SLOPE_F_M2_V = limits.Range("Slope of the quantum capacitance", 0, 1e3, "F/(m² V)")

_MAX_NEWTON_STEPS = 50
_LAST_STEP = 1e-8
"""Newton's method converges quadratically, so after a relative step this small only rounding is left."""


class Split(NamedTuple):
    """A voltage or an inverse capacitance, as the three parts in series that add up to it."""

    liquid: float
    inner_layer: float
    solid: float


class WallState(NamedTuple):
    """One wall that carries a given charge."""

    inner_v: float
    solid_v: float
    inner_m2_f: float
    """1/C_inner."""
    solid_m2_f: float
    """1/C_q."""
    energy_j_m2: float
    """W = ∫ V_wall dq."""

    @property
    def voltage_v(self) -> float:
        return self.inner_v + self.solid_v

    @property
    def elastance_m2_f(self) -> float:
        """dV_wall/dq."""
        return self.inner_m2_f + self.solid_m2_f


@dataclass(frozen=True)
class WallMaterial:
    r"""The material of a pore's walls: an inner layer in series with a quantum capacitance.

    Capacitances are per area of one wall, and no voltage falls across an infinite one. `METAL` has both
    infinite. `CARBON` is ``WallMaterial(0.2, 0.1, 0.235)``: its slope is graphene's, and its capacitances are
    calibrated on cells of activated carbon.

    Parameters
    ----------
    inner_f_m2 : float
        The inner layer's capacitance, from 0.001 F/m² to infinity.
    quantum_f_m2 : float
        The least quantum capacitance C₀, from 0.001 F/m² to infinity.
    quantum_slope_f_m2_v : float, default 0
        The slope a of the quantum capacitance at high voltage, from 0 to 1000 F/(m² V).

    Raises
    ------
    InputError
        If a parameter is out of range.

    Notes
    -----
    With q the charge per area of one wall, and v the voltage across the solid,

    .. math:: C_q = \frac{dq}{dv} = \sqrt{C_0^2 + a^2 v^2}.
    """

    inner_f_m2: float
    quantum_f_m2: float
    quantum_slope_f_m2_v: float = 0.0

    def __post_init__(self) -> None:
        vars(self).update(
            inner_f_m2=INNER_F_M2.check(self.inner_f_m2),
            quantum_f_m2=QUANTUM_F_M2.check(self.quantum_f_m2),
            quantum_slope_f_m2_v=QUANTUM_SLOPE_F_M2_V.check(self.quantum_slope_f_m2_v),
        )

    @property
    def is_metal(self) -> bool:
        """Whether both capacitances are infinite, so that no voltage falls in the wall."""
        return math.isinf(self.inner_f_m2) and math.isinf(self.quantum_f_m2)

    @property
    def voltage_range(self) -> limits.Range:
        """The voltages allowed, from ``low`` to ``high`` in V, which are ±2 for metal and else ±3."""
        return limits.METAL_VOLTAGE_V if self.is_metal else limits.VOLTAGE_V

    @property
    def least_elastance_m2_f(self) -> float:
        """The lower bound of dV_wall/dq over all charges. With a slope, C_q grows without bound."""
        return 1 / self.inner_f_m2 + (0 if self.quantum_slope_f_m2_v else 1 / self.quantum_f_m2)

    def at(self, charge_c_m2: float) -> WallState:
        r"""The voltages and the energy of one wall that carries a charge.

        Parameters
        ----------
        charge_c_m2 : float
            The charge q on one wall, in C/m². It is half of a slit's Q.

        Returns
        -------
        WallState
            The voltages ``inner_v`` and ``solid_v``, the inverse capacitances ``inner_m2_f`` and
            ``solid_m2_f``, and the stored ``energy_j_m2``.

        Notes
        -----
        .. math::

            V_\mathrm{wall} = \frac{q}{C_\mathrm{inner}} + v, \qquad
            W = \frac{q^2}{2 C_\mathrm{inner}} + \frac{v^2 (C_q^2 + C_q C_0 + C_0^2)}{3 (C_q + C_0)}
        """
        inner_v = charge_c_m2 / self.inner_f_m2
        inner_j_m2 = charge_c_m2 * inner_v / 2
        if math.isinf(self.quantum_f_m2):
            return WallState(inner_v, 0.0, 1 / self.inner_f_m2, 0.0, inner_j_m2)
        solid_v = self._solid_voltage_v(charge_c_m2)
        quantum_f_m2 = self._quantum_capacitance_f_m2(solid_v)
        ratio = self.quantum_f_m2 / quantum_f_m2
        solid_j_m2 = solid_v**2 * quantum_f_m2 * (1 + ratio + ratio**2) / (3 * (1 + ratio))
        return WallState(inner_v, solid_v, 1 / self.inner_f_m2, 1 / quantum_f_m2, inner_j_m2 + solid_j_m2)

    def _quantum_capacitance_f_m2(self, solid_v: float) -> float:
        return math.hypot(self.quantum_f_m2, self.quantum_slope_f_m2_v * solid_v)

    def _solid_voltage_v(self, charge_c_m2: float) -> float:
        """The v that solves q = ½ [v C_q + (C₀²/a) asinh(av/C₀)].

        With x = av/C₀ that is 2aq/C₀² = x √(1 + x²) + asinh x. The right side is convex and above both 2x and
        x², so Newton's method falls steadily to the root from the smaller of those two estimates.
        """
        linear_v = charge_c_m2 / self.quantum_f_m2
        target = 2 * self.quantum_slope_f_m2_v * abs(linear_v) / self.quantum_f_m2
        if target < _LAST_STEP:
            return linear_v
        x = min(target / 2, math.sqrt(target))
        for _ in range(_MAX_NEWTON_STEPS):
            root = math.hypot(1, x)
            step = (x * root + math.asinh(x) - target) / (2 * root)
            x -= step
            if step < _LAST_STEP * x:
                break
        return linear_v * 2 * x / target


METAL = WallMaterial(math.inf, math.inf, 0.0)
"""The paper's wall, an ideal conductor in contact with the liquid."""
CARBON = WallMaterial(inner_f_m2=0.2, quantum_f_m2=0.1, quantum_slope_f_m2_v=0.235)
"""The wall of an activated carbon.

The slope is graphene's, 2e³/(πħ²v_F²). The other two numbers are calibrated on cells of activated carbon.
"""
MATERIALS = {"metal": METAL, "carbon": CARBON}
