"""How far a predicted capacitance can be trusted, in the words that pages and commands share."""

from collections.abc import Mapping
from typing import NamedTuple

from slitpore.calibration import CalibratedValue
from slitpore.electrolytes import known_about
from slitpore.ranges import capacitance_range
from slitpore.wall import CARBON

from .requests import ModelRequest

_EVIDENCE = (
    "A range holds eight in ten published carbons of 1,000 m²/g or more in this family of electrolytes. "
    "Carbons of under 500 m²/g lie far above it. The wall sets most of the capacitance, and two of its three "
    "numbers are calibrated on measured cells. These data show no gain from the DFT over one constant times "
    "the BET area. Surface reactions are left out, and many carbons in acid or alkali have them."
)


class Trust(NamedTuple):
    """A short line, the rest, and the factors that give a capacitance or an energy its range, if any do."""

    line: str
    more: str = ""
    factors: tuple[float, float] | None = None
    is_calibrated: bool = False

    def range_of(self, *values: float) -> tuple[float, float] | None:
        """Of one figure, from its value under each assumption."""
        return self.factors and (self.factors[0] * min(values), self.factors[1] * max(values))

    def ranges(self, figures: Mapping[str, float]) -> dict[str, tuple[float, float]]:
        """Of figures that do not depend on rate. It is empty if they have none."""
        return {name: ends for name, value in figures.items() if (ends := self.range_of(value))}


def predicted_trust(request: ModelRequest) -> Trust:
    if request.material.is_metal:
        return Trust(
            "These walls are ideal metal. Real carbon holds several times less, and often under a tenth."
        )
    if request.material != CARBON:
        return Trust(
            "The wall's three numbers set most of the capacitance. They are not Carbon's, so it has no range."
        )
    family = known_about(request.chosen_liquid).family
    if (factors := capacitance_range(family)) is None:
        return Trust("No published carbons are known in your own liquid, so its capacitance has no range.")
    line = (
        f"Most published carbons in {family} electrolytes hold {factors[0]:.2f} to {factors[1]:.2f} times "
        "the predicted capacitance."
    )
    return Trust(line, _EVIDENCE, factors)


def calibration_factors(parameters: Mapping[str, CalibratedValue], worst_error: float) -> tuple[float, float]:
    """The wider of the 95% interval of the area that charges, and the worst run's relative RMS error."""
    size = parameters.get("area_factor") or parameters.get("mass_mg")
    low, high = 1 / (1 + worst_error), 1 + worst_error
    if size is None or size.low is None or size.high is None or size.value <= 0:
        return low, high
    return min(low, size.low / size.value), max(high, size.high / size.value)


def calibrated_trust(factors: tuple[float, float]) -> Trust:
    line = (
        f"Calibrated on measured runs: the capacitance is {factors[0]:.3f} to {factors[1]:.3f} times "
        "the model's."
    )
    more = (
        "That is the wider of the 95% interval of the area that charges and the RMS error of the worst run. "
        "It holds at the voltages and rates that were measured."
    )
    return Trust(line, more, factors, is_calibrated=True)
