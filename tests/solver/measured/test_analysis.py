import pickle
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from slitpore import InputError
from slitpore.measured import Record, Spectrum, analyse, spectrum_figures
from slitpore.measured.curves.analysis import MissingValueError
from slitpore.measured.curves.record import MAX_ROWS
from tests.solver.measured.curves import fault, galvanostatic, noted, part, roughened, swept

CYCLE = [(0.1, 2.5), (-0.1, 0.0)]
SIGNS = st.sampled_from([1, -1])


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


def figures(analysis, name):
    return [getattr(cycle, name) for cycle in analysis.cycles]


@settings(max_examples=60)
@given(
    farads=decades(-5, 3),
    current_a=decades(-6, 2),
    drop_v=decades(-3.5, -1),
    bottom_v=st.sampled_from([0.0, 0.5, -1.0, -2.0]),
    pause=st.sampled_from([None, 0, "hold"]),
    count=st.integers(1, 4),
    rows=st.integers(12, 300),
    sign=SIGNS,
)
def test_an_ideal_cell_at_constant_current(farads, current_a, drop_v, bottom_v, pause, count, rows, sign):
    ohms, top_v = drop_v / current_a, bottom_v + 1.5
    pauses = [] if pause is None else [(pause, farads / current_a)]
    steps = [(current_a, top_v), *pauses, (-current_a, bottom_v), *pauses] * count
    record = galvanostatic(steps, farads, ohms, bottom_v, rows)
    found = analyse(Record(record.times_s + 1e-3, record.voltage_v, sign * record.current_a))
    assert found.technique == "constant current"
    assert found.record.times_s[0] == 0 and (found.record.current_a == record.current_a).all()
    assert figures(found, "capacitance_f") == approx([farads] * count, rel=1e-3)
    assert figures(found, "resistance_ohm") == approx([ohms] * count, rel=1e-3)
    assert figures(found, "current_a") == approx([current_a] * count)
    assert figures(found, "coulombic_efficiency")[1:] == approx([1] * (count - 1), rel=1e-3)
    assert not noted(found, "unfinished") and not noted(found, "battery") and not noted(found, "bends")


@settings(max_examples=60)
@given(
    farads=decades(-5, 3),
    rate=decades(-4, 1),
    lag_v=decades(-5, -0.7),
    bottom_v=st.sampled_from([0.0, -0.4, -1.5]),
    start=st.sampled_from(["bottom", "top", "rising", "falling"]),
    sign=SIGNS,
    timed=st.booleans(),
)
def test_an_ideal_cell_in_voltammetry(farads, rate, lag_v, bottom_v, start, sign, timed):
    corners = {
        "bottom": [0, 1, 0, 1, 0, 1, 0],
        "top": [1, 0, 1, 0, 1, 0, 1],
        "rising": [0.4, 1, 0, 1, 0, 1, 0, 0.4],
        "falling": [0.4, 0, 1, 0, 1, 0, 1, 0.4],
    }[start]
    record = swept(np.add(corners, bottom_v), farads, lag_v / rate / farads, rate)
    times_s = record.times_s if timed else None
    found = analyse(Record(times_s, record.voltage_v, sign * record.current_a), rate_v_s=rate)
    assert found.technique == "voltammetry" and len(found.cycles) == 3
    kept = 1 - 2 * lag_v * np.log(2 / (1 + np.exp(-1 / lag_v)))  # the swing of the capacitor's own voltage
    last = found.cycles[-1]
    assert last.capacitance_f == approx(kept * farads, rel=2e-3)
    assert (last.rate_v_s, last.coulombic_efficiency) == approx((rate, 1), rel=3e-3)
    assert not noted(found, "unfinished") and not noted(found, "battery")


def test_the_energy_is_what_flows_out():
    assert analyse(galvanostatic(CYCLE)).cycles[0].energy_j == approx(2.0 * 2.4**2 / 2, rel=1e-4)
    assert analyse(swept([0, 1, 0], ohms=1e-4)).cycles[0].energy_j == approx(1.0, rel=5e-3)
    below = analyse(swept([-1, 0, -1], ohms=1e-4))
    assert below.cycles[0].energy_j == approx(1.0, rel=5e-3) and noted(below, "below zero")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("noise_v", "digit_v"), [(1e-3, 1e-12), (0, 5e-3), (1e-3, 2e-3)])
def test_noise_and_coarse_digits(noise_v, digit_v, seed):
    steps = [(0.2, 2.5), ("hold", 20), (-0.2, 0.0), (0, 10)] * 3
    rough = roughened(galvanostatic(steps, rows=2000), noise_v, digit_v, 1e-3, seed)
    for record in (rough, replace(rough, current_a=None)):
        found = analyse(record, current_a=0.2)
        assert found.technique == "constant current" and not noted(found, "battery")
        assert figures(found, "capacitance_f") == approx([2] * 3, rel=3e-3)
        assert figures(found, "resistance_ohm") == approx([0.5] * 3, rel=0.04)
    rough = roughened(swept([0, 2.5] * 3 + [0], step_v=1e-3), noise_v, digit_v, 2e-4, seed)
    for record in (rough, replace(rough, times_s=None)):
        found = analyse(record, rate_v_s=0.01)
        assert found.technique == "voltammetry" and found.notes == ()
        assert figures(found, "capacitance_f") == approx([2] * 3, rel=5e-3)


@pytest.mark.parametrize("kept", [0.7, 0.8, 0.9, 0.97])
@pytest.mark.parametrize(
    "record", [galvanostatic(CYCLE * 3), swept([0, 1] * 3 + [0])], ids=["set I", "swept"]
)
def test_an_unfinished_cycle_is_left_out(record, kept):
    found = analyse(part(record, slice(int(kept * len(record)))))
    assert figures(found, "number") == [1, 2] and noted(found, "unfinished")
    assert len(analyse(part(record, slice(-1))).cycles) == 3


def test_curves_without_a_whole_cycle_say_so():
    for record, words in (
        (swept([0, 1, 0.5]), "no whole cycle"),
        (galvanostatic([(0.1, 2)]), "no discharge"),
    ):
        found = analyse(record)
        assert found.cycles == () and noted(found, words)


def test_a_sweep_from_open_circuit():
    near = analyse(swept([0.06, 1, 0, 1, 0]))
    assert figures(near, "capacitance_f") == approx([2, 2], rel=3e-3)
    assert figures(near, "coulombic_efficiency") == [None, approx(1, rel=1e-3)]
    outside = analyse(swept([-0.5, 1, 0, 1, 0]))
    assert figures(outside, "capacitance_f") == approx([2, 2], rel=3e-3)


def test_a_start_at_the_top_or_in_the_middle():
    top = analyse(galvanostatic([(-0.1, 0.0), *CYCLE], start_v=2.5))
    assert figures(top, "resistance_ohm") == approx([0.5, 0.5])
    assert figures(top, "coulombic_efficiency") == [None, approx(1)]
    rising = analyse(galvanostatic(CYCLE * 2, start_v=1.0))
    assert figures(rising, "coulombic_efficiency") == [None, approx(1)]
    falling = analyse(galvanostatic([(-0.1, 0.0), *CYCLE], start_v=1.0))
    assert len(falling.cycles) == 1 and noted(falling, "starts inside the window")


def test_a_lone_discharge_needs_a_row_before_it_for_its_resistance():
    record = galvanostatic([(-0.1, 0.0)], start_v=2.5)
    for own in (
        record,
        replace(record, current_a=None),
        replace(record, current_a=np.full(len(record), 0.1)),
    ):
        (cycle,) = analyse(own, current_a=0.1).cycles
        assert (cycle.capacitance_f, cycle.resistance_ohm) == approx((2, 0.5))
        assert cycle.discharge.window_v == approx((2.0, 1.0)) and cycle.coulombic_efficiency is None
    late = part(record, slice(1, None))
    for own in (late, replace(late, current_a=None)):
        found = analyse(own, current_a=0.1)
        assert (found.cycles[0].capacitance_f, found.cycles[0].resistance_ohm) == (approx(2), None)
        assert noted(found, "no IR drop")


def test_a_pause_that_was_not_recorded_is_not_part_of_the_discharge():
    record = galvanostatic([(0.1, 2.5), (0, 5), (-0.1, 0.0)], rows=2000)
    paused = replace(record, times_s=record.times_s + 600 * (record.current_a < 0))
    (cycle,) = analyse(paused).cycles
    assert (cycle.resistance_ohm, cycle.coulombic_efficiency) == approx((0.5, 2.4 / 2.45), rel=0.03)


def test_rows_far_apart_are_noted():
    assert noted(analyse(galvanostatic(CYCLE, rows=20)), "far apart")
    assert analyse(galvanostatic(CYCLE, rows=500)).notes == ()


def test_each_cycle_has_its_own_current_and_a_current_without_sign_gets_one():
    record = galvanostatic([step for size in (0.002, 0.05, 0.4) for step in ((size, 2.5), (-size, 0.0))])
    for own in (record, replace(record, current_a=np.abs(record.current_a))):
        found = analyse(own)
        assert figures(found, "current_a") == approx([0.002, 0.05, 0.4])
        assert figures(found, "resistance_ohm") == approx([0.5] * 3)


def test_a_charge_with_its_own_current():
    record = Record(*fault("chi-unequal-currents.txt", 13), None)
    found = analyse(record, current_a=0.05, charge_current_a=0.025)
    assert figures(found, "capacitance_f") == approx([2, 2])
    assert figures(found, "resistance_ohm") == approx([0.5, 0.5])
    assert figures(found, "coulombic_efficiency") == [
        approx(1, abs=1 / 76),
        approx(1),
    ]  # a row short at first
    assert not noted(found, "voltammogram")
    with pytest.raises(InputError, match="Charging current"):
        analyse(record, current_a=0.05, charge_current_a=0)


@pytest.mark.parametrize("noise_v", [0, 1e-3])
def test_a_sweep_without_its_current_is_noted(noise_v):
    for record, is_sweep in ((swept([0.3, 1, 0, 1, 0]), True), (galvanostatic(CYCLE * 2), False)):
        found = analyse(replace(roughened(record, noise_v), current_a=None), current_a=0.1)
        assert noted(found, "most likely a voltammogram") == is_sweep


def test_a_missing_value_is_named():
    for column, missing in (("current_a", "current"), ("times_s", "time")):
        with pytest.raises(MissingValueError, match=f"no column of {missing}") as caught:
            analyse(replace(swept([0, 1, 0]), **{column: None}))
        assert caught.value.missing == pickle.loads(pickle.dumps(caught.value)).missing == missing


@pytest.mark.parametrize("sign", [1, -1])
def test_a_sign_is_not_reversed_without_evidence(sign):
    _, times_s, voltage_v, current_ma = fault("cathodic-step.mpt", 5, None)
    found = analyse(Record(times_s, sign * voltage_v, sign * 1e-3 * current_ma))
    assert found.notes == ("The curve has no discharge, so it gives no capacitance.",)
    assert found.record.current_a == approx(sign * 1e-3 * current_ma) and found.pauses == ()
    sweep = swept([0, 1, 0, 1, 0])
    resistor = replace(sweep, current_a=sweep.voltage_v + sign * 1e-4 * sweep.current_a)
    assert not noted(analyse(resistor), "reversed")


def test_results_scale_with_what_is_supplied():
    record = replace(roughened(galvanostatic(CYCLE * 2), 1e-3), current_a=None)
    one, other = (analyse(record, current_a=size) for size in (1, 0.037))
    assert one.notes == other.notes and figures(one, "rows") == figures(other, "rows")
    for name, power in (("capacitance_f", 1), ("resistance_ohm", -1), ("energy_j", 1)):
        assert figures(other, name) == approx(np.multiply(figures(one, name), 0.037**power), rel=1e-11)
    record = replace(roughened(swept([0, 1, 0, 1, 0]), 1e-3), times_s=None)
    one, other = (analyse(record, rate_v_s=rate) for rate in (1, 0.037))
    assert one.notes == other.notes and figures(one, "rows") == figures(other, "rows")
    for name, power in (("capacitance_f", -1), ("rate_v_s", 1), ("energy_j", -1)):
        assert figures(other, name) == approx(np.multiply(figures(one, name), 0.037**power), rel=1e-11)


@pytest.mark.parametrize(
    ("farads", "battery"),
    [
        (lambda volts: 1 + 0.4 * volts, False),
        (lambda volts: 1 + volts**2, False),
        (lambda volts: 1 + 2 * np.exp(-(((volts - 0.55) / 0.07) ** 2)), True),
        (lambda volts: 0.01 + np.exp(-(((volts - 0.85) / 0.03) ** 2)), True),
    ],
)
def test_only_peaks_and_plateaus_are_battery_like(farads, battery):
    sweep = swept([0, 1, 0, 1, 0], ohms=1e-6)
    volts, leak_a = sweep.voltage_v, 0.005 * sweep.voltage_v**4
    voltammogram = analyse(replace(sweep, current_a=sweep.current_a * farads(volts) + leak_a))
    signs = np.sign(sweep.current_a)
    cycled = analyse(Record(np.cumsum(farads(volts)), volts + 0.01 * signs, signs))
    assert (voltammogram.technique, cycled.technique) == ("voltammetry", "constant current")
    assert noted(voltammogram, "battery-like") == noted(cycled, "battery-like") == battery


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ((None, [1, 2, 3], None), "times or the currents"),
        (([0, 1, 2], [1, np.nan, 3], None), "voltage in row 2 is nan"),
        (([0, 1, 2], [1, 2, 3], [1, 1, np.inf]), "current in row 3"),
        (([0, 1, 2, 3], [1, 2, 3], None), "3 voltages and 4 times"),
        (([0, 2, 1], [1, 2, 3], None), "falls from 2 to 1 s in row 3"),
        (([1, 1, 1], [1, 2, 3], None), "same time"),
        (([0, 1], [1, 2], None), "2 rows"),
        ((None, np.zeros(MAX_ROWS + 1), [0]), "2,000,000"),
        (([0, 1, 2], ["a", "b", "c"], None), "not numbers"),
        (([0, 1, 2], [[1, 2, 3]], None), "flat list"),
        (([0, 1, 2], [3, 2, 1], None), "supply the size of the constant current"),
        ((None, [1, 2, 3], [1, 1, 1]), "supply the scan rate"),
        (([0, 1, 2], [1, 1, 1], None), "same in every row"),
        (([0, 1, 2], [1, 2, 3], [0, 0, 0]), "zero in every row"),
        ((None, galvanostatic(CYCLE * 2).voltage_v, galvanostatic(CYCLE * 2).current_a), "without its times"),
    ],
)
def test_refusals(columns, reason):
    with pytest.raises(InputError, match=reason):
        analyse(Record(*columns))


@settings(max_examples=300)
@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(-3, 3), st.integers(-1, 1)), min_size=3, max_size=40),
    st.sampled_from([None, "times_s", "current_a"]),
)
@pytest.mark.filterwarnings("error")
def test_any_numbers_give_finite_figures_or_a_refusal(rows, missing):
    steps_s, steps_v, current_a = np.array(rows, dtype=float).T
    columns = {"times_s": steps_s.cumsum(), "voltage_v": steps_v.cumsum(), "current_a": current_a}
    with suppress(InputError):
        record = Record(**columns | ({missing: None} if missing else {}))
        for cycle in analyse(record, current_a=1, rate_v_s=1).cycles:
            assert np.isfinite([cycle.capacitance_f, cycle.energy_j, cycle.resistance_ohm or 0]).all()


def test_a_spectrum_by_its_definitions():
    frequency_hz = np.geomspace(1e5, 0.01, 71)
    omega = 2 * np.pi * frequency_hz
    real = 2 - 0.1 * np.log10(frequency_hz)
    spectrum = Spectrum(frequency_hz, real + 1j * omega * 1e-7 + 1 / (1j * omega * 0.1))
    resonance_hz = 1e4 / (2 * np.pi)
    assert spectrum_figures(spectrum) == approx((0.1, 0.01, 2 - 0.1 * np.log10(resonance_hz), 1.7), rel=1e-3)
    assert spectrum_figures(spectrum.between(high_hz=100))[2:] == (approx(1.8), None)
    assert spectrum_figures(spectrum.between(low_hz=1e4)).capacitance_f is None
