"""Equilibrium states, through the cache. A state holds all that any length or frequency needs."""

from collections.abc import Iterator, Sequence

from slitpore.equilibrium import Equilibrium
from slitpore.errors import SlitporeError
from slitpore.pore import Pore
from slitpore.support.batch import Case

from ..runtime.cache import cached, map_cached


@cached
def state(pore: Pore, voltage_v: float) -> Equilibrium:
    return pore.equilibrium(voltage_v)


@cached
def zero_charge_voltage_v(pore: Pore) -> float | None:
    return pore.zero_charge_voltage_v()


def solve(cases: Sequence[Case]) -> Iterator[Equilibrium | SlitporeError]:
    """The solver's `Solve`: cached, and within a job or a command spread over the cores."""
    return map_cached(state, cases)
