"""The tables in cyclers' and potentiostats' own formats."""

import struct
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from slitpore.app.files.instruments import contents_of
from slitpore.app.files.source import open_source
from slitpore.app.files.table.blocks import MAX_TABLES
from slitpore.errors import InputError
from slitpore.measured.curves.record import MAX_ROWS
from slitpore.support.limits import MAX_RECORD_BYTES
from tests.app.files.fuzzing import fuzz
from tests.app.files.test_workbook import zipped

FAULTS = Path(__file__).with_name("faults")
TEXTS = {
    "neware-layered.csv": ("Neware", 198, ("DataPoint", "Time", "Total Time", "Current(A)", "Voltage(V)")),
    "neware-chinese.csv": ("Neware", 153, ("记录序号", "状态", "循环", "步次", "电流(mA)", "电压(V)")),
    "landt-days.csv": ("Landt", 153, ("Index", "TestTime", "Voltage/V", "Current/mA")),
    "landt-days-by-step.csv": ("Landt", 153, ("Index", "TestTime", "Voltage/V", "Current/mA")),
    "maccor-minutes.txt": ("Maccor", 153, ("Rec", "Step", "TestTime", "StepTime", "Cap. [Ah]")),
    "maccor-one-digit-seconds.txt": ("Maccor", 125, ("Rec#", "TestTime", "Amps", "Volts", "State")),
    "corrware-cv.cor": ("CorrWare", 201, ("E(Volts)", "I(A/cm2)", "T(Seconds)")),
    "corrtest-cv.txt": ("CorrTest", 201, ("E(V)", "i(A/cm²)", "T(s)")),
    "versastudio-cv.par": ("VersaStudio", 201, ("Segment #", "Point #", "E(V)", "I(A)", "Elapsed Time(s)")),
    "ivium-cv.idf": ("Ivium", 201, ("E/V", "I/A", "")),
}


def opened(source):
    found = open_source(source.encode() if isinstance(source, str) else source, MAX_RECORD_BYTES)
    return SimpleNamespace(format=found.format, **vars(contents_of(found)))


def only_table(source):
    (table,) = opened(source).tables
    return table


@pytest.mark.parametrize("name", TEXTS)
def test_an_export_gives_one_table(name):
    maker, rows, names = TEXTS[name]
    table = only_table(FAULTS / name)
    assert (opened(FAULTS / name).format, len(table.values), table.unnamed) == (maker, rows, 0)
    assert table.headers[: len(names)] == names
    assert not any(table.captions)
    if maker in ("Neware", "Landt", "Maccor"):
        assert table.column(0).tolist() == list(range(1, rows + 1))


def test_a_real_maccor_export(test_data):
    table = only_table(test_data / "cyclers/maccor.txt")
    assert (table.headers[7:9], table.values[0, 8]) == (("mAmps", "Volts"), 1853.8186)
    assert (len(table.values), table.cells(3, slice(1, 2))) == (4009, ["0d 00:01:00.00"])


@pytest.mark.parametrize("separator", ["\t", ",", ";"])
def test_newares_older_layers(separator):
    lines = [
        "Cycle ID|Cap_Chg(mAh)|Cap_DChg(mAh)|Efficiency|",
        "|Step ID|Step Type|Step Time(H:M:S:ms)|Cap(mAh)|",
        "||Record ID|Time(H:M:S:ms)|Vol(mV)|Cur(mA)|",
        *("1|0.5|0.4|80|", "|1|Rest|0:00:00:000|0.0|", "||1|0:00:00:000|25.5|0.0|"),
        *("|2|CC_Chg|0:00:01:000|0.5|", "||2|0:00:00:000|75.5|50.0|", "2|0.5|0.4|80|"),
    ]
    table = only_table("\n".join(lines).replace("|", separator))
    assert table.headers[:4] == ("Record ID", "Time(H:M:S:ms)", "Vol(mV)", "Cur(mA)")
    assert table.values[:, 2:4].tolist() == [[25.5, 0], [75.5, 50]]


def test_landts_steps_are_no_data_however_many():
    step = "Index,Mode,Period,Cap/mAh\n7,Rest,0:01:00,0.5\n"
    step += "Index,TestTime,Voltage/V,Current/mA\n{},0:00:01,1,2\n"
    text = "".join(map(step.format, range(MAX_TABLES + 1))) + "Index,Mode,Period,Cap/mAh\n8,Rest,0:00:00,0\n"
    assert only_table(text).column(0).tolist() == list(range(MAX_TABLES + 1))


def test_each_ivium_scan_is_named_by_its_method():
    scans = {
        "Method=CyclicVoltammetry\nTechnique=Standard\nScanrate=0.05": ("E/V", "I/A", ""),
        "Technique=Galvanostatic": ("", "", ""),
        "Method=Transients\nTechnique=ChronoPotentiometry": ("time/s", "E/V", "I/A"),
        "Technique=ChronoAmperometry": ("time/s", "I/A", "E/V"),
        "Technique=Mixed Mode": ("time/s", "I/A", "E/V"),
        "Technique=Electrochemical Noise": ("", "", ""),
    }
    text = "".join(
        f"{scan}\nTitle=Scan {n}\nprimary_data\n3\n2\n{n} 2\t3\n4 5\t6\nocpdata\n2\n1\n7 8\n"
        for n, scan in enumerate(scans)
    )
    tables = opened(text).tables
    assert [table.headers for table in tables] == list(scans.values())
    for n, table in enumerate(tables):
        assert (table.sheet, table.values.tolist()) == (f"Scan {n}", [[n, 2, 3], [4, 5, 6]])
    assert "0.05 V/s" in tables[0].above


def test_zeros_in_iviums_third_column_are_no_current():
    table = only_table("Technique=ChronoPotentiometry\nprimary_data\n3\n2\n1 2 0\n4 5 0\n")
    assert table.headers == ("time/s", "E/V", "")


def test_damaged_exports():
    fuzz(lambda data: opened(data).tables, [(FAULTS / name).read_bytes()[:2500] for name in TEXTS], 300)


def test_the_longest_record_is_read():
    table = only_table("time/s,E/V\n" + "1,2\n" * MAX_ROWS)
    assert table.values.shape == (MAX_ROWS, 2)


def nda(rows):
    """Version 29. Each row is its step, its time in ms, its voltage in 0.1 mV and its current in µA."""
    layout = struct.Struct("<2sIIHBxQii40xH5Bxi4x")
    packed = (
        layout.pack(b"U\0", index, 0, step, 1, *values, 2025, 3, 14, 9, 0, 0, 10)
        for index, (step, *values) in enumerate(rows, 1)
    )
    return b"NEWARE20250314\x1d".ljust(100, b"\0") + b"".join(packed)


NDA = nda(
    [(1, 0, 250, 0), (1, 500, 250, 0), (2, 1000, 750, 50_000), (2, 2000, 1000, 50_000), (3, 0, 500, -7)]
)


def test_newares_steps_share_one_clock():
    table = only_table(NDA)
    assert table.headers == ("Test time/s", "Voltage/V", "Current/mA")
    expected = [[0, 0.5, 1.5, 2.5, 2.5], [0.025, 0.025, 0.075, 0.1, 0.05], [0, 0, 50, 50, -0.007]]
    assert_allclose(table.values.T, expected, 1e-6)


@pytest.mark.parametrize(
    ("end", "rows", "wall_clock_s", "lowest", "highest"),
    [
        ("nda", 439, 722, [-0.101, -0.0505], [-0.0849, 0.0505]),
        ("ndax", 252_951, 252_934, [0.2008, 0], [4.749, 119.7]),
    ],
)
def test_real_neware_files(test_data, end, rows, wall_clock_s, lowest, highest):
    source = opened(test_data / f"cyclers/neware.{end}")
    values = source.tables[0].values
    assert (source.format, len(values)) == ("Neware", rows)
    assert (np.diff(values[:, 0]) >= 0).all()
    assert_allclose(values.min(axis=0), [0, *lowest], 5e-3)
    assert_allclose(values.max(axis=0), [wall_clock_s, *highest], 1e-3)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (lambda: (FAULTS / "neware-archive.ndax").read_bytes(), "is damaged, or of a version"),
        (lambda: zipped({"data.ndc": bytes(5000)})[:-30], "is damaged, or of a version"),
        (lambda: NDA.replace(b"\x1d", b"\x07", 1), "is damaged, or of a version"),
        (lambda: zipped({"data.ndc": bytes(50_000_001)}), "unpacks to more than the limit of 50 MB"),
    ],
    ids=["shape only", "cut", "version", "large"],
)
def test_refusals_name_neware(data, reason):
    with pytest.raises(InputError, match=f"The Neware file {reason}"):
        opened(data())


def test_a_text_may_begin_with_newares_name():
    assert only_table("NEWARE export\na,b\n1,2\n").values.tolist() == [[1, 2]]


def test_pandas_is_loaded_only_by_the_process_that_reads_neware_files():
    code = "import sys, slitpore.app.files.source; assert not {'pandas', 'NewareNDA'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_damaged_neware_files():
    fuzz(opened, [NDA], 5)


def test_damaged_parts_of_a_real_neware_archive(test_data):
    with zipfile.ZipFile(test_data / "cyclers/neware.ndax") as archive:
        parts = {
            name: archive.read(name)[:8192] for name in ("data.ndc", "data_step.ndc", "data_runInfo.ndc")
        }
    assert len(only_table(zipped(parts)).values) > 100
    fuzz(lambda rows: opened(zipped(parts | {"data.ndc": rows})), [parts["data.ndc"]], 3)
    fuzz(opened, [zipped(parts)], 5)
