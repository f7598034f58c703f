"""A study's plots, tables, workbook and report, against a resistor and a capacitor in series."""

import hashlib
import io
import json

import numpy as np
import openpyxl
import pytest

from slitpore.app.figures.study import plots
from slitpore.app.figures.study.plots import Overlay
from slitpore.app.figures.study.report import report_html
from slitpore.app.figures.study.tables import sources_table, summary_table
from slitpore.app.figures.study.workbook import cycle_columns, workbook_xlsx
from slitpore.app.service.study.document import FileChoices, StudyDocument
from slitpore.app.service.study.example import example_files, example_study
from slitpore.app.service.study.reading import digest_of
from slitpore.app.service.study.study import Study
from slitpore.app.service.study.summary import summarise
from slitpore.measured.spectra.estimates import Parameter

FARADS, OHMS, AMPERES = 0.2, 2.0, 0.005
FADING = (1, 0.9, 0.8)
PER_GRAM = Overlay(per_gram=True)
CURVE_PLOTS = (plots.voltammograms, plots.discharges)
FIGURE_PLOTS = (plots.capacitance_against_rate, plots.retention, plots.efficiency, plots.ragone)
SPECTRUM_PLOTS = (plots.bode, plots.complex_capacitance, lambda *both: plots.nyquist(*both, zoom=True))
PLOTS = (*CURVE_PLOTS, *FIGURE_PLOTS, *SPECTRUM_PLOTS)


def read(header, *columns):
    np.savetxt(text := io.BytesIO(), np.column_stack(columns), delimiter=",", header=header, comments="")
    return digest_of([text.getvalue()], FileChoices())


def swept(rate_v_s, unit="mA"):
    place = np.arange(801) / 200
    sign = np.where((place - 1e-9) % 2 < 1, 1, -1)
    columns = place / rate_v_s, 1 - abs(place % 2 - 1), 1e3 * FARADS * rate_v_s * sign
    return read(f"time (s),voltage (V),current ({unit})", *columns)


def cycled():
    """The capacitor swings between 0 and 1 V, and fades."""
    rise, signs = np.linspace(1e-4, 1, 500), np.repeat([1, -1] * 3, 500)
    steps_s = [np.diff(rise, prepend=0) * share * FARADS / AMPERES for share in np.repeat(FADING, 2)]
    voltage_v = np.tile(np.append(rise, 1 - rise), 3) + OHMS * AMPERES * signs
    return read("time (s),voltage (V),current (A)", np.cumsum(steps_s), voltage_v, AMPERES * signs)


def spectrum(bias_v):
    hz = np.geomspace(1e4, 1e-2, 61)
    columns = hz, np.full(61, OHMS), 1 / (2 * np.pi * hz * FARADS), np.full(61, bias_v)
    return read("freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm,<Ewe>/V", *columns)


FILES = {"slow": swept(0.005), "fast": swept(0.05), "gcd": cycled(), "eis0": spectrum(0), "eis1": spectrum(1)}


def study_of(*samples, **document):
    entries, digests = [], {}
    for number, sample in enumerate(samples):
        files = []
        for name, digest in sample.get("files", FILES).items():
            part = {"name": name, "sha256": hashlib.sha256(name.encode()).hexdigest(), "size_bytes": 1}
            files.append({"id": f"f{len(digests)}", "name": name, "parts": [part], "left_out": name == "bad"})
            digests[files[-1]["id"]] = digest
        usual = {"id": f"s{number}", "name": "ABCDEFGHIJKLMNOPQRST"[number], "colour": f"#0b72{number:02x}"}
        entries.append(usual | sample | {"files": files})
    return Study(document=StudyDocument(samples=entries, **document), digests=digests)


def drawn(figure):
    return {each["name"]: each for each in figure["data"] if "decoration" not in each.get("meta", {})}


def legend(figure):
    return [trace["name"] for trace in figure["data"] if trace.get("showlegend", True)]


PAIR = study_of({"mass_mg": "4", "area_cm2": "2"}, {"mass_mg": "4", "setup": "three-electrode"})


def test_voltammograms_follow_each_samples_setup():
    assert max(drawn(plots.voltammograms(PAIR, Overlay()))["A, 50 mV/s"]["y"]) == pytest.approx(10)
    heights = {name: max(each["y"]) for name, each in drawn(plots.voltammograms(PAIR, PER_GRAM)).items()}
    expected = {"A, 5 mV/s": 100, "A, 50 mV/s": 100, "B, 5 mV/s": 50, "B, 50 mV/s": 50}
    assert heights == pytest.approx(expected, rel=1e-3)


def test_overlays_by_sample_and_by_rate():
    assert legend(plots.voltammograms(PAIR, Overlay())) == ["A", "B", "5 mV/s", "50 mV/s"]
    by_sample = drawn(plots.voltammograms(PAIR, Overlay(sample_id="s1")))
    assert list(by_sample) == ["B, 5 mV/s", "B, 50 mV/s"]
    assert len({trace["line"]["color"] for trace in by_sample.values()}) == 2
    by_rate = Overlay(condition="5 mV/s")
    assert list(drawn(plots.voltammograms(PAIR, by_rate))) == ["A, 5 mV/s", "B, 5 mV/s"]
    assert len(drawn(plots.nyquist(PAIR, by_rate, False))) == 4
    assert list(drawn(plots.nyquist(PAIR, Overlay(condition="1 V"), False))) == ["A, 1 V", "B, 1 V"]


@pytest.mark.parametrize(("cycle", "share"), [(1, 1), (2, 0.9), (None, 0.8), (7, 0.8)])
def test_the_chosen_cycle_gives_the_closed_forms(cycle, share):
    overlay, farads = Overlay(cycle, sample_id="s0"), share * FARADS
    (line,) = drawn(plots.discharges(PAIR, overlay)).values()
    assert line["x"][-1] == pytest.approx(farads / AMPERES, rel=1e-3)
    assert line["y"][0] - line["y"][1] == pytest.approx(2 * OHMS * AMPERES, rel=0.01)
    (line,) = drawn(plots.discharges(PAIR, Overlay(cycle, True, "s0"))).values()
    assert line["x"][-1] == pytest.approx(farads / 3.6 / 0.004, rel=1e-3)
    point = drawn(plots.capacitance_against_rate(PAIR, overlay))["A, constant current"]
    assert point["x"] + point["y"] == pytest.approx([1e3 * AMPERES / farads, farads], rel=1e-3)
    point, mean_v = drawn(plots.ragone(PAIR, overlay))["A"], 0.5 - OHMS * AMPERES
    expected = [mean_v * AMPERES / 8e-6, mean_v * farads / 3600 / 8e-6]
    assert point["x"] + point["y"] == pytest.approx(expected, rel=0.025)
    assert any("no cycle 7" in note for note in plots.left_out(PAIR, overlay)) == (cycle == 7)


def test_retention_efficiency_and_complex_capacitance():
    assert drawn(plots.retention(PAIR, Overlay()))["A, 1.2 A/g"]["y"] == pytest.approx(
        [100, 90, 80], rel=1e-3
    )
    assert drawn(plots.efficiency(PAIR, Overlay()))["A, 1.2 A/g"]["y"][-1] == pytest.approx(100, rel=5e-3)
    real = plots.complex_capacitance(PAIR, PER_GRAM)
    assert max(real["data"][0]["y"]) == pytest.approx(100, rel=1e-3)
    assert real["layout"]["yaxis"]["title"]["text"] == "C′ (F/g)"


def test_units_are_never_mixed():
    per_area = {"files": {"cv": swept(0.005, "mA/cm2")}}
    study = study_of({}, per_area, per_area | {"area_cm2": "3", "mass_mg": "4"})
    traces = drawn(plots.voltammograms(study, Overlay(condition="5 mV/s")))
    heights = {name: max(trace["y"]) for name, trace in traces.items()}
    assert heights == pytest.approx({"A, 5 mV/s": 1, "C, 5 mV/s": 3})
    assert [note.endswith("no area: B.") for note in plots.left_out(study, Overlay())] == [True]
    assert list(drawn(plots.voltammograms(study, PER_GRAM))) == ["C, 5 mV/s"]
    assert "no mass: A." in plots.left_out(study, PER_GRAM)[0]
    alone = plots.voltammograms(study, Overlay(sample_id="s1"))
    assert alone["layout"]["yaxis"]["title"]["text"] == "Current (mA/cm²)"
    assert plots.ragone(study, Overlay())["layout"]["yaxis"]["title"]["text"] == "Energy (J)"
    assert list(drawn(plots.ragone(PAIR, PER_GRAM))) == ["A"]
    assert cycle_columns(study)["capacitance_f"][-1] == pytest.approx(3 * FARADS, rel=0.01)


@pytest.mark.parametrize(
    ("own", "needs"), [(CURVE_PLOTS, "cycles"), (FIGURE_PLOTS, ""), (SPECTRUM_PLOTS, "points")]
)
def test_plots_need_only_their_part_of_the_digests(own, needs):
    stripped = PAIR.model_dump()
    for digest in stripped["digests"].values():
        for run in (*digest["curves"], *digest["sweeps"]):
            for part in {"cycles", "whole", "opening", "points"} - {needs}:
                run.pop(part, None)
    for plot in own:
        assert plot(Study(**stripped), PER_GRAM) == plot(PAIR, PER_GRAM)


@pytest.mark.parametrize("plot", PLOTS)
def test_an_empty_study_is_explained_and_a_crowded_one_has_few_traces(plot):
    assert "no" in plot(study_of(), Overlay())["layout"]["annotations"][0]["text"]
    files = FILES | {f"{name} again": digest for name, digest in FILES.items()}
    figure = plot(study_of(*[{"files": files}] * 20), Overlay())
    assert 20 <= len(legend(figure)) <= 22
    assert len(figure["data"]) <= 62
    json.dumps(figure, allow_nan=False)


def test_fitted_parameters_stand_at_their_bias_or_sample():
    found = [Parameter("R", value, 0.1, "Ω", "fitted") for value in (1, 2, 3)]
    points = list(zip(PAIR.sweeps, [*found, None], strict=True))[::-1]
    figure = plots.fitted_parameter(points, "R", "bias")
    trace = drawn(figure)["A"]
    assert (trace["x"], trace["y"], trace["error_y"]["array"]) == ([0, 1], [1, 2], [0.1, 0.1])
    assert figure["layout"]["annotations"][0]["text"].startswith("1 left out")
    assert plots.fitted_parameter(points, "R", "sample")["layout"]["xaxis"]["ticktext"] == ["B", "A"]


def test_tables():
    header, first, second = summary_table(PAIR)
    assert dict(zip(header, first, strict=True))["C (F/cm²)"] == "0.100"
    assert dict(zip(header, second, strict=True))["C (F/g, one electrode)"] == "50.0"
    assert "Current (A/g)" not in header
    _, capacitance, resistance, per_gram = sources_table(PAIR)[1]
    assert "5 mV/s" in capacitance and "2 spectra" in resistance and "2C/m" in per_gram


def test_the_workbook_uses_each_samples_masses_and_keeps_text():
    unlike = {"setup": "asymmetric", "mass_mg": "4", "negative_mass_mg": "6"}
    book = openpyxl.load_workbook(
        io.BytesIO(workbook_xlsx(study_of({"name": "=1+1", "mass_mg": "4"}, unlike)))
    )
    assert book.sheetnames == ["Summary", "Samples", "Cycles", "Spectra", "Holds and rests", "Files"]
    assert (book["Files"]["A2"].value, book["Files"]["A2"].data_type) == ("=1+1", "s")
    columns = {column[0]: column[1:] for column in book["Cycles"].iter_cols(values_only=True)}
    assert columns["capacitance_f_g_of_one_electrode"][::7] == (pytest.approx(100, rel=0.01), None)
    assert columns["capacitance_f_g_of_both_electrodes"][::7] == (None, pytest.approx(20, rel=0.01))


def test_the_report_keeps_text_and_follows_the_view():
    name = "</script><script>alert(1)</script>%{x}"
    sample = {"name": name, "mass_mg": "4", "files": FILES | {"bad": FILES["slow"], name: FILES["slow"]}}
    text = report_html(study_of(sample, title=name, notes=name, view={"cycle": "2", "per_gram": "1"}))
    assert "<script>alert" not in text and "003e%{x}" not in text and "<script src" not in text
    assert "&lt;script&gt;alert(1)" in text and "bad (left out)" in text
    assert hashlib.sha256(b"gcd").hexdigest() in text
    assert "Cycle 2 of each run" in text and "Charge delivered" in text
    assert text.count("<figure>") == 9 and "samples are simulated" not in text
    assert "<figure>" not in report_html(study_of())


def test_the_report_warns_of_capacitances_from_unlike_methods():
    assert "different techniques" not in report_html(PAIR)
    assert "different techniques" in report_html(study_of({}, {"files": {"eis": FILES["eis0"]}}))


def test_the_example_is_read_without_remark_and_has_aged():
    study = example_study()
    checksums = {hashlib.sha256(data).hexdigest() for data in example_files().values()}
    assert checksums == set(study.document.originals)
    assert not any(digest.question or digest.notes for digest in study.digests.values())
    assert not any(curve.digest.notes for curve in study.curves)
    fresh, aged = summarise(study)
    assert aged.capacitance_f / fresh.capacitance_f == pytest.approx(0.62 / 0.75, rel=0.01)  # its pore volume
    assert aged.resistance_ohm - fresh.resistance_ohm == pytest.approx(2.2 - 0.8, rel=0.05)  # its contact
    assert "samples are simulated" in report_html(study)
