"""The ranges beside a cell's capacitances and energies."""

import json
from urllib.parse import urlencode

import numpy as np
import pytest

from slitpore.app.pages.cell import circuit, constant_current, ragone, spectrum
from slitpore.app.pages.shell.panel import dragging
from slitpore.app.service.caveats import calibration_factors
from slitpore.calibration import CalibratedValue
from tests.app.test_cell import SMALL, VIEW, answer, run, table

CALIBRATED = urlencode(VIEW | {"capacitance_range": "0.95,1.05"})


def ends(found, number_id):
    return [float(end) for end in found.numbers[f"{number_id}-range"].split("–")]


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


def test_a_drag_leaves_out_the_ranges_that_need_more_runs():
    def bounds():
        traces = answer(ragone.ragone).figures["cell-ragone-plot"]["data"]
        return sum("of the range" in trace.get("name", "") for trace in traces)

    assert bounds() == 2
    token = dragging.set(True)
    try:
        assert bounds() == 0
        assert answer(constant_current.constant_current).numbers["cell-cc-energy-range"] == ""
    finally:
        dragging.reset(token)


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
