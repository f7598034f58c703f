"""A calibrated cell on the Cell page: its extra parts, its sample, and what has changed since."""

import json
from unittest import mock

import numpy as np
import pytest

from slitpore.app.pages.cell import circuit, constant_current, inside, ragone, spectrum, voltammetry
from slitpore.app.pages.cell.sample import extrapolation
from slitpore.app.service.cell import curves
from slitpore.app.service.cell.coin_cells import COIN_CELL
from slitpore.app.service.cell.requests import WholeCellRequest
from slitpore.errors import InputError
from tests.app.studies import study_of
from tests.app.test_cell import SMALL, VIEW, answer, run, table
from tests.app.test_folder import discharge_text, spectrum_text, voltammogram_text

TABS = spectrum.cell, voltammetry.voltammetry, constant_current.constant_current, ragone.ragone
FILES = {"cv.txt": voltammogram_text(0.2), "eis.txt": spectrum_text(0.1), "cc.txt": discharge_text()}


def with_sample(**entry):
    study = study_of(FILES, {"values": ["2,0"]}, **entry)
    return {"_study_cell": study, "sample": study["document"]["samples"][0]["id"]}


def marks(found, plot):
    traces = found.figures[plot]["data"]
    return [trace for trace in traces if trace.get("marker", {}).get("symbol", "").endswith("-open")]


def test_the_flags_add_a_leak_an_arc_and_leads():
    def impedance_ohm(flags):
        found = table(f"spectrum {SMALL} --frequencies 1e-3,1,1e3 {flags}")
        return (found.z_real_ohm + 1j * found.z_imag_ohm).to_numpy()

    i_omega, series_ohm = 2j * np.pi * np.array([1e-3, 1, 1e3]), 0.5
    bare = "--separator-thickness 0"
    leaky = 1 / (1 / (impedance_ohm(bare) - series_ohm) + 1e-5 / 0.4 * np.cosh(2.7 / 0.4))
    expected = series_ohm + leaky + 2 / (1 + (i_omega * 1e-3) ** 0.8) + i_omega * 1e-4
    flags = "--leak-current 1e-5 --leak-voltage 0.4 --arc-resistance 2 --arc-time 1e-3 --arc-exponent 0.8"
    assert impedance_ohm(f"{bare} {flags} --inductance 1e-4") == pytest.approx(expected, rel=1e-4)
    plotted = answer(spectrum.cell, arc_resistance="2", arc_time="1e-9").figures["cell-nyquist"]["data"][0]
    assert min(plotted["x"]) > 2.5


def test_an_area_factor_scales_the_capacitance_and_solves_nothing():
    farads = json.loads(run("--json").stdout)["capacitance_f"]
    with mock.patch.object(curves, "charging_curve", side_effect=AssertionError):
        for factor in np.random.default_rng(0).uniform(0.1, 3, 20):
            assert WholeCellRequest.parse(COIN_CELL | {"area_factor": factor}).has_model()
        scaled = json.loads(run("--json --area-factor 0.7").stdout)
    assert scaled["capacitance_f"] == pytest.approx(0.7 * farads)


@pytest.mark.parametrize("job", [*TABS, inside.inside, circuit.circuit])
@pytest.mark.parametrize(("amperes", "volts"), [("1e-3", "0.5"), ("1e3", "0.05"), ("1e-30", "100")])
def test_any_leak_is_answered_or_refused_in_words(job, amperes, volts):
    try:
        found = answer(job, leak_current=amperes, leak_voltage=volts)
    except InputError as error:
        assert "leak" in str(error).lower()
    else:
        assert found.figures and "nan" not in str(found.numbers)


def test_a_sample_is_drawn_in_the_units_of_each_plot():
    """Its voltammogram is of 0.2 F at 10 mV/s. Its discharge, at 2 A, falls from 2.4 V by 0.2 V/s."""
    view = with_sample(mass_mg="4")
    swept = answer(voltammetry.voltammetry, **view, scan_rates="10,100", cell_voltage="1")
    assert max(marks(swept, "cell-cv-current")[0]["y"]) == pytest.approx(2, rel=1e-3)
    assert max(marks(swept, "cell-cv-specific")[0]["y"]) == pytest.approx(2 * 0.2 / 4e-3, rel=1e-3)
    assert not any("not what is simulated" in note for note in swept.notes)

    (point,) = marks(answer(ragone.ragone, **view), "cell-ragone-plot")
    power_w_kg, time_s = 2 * (2.4 + 1.25) / 2 / 8e-6, (2.4 - 1.25) / 0.2
    assert [*point["x"], *point["y"]] == pytest.approx([power_w_kg, power_w_kg * time_s / 3600], rel=2e-3)

    discharged = answer(constant_current.constant_current, **view)
    model, (own,) = discharged.figures["cell-cc-voltage"]["data"][0], marks(discharged, "cell-cc-voltage")
    assert own["x"][0] == pytest.approx(model["x"][np.argmax(model["y"])], abs=0.02)
    assert "measured at 2000 mA" in discharged.notes[0]


def test_without_a_mass_nothing_is_drawn_per_mass():
    swept = answer(voltammetry.voltammetry, **with_sample())
    assert marks(swept, "cell-cv-current") and not marks(swept, "cell-cv-specific")
    assert "its mass" in answer(ragone.ragone, **with_sample()).notes[0]


@pytest.mark.parametrize("job", TABS)
def test_three_electrodes_and_a_missing_sample_give_one_note_and_no_marks(job):
    plain = answer(job)
    for view in (with_sample(mass_mg="4", setup="three-electrode"), with_sample() | {"sample": "gone"}):
        found = answer(job, **view)
        assert found.figures == plain.figures and len(found.notes) == len(plain.notes) + 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cell_voltage": "1", "mass": "5.0", "scan_rates": "3"}, None),
        (
            {"thickness": "50", "temperature": "280", "liquid": "emim-bf4"},
            "liquid, temperature and thickness",
        ),
        ({"cell_voltage": "3", "pore_width": "1", "pore_volume": "1"}, "pore sizes and cell voltage"),
    ],
)
def test_what_has_changed_since_the_calibration_is_named(changes, words):
    calibrated = "&".join(f"{key}={value}" for key, value in VIEW.items())
    notes = extrapolation.respond(VIEW | changes | {"calibrated": calibrated}).notes
    assert [note.partition(" since")[0] for note in notes] == (
        [f"You have changed the {words}"] if words else []
    )


def test_a_damaged_record_of_the_calibration_is_a_note():
    assert "damaged" in extrapolation.respond(VIEW | {"calibrated": "mass=x"}).notes[0]
