"""Files as instruments and people write them, through `analyse`. The usual cell is 2 F and 0.5 Ω."""

import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from slitpore.app.cli import main
from slitpore.app.files.measurements import ColumnsError, read_measurement
from slitpore.app.files.pore_sizes import read_pore_sizes
from slitpore.errors import InputError
from slitpore.measured import ElectrodeSetup
from tests.app.files.fuzzing import fuzz

FAULTS = Path(__file__).with_name("faults")
USUAL = pd.read_csv(FAULTS / "clock-in-ms.csv").set_axis(["date", "ms", "v", "a"], axis=1)
USUAL["s"] = USUAL.ms / 1000
SWEEP = pd.read_csv(FAULTS / "no-header.csv", names=["v", "a"])
"""0.2 F at 20 mV/s."""


def run(*arguments):
    return CliRunner().invoke(main, ["analyse", *map(str, arguments)], catch_exceptions=False)


def table(*arguments):
    result = run(*arguments)
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


def as_csv(columns):
    return pd.DataFrame(columns).to_csv(index=False)


@pytest.fixture
def write(tmp_path):
    def written(content, name="file.csv"):
        (path := tmp_path / name).write_text(content if isinstance(content, str) else as_csv(content))
        return path

    return written


@pytest.mark.parametrize(
    ("name", "flags", "farads"),
    [
        *(
            (name, [], [2, 2])
            for name in (
                *("same-columns-twice.csv", "eclab-cell-with-reference.mpt", "eclab-with-cell-voltage.mpr"),
                *("maccor-minutes.txt", "clock-in-ms.csv", "chi-gcd.txt", "chi-unequal-currents.txt"),
                *("eclab-chronopotentiometry.mpr", "btlab-modulo-bat.mpr", "eclab-bracketed-unit.mpt"),
                *("neware-chinese.csv", "neware-chinese-utf8.csv", "dash-in-units-row.xlsx"),
            )
        ),
        ("label-after-unit.csv", ["--current", 0.05], [2, 2]),
        ("currents-side-by-side.csv", ["--current", 0.05], [2, 2, 2]),
        ("arbin-two-channels.xlsx", [], [2, 2, 1, 1]),
        ("neware-layered.csv", [], [2, 2, 2]),
        ("maccor-one-digit-seconds.txt", [], [1.6, 1.6]),
        ("landt-days.csv", [], [2000, 2000]),
        ("landt-days-by-step.csv", [], [2000, 2000]),
    ],
)
def test_constant_current(name, flags, farads):
    found = table(FAULTS / name, *flags)
    assert found.capacitance_f.tolist() == approx(farads, rel=1e-3)
    assert found.resistance_ohm.tolist() == approx([0.5] * len(farads), rel=1e-3)
    assert "Dropped" not in run(FAULTS / name, *flags).stderr


@pytest.mark.parametrize(
    "name", ["rates-side-by-side.csv", "rates-on-sheets.xlsx", "rates-shared-potential.csv"]
)
def test_each_scan_has_its_own_rate(name):
    found = table(FAULTS / name, "--rate", 0.01)
    assert (found.run.tolist(), found.retention.tolist()) == ([1, 2, 3], [1, 1, 1])
    assert found.rate_v_s.tolist() == approx([0.01, 0.02, 0.05])
    assert found.capacitance_f.tolist() == approx([0.2] * 3, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        *((name, []) for name in ("unit-after-reference.csv", "versastudio-cv.par", "ivium-cv.idf")),
        *((name, []) for name in ("corrtest-cv.txt", "corrware-cv.cor")),
        ("no-header.csv", ["--rate", 0.02, "--columns", "voltage=1,current=2"]),
    ],
)
def test_voltammetry(name, flags):
    found = table(FAULTS / name, *flags)
    assert [*found.capacitance_f, *found.rate_v_s] == approx([0.2, 0.2, 0.02, 0.02], rel=1e-3)
    assert ("per_area" in found) == name.startswith("corr")


def test_figures_per_gram_never_pass_for_farads(write):
    found = table(FAULTS / "current-per-mass.csv", "--rate", 0.02, "--mass", 5)
    assert found.capacitance_f_g_of_the_files_mass.tolist() == approx([100, 100], rel=1e-3)
    assert found[["capacitance_f", "capacitance_f_g_of_one_electrode"]].isna().all(axis=None)
    path = write({"time/s": USUAL.s, "E/V": USUAL.v, "I (A/g)": 20 * USUAL.a})
    assert table(path).capacitance_f_g_of_the_files_mass[0] == approx(40)
    assert table(path, "--current", 0.05).capacitance_f[0] == approx(2)


def test_the_set_up_decides_the_figures_per_gram():
    def f_g(name, *flags):
        found = table(FAULTS / name, *flags)
        return found.setup[0], approx(found.filter(like="capacitance_f_g").iloc[0, 0], rel=1e-3)

    assert f_g("three-electrode.csv", "--mass", 2) == ("three-electrode", 200)
    assert f_g("three-electrode.csv", "--mass", 2, "--setup", "symmetric") == ("symmetric", 400)
    cell = "eclab-cell-with-reference.mpt", "--mass", 40
    assert f_g(*cell) == ("symmetric", 100)
    for flags in (("--electrode", "working"), ("--electrode", "counter"), ("--setup", "three-electrode")):
        assert f_g(*cell, *flags) == ("three-electrode", 100)
    assert f_g(*cell, "--setup", "asymmetric", "--neg-mass", 60) == ("asymmetric", 20)
    assert "two masses" in run(FAULTS / cell[0], *cell[1:], "--setup", "asymmetric").stderr
    assert ElectrodeSetup("three-electrode", 2).energy_wh_kg(1.0) is None


def test_a_potential_well_below_zero_prompts_the_question(write):
    path = write({"time/s": USUAL.s, "E/V": USUAL.v - 1, "I/A": USUAL.a})
    assert "--setup" in run(path).stderr and "--setup" not in run(path, "--setup", "symmetric").stderr


def test_holds_and_rests_give_no_cycles():
    hold, rest = (
        json.loads(run(FAULTS / name, "--json").stdout) for name in ("voltage-hold.csv", "open-circuit.mpt")
    )
    assert (hold["technique"], hold["cycles"], rest["technique"], rest["cycles"]) == ("hold", [], "rest", [])
    assert hold["pauses"][0]["leakage_current_a"] == approx(40.5e-6, rel=0.01)
    assert table(FAULTS / "open-circuit.mpt").voltage_loss_v.tolist() == approx([0.199])


@pytest.mark.parametrize(
    ("name", "flags"), [("low-current-esr.csv", []), ("drop-over-two-rows.csv", ["--current", 3])]
)
def test_the_esr_has_its_definition(name, flags):
    found = table(FAULTS / name, *flags)
    assert found.resistance_ohm[0] == approx(0.02, rel=0.02) and found.resistance_definition.notna().all()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("neware-archive.ndax", "Neware"),
        ("no-header.csv", "--columns"),
        ("cathodic-step.mpt", "no discharge"),
    ],
)
def test_messages_name_the_cause(name, cause):
    result = run(FAULTS / name, "--rate", 0.02)
    assert result.exit_code == 1 and cause in result.stderr
    assert "reversed" not in result.stderr and "spectr" not in result.stderr


def test_other_readers():
    assert read_measurement(FAULTS / "unit-spelled-out.csv").spectra.sweeps[0].impedance[0] == approx(
        0.012 - 0.001j
    )
    assert read_pore_sizes(FAULTS / "report-with-summary.xlsx").table.volume_below_cm3_g(np.inf) == approx(
        0.5
    )


def test_a_list_gives_each_run_its_value(write):
    path = write({"E/V": SWEEP.v, "a (mA)": 1e3 * SWEEP.a, "b (mA)": 2e3 * SWEEP.a})
    for rates in ("0.02,0.04", "0,02;0,04", "2e-2,4e-2"):
        assert table(path, "--rate", rates).capacitance_f.tolist() == approx([0.2] * 4, rel=1e-3)
    assert "was used for 2 runs" in run(path, "--rate", "0,02").stderr
    assert "3 scan rates for 2 runs" in run(path, "--rate", "0.1,0.2,0.3").stderr


def test_runs_below_each_other(write):
    blocks = (f"{rate} mV/s\n{as_csv({'E/V': SWEEP.v, 'I/A': SWEEP.a * rate / 20})}" for rate in (20, 50))
    long = pd.concat(
        pd.DataFrame({"Scan rate (mV/s)": rate, "E/V": SWEEP.v, "I/A": SWEEP.a * rate / 20})
        for rate in (20, 50)
    )
    for content in ("\n".join(blocks), long):
        found = table(write(content))
        assert (found.run.tolist(), found.capacitance_f.tolist()) == (
            [1, 1, 2, 2],
            approx([0.2] * 4, rel=1e-3),
        )


def test_channels_in_turns(write):
    rows = [pd.DataFrame({"Channel": n, "t/s": USUAL.s, "U/V": USUAL.v, "I/A": n * USUAL.a}) for n in (1, 2)]
    assert table(write(pd.concat(rows).sort_index(kind="stable"))).capacitance_f.tolist() == approx(
        [2, 2, 4, 4]
    )


def test_joining_and_splitting(write):
    whole = pd.DataFrame({"t/s": USUAL.s, "U/V": USUAL.v, "I/A": USUAL.a})
    halves = write(whole[:50], "a.csv"), write(whole[50:], "b.csv")
    assert table(*halves, "--join").capacitance_f.tolist() == approx([2, 2])
    path = write({"E/V": [*SWEEP.v, *SWEEP.v[1:]], "I/A": [*SWEEP.a, *2 * SWEEP.a[1:]]})
    assert "split the run" in run(path, "--rate", 0.02).stderr
    found = table(path, "--split", 3, "--rate", "0.02,0.04")
    assert (found.run.tolist(), found.capacitance_f.tolist()) == ([1, 1, 2, 2], approx([0.2] * 4, rel=1e-2))


def test_one_false_sheet_ends_nothing():
    workbook = openpyxl.Workbook()
    for name, times in (("stuck", 0 * USUAL.s), ("good", USUAL.s)):
        sheet = workbook.create_sheet(name)
        for row in [("t/s", "U/V", "I/A"), *zip(times, USUAL.v, USUAL.a, strict=True)]:
            sheet.append(row)
    workbook.save(data := io.BytesIO())
    file = read_measurement(data.getvalue())
    assert [run.analyse().cycles[0].capacitance_f for run in file.runs] == approx([2])
    assert "'stuck' was not read" in " ".join(file.notes)


CHARGE_MAH = (USUAL.a.cumsum() / 3.6).round(9)


@pytest.mark.parametrize(
    "columns",
    [
        {"Time": USUAL.s / 60, "U/V": USUAL.v, "I/A": USUAL.a, "Capacity/mAh": CHARGE_MAH},
        {"t/s": USUAL.s, "U/V": USUAL.v, "Current": 1e3 * USUAL.a, "Capacity/mAh": CHARGE_MAH},
        {"Time": USUAL.s / 3600, "U/V": USUAL.v, "I/A": USUAL.a, "Date": USUAL.date},
        {"t/s": USUAL.s, "U/V": USUAL.v, "dQ/C": USUAL.a.groupby((USUAL.a.diff() != 0).cumsum()).cumsum()},
    ],
    ids=["time by charge", "current by charge", "time by clock", "charge since the step began"],
)
def test_the_file_shows_what_its_header_leaves_open(columns, write):
    assert table(write(columns)).capacitance_f.tolist() == approx([2, 2], rel=1e-3)


@pytest.mark.parametrize(
    ("columns", "answer"),
    [
        ({"t/s": USUAL.s, "Volts": 1e3 * USUAL.v, "I/A": USUAL.a}, "voltage=volts:mV"),
        ({"t/s": USUAL.s, "U/V": USUAL.v, "I/A": 1e3 * USUAL.a, "Capacity/mAh": CHARGE_MAH}, "current=I:mA"),
        ({"t (ticks)": USUAL.ms, "U/V": USUAL.v, "I (a.u.)": USUAL.a}, "time=1:ms,current=I (a.u.):A"),
        ({"DateTime": 45730 + USUAL.s / 86400, "U/V": USUAL.v, "I/A": USUAL.a}, "time=1:d"),
    ],
)
def test_a_doubt_is_put_to_the_user(columns, answer, write):
    with pytest.raises(ColumnsError) as question:
        read_measurement(path := write(columns))
    assert [column.header for column in question.value.columns] == list(columns)
    assert table(path, "--columns", answer).capacitance_f.tolist() == approx([2, 2], rel=1e-3)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("time", "names no column"),
        ("speed=1", "Quantity"),
        ("time=9", "no column '9'"),
        ("time=1:V", "no unit of time"),
    ],
)
def test_wrong_corrections(columns, cause):
    with pytest.raises(InputError, match=cause):
        read_measurement(FAULTS / "no-header.csv", columns=columns)


@pytest.mark.filterwarnings("error")
def test_damaged_files():
    paths = (path for path in sorted(FAULTS.iterdir()) if path.suffix not in (".xlsx", ".ndax"))
    fuzz(
        lambda data: [each.analyse() for each in read_measurement(data).runs],
        [path.read_bytes() for path in paths],
        200,
    )


def test_real_cyclers(test_data):
    with pytest.raises(ColumnsError, match="millivolts"):
        read_measurement(test_data / "cyclers/maccor.txt")
    (maccor,) = read_measurement(test_data / "cyclers/maccor.txt", columns="voltage=Volts:mV").runs
    assert maccor.record.voltage_v[0] == approx(1.8538186)
    assert len(read_measurement(test_data / "cyclers/neware.nda").record) == 439
