"""A voltage step, cyclic voltammetry and a sine, each from rest.

With `crowding`, the diffusivities at each point follow the ions that are there.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..crowding import CROWDING, diffusivity_factor
from ..pore import Pore
from ..support import limits
from ..support.arrays import Complex, Real
from ..support.batch import Progress
from . import allowed
from .explicit import Explicit
from .grid import graded, stretched
from .implicit import Implicit
from .programmes import Programme, Sine, Step, Triangle
from .run import Cycles, Oscillation, Run
from .simulation import Simulation

_SAMPLES_PER_CYCLE = 400
_SAMPLES_PER_PERIOD = 96
_HARMONICS = 9
_MAX_PERIODS = 16
_MOUTH_LAYER = 0.3
"""The finest cells cover this part of the diffusion length."""


class _Fineness(NamedTuple):
    growth: float
    """The relative growth in width from one cell to the next, near the mouth."""
    even_cells: int
    tolerance: float
    """The integrator's, relative."""
    periodic_within: float
    """A current is periodic once no harmonic changes by more than this part of the first."""


_SMALL_SIGNAL = _Fineness(growth=0.25, even_cells=20, tolerance=1e-6, periodic_within=2e-4)
"""Profiles are smooth, and the result is compared with the modes to 0.3%."""
_LARGE_SIGNAL = _Fineness(growth=0.12, even_cells=40, tolerance=2e-5, periodic_within=2e-3)
"""Steep fronts need more cells, and the coarser table of states limits the accuracy in time."""


def _resolution(programme: Programme) -> _Fineness:
    return _SMALL_SIGNAL if allowed.is_small(*programme.range_v) else _LARGE_SIGNAL


def _diffusivities_m2_s(pore: Pore, programme: Programme, crowding: float) -> Real:
    """Each species' at the mouth, at the programme's first and extreme voltages. They set a run's scales."""
    if not crowding:
        return pore.liquid.diffusivities_m2_s
    ions_nm2 = [pore.equilibrium(voltage_v).ions_nm2 for voltage_v in {programme.start_v, *programme.range_v}]
    factors = diffusivity_factor(pore.liquid, pore.width_nm, ions_nm2, crowding)
    return np.outer(factors, pore.liquid.diffusivities_m2_s)


def _implicit(
    pore: Pore, programme: Programme, length_um: float, shortest_s: float, crowding: float
) -> Simulation:
    """A simulation that resolves how far the slowest ion diffuses in the shortest time of interest."""
    depth_m = math.sqrt(_diffusivities_m2_s(pore, programme, crowding).min() * shortest_s)
    growth, even_cells, tolerance, _ = _resolution(programme)
    grid = graded(1e-6 * limits.LENGTH_UM.check(length_um), _MOUTH_LAYER * depth_m, growth, even_cells)
    return Simulation(
        pore,
        programme,
        grid,
        partial(Implicit, grid=grid, programme=programme, tolerance=tolerance),
        crowding,
    )


def _checked_voltages(pore: Pore, from_v: float, to_v: float) -> tuple[float, float]:
    return allowed.starting_voltages(pore.material).check(from_v), pore.material.voltage_range.check(to_v)


def _step_times_s(pore: Pore, programme: Step, length_um: float, crowding: float) -> Real:
    """Five decades that end after the slowest ion has had time to diffuse along the pore."""
    slowest_m2_s = _diffusivities_m2_s(pore, programme, crowding).min()
    crossing_s = (1e-6 * limits.LENGTH_UM.check(length_um)) ** 2 / slowest_m2_s
    last = min(math.ceil(math.log10(2 * crossing_s)), 9)
    return np.logspace(last - 5, last, 81)


def step(
    pore: Pore,
    from_voltage_v: float,
    voltage_v: float,
    times_s: ArrayLike | None = None,
    length_um: float = 100.0,
    progress: Progress | None = None,
    *,
    crowding: float = 0.0,
) -> Run:
    r"""The run of a pore, from rest, after its voltage jumps at t = 0.

    Parameters
    ----------
    pore : Pore
        The pore. With more than two species in it, the step may be 10 mV at most.
    from_voltage_v, voltage_v : float
        The voltages before and after the step, within ±2 V with metal walls, or else ±3 V.
    times_s : array_like, optional
        1 to 2000 times to record, from 0 to 10⁹ s, in any order. The default is 81 times over five decades,
        which end after the slowest ion has had time to diffuse along the pore.
    length_um : float, default 100
        The pore's length H, from 0.01 to 10,000 µm.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1.
    crowding : float, default 0
        The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`. The diffusivities at each point
        follow the ions that are there.

    Returns
    -------
    Run
        The ions and the charge at each time.

    Raises
    ------
    InputError
        If a parameter is out of range, or the bulk liquid is unstable in the pore's DFT.
    ConvergenceError
        If part of the pore would jump between two minima of the grand potential, or the run cannot be
        followed.

    Notes
    -----
    With μ in kT, equal to the bulk's at the mouth, and with no flux at the cap,

    .. math::

        \frac{\partial N_i}{\partial t} =
        \frac{\partial}{\partial x} \left( D_i N_i \frac{\partial \mu_i}{\partial x} \right).
    """
    programme = Step(*_checked_voltages(pore, from_voltage_v, voltage_v))
    crowding = CROWDING.check(crowding)
    if times_s is None:
        times = _step_times_s(pore, programme, length_um, crowding)
    else:
        times = allowed.TIME_S.check_all(times_s).ravel()
    allowed.TIMES.check(len(times))
    allowed.check_step(pore, *programme.range_v)
    shortest_s = times[times > 0].min(initial=1e9)
    return _implicit(pore, programme, length_um, shortest_s, crowding).record(times, progress)


def cycle(
    pore: Pore,
    from_voltage_v: float,
    voltage_v: float,
    rate_v_s: float,
    cycles: int = 2,
    length_um: float = 100.0,
    progress: Progress | None = None,
    *,
    crowding: float = 0.0,
) -> Cycles:
    """Cyclic voltammetry of a pore, from rest: to a second voltage and back, at a steady rate.

    It solves the equation of `step`.

    Parameters
    ----------
    pore : Pore
        The pore. With more than two species in it, the voltages may be 10 mV apart at most.
    from_voltage_v, voltage_v : float
        The voltages at which a cycle starts and turns, at least 1 mV apart. They lie within ±2 V with metal
        walls, or else ±3 V.
    rate_v_s : float
        The scan rate, from 10⁻⁶ to 10⁶ V/s.
    cycles : int, default 2
        The number of cycles, from 1 to 10.
    length_um : float, default 100
        The pore's length H, from 0.01 to 10,000 µm.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1.
    crowding : float, default 0
        The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`. The diffusivities at each point
        follow the ions that are there.

    Returns
    -------
    Cycles
        The run and its current, at the start and at 400 times in each cycle.

    Raises
    ------
    InputError
        If a parameter is out of range, or the bulk liquid is unstable in the pore's DFT.
    ConvergenceError
        If part of the pore would jump between two minima of the grand potential, or the run cannot be
        followed.
    """
    start_v, end_v = _checked_voltages(pore, from_voltage_v, voltage_v)
    allowed.check_cycle(pore, start_v, end_v)
    period_s = 2 * abs(end_v - start_v) / allowed.RATE_V_S.check(rate_v_s)
    cycles = int(allowed.CYCLES.check(cycles))
    times_s = np.linspace(0, cycles * period_s, cycles * _SAMPLES_PER_CYCLE + 1)
    programme = Triangle(start_v, end_v, period_s)
    simulation = _implicit(pore, programme, length_um, 4 * times_s[1], CROWDING.check(crowding))
    run = simulation.record(times_s, progress)
    return Cycles(**vars(run), current_a_m2=_cycle_current_a_m2(run))


def _cycle_current_a_m2(run: Run) -> Real:
    """dQ/dt, taken over each half-cycle by itself, because the current has a kink where the sweep turns."""
    charge, half, current = run.charge_moved_c_m2, _SAMPLES_PER_CYCLE // 2, np.zeros(len(run.times_s))
    for first in range(0, len(charge) - 1, half):
        slopes = np.gradient(charge[first : first + half + 1], run.times_s[1], edge_order=2)
        current[first + 1 : first + half + 1] = slopes[1:]
    return current


def _current_series_a_m2(period: Run) -> Complex:
    """The mean current over one period, then the coefficients of sin(nωt), as in `harmonics_a_m2`."""
    charge, period_s = period.charge_moved_c_m2, period.times_s[-1] - period.times_s[0]
    drift = np.linspace(charge[0], charge[-1], len(charge))
    terms = np.fft.rfft((charge - drift)[:-1], norm="forward")
    series = -4 * np.pi * np.arange(len(terms)) * terms / period_s
    series[0] = (charge[-1] - charge[0]) / period_s
    return np.asarray(series)


def sine(
    pore: Pore,
    voltage_v: float,
    frequency_hz: float,
    amplitude_v: float = allowed.PROBE_V,
    length_um: float = 100.0,
    scheme: str = "implicit",
    cells: int = allowed.DEFAULT_CELLS,
    steps: int | None = None,
    progress: Progress | None = None,
    *,
    crowding: float = 0.0,
) -> Oscillation:
    """The periodic response of a pore to a sine of any size.

    It solves the equation of `step`, from rest, until the current is periodic. A note says if 16 periods were
    not enough.

    Parameters
    ----------
    pore : Pore
        The pore. With more than two species in it, the amplitude may be 5 mV at most.
    voltage_v : float
        The mean voltage, within ±2 V with metal walls, or else ±3 V.
    frequency_hz : float
        The frequency, from 10⁻⁶ to 10⁹ Hz.
    amplitude_v : float, default 0.0025
        The amplitude, at least 10⁻⁴ V. Above 5 mV, the peaks must stay within the range of voltage.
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
    Oscillation
        The last period, with nine harmonics of the current.

    Raises
    ------
    InputError
        If a parameter is out of range, the bulk liquid is unstable in the pore's DFT, or the explicit scheme
        would need over 50,000 steps per period.
    ConvergenceError
        If part of the pore would jump between two minima of the grand potential, the run cannot be followed,
        or the given `steps` are too few to be stable.
    """
    voltage_v = pore.material.voltage_range.check(voltage_v)
    amplitude_v = allowed.AMPLITUDE_V.check(amplitude_v)
    frequency_hz = limits.FREQUENCY_HZ.check(frequency_hz)
    crowding = CROWDING.check(crowding)
    allowed.check_sine(pore, voltage_v, amplitude_v)
    programme, radian_s = Sine(voltage_v, amplitude_v, 1 / frequency_hz), 1 / (2 * np.pi * frequency_hz)
    if limits.one_of("Scheme", scheme, allowed.SCHEMES) == "implicit":
        simulation = _implicit(pore, programme, length_um, radian_s, crowding)
    else:
        depth_m = math.sqrt(_diffusivities_m2_s(pore, programme, crowding).max() * radian_s)
        grid = stretched(1e-6 * limits.LENGTH_UM.check(length_um), depth_m, int(allowed.CELLS.check(cells)))
        steps = None if steps is None else int(allowed.STEPS.check(steps))
        explicit = partial(Explicit, grid=grid, programme=programme, steps=steps)
        simulation = Simulation(pore, programme, grid, explicit, crowding)

    times_s = np.linspace(0, programme.period_s, _SAMPLES_PER_PERIOD + 1)
    last: Complex = np.full(_HARMONICS, np.inf, dtype=complex)

    def report(periods: int, fraction: float) -> None:
        if progress:  # how many periods it takes is not known beforehand
            progress(1 - 0.6 ** (periods + fraction))

    for periods in range(1, _MAX_PERIODS + 1):
        run = simulation.record(times_s + (periods - 1) * programme.period_s, partial(report, periods - 1))
        series = _current_series_a_m2(run)
        harmonics = series[1 : _HARMONICS + 1]
        change, last = np.abs(harmonics - last).max() / (abs(series[1]) or 1.0), harmonics
        if change <= _resolution(programme).periodic_within:
            break
    else:
        note = f"After {periods} periods the current still changes by {change:.2%} from one to the next."
        run = replace(run, notes=(*run.notes, note))
    report(_MAX_PERIODS, math.inf)
    current = np.fft.irfft(np.append(series[0], series[1:] / 2j), norm="forward")
    return Oscillation(
        **vars(replace(run, times_s=times_s)),
        current_a_m2=np.append(current, current[0]),
        frequency_hz=frequency_hz,
        amplitude_v=amplitude_v,
        periods=periods,
        harmonics_a_m2=harmonics,
    )
