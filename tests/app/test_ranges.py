"""The ranges beside a cell's capacitances and energies."""

import json
import re
from unittest import mock
from urllib.parse import urlencode

import numpy as np
import pytest

from slitpore.app.pages.cell import circuit, constant_current, inside, ragone, spectrum, voltammetry
from slitpore.app.pages.shell.panel import dragging
from slitpore.app.service.caveats import Trust, calibration_factors
from slitpore.app.service.cell import models, trust
from slitpore.app.service.cell.pins import CELL_DEFAULTS, as_pin
from slitpore.app.service.cell.requests import RunRequest
from slitpore.app.service.cell.summary import voltammetry_f_g
from slitpore.calibration import CalibratedValue
from slitpore.errors import SlitporeError
from tests.app.test_cell import SMALL, VIEW, answer, run, table

CALIBRATED = urlencode(VIEW | {"capacitance_range": "0.95,1.05"})


def ends(found, number_id):
    return [float(end) for end in found.numbers[f"{number_id}-range"].split("–")]


def traces(found, figure_id):
    return {trace["name"]: trace for trace in found.figures[figure_id]["data"]}


def drawn_factors(found, figure_id):
    """The two ends of the drawn range, over the curve."""
    named = traces(found, figure_id)
    curve = next(trace for trace in named.values() if not trace.get("meta", {}).get("decoration"))
    return np.array([named[f"{end} end of the range"]["y"] for end in ("Low", "High")]) / curve["y"]


def likely(text):
    value, low, high = re.search(r"([\d.]+) [^()\d]+ \(likely ([\d.]+)–([\d.]+)\)", text).groups()
    return float(value), [float(low), float(high)]


def test_the_command_gives_the_range_of_the_family_and_none_for_metal():
    found = json.loads(run(f"{SMALL} --json").stdout)
    assert found["ranges"]["energy_j"] == pytest.approx(found["energy_j"] * np.array([0.73, 1.46]))
    assert json.loads(run(f"{SMALL} --material metal --cell-voltage 0.5 --json").stdout)["ranges"] == {}


def test_the_ragone_range_is_the_familys_when_slow_and_wider_when_fast():
    found = table(f"ragone {SMALL}")
    low, high = (
        found[f"energy_{end}_wh_kg"].to_numpy() / found.energy_wh_kg.to_numpy() for end in ("low", "high")
    )
    assert [low[0], high[0]] == pytest.approx([0.73, 1.46], rel=0.03)
    assert low[-2] < 0.6 and high[-2] > 1.7


def test_a_discharge_spans_a_slowdown_three_times_larger_and_smaller():
    slow, own, fast = (
        answer(constant_current.constant_current, slowdown=each, current="20")
        for each in ("3000", "1000", "333.3")
    )
    least_j, most_j = (float(each.numbers["cell-cc-energy"]) for each in (slow, fast))
    assert most_j > 1.15 * least_j
    assert ends(own, "cell-cc-energy") == pytest.approx([0.73 * least_j, 1.46 * most_j], rel=0.04)


def test_a_voltammetry_range_is_that_of_cells_with_less_and_more_capacitance():
    def kept(**view):
        return answer(voltammetry.voltammetry, scan_rates="5,2000", **view).figures["cell-cv-kept"]["data"]

    own, low, high, _ = kept()
    # More carbon with proportionally slower pores has more capacitance and the same resistances.
    for end, factor, slowdown in ((low, 0.73, 3000), (high, 1.46, 1000 / 3)):
        other = kept(area_factor=str(factor), slowdown=str(factor * slowdown))[0]
        assert end["y"] == pytest.approx(other["y"], rel=2e-3)
    assert [low["y"][0], high["y"][0]] == pytest.approx(own["y"][0] * np.array([0.73, 1.46]), rel=0.02)


@pytest.mark.parametrize(
    ("tab", "figure_id"), [(voltammetry.voltammetry, "cell-cv-kept"), (ragone.ragone, "cell-ragone-plot")]
)
def test_a_pinned_cell_has_the_range_that_it_has_alone(tab, figure_id):
    view = {"scan_rates": "5,2000"}
    alone = traces(answer(tab, **view, thickness="300"), figure_id)
    pin = as_pin(CELL_DEFAULTS | VIEW | {"thickness": "300"})
    pinned = traces(answer(tab, **view, cell_pins=pin), figure_id)["300 µm"]
    assert pinned["meta"]["columns"][1].startswith("Low end")
    assert np.transpose(pinned["customdata"])[1:].tolist() == [
        alone[f"{end} end of the range"]["y"] for end in ("Low", "High")
    ]


def test_the_capacitance_against_voltage_has_the_range_of_the_family():
    low, high = drawn_factors(answer(circuit.circuit), "cell-c-u")
    assert low == pytest.approx(0.73) and high == pytest.approx(1.46)
    assert list(traces(answer(circuit.circuit, material="0.2,0.1,0.3"), "cell-c-u")) == ["C(U)"]


def test_a_drag_leaves_out_the_ranges_that_need_more_runs_and_keeps_their_legend():
    def shown():
        drawn = (
            answer(ragone.ragone).figures["cell-ragone-plot"],
            answer(voltammetry.voltammetry, scan_rates="5,2000").figures["cell-cv-kept"],
        )
        for figure in drawn:
            legend = [trace["name"] for trace in figure["data"] if trace.get("showlegend", True)]
            assert figure["layout"]["showlegend"] and legend == ["Likely range"]
        return [sum("of the range" in trace["name"] for trace in figure["data"]) for figure in drawn]

    assert shown() == [2, 2]
    token = dragging.set(True)
    try:
        assert shown() == [0, 0]
        assert answer(constant_current.constant_current).numbers["cell-cc-energy-range"] == ""
    finally:
        dragging.reset(token)


@pytest.mark.parametrize(
    ("tab", "module", "name"),
    [
        (constant_current.constant_current, models, "charge_discharge"),
        (voltammetry.voltammetry, models, "voltammograms"),
        (ragone.ragone, trust, "_energies_wh_kg"),
    ],
)
def test_a_failed_run_of_the_range_is_told_and_leaves_the_result(tab, module, name):
    real = getattr(module, name)

    def fail_if_slower(cell, *arguments, **options):
        if cell.positive.slowdown > 1000:
            raise SlitporeError("It is too slow.")
        return real(cell, *arguments, **options)

    with mock.patch.object(module, name, fail_if_slower):
        found = answer(tab, scan_rates="5,2000")
    assert found.figures and not found.numbers.get("cell-cc-energy-range")
    assert "no range" in found.notes[-1] and found.notes[-1].endswith("It is too slow.")


def test_the_cycle_command_gives_the_range_of_the_page(tmp_path):
    result = run(f"cycle {SMALL} --rate 2 --cycles 2 --plot {tmp_path / 'a.html'}")
    kept = answer(voltammetry.voltammetry, scan_rates="5,2000").figures["cell-cv-kept"]["data"]
    own, low, high = (trace["y"][1] for trace in kept[:3])
    assert likely(result.stderr) == (pytest.approx(own, rel=5e-3), pytest.approx([low, high], rel=0.04))
    assert result.stdout.startswith("time_s,voltage_v,current_a,positive_v,negative_v\n")
    assert "<p>The last cycle gives" in (tmp_path / "a.html").read_text()


def test_the_range_of_a_very_fast_cycle_holds_its_own_value():
    request, factors = RunRequest.parse(VIEW), Trust("", factors=(0.73, 1.46))
    own_f_g = voltammetry_f_g(request.model().cycle(2.7, 1e4), request.cell.mass_mg)
    low, high = trust.voltammetry_range(request, [1e4], 1, np.array([own_f_g]), factors)
    assert low <= own_f_g <= high


def test_the_discharge_command_spans_the_slowdowns(tmp_path):
    slow, own, fast = (
        likely(run(f"discharge {SMALL} --current 0.3 --slowdown {each} --plot {tmp_path / 'a.html'}").stderr)
        for each in (3000, 1000, 333.3)
    )
    assert fast[0] > 1.15 * slow[0]
    assert own[1] == pytest.approx([0.73 * slow[0], 1.46 * fast[0]], rel=0.04)
    assert "<p>The discharge delivers" in (tmp_path / "a.html").read_text()


def test_the_ragone_commands_plot_has_the_range(tmp_path):
    run(f"ragone {SMALL} --plot {tmp_path / 'a.html'}")
    assert "High end of the range" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(
    ("tab", "figure_id"),
    [
        (voltammetry.voltammetry, "cell-cv-kept"),
        (ragone.ragone, "cell-ragone-plot"),
        (circuit.circuit, "cell-c-u"),
    ],
)
def test_a_calibrated_cells_curves_have_its_own_range_at_every_rate(tab, figure_id):
    low, high = drawn_factors(answer(tab, calibrated=CALIBRATED, scan_rates="5,2000"), figure_id)
    assert low == pytest.approx(0.95) and high == pytest.approx(1.05)


def test_inside_says_how_far_its_charge_can_be_trusted():
    predicted, calibrated = (
        str(answer(inside.inside, calibrated=each).content["cell-inside-caveat"]) for each in ("", CALIBRATED)
    )
    assert "0.73 to 1.46" in predicted and "0.950 to 1.050" in calibrated


def test_a_calibrated_cell_keeps_its_range_at_a_lower_voltage_only():
    record = urlencode(VIEW | {"cell_voltage": "2", "capacitance_range": "0.9,1.2"})
    lower, higher = (
        trust.cell_trust(RunRequest.parse(VIEW | {"cell_voltage": each}), record) for each in "13"
    )
    assert (lower.factors, higher.factors) == ((0.9, 1.2), None)


@pytest.mark.parametrize(
    ("tab", "number_id"),
    [(spectrum.cell, "cell-energy"), (constant_current.constant_current, "cell-cc-energy")],
)
def test_a_calibrated_cell_has_its_own_range_until_it_is_changed(tab, number_id):
    found = answer(tab, calibrated=CALIBRATED)
    energy_j = float(found.numbers[number_id])
    assert ends(found, number_id) == pytest.approx([0.95 * energy_j, 1.05 * energy_j], rel=0.01)
    for view in (
        {"calibrated": CALIBRATED, "thickness": "70"},
        {"calibrated": urlencode(VIEW)},
        {"calibrated": urlencode(VIEW | {"capacitance_range": "nan,-1"})},
    ):
        assert answer(tab, **view).numbers[f"{number_id}-range"] == ""


def test_the_spice_header_of_a_calibrated_cell_has_its_own_range():
    predicted, calibrated = (
        answer(circuit.circuit, calibrated=each).files["spice-file"][1] for each in ("", CALIBRATED)
    )
    assert "0.73 to 1.46" in predicted
    assert "0.950 to 1.050" in calibrated and "published" not in calibrated


def test_a_calibration_takes_the_wider_of_its_interval_and_its_error():
    area = {"area_factor": CalibratedValue("Area factor", "", "", 2.0, 1.0, 2.02, "fitted", "area")}
    assert calibration_factors(area, 0.05) == pytest.approx((0.5, 1.05))
    assert calibration_factors({"mass_mg": area["area_factor"]}, 1.5) == pytest.approx((0.4, 2.5))
    assert calibration_factors({}, 0.25) == pytest.approx((0.8, 1.25))
