"""A batch of cells as networks of capacitors and resistors that follow their charging curves.

At each depth of a film, the mouths of all the pores share one potential. Behind each mouth, the pores of a
width are a few branches, each with dQ/dt = [Θ(mouth) − Θ(Q)] / λ. All the unknowns are charges, so a step
conserves charge exactly.

A branch meets the rest at its mouth alone, so its row of the Jacobian is eliminated by a division. That
leaves a small dense system for the mouths and the terminal current.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..electrode.electrode import Electrode
from ..electrode.losses import Leak
from ..support.arrays import Real
from .branches import branch_count, extra_decades, foster_branches
from .carbon import Carbon
from .quadrature import Resolution
from .rosenbrock import GAMMA
from .tables import StackedTables

_LEAST_SHARE = 1e-5
"""Of the resistance of the films and pores. A sweep's current is defined only with some series resistance."""


class Side(NamedTuple):
    """One electrode of a cell, and the potential at which it rests."""

    electrode: Electrode
    carbon: Carbon
    rest_v: float

    @property
    def area_m2(self) -> float:
        """Of its slits."""
        return 1e-3 * self.electrode.mass_mg * float(self.carbon.areas_m2_g.sum())

    @property
    def length_m2(self) -> float:
        """The median length squared, times the slow-down."""
        return self.electrode.slowdown * (1e-6 * self.electrode.length_um) ** 2

    @property
    def film_ohm(self) -> float:
        return self.electrode.film_ohm(self.carbon.liquid)

    @property
    def rough_pores_ohm(self) -> float:
        """At low frequency, were they of one length and of their mean conductance."""
        return self.length_m2 / (3 * self.area_m2 * self.carbon.mean_conductance_s(self.electrode.crowding))

    @property
    def rough_resistance_ohm(self) -> float:
        return self.film_ohm / 3 + self.rough_pores_ohm


class Circuit(NamedTuple):
    """A cell at rest: the positive and then the negative electrode, the series resistance and the leak."""

    sides: tuple[Side, ...]
    """One alone is a working electrode against a reference at its potential of zero charge."""
    series_ohm: float
    leak: Leak | None = None

    @property
    def rough_resistance_ohm(self) -> float:
        return self.series_ohm + sum(side.rough_resistance_ohm for side in self.sides)

    @property
    def rough_capacitance_f(self) -> float:
        """The mean over all the voltages of its curves."""
        return 1 / sum(1 / (side.area_m2 * side.carbon.mean_capacitance_f_m2) for side in self.sides)


class Network:
    """The equations of a batch of cells.

    Arrays have the axes (cell, electrode, depth, branch, width), or the first few of them.

    A cell's state is its branches' places, its mouths' mean charges in C/m², and the charge in C that has
    passed its terminals.
    """

    def __init__(self, circuits: Sequence[Circuit], resolution: Resolution) -> None:
        self.circuits = circuits
        sides = [side for circuit in circuits for side in circuit.sides]
        batch = len(circuits), len(circuits[0].sides)
        self.tables = StackedTables([(side.carbon, side.electrode.crowding) for side in sides], batch)
        self.signs = np.array([1.0, -1.0])[: batch[1]]
        self.series_ohm = [each.series_ohm or _LEAST_SHARE * each.rough_resistance_ohm for each in circuits]
        self._set_films(sides, batch, resolution)
        self._set_branches(sides, batch, resolution)
        places = math.prod(self.shape[1:])
        self.terminal = slice(places, None)
        """The mouths and the charge passed: what a run records."""
        self._branches, self._mouths = slice(places), slice(places, -1)
        self._branches_shape, self._mouths_shape = (-1, *self.shape[1:]), (-1, *self.shape[1:3])
        self._weights = self.c_m2_per_place.reshape(*batch, -1, 1)

    def _set_films(self, sides: Sequence[Side], batch: tuple[int, int], resolution: Resolution) -> None:
        film = resolution.film(is_uniform=not any(side.film_ohm for side in sides))
        films_ohm = [max(side.film_ohm, _LEAST_SHARE * side.rough_resistance_ohm) for side in sides]
        self.depths = film.depths
        self.areas_m2 = np.reshape([side.area_m2 * film.shares for side in sides], (*batch, -1))
        self.gaps_s = film.stiffness / np.reshape(films_ohm, (*batch, 1, 1))
        """From the potentials at the depths to the current that leaves each through the gaps."""

    def _set_branches(self, sides: Sequence[Side], batch: tuple[int, int], resolution: Resolution) -> None:
        pores_ohm = np.reshape([side.rough_pores_ohm for side in sides], batch).sum(axis=1)
        decades = extra_decades(float(np.max(pores_ohm / self.series_ohm)))
        count = resolution.count(branch_count(max(side.electrode.length_spread for side in sides), decades))
        places_per_c_m2 = self.tables.places_per_c_m2[:, :, None, None, :]
        self.shape = (*batch, len(self.depths), count, places_per_c_m2.shape[-1])
        fosters = [foster_branches(side.electrode.length_spread, count, decades) for side in sides]
        width_shares = np.zeros((len(sides), self.shape[-1]))
        for shares, side in zip(width_shares, sides, strict=True):
            shares[: len(side.carbon.curves)] = side.carbon.areas_m2_g / side.carbon.areas_m2_g.sum()
        times_m2 = [side.length_m2 * foster.times for side, foster in zip(sides, fosters, strict=True)]
        self.mouth_shares = np.reshape([foster.mouth_share for foster in fosters], (*batch, 1))
        self.branch_shares = np.reshape([foster.shares for foster in fosters], (*batch, 1, count, 1))
        self.rates = places_per_c_m2 / np.reshape(times_m2, (*batch, 1, count, 1))
        """From a difference of Θ to places a second."""
        self.c_m2_per_place = self.branch_shares * width_shares.reshape(*batch, 1, 1, -1) / places_per_c_m2
        """What a branch's place adds to the mean charge at its depth."""

    def branches(self, state: Real) -> Real:
        return state[..., self._branches].reshape(self._branches_shape)

    def mouths(self, state: Real) -> Real:
        return state[..., self._mouths].reshape(self._mouths_shape)

    def mean_over_branches(self, places: Real) -> Real:
        """In C/m², at each depth."""
        means: Real = places.reshape(*self.shape[:3], -1) @ self._weights
        return means[..., 0]

    def at_rest(self) -> Real:
        cells, electrodes, depths, _, widths = self.shape
        state = np.zeros((cells, self._branches.stop + electrodes * depths + 1))
        mouths, places = self.mouths(state), self.branches(state)
        for cell, circuit in enumerate(self.circuits):
            for index, side in enumerate(circuit.sides):
                charges_c_m2 = side.carbon.charges_at(side.rest_v)
                mouths[cell, index] = np.average(charges_c_m2, weights=side.carbon.areas_m2_g)
                places[cell, index] = np.pad(charges_c_m2, (0, widths - len(charges_c_m2)), mode="edge")
        places *= self.tables.places_per_c_m2[:, :, None, None]
        places += self.tables.places_of_no_charge[:, :, None, None]
        # The mouths' pieces are not the branches', so one Newton step makes their two Θ equal.
        transforms, rises = self.tables.in_branches(places)
        misfit = self.tables.at_mouths(mouths)[0][..., None, 1:] - transforms
        places += np.divide(misfit, rises, out=np.zeros(self.shape), where=np.abs(misfit) < rises)
        return state


class Linearised:
    """The network about a state, with the factors of 1/γ − hJ for each cell's step h."""

    def __init__(self, network: Network, state: Real, steps_s: Real) -> None:
        self._network, self._steps_s = network, steps_s
        self._at_mouths, slopes = network.tables.at_mouths(network.mouths(state))
        self._transforms, rises = network.tables.in_branches(network.branches(state))
        self.elastances = slopes[..., 0]
        """The slope of each mouth's potential by its charge."""
        # Repeated over the depths, since NumPy is slow to broadcast between short axes.
        self._step_rates = (steps_s[:, None, None, None, None] * network.rates).repeat(
            network.shape[2], axis=2
        )
        self._pivots = 1 / (1 / GAMMA + self._step_rates * rises)
        self._following = self._step_rates * self._pivots * slopes[..., None, 1:]
        """How each branch follows a unit change of its mouth."""
        self._step_gaps = steps_s[:, None, None, None] * network.gaps_s

    def look_up(self, state: Real) -> None:
        """Moves on to a stage's state. The factors stay."""
        network = self._network
        self._at_mouths = network.tables.at_mouths(network.mouths(state))[0]
        self._transforms = network.tables.in_branches(network.branches(state))[0]

    @property
    def fronts_v(self) -> Real:
        """Each electrode's potential against the liquid at the separator."""
        return self._at_mouths[:, :, 0, 0]

    def factor(self, slopes_s: Real) -> None:
        """`slopes_s` is the slope of each cell's current by the voltage behind its series resistance."""
        network = self._network
        cells, electrodes, depths, *_ = network.shape
        capacities_m2 = network.areas_m2 * (
            network.mouth_shares + network.mean_over_branches(self._following)
        )
        blocks = self._step_gaps * self.elastances[..., None, :]
        blocks.reshape(cells, electrodes, -1)[..., :: depths + 1] += capacities_m2 / GAMMA
        matrix = np.zeros((cells, electrodes * depths + 1, electrodes * depths + 1))
        for index in range(electrodes):
            own = slice(index * depths, (index + 1) * depths)
            matrix[:, own, own] = blocks[:, index]
        fronts = slice(0, -1, depths)
        matrix[:, fronts, -1] = -network.signs
        matrix[:, -1, fronts] = -(self._steps_s * slopes_s)[:, None] * network.signs * self.elastances[..., 0]
        matrix[:, -1, -1] = 1
        self._inverse = np.linalg.inv(matrix)

    def solve(self, carried: Real, driven_c: Real, stage: Real) -> None:
        """Writes a stage. `driven_c` is what the terminals would pass in the step at this stage's voltage."""
        network = self._network
        carried_places, potentials_v = network.branches(carried), self._at_mouths[..., :1]
        with_mouths_held = self._at_mouths[..., None, 1:] - self._transforms
        with_mouths_held *= self._step_rates
        with_mouths_held += carried_places
        with_mouths_held *= self._pivots
        spare_c_m2 = network.mean_over_branches(carried_places - with_mouths_held / GAMMA)
        spare_c_m2 += network.mouth_shares * network.mouths(carried)
        leaving_c = self._step_gaps @ (potentials_v - potentials_v[:, :, :1])
        right = np.empty((len(stage), self._inverse.shape[1], 1))
        right[:, :-1, 0] = (network.areas_m2 * spare_c_m2 - leaving_c[..., 0]).reshape(len(stage), -1)
        right[:, -1, 0] = driven_c
        stage[:, network.terminal] = (self._inverse @ right)[..., 0]
        stage[:, -1] = GAMMA * (stage[:, -1] + carried[:, -1])
        places = network.branches(stage)
        np.multiply(self._following, network.mouths(stage)[..., None, None], out=places)
        places += with_mouths_held
