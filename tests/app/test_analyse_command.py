import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from slitpore.app.cli import main
from slitpore.app.files.export import table_as_csv, table_as_xlsx
from slitpore.app.service.measure.analysis import F_G, WH_KG, AnalysisRow, as_columns, rows_of_spectra
from slitpore.measured import Spectrum
from tests.solver.measured.curves import galvanostatic, swept

QUICK_CELL = ("--width", 0.8, "--length-spread", 0)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def analysed(*arguments):
    return json.loads(run("analyse", *arguments, "--json").stdout)


def figures(document, name):
    return [cycle[name] for cycle in document["cycles"]]


def write(path, record, names=("time_s", "voltage_v", "current_a")):
    columns = {"time_s": record.times_s, "voltage_v": record.voltage_v, "current_a": record.current_a}
    path.write_text(table_as_csv({name: columns[name].tolist() for name in names}))
    return path


@pytest.fixture
def cycled(tmp_path):
    return write(tmp_path / "cycled.csv", galvanostatic([(0.1, 2.5), (-0.1, 0.0)] * 2))


def test_many_files_give_one_table_and_bad_ones_are_named(tmp_path, cycled):
    sweep, spectrum, junk = (tmp_path / name for name in ("sweep.csv", "spectrum.csv", "junk.txt"))
    write(sweep, swept([0, 1, 0]))
    spectrum.write_text("frequency_hz,z_real_ohm,z_imag_ohm\n1e4,1,1\n100,3,-1\n0.0795775,4,-1\n")
    junk.write_text("nothing here")
    files = (cycled, junk, sweep, tmp_path / "absent", spectrum)
    result = run("analyse", *files, "--mass", 20, "--xlsx", tmp_path / "out.xlsx")
    assert result.exit_code == 1 and f"Error: {junk}: " in result.stderr and "absent: " in result.stderr
    table = pd.read_csv(io.StringIO(result.stdout))
    assert list(table.technique) == ["constant current", "constant current", "voltammetry", "spectrum"]
    assert list(table[F_G]) == approx([200] * 4, rel=5e-3)
    assert table[WH_KG][0] == approx(2.4**2 / 3600 / 40e-6, rel=1e-3)
    assert list(table.resistance_ohm.dropna()) == approx([0.5, 0.5, 2])
    pd.testing.assert_frame_equal(
        pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl"), table, check_dtype=False
    )
    document = analysed(*files)
    assert (len(document["files"]), len(document["errors"])) == (3, 2)


def test_a_missing_column_names_its_flag(tmp_path):
    fall = write(tmp_path / "a.csv", galvanostatic([(-0.1, 0)], start_v=2.5), ("time_s", "voltage_v"))
    sweep = write(tmp_path / "b.csv", swept([0, 1, 0]), ("voltage_v", "current_a"))
    for path, flag, value in ((fall, "--current", "0,1"), (sweep, "--rate", 0.01)):
        refusal = run("analyse", path)
        assert refusal.exit_code == 1 and flag in refusal.stderr and not refusal.stdout
        assert figures(analysed(path, flag, value), "capacitance_f") == approx([2], rel=5e-3)


def test_refusals(cycled):
    assert "at most 50" in run("analyse", *[cycled] * 51).stderr
    assert "Mass" in run("analyse", cycled, "--mass", 0).stderr
    assert "overwrite" in run("analyse", cycled, "--xlsx", cycled).stderr


def test_retention_restarts_with_each_file_and_areas_have_no_mass():
    rows = [AnalysisRow("a", "voltammetry", n, capacitance_f=f) for n, f in ((1, 2.0), (2, 1.5), (1, 4.0))]
    assert as_columns(rows, None)["retention"] == [1, 0.75, 1]
    per_area = rows_of_spectra("b", [Spectrum(np.array([1.0]), np.array([1 - 1j]), "Ω cm²")])
    columns = as_columns(per_area, 5)
    assert (columns["per_area"], columns[F_G]) == (["cm²"], [None])


def test_text_never_becomes_a_formula():
    columns = {"file": ["=1+1", "a\x01b", "#REF!"], "value": [-1.5, float("nan"), None]}
    assert table_as_csv(columns).splitlines()[1] == "'=1+1,-1.5"
    sheet = openpyxl.load_workbook(io.BytesIO(table_as_xlsx(columns))).active
    assert list(sheet.values)[1:] == [("=1+1", -1.5), ("a\ufffdb", None), ("#REF!", None)]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}


def test_a_simulated_cell_gives_its_own_figures(tmp_path):
    def cell(*arguments):
        return run("cell", *arguments, *QUICK_CELL).stdout

    own, path = json.loads(cell("--json")), tmp_path / "cell.csv"
    path.write_text(cell("cycle", "--rate", 0.005, "--cycles", 2))
    document = analysed(path)
    (note,) = document["notes"]
    assert document["technique"] == "voltammetry" and "--electrode" in note
    assert figures(document, "capacitance_f") == approx([own["integral_capacitance_f"]] * 2, rel=5e-3)

    # Over a tenth of a volt the capacitance is constant, and a discharge is a straight line.
    own = json.loads(cell("--json", "--cell-voltage", 0.1))
    path.write_text(cell("discharge", "--cell-voltage", 0.1, "--current", 0.001))
    (cycle,) = analysed(path)["cycles"]
    assert cycle["capacitance_f"] == approx(own["integral_capacitance_f"], rel=0.01)
    assert cycle["resistance_ohm"] == approx(own["resistance_ohm"], rel=0.05)


def test_published_cells(test_data):
    coin = analysed(test_data / "cells/coin_fresh_5mV_s.txt")
    assert coin["technique"] == "voltammetry" and "battery" not in str(coin["notes"])
    assert figures(coin, "capacitance_f") == approx([0.1410, 0.1422, 0.1422], rel=1e-3)
    assert figures(coin, "rate_v_s") == approx([0.005] * 3, rel=1e-3)
    maxwell = analysed(test_data / "cells/maxwell_25F_3A.csv", "--current", 3)
    assert maxwell["technique"] == "constant current" and "battery" not in str(maxwell["notes"])
    assert figures(maxwell, "capacitance_f") == approx([26.5], rel=1e-3)
    assert figures(maxwell, "resistance_ohm") == approx([0.030], abs=5e-4)  # published to two digits


@pytest.mark.parametrize("extension", ["mpr", "mpt"])
def test_curves_of_other_kinds_of_cell(test_data, extension):
    pulses = analysed(test_data / f"biologic/constant_current.{extension}")
    assert figures(pulses, "current_a") == approx([3e-5] * 4, rel=1e-3)
    assert "battery-like" in str(pulses["notes"])
    overloaded = run("analyse", test_data / f"biologic/voltammetry.{extension}")
    assert "voltammogram has no whole cycle" in overloaded.stderr and "reversed" not in overloaded.stderr
    assert figures(analysed(test_data / f"biologic/modulo_bat.{extension}"), "technique") == ["spectrum"] * 4
