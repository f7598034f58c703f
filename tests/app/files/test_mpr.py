import random
import struct
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from slitpore.app.files.measurements import read_measurement
from slitpore.app.files.source import open_source
from slitpore.app.files.spectra import read_spectra
from slitpore.errors import InputError
from tests.app.files.fuzzing import fuzz

TIMES_S = np.arange(1.0, 9.0)
VOLTAGE_V = TIMES_S / 8
CURRENT_MA = np.repeat([2.0, -2.0], 4)
TIME, VOLTAGE, CURRENT = (4, "<f8", TIMES_S), (6, "<f4", VOLTAGE_V), (11, "<f8", CURRENT_MA)
STEP = (131, "<u2", np.ones(8))
UNKNOWN, OTHER_UNKNOWN = (900, "<f8", -TIMES_S), (901, "<u2", TIMES_S)


def module(name, version, content):
    names = b"MODULE" + name.ljust(10) + name.ljust(25)
    if version >= 10:
        return names + struct.pack("<iIII", -1, len(content), 0, version) + b"01/02/24" + content
    return names + struct.pack("<II", len(content), version) + b"01/02/24" + content


def mpr(*columns, version=11, flags=(1, 2, 3), log=b"\0" * 40):
    """Each column is its number, its type and its values."""
    numbers = [*flags, *(column[0] for column in columns)]
    arrays = [np.full(8, 3, "u1")] * bool(flags) + [np.asarray(values, kind) for _, kind, values in columns]
    head = struct.pack(f"<I{'H' if version >= 10 else 'B'}{len(numbers)}H", 8, len(numbers), *numbers)
    data = head.ljust({2: 405, 3: 406}.get(version, 1007), b"\0") + np.rec.fromarrays(arrays).tobytes()
    return (
        b"BIO-LOGIC MODULAR FILE\x1a".ljust(48)
        + bytes(4)
        + module(b"VMP Set", version, b"MODULE in a comment")
        + module(b"VMP data", version, data)
        + (module(b"VMP LOG", version, log) if log else b"")
    )


def assert_is_the_record(record):
    assert_array_equal(record.times_s, TIMES_S)
    assert_array_equal(record.voltage_v, VOLTAGE_V)
    assert_allclose(record.current_a, CURRENT_MA / 1000)


@pytest.mark.parametrize("version", [2, 3, 10, 11])
@pytest.mark.parametrize("flags", [(), (1, 2, 3, 21, 31, 65)])
def test_each_layout(version, flags):
    file = read_measurement(mpr(STEP, TIME, VOLTAGE, CURRENT, version=version, flags=flags))
    assert (file.format, file.notes) == ("BioLogic", ())
    assert_is_the_record(file.record)


def test_the_current_follows_from_the_charge():
    assert_is_the_record(read_measurement(mpr(TIME, (7, "<f8", CURRENT_MA / 3600), VOLTAGE)).record)


def test_a_spectrum_among_other_steps():
    frequency_hz = [0, 0, 0, 1000, 100, 10, 1, 0]
    data = mpr(
        TIME, VOLTAGE, CURRENT, (32, "<f4", frequency_hz), (37, "<f4", TIMES_S), (38, "<f4", VOLTAGE_V)
    )
    (sweep,) = read_spectra(data).sweeps
    assert_array_equal(sweep.frequency_hz, frequency_hz[3:7])
    assert_array_equal(sweep.impedance, (TIMES_S - 1j * VOLTAGE_V)[3:7])
    file = read_measurement(data)
    assert len(file.spectra.sweeps) == 1
    assert file.record.times_s.tolist() == [1, 2, 3, 8]
    assert "Record: Dropped 4 rows: 4 of impedance spectra." in file.notes


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("unknown", [[UNKNOWN], [UNKNOWN, STEP, OTHER_UNKNOWN]])
def test_unknown_columns_shift_nothing(place, unknown):
    known = [TIME, VOLTAGE, CURRENT]
    file = read_measurement(mpr(*known[:place], *unknown, *known[place:]))
    assert_is_the_record(file.record)
    (note,) = file.notes
    assert "unknown kind (number 900" in note


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (mpr(TIME, UNKNOWN, VOLTAGE, OTHER_UNKNOWN, CURRENT), r"unknown kind \(number 900, 901\)"),
        (mpr(TIME, VOLTAGE, UNKNOWN), r"unknown kind \(number 900\)"),
        (mpr(TIME, (6, "<f8", VOLTAGE_V), CURRENT), "do not fill its rows"),
        (mpr(TIME, VOLTAGE, VOLTAGE), "a column twice"),
        (mpr(TIME, VOLTAGE, CURRENT, version=12), "version 12"),
        (mpr(STEP), "no columns of time"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_refusals(data, reason):
    with pytest.raises(InputError, match=f"{reason}.*Export as Text"):
        read_measurement(data)


def test_a_cut_file_is_refused_unless_its_data_are_whole():
    data, end = mpr(TIME, VOLTAGE, CURRENT), len(mpr(TIME, VOLTAGE, CURRENT, log=b""))
    for size in range(22, end):
        with pytest.raises(InputError, match="cut short"):
            read_measurement(data[:size])
    file = read_measurement(data[:-9])
    assert_is_the_record(file.record)
    assert "cut short" in file.notes[0]


def test_damage_outside_the_rows_gives_the_same_numbers_or_a_refusal():
    data = mpr(STEP, TIME, VOLTAGE, CURRENT)
    start = data.index(b"MODULEVMP data")
    chance = random.Random(0)
    for _ in range(600):
        damaged = bytearray(data)
        if chance.random() < 0.7:
            damaged[chance.randrange(52, start + 90)] = chance.randrange(256)
        else:  # bytes lost or added anywhere
            place = chance.randrange(52, len(data))
            damaged[place : place + chance.choice([0, 1, 23])] = bytes(chance.choice([2, 46]))
        try:
            record = read_measurement(bytes(damaged)).record
        except InputError:
            continue
        assert_array_equal(record.voltage_v, VOLTAGE_V)
        assert record.times_s is None or (record.times_s == TIMES_S).all()
        assert record.current_a is None or np.allclose(record.current_a, CURRENT_MA / 1000)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "more", [[CURRENT], [(7, "<f8", TIMES_S), *((n, "<f4", TIMES_S % 2) for n in (32, 35, 36))]]
)
def test_any_bits_in_the_rows_give_finite_numbers_or_a_refusal(more):
    data = mpr(TIME, VOLTAGE, *more, log=b"")
    chance = random.Random(1)
    for _ in range(150):
        size = chance.randrange(1, 160)
        try:
            record = read_measurement(data[:-size] + chance.randbytes(size)).record
        except InputError:
            continue
        if record:
            assert np.isfinite([record.times_s, record.voltage_v, record.current_a]).all()
            assert (np.diff(record.times_s) >= 0).all()


@pytest.mark.parametrize(
    ("name", "sweeps", "rows"),
    [
        ("peis", [32], 0),
        ("peis_three_electrodes", [32], 0),
        ("modulo_bat", [19] * 4, 32),
        ("constant_current", [], 132),
        ("voltammetry", [], 455),
    ],
)
def test_real_files_match_their_exports(test_data, name, sweeps, rows):
    binary, text = (read_measurement(test_data / "biologic" / f"{name}.{end}") for end in ("mpr", "mpt"))
    assert binary.notes == text.notes
    for file in (binary, text):
        assert ([len(sweep) for sweep in file.spectra.sweeps] if file.spectra else []) == sweeps
        assert (len(file.record.voltage_v) if file.record else 0) == rows
    for index in range(len(sweeps)):
        ours, theirs = binary.spectra.sweeps[index], text.spectra.sweeps[index]
        assert_allclose(ours.frequency_hz, theirs.frequency_hz, 1e-6)
        assert_allclose(ours.impedance, theirs.impedance, 1e-6)
    for column in ("times_s", "voltage_v", "current_a") if rows else ():
        assert_allclose(getattr(binary.record, column), getattr(text.record, column), 1e-6)


def columns_of(source):
    opened = open_source(source, 10**6)
    (table,) = opened.tables
    assert not opened.notes
    return dict(zip(table.headers, table.values.T, strict=True))


def test_an_open_circuit_has_only_time_and_voltage():
    assert list(columns_of(mpr(TIME, VOLTAGE, flags=(1, 3)))) == ["time/s", "Ewe/V"]


def test_the_counter_electrode_and_the_charge_among_other_known_columns():
    skipped = [(509, "u1", TIMES_S), (242, "<f4", TIMES_S), (498, "<f8", TIMES_S)]
    columns = columns_of(
        mpr(skipped[0], (9, "<f4", -VOLTAGE_V), skipped[1], (23, "<f8", TIMES_S), skipped[2])
    )
    assert_array_equal(columns["Ece/V"], -VOLTAGE_V)
    assert_array_equal(columns["dq/mA.h"], TIMES_S)


@pytest.mark.parametrize(
    ("name", "voltage"),
    [
        ("eclab-chronopotentiometry", "<Ewe>/V"),
        ("btlab-modulo-bat", "Ewe/V"),
        ("eclab-with-cell-voltage", "Ewe-Ece/V"),
    ],
)
def test_a_cell_of_two_farads(name, voltage):
    columns = columns_of(Path(__file__).with_name("faults") / f"{name}.mpr")
    slopes_v_s = np.diff(columns[voltage][1:30]) / np.diff(columns["time/s"][1:30])
    assert_allclose(columns["I/mA"][2:30] / 1000 / slopes_v_s, 2, 1e-4)


def test_a_real_chronopotentiometry_matches_its_export(test_data):
    binary, text = (columns_of(test_data / f"cyclers/chronopotentiometry.{end}") for end in ("mpr", "mpt"))
    for ours, theirs in {"time/s": "time/s", "I/mA": "I/mA", "<Ewe>/V": "<Ewe/V>", "dq/C": "dQ/C"}.items():
        assert_allclose(binary[ours], text[theirs], 1e-6)


def test_cut_spliced_and_flipped_files():
    fuzz(
        read_measurement, [mpr(STEP, TIME, UNKNOWN, VOLTAGE, CURRENT, version=version) for version in (2, 11)]
    )
