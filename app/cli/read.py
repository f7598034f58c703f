"""slitpore read"""

from pathlib import Path

import click

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from ..files.columns import ColumnsError, ShownColumn
from ..files.spectra import SpectrumFile, read_spectra
from ..files.spectra.export import sweep_columns
from .output import print_notes, print_table
from .plot import SPECTRUM, plot_option, write_plot

flip_sign_option = click.option("--flip-sign", is_flag=True, help="Reverse the sign of Z″ after reading.")
columns_option = click.option(
    "--columns",
    metavar="QUANTITY=NAME:UNIT,…",
    default="",
    help="Which column is what, by header or number, as in 'time=1:min,voltage=Volts:mV,current=3'.",
)
_COLUMNS_SHOWN, _CELLS_SHOWN = 40, 3
_EXAMPLES = {
    "frequency": "frequency=1:Hz,real=2:Ohm,-imaginary=3:Ohm",
    "voltage": "time=1:s,voltage=2:V,current=3:mA",
}


def _column_line(column: ShownColumn) -> str:
    name = quoted(column.header) if column.header else "(no name)"
    line = f"  {column.number:>2}  {name}: {quoted(', '.join(column.cells[:_CELLS_SHOWN]))}"
    return f"{line}, read as {column.quantity} in {column.unit}" if column.unit else line


def explained(error: InputError | OSError) -> str:
    """A file's error. If its columns are in question, they are listed with the flag that answers it."""
    if not isinstance(error, ColumnsError) or not error.columns:
        return str(getattr(error, "strerror", None) or error)
    lines = map(_column_line, error.columns[:_COLUMNS_SHOWN])
    is_spectrum = any(column.quantity in ("frequency", "real", "modulus") for column in error.columns)
    example = _EXAMPLES["frequency" if is_spectrum else "voltage"]
    return "\n".join([f"{error} Say which column is what with --columns, as in '{example}'.", *lines])


def open_spectra(path: Path, flip_sign: bool, columns: str = "") -> SpectrumFile:
    try:
        file = read_spectra(path, flip_sign=flip_sign, columns=columns)
    except InputError as error:
        raise InputError(f"{path}: {explained(error)}") from None
    print_notes(file.notes)
    if file.sign_assumed and not flip_sign:
        print_notes(["If the file holds −Z″, add --flip-sign."])
    return file


@click.command("read")
@click.argument("file", type=Path)
@flip_sign_option
@columns_option
@plot_option
def command(file: Path, flip_sign: bool, columns: str, plot: Path | None) -> None:
    """The impedance spectra in a potentiostat's file, as CSV."""
    sweeps = open_spectra(file, flip_sign, columns).sweeps
    print_table(sweep_columns(sweeps))
    write_plot(plot, file.name, sweeps, SPECTRUM)
