"""What the small-signal modes predict, to set beside a run."""

from dataclasses import replace

import numpy as np
from scipy.special import erfc

from ..response import Response
from ..support.arrays import Real
from .run import Oscillation, Run


def _filling(age: Real, depth: Real) -> tuple[Real, Real]:
    """How full a mode is at t/τ = age, at each x/H = depth and on average, after a step at its mouth.

    Images converge quickly at first and Fourier's series later; six terms of either reach rounding error.
    """
    age, order = np.maximum(age, 1e-300)[..., None], np.arange(6)
    spread, signs, waves = 2 * np.sqrt(age), (-1.0) ** order, np.pi * (order + 0.5)
    near, far = 2 * order + depth[:, None], 2 * order + 2 - depth[:, None]
    images = (erfc(near / spread[..., None]) + erfc(far / spread[..., None])) @ signs
    ends = np.minimum(2 * order[1:] / spread, 26)  # beyond this, exp(−x²) underflows
    tails = (np.exp(-(ends**2)) / np.sqrt(np.pi) - ends * erfc(ends)) @ signs[1:]
    early_mean = spread[..., 0] * (1 / np.sqrt(np.pi) + 2 * tails)
    decays = 2 * np.exp(-(waves**2) * age) / waves
    early = age < 0.25
    return (
        np.where(early, images, 1 - decays @ np.sin(waves[:, None] * depth)),
        np.where(early[..., 0], early_mean, 1 - decays @ (1 / waves)),
    )


def _response(run: Run) -> Response:
    return run.start.response(round(float(run.x_um[-1]), 9), run.crowding)


def linear_step(run: Run) -> Run:
    r"""The linear prediction for a voltage step, from the modes of the starting state.

    Parameters
    ----------
    run : Run
        A result of `step`.

    Returns
    -------
    Run
        The prediction at the same times and places. Its N can fall below zero.

    Notes
    -----
    With u the modes' uptakes and τ their time constants, as in `slitpore.Response`,

    .. math::

        \Delta N_i = \Delta V \sum_k u_{ik} \left[ 1 - \sum_{m=0}^\infty \frac{2}{w_m}
        \sin\left(\frac{w_m x}{H}\right) e^{-w_m^2 t / \tau_k} \right],
        \qquad w_m = (m + \tfrac{1}{2}) \pi.
    """
    response = _response(run)
    uptakes_nm2 = response.uptakes_nm2_v * (run.voltage_v[-1] - run.start.voltage_v)
    profiles, means = _filling(run.times_s[:, None] / response.time_constants_s, run.x_um / run.x_um[-1])
    changes = uptakes_nm2 @ profiles
    return replace(
        run,
        ion_changes_nm2=changes,
        mean_changes_nm2=means @ uptakes_nm2.T,
        ions_nm2=run.start.ions_nm2[:, None] + changes,
        notes=(),
    )


def linear_current_a_m2(run: Oscillation) -> Real:
    r"""The linear prediction for the current under a sine, from the modes at the mean voltage.

    Parameters
    ----------
    run : Oscillation
        A result of `sine`.

    Returns
    -------
    ndarray
        The current at the run's times, in A/m² of slit.

    Notes
    -----
    With A the amplitude and Z the small-signal impedance,

    .. math:: I(t) = A \operatorname{Im} \frac{e^{i \omega t}}{Z}.
    """
    admittance = _response(run).admittance_s_m2(run.frequency_hz)
    phases = np.exp(2j * np.pi * run.frequency_hz * run.times_s)
    return np.asarray(run.amplitude_v * (admittance * phases).imag)
