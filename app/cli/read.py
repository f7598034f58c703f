"""slitpore read"""

from pathlib import Path

import click

from slitpore.errors import InputError

from ..files.spectra import SpectrumFile, read_spectra
from ..files.spectra.export import sweep_columns
from .output import print_notes, print_table
from .plot import SPECTRUM, plot_option, write_plot

flip_sign_option = click.option("--flip-sign", is_flag=True, help="Reverse the sign of Z″ after reading.")


def open_spectra(path: Path, flip_sign: bool) -> SpectrumFile:
    try:
        file = read_spectra(path, flip_sign=flip_sign)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    print_notes([*file.notes, *["If the file holds −Z″, add --flip-sign."] * (file.sign_assumed > flip_sign)])
    return file


@click.command("read")
@click.argument("file", type=Path)
@flip_sign_option
@plot_option
def command(file: Path, flip_sign: bool, plot: Path | None) -> None:
    """The impedance spectra in a potentiostat's file, as CSV."""
    sweeps = open_spectra(file, flip_sign).sweeps
    print_table(sweep_columns(sweeps))
    write_plot(plot, file.name, sweeps, SPECTRUM)
