"""Reports of instruments, and output of programs, with more in them than a plain table."""

import base64
import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from slitpore import InputError
from slitpore.app.cli import main
from slitpore.app.files.pore_sizes import Reading, read_pore_sizes, read_size_file
from slitpore.app.pages.shared import size_file
from slitpore.app.service.pore_sizes import SizesRequest

SAMPLES = Path(__file__).parent / "pore_sizes"
HEADER = "Pore width (nm),Incremental volume (cm3/g)\n"


def total(table):
    return float(table.volume_below_cm3_g(np.inf))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "pores.txt").write_text(text, encoding="utf-8")
        return read_pore_sizes(path, **options)

    return read


@pytest.mark.parametrize(
    ("name", "widths", "volume"),
    [
        ("old_workbook.xls", [0.6, 0.9, 1.4, 2.5], 0.5),
        ("side_by_side_report.xlsx", [0.6, 0.9, 1.4, 2.5], 0.5),
        ("range_column_report.txt", [3, 6.5, 13], 0.45),
        ("coarse_bjh.csv", [3, 6, 12, 28, 220], 0.08),
    ],
)
def test_reports_need_no_options(name, widths, volume):
    table = read_pore_sizes(SAMPLES / name).table
    assert (table.widths_nm.tolist(), total(table)) == (widths, pytest.approx(volume))


def test_a_comment_does_not_swap_the_columns():
    table = read_pore_sizes(SAMPLES / "comment_as_header.txt", width_unit="angstrom").table
    assert table.widths_nm.tolist() == [0.4, 0.6, 0.8, 1, 1.2]
    assert table.volumes == pytest.approx([0, 0.5, 1.5, 0.5, 0])


@pytest.mark.parametrize("gap", ["|", ""])
def test_tables_side_by_side_start_at_different_heights(read, gap):
    rows = [
        "P/P0,Adsorbed,#,,",
        "0.1,20,#,,",
        "0.2,21,#," + HEADER.strip(),
        "0.3,22,#,1,0.1",
        "0.4,23,#,2,0.3",
    ]
    named = read("\n".join([*rows, "0.5,24,#,,"]).replace("#", gap))
    assert (named.table.volumes.tolist(), len(named.notes)) == ([0.1, 0.3], 1)


@pytest.mark.parametrize("rows", ["8 - 2,0.1\n2 - 0.5,0.3", "8-2;0,1\n2-0,5;0,3"])
def test_a_range_alone_is_read_at_its_middle(read, rows):
    header = HEADER.replace("width", "width range").replace(",", ";" if ";" in rows else ",")
    table = read(header + rows).table
    assert (table.widths_nm.tolist(), table.volumes.tolist()) == ([1, 4], [0.3, 0.1])


def test_the_dft_table_is_first_choice_and_the_others_are_listed(read):
    named = read(f"BJH Desorption\n{HEADER}3,0.1\n9,0.1\nNLDFT, slit pores model\n{HEADER}1,0.3\n4,0.2\n")
    assert total(named.table) == 0.5
    assert "BJH Desorption" in named.notes[-1]


@pytest.mark.parametrize("per_nm", [1, 10])
def test_the_area_tells_the_unit_of_saieus_widths(read, per_nm):
    rows = [f"{w * per_nm},{0.1 / per_nm},{0.1 * (w - 1):.1f},{200 / w / per_nm},0" for w in (1, 2, 4)]
    table = read("\n".join(["w,dV/dw,V cum,dS/dw,S cum", *rows])).table
    assert (table.widths_nm.tolist(), total(table)) == ([1, 2, 4], pytest.approx(0.3))


@pytest.mark.parametrize(
    "text",
    [
        (SAMPLES / "histogram.psd_histo").read_text(),
        " # Cumulative accessible volume distribution as a function of probe diameter\n # \n"
        " # d(probe)       Volume Fraction\n -2.0  1.0\n 4.0  1.0\n 6.0  1.0\n 8.0  0.8\n 10.0  0.2\n 12.0  "
        "0.0\n",
        " # Derivative distribution function -dV(r)/dr (or -dV(d)/dd) vs d\n"
        " 4.0  -0.0\n 6.0  0.1\n 9.0  0.2\n 12.0  0.1\n 14.0  -0.0\n",
        "Pore width (nm),Incremental volume (%)\n0.8,50\n1.2,50\n",
    ],
)
def test_shares_need_a_total(read, text):
    with pytest.raises(InputError, match=r"only shares.*scale_volume.*scale_area"):
        read(text)
    table = read(text, scale_volume=0.6).table
    assert table.volume_below_cm3_g([0.4, 0.9, 1.4]) == pytest.approx([0, 0.3, 0.6], abs=0.01)


def test_the_command_asks_for_the_total_of_shares():
    command = ["electrode", "--dft", "dca-pb", "--pores", str(SAMPLES / "histogram.psd_histo"), "--json"]
    assert "--scale-volume" in CliRunner().invoke(main, command).stderr
    half, whole = (
        json.loads(CliRunner().invoke(main, [*command, "--scale-volume", volume]).stdout)["capacitance_f"]
        for volume in ("0.3", "0.6")
    )
    assert whole == pytest.approx(2 * half)


def test_the_page_asks_for_the_total_of_shares():
    content = "data:," + base64.b64encode((SAMPLES / "histogram.psd_histo").read_bytes()).decode()
    answer = size_file._read("", size_file._ReadRequest(files=[{"name": "a", "content": content}]))
    fields = {"pores": "file", "pore_table": answer.view["pore_table"]}
    with pytest.raises(InputError, match=r"only shares.*Scale to"):
        _ = SizesRequest(**fields).sizes
    assert total(SizesRequest(**fields, scale_to="volume", scale_volume=0.6).sizes) == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"Pore volume = 0.400 cc/g\n{HEADER}1,0.1\n2,0.3\n", "agrees with the file's total of 0.4 cm³/g"),
        (
            f"Total pore volume: 0.7 cm³/g\n{HEADER}1,0.1\n2,0.3\n",
            "hold 0.4 cm³/g, but the file states a total of 0.7",
        ),
        (f"{HEADER}1,0.1\n2,0.3\nTotal,0.7\n", "states a total of 0.7"),
        (f"{HEADER.strip()},V cum\n1,0.1,0.3\n2,0.3,0.6\n", "its cumulative column reaches 0.6"),
        (f"No,{HEADER}1,1,0.1\n2,2,0.3\nTotal,3,0.4\n", "agrees with the file's total of 0.4"),
        (f"{HEADER}1,0.1\nn/a,n/a\n1.5,\n2,0.3\n", "left out: 2."),
        (f"{HEADER}1,0.1\n1.2x,0.1x\n2,0.3\n", "left out: 1."),
        ("w (nm),Incremental volume,V cum\n1,,0.1\n2,,0.3\n", "'Incremental volume' has no numbers"),
    ],
)
def test_totals_and_gaps_are_noted(read, text, note):
    assert note in " ".join(read(text).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            (SAMPLES / "isotherm.aif").read_text(),
            "is an adsorption isotherm.*export the pore-size distribution",
        ),
        ("4.0   0.00\n6.0   x y\n7.0   x y\n", "fewer than two columns"),
        ("p/p0,V (cm3/g STP)\n0.1,200\n0.2,210\n", "is an adsorption isotherm"),
        (f"{HEADER}1,\n2,\n", r"'Incremental volume \(cm3/g\)' is empty"),
        (f"{HEADER},0.1\n,0.2\n", r"'Pore width \(nm\)' is empty"),
        (f"No,{HEADER}1,0.5\n2,0.7\n", r"'Incremental volume \(cm3/g\)' is empty"),
    ],
)
def test_the_cause_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("name", "obvious", "totals"),
    [
        ("micromeritics_A.xls", 4, [0.641678, 0.699796, 0.63308, 0.68701, 0.49993]),
        ("tristar_report.txt", None, [0.128913, 0.133675]),
        ("saieus.csv", 1, [0.43465, 0.435]),
    ],
)
def test_real_reports(test_data, name, obvious, totals):
    file = read_size_file((test_data / "pore_sizes" / name).read_bytes())
    assert file.obvious == obvious
    assert [total(columns.read(Reading())[0]) for columns in file.columns] == pytest.approx(totals, abs=1e-5)
