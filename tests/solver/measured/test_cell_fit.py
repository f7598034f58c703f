from dataclasses import replace

import numpy as np
import pytest

from slitpore.errors import InputError
from slitpore.measured import Spectrum, fit_cell
from slitpore.measured.spectra.cell_circuit import COORDINATES, PARAMETERS, CellCircuit
from tests.solver.measured.synthetic import FREQUENCY_HZ, measured
from tests.solver.measured.synthetic_cell import BARE, CELLS, COIN, cell_impedance


def values(fit):
    return {name: parameter.value for name, parameter in fit.parameters.items()}


@pytest.mark.parametrize("lead_tau_s", [-1e-6, 1e-6])
def test_the_jacobian_is_the_derivative(lead_tau_s):
    cell = COIN | {"inductance_exponent": 0.9, "inductance_tau_s": lead_tau_s, "leak_resistance_ohm": 300}
    circuit = CellCircuit(FREQUENCY_HZ, (0.1, 1))
    point = COORDINATES.of(np.array([cell[name] for name in PARAMETERS]))
    for step, column in zip(1e-4 * np.diag(point), circuit.jacobian(point).T, strict=True):
        change = (circuit.impedance(point + step) - circuit.impedance(point - step)) / (2 * step.sum())
        assert np.abs(change - column).max() < 1e-3 * np.abs(column).max()


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_an_exact_spectrum_gives_back_its_parts_and_no_others(cell):
    fit = fit_cell(measured(cell_impedance(cell)))
    pores = {"pore_resistance_ohm": cell["pore_tau_s"] / cell["capacitance_f"]}
    assert values(fit) == pytest.approx(cell | pores, rel=1e-3)
    outside_hz = np.array([1e-4, 1e6])
    assert fit.impedance(outside_hz) == pytest.approx(cell_impedance(cell, outside_hz), rel=1e-3)
    assert not fit.warnings


def test_two_standard_errors_hold_the_truth_about_95_times_in_100():
    scores = []
    for seed in range(12):
        found = fit_cell(measured(cell_impedance(COIN), 0.005, seed)).parameters
        scores += [(found[name].value - true) / found[name].standard_error for name, true in COIN.items()]
    assert 0.9 < np.mean(np.abs(scores) < 2) < 0.995
    assert np.std(scores) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_noise_adds_no_part(seed):
    fit = fit_cell(measured(cell_impedance(BARE), 0.005, seed))
    assert fit.parameters.keys() == {*BARE, "pore_resistance_ohm"}
    assert fit.notes == (
        "Left out, as the data do not call for them: "
        "inductance, contact arc, film beside the pores, spread of lengths, leak.",
    )


def test_many_points_in_any_order_and_per_area():
    frequency_hz = np.random.default_rng(1).permutation(np.logspace(-2, 5, 300))
    fit = fit_cell(Spectrum(frequency_hz, cell_impedance(COIN, frequency_hz), "Ω cm²"))
    assert values(fit) == pytest.approx(COIN | {"pore_resistance_ohm": 2.5}, rel=1e-3)
    assert fit.parameters["capacitance_f"].unit == "F/cm²"


def test_a_fixed_value_keeps_its_part_in_or_leaves_it_out():
    fixed = {"leak_resistance_ohm": 1e7, "inductance_h": 0, "pore_tau_s": 0.3}
    found = fit_cell(measured(cell_impedance(BARE)), fixed=fixed).parameters
    assert (found["leak_resistance_ohm"].value, found["leak_resistance_ohm"].status) == (1e7, "fixed")
    assert "inductance_h" not in found
    assert found["pore_resistance_ohm"].value == pytest.approx(2.5, rel=1e-3)


def test_a_sweep_that_stops_before_the_knee_says_so():
    fit = fit_cell(measured(cell_impedance(BARE | {"pore_tau_s": 3})).between(0.3))
    assert any("beyond the measured band" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("impedance", "hint"),
    [
        (10 + 100 / (1 + 2j * np.pi * FREQUENCY_HZ * 0.01), "a reaction"),
        (np.full(50, 7 + 0j), "a reaction"),
        (cell_impedance(COIN).conj(), "sign of z″"),
    ],
    ids=["arc", "resistor", "inductive"],
)
def test_a_spectrum_that_is_not_capacitive_gets_a_warning(impedance, hint):
    warning = fit_cell(measured(impedance)).warnings[0]
    assert "not capacitive" in warning
    assert hint in warning.lower()


def test_a_drifting_cell_is_a_poor_fit():
    spectrum = measured(cell_impedance(COIN))
    drifted = replace(spectrum, impedance=spectrum.impedance * np.linspace(2, 1, len(spectrum)))
    assert "The fit is poor" in fit_cell(drifted).warnings[0]


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"area_m2": 1}, "Parameter 'area_m2' is not known"),
        ({"contact_exponent": 0.3}, "from 0.5 to 1"),
        ({"contact_resistance_ohm": 0, "contact_tau_s": 1}, "Contact time constant cannot be fixed while"),
        ({"inductance_h": 0, "inductance_exponent": 0.9}, "Inductance exponent cannot be fixed while"),
    ],
)
def test_refusals(fixed, message):
    with pytest.raises(InputError, match=message):
        fit_cell(measured(cell_impedance(BARE)), fixed=fixed)
