"""Tables go to standard output as CSV; progress and notes go to standard error."""

import csv
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

import click

from slitpore.support.arrays import Complex

from ..files.export import as_cell


def print_table(columns: Mapping[str, Iterable[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(as_cell, columns))
    writer.writerows(map(as_cell, row) for row in zip(*columns.values(), strict=True))


def print_spectrum(frequency_hz: Iterable[float], impedance_ohm: Complex) -> None:
    print_table(
        {"frequency_hz": frequency_hz, "z_real_ohm": impedance_ohm.real, "z_imag_ohm": impedance_ohm.imag}
    )


def print_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        click.echo(f"Note: {note}", err=True)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the fraction done."""
    steps = 1000
    with click.progressbar(length=steps, label=label, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        yield lambda fraction: bar.update(math.floor(fraction * steps) - bar.pos)
