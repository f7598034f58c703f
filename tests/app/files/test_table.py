import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slitpore.app.files.table import read_tables
from slitpore.errors import InputError
from tests.app.files.fuzzing import fuzz

HEADERS = ("Pore width (nm)", "Volume (cm³/g)")
VALUES = [[0.5, -1234.5], [1.25, 2000], [12, 0.125]]
HEADER = "Pore width (nm){0}Volume (cm³/g)\n"
ROWS = "0.5,-1234.5\n1.25,2000\n12,0.125\n"
CLEAN = HEADER.format(",") + ROWS
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SPELLINGS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "     "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "comma and space with decimal commas": GERMAN.replace(";", ", "),
    "semicolons": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "title and metadata": "Carbon A, second run\nMass,12.5\nOperator,Kim\n\n" + CLEAN,
    "numbers in the metadata": "Range,1,2\n" + CLEAN,
    "units row": "Pore width,Volume\nnm,cm³/g\n" + ROWS,
    "units row in brackets, then remarks": "Pore width,Volume\n[nm],[cm³/g]\nas made,dried\n" + ROWS,
    "group row": "Sample,Result\n" + CLEAN,
    "commented header": "# " + CLEAN,
    "rule under the header": HEADER.format(",") + "---,---\n" + ROWS,
    "wrapped header": '"Pore width\n(nm)","Volume\n(cm³/g)"\n' + ROWS,
    "quoted decimal commas": HEADER.format(",") + '"0,5","-1234,5"\n"1,25",2000\n12,"0,125"\n',
    "whole lines quoted": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "thousands commas": CLEAN.replace("-1234.5", '"-1,234.5"').replace("2000", '"2,000"'),
    "thousands points": GERMAN.replace("1234", "1.234").replace("2000", "2.000"),
    "thousands spaces": GERMAN.replace("1234", "1\u202f234").replace("2000", "2 000"),
    "typographic minus": CLEAN.replace("-", "−"),
    "minus in brackets": CLEAN.replace("-1234.5", "(1234.5)"),
    "Fortran exponent": CLEAN.replace("2000", "2.0D+03"),
    "empty rows": CLEAN.replace("\n", "\n\n,\n  \n"),
    "remark among the rows": CLEAN.replace("\n12", "\nrefilled the dewar here\n12"),
    "colons": CLEAN.replace(",", ":"),
    "SI suffixes": CLEAN.replace("0.5", "500m").replace("2000", "2k").replace("-1234.5", "−1.2345 k"),
    "row commented out": CLEAN.replace("\n12", "\n#7,8,9\n12"),
    "footer": CLEAN + "End of report\nTotal,3\n",
    "code fence": f"```csv\n{CLEAN}```\n",
}


def largest(data):
    return max(read_tables(data.encode() if isinstance(data, str) else data), key=lambda t: len(t.values))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_table(spelling):
    table = largest(SPELLINGS[spelling])
    assert table.headers == HEADERS
    assert table.values.tolist() == VALUES


def test_empty_columns_keep_names_and_numbers_together():
    table = largest("".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()))
    assert table.headers == ("", HEADERS[0], "", HEADERS[1], "")
    assert table.column(3).tolist() == [-1234.5, 2000, 0.125]
    with pytest.raises(InputError, match="is empty"):
        table.column(2)


def test_a_title_is_not_a_header():
    table = largest("Carbon A\n" + ROWS)
    assert (table.headers, table.above) == (("", ""), ("Carbon A",))


def test_a_new_header_starts_a_new_table():
    tables = read_tables((CLEAN + "\nSecond\n" + CLEAN).encode())
    assert [table.values.tolist() for table in tables] == [VALUES, VALUES]
    assert tables[1].above == ("Second",)


def test_a_header_on_every_other_line():
    assert len(read_tables(b"a,b\n1,2\n" * 149 + b"end")) == 149


def test_text_columns_are_labels():
    table = largest("series\ta\tb\nSample 1\t1\t2\nSample 2\t3\t4\n")
    assert table.labels(0) == ["Sample 1", "Sample 2"]
    with pytest.raises(InputError, match="text such as 'Sample 1'"):
        table.column(0)


@pytest.mark.parametrize("gap", ["", "n/a", "NaN", "inf", "#DIV/0!", "about 3", "1_0"])
def test_a_cell_without_a_number_is_nan(gap):
    np.testing.assert_equal(largest(f"a,b\n1,2\n3,{gap}\n5,6\n").values, [[1, 2], [3, np.nan], [5, 6]])


@pytest.mark.parametrize("text", ["1,2,3\n4,5,5,6\n7,8,9", "1 2 3\n4 6\n7 8 9"])
def test_a_shifted_row_is_not_trusted(text):
    np.testing.assert_equal(largest(text).values[:, 1], [2, np.nan, 8])


def test_the_last_number_of_a_cut_file_is_not_trusted():
    np.testing.assert_equal(largest("1;2e3;3\n4;5e3;6\n7;8").values[:, 1], [2e3, 5e3, np.nan])


def test_commas_in_both_roles_are_refused():
    with pytest.raises(InputError, match="4 values but the header has 2 names"):
        largest("a,b\n1,5,2,5\n3,5,4,5\n").column(0)


def test_words_that_do_not_add_up_to_the_columns_are_refused():
    with pytest.raises(InputError, match="2 values but the header has 3 names"):
        largest("pore width volume\n1 2\n3 4\n").column(0)


def test_unreadable_rows_are_kept_wherever_they_stand():
    values = largest("a,b\nn/a,1\n2,2\nabout 3,3\n4,4\n").values
    np.testing.assert_equal(values, [[np.nan, 1], [2, 2], [np.nan, 3], [4, 4]])


def test_an_error_in_the_first_cell_is_not_a_comment():
    np.testing.assert_equal(largest("a,b,c\n1,2,3\n#DIV/0!,5,6\n").values[1], [np.nan, 5, 6])


@pytest.mark.parametrize(
    "rows", ["1,250;1.100\n2,500;900\n", "0,5;1.100\n1,5;900\n2,5;0.5\n"], ids=["no evidence", "both marks"]
)
def test_a_point_that_may_group_thousands_is_refused(rows):
    with pytest.raises(InputError, match=r"point in '1\.100' could mark decimals or thousands"):
        largest("a;b\n" + rows)


@pytest.mark.parametrize("comma", ["0,5", "1,250"])
def test_among_decimal_commas_a_point_groups_thousands(comma):
    rows = [f"{comma};900\n"] * 1000
    rows[25] = f"{comma};1.100\n"  # not among the lines from which the dialect is detected
    assert largest("a;b\n" + "".join(rows)).values[25, 1] == 1100


def test_a_column_may_have_three_decimals_after_a_point_beside_decimal_commas():
    assert largest("a;b\n0.100;0,5\n1.100;1,5\n").column(0).tolist() == [0.1, 1.1]


def test_row_numbers_need_no_name():
    assert largest('"a" "b"\n"1" 5 6\n"2" 7 8\n"3" 9 9\n').headers == ("", "a", "b")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("a\tb\n1,000\t2\n10,000\t3\n", "decimals or thousands"),
        ("a,b\n1 nm,2 mL\n", "last line is '1 nm,2 mL'"),
        ("\n" * 2_100_001 + CLEAN, "2,100,000 lines"),
        ("1,2\n" * 20_000 + "1," * 1000, "20,000,000 cells"),
    ],
    ids=["ambiguous", "units in cells", "lines", "cells"],
)
def test_refusals_name_the_cause(text, reason):
    with pytest.raises(InputError, match=reason):
        largest(text)


@pytest.mark.parametrize(
    "rows",
    [
        [["Title"], [], HEADERS, *VALUES],
        [line.split(";") for line in GERMAN.splitlines()],
        [[line] for line in CLEAN.splitlines()],
    ],
    ids=["numbers", "numbers as text", "all in one column"],
)
def test_workbooks(rows):
    table = largest(workbook(Notes=[["Read me"]], Data=rows))
    assert (table.sheet, table.headers, table.values.tolist()) == ("Data", HEADERS, VALUES)


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("copies", [1, 40])
def test_si_suffixes(mark, copies):
    cells = {"1.5M": 1.5e6, "1.5m": 1.5e-3, "820u": 820e-6, "−120µ": -120e-6, "1.000k": 1e3, "4.7n": 4.7e-9}
    rows = "".join(f"{cell};{cell}\n" for cell in cells).replace(".", mark)
    assert largest("a;b\n" + rows * copies).column(1).tolist() == list(cells.values()) * copies


def test_molar_is_not_mega_in_a_name():
    assert largest("f,1M,2M\n1,2,3\n4,5,6\n").headers == ("f", "1M", "2M")
    assert largest("sample,a,b\n" + "1M,2,3\n" * 40).labels(0) == ["1M"] * 40


def test_the_colons_of_a_clock_separate_nothing():
    assert largest("10:00:01 1 2\n10:00:02 3 4\n").values[:, 1:].tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "comment",
    [
        " # Slope of the curve -dV(r)/dr (or -dV(d)/dd) vs d",
        "# dV/dd (cc/g) vs d (nm)",
        "% volume versus width, A",
    ],
)
@pytest.mark.parametrize("separator", [",", "   "])
def test_a_comment_is_not_a_header(comment, separator):
    table = largest(f"{comment}\n{ROWS.replace(',', separator)}")
    assert (table.headers, table.above, table.values.tolist()) == (("", ""), (comment,), VALUES)


def test_a_reference_electrode_is_part_of_a_name():
    assert largest("# E vs Ag/AgCl (V),I (A)\n" + ROWS).headers == ("E vs Ag/AgCl (V)", "I (A)")


@pytest.mark.parametrize("unreadable", ["overload,overload\n", "1x,2y\n", ">5,<3\n"])
@pytest.mark.parametrize("count", [1, 12])
@pytest.mark.parametrize("place", [1, 2, 4], ids=["first", "among", "last"])
def test_rows_without_a_number_are_kept_to_be_counted(unreadable, count, place):
    lines = CLEAN.splitlines(keepends=True)
    table = largest("".join(lines[:place] + [unreadable] * count + lines[place:]))
    assert table.headers == HEADERS
    np.testing.assert_equal(table.values, VALUES[: place - 1] + [[np.nan] * 2] * count + VALUES[place - 1 :])


@pytest.mark.parametrize(
    "text", ["a,b,c\n1,2\n3,4\n", "a,b,c\n1,2,\n3,4,\n", "a;c\n1,5;\n3;\n", "c,a\n,1\n,2\n"]
)
def test_an_empty_column_is_named(text):
    with pytest.raises(InputError, match="Column 'c' is empty"):
        largest(text).column(2)


def test_damaged_tables():
    fuzz(read_tables, SPELLINGS.values(), 400)


@pytest.mark.parametrize(("size", "reason"), [(10, "not a workbook"), (50_000_001, "unpacks to more")])
def test_other_archives_are_refused(size, reason):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("content.xml", bytes(size))
    with pytest.raises(InputError, match=reason):
        read_tables(file.getvalue())


@given(
    st.lists(st.tuples(*[st.floats(-1e12, 1e12)] * 3), min_size=1, max_size=8),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
)
def test_any_numbers_come_back(rows, marks):
    rows = [(0.5, 0.25, 0.75), *rows]
    text = "\n".join(marks[0].join(repr(value).replace(".", marks[1]) for value in row) for row in rows)
    assert largest(text).values.tolist() == [list(row) for row in rows]


@given(st.text('01.,;e-\t "\n#a(|', max_size=80))
def test_any_text_gives_tables_or_a_message(text):
    try:
        tables = read_tables(text.encode())
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert all(table.values.shape[1] == len(table.headers) for table in tables)
