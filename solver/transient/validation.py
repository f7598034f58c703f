"""The impedance measured as a potentiostat would, beside the semi-analytical one that it tests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..pore import Pore
from ..response import Response
from ..support import limits
from ..support.arrays import Complex, Real
from ..support.batch import Progress
from . import allowed
from .experiments import sine
from .run import Oscillation

_AGREEMENT = 3e-3
"""The relative error in Z that the grid and the integrator can account for."""


@dataclass(frozen=True, eq=False)
class Validation:
    response: Response
    runs: Sequence[Oscillation]

    def __post_init__(self) -> None:
        if not self.response.capacitance_f_m2:
            raise InputError("No ion is in this pore, so it has no impedance to simulate. Try a wider pore.")

    @property
    def frequencies_hz(self) -> Real:
        return np.array([run.frequency_hz for run in self.runs])

    @property
    def impedance_ohm_m2(self) -> Complex:
        """From the runs."""
        return np.array([run.impedance_ohm_m2 for run in self.runs], dtype=complex)

    @property
    def relative_error(self) -> Real:
        """|Z_simulated − Z| / |Z|."""
        return np.abs(self.impedance_ohm_m2 * self.response.admittance_s_m2(self.frequencies_hz) - 1)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [note for run in self.runs for note in run.notes]
        for run, error in zip(self.runs, self.relative_error, strict=True):
            # A cubic term changes the first harmonic by three times the third that it makes.
            if error > _AGREEMENT and abs(run.harmonics_a_m2[2] / run.harmonics_a_m2[0]) > error / 10:
                notes.append("Even 2.5 mV is not a small signal for this pore: part of the error is real.")
        return tuple(dict.fromkeys(notes))


def validate(
    pore: Pore,
    voltage_v: float,
    frequencies_hz: ArrayLike,
    length_um: float = 100.0,
    scheme: str = "implicit",
    cells: int = allowed.DEFAULT_CELLS,
    steps: int | None = None,
    progress: Progress | None = None,
    *,
    crowding: float = 0.0,
) -> Validation:
    """Measures Z at each frequency with a 2.5 mV `sine`, which uses neither χ nor the modes."""
    frequencies = limits.FREQUENCY_HZ.check_all(frequencies_hz).ravel()
    allowed.FREQUENCIES[limits.one_of("Scheme", scheme, allowed.SCHEMES)].check(len(frequencies))
    runs: list[Oscillation] = []
    validation = Validation(pore.equilibrium(voltage_v).response(length_um, crowding), runs)
    for frequency_hz in frequencies:
        runs.append(
            sine(
                pore,
                voltage_v,
                frequency_hz,
                allowed.PROBE_V,
                length_um,
                scheme,
                cells,
                steps,
                crowding=crowding,
            )
        )
        if progress:
            progress(len(runs) / len(frequencies))
    return validation
