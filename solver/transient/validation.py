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
    """A simulated spectrum beside the semi-analytical one that it tests, as `validate` gives it.

    Attributes
    ----------
    response : Response
        The modes, which give the semi-analytical impedance.
    runs : sequence of Oscillation
        The run at each frequency.

    Raises
    ------
    InputError
        If no ion is in the pore.
    """

    response: Response
    runs: Sequence[Oscillation]

    def __post_init__(self) -> None:
        if not self.response.capacitance_f_m2:
            raise InputError("No ion is in this pore, so it has no impedance to simulate. Try a wider pore.")

    @property
    def frequencies_hz(self) -> Real:
        """Each run's frequency."""
        return np.array([run.frequency_hz for run in self.runs])

    @property
    def impedance_ohm_m2(self) -> Complex:
        """The complex impedance that each run measured."""
        return np.array([run.impedance_ohm_m2 for run in self.runs], dtype=complex)

    @property
    def relative_error(self) -> Real:
        r"""The error of each run against the modes, :math:`|Z_\mathrm{simulated} - Z| / |Z|`."""
        return np.abs(self.impedance_ohm_m2 * self.response.admittance_s_m2(self.frequencies_hz) - 1)

    @property
    def notes(self) -> tuple[str, ...]:
        """The runs' notes, and one more if 2.5 mV is not a small signal for this pore."""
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
    """A check of the spectrum, which measures Z at each frequency with a 2.5 mV `sine`.

    The runs use neither the susceptibility nor the modes, so the check is independent of them.

    Parameters
    ----------
    pore : Pore
        The pore, with its liquid, DFT and walls.
    voltage_v : float
        The mean voltage, within ±2 V with metal walls, or else ±3 V.
    frequencies_hz : array_like
        1 to 100 frequencies, or up to 20 with the explicit scheme, from 10⁻⁶ to 10⁹ Hz.
    length_um : float, default 100
        The pore's length H, from 0.01 to 10,000 µm.
    scheme : {"implicit", "explicit"}, default "implicit"
        The implicit scheme chooses its own cells and steps. The explicit scheme is the paper's.
    cells : int, default 32
        The explicit scheme's cells along the pore, from 4 to 256.
    steps : int, optional
        The explicit scheme's steps per period, from 16 to 50,000. By default it takes 1000, or as many more
        as keep it stable.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1.
    crowding : float, default 0
        The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`. The diffusivities at each point
        follow the ions that are there.

    Returns
    -------
    Validation
        Both spectra, and the relative error between them.

    Raises
    ------
    InputError
        If no ion is in the pore, there are too many frequencies or none, or `sine` refuses a parameter.
    ConvergenceError
        If part of the pore would jump between two minima of the grand potential, the run cannot be followed,
        or the given `steps` are too few to be stable.
    """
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
