"""Rows of units and captions in a table's header."""

from pathlib import Path

import numpy as np
import pytest

from slitpore.app.files.table import read_tables
from tests.app.files.fuzzing import fuzz

FAULTS = Path(__file__).with_name("faults")
NAMES = "t (s),E (V),t (s),E (V)\n"
ROWS = "0,1,2,3\n4,5,6,7\n"
CAPTIONS = {
    "merged above": ("50 mA,,100 mA,\n" + NAMES, "50 mA|50 mA|100 mA|100 mA"),
    "cut short above": ("Scan 1,,Scan 2\n" + NAMES, "Scan 1|Scan 1|Scan 2|Scan 2"),
    "repeated above": ("A,A,B,B\n" + NAMES, "A|A|B|B"),
    "merged below": (NAMES + "Scan 1,,Scan 2,\n", "Scan 1|Scan 1|Scan 2|Scan 2"),
    "repeated below": (NAMES + "new,new,old,old\n", "new|new|old|old"),
    "values below": (NAMES + "500 mA/g,500 mA/g,1 A/g,1 A/g\n", "500 mA/g|500 mA/g|1 A/g|1 A/g"),
    "on the second of each pair": ("t,E,t,E\ns,V,s,V\n,1 A/g,,2 A/g\n", "|1 A/g||2 A/g"),
    "above and below": ("A,,B,\nt,E,t,E\ns,V,s,V\n1 A,1 A,2 A,2 A\n", "A 1 A|A 1 A|B 2 A|B 2 A"),
    "a title": ("Carbon A,,,\n" + NAMES, "|||"),
    "a setting": ("Current,50 mA,,\n" + NAMES, "|||"),
    "a setting with a unit": ("Current,50,mA,\n" + NAMES, "|||"),
    "a rule": (NAMES + "---,---,---,---\n", "|||"),
}


@pytest.mark.parametrize("case", CAPTIONS)
@pytest.mark.parametrize("separator", ",;\t")
def test_captions(case, separator):
    header, captions = CAPTIONS[case]
    (table,) = read_tables((header + ROWS).replace(",", separator).encode())
    assert table.headers == ("t (s)", "E (V)") * 2
    assert "|".join(table.captions) == captions
    assert table.values.tolist() == [[0, 1, 2, 3], [4, 5, 6, 7]]


@pytest.mark.parametrize(
    ("name", "headers", "captions"),
    [
        ("currents-side-by-side.csv", ("Time (s)", "Potential (V)"), ["50 mA", "100 mA", "200 mA"]),
        ("rates-side-by-side.csv", ("Potential (V)", "Current (A)"), ["10 mV/s", "20 mV/s", "50 mV/s"]),
    ],
)
def test_scans_side_by_side(name, headers, captions):
    (table,) = read_tables((FAULTS / name).read_bytes())
    assert table.headers == headers * 3
    assert list(table.captions[::2]) == list(table.captions[1::2]) == captions
    assert np.isfinite(table.values[0]).all()


@pytest.mark.parametrize(
    "unit",
    ["Volts", "seconds", "mA/cm²", "mA cm⁻²", "A/g", "A g-1", "Milliohm", "kilohm", "Ohm cm", "V vs. Ref.",
     "mV (vs Ag/AgCl)", "nA", "mAh/g", "amps per gram"],
)  # fmt: skip
def test_a_row_of_units(unit):
    (table,) = read_tables(f"x,y\n{unit},{unit}\n1,2\n3,4\n".encode())
    assert table.headers == (f"x ({unit})", f"y ({unit})")
    assert (table.captions, len(table.values)) == (("", ""), 2)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("t,n,I\ns,-,–", ("t (s)", "n", "I")),
        ("t,n,I\n[s],[-],n/a", ("t (s)", "n", "I")),
        ("t/s,E [V],I (mA)\ns,V,mA", ("t/s", "E [V]", "I (mA)")),
        ("t,V,I (mA)\ns,V,A", ("t (s)", "V (V)", "I (mA) (A)")),
        ("Sample,A\nSeconds,Volts,Amps", ("Seconds", "Volts", "Amps")),
    ],
)
def test_a_unit_is_added_only_where_it_says_something(header, names):
    (table,) = read_tables(f"{header}\n1,2,3\n4,5,6\n".encode())
    assert (table.headers, len(table.values)) == (names, 2)


def test_a_dash_under_a_name_with_its_unit():
    (table,) = read_tables((FAULTS / "dash-in-units-row.xlsx").read_bytes())
    assert table.headers == ("Time (s)", "Voltage (V)", "Current (mA)")


def test_the_text_of_some_cells():
    (table,) = read_tables(("a,b,c\n" + "".join(f"{n},0.5,0:{n:04}\n" for n in range(3000))).encode())
    assert table.labels(2) == [f"0:{n:04}" for n in range(3000)]
    assert table.cells(2, np.array([2999, 0])) == ["0:2999", "0:0000"]
    assert table.cells(0, slice(20, 22)) == ["20", "21"]


def test_damaged_headers():
    def read(data):
        assert all(len(table.captions) == len(table.headers) for table in read_tables(data))

    fuzz(read, [header + ROWS for header, _ in CAPTIONS.values()], 400)
