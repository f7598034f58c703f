import json
import os
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

from slitpore import InputError
from slitpore.app.files.setup import read_setup
from slitpore.app.pages.measure import all_fits, analyse, calibrate, compare, panels
from slitpore.app.pages.measure.page import PAGE
from slitpore.app.service.measure.fitting import EXAMPLE, example
from slitpore.app.service.study.digest import MAX_SWEEPS
from slitpore.app.service.study.document import MAX_FILES
from tests.app.studies import ask, read, read_batch, study_of, view_of
from tests.app.test_folder import spectrum_text, voltammogram_text

TABLE = "f,Z',Z''\n" + "".join(f"{10.0**n},{7.125},{-(10.0**-n)}\n" for n in range(4, -4, -1))
BARE = {"contact_arc": "0", "fit_spread": "0"}


SOURCES = [
    *(compare.summary, compare.curves, compare.spectra, analyse.analysing),
    *(panels.checking, panels.fitting, all_fits.all_fits, calibrate.calibrating),
]


def drop(view, **files):
    """The view once the page has read these files."""
    return view | view_of(study_of(files))


def document(view):
    return json.loads(panels.fitting.respond(view).files["fit-json"][1])


@pytest.fixture(scope="module")
def synthetic():
    """A view that holds the spectrum of the default pore."""
    spectrum = example()
    rows = zip(spectrum.frequency_hz, spectrum.impedance, strict=True)
    return drop({}, synthetic="f,Z',Z''\n" + "".join(f"{f},{z.real},{z.imag}\n" for f, z in rows))


def test_the_example_is_labelled():
    assert "simulated" in document(view_of("example") | {"fit_model": "cell"})["setup"]["sample"]


def test_a_view_with_no_settings_fits_the_default_pore_as_released_links_expect(synthetic):
    fit = document(synthetic)
    for name, true in EXAMPLE.items():
        assert abs(fit["parameters"][name]["value"] - true) < 3 * fit["parameters"][name]["standard_error"]


def test_released_links_find_their_tabs():
    assert PAGE.default_tab == "fit"
    assert {"fit", "fits", "analyse", "predict"} <= {screen.tab for screen in PAGE.screens}


def test_a_released_setup_file_still_sets_the_fit(synthetic):
    settings = BARE | {"tab": "fit", "width": "1.5", "fit_min": "1", "fix_series_resistance_ohm": "0.75"}
    saved = {"format": "slitpore-setup", "version": 1, "page": "measure", "view": settings}
    fit = document(synthetic | dict(parse_qsl(urlsplit(read_setup(json.dumps(saved).encode())).query)))
    assert (fit["setup"]["width"], fit["parameters"]["series_resistance_ohm"]["value"]) == (1.5, 0.75)
    assert min(fit["points"]["frequency_hz"]) == pytest.approx(1)


def test_a_refused_file_loses_nothing():
    view = drop(BARE, bad="words", good=TABLE)
    assert "The file has no rows" in view["_study_sweep"]["digests"]["f0"]["question"]
    assert document(view)["setup"]["file"] == "good"


def test_the_number_of_sweeps_is_limited():
    assert "limit of 1,000" in read(TABLE * (MAX_SWEEPS + 1))["digest"]["question"]
    study = study_of({"long": TABLE})
    study["digests"]["f0"]["sweeps"] *= MAX_SWEEPS
    study["digests"]["f1"] = read(TABLE)["digest"]
    assert "1,001 spectra" in panels.fitting.respond(view_of(study)).problems["_study_sweep"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([{"parts": ["data:,A"], "choices": {}}], "damaged on its way"),
        ([{"parts": [], "choices": {}}], "at least 1 item"),
        ([{"parts": ["data:,"], "choices": {}}] * (MAX_FILES + 1), "at most 400 items"),
    ],
)
def test_a_bad_batch_of_files_is_refused(files, message):
    with pytest.raises(InputError, match=message):
        read_batch(files)


def test_nothing_of_a_file_reaches_the_cache():
    def stored():
        folder = Path(os.environ["SLITPORE_CACHE_DIR"])
        return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())

    view = drop(BARE, confidential=TABLE)
    panels.checking.respond(view)
    assert document(view)["points"]["z_real_ohm"][0] == 7.125
    assert stored()
    assert b"confidential" not in stored()
    assert np.float64(7.125).tobytes() not in stored()


def test_spectra_in_other_units_are_overlaid_only_once_the_area_is_known():
    files = {"plain": TABLE, "areal": TABLE.replace("Z',", "Z' (Ω cm²),")}

    def drawn(**sample):
        answer = ask(compare.spectra, view_of(study_of(files, **sample)))
        ohms = {x for trace in answer.figures["study-nyquist"]["data"] for x in trace["x"]}
        return ohms - {None}, " ".join(answer.notes)

    ohms, notes = drawn()
    assert ohms == {7.125} and "area" in notes
    assert drawn(area_cm2="2") == ({7.125, 7.125 / 2}, "")


def test_a_spectrum_too_short_to_fit_is_still_drawn():
    answer = panels.fitting.respond(drop({}, short=TABLE[: TABLE.index("\n1.0,")]))
    assert len(answer.figures["nyquist"]["data"][0]["x"]) == 4
    assert "A fit takes from 6" in answer.notes[0]


def test_a_distribution_can_be_fitted_and_is_recorded(synthetic):
    sizes = {"fit_model": "distribution", "pores": "width", "pore_width": "1", "width": "3"}
    one, many = document(synthetic | BARE), document(synthetic | BARE | sizes)
    assert many["parameters"]["area_m2"]["value"] == pytest.approx(one["parameters"]["area_m2"]["value"])
    assert (many["setup"]["pore_width"], "width" in many["setup"]) == ("1", False)


@pytest.mark.parametrize(
    ("view", "key"),
    [
        ({"fix_contact_exponent": "7"}, "fix_contact_exponent"),
        ({"fit_max": "x"}, "fit_max"),
        ({"_study_sweep": 3}, "_study_sweep"),
        ({"_study_sweep": "another example"}, "_study_sweep"),
        ({"_study_sweep": {"digests": {}}}, "_study_sweep"),
        ({"_study_sweep": None}, "_study_sweep"),
    ],
)
def test_a_bad_field_is_named(synthetic, view, key):
    assert list(panels.fitting.respond(synthetic | view).problems) == [key]


@pytest.mark.parametrize("cycle", ["0", "1.5", "last but one", "1e9", [1]])
def test_a_bad_cycle_is_named(synthetic, cycle):
    assert "Cycle" in analyse.analysing.respond(synthetic | {"cycle": cycle}).problems["cycle"]


def test_a_choice_that_has_gone_falls_back():
    view = drop({}, cv=voltammogram_text(0.2), eis=spectrum_text(0.2))
    gone = dict.fromkeys(("_only_sample", "_only_rate", "_shown_run", "_shown_sweep"), "gone")
    for source in (compare.curves, analyse.analysing, panels.checking):
        assert ask(source, view | gone).as_json() == ask(source, view).as_json()


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.name)
def test_a_study_whose_files_are_not_read_yet_gets_blank_plots(source):
    figures = ask(source, view_of(study_of({"a": TABLE}) | {"digests": {}})).figures
    assert figures and not any(figure["data"] for figure in figures.values())


@pytest.mark.parametrize("empty", [{"document": {}}, study_of({})], ids=["no samples", "no files"])
def test_a_study_without_files_stands_for_the_example(empty):
    assert ask(compare.summary, view_of(empty)).files == ask(compare.summary, view_of("example")).files
    assert calibrate.calibrating.request.parse(view_of(empty)).sample.name == "Fresh (simulated)"
