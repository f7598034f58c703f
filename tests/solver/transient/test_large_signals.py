import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from slitpore import EMIM_BF4, EMIM_TFSI, ConvergenceError, InputError, Ion, Liquid, Pore
from slitpore.support import limits
from slitpore.transient import cycle, linear_current_a_m2, linear_step, sine, step
from tests import reference

PORE = Pore(EMIM_BF4, "dca-pb", 1.0)


@pytest.mark.parametrize("case", reference.CHARGING, ids=lambda case: case["dft"])
def test_a_separate_solver_charges_the_same(case):
    pore = Pore(reference.liquid(case["liquid"]), case["dft"], case["width_nm"])
    run = step(pore, case["from_v"], case["to_v"], case["times_s"])
    moved = np.array(case["charge_c_m2"]) - run.start.charge_c_m2
    np.testing.assert_allclose(run.charge_moved_c_m2, moved, rtol=5e-3)


def test_a_small_step_is_the_linear_prediction():
    run = step(PORE, 0.5, 0.501, length_um=30)
    linear = linear_step(run)
    np.testing.assert_allclose(run.charge_moved_c_m2, linear.charge_moved_c_m2, rtol=2e-3)
    largest = np.abs(linear.ion_changes_nm2).max()
    np.testing.assert_allclose(run.ion_changes_nm2, linear.ion_changes_nm2, atol=3e-3 * largest)
    assert linear.charge_moved_c_m2[-1] == pytest.approx(0.001 * run.start.capacitance_f_m2, rel=1e-6)


@pytest.mark.parametrize(
    ("pore", "from_v", "to_v"),
    [
        pytest.param(PORE, -2, 2, id="the whole range"),
        pytest.param(Pore(EMIM_TFSI, "bfd", 0.7), 0, 1, id="the co-ion vanishes"),
        pytest.param(Pore(EMIM_TFSI, "bfd", 0.7), 1, 0, id="the co-ion returns"),
        pytest.param(Pore(EMIM_BF4, "fmsa", 0.4), -1, 1, id="one ion fills an empty pore"),
    ],
)
def test_a_step_starts_as_the_root_of_time_and_ends_at_rest(pore, from_v, to_v):
    run = step(pore, from_v, to_v, [1e9, 0, 0.001, 0.004, 0.1, 1, 10, 100])
    final, none, early, later = run.charge_moved_c_m2[:4]
    assert none == 0
    assert later / early == pytest.approx(2, rel=0.01)
    assert final == pytest.approx(pore.equilibrium(to_v).charge_c_m2 - run.start.charge_c_m2, rel=1e-3)
    assert (run.ions_nm2[:, pore.fits] > 0).all()
    assert not run.ions_nm2[:, ~pore.fits].any()


def test_time_scales_as_the_square_of_the_length():
    short, long = step(PORE, 0, 0.3, length_um=10), step(PORE, 0, 0.3, [1, 10], length_um=100)
    for time_s, charge in zip(long.times_s, long.charge_moved_c_m2, strict=True):
        assert short.time_to_move_s(charge) == pytest.approx(time_s / 100, rel=3e-3)
    assert long.time_to_move_s(10.0) is None


def test_a_slow_scan_traces_the_capacitance():
    run = cycle(PORE, 0.4, -0.2, rate_v_s=1e-6, length_um=1)
    samples = [1, 70, 199, 200, 201, 330, 400, 401, 800]
    slopes = [PORE.equilibrium(voltage_v).capacitance_f_m2 for voltage_v in run.voltage_v[samples]]
    signs = np.sign(np.diff(run.voltage_v))[np.subtract(samples, 1)]
    np.testing.assert_allclose(run.current_a_m2[samples], 1e-6 * signs * slopes, rtol=5e-3)
    assert run.voltage_v[[0, 200, 400, 800]] == pytest.approx([0.4, -0.2, 0.4, 0.4])


def test_a_small_scan_is_the_integral_of_the_step_response():
    run = cycle(PORE, 0.5, 0.502, rate_v_s=1e-3, cycles=1)
    rising = slice(0, 201)
    per_volt = linear_step(step(PORE, 0.5, 0.502, run.times_s[rising])).charge_moved_c_m2 / 0.002
    np.testing.assert_allclose(run.current_a_m2[rising][5:], 1e-3 * per_volt[5:], rtol=5e-3)
    passed = cumulative_trapezoid(run.current_a_m2, run.times_s, initial=0)
    np.testing.assert_allclose(passed, run.charge_moved_c_m2, atol=3e-3 * passed.max())


def test_a_slow_sine_has_the_harmonics_of_the_equilibrium_charge():
    run = sine(PORE, 0.1, 1e-6, amplitude_v=0.4, length_um=1)
    phases = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    slopes = np.array([PORE.equilibrium(0.1 + 0.4 * np.sin(phase)).capacitance_f_m2 for phase in phases])
    current = slopes * 0.4 * 2e-6 * np.pi * np.cos(phases)
    expected = [2j * np.mean(current * np.exp(-1j * order * phases)) for order in range(1, 10)]
    assert abs(expected[1]) > 0.02 * abs(expected[0])
    np.testing.assert_allclose(run.harmonics_a_m2, expected, atol=1e-3 * abs(expected[0]))
    np.testing.assert_allclose(run.current_a_m2[:-1:2], current, atol=5e-3 * current.max())


def test_harmonics_grow_as_powers_of_the_amplitude():
    small, large = (sine(PORE, 0.1, 1.0, amplitude_v) for amplitude_v in (0.02, 0.04))
    assert np.abs(large.harmonics_a_m2 / small.harmonics_a_m2)[:2] == pytest.approx([2, 4], rel=0.05)
    assert large.distortion / small.distortion == pytest.approx(2, rel=0.05)
    np.testing.assert_allclose(
        small.current_a_m2, linear_current_a_m2(small), atol=0.02 * small.current_a_m2.max()
    )


@pytest.mark.parametrize(
    ("pore", "from_v", "to_v", "where"),
    [
        (Pore(EMIM_BF4, "fmsa", 0.31), 0.0, 0.1, r"near 0\.04\d V"),
        (Pore(EMIM_BF4, "fmsa", 0.31), 0.01, 0.03, "between 0.01 and 0.03 V"),
        (Pore(EMIM_TFSI, "fmsa", 0.51), -0.1, 0.1, ""),
    ],
)
def test_a_jump_between_minima_is_refused(pore, from_v, to_v, where):
    with pytest.raises(ConvergenceError, match=f"jumps between two minima.*{where}"):
        step(pore, from_v, to_v)


def test_nothing_happens_in_an_empty_pore_or_without_a_step():
    empty = Pore(EMIM_BF4, width_nm=0.2)
    for run in (step(empty, 0, 1), cycle(empty, 0, 1, 0.1), sine(empty, 0, 1, 0.5), step(PORE, 0.3, 0.3)):
        assert not run.charge_moved_c_m2.any()
    assert "empty" in sine(empty, 0, 1).notes[0]
    assert not linear_step(step(empty, 0, 1)).charge_c_m2.any()


def test_a_run_that_needs_too_many_states_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOB_STATES", 60)
    with pytest.raises(ConvergenceError, match="more than 60 states"):
        step(PORE, -2, 2)


def test_progress_rises_to_one():
    for run in (
        lambda told: step(PORE, 0, 0.01, progress=told),
        lambda told: sine(PORE, 0, 1, progress=told),
    ):
        fractions = []
        run(fractions.append)
        assert len(fractions) > 2
        assert fractions == sorted(fractions)
        assert fractions[-1] == 1


THREE = Liquid("Three", 20, 300, [*EMIM_BF4.ions, Ion("Solvent", 0, 0.3, 1e-10, 1.0)])


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (lambda: step(PORE, 3, 0), "Starting voltage 3 V is not allowed"),
        (lambda: step(PORE, 0, 1, [1, -1]), "Time -1 s is not allowed"),
        (lambda: step(PORE, 0, 1, []), "Number of times 0"),
        (lambda: step(PORE, 0, 1, length_um=0), "Length 0 µm"),
        (lambda: step(Pore(THREE), 0, 0.5), "3 species in the pore"),
        (lambda: cycle(PORE, 0.2, 0.2, 1), "at least 0.001 V apart"),
        (lambda: cycle(PORE, 0, 1, 0), "Scan rate 0 V/s"),
        (lambda: cycle(PORE, 0, 1, 1, cycles=11), "Number of cycles 11"),
        (lambda: sine(PORE, 1.5, 1, 0.6), "At 1.5 V, amplitude 0.6 V is not allowed.* to 0.5 V"),
        (lambda: sine(PORE, 0, 1, scheme="euler"), "choose from implicit, explicit"),
    ],
)
def test_bad_input_is_named(run, message):
    with pytest.raises(InputError, match=message):
        run()
