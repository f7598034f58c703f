"""The same cells, laid out and labelled as different people and programs do it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from slitpore.app.files.measurements import read_measurement
from tests.app.files.fuzzing import fuzz
from tests.app.files.test_ordinary_files import FAULTS, SWEEP, USUAL, run, table

E, J = SWEEP.v, SWEEP.a
"""Two cycles of 0.2 F at 20 mV/s."""
T, U, A = USUAL.s, USUAL.v, USUAL.a
"""Two cycles of 2 F at 50 mA."""
STEP_S = T - T.groupby((A.diff() != 0).cumsum()).transform("first") + 1
WALL = pd.Timestamp("2024-03-05 23:59") + pd.to_timedelta(T, "s")
DATES, HOURS = WALL.dt.strftime("%d/%m/%Y"), WALL.dt.strftime("%H:%M:%S")
HZ = np.logspace(4, -2, 25)
Z = 0.5 + 1 / (2j * np.pi * HZ * 2)


def text(head, *columns):
    rows = pd.concat([pd.Series(list(column)) for column in columns], axis=1)
    return f"{head}\n{rows.to_csv(index=False, header=False)}"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "file.csv").write_text(content, encoding="utf-8")
        return path

    return save


LAYOUTS = {
    "title among the rows": (text("20 mV/s\nE/V,I/A", E, J) + text("50 mV/s", E, 2.5 * J), [0.2] * 4),
    "titles in a cell": (text("E/V,I/A\n20 mV/s,", E, J) + text("50 mV/s,", E, 2.5 * J), [0.2] * 4),
    "settings as titles": (
        text("E/V,I/A\nScan rate: 20 mV/s", E, J) + text("\nScan rate: 50 mV/s", E, 2.5 * J),
        [0.2] * 4,
    ),
    "currents as titles": (text("50 mA\nt/s,E/V", T, U) + text("100 mA", T / 2, U), [2] * 4),
    "steps with titles": (
        text("t/s,E/V,I/A\nCharge, 50 mA", T[:39], U[:39], A[:39])
        + text("Up to 1 A", T[39:], U[39:], A[39:]),
        [2, 2],
    ),
    "rates in a column of text": (
        text("Which,E/V,I/A", ["20 mV/s"] * len(E) + ["50 mV/s"] * len(E), [*E, *E], [*J, *2.5 * J]),
        [0.2] * 4,
    ),
    "captions over Y": (text("E,I,E,I\nV,A,V,A\n,20 mV/s,,50 mV/s", E, J, E, 2.5 * J), [0.2] * 4),
    "a word among captions": (
        text("E,I,Remarks\nV,A,ok\n20 mV/s,20 mV/s,ok", E, J, ["ok"] * len(E)),
        [0.2] * 2,
    ),
    "mAcm-2": (text("1 mAcm-2,,2 mAcm-2,\nt/s,E/V,t/s,E/V", T, U, T / 2, U), [0.04] * 4),
    "mVs-1 and mAcm-2": (text("20 mVs-1\nE/V,j (mAcm-2)", E, 1e3 * J), [0.2] * 2),
    "Ωcm2": (text("f/Hz,Z' (Ωcm2),Z'' (Ωcm2)", HZ, Z.real, Z.imag), [2]),
    "midnight": (text("Date,Time,U/V,I/A", DATES, HOURS, U, A), [2, 2]),
    "time of day and time": (text("Date,Time,Time (s),U/V,I/A", DATES, HOURS, T, U, A), [2, 2]),
    "step and test": (
        text("Step (Min),Test (Min),Watt Hr,Amps,Volts", STEP_S / 60, T / 60, T / 1e5, A, U),
        [2, 2],
    ),
    "rounded hours": (text("Time (h),Time (s),U/V,I/A", (T / 3600).round(4), T, U, A), [2, 2]),
    "times that share a voltage": (text("E/V,t (s) 50 mA,t (s) 100 mA", U, T, T / 2), [2] * 4),
    "serial dates": (text("DateTime,Time (s),U/V,I/A", 45730 + T / 86400, 1e3 * T, U, A), [2, 2]),
    "also per gram": (text("t/s,U/V,Current (A/g),Current (A)", T, U, 200 * A, A), [2, 2]),
    "two references": (text("20 mV/s\nE vs SCE (V),E vs RHE (V),I/A", E, E + 0.2, J), [0.2] * 2),
    "an empty column": (text("20 mV/s,,50 mV/s,\nE/V,I/A,E/V,I/A", E, J, 2 * E, []), [0.2] * 2),
    "units as settings": (
        text("Time unit: min\nCurrent unit,mA\nTime,Voltage,Current", T / 60, U, 1e3 * A),
        [2, 2],
    ),
    "units in a remark": (
        text("# time in h, current in mA\nTime,Voltage,Current", T / 3600, U, 1e3 * A),
        [2, 2],
    ),
    "a quoted remark": (text('"Current unit: mA"\nTime,Voltage,Current', T, U, 1e3 * A), [2, 2]),
    "a list of units": (text("Units: min; V; mA\n\nTime,Voltage,Current", T / 60, U, 1e3 * A), [2, 2]),
    "a setting is no unit": (text("Time (min): 5\nCurrent range: mA\nTime,Voltage,Current", T, U, A), [2, 2]),
    "a header's unit wins": (text("Current in A\nTime,Voltage,Current (mA)", T, U, 1e3 * A), [2, 2]),
    "a column of units": (text("t/s,U/V,Current,Unit", T, U, 1e3 * A, ["mA"] * len(T)), [2, 2]),
    "the units of another column": (text("t/s,Voltage,I/A,Aux,Units", T, U, A, U, ["mV"] * len(T)), [2, 2]),
    "impedance in a remark": (
        text("All impedance values are in mOhm\nf,Z',-Z''", HZ, 1e3 * Z.real, -1e3 * Z.imag),
        [2],
    ),
    "names from R": (text("Time..min.,Voltage.V.,Current..mA.", T / 60, U, 1e3 * A), [2, 2]),
    "joined units": (text("timeMin,VoltageV,CurrentmA", T / 60, U, 1e3 * A), [2, 2]),
    "units as names": (text("Minutes,Millivolts,Milliamps", T / 60, 1e3 * U, 1e3 * A), [2, 2]),
    "micro in another code page": (text("t/s,U/V,I (ÂµA)", T, U, 1e6 * A), [2, 2]),
    "micro from Origin": (text("Time,Voltage,Current\ns,V,\\g(m)A", T, U, 1e6 * A), [2, 2]),
    "two techniques": (text("20 mV/s,,50 mA,\nE/V,I/A,t/s,E/V", E, J, T, U), [0.2, 0.2, 2, 2]),
    "beside a spectrum": (
        text("20 mV/s,,EIS,,\nE/V,I/A,f/Hz,Z'/Ω,Z''/Ω", E, J, HZ, Z.real, Z.imag),
        [0.2, 0.2, 2],
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name, saved):
    content, farads = LAYOUTS[name]
    assert table(saved(content)).capacitance_f.tolist() == approx(farads, rel=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_column_for_each_direction_is_one_current(sign, saved):
    head = "t/s,U/V,Discharge current (mA),Charge current (mA)"
    found = table(saved(text(head, T, U, sign * 1e3 * A.where(A < 0), 1e3 * A.clip(lower=0))))
    assert found.capacitance_f.tolist() == approx([2, 2], rel=1e-3)
    assert found.resistance_ohm.tolist() == approx([0.5, 0.5], rel=1e-3)


def test_a_given_column_keeps_the_unit_of_a_remark(saved):
    found = table(saved(LAYOUTS["units in a remark"][0]), "--columns", "time=1,current=Current")
    assert found.capacitance_f.tolist() == approx([2, 2], rel=1e-3)


def test_a_unit_that_changes_between_rows_is_named(saved):
    units = np.where(A > 0, "mA", "A")
    result = run(saved(text("t/s,U/V,Current,Current unit", T, U, A.where(A < 0, 1e3 * A), units)))
    assert result.exit_code == 1 and "in both" in result.stderr


def test_a_point_that_may_mark_thousands_is_asked_about(saved):
    result = run(saved("f/Hz;Z'/mΩ;Z''/mΩ\n1.000;12;-1\n100;13;-2\n10;15;-9\n1;18;-60\n"))
    assert result.exit_code == 1 and "'1.000' could mark decimals or thousands" in result.stderr


@pytest.mark.parametrize(("quote", "separator"), [('"', ","), ("", ", ")])
def test_newares_layers_with_quotes_or_spaces(quote, separator, saved):
    rows = (line.split(",") for line in (FAULTS / "neware-layered.csv").read_text().splitlines())
    content = "".join(separator.join(quote + cell + quote for cell in row) + "\n" for row in rows)
    assert table(saved(content)).capacitance_f.tolist() == approx([2, 2, 2], rel=1e-3)


def test_two_techniques_without_captions(saved):
    found = table(saved(text("t/s,E/V,E/V,I/A", T, U, E, J)), "--rate", 0.02, "--current", 0.05)
    assert found.capacitance_f.tolist() == approx([2, 2, 0.2, 0.2], rel=1e-3)


def test_five_hundred_scans_side_by_side():
    content = text(
        ",".join(["Potential (V),Current (A)"] * 500), *(c for n in range(500) for c in (E, J + n))
    )
    runs = read_measurement(content.encode()).runs
    assert len(runs) == 500 and runs[-1].record.current_a == approx(J.to_numpy() + 499)


def test_rates_as_names_hold_for_given_columns(saved):
    path = saved(text("E/V,20 mV/s,50 mV/s", E, J, 2.5 * J))
    assert table(path, "--columns", "current=2:A,current=3:A").rate_v_s.tolist() == approx(
        [0.02, 0.02, 0.05, 0.05]
    )


@pytest.mark.parametrize(
    ("title", "current_a"),
    [("Fig. 2A", None), ("S2A", None), ("2a", None), ("GCD 2A", 2), ("Fig. 2A: 0.5 A", 0.5), ("1Apg", 1)],
)
def test_a_panel_of_a_figure_is_no_current(title, current_a):
    (found,) = read_measurement(text(f"{title}\nt/s,E/V", T, U).encode()).runs
    assert found.current_a == current_a


@pytest.mark.parametrize(
    ("content", "setup"),
    [
        (text("Reference electrode: Ag/AgCl\nE/V,I/A", E, J), "three-electrode"),
        (text("Current vs potential\nAll vs SCE\nE/V,I/A", E, J), "three-electrode"),
        (text("At 0.2 V vs. Ag/AgCl\nf/Hz,Z'/Ω,Z''/Ω", HZ, Z.real, Z.imag), "three-electrode"),
        (text("MMO fresh,,MMO aged,\nU/V,I/A,U/V,I/A", E, J, E, J / 2), "symmetric"),
    ],
    ids=["setting", "second title", "spectrum", "a sample's name"],
)
def test_where_a_reference_is_named(content, setup):
    assert read_measurement(content.encode()).setup == setup


def test_a_column_that_gives_way_is_named():
    curves = text("E/V,I (A),I (A) aged", E, J, J / 2)
    spectra = text("f/Hz,Z' (Ω),Z'' (Ω),Z' (Ω) aged,Z'' (Ω) aged", HZ, Z.real, Z.imag, Z.real, Z.imag)
    for content in (curves, spectra):
        assert "aged" in " ".join(read_measurement(content.encode()).notes)


def test_one_current_replaces_no_measured_one_and_no_series(saved):
    per_area = table(saved(text("t/s,U/V,j (A/cm2)", T, U, A)), "--current", 1)
    assert per_area.capacitance_f.tolist() == approx([2, 2]) and per_area.per_area[0] == "cm²"
    series = saved(text("1 A/g,,2 A/g,\nt/s,E/V,t/s,E/V", T, U, T / 2, U))
    assert table(series, "--current", 0.05).capacitance_f_g_of_the_files_mass.tolist() == approx([40] * 4)
    assert table(series, "--current", "0.05,0.1").capacitance_f.tolist() == approx([2] * 4)
    assert "not the file's in A/g" in run(series, "--current", "0.05,0.1").stderr


def test_one_electrode_is_never_taken_for_a_cell():
    cell = FAULTS / "eclab-cell-with-reference.mpt"
    found = table(cell, "--columns", "voltage=Ewe", "--mass", 40)
    assert found.capacitance_f_g_of_one_electrode.tolist() == approx([100, 100], rel=1e-3)
    assert "was chosen" not in run(cell, "--electrode", "working", "--setup", "symmetric").stderr
    assert run(FAULTS / "unit-spelled-out.csv", "--electrode", "working").exit_code == 1


@pytest.mark.filterwarnings("error")
def test_damaged_layouts():
    fuzz(read_measurement, [content for content, _ in LAYOUTS.values()], 60)
