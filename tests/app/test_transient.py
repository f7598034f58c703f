"""The time-domain commands, and the answers of their page."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from plotly.graph_objects import Figure

from slitpore.app.cli import main
from slitpore.app.pages.time import jobs
from slitpore.app.runtime.jobs import Report
from slitpore.app.service.requests import RequestError
from slitpore.app.service.transient import StepRequest, ValidationRequest
from tests import reference


def slitpore(line):
    result = CliRunner().invoke(main, [*line.split(), "--dft", "dca-pb"])
    return result, pd.read_csv(io.StringIO(result.stdout)) if result.stdout else None


def test_charge_prints_the_reference_values_in_the_order_asked():
    case = reference.CHARGING[0]
    _, table = slitpore("charge --from-voltage 0 --voltage 0.5 --times 100,30,10,3,1,0.1")
    assert list(table)[:2] == ["time_s", "charge_c_m2"]
    assert table.time_s.tolist() == case["times_s"][::-1]
    np.testing.assert_allclose(table.charge_c_m2, case["charge_c_m2"][::-1], atol=5e-4)


def test_cycle_prints_a_loop_that_dissipates():
    _, table = slitpore("cycle --from-voltage 0.1 --voltage 0.2 --rate 0,01 --cycles 1")
    assert list(table)[:3] == ["time_s", "voltage_v", "current_a_m2"]
    assert table.time_s.iloc[-1] == pytest.approx(20)
    assert (table.voltage_v.min(), table.voltage_v.max()) == (0.1, 0.2)
    assert np.trapezoid(table.current_a_m2, table.voltage_v) > 0


@pytest.mark.parametrize(("flags", "bound"), [("", 3e-3), ("--scheme explicit --cells 16 --steps 250", 0.03)])
def test_validate_prints_the_papers_number(flags, bound):
    _, table = slitpore(f"validate --frequencies 10 {flags}")
    assert list(table) == ["frequency_hz", "z_real_ohm_m2", "z_imag_ohm_m2", "relative_error"]
    assert table.iloc[0, :3].tolist() == pytest.approx([10, 0.1695, -0.1695], rel=0.015 + bound)
    assert bound / 100 < table.relative_error[0] < bound


def test_a_frequency_that_fails_costs_only_its_own_row():
    result, table = slitpore("validate --frequencies 1e-5,10 --scheme explicit --cells 16 --steps 250")
    assert table.frequency_hz.tolist() == [10]
    assert result.exit_code == 1
    assert "1 of 2 frequencies are left out. The explicit scheme needs" in result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("validate --frequencies 10 --scheme explicit --cells 64 --steps 250", "is unstable with 64 cells"),
        ("validate --frequencies 1:10:101", "Number of frequencies 101 is not allowed"),
        ("validate --frequencies 1:10:21 --scheme explicit", "number of frequencies 21 is not allowed"),
        ("validate --cells 2.5", "Number of cells 2.5 is not allowed"),
        ("validate --width 0.2", "No ion is in this pore"),
        ("charge --times 1:10:2001", "Number of times 2001 is not allowed"),
        ("charge --times soon", "Time 'soon' is not a number"),
        ("cycle --from-voltage 0.5", "at least 0.001 V apart"),
    ],
)
def test_a_refusal_is_one_line(line, message):
    result, table = slitpore(line)
    assert (result.exit_code, table) == (1, None)
    assert message in result.stderr.splitlines()[-1]


def test_a_request_is_refused_before_it_runs():
    with pytest.raises(RequestError, match="amplitude 1 V is not allowed"):
        jobs.sine.request.parse({"voltage": "1.5", "amplitude": "1"})


def test_a_run_reports_progress_and_is_then_cached():
    request, fractions = StepRequest.parse({"dft": "dca-pb", "voltage": "0.007"}), []
    assert not request.is_solved()
    first = request.run(fractions.append)
    assert request.is_solved()
    assert fractions[-1] == 1
    np.testing.assert_array_equal(request.run(pytest.fail).charge_c_m2, first.charge_c_m2)


def test_markers_arrive_one_by_one():
    request = ValidationRequest.parse({"dft": "dca-pb", "frequencies": "10,0.001"})
    stages = [(fraction, len(stage.validation.runs)) for fraction, stage in request.stages()]
    assert stages == [(0, 0), (0.5, 1), (1, 2)]


@pytest.mark.parametrize("width", ["0.2", "0.4", "1"])
@pytest.mark.parametrize("job", [jobs.step, jobs.cycle, jobs.sine], ids=lambda job: job.name)
def test_figures_are_valid_however_many_ions_fit(job, width):
    view = {"dft": "dca-pb", "width": width, "voltage": "0.1", "amplitude": "0.05", "cycles": "1"}
    answer = job.answer(job.request.parse(view), Report())
    for figure in answer.figures.values():
        Figure(figure)
    along = answer.figures[f"{job.name}-along"]
    names = {trace["name"].removesuffix(", linear") for trace in along["data"]} - {"Linear prediction"}
    assert names == {"0.2": set(), "0.4": {"BF₄⁻"}, "1": {"EMIm⁺", "BF₄⁻"}}[width]
    assert bool(answer.notes) == (width != "1")
    assert not any("nan" in text or "inf" in text for text in answer.numbers.values())


@pytest.mark.parametrize("view", [{"times": "0"}, {"times": "5,0,1"}, {"voltage": "0"}])
def test_a_step_of_nothing_or_at_no_time_still_draws(view):
    answer = jobs.step.answer(StepRequest.parse({"dft": "dca-pb", "voltage": "0.05"} | view), Report())
    times_s = answer.figures["step-charge"]["data"][0]["x"]
    assert times_s == sorted(times_s)
    assert 0 not in times_s
    assert answer.numbers["step-most"] == "–"
