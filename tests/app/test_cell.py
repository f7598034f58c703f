import io
import json
import re
import shlex
import threading
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from slitpore.app.cli import main
from slitpore.app.pages.cell import constant_current, inside, ragone, spectrum, voltammetry
from slitpore.app.runtime.cache import priority
from slitpore.app.runtime.jobs import Report
from slitpore.app.service import states
from slitpore.app.service.cell.coin_cells import COIN_CELL
from slitpore.app.service.cell.pins import CELL_DEFAULTS, as_pin, pinned_view
from slitpore.cell import CellModel

SMALL = "--width 0.8 --length-spread 0"
VIEW = COIN_CELL | {"pores": "width", "pore_width": "0.8", "length_spread": "0"}


def run(command):
    return CliRunner().invoke(main, ["cell", *shlex.split(command)], catch_exceptions=False)


def table(command):
    return pd.read_csv(io.StringIO(run(command).stdout))


def answer(job, **changes):
    return job.answer(job.request.parse(VIEW | changes), Report())


def test_with_no_flags_it_is_a_realistic_coin_cell():
    found = json.loads(run("--json").stdout)
    assert found["integral_capacitance_f_g"] == pytest.approx(96, abs=0.5)
    parts = [found[f"{part}_ohm"] for part in ("contacts", "separator", "film", "pores")]
    assert sum(parts) == pytest.approx(found["resistance_ohm"])
    assert found["limit"].startswith("This cell is limited by the contacts")
    assert "limited by the pores" in run("--slowdown 1e5").stdout


@pytest.mark.parametrize("command", ["", "spectrum --frequencies 0.1", "discharge", "spice"])
def test_a_preset_is_its_flags_and_typed_flags_win(command):
    def output(flags):
        return run(f"{command} {SMALL} {flags}").stdout

    assert output("--preset organic") == output("--crowding 15 --slowdown 300") != output("--slowdown 300")
    assert output("--crowding 0 --preset Organic --slowdown 1000") == output("") != ""


def test_the_json_has_the_inputs_of_a_preset():
    inputs = json.loads(run(f"{SMALL} --preset aqueous --dft dca-pb --json").stdout)["inputs"]
    assert [inputs[key] for key in ("liquid", "cell_voltage", "crowding")] == ["koh-aq", "1", "0"]


def test_the_flags_describe_the_reference_cell(tmp_path):
    (pores := tmp_path / "pores.csv").write_text(
        "Pore width (nm),Incremental volume (cm3/g)\n0.7,0.3\n1.2,0.4\n"
    )
    flags = (
        f"--liquid emim-bf4 --dft bfd --pores {pores} --mass 6 --negative-mass 8 --area 1 --thickness 150 "
        f"--macmullin 5 --length 5 --length-spread 0 --slowdown 100 --separator-thickness 100 "
        f"--separator-macmullin 2 --contact 1"
    )
    found = table(f"spectrum {flags} --cell-voltage 1.5 --frequencies 0.1")
    assert found.iloc[0].tolist() == pytest.approx([0.1, 5.9778, -4.4577], rel=2e-3)
    found = table(f"cycle {flags} --cell-voltage 3 --rate 0.05 --cycles 2").set_index("time_s")
    assert found.voltage_v[[0, 60, 120, 180, 240]].tolist() == [0, 3, 0, 3, 0]
    assert found.current_a[60] == pytest.approx(0.024084, rel=1e-2)
    found = table(f"discharge {flags} --cell-voltage 3 --current 0.05")
    assert found.iloc[-1, :3].tolist() == pytest.approx([22.417, 0, -0.05], rel=1e-2)


def test_the_ragone_curve_falls_from_a_plateau():
    found = table(f"ragone {SMALL}")
    assert list(found)[:2] == ["power_w_kg", "energy_wh_kg"]
    assert found.power_w_kg.is_monotonic_increasing and found.energy_wh_kg.is_monotonic_decreasing
    assert (
        found.energy_wh_kg.iloc[-1] < 0.1 * found.energy_wh_kg[1]
        and found.energy_wh_kg[1] > 0.95 * found.energy_wh_kg[0]
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"cycle {SMALL} --material metal", "Runs in time need carbon walls"),
        (f"discharge {SMALL} --current 9", "IR drop"),
        ("cycle --cycles 1000", "Number of cycles 1000 is not allowed"),
        ("--thickness -1", "Thickness -1 µm is not allowed"),
        ("ragone --preset solid", "organic, ionic-liquid"),
        ("--mass 3 ragone", "flags after 'ragone'"),
        ("--width 0.3", "No ion enters any pore"),
        ("cycle --window-low 1 --window-high 0.5", "upper edge 0.5 V is not allowed"),
    ],
)
def test_bad_flags_are_named(command, message):
    result = run(command)
    assert result.exit_code and message in result.stderr


def test_metal_walls_still_give_a_spectrum():
    assert len(table(f"spectrum {SMALL} --material metal --cell-voltage 0.5 --frequencies 1,10")) == 2


def nodal_impedance_ohm(netlist, frequency_hz):
    """Of the resistors and capacitors of a netlist between pos and neg, by nodal analysis."""
    elements = re.findall(r"^([RC])\w+ (\w+) (\w+) (\S+)$", netlist, re.MULTILINE)
    nodes = ["neg", "pos", *{node for element in elements for node in element[1:3]} - {"pos", "neg"}]
    matrix = np.zeros((len(nodes), len(nodes)), complex)
    for kind, first, second, value in elements:
        ends = [nodes.index(first), nodes.index(second)]
        admittance = 1 / float(value) if kind == "R" else 2j * np.pi * frequency_hz * float(value)
        matrix[np.ix_(ends, ends)] += admittance * np.array([[1, -1], [-1, 1]])
    return np.linalg.inv(matrix[1:, 1:])[0, 0]


@pytest.mark.parametrize("flags", [SMALL, "--width 0.8 --length-spread 2 --thickness 500 --contact 0"])
def test_the_exported_ladder_matches_the_spectrum_over_its_band(flags):
    text = run(f"spice {flags}").stdout
    assert text.isascii()
    low, high = re.search(r"spectrum from (\S+) to (\S+) Hz", text).groups()
    exact = table(f"spectrum {flags} --frequencies {low}:{high}:47")
    netlist = text.partition(".subckt slitpore_ladder")[2]
    found = np.array([nodal_impedance_ohm(netlist, frequency_hz) for frequency_hz in exact.frequency_hz])
    assert found == pytest.approx(exact.z_real_ohm + 1j * exact.z_imag_ohm, rel=0.02)
    assert found.real == pytest.approx(exact.z_real_ohm, rel=0.02)


def test_a_new_mass_size_resistance_or_rate_solves_no_state():
    answer(spectrum.cell)
    with mock.patch.object(states, "solve", side_effect=AssertionError):
        for change in ({"neg_mass": "7"}, {"thickness": "30"}, {"contact": "2"}, {"cell_voltage": "1.1"}):
            assert not spectrum.cell.lacks(spectrum.cell.request.parse(VIEW | change))
            answer(spectrum.cell, **change)
        kept = answer(voltammetry.voltammetry, scan_rates="1000,10", mass="3").figures["cell-cv-kept"][
            "data"
        ][0]
    assert kept["x"] == [10, 1000] and kept["y"][1] < 0.9 * kept["y"][0]


def test_a_fast_constant_current_gives_the_resistance_of_a_cell_with_quick_pores():
    numbers = answer(
        constant_current.constant_current, slowdown="1", thickness="1", contact="5", current="10"
    ).numbers
    assert float(numbers["cell-cc-esr"]) == pytest.approx(5.09, rel=0.03)
    notes = answer(
        constant_current.constant_current, current="0.0001", current_unit="a", window_high="1"
    ).notes
    assert "outside the stability window" in notes[0] and "drop at the start" in notes[1]


def test_pins_are_named_by_what_differs_and_one_that_cannot_run_is_left_out():
    thick, metal = (
        as_pin(CELL_DEFAULTS | VIEW | change) for change in ({"thickness": "300"}, {"material": "metal"})
    )
    assert pinned_view(thick)["thickness"] == "300"
    found = answer(ragone.ragone, cell_pins=f"{thick}*{metal}*{as_pin(CELL_DEFAULTS | VIEW)}")
    curves = [trace for trace in found.figures["cell-ragone-plot"]["data"] if "customdata" in trace]
    assert [curve["name"] for curve in curves] == ["100 µm", "300 µm"]
    assert found.notes[-1].startswith("Pin 2 is left out: Runs in time need carbon walls")


def test_the_rate_slider_adds_one_run_and_pins_are_not_run_again():
    view = {"scan_rates": "10,1000", "mass": "4.2", "cell_pins": as_pin(CELL_DEFAULTS | VIEW)}
    answer(voltammetry.voltammetry, **view)
    with mock.patch.object(CellModel, "cycles", autospec=True, side_effect=CellModel.cycles) as cycles:
        figures = answer(voltammetry.voltammetry, **view, scan_rate="125").figures
        answer(voltammetry.voltammetry, **view, scan_rate="125", thickness="150")
    slider, whole = np.array([0.125]), np.array([0.01, 1, 0.125])
    own, low, high = 1, 0.73, 1.46  # each end of a range is a run at a multiple of the rate
    expected = [
        own * slider,
        own * slider,
        *[low * slider, high * slider] * 2,
        own * whole,
        low * whole,
        high * whole,
    ]
    assert [call.args[2] for call in cycles.call_args_list] == [pytest.approx(each) for each in expected]
    kept = figures["cell-cv-kept"]["data"][0]
    assert kept["x"] == [10, 125, 1000] and kept["y"] == sorted(kept["y"], reverse=True)
    assert figures["cell-cv-current"]["data"][2]["name"] == "125 mV/s"


@pytest.mark.parametrize("tab", [spectrum.cell, voltammetry.voltammetry, ragone.ragone])
def test_a_film_is_too_small_only_while_its_pores_do_not_fit(tab):
    # 5 mg with 0.7 cm³/g fill 31 µm of 1.13 cm².
    for thickness, is_too_small in (("30", True), ("32", False), ("30", True)):
        found = answer(tab, thickness=thickness, pore_volume="0.7")
        assert any("too small for its mass" in note for note in found.notes) == is_too_small
    assert found.numbers["cell-density"] == "1.5 g/cm³"


def test_a_rough_run_for_a_drag_is_never_given_for_an_exact_one():
    request = voltammetry.voltammetry.request.parse(VIEW | {"thickness": "123", "scan_rates": "500"})
    (rough,), (exact,) = request.runs(rough=True), request.runs()
    assert exact.current_a == pytest.approx(request.model().cycle(2.7, 0.5, 2).current_a, abs=1e-9)
    assert 0 < np.abs(rough.current_a - exact.current_a).max() < 0.02 * exact.current_a.max()


def test_what_a_cell_lacks_depends_on_its_liquid_and_not_on_its_sizes():
    def lacks(**changes):
        return ragone.ragone.lacks(ragone.ragone.request.parse(VIEW | {"temperature": "301.5"} | changes))

    assert "" != lacks() == lacks(thickness="50", mass="2", crowding="9", film="0") != lacks(dft="bfd")


def test_cells_wait_for_urgent_work_and_take_few_threads():
    events, turned_away = [], threading.Semaphore(0)

    def compute():
        try:
            with priority.behind_urgent():
                events.append("cell")
        except priority.Postponed:
            turned_away.release()

    threads = [threading.Thread(target=compute) for _ in range(10)]
    with mock.patch.object(priority, "_LONGEST_WAIT_S", 60), priority.urgently():
        for thread in threads:
            thread.start()
        assert all(turned_away.acquire(timeout=30) for _ in range(6))
        events.append("urgent")
    for thread in threads:
        thread.join()
    assert events == ["urgent", *["cell"] * 4]


def test_a_quick_charge_leaves_the_back_of_the_film_behind():
    figure = answer(inside.inside, charge_time="0.05").figures["cell-map"]
    (by_depth,) = figure["data"][0]["z"]
    assert by_depth[0] > 2 * by_depth[-1] > 0
    assert not np.any(figure["layout"]["meta"]["frames"][0]["data"][0]["z"])
