"""The Measure page's tabs."""

from ...files.columns.corrections import MENUS
from ...runtime.cache.keys import source_digest
from ...service.study import digest, document
from ...service.study.archive import MAX_ARCHIVE_BYTES
from ...service.study.example import EXAMPLE_SAMPLES
from ..shell import Page
from . import all_fits, analyse, calibrate, compare, fit
from .reading import JOB_NAMES
from .routes import ROUTES

_DEFAULTS = {"liquid": "teabf4-acn", "material": "carbon", "pores": "yp-50f", "fit_model": "cell"}
_STUDY = {
    "version": document.VERSION,
    "digestVersion": source_digest(),
    "readingJobs": JOB_NAMES,
    "colours": document.SAMPLE_COLOURS,
    "example": EXAMPLE_SAMPLES,
    "most": {
        "samples": document.MAX_SAMPLES,
        "files": document.MAX_FILES,
        "bytes": document.MAX_BYTES,
        "savedBytes": MAX_ARCHIVE_BYTES,
        "letters": document.LONGEST_NAME,
        "notes": document.LONGEST_NOTES,
        "spectra": digest.MAX_SWEEPS,
        "points": digest.MAX_POINTS,
        "cycles": digest.MAX_CYCLES,
    },
}
PAGE = Page(
    "measure",
    "Measure",
    [
        compare.SUMMARY,
        compare.CURVES,
        compare.SPECTRA,
        analyse.SCREEN,
        fit.SCREEN,
        all_fits.SCREEN,
        calibrate.SCREEN,
    ],
    _DEFAULTS,
    fresh={"tab": "summary"},
    default_tab="fit",
    configuration={"study": _STUDY, "quantities": MENUS},
    routes=ROUTES,
)
