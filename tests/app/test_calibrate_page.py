"""The Calibrate tab, on the example's simulated files: what it shows, and what the study keeps."""

import copy
import json
import math
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

from slitpore import InputError
from slitpore.app.figures.study.calibration_tables import comparison
from slitpore.app.figures.study.report import report_html
from slitpore.app.pages.measure.calibrate import calibrating
from slitpore.app.pages.measure.calibration_runs import calibration_runs
from slitpore.app.pages.measure.page import PAGE
from slitpore.app.pages.measure.what_changed import what_changed
from slitpore.app.runtime.jobs import Report
from slitpore.app.service.cell.coin_cells import COIN_CELL
from slitpore.app.service.cell.requests import RunRequest
from slitpore.app.service.cell.trust import cell_trust
from slitpore.app.service.measure.calibration import CalibrationRequest
from slitpore.app.service.study.archive import read_study, write_study
from slitpore.app.service.study.calibrating import current_calibration, run_key
from slitpore.app.service.study.example import example_files
from slitpore.app.service.study.saved_calibration import SavedCalibration
from slitpore.app.service.study.study import Study
from tests.app.studies import ask, study_of, view_of

TRUE_PORES = PAGE.defaults | {"pores": "width", "pore_width": "1.2", "pore_volume": "0.75"}
NAMES = ("spectrum_0V.csv", "spectrum_2V.csv", "voltammogram_50mV_s.csv")


def texts(sample="Fresh"):
    return {name: example_files()[f"{sample} (simulated)/{name}"].decode() for name in NAMES}


def entry(study):
    return study["document"]["samples"][0]


def shown(answer, slot):
    return json.dumps(json.loads(answer.as_json())["content"][slot], ensure_ascii=False)


def calibrated(files):
    """The study once the browser has kept its calibration, the job's answer, and its partial ones."""
    study, partials = study_of(files, mass_mg="5", area_cm2="1.13"), []
    entry(study)["held_out"] = [run_key(run) for run in Study.parse(study).curves]
    request = calibrating.request.parse(TRUE_PORES | view_of(study))
    report = type("Eager", (Report,), {"__call__": lambda _, done, partial=None: partials.append(partial)})()
    answer = calibrating.answer(request, report)
    entry(study)["calibration"] = json.loads(answer.as_json())["view"]["_calibrated"]["calibration"]
    return study, answer, [each for each in partials if each]


@pytest.fixture(scope="module")
def fresh():
    return calibrated(texts() | {"notes.txt": "words"})


@pytest.fixture
def study(fresh):
    return copy.deepcopy(fresh[0])


def saved_of(study):
    return SavedCalibration.parse(entry(study)["calibration"])


def test_spectra_are_fitted_and_the_held_out_curve_is_predicted(fresh):
    study, answer, partials = fresh
    assert [run.fitted for run in saved_of(study).runs] == [True, True, False]
    assert "It predicts what was held out" in shown(answer, "calibration-verdict")
    measured, model = answer.figures["calibrated-voltammogram"]["data"][:2]
    assert model["name"] == "50 mV/s, predicted"
    rms = math.sqrt(np.mean(np.subtract(model["y"], measured["y"]) ** 2)) / np.abs(measured["y"]).mean()
    assert rms == pytest.approx(saved_of(study).runs[2].rms_relative_error, rel=0.01) and rms < 0.05
    assert partials[-1].figures["calibrated-spectrum"]["data"]
    assert not any("_calibrated" in each.view for each in partials)

    table = ask(calibration_runs, TRUE_PORES | view_of(study))
    assert f"{rms:.1%}" in shown(table, "prediction-table")
    assert "Not used: 'notes.txt'" in shown(table, "prediction-table")
    assert [table.view[f"_has_{kind}"] for kind in ("spectrum", "voltammogram", "discharge")] == [*"110"]


def test_the_opened_cell_has_the_true_mass_and_the_fitted_spectrum(fresh):
    study, answer, _ = fresh
    link = dict(parse_qsl(urlsplit(answer.content["calibrated-link"].href).query))
    assert (link["mass"], link["sample"], link["cell_voltage"], link["scan_rates"]) == ("5", "s", "2.5", "50")
    run = saved_of(study).runs[1]
    found = RunRequest.parse(COIN_CELL | link).model().at_rest(2).impedance_ohm(run.abscissa)
    assert found == pytest.approx([1, 1j] @ run.model.reshape(2, -1), rel=0.01)
    assert ".subckt" in answer.files["calibrated-spice"][1].lower()
    assert "Calibrated on measured runs" in answer.files["calibrated-spice"][1]
    assert cell_trust(RunRequest.parse(COIN_CELL | link), link["calibrated"]).is_calibrated


def test_a_fitted_wall_that_comes_back_from_cell_is_not_assumed(study):
    request = calibrating.request.parse(TRUE_PORES | view_of(study))
    fitted = {"crowding": "7", "material": "0.2,0.1,0.3"}
    back = TRUE_PORES | view_of(study) | fitted | {"calibrated": request.record_of(fitted)}
    assert calibrating.request.parse(back).saved
    assert calibrating.request.parse(back | {"crowding": "8"}).crowding == 8


def test_a_saved_calibration_is_drawn_again_without_a_fit(fresh, study, monkeypatch):
    originals = [text.encode() for text in (*texts().values(), "words")]
    document = Study.parse(study).document
    reopened, _ = read_study(write_study(document, dict(zip(document.originals, originals, strict=True))))
    study["document"] = reopened.model_dump(mode="json")
    monkeypatch.delattr(CalibrationRequest, "calibrated")
    again = ask(calibrating, TRUE_PORES | view_of(study))
    assert again.figures == fresh[1].figures and "_calibrated" not in again.view
    assert saved_of(study).verdict in report_html(Study.parse(study))


@pytest.mark.parametrize(
    "change", [{"mass_mg": "4"}, {"area_cm2": ""}, {"setup": "three-electrode"}, {"held_out": []}, "file"]
)
def test_a_changed_sample_never_shows_its_old_calibration(study, change):
    if change == "file":
        entry(study)["files"][0]["left_out"] = True
    else:
        entry(study).update(change)
    assert calibrating.request.parse(TRUE_PORES | view_of(study)).saved is None
    assert "%" not in shown(ask(calibration_runs, TRUE_PORES | view_of(study)), "prediction-table")
    assert "has changed since" in shown(ask(what_changed, view_of(study)), "what-changed")
    assert saved_of(study).verdict not in report_html(Study.parse(study))


@pytest.mark.parametrize(
    "setting",
    ["liquid=koh-aq", "temperature=310", "pore_width=1.3", "crowding=5", "dft=bfd", "fit_min=1", "bias=1"],
)
def test_other_settings_ask_for_a_new_fit_but_leave_the_report_its_own(study, setting):
    request = calibrating.request.parse(TRUE_PORES | view_of(study) | dict(parse_qsl(setting)))
    assert request.saved is None and current_calibration(request.sample)


def test_with_every_run_held_out_the_page_says_so(study):
    entry(study)["held_out"] = [run.key for run in saved_of(study).runs]
    assert "Every run is held out" in shown(ask(calibrating, view_of(study)), "calibration-verdict")


def test_ageing_is_named_and_a_cell_does_not_differ_from_itself(study):
    before, after = saved_of(study), saved_of(calibrated(texts("Aged"))[0])
    found = comparison(["A", "B"], before, after)
    assert "contacts" in found.conclusion and "area" in found.conclusion and "leak" not in found.conclusion
    assert not found.cautions
    assert comparison(["A", "B"], before, before).conclusion.startswith("Nothing")

    entry(study)["calibration"]["inputs"]["liquid"] = 16 * "0"
    entry(study)["calibration"]["runs"][0]["explained"] = False
    entry(study)["calibration"]["runs"][2]["fitted"] = True
    missed, unlike, kinds = comparison(["A", "B"], before, saved_of(study)).cautions
    assert "B does not explain" in missed and "different liquids" in unlike and "kinds of run" in kinds


@pytest.mark.parametrize(
    "damage", [{"model": "AAAAAA=="}, {"abscissa": ""}, {"rms_relative_error": math.nan}]
)
def test_a_damaged_calibration_is_refused(study, damage):
    entry(study)["calibration"]["runs"][0] |= damage
    with pytest.raises(InputError):
        Study.parse(study)
