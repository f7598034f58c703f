"""One pore under one voltage programme, advanced by either scheme."""

from collections.abc import Callable

import numpy as np

from ..crowding import packing_fraction
from ..notes import DENSE_PACKING, excluded
from ..pore import Pore
from ..support.arrays import Real
from ..support.batch import Progress
from ..support.threads import one_blas_thread
from .allowed import is_small
from .explicit import Explicit
from .grid import Grid
from .implicit import Implicit
from .programmes import Programme
from .run import Run
from .states import States


class Simulation:
    def __init__(
        self,
        pore: Pore,
        programme: Programme,
        grid: Grid,
        scheme: Callable[[States], Implicit | Explicit],
        crowding: float,
    ) -> None:
        self._programme, self._grid, self._crowding = programme, grid, crowding
        self._start = pore.equilibrium(programme.start_v)
        self._states = None
        if pore.liquid.valences[pore.fits].any():  # otherwise nothing feels the voltage
            with one_blas_thread():
                self._states = States(pore, programme.start_v, *programme.range_v, crowding)
                self._scheme = scheme(self._states)

    def record(self, times_s: Real, progress: Progress | None = None) -> Run:
        """Advances through the times, in any order but none earlier than those of the last call."""
        start, states, grid = self._start, self._states, self._grid
        voltages_v = np.array([self._programme.voltage_v(time_s) for time_s in times_s])
        rest = start.ions_nm2.copy()
        ions = np.tile(rest[:, None], (len(times_s), 1, len(grid.points_m)))
        if states is not None:
            fits = start.pore.fits
            rest[fits] = states.mouth(start.voltage_v) * states.scales_nm2
            ions[:, fits, 0] = states.mouth(voltages_v) * states.scales_nm2
            with one_blas_thread():
                for done, sample in enumerate(np.argsort(times_s), 1):
                    ions[sample, fits, 1:] = (self._scheme.ions(times_s[sample]) * states.scales_nm2).T
                    if progress:
                        progress(done / len(times_s))
        means = (ions[..., 1:] - rest[:, None]) @ grid.widths_m[:, 0] / grid.faces_m[-1]
        ions = np.concatenate([ions, ions[..., -1:]], axis=-1)  # level at the cap, which nothing passes
        x_um = 1e6 * np.append(grid.points_m, grid.faces_m[-1])
        return Run(
            start,
            times_s,
            voltages_v,
            x_um,
            ions - rest[:, None],
            means,
            ions,
            self._notes(ions),
            crowding=self._crowding,
        )

    def _notes(self, ions_nm2: Real) -> tuple[str, ...]:
        pore = self._start.pore
        if self._states is None or is_small(*self._programme.range_v):
            return self._start.notes
        packing = packing_fraction(pore.liquid, pore.width_nm, ions_nm2.swapaxes(1, 2)).max()
        return tuple(_large_signal_notes(pore, float(packing)))


def _large_signal_notes(pore: Pore, packing: float) -> list[str]:
    notes = [excluded(ion) for ion, fits in zip(pore.liquid.ions, pore.fits, strict=True) if not fits]
    if packing > DENSE_PACKING:
        notes.append(
            f"The packing fraction reaches {packing:.2f}. Above about {DENSE_PACKING} the functional is "
            "beyond what it was built for, and a real liquid might freeze."
        )
    return notes
