from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from slitpore import InputError
from slitpore.measured import Record, analyse
from slitpore.measured.curves.analysis import MissingValueError
from tests.solver.measured.curves import fault, galvanostatic, noted, roughened, swept


def kinds(analysis):
    return [pause.kind for pause in analysis.pauses]


def test_a_hold_gives_its_leakage_and_no_cycles():
    times_s, voltage_v, current_ma = fault("voltage-hold.csv", 1)
    found = analyse(Record(times_s, voltage_v, 1e-3 * current_ma))
    assert (found.technique, found.cycles, kinds(found)) == ("hold", (), ["hold"])
    (hold,) = found.pauses
    assert (hold.duration_s, hold.voltage_v, hold.leakage_current_a) == approx((59.9, 2.5, 4.05e-5), rel=5e-3)
    assert hold.voltage_loss_v is None


@pytest.mark.parametrize("held_v", [2.7, 0.0, -0.8])
@pytest.mark.parametrize(("noise_v", "digit_v"), [(0, 1e-12), (1e-3, 1e-12), (3e-4, 1e-3)])
def test_any_constant_voltage_with_a_current_is_a_hold(held_v, noise_v, digit_v):
    times_s = np.arange(5000.0)
    record = Record(times_s, np.full(5000, held_v), 1e-5 + 1e-2 * np.exp(-times_s / 100))
    rough = roughened(record, noise_v, digit_v, noise_a=2e-6)
    found = analyse(rough)
    assert found.technique == "hold" and found.pauses[0].leakage_current_a == approx(1e-5, rel=0.05)
    with pytest.raises(InputError, match="without its times"):
        analyse(replace(rough, times_s=None), rate_v_s=0.01)


def test_a_rest_needs_no_current():
    record = Record(*fault("open-circuit.mpt", 5, None)[2:], None)
    offset_a = np.random.default_rng(0).normal(0, 1e-7, len(record))
    for found in (
        analyse(record),
        analyse(record, at_rest=True, current_a=1),
        analyse(replace(record, current_a=np.zeros(len(record)))),
        analyse(replace(record, current_a=offset_a)),
    ):
        (rest,) = found.pauses
        assert (found.technique, found.cycles, rest.leakage_current_a) == ("rest", (), None)
        assert (rest.duration_s, rest.voltage_v, rest.voltage_loss_v) == approx((5940, 2.5, 0.199))
    assert analyse(record, current_a=1e-4).technique == "constant current"


@settings(max_examples=100)
@given(
    fall_v=st.floats(0.02, 2.5),
    duration_s=st.floats(1, 1e6),
    drop_v=st.sampled_from([0, 1e-3, 0.05]),
    bend=st.floats(-0.2, 0.2),
    noise_v=st.sampled_from([0, 1e-4, 1e-3]),
    rows=st.integers(10, 2000),
)
def test_a_discharge_is_never_taken_for_a_rest(fall_v, duration_s, drop_v, bend, noise_v, rows):
    done = np.linspace(0, 1, rows)
    voltage_v = 2.7 - drop_v * np.sign(done) - fall_v * (done + bend * done * (1 - done))
    voltage_v += np.random.default_rng(rows).normal(0, noise_v, rows)
    with pytest.raises(InputError):
        analyse(Record(duration_s * done, voltage_v, None))


def test_a_drift_after_an_ir_drop_is_no_rest():
    times_s, voltage_v = fault("open-circuit.mpt", 5, None)[2:]
    with pytest.raises(MissingValueError):
        analyse(Record(times_s, voltage_v - 0.05 * np.sign(times_s), None))


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize("has_current", [True, False])
def test_pauses_within_cycling(noise, has_current):
    steps = [(0.2, 2.5), ("hold", 4), (-0.2, 0.0), (0, 10)] * 3
    record = roughened(galvanostatic(steps, rows=1000), noise, noise_a=noise)
    found = analyse(record if has_current else replace(record, current_a=None), current_a=0.2)
    assert len(found.cycles) == 3 and kinds(found) == ["hold", "rest"] * 3
    for hold, rest in zip(found.pauses[::2], found.pauses[1::2], strict=True):
        assert (hold.duration_s, hold.voltage_v, rest.duration_s) == approx((4, 2.5, 10), rel=0.03)
        assert hold.leakage_current_a == (approx(0.2 * np.exp(-3.9), rel=0.15) if has_current else None)
        assert (rest.voltage_v, rest.voltage_loss_v) == approx((0.1, 0), abs=5 * noise + 1e-9)


def test_a_rest_after_a_hold_or_within_a_discharge():
    steps = [(0.2, 2.5), ("hold", 10), (0, 20), (-0.2, 1.5), (0, 5), (-0.2, 0.0)]
    found = analyse(galvanostatic(steps))
    assert kinds(found) == ["hold", "rest", "rest"]
    assert [pause.duration_s for pause in found.pauses] == approx([10, 20, 5])


def test_the_tail_of_a_discharge_is_no_rest():
    times_s = np.linspace(0, 40, 2000)
    voltage_v = np.where(times_s < 23, 2.5 - 0.1 * times_s, 0.2 * np.exp((23 - times_s) / 2))
    found = analyse(Record(times_s, voltage_v, None), current_a=1)
    assert len(found.cycles) == 1 and found.pauses == ()


def test_a_hold_at_the_turn_of_a_sweep():
    sweep = swept([0, 1, 0])
    top = int(sweep.voltage_v.argmax()) + 1
    held_s = np.linspace(0.2, 30, 150)
    record = Record(
        np.concatenate([sweep.times_s[:top], 100 + held_s, 30 + sweep.times_s[top:]]),
        np.insert(sweep.voltage_v, top, np.ones(150)),
        np.insert(sweep.current_a, top, 1e-4 + 0.02 * np.exp(-held_s / 0.1)),
    )
    (hold,) = analyse(record).pauses
    assert (hold.kind, hold.duration_s, hold.leakage_current_a) == ("hold", approx(30), approx(1e-4))


@given(ohms=st.floats(1e-3, 0.5), noise_v=st.sampled_from([0, 1e-3]), step_v=st.floats(5e-4, 0.05))
def test_plain_cycling_has_no_pauses(ohms, noise_v, step_v):
    rates = [step for size in (0.002, 0.05, 0.4) for step in ((size, 2.5), (-size, 0.0))]
    for record in (swept([0.3, 1, 0, 1, 0], ohms=20 * ohms, step_v=step_v), galvanostatic(rates, ohms=ohms)):
        assert analyse(roughened(record, noise_v)).pauses == ()


def test_a_guessed_rest_says_so():
    record = Record(*fault("open-circuit.mpt", 5, None)[2:], None)
    assert noted(analyse(record), "taken as a rest") and not noted(analyse(record, at_rest=True), "taken as")
