"""One electrode in time, as a network of capacitors and resistors that follow its charging curves.

At each depth of the film, the mouths of all the pores share one potential, so their summed charge is one
unknown. The other unknowns are Q at the points inside each pore. All are charges per area of slit, in C/m²,
so the integrator conserves charge exactly.
"""

import numpy as np
import scipy

from ..electrode.electrode import Electrode
from ..support.arrays import Index, Real
from .carbon import Carbon
from .quadrature import Resolution, node_shares


class ElectrodeNetwork:
    """Arrays over pores have the shape (widths, lengths, depths, points). Point 0 is the mouth."""

    def __init__(self, electrode: Electrode, carbon: Carbon, resolution: Resolution) -> None:
        self.carbon = carbon
        film_ohm = electrode.film_ohm(carbon.curves[0].pore.liquid)
        self.depths = resolution.depths if film_ohm else np.zeros(1)
        self.area_m2 = 1e-3 * electrode.mass_mg * float(carbon.areas_m2_g.sum())
        self._depth_shares = node_shares(self.depths) if film_ohm else np.ones(1)
        self._gap_conductances_s = 1 / (film_ohm * np.diff(self.depths))
        self._width_shares = carbon.areas_m2_g / carbon.areas_m2_g.sum()
        lengths, self._length_shares = resolution.lengths(electrode.length_spread)
        self._pore_shares = np.outer(self._width_shares, self._length_shares)
        self._point_shares = node_shares(resolution.points)
        lengths_m2 = electrode.slowdown * (1e-6 * electrode.length_um * lengths) ** 2
        self._couplings_m2 = 1 / (lengths_m2[:, None, None] * np.diff(resolution.points))
        """From a difference of Θ between two points to the flux between them, per area of slit."""
        self._mouth_charges_c_m2 = self._width_shares @ carbon.charges_c_m2
        """The mean Q of the mouths, at each of the carbon's voltages."""
        self._shape = (*self._pore_shares.shape, len(self.depths), len(resolution.points))
        self._inner_shape = (*self._shape[:-1], self._shape[-1] - 1)
        self._mouth_capacities_m2 = self.area_m2 * self._depth_shares * self._point_shares[0]
        inner_shares = self._pore_shares[..., None, None] * np.outer(
            self._depth_shares, self._point_shares[1:]
        )
        self.capacities_m2 = np.append(self.area_m2 * inner_shares, self._mouth_capacities_m2)
        """The slit area that each unknown stands for. The mouths come last, from the separator inwards."""
        self.size = len(self.capacities_m2)
        self.front = self.size - len(self.depths)
        """The unknown at the separator, where the cell's current enters."""
        mouths = np.arange(self.front, self.size)
        self.mouth_of: Index = np.append(np.broadcast_to(mouths[:, None], self._inner_shape), mouths)

    def at_rest(self, voltage_v: float) -> Real:
        mouths = np.full(
            len(self.depths), np.interp(voltage_v, self.carbon.voltages_v, self._mouth_charges_c_m2)
        )
        charges = self._at_mouths(mouths)[1]
        return np.append(np.broadcast_to(charges[:, None, :, None], self._inner_shape), mouths)

    def _pieces(self, mouths: Real) -> tuple[Index, Real]:
        """The straight piece of Q(V) that holds each mean charge, and how far along it that lies."""
        table = self._mouth_charges_c_m2
        below = table[1:-1].searchsorted(mouths)
        return below, (mouths - table[below]) / (table[below + 1] - table[below])

    def _at_mouths(self, mouths: Real) -> tuple[Real, Real]:
        """The potential at each depth, and Q of each width there."""
        below, along = self._pieces(mouths)
        volts, charges = self.carbon.voltages_v, self.carbon.charges_c_m2
        low = charges[:, below]
        return volts[below] + along * (volts[1] - volts[0]), low + along * (charges[:, below + 1] - low)

    def front_potential_v(self, state: Real) -> Real:
        """Of the carbon against the liquid at the separator. A second axis of `state` may be time."""
        below, along = self._pieces(state[self.front])
        volts = self.carbon.voltages_v
        return np.asarray(volts[below] + along * (volts[1] - volts[0]))

    def front_elastance(self, state: Real) -> float:
        """The derivative of the front potential by its unknown."""
        return float(self._mouth_slopes(state[self.front :])[0][0])

    def _mouth_slopes(self, mouths: Real) -> tuple[Real, Real]:
        """The derivatives of `_at_mouths` by the mean charge."""
        below = self._pieces(mouths)[0]
        volts, charges = self.carbon.voltages_v, self.carbon.charges_c_m2
        rises = self._mouth_charges_c_m2[below + 1] - self._mouth_charges_c_m2[below]
        return (volts[1] - volts[0]) / rises, (charges[:, below + 1] - charges[:, below]) / rises

    def _unpack(self, state: Real) -> tuple[Real, Real]:
        """The potential at each depth, and Q at every point of every pore."""
        potentials_v, at_mouths = self._at_mouths(state[self.front :])
        charges = np.empty(self._shape)
        charges[..., 0] = at_mouths[:, None, :]
        charges[..., 1:] = state[: self.front].reshape(self._inner_shape)
        return potentials_v, charges

    def _fluxes_a_m2(self, charges: Real) -> Real:
        """From each point to the next one in."""
        transforms = self.carbon.kirchhoff.at(charges)
        return (transforms[..., :-1] - transforms[..., 1:]) * self._couplings_m2

    def rates(self, state: Real, current_a: float) -> Real:
        """How fast each unknown changes while this current charges the electrode."""
        potentials_v, charges = self._unpack(state)
        fluxes = self._fluxes_a_m2(charges)
        into_pores_a_m2 = self._pore_shares.ravel() @ fluxes[..., 0].reshape(-1, len(self.depths))
        gains = fluxes.copy()
        gains[..., :-1] -= fluxes[..., 1:]
        gaps_a = np.concatenate(
            [[current_a], self._gap_conductances_s * (potentials_v[:-1] - potentials_v[1:]), [0]]
        )
        from_gaps_a = gaps_a[:-1] - gaps_a[1:]
        mouths = from_gaps_a / self._mouth_capacities_m2 - into_pores_a_m2 / self._point_shares[0]
        return np.concatenate([(gains / self._point_shares[1:]).ravel(), mouths])

    def jacobian(self, state: Real) -> "scipy.sparse.coo_array":
        """Of `rates` at a fixed current.

        Each link of the network moves charge from one unknown to another.
        """
        elastances, mouth_shares = self._mouth_slopes(state[self.front :])
        table = self.carbon.kirchhoff
        slopes = table.slopes_m2_s.take(table.pieces(self._unpack(state)[1]))
        slopes[..., 0] *= mouth_shares[:, None, :]
        unknowns = np.empty(self._shape, dtype=np.intp)
        mouths = unknowns[..., 0] = np.arange(self.front, self.size)
        unknowns[..., 1:] = np.arange(self.front).reshape(self._inner_shape)
        links = self._link_areas_m2 * self._couplings_m2
        outer, inner = np.append(unknowns[..., :-1], mouths[:-1]), np.append(unknowns[..., 1:], mouths[1:])
        by_outer = np.append(links * slopes[..., :-1], self._gap_conductances_s * elastances[:-1])
        by_inner = np.append(links * slopes[..., 1:], self._gap_conductances_s * elastances[1:])
        rows = np.concatenate([inner, inner, outer, outer])
        columns = np.concatenate([outer, inner, outer, inner])
        values = np.concatenate([by_outer, -by_inner, -by_outer, by_inner]) / self.capacities_m2[rows]
        return scipy.sparse.coo_array((values, (rows, columns)), shape=(self.size, self.size))

    @property
    def _link_areas_m2(self) -> Real:
        return self.area_m2 * self._pore_shares[..., None, None] * self._depth_shares[:, None]

    def charge_map_c_m2(self, state: Real) -> Real:
        """Q averaged along the pores and over their lengths, with shape (widths, depths)."""
        return np.asarray(self._length_shares @ (self._unpack(state)[1] @ self._point_shares))

    def heating_w(self, state: Real) -> float:
        """In the gaps and the pores: each link's current times the potential across it."""
        potentials_v, charges = self._unpack(state)
        curves = zip(charges, self.carbon.charges_c_m2, strict=True)
        local_v = np.array([np.interp(own, curve, self.carbon.voltages_v) for own, curve in curves])
        pores_w = (self._link_areas_m2 * self._fluxes_a_m2(charges) * -np.diff(local_v)).sum()
        return float(pores_w + self._gap_conductances_s @ np.diff(potentials_v) ** 2)
