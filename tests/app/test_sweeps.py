import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from slitpore import EMIM_BF4, EMIM_TFSI, ConvergenceError, InputError, Pore
from slitpore.app.cli import main
from slitpore.app.figures import theme
from slitpore.app.figures.sweep_map import heat_map
from slitpore.app.figures.sweeps import Plot, curves, family, remarks
from slitpore.app.pages import sweeps as page
from slitpore.app.runtime.jobs import Report
from slitpore.app.service import sweeps
from slitpore.support.batch import solve_each
from slitpore.sweep import sweep_map, sweep_widths
from slitpore.sweep.quantities import QUANTITIES
from tests.reference import EQUILIBRIUM

SIMPLE = Pore(EMIM_BF4, "dca-pb")
SMALL = {"dft": "dca-pb", "width_min": "0.45", "width_max": "0.6"}


def sweep(*flags):
    result = CliRunner().invoke(main, ["sweep", *flags])
    return result, list(csv.DictReader(io.StringIO(result.stdout)))


def failing_at_one_nm(cases):
    for case, state in zip(cases, solve_each(cases), strict=True):
        yield ConvergenceError("No <b>luck</b>.") if case.pore.width_nm == 1 else state


def data_traces(figure):
    return [trace for trace in figure["data"] if not trace.get("meta", {}).get("decoration")]


def test_the_command_prints_the_widths_as_given_and_meets_the_reference():
    result, rows = sweep(
        "--liquid", "emim-tfsi", "--dft", "DCA-PB", "--widths", "1,0.4", "--voltages", "0.5,0"
    )
    assert result.stdout.startswith("width_nm,voltage_v,charge_c_m2,capacitance_f_m2,tau_high_s,tau_low_s,")
    places = [(row["width_nm"], row["voltage_v"]) for row in rows]
    assert places == [("1", "0.5"), ("0.4", "0.5"), ("1", "0"), ("0.4", "0")]
    reference = EQUILIBRIUM["cases"][0]
    for column in ("charge_c_m2", "capacitance_f_m2", "tau_low_s", "resistance_high_ohm_m2"):
        assert float(rows[0][column]) == pytest.approx(reference[column], rel=1e-3)
    assert (rows[1]["charge_c_m2"], rows[1]["tau_high_s"], rows[1]["negligible"]) == ("0", "", "1")


def test_the_command_takes_several_liquids_and_dfts_and_finds_the_zero_charge():
    liquids = ["--liquid", "emim-tfsi", "--liquid", "emim-bf4"]
    _, rows = sweep(*liquids, "--dft", "dca-pb,hs-pb", "--widths", "0.8", "--zero-charge")
    assert [(row["liquid"], row["dft"]) for row in rows] == [
        (liquid.name, dft) for liquid in (EMIM_TFSI, EMIM_BF4) for dft in ("dca-pb", "hs-pb")
    ]
    assert [np.sign(float(row["zero_charge_voltage_v"])) for row in rows] == [0, 0, -1, -1]


def test_the_command_refines_on_request_and_tells_of_a_jump():
    result, rows = sweep("--widths", "0.34:0.38:5", "--voltage", "0", "--refine")
    assert len(rows) > 10
    assert "A curve breaks at 0.357" in result.stderr


def test_the_command_keeps_the_rest_when_a_state_fails(monkeypatch):
    monkeypatch.setattr(sweeps.states, "solve", failing_at_one_nm)
    result, rows = sweep("--dft", "dca-pb", "--widths", "0.9,1,1.1")
    assert result.exit_code == 0
    assert [bool(row["charge_c_m2"]) for row in rows] == [True, False, True]
    assert rows[1]["failure"] in result.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--widths", "1,60"], "Width 60 nm is not allowed"),
        (["--widths", ""], "Width is empty"),
        (["--voltages", "0:3:4"], "Voltage 3 V is not allowed"),
        (["--dft", "bfd,msa"], "DFT 'msa' is not known"),
        (["--dft", ""], "DFT '' is not known"),
        (["--widths", "1:2:20000", "--voltages", "0:1:20000"], "400,000,000 rows"),
    ],
)
def test_the_command_refuses_in_one_line(flags, message):
    result, rows = sweep(*flags)
    assert result.exit_code == 1 and not rows
    assert message in result.stderr and result.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("request_type", "view", "message"),
    [
        (sweeps.CurvesRequest, {"voltages": "0:1:40", "also_dfts": "bfd,hs-pb"}, "one job may take 20,000"),
        (sweeps.CurvesRequest, {"voltages": "0:1:20000", "also_dfts": "bfd"}, "one job may take 20,000"),
        (sweeps.MapRequest, {"map_voltages": "0:1:300"}, "one job may take 20,000"),
        (sweeps.MapRequest, {"width_min": "2", "width_max": "1"}, "Widest pore 1 nm"),
        (sweeps.CurvesRequest, {"also_liquids": "water"}, "Liquid 'water'"),
        (sweeps.CurvesRequest, {"quantity": "mass"}, "Quantity 'mass'"),
    ],
)
def test_a_request_is_refused_before_it_starts(request_type, view, message):
    with pytest.raises(InputError, match=message):
        request_type.parse(view)


def test_a_repeated_or_overlapping_sweep_solves_nothing_again(monkeypatch):
    list(sweeps.curves(sweeps.CurvesRequest.parse(SMALL | {"voltages": "0.11, 0.12"}), Report()))
    monkeypatch.setattr(Pore, "equilibrium", lambda *_: pytest.fail("A state was solved again."))
    other = SMALL | {"quantity": "charge_c_m2", "length": "7"}
    list(sweeps.curves(sweeps.CurvesRequest.parse(other | {"voltages": "0.12"}), Report()))
    list(sweeps.maps(sweeps.MapRequest.parse(other | {"map_voltages": "0.11:0.12:2"}), Report()))


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_every_quantity_draws_as_curves_and_as_a_map(quantity):
    view = SMALL | {"quantity": quantity, "voltages": "0.2", "map_voltages": "0.2, 0.3"}
    lines = page.curves.answer(page.curves.request.parse(view), Report()).figures["sweep-curves"]
    cells = page.width_voltage_map.answer(sweeps.MapRequest.parse(view), Report()).figures["sweep-map"]
    json.dumps([lines, cells], allow_nan=False)
    assert QUANTITIES[quantity].unit in lines["layout"]["yaxis"]["title"]["text"]
    assert len(data_traces(cells)) == (2 if quantity == "ions_nm2" else 1)
    for line, heat in zip(data_traces(lines), data_traces(cells), strict=True):
        assert heat["z"][0][-1] == line["y"][-1] is not None


def test_a_large_map_is_sketched_first():
    heard = []
    request = sweeps.MapRequest.parse(SMALL | {"width_min": "0.56", "map_voltages": "0:0.2:11"})
    assert [len(found.rows) for found in sweeps.maps(request, heard.append)] == [6, 11]
    assert heard == sorted(heard) and heard[-1] == 1


def test_curves_arrive_one_by_one_and_keep_their_style():
    request = page.curves.request.parse(SMALL | {"voltages": "0.2, 0.3", "also_liquids": "emim-tfsi"})
    sent = []

    class Eager(Report):
        def __call__(self, fraction, partial=None):
            sent.extend([partial().figures["sweep-curves"]] if partial else [])

    page.curves.answer(request, Eager())
    assert [len(data_traces(figure)) for figure in sent] == [1, 2, 3, 4]
    first, *_ = final = data_traces(sent[-1])
    assert data_traces(sent[0]) == [first]
    assert first["name"] == "[EMIm][BF₄], 0.2 V"
    assert len({(trace["line"]["color"], trace["line"]["dash"]) for trace in final}) == 4


def test_an_all_but_empty_stretch_is_pale_and_does_not_flatten_the_rest():
    curve = sweep_widths(Pore(EMIM_BF4, "bfd"), -0.5, [0.4, 0.45, 0.5, 0.55, 0.6, 0.7], tolerance=None)
    figure = curves([Plot(curve, "resistance_low_ohm_m2", "Z")])
    full, pale = (
        {x: y for x, y in zip(trace["x"], trace["y"], strict=True) if y} for trace in data_traces(figure)
    )
    assert (list(pale), list(full)) == ([0.4, 0.45, 0.5], [0.55, 0.6, 0.7])
    assert max(full.values()) < figure["layout"]["yaxis"]["autorangeoptions"]["clipmax"] < min(pale.values())
    assert [shape["x0"] for shape in figure["layout"]["shapes"]] == [0.5]


def test_a_failure_shows_its_reason_as_text():
    curve = sweep_widths(SIMPLE, 0.5, [0.9, 1, 1.1], solve=failing_at_one_nm, tolerance=None)
    found = sweep_map(SIMPLE, [0.9, 1, 1.1], [0.5], solve=failing_at_one_nm)
    for figure in (family([curve], [curve.case], "charge_c_m2"), heat_map(found, "charge_c_m2", "./")):
        (cross,) = [trace for trace in figure["data"] if "hovertext" in trace]
        assert (cross["x"], cross["hovertext"]) == ([1], [theme.label("No <b>luck</b>.")])
    assert remarks([curve]) == ["A state failed at 1 nm ([EMIm][BF₄], DCA-PB, 0.5 V). No <b>luck</b>."]


def test_two_liquids_with_one_name_stay_two_curves():
    twin = replace(EMIM_BF4, permittivity=30)
    found = [sweep_widths(Pore(liquid, "dca-pb"), 0.5, [1, 2], tolerance=None) for liquid in (EMIM_BF4, twin)]
    figure = family(found, [curve.case for curve in found], "charge_c_m2")
    assert len({trace["name"] for trace in figure["data"]}) == 2
