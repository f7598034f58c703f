"""Studies in Python: a folder of samples or a .slitpore file, summarised, saved and reported."""

import secrets
from collections.abc import Sequence
from pathlib import Path

from slitpore.calibration import Calibration
from slitpore.errors import InputError
from slitpore.support.limits import one_of, quoted

from .files.paths import output_path
from .service.cell.coin_cells import COIN_CELL
from .service.measure.calibration import CalibrationRequest
from .service.measure.sample_calibration import choose_runs, ids_named
from .service.study.archive import EXTENSION, write_study
from .service.study.folder import LoadedStudy, load_study
from .service.study.summary import SampleSummary, summarise
lazy from .figures.study.report import report_html  # a summary need not wait for Plotly
lazy from .figures.study.workbook import workbook_xlsx

__all__ = ["OpenedStudy", "SampleSummary", "open_study"]

_CALIBRATED_KEYS = ("material", "crowding")
"""A saved view may hold an earlier calibration's results here, which must not become assumptions."""


class OpenedStudy:
    """Samples with their measurements, as `open_study` gives them.

    Parameters
    ----------
    loaded : LoadedStudy
        The files and the choices that `open_study` has read.

    Attributes
    ----------
    notes : list of str
        Plain sentences: files that were left out or need a correction, and whatever had to be assumed.
    """

    def __init__(self, loaded: LoadedStudy) -> None:
        self._loaded = loaded
        self.notes = loaded.all_notes

    def summary(self) -> list[SampleSummary]:
        """The figures of each sample, and where they come from.

        Returns
        -------
        list of SampleSummary
            Named tuples, which `pandas.DataFrame` takes as they are.
        """
        return summarise(self._loaded.study)

    def calibrate(self, sample_name: str, held_out: Sequence[str] = (), **settings: object) -> Calibration:
        """One cell, fitted to a sample's runs with the sample's set-up, mass and area.

        Unlike other Python calls, it uses the dashboard's cache.

        Parameters
        ----------
        sample_name : str
            The name of one sample.
        held_out : sequence of str, optional
            The names of the files, or of single runs, that are predicted and not fitted.
        **settings
            By their keys in a link, such as ``liquid="koh-aq"``, ``pores``, ``crowding`` and ``bias``. They
            replace those of a saved study, whose wall and crowding are not used. The defaults are those of
            ``slitpore calibrate``.

        Returns
        -------
        Calibration
            Its `notes` name the runs that cannot be used. The study's name the files that cannot be read.

        Raises
        ------
        InputError
            If a name or a setting is not known, a value is out of range, or nothing can be fitted.
        ConvergenceError
            If a state of a pore cannot be found.
        """
        study = self._loaded.study
        samples = [sample for sample in study.samples if sample.name == sample_name]
        if len(samples) != 1:
            names = ", ".join(quoted(sample.name) for sample in study.samples)
            raise InputError(
                f"{len(samples) or 'No'} samples are named {quoted(sample_name)}: there are {names}."
            )
        keys = CalibrationRequest.defaults()
        settings = {one_of("Setting", key, keys): value for key, value in settings.items()}
        saved = {key: text for key, text in study.document.view.items() if key not in _CALIBRATED_KEYS}
        request = CalibrationRequest.parse(COIN_CELL | saved | settings)
        return choose_runs(samples[0], ids_named(samples[0], held_out)).calibrated(request)

    def save(self, path: str | Path) -> None:
        """Writes the original files and every choice as one file, which the dashboard opens too.

        Parameters
        ----------
        path : str or Path
            Ends in .slitpore. An earlier file is replaced.

        Raises
        ------
        InputError
            If the path has another ending, cannot be written, or is a measurement or the table of samples.
        """
        self._write(
            output_path(path, EXTENSION), write_study(self._loaded.study.document, self._loaded.originals)
        )

    def report(self, path: str | Path) -> None:
        """Writes the summary, the plots, the definitions and the notes as a page that works offline.

        Parameters
        ----------
        path : str or Path
            Ends in .html or .htm. An earlier file is replaced.

        Raises
        ------
        InputError
            If the path has another ending, cannot be written, or is a measurement or the table of samples.
        """
        self._write(output_path(path, ".html", ".htm"), report_html(self._loaded.study).encode())

    def workbook(self, path: str | Path) -> None:
        """Writes a workbook with a sheet for each table.

        Parameters
        ----------
        path : str or Path
            Ends in .xlsx. An earlier file is replaced.

        Raises
        ------
        InputError
            If the path has another ending, cannot be written, or is a measurement or the table of samples.
        """
        self._write(output_path(path, ".xlsx"), workbook_xlsx(self._loaded.study))

    def _write(self, path: Path, data: bytes) -> None:
        """An earlier file is replaced only once the new one is whole."""
        if path.exists() and any(each.exists() and path.samefile(each) for each in self._loaded.inputs):
            raise InputError(f"File {quoted(path.name)} is an input of the study: choose another name.")
        draft = path.with_name(f".slitpore-{secrets.token_hex(8)}")
        try:
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def open_study(path: str | Path, samples: str | Path | None = None) -> OpenedStudy:
    """The study in a folder of measurements, or in a saved file.

    Parameters
    ----------
    path : str or Path
        A .slitpore file, one measurement file, or a folder. Each subfolder is a sample, and loose files are
        grouped by their names.
    samples : str or Path, optional
        A table, as text or a workbook, with the column ``sample`` and any of ``mass_mg``, ``setup``,
        ``negative_mass_mg``, ``area_cm2`` and ``colour``.

    Returns
    -------
    OpenedStudy
        A file that cannot be read is named in its `notes`.

    Raises
    ------
    InputError
        If nothing can be read, the study is damaged or past a limit, or the table has a bad value.
    OSError
        If the path or the table cannot be opened.
    """
    return OpenedStudy(load_study(Path(path), None if samples is None else Path(samples)))
