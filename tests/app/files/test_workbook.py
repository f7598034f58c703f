import io
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

from slitpore.app.files.measurements import read_measurement
from slitpore.app.files.spectra import read_spectra
from slitpore.app.files.table import isolated, read_tables
from slitpore.errors import InputError
from tests.app.files.fuzzing import fuzz

XLS = (Path(__file__).with_name("workbooks") / "old_workbook.xls").read_bytes()
SHEET = "xl/worksheets/sheet1.xml"
CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from slitpore.app.files.table import read_tables
from slitpore.errors import InputError
for path in sys.argv[1:]:
    try:
        read_tables(open(path, "rb").read())
    except InputError as error:
        print(error)
"""


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return file.getvalue()


def xlsx_parts():
    book = openpyxl.Workbook()
    for row in [("a", "b"), (1, 2.5), (3, 4.5)]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:  # less the properties, whose dates would vary
        return {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}


XLSX = xlsx_parts()


def xlsx(more_rows):
    return zipped(XLSX | {SHEET: XLSX[SHEET].replace(b"</sheetData>", more_rows + b"</sheetData>")})


def ods_row(cells, down=1, across=1):
    def content(cell):
        if isinstance(cell, str):
            return f'office:value-type="string"><text:p>{cell}</text:p></table:table-cell>'
        return "/>" if cell is None else f'office:value-type="float" office:value="{cell}"/>'

    row = "".join(f'<table:table-cell table:number-columns-repeated="{across}" {content(c)}' for c in cells)
    return f'<table:table-row table:number-rows-repeated="{down}">{row}</table:table-row>'


def ods_content(*rows):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return (
        f'<office:document-content {names}><office:body><office:spreadsheet><table:table table:name="Cell">'
        f"{''.join(rows)}</table:table></office:spreadsheet></office:body></office:document-content>"
    )


def ods(content):
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xls_with_a_cell_at(row, column):
    """Moves the first cell of text, which is a LABELSST record."""
    at = XLS.index(struct.pack("<4H", 0xFD, 10, 0, 0))
    at = XLS.index(struct.pack("<2H", 0xFD, 10), at + 1) + 4
    return XLS[:at] + struct.pack("<2H", row, column) + XLS[at + 4 :]


def test_xls():
    (table,) = read_tables(XLS)
    assert table.headers == ("Pore Width (nm)", "Incremental Pore Volume (cm³/g)")
    assert table.column(0).tolist() == [0.6, 0.9, 1.4, 2.5]
    assert table.column(1).sum() == pytest.approx(0.5)


def test_a_spectrum_in_ods_with_empty_cells_to_the_edge():
    rows = map(ods_row, [("f", "Zre", "Zim"), (1000, 1.234, -0.5), (100, 2, -5)])
    (sweep,) = read_spectra(ods(ods_content(*rows, ods_row([None], 1_048_573, 16_384)))).sweeps
    assert (sweep.name, sweep.impedance.tolist()) == ("Cell", [1.234 - 0.5j, 2 - 5j])


def test_a_record_in_ods():
    rows = map(ods_row, [("time/s", "voltage/mV"), *((second, 500 * second) for second in range(20))])
    assert read_measurement(ods(ods_content(*rows))).record.voltage_v.tolist() == [n / 2 for n in range(20)]


def test_a_style_in_a_far_corner_is_no_obstacle():
    (table,) = read_tables(xlsx(b'<row r="1048576"><c r="XFD1048576" s="0"/></row>'))
    assert table.values.tolist() == [[1, 2.5], [3, 4.5]]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on memory")
def test_small_files_that_unfold_are_refused_under_a_memory_cap(tmp_path):
    cases = [
        (xlsx(b"<row>" + b"<c/>" * 12_000_000 + b"</row>"), "5,000,000 short cells"),
        (zipped(XLSX | {"xl/styles.xml": b"<xf/>" * 3_000_000}), "styles part"),
        (zipped(XLSX | {"xl/sharedStrings.xml": b"<si/>" * 6_000_000}), "sharedStrings part"),
        (xlsx(b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'), "5,000,000 short cells"),
        (xlsx(b"<row><c  r='XFD1048576'><v>1</v></c></row>"), "Save "),
        (ods(ods_content(ods_row([1], 1_000_000, 16_000))), "5,000,000 short cells"),
        (ods(ods_content(ods_row([1]), ods_row([None], 1_000_000), ods_row([1], 1, 1000))), "5,000,000"),
        (ods(ods_content(ods_row(['<text:s text:c="2000000000"/>']))), "no rows of numbers"),
        (xls_with_a_cell_at(65_535, 255), "Save "),
        (xls_with_a_cell_at(65_535, 65_535), "Save "),
    ]
    paths = [tmp_path / str(number) for number in range(len(cases))]
    for path, (data, _) in zip(paths, cases, strict=True):
        path.write_bytes(data)
    run = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, check=True)
    assert not run.stderr
    for line, (_, reason) in zip(run.stdout.splitlines(), cases, strict=True):
        assert reason in line


@pytest.mark.parametrize("limit", ["MAX_SECONDS", "MAX_MEMORY_BYTES"])
def test_a_reader_that_overruns_is_stopped(monkeypatch, limit):
    monkeypatch.setattr(isolated, limit, -1)
    with pytest.raises(InputError, match="memory and time"):
        read_tables(XLS)


def test_damaged_files():
    fuzz(read_tables, [XLS, XLS, zipped(XLSX)], 20)


def test_damaged_sheets_in_sound_archives():
    fuzz(lambda sheet: read_tables(zipped(XLSX | {SHEET: sheet})), [XLSX[SHEET]], 10)
    content = ods_content(ods_row(["a", "b"]), ods_row([1, 2], 3), ods_row([None], 9, 9))
    fuzz(lambda content: read_tables(ods(content)), [content], 10)
