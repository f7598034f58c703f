"""The small-signal response of a pore: its modes, impedance and effective Warburg elements."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .liquid import Liquid
from .support import limits, units
from .support.arrays import Complex, Real

FEWEST_NM2 = 1e-120
"""Fewer ions than this count as none, which keeps their impedance far from overflow."""
_SERIES_BELOW = 1e-4
"""Below this ωτ, three terms of the series for s tanh s are more accurate than the product."""


def _i_omega(frequency_hz: ArrayLike) -> Complex:
    return np.asarray(2j * np.pi * limits.FREQUENCY_HZ.check_all(frequency_hz), dtype=complex)


def line_admittance(i_omega_tau: Complex) -> Complex:
    """s tanh s, where s = sqrt(i omega tau): the admittance of a blocked line of unit resistance."""
    x = i_omega_tau
    s = np.sqrt(x)
    # At small s the real part, which holds the resistance, is lost in the rounding of the product.
    return np.where(np.abs(x) < _SERIES_BELOW, x * (1 - x / 3 + 2 * x**2 / 15), s * np.tanh(s))


@dataclass(frozen=True)
class Warburg:
    r"""A finite-space Warburg element, de Levie's model of a pore.

    Parameters
    ----------
    resistance_ohm_m2 : float
        The resistance R from end to end, in Ω m².
    tau_s : float
        The time constant τ, in s. The capacitance is τ/R.

    Notes
    -----
    .. math:: Z = R \frac{\coth s}{s}, \qquad s = \sqrt{i \omega \tau}
    """

    resistance_ohm_m2: float
    tau_s: float

    def impedance_ohm_m2(self, frequency_hz: ArrayLike) -> Complex:
        """The element's impedance Z.

        Parameters
        ----------
        frequency_hz : float or array_like
            Frequencies, from 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray of complex
            Z at each frequency, in Ω m².

        Raises
        ------
        InputError
            If a frequency is out of range.
        """
        return self.resistance_ohm_m2 / line_admittance(_i_omega(frequency_hz) * self.tau_s)


@dataclass(frozen=True, eq=False)
class Response:
    r"""A pore's small-signal response, as `Equilibrium.response` gives it.

    The pore acts as Warburg elements in parallel, with one such mode per species in it. Everything is per
    unit of slit area, which has two walls. A pore that holds no charged species is an open circuit: its
    impedance is infinite, and `low` and `high` are None.

    Attributes
    ----------
    length_um : float
        The pore's length H, in µm.
    time_constants_s : ndarray
        Each mode's time constant τ, in s, in ascending order.
    conductances_s_m2 : ndarray
        Each mode's conductance g, in S/m².
    uptakes_nm2_v : ndarray
        Each mode's part of dN/dV, in nm⁻²/V, with shape (ions, modes).

    Notes
    -----
    .. math:: \frac{1}{Z} = \sum_k g_k s_k \tanh s_k, \qquad s_k = \sqrt{i \omega \tau_k}
    """

    length_um: float
    time_constants_s: Real
    conductances_s_m2: Real
    uptakes_nm2_v: Real

    @property
    def capacitance_f_m2(self) -> float:
        """The differential capacitance at rest, dQ/dV = Σ gτ."""
        return float(self.conductances_s_m2 @ self.time_constants_s)

    @property
    def weights(self) -> Real:
        """Each time constant's share of dQ/dV."""
        return self.conductances_s_m2 * self.time_constants_s / (self.capacitance_f_m2 or 1.0)

    @property
    def low(self) -> Warburg | None:
        r"""The `Warburg` element (Z₀, τ₀) that matches at low frequency. It is exact when one ion fits.

        With C = dQ/dV,

        .. math:: \tau_0 = \frac{1}{C} \sum_k g_k \tau_k^2, \qquad Z_0 = \frac{\tau_0}{C}.
        """
        if not self.capacitance_f_m2:
            return None
        tau_s = float(self.weights @ self.time_constants_s)
        return Warburg(tau_s / self.capacitance_f_m2, tau_s)

    @property
    def high(self) -> Warburg | None:
        r"""The `Warburg` element (Z∞, τ∞) that matches at high frequency. It is exact when one ion fits.

        .. math::

            \tau_\infty = \min_k \tau_k, \qquad
            Z_\infty = \frac{\sqrt{\tau_\infty}}{\sum_k g_k \sqrt{\tau_k}}
        """
        if not self.capacitance_f_m2:
            return None
        roots = np.sqrt(self.time_constants_s)
        return Warburg(float(roots[0] / (self.conductances_s_m2 @ roots)), float(self.time_constants_s[0]))

    def slowed(self, slowdown: float) -> Response:
        """The response if every diffusivity were smaller by one factor.

        Parameters
        ----------
        slowdown : float
            The factor, above 0.

        Returns
        -------
        Response
            The same capacitance, with time constants that many times longer.
        """
        return replace(
            self,
            time_constants_s=self.time_constants_s * slowdown,
            conductances_s_m2=self.conductances_s_m2 / slowdown,
        )

    def charge_only(self) -> Response:
        """The response without the slow exchange of salt.

        Returns
        -------
        Response
            One mode with the same capacitance and total conductance. An open circuit is unchanged.
        """
        conductance_s_m2 = self.conductances_s_m2.sum(keepdims=True)
        if not (self.capacitance_f_m2 > 0 and conductance_s_m2[0] > 0):
            return self
        uptakes = self.uptakes_nm2_v.sum(axis=1, keepdims=True)
        return Response(self.length_um, self.capacitance_f_m2 / conductance_s_m2, conductance_s_m2, uptakes)

    def admittance_s_m2(self, frequency_hz: ArrayLike) -> Complex:
        """The pore's admittance 1/Z.

        Parameters
        ----------
        frequency_hz : float or array_like
            Frequencies, from 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray of complex
            1/Z at each frequency, in S/m².

        Raises
        ------
        InputError
            If a frequency is out of range.
        """
        modes = line_admittance(_i_omega(frequency_hz)[..., None] * self.time_constants_s)
        return np.asarray(modes @ self.conductances_s_m2)

    def impedance_ohm_m2(self, frequency_hz: ArrayLike) -> Complex:
        """The pore's impedance Z.

        Parameters
        ----------
        frequency_hz : float or array_like
            Frequencies, from 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray of complex
            Z at each frequency, in Ω m². Im Z < 0 is capacitive.

        Raises
        ------
        InputError
            If a frequency is out of range.
        """
        admittance = self.admittance_s_m2(frequency_hz)
        impedance = np.full(admittance.shape, complex(np.inf, -np.inf))
        np.divide(1, admittance, out=impedance, where=admittance != 0)
        return impedance

    def differential_capacitance_f_m2(self, frequency_hz: ArrayLike) -> Real:
        r"""The paper's capacitance against frequency, which tends to dQ/dV at low frequency.

        Parameters
        ----------
        frequency_hz : float or array_like
            Frequencies, from 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray
            The capacitance at each frequency, in F/m².

        Raises
        ------
        InputError
            If a frequency is out of range.

        Notes
        -----
        .. math:: C_\mathrm{diff} = -\frac{1}{\omega \operatorname{Im} Z}
        """
        return -1 / (_i_omega(frequency_hz).imag * self.impedance_ohm_m2(frequency_hz).imag)

    def ion_waves_nm2_v(self, frequency_hz: float, x_um: ArrayLike) -> Complex:
        r"""The complex amplitude of ΔN along the pore, per volt of a small sine.

        Parameters
        ----------
        frequency_hz : float
            The sine's frequency, from 10⁻⁶ to 10⁹ Hz.
        x_um : float or array_like
            Distances from the mouth, in µm, up to the pore's length.

        Returns
        -------
        ndarray of complex
            Amplitudes in nm⁻²/V, with shape (ions, points).

        Raises
        ------
        InputError
            If the frequency is out of range.

        Notes
        -----
        With u the `uptakes_nm2_v`,

        .. math:: \frac{\Delta N_i}{\Delta V} = \sum_k u_{ik} \frac{\cosh[s_k (1 - x/H)]}{\cosh s_k}.
        """
        s = np.sqrt(_i_omega(frequency_hz) * self.time_constants_s)[:, None]
        depth = np.atleast_1d(np.asarray(x_um, dtype=float)) / self.length_um
        # cosh(s (1 − depth)) / cosh(s), in a form that cannot overflow
        waves = (np.exp(-s * depth) + np.exp(-s * (2 - depth))) / (1 + np.exp(-2 * s))
        return np.asarray(self.uptakes_nm2_v @ waves)


def in_parallel(
    responses: Sequence[Response], weights: Real, diffusivity_factors: Real | float = 1.0
) -> Response:
    """The weighted sum of pores of one length, with the modes in ascending order.

    Each pore's diffusivities are first multiplied by its factor.
    """
    counts = [len(response.time_constants_s) for response in responses]
    shares, factors = np.repeat(np.broadcast_arrays(weights, diffusivity_factors), counts, axis=1)
    tau_s = np.concatenate([response.time_constants_s for response in responses]) / factors
    conductances = np.concatenate([response.conductances_s_m2 for response in responses]) * shares * factors
    uptakes = np.hstack([response.uptakes_nm2_v for response in responses]) * shares
    order = tau_s.argsort()
    return Response(responses[0].length_um, tau_s[order], conductances[order], uptakes[:, order])


def modes(liquid: Liquid, species: list[int], ions_nm2: Real, softness: Real, length_um: float) -> Response:
    """The response of the listed species, from softness[i, j] = (∂N_i/∂μ_j) / sqrt(N_i N_j).

    That scaling stays of order one when a co-ion all but vanishes.
    """
    length_um = limits.LENGTH_UM.check(length_um)
    length_m2 = (1e-6 * length_um) ** 2
    root_d = np.sqrt(liquid.diffusivities_m2_s[species])
    values, vectors = np.linalg.eigh(softness)
    if values.min(initial=1) <= 0:
        raise InputError("These numbers of ions would separate along the pore, so they have no impedance.")
    # A square root keeps the digits of the fast modes, however much the diffusivities differ.
    vectors, roots, _ = np.linalg.svd(vectors * np.sqrt(values) / root_d[:, None])
    slowness_s_m2, vectors = roots[::-1] ** 2, vectors[:, ::-1]
    numbers = np.where(ions_nm2 > FEWEST_NM2, ions_nm2, 0)[species]
    carriers = (root_d * np.sqrt(numbers))[:, None] * vectors
    charges = liquid.valences[species] @ carriers
    uptakes = np.zeros((len(liquid.ions), len(species)))
    uptakes[species] = -carriers * slowness_s_m2 * charges / liquid.thermal_voltage_v
    conductances = units.C_M2_PER_E_NM2 * charges**2 / (liquid.thermal_voltage_v * length_m2)
    return Response(length_um, length_m2 * slowness_s_m2, conductances, uptakes)
