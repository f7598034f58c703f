"""slitpore study"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..files.paths import output_path
from ..service.study.archive import EXTENSION
from ..study import SampleSummary, open_study
from .output import print_notes, print_table


def _output_option(flag: str, description: str, *extensions: str) -> Callable[[Any], Any]:
    """Its name is checked before any work."""
    return click.option(
        flag,
        metavar=f"FILE{extensions[0]}",
        callback=lambda _context, _flag, name: None if name is None else output_path(name, *extensions),
        help=description,
    )


@click.command("study")
@click.argument("path", metavar="FOLDER|FILE", type=Path)
@click.option("--samples", metavar="TABLE", type=Path, help="A table with the columns sample,mass_mg,setup.")
@_output_option("--save", "Save the files and every choice as one file.", EXTENSION)
@_output_option("--report", "Write a report that works offline.", ".html", ".htm")
@_output_option("--xlsx", "Write a workbook with a sheet for each table.", ".xlsx")
def command(
    path: Path, samples: Path | None, save: Path | None, report: Path | None, xlsx: Path | None
) -> None:
    """Summarise, save and report a folder of samples.

    Each subfolder is a sample, and loose files are grouped by their names. FILE is a saved study.
    """
    study = open_study(path, samples)
    print_notes(study.notes)
    for output, write in ((xlsx, study.workbook), (save, study.save), (report, study.report)):
        if output:
            write(output)
            click.echo(f"Wrote {output}", err=True)
    rows = study.summary()
    print_table({name: [getattr(row, name) for row in rows] for name in SampleSummary._fields})
