"""Solving many states. Whatever needs many takes a `Solve`, so that a caller can cache or spread them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ..errors import SlitporeError
from ..pore import Equilibrium, Pore


class Case(NamedTuple):
    pore: Pore
    voltage_v: float


Solve = Callable[[Sequence[Case]], Iterable[Equilibrium | SlitporeError]]
Progress = Callable[[float], None]
"""Is told the fraction of the work that is done."""


def solve_each(cases: Sequence[Case]) -> Iterator[Equilibrium | SlitporeError]:
    """Each state in turn, or the reason why there is none."""
    for pore, voltage_v in cases:
        try:
            yield pore.equilibrium(voltage_v)
        except SlitporeError as error:
            yield error.with_traceback(None)  # its frames hold the solver's matrices
