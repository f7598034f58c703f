"""Where the charge is and what heat it makes, from the states of one cell at many times."""

import numpy as np

from ..support.arrays import Real
from .network import Network
from .run import ChargeMap


def _branch_charges_c_m2(network: Network, states: Real) -> Real:
    tables = network.tables
    places = network.branches(states) - tables.places_of_no_charge[:, :, None, None]
    return places / tables.places_per_c_m2[:, :, None, None]


def charge_maps(network: Network, states: Real) -> tuple[ChargeMap, ...]:
    """Q averaged along the pores and over their lengths."""
    in_branches = (_branch_charges_c_m2(network, states) * network.branch_shares).sum(axis=3)
    potentials_v = network.tables.potentials_v(0, network.mouths(states))
    maps = []
    for index, side in enumerate(network.circuits[0].sides):
        at_mouths = side.carbon.charges_at(potentials_v[:, index])
        own = in_branches[:, index, :, : len(at_mouths)].transpose(2, 0, 1)
        charges_c_m2 = own + network.mouth_shares[0, index] * at_mouths
        maps.append(ChargeMap(side.carbon.widths_nm, network.depths, charges_c_m2.transpose(1, 0, 2)))
    return tuple(maps)


def heating_w(network: Network, states: Real, current_a: Real) -> Real:
    """In the series resistance, the leak, the gaps and the pores: each current times its potential drop."""
    at_mouths = network.tables.at_mouths(network.mouths(states))[0]
    potentials_v, charges_c_m2 = at_mouths[..., 0], _branch_charges_c_m2(network, states)
    drives = at_mouths[..., None, 1:] - network.tables.in_branches(network.branches(states))[0]
    currents_a = drives * network.rates * network.c_m2_per_place * network.areas_m2[..., None, None]
    gaps_w = np.einsum("ted,edf,tef->t", potentials_v, network.gaps_s[0], potentials_v)
    total_w = network.series_ohm[0] * current_a**2 + gaps_w
    if leak := network.circuits[0].leak:
        inner_v = potentials_v[..., 0] @ network.signs
        total_w += inner_v * leak.current_at_a(inner_v)
    for index, side in enumerate(network.circuits[0].sides):
        for width, curve_c_m2 in enumerate(side.carbon.charges_c_m2):
            local_v = np.interp(charges_c_m2[:, index, ..., width], curve_c_m2, side.carbon.voltages_v)
            across_v = potentials_v[:, index, :, None] - local_v
            total_w += (currents_a[:, index, ..., width] * across_v).sum(axis=(1, 2))
    return np.asarray(total_w)
