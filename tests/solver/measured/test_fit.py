from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slitpore.errors import InputError
from slitpore.measured import Spectrum, fit_spectrum
from slitpore.measured.spectra.circuit import COORDINATES, PoreCircuit, Pores
from slitpore.measured.spectra.estimates import Estimates
from slitpore.measured.spectra.search import Problem, minima
from tests.solver.measured.synthetic import FREQUENCY_HZ, TRUTH, impedance, measured, modes

BARE = {"contact_arc": False, "length_spread": False}
NO_EXTRAS = {"contact_resistance_ohm": 0, "length_spread": 0}


def values(fit):
    return {name: fit.parameters[name].value for name in TRUTH if name in fit.parameters}


def test_the_jacobian_is_the_derivative():
    circuit = PoreCircuit(Pores.of(modes(), 1), FREQUENCY_HZ)
    point = COORDINATES.of(np.array(list(TRUTH.values())))
    for step, column in zip(1e-4 * np.diag(point), circuit.jacobian(point).T, strict=True):
        change = (circuit.impedance(point + step) - circuit.impedance(point - step)) / (2 * step.sum())
        assert np.abs(change - column).max() < 1e-3 * np.abs(column).max()


@settings(max_examples=8)
@given(st.floats(-6, 3), st.floats(15, 120), st.floats(0.2, 1.2), st.floats(-5, -3), st.floats(0.5, 0.95))
def test_exact_spectra_give_back_their_parameters(log_size, length_um, spread, log_tau, exponent):
    true = TRUTH | {"length_um": length_um, "length_spread": spread, "contact_exponent": exponent}
    true |= {"contact_tau_s": 10**log_tau, "area_m2": TRUTH["area_m2"] * 10**log_size}
    for name in ("series_resistance_ohm", "inductance_h", "contact_resistance_ohm"):
        true[name] /= 10**log_size
    fit = fit_spectrum(measured(impedance(**true)), modes())
    assert values(fit) == pytest.approx(true, rel=1e-3)
    assert fit.parameters["capacitance_f"].value == pytest.approx(2.5 * true["area_m2"], rel=1e-3)
    assert fit.impedance([3.0]) == pytest.approx(impedance(frequency_hz=np.array([3.0]), **true), rel=1e-4)


def test_two_standard_errors_hold_the_truth_95_times_in_100():
    scores = []
    for seed in range(40):
        problem = Problem(measured(impedance(), 0.01, seed), Pores.of(modes(), 1), {})
        found = map(Estimates(problem, minima(problem)).parameter, TRUTH)
        scores += [(p.value - true) / p.standard_error for p, true in zip(found, TRUTH.values(), strict=True)]
    assert 0.92 < np.mean(np.abs(scores) < 2) < 0.98
    assert np.std(scores) == pytest.approx(1, abs=0.15)


def test_de_levie_gives_back_his_own_element_and_is_one_mode():
    s = np.sqrt(2j * np.pi * FREQUENCY_HZ * 0.7)
    fit = fit_spectrum(measured(0.5 + 3 / (s * np.tanh(s))), modes([4.0], [1.0]), **BARE)
    element = {name: parameter.value for name, parameter in fit.de_levie.parameters.items()}
    expected = {"pore_resistance_ohm": 3, "pore_tau_s": 0.7, "capacitance_f": 0.7 / 3}
    assert element == pytest.approx(expected | {"series_resistance_ohm": 0.5, "inductance_h": 0}, rel=1e-4)
    assert not fit.distinguishable
    assert "Series inductance sits on its bound of 0 H." in fit.notes


def test_modes_far_apart_can_be_told_from_de_levie_but_close_ones_cannot():
    apart = modes([0.5, 50.0])
    fit = fit_spectrum(measured(impedance(apart, **NO_EXTRAS), 0.005), apart, **BARE)
    assert fit.distinguishable
    assert "clearly better" in fit.comparison
    wrong = fit_spectrum(measured(impedance(modes([4.0], [1.0]), **NO_EXTRAS), 0.005), apart, **BARE)
    assert "clearly worse" in wrong.comparison
    assert "cannot tell" in fit_spectrum(measured(impedance(), 0.01), modes()).comparison


def test_a_symmetric_cell_needs_twice_the_area():
    fit = fit_spectrum(measured(impedance()), modes(), symmetric_cell=True)
    assert values(fit) == pytest.approx(TRUTH | {"area_m2": 0.1}, rel=1e-3)


def test_many_points_in_any_order():
    frequency_hz = np.random.default_rng(1).permutation(np.logspace(-2, 5, 400))
    spectrum = Spectrum(frequency_hz, impedance(frequency_hz=frequency_hz))
    assert values(fit_spectrum(spectrum, modes())) == pytest.approx(TRUTH, rel=1e-3)


def test_fixed_parameters_stay_and_the_error_is_as_defined():
    fit = fit_spectrum(spectrum := measured(impedance()), modes(), fixed=TRUTH | {"series_resistance_ohm": 1})
    assert {(p.status, p.standard_error) for p in fit.parameters.values()} == {("fixed", None)}
    assert fit.rms_relative_error == pytest.approx(
        np.sqrt(np.mean(0.2**2 / abs(spectrum.impedance) ** 2)), 1e-4
    )
    assert fit.de_levie.parameters["series_resistance_ohm"].value == 1


def test_a_sweep_that_stops_before_the_knee_cannot_tell_area_from_length():
    fit = fit_spectrum(measured(impedance(length_um=300, **NO_EXTRAS), 0.01).between(1), modes(), **BARE)
    assert fit.parameters["area_m2"].status in ("not determined", "at bound")
    assert fit.parameters["series_resistance_ohm"].status == "fitted"
    assert any("do not determine" in note and "effective" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("values", "hint"),
    [
        (10 + 100 / (1 + 2j * np.pi * FREQUENCY_HZ * 0.01), "A reaction"),
        (np.full(50, 7 + 0j), "A reaction"),
        (impedance().conj(), "sign of Z″"),
    ],
    ids=["arc", "resistor", "inductive"],
)
def test_a_spectrum_that_is_not_capacitive_gets_a_warning(values, hint):
    note = fit_spectrum(measured(values), modes()).notes[0]
    assert "not capacitive" in note
    assert hint in note


def test_units_per_area_carry_through():
    fit = fit_spectrum(replace(measured(impedance(**NO_EXTRAS)), unit="Ω cm²"), modes(), **BARE)
    assert [p.unit for p in fit.parameters.values()] == ["m²/cm²", "µm", "Ω cm²", "H cm²", "F/cm²"]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda s: fit_spectrum(s, modes(), fixed={"width": 1}), "Parameter 'width' is not known"),
        (lambda s: fit_spectrum(s, modes(), fixed={"contact_exponent": 2}), "from 0.2 to 1"),
        (lambda s: fit_spectrum(s, modes(), fixed={"length_spread": 1}, **BARE), "cannot be fixed while"),
        (lambda s: fit_spectrum(s.between(5e4), modes()), "from 6 to 5,000 frequencies, and has 3"),
        (lambda s: fit_spectrum(s, modes([], [])), "No ion enters"),
        (lambda s: s.between(10, 1), "No point lies from 10 to 1 Hz"),
        (lambda s: Spectrum([1, 2], [1]), "2 frequencies and 1 impedances"),
        (lambda s: Spectrum([1], [np.nan]), "not a number"),
        (lambda s: Spectrum([0], [1]), "Frequency 0 Hz"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(measured(impedance()))
