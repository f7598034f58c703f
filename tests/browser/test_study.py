"""A study in the browser: its samples, its storage and its files."""

import zipfile

import pandas as pd
import pytest

from slitpore.app.study import open_study
from tests.app.test_calibrate_page import texts as simulated_texts
from tests.app.test_folder import spectrum_text, voltammogram_text
from tests.browser.dashboard import LAPTOP


@pytest.fixture
def folder(tmp_path):
    for name, capacitance_f in {"aged": 0.1, "fresh": 0.2}.items():
        (tmp_path / "lab" / name).mkdir(parents=True)
        (tmp_path / "lab" / name / f"cv {name}.txt").write_text(voltammogram_text(capacitance_f))
        (tmp_path / "lab" / name / f"eis {name}.txt").write_text(spectrum_text(capacitance_f))
    return tmp_path / "lab"


@pytest.fixture
def study(dashboard, folder):
    return dashboard.open("measure").add_to_study(folder)


def summary(dashboard):
    return pd.read_csv(dashboard.settle().download("#summary-csv")).set_index("sample")


def values(dashboard, name):
    return [field.get_attribute("value") for field in dashboard.find_elements(f"#samples [name={name}]")]


def enter(dashboard, name, index, text):
    field = dashboard.find_elements(f"#samples [name={name}]")[index]
    dashboard.retype(f"#{field.get_attribute('id')}", text + "\t")
    return dashboard.settle()


def test_samples_have_their_own_masses_and_survive_a_reload(study):
    enter(enter(study, "mass_mg", 0, "4"), "mass_mg", 1, "2,5")
    study.stored().driver.refresh()
    assert summary(study).capacitance_f_g_of_one_electrode.to_dict() == pytest.approx(
        {"aged": 2 * 0.1 / 4e-3, "fresh": 2 * 0.2 / 2.5e-3}, rel=0.02
    )
    study.press("Clear it").press("Clear").stored().driver.refresh()
    assert "not measurements" in study.settle().text("#samples")


def test_the_page_is_busy_until_the_study_is_out_of_storage(dashboard):
    never_answers = {"source": "IDBObjectStore.prototype.get = () => ({})"}
    script = dashboard.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", never_answers)
    try:
        dashboard.open("measure", wait=False).wait(
            lambda: dashboard.js("return window.slitpore?.screen.mounted")
        )
        assert dashboard.find_element("#screen").get_attribute("aria-busy") == "true"
    finally:
        dashboard.driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", script)


def test_a_file_is_left_out_moved_removed_and_brought_back(study):
    study.click("[aria-label='Use cv fresh.txt']")
    assert "Hz" in summary(study).capacitance_from["fresh"]
    study.press("cv aged.txt").select("#reading [aria-label=Sample]", "fresh").press("Apply")
    assert summary(study).capacitance_f["fresh"] == pytest.approx(0.1, rel=0.02)
    assert summary(study.press("Remove fresh")).index.tolist() == ["aged"]
    assert summary(study.press("Undo")).capacitance_f["fresh"] == pytest.approx(0.1, rel=0.02)


def test_a_renamed_copy_is_kept_but_not_counted(dashboard, folder):
    (folder / "fresh" / "cv fresh_backup.txt").write_bytes((folder / "fresh" / "cv fresh.txt").read_bytes())
    dashboard.open("measure").add_to_study(folder)
    assert "is not counted, as it is a copy of" in dashboard.text("#study")
    boxes = dashboard.find_elements("#samples [aria-label^='Use ']")
    assert sorted(box.is_selected() for box in boxes) == [False, True, True, True, True]


def test_two_tabs_keep_each_others_work(study):
    first = study.driver.current_window_handle
    study.stored().driver.switch_to.new_window("tab")
    try:
        study.resize(LAPTOP)
        enter(study.open("measure"), "mass_mg", 0, "4").stored()
    finally:
        study.driver.close()
        study.driver.switch_to.window(first)
    enter(study, "mass_mg", 1, "5").stored().driver.refresh()
    assert values(study.settle(), "mass_mg") == ["4", "5"]


def test_a_saved_study_opens_with_the_same_numbers_and_a_cut_one_harms_nothing(study, folder, tmp_path):
    before = summary(enter(enter(study, "mass_mg", 0, "4"), "name", 0, "<i>old"))
    data = study.download("#save-study").read_bytes()
    (saved := tmp_path / "lab.slitpore").write_bytes(data)
    with zipfile.ZipFile(saved) as archive:
        assert (folder / "aged" / "cv aged.txt").read_bytes() in map(archive.read, archive.namelist())
    assert [row.capacitance_f for row in open_study(saved).summary()] == pytest.approx(
        [*before.capacitance_f]
    )

    (cut := tmp_path / "cut.slitpore").write_bytes(data[: len(data) // 2])
    study.find_element("#study-files").send_keys(str(cut))
    study.wait(lambda: "cut" in study.message)
    assert all("/_study/open" in entry["message"] for entry in study.get_logs())
    assert values(study, "name") == ["<i>old", "fresh"]

    study.press("Clear it").press("Clear").add_to_study(saved)
    pd.testing.assert_frame_equal(summary(study), before)
    report = study.download("#study-report").read_text()
    assert "&lt;i&gt;old" in report and "<i>old" not in report
    assert "Summary" in pd.ExcelFile(study.download("#study-workbook"), engine="openpyxl").sheet_names


def test_a_full_storage_is_reported_at_once_and_the_study_still_works(dashboard, folder):
    dashboard.open("measure").js(
        "IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError'); }"
    )
    dashboard.add_to_study(folder)
    assert "cannot keep the study" in dashboard.text(".not-kept")
    assert len(summary(dashboard)) == 2


def test_a_calibration_is_kept_with_its_held_out_run_and_opens_on_cell(dashboard, tmp_path):
    (folder := tmp_path / "coin").mkdir()
    for name, text in simulated_texts().items():
        (folder / name).write_text(text)
    dashboard.open("measure").add_to_study(folder)
    enter(dashboard, "mass_mg", 0, "5").stored()
    dashboard.open("measure?v=2&tab=predict&pores=width&pore_width=1.2", wait=False)
    held_out = "[aria-label='Predicted: voltammogram_50mV_s.csv']"
    dashboard.wait(lambda: dashboard.find_elements(held_out))
    dashboard.js("document.querySelector(arguments[0]).click()", held_out)  # while the first fit runs
    dashboard.wait(lambda: "predicts what was held out" in dashboard.text("#calibration-verdict"))
    verdict = dashboard.settle().text("#calibration-verdict .conclusion")
    assert not dashboard.find_element("#calibrated-discharge").is_displayed()

    dashboard.stored().driver.refresh()
    assert dashboard.settle().find_element(held_out).get_attribute("aria-pressed") == "true"
    assert verdict in dashboard.download("#study-report").read_text()
    assert ".subckt" in dashboard.download("#calibrated-spice").read_text().lower()
    assert dashboard.click("#open-fitted-cell").settle().view("mass") == "5"
    assert "/cell?" in dashboard.driver.current_url and dashboard.view("sample")


def test_a_folder_is_held_to_the_studys_limit_and_not_to_that_of_one_upload(dashboard, folder):
    for name in ("a", "b", "c"):
        with (folder / "fresh" / f"{name}.txt").open("wb") as file:
            file.truncate(31_000_000)
    dashboard.open("measure").find_element("#study-folder").send_keys(str(folder))
    dashboard.wait(lambda: "may take 90 MB in all" in dashboard.message)
