import base64
import io
import json
import random

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from slitpore.app.files.measurements import read_measurement
from slitpore.app.files.records import clock
from slitpore.app.service.requests import Upload
from slitpore.errors import InputError
from slitpore.measured import join_runs
from tests.app.files.fuzzing import fuzz

TIMES_S = np.arange(60) * 0.5
VOLTAGE_V = 0.05 + (30 - np.abs(np.arange(60) - 30)) * 0.025  # 50 mV/s
CURRENT_A = np.where(np.arange(60) <= 30, 0.00125, -0.00125)


def rows(pattern, part=slice(None)):
    cells = zip(TIMES_S[part], VOLTAGE_V[part], CURRENT_A[part], strict=True)
    return "".join(
        pattern.format(
            n=n, t=t, ms=1e3 * t, min=t / 60, h=t / 3600, v=v, mv=1e3 * v, a=a, ma=1e3 * a, ua=1e6 * a
        )
        + "\n"
        for n, (t, v, a) in enumerate(cells)
    )


def gamry_curve(number):
    header = f"CURVE{number + 1}\tTABLE\n\tPt\tT\tVf\tIm\tVu\tOver\n\t#\ts\tV vs. Ref.\tA\tV\tbits\n"
    return header + rows("\t{n}\t{t}\t{v:.5E}\t{a:.5E}\t0.0E+000\t....", slice(20 * number, 20 * number + 20))


def session(*, timed=True, copies=1):
    def array(kind, unit, values):
        cells = [{"V": value} for value in values]
        return {"ArrayType": kind, "Unit": {"Type": f"PalmSens.Units.{unit}"}, "DataValues": cells}

    arrays = [array(0, "Time", TIMES_S)] * timed
    for scan in (slice(40), slice(40, None)):
        arrays += [array(1, "Volt", VOLTAGE_V[scan]), array(2, "MicroAmpere", 1e6 * CURRENT_A[scan])]
    measurement = {"Title": "CV", "Method": "#\r\nSCAN_RATE=5.000E-002\r\n", "DataSet": {"Values": arrays}}
    return json.dumps({"Type": "PalmSens.DataFiles.SessionFile", "Measurements": [measurement] * copies})


PLAIN = "time/s,voltage/V,current/mA\n" + rows("{t},{v:.3f},{ma}")
CHI = "May 1, 2024   10:00:00\nCyclic Voltammetry\nInstrument Model:  CHI660E\n\n"
FILES = {
    "BioLogic": "EC-Lab ASCII FILE\nNb header lines : 4\n\n"
    "mode\tNs\ttime/s\tdq/mA.h\tcontrol/V\tEwe/V\tI Range\t<I>/mA\tstep time/s\tEce/V\tx\tR/Ohm\t\n"
    + rows("2\t0\t{t:E}\t0\t9\t{v:E}\t41\t{ma:E}\t0\t-1\t0\t5").replace(".", ","),
    "Gamry": "EXPLAIN\nTAG\tCV\nOCVCURVE\tTABLE\t2\n\tPt\tT\tVf\n\t#\ts\tV\n\t0\t1\t0.3\n\t1\t2\t0.3\n"
    + "".join(map(gamry_curve, range(3))),
    "CH Instruments": CHI
    + "Scan Rate (V/s) = 0.05\nSegment = 2\n\nSegment 1:\nEp = 0.812V\n\nPotential/V, Current/A\n\n"
    + rows("{v:.3f}, {a:.3e}"),
    "PalmSens": session(),
    "Table": "Potential applied (V);Time (s);WE(1).Current (A);WE(1).Potential (V);Scan;Index\n"
    + rows("9;{t};{a};{v:.3f};1;{n}").replace(".", ","),
}


def read(text):
    return read_measurement(text.encode())


def assert_is_the_record(record):
    assert_allclose(record.times_s, TIMES_S, atol=1e-9)
    assert_allclose(record.voltage_v, VOLTAGE_V)
    assert_allclose(record.current_a, CURRENT_A)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_maker(name, encoding):
    file = read_measurement(FILES[name].replace("\n", "\r\n").encode(encoding))
    assert (file.format, file.spectra) == (name, None)
    assert len(file.notes) == (name == "CH Instruments")
    assert_is_the_record(file.record)


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("t (ms);U (mV);I (µA)", "{ms};{mv};{ua}"),
        ("current_uA,voltage_V,time_min", "{ua},{v},{min}"),
        ("Time [h]\tE / V vs. Ag/AgCl\ti / mA\tT (°C)", "{h}\t{v}\t{ma}\t25"),
        ("Cell 3, 25 °C\nTime,Voltage,Current\nmin,mV,mA", "{min},{mv},{ma}"),
        ("Zeit in s;Spannung in V;Strom in mA", "{t};{v};{ma}"),
        ("s,V,µA", "{t},{v},{ua}"),
        ("time/s  Ecell/V  -I/mA", "{t}  {v}  -{ma}"),
        (
            "Data_Point,Test_Time(s),Date_Time,Step_Time(s),Current(A),Voltage(V),Charge_Capacity(Ah),dV/dt(V/s)",
            "{n},{t},01/02/2024 10:00:00,0,{a},{v},0,0",
        ),
        (
            "DataPoint,Step Type,Time,Total Time,Current(mA),Voltage(V)",
            "{n},CC Chg,0:00:00,0:00:{t:04.1f},{ma},{v}",
        ),
        ("Relative Time(h:min:s.ms),Voltage(mV),Cur(mA)", "0:00:{t:06.3f},{mv},{ma}"),
    ],
)
def test_names_and_units(header, pattern):
    file = read(f"{header}\n{rows(pattern).replace('--', '')}")
    assert_is_the_record(file.record)
    assert not file.notes


def test_a_workbook_that_goes_on_in_a_second_sheet():
    workbook = openpyxl.Workbook()
    for part in (slice(25), slice(25, None)):
        sheet = workbook.create_sheet()
        sheet.append(["Test_Time(s)", "Voltage(V)", "Current(A)"])
        for row in np.column_stack([TIMES_S, VOLTAGE_V, CURRENT_A])[part].tolist():
            sheet.append(row)
    workbook.save(data := io.BytesIO())
    (run,) = read_measurement(data.getvalue()).runs
    assert_is_the_record(run.record)


def test_an_empty_column_is_a_missing_one():
    file = read("time/s,current/mA,voltage/V\n" + rows("{t},,{v}"))
    assert (file.record.current_a, file.notes) == (None, ("Column 'current/mA' is empty.",))


def test_scans_side_by_side():
    first, second = (rows("{v:.3f},{ua}", part).split() for part in (slice(35), slice(35, None)))
    lines = [f"{left},{right}" for left, right in zip(first, second + [","] * 10, strict=True)]
    head = (
        "Date and time:,2024-11-05 10:00:00\nScan 1,,Scan 2\n"
        + "Date and time measurement:,2024-11-05 10:00:00," * 2
    )
    file = read_measurement("\n".join([head, "V,µA,V,µA", *lines]).encode("utf-16"))
    assert [(run.name, run.record.times_s) for run in file.runs] == [("Scan 1", None), ("Scan 2", None)]
    record = join_runs(file.runs).record
    assert_allclose([record.voltage_v, record.current_a], [VOLTAGE_V, CURRENT_A])


def test_sessions_without_times_or_with_several_measurements():
    file = read(session(timed=False, copies=2))
    assert_is_the_record(file.record)
    assert "50 mV/s" in file.notes[0]
    assert [run.rate_v_s for run in file.runs] == [0.05, 0.05]


def test_times_that_ch_instruments_rounded():
    times_s = np.arange(1, 6000) * 0.2
    head = "Anodic Current (A) = 0.002\nData Storage Interval (s) = 0.2\n\nTime/sec, Potential/V\n\n"
    file = read(CHI + head + "".join(f"{time:.3e}, 0.5\n" for time in times_s))
    assert_allclose(file.record.times_s, times_s)
    assert file.record.current_a is None
    assert file.runs[0].current_a == 0.002


@pytest.mark.parametrize(
    ("header", "note"),
    [
        ("time,value,derivative", "'value' was taken as the voltage"),
        ("time/s,voltage,x", "'voltage' has no unit, and was taken to be in volts"),
    ],
)
def test_whatever_is_assumed_is_said(header, note):
    file = read(f"{header}\n" + rows("{t},{v},{a}"))
    assert_allclose([file.record.times_s, file.record.voltage_v], [TIMES_S, VOLTAGE_V])
    assert file.record.current_a is None
    assert note in " ".join(file.notes)


@pytest.mark.parametrize(
    ("written", "times_s", "note"),
    [
        ("1 2 3 1 2 3 1", [1, 2, 3, 4, 5, 6, 7], "starts again 2 times"),
        ("0 1 2 0 1", [0, 1, 2, 2, 3], "starts again once"),
        ("100 101 102 100 101", [100, 101, 102, 103, 104], "starts again once"),
        ("50 51 52 0 54 55", [50, 51, 52, 54, 55], "1 whose time goes back"),
        ("1 2 3 20 21 22 20 21 23", [1, 2, 3, 20, 21, 22, 23], "2 whose time goes back"),
        ("3 2 1", [1, 2, 3], "reversed"),
        ("1 2 ? 4 1e300 5", [1, 2, 4, 5], "1 with a missing or unreadable number, 1 with an overflowing"),
        ("1/2/24_11:59:59_PM 1/3/24_12:00:01_AM 1/3/24_1:00:00_AM", [86399, 86401, 90000], ""),
    ],
)
def test_times(written, times_s, note):
    file = read("time/s;E/V;I/A\n" + "".join(f"{time};1;2\n" for time in written.split()).replace("_", " "))
    assert file.record.times_s.tolist() == times_s
    assert len(file.record.voltage_v) == len(file.record.current_a) == len(times_s)
    assert note in " ".join(file.notes)


@pytest.mark.parametrize("separator", [",", ";", "\t", "  "])
def test_a_long_file_keeps_or_counts_every_row(separator):
    unreadable = {17: "{},oops,1", 1000: "{},1", 2047: "{},nan,nan", 2999: "{},0.5,#N/A"}
    lines = [unreadable.get(row, "{},0.5,-1.25").format(row) for row in range(3000)]
    lines[1500:1500] = ["# paused", "time/s,E/V,I/mA"]
    text = "\n".join(["time/s,E/V,I/mA", *lines]).replace(",", separator)
    file = read(text.replace(".", ",") if separator == ";" else text)
    assert_array_equal(file.record.times_s, [row for row in range(3000) if row not in unreadable])
    assert (set(file.record.voltage_v), set(file.record.current_a)) == ({0.5}, {-0.00125})
    assert file.notes == ("Dropped 4 rows: 4 with a missing or unreadable number.",)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (rows("{t},{v},{a}"), "which column is which"),
        ("time/s,I/A\n" + rows("{t},{a}"), "which column is which"),
        ("E/V,Q/C\n" + rows("{v},{t}"), "neither a time nor a current"),
        ("E/V,j (mA/cm)\n" + rows("{v},{a}"), r"unit of column 'j \(mA/cm\)' is not one such as A"),
        ("time/s,voltage/dB\n" + rows("{t},{v}"), "unit of column 'voltage/dB' is not one such as V or mV"),
        ("time,E/V,I/A\n" + rows("0:{n},{v},{a}"), "'time' holds text such as '0:0'"),
        ("time/s,E/V\n" + rows("7,{v}"), "does not advance"),
        ("time/s,E/V\n1,2\n", "too few rows"),
        (session()[:900], "damaged or cut short"),
    ],
    ids=range(9),
)
def test_refusals(text, reason):
    with pytest.raises(InputError, match=reason):
        read_measurement(text.encode())


def test_a_spectrum_is_no_record():
    data = b"freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm,time/s,<Ewe>/V,<I>/mA\n100,1,2,1,0.5,0\n10,2,3,2,0.5,0\n"
    file = read_measurement(data, flip_sign=True)
    assert file.record is None
    assert file.spectra.sweeps[0].impedance.tolist() == [1 + 2j, 2 + 3j]


def test_only_a_record_may_be_large(tmp_path):
    padding = b"\n" + b"x" * 20_000_000
    assert_is_the_record(read_measurement(PLAIN.encode() + padding).record)
    with pytest.raises(InputError, match="20 MB"):
        read_measurement(b"f,Z',Z''\n10,1,-1\n1,2,-3" + padding)
    with (tmp_path / "large").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(InputError, match="100 MB"):
        read_measurement(tmp_path / "large")


def test_an_upload_may_be_larger_than_a_spectrum():
    content = "data:;base64," + base64.b64encode(bytes(21_000_000)).decode()
    assert Upload(name="cycles.mpt", content=content).read(len) == 21_000_000
    with pytest.raises(InputError, match="50 MB"):
        Upload(name="cycles.mpt", content="data:;base64," + "A" * 66_666_672).read(len)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_damaged_text_gives_finite_numbers_or_a_refusal(name):
    chance = random.Random(0)
    for _ in range(25):
        text = FILES[name]
        for _ in range(3):
            place = int(len(text) * chance.random() ** 2)
            junk = chance.choice(["", "\n", "\t", ",", "-", "e308", "nan", '"', "#"])
            text = text[:place] + junk + text[place + chance.choice([0, 1, 30]) :]
        try:
            record = read_measurement(text.encode()).record
        except InputError:
            continue
        assert np.isfinite([column for column in vars(record).values() if column is not None]).all()


def test_real_cells(test_data):
    coin = read_measurement(test_data / "cells/coin_fresh_5mV_s.txt").record
    assert len(coin.voltage_v) == 8124
    assert (coin.times_s[0], coin.current_a[0]) == pytest.approx((2274.7933, -2.4633715e-3))
    maxwell = read_measurement(test_data / "cells/maxwell_25F_3A.csv").record
    assert (len(maxwell.voltage_v), maxwell.times_s[0], maxwell.voltage_v[0]) == (3905, 1840.89, 2.994316)
    assert maxwell.current_a is None


def test_a_stated_count_is_checked():
    text = gamry_curve(0).replace("TABLE", "TABLE\t{}")
    assert not read(text.format(20)).notes
    assert read(text.format(25)).notes[0].startswith("The file states 25 points but holds 20.")


def test_cut_spliced_and_flipped_files():
    fuzz(read_measurement, [*FILES.values(), PLAIN, session(timed=False)], 200)


@pytest.mark.parametrize(
    ("friday", "monday"),
    [
        ("2026-01-30T", "2026-02-02T"),
        ("30.01.2026 ", "02.02.2026 "),
        ("1/30/26 ", "2/2/26 "),
        ("02/01/2026 ", "05/01/2026 "),
        ("01/02/2026 ", "01/05/2026 "),
        ("30-Jan-2026 ", "02-Feb-2026 "),
    ],
)
def test_a_pause_over_a_weekend_keeps_its_length(friday, monday):
    times_s = clock.seconds([f"{friday}17:00:00", "", f"{monday}09:00:00"])
    assert times_s[2] - times_s[0] == 64 * 3600
