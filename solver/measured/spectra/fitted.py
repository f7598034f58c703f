"""What the fit of given pores and the fit of a whole cell share: held parameters, and the fitted curve."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping

from numpy.typing import ArrayLike

from ...errors import InputError
from ...support import limits
from ...support.arrays import Complex, Real
from .residuals import rms


class FittedCurve(ABC):
    """A circuit with its best parameters."""

    residuals: Complex

    @property
    def rms_relative_error(self) -> float:
        """The root mean square of the residuals' moduli."""
        return rms(self.residuals)

    def impedance(self, frequency_hz: ArrayLike) -> Complex:
        """The fitted impedance at any frequencies.

        Parameters
        ----------
        frequency_hz : array_like
            From 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray of complex
            In the spectrum's unit, with the shape of `frequency_hz`.

        Raises
        ------
        InputError
            If a frequency is out of range.
        """
        frequency_hz = limits.FREQUENCY_HZ.check_all(frequency_hz)
        return self._impedance(frequency_hz.ravel()).reshape(frequency_hz.shape)

    @abstractmethod
    def _impedance(self, frequency_hz: Real) -> Complex:
        """At a flat list of checked frequencies."""


def checked_fixed(
    fixed: Mapping[str, float], ranges: Mapping[str, limits.Range], off: Collection[str] = ()
) -> dict[str, float]:
    """The values to hold. `off` names the parameters of the parts that the model leaves out."""
    checked = {}
    for given, value in fixed.items():
        name = limits.one_of("Parameter", given, ranges)
        if name in off:
            raise part_is_off(ranges[name])
        checked[name] = ranges[name].check(value)
    return checked


def part_is_off(parameter: limits.Range) -> InputError:
    return InputError(f"{parameter.field} cannot be fixed while its part of the model is off.")
