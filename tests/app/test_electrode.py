import csv
import io
import json
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from click.testing import CliRunner

from slitpore import EMIM_BF4, EMIM_TFSI, Pore
from slitpore.app.cli import main
from slitpore.app.figures import electrode as figures
from slitpore.app.pages.electrode.design import design
from slitpore.app.runtime.jobs import Report
from slitpore.app.service import states
from slitpore.app.service.electrode import CellRequest, DesignRequest, ElectrodeRequest
from slitpore.app.service.requests import RequestError
from slitpore.electrode import Peak, PorePeaks, PoreTable

SAMPLE = Path(__file__).parent / "files/pore_sizes/half_width_report.txt"


def run(*arguments):
    return CliRunner().invoke(main, ["electrode", "--dft", "dca-pb", *map(str, arguments)])


def key_figures(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_command_adds_up_the_rows_of_a_file(tmp_path):
    (path := tmp_path / "pores.csv").write_text(
        "Width (A),Incremental volume (cc/g)\n7,0.3\n15,0.2\n900,0.1\n"
    )
    result = run("--pores", path, "--mass", 5, "--length", 20, "--frequencies", "0.1,10")
    header, *rows = csv.reader(io.StringIO(result.stdout))
    admittance = sum(
        5
        * volume
        / width
        * Pore(EMIM_BF4, "dca-pb", width).equilibrium(0.5).response(20).admittance_s_m2([0.1, 10])
        for width, volume in [(0.7, 0.3), (1.5, 0.2)]
    )
    assert header == ["frequency_hz", "z_real_ohm", "z_imag_ohm"]
    assert [complex(float(row[1]), float(row[2])) for row in rows] == pytest.approx(1 / admittance, rel=1e-8)
    assert "as width in Å" in result.stderr
    assert "0.1 cm³/g (16.7% of the volume) is in pores wider than 50 nm" in result.stderr


def test_the_command_names_the_flags_that_a_bare_file_needs(tmp_path):
    (path := tmp_path / "pores.txt").write_text("5 0.35\n10 0.35\n")
    result = run("--pores", path)
    assert result.exit_code == 1
    assert "Give --width-unit nm|angstrom|um and --size width|half-width and --form" in result.stderr
    flags = "--width-unit", "angstrom", "--size", "half-width", "--form", "incremental"
    assert key_figures("--pores", path, *flags)["wall_area_m2"] == pytest.approx(10.5)


def test_each_column_of_a_file_gives_the_peaks_that_made_it():
    expected = key_figures("--peak", "0.8,0.25,0.45", "--peak", "2.5,0.35,0.25")["capacitance_f"]
    for column in (1, 2):
        found = key_figures("--pores", SAMPLE, "--column", column)["capacitance_f"]
        assert found == pytest.approx(expected, rel=2e-3)


def test_the_command_makes_a_cell():
    cell = key_figures("--width", 0.7, "--cell-voltage", 1, "--negative-width", 1.4, "--negative-mass", 30)
    positive, negative = cell["positive"], cell["negative"]
    assert positive["voltage_v"] - negative["voltage_v"] == pytest.approx(1)
    assert positive["charge_c"] == pytest.approx(-negative["charge_c"], rel=1e-5)
    assert (positive["wall_area_m2"], negative["wall_area_m2"]) == pytest.approx((20, 30))


def test_the_best_distribution_gives_what_the_command_says():
    first = key_figures("--width", 3, "--design", 0.5, "--narrowest-spread", 0.2)
    second = key_figures("--peak", f"{first['best_median_nm']},0.2,1", "--design", 0.5)
    assert second["own_f_cm3"] == pytest.approx(first["best_f_cm3"])
    assert first["own_f_cm3"] < first["best_f_cm3"] < second["best_f_cm3"]


def design_answer(**view):
    return design.answer(design.request.parse({"dft": "dca-pb", "material": "carbon"} | view), Report())


def test_design_gives_each_capacitance_the_range_of_its_family():
    factors, flags = np.array([0.62, 1.83]), ("--width", 3, "--design", 0.1, "--material", "carbon")
    found = key_figures(*flags)
    for name in ("best_f_cm3", "own_f_cm3"):
        assert found["ranges"][name] == pytest.approx(found[name] * factors)
    result = run(*flags)
    header, *rows = csv.reader(io.StringIO(result.stdout))
    assert header == ["width_nm", "capacitance_f_cm3", "capacitance_low_f_cm3", "capacitance_high_f_cm3"]
    _, own, *ends = map(float, rows[-1])
    assert ends == pytest.approx(own * factors)
    assert f"median {found['best_median_nm']:.2g} nm" in result.stderr and "edge" not in result.stderr
    assert run("--width", 3, "--design", 0.1).stdout.startswith("width_nm,capacitance_f_cm3\n")

    numbers = design_answer().numbers
    for name in ("design-width-gives", "design-best-gives", "design-own-gives"):
        ends = [float(end) for end in numbers[f"{name}-range"].split("–")]
        assert ends == pytest.approx(float(numbers[name]) * factors, rel=0.05)


def test_a_best_width_or_median_at_the_end_of_the_scan_is_called_an_edge():
    found = design_answer(working_frequency="1000", wall="100")
    assert found.numbers["design-width"] == found.numbers["design-median"] == "50 (edge)"
    notes = key_figures("--width", 3, "--design", 1000, "--wall", 100, "--material", "carbon")["notes"]
    for name in ("width", "median"):
        assert all(f"The best {name} is the largest" in " ".join(each) for each in (found.notes, notes))


def test_a_wall_that_is_not_carbon_has_no_range_and_is_not_called_the_users():
    found = design_answer(material="0.2,0.1,0.3")
    line = found.content["design-caveat"].children
    assert found.numbers["design-own-gives-range"] == "" and "no range" in line and "your" not in line


def test_design_says_that_it_does_not_use_the_frequencies():
    notes = key_figures("--width", 3, "--design", 0.5, "--frequencies", "1,10")["notes"]
    assert "--frequencies is not used: --design works at its own frequency." in notes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "in one way"),
        (["--width", 1, "--peak", "1,0.1,1"], "in one way"),
        (["--peak", "1,0.1"], "give median,spread,volume"),
        (["--width", 1, "--mass", -1], "Mass -1 mg is not allowed"),
        (["--width", 0.2], "No ion enters any pore"),
        (["--width", 1, "--separator", 1], "--separator needs --cell-voltage"),
        (["--width", 1, "--cell-voltage", 1, "--voltage", 1], "--voltage cannot go with"),
        (["--pores", "missing.csv"], "missing.csv: No such file"),
        (["--pores", SAMPLE, "--column", 3], "Column 3 is not allowed"),
        (["--pores", SAMPLE, "--form", "dv"], "Form 'dv' is not known"),
    ],
)
def test_bad_input_gives_one_line(arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert message in result.stderr


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        (ElectrodeRequest, {"mass": 3, "length": 7, "length_spread": 0.5}),
        (CellRequest, {"mass": 3, "neg_mass": 3, "length": 7, "neg_length": 9, "separator": 4}),
        (DesignRequest, {"working_frequency": 3, "length": 7, "wall": 2, "pore_width": 2}),
    ],
)
def test_mass_length_and_frequency_solve_nothing(kind, change):
    view = {"dft": "dca-pb", "pores": "width"}
    kind.parse(view).solve()
    assert kind.parse(view | change).is_solved()
    assert not kind.parse(view | {"dft": "bfd", "hard_spheres": "rosenfeld"}).is_solved()
    with mock.patch.object(states, "solve", side_effect=AssertionError):
        kind.parse(view | change).solve()


def test_only_the_fields_in_sight_are_checked():
    view = {"peaks": "1", "median2": "x", "neg_median1": "x"}
    assert CellRequest.parse(view).cell.negative.sizes == PorePeaks([Peak(0.8, 0.35, 0.45)])
    with pytest.raises(RequestError) as refusal:
        CellRequest.parse(view | {"neg_pores": "peaks"}).solve()
    assert list(refusal.value.problems) == ["neg_median1"]


def area_under(trace):
    return np.trapezoid(trace["y"], np.log10(trace["x"]))


def test_the_plot_of_sizes_sets_lost_volume_apart():
    open_part, lost = figures.distribution(PorePeaks([Peak(0.5, 0.3, 0.8)]), EMIM_TFSI)["data"]
    assert (area_under(open_part), area_under(lost)) == pytest.approx((0.4, 0.4), rel=2e-3)
    open_part, lost = figures.distribution(PoreTable([0.5, 0.7], [0.1, 0.2]), EMIM_TFSI)["data"]
    assert (open_part["x"], open_part["y"], lost["x"], lost["y"]) == ([0.7], [0.2], [0.5], [0.1])


def test_the_plot_of_carriers_adds_up_to_the_capacitance():
    state = ElectrodeRequest.parse({"dft": "dca-pb", "mass": 1000}).solve()
    full, reached = figures.carriers(state, 0.2)["data"]
    assert area_under(full) == pytest.approx(state.capacitance_f, rel=3e-3)
    assert area_under(reached) == pytest.approx((1 / state.impedance_ohm(0.2)).imag / (0.4 * np.pi), rel=3e-3)


def test_uncharged_pores_have_no_trade_off():
    trade = DesignRequest.parse({"liquid": "emim-tfsi", "dft": "dca-pb", "voltage": 0}).solve().trade_off
    assert "uncharged" in figures.storage_against_speed(trade)["layout"]["annotations"][0]["text"]
