"""A leak, a contact arc and leads, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from slitpore.cell import design, fit_ladder
from slitpore.cell.network import Circuit
from slitpore.cell.protocol import Current, sweep
from slitpore.cell.simulate import Experiment, simulate
from slitpore.electrode import ContactArc, Leak
from slitpore.errors import InputError

LEAK, ARC = Leak(2e-6, 0.4), ContactArc(0.7, 1e-3, 0.8)


def changed(model, **parts):
    return model.with_cell(replace(model.cell, **parts))


@pytest.fixture(scope="module")
def leaky(model):
    return changed(model, leak=LEAK, arc=ARC, inductance_h=1e-6)


def slow_discharge_s(model, power_w, from_v, to_v):
    """∫ C dU / I, for a cell that stays in equilibrium."""
    volts = np.linspace(to_v, from_v, 2001)
    leak = model.cell.leak
    current_a = power_w / volts + leak.current_a * np.sinh(volts / leak.voltage_v)
    return np.trapezoid(model.capacitance_f(volts) / current_a, volts)


def test_a_nearly_constant_capacitance_discharges_itself_as_tanh_decays(model):
    """C dU/dt = −I₀ sinh(U/U₀) makes tanh(U/2U₀) decay with the time CU₀/I₀."""
    farads = float(model.capacitance_f(1.96))
    time_s = farads * 0.05 / 1e-21
    start = -2 * np.exp(-2 / 0.05)  # ln tanh x is −2 exp(−2x) for a large x
    run = changed(model, leak=Leak(1e-21, 0.05)).run([Current(0.0, None, 4 * -start * time_s)], 2.0, 1.9)
    expected_v = -0.05 * np.log((run.times_s / time_s - start) / 2)
    assert 2 - run.voltage_v == pytest.approx(2 - expected_v, rel=0.02, abs=3e-4)
    assert 2 - run.voltage_v[-1] > 0.07


def test_a_hold_ends_with_the_current_of_the_leak(model):
    cell = changed(model, leak=Leak(1e-3, 0.4), arc=ARC)
    ohms = cell.cell.series_ohm(cell.pore.liquid)
    steady_a = brentq(lambda amperes: amperes - 1e-3 * np.sinh((2 - amperes * ohms) / 0.4), 0, 1)
    run = cell.run([sweep(0, 2, 10), sweep(2, 2, 3000)], 0, 2)
    assert run.current_a[-1] == pytest.approx(steady_a, rel=1e-3)
    assert "the terminals would need" in cell.at_rest(2).warnings[0]


def test_the_spectrum_runs_from_the_leak_to_the_leads(model):
    cell = changed(model, leak=Leak(1e-2, 0.4), arc=ARC, inductance_h=1e-6)
    ohms = model.cell.series_ohm(model.pore.liquid)
    slow, fast = cell.at_rest(1).impedance_ohm([1e-6, 1e8])
    assert slow == pytest.approx(ohms + 0.7 + 0.4 / (1e-2 * np.cosh(1 / 0.4)), rel=1e-4)
    assert fast - model.at_rest(1).impedance_ohm(1e8) == pytest.approx(2j * np.pi * 100, abs=1e-4)


def test_the_parts_of_the_resistance_add_up_with_an_arc(model):
    state, frequency_hz = changed(model, arc=ARC).at_rest(1), np.geomspace(1e-2, 1e5, 8)
    assert sum(state.resistances_ohm(frequency_hz)) == pytest.approx(state.impedance_ohm(frequency_hz).real)


def test_a_current_that_the_leak_would_swallow_is_refused(leaky):
    leak_a = 2e-6 * np.sinh(2 / 0.4)
    with pytest.raises(InputError, match="never takes this cell to 2 V"):
        leaky.charge_discharge(2, 0.98 * leak_a)
    assert leaky.charge_discharge(2, 1.02 * leak_a).voltage_v.max() == pytest.approx(2)


def test_the_charge_and_the_energy_that_enter_are_stored_or_lost(model):
    cell = changed(model, leak=Leak(1e-4, 0.4))
    run = cell.run([Current(0.02, 2), Current(0.0, None, 300)], 0, 2, details=True)
    assert run.charge_c[-1] == pytest.approx(0.02 * run.times_s[run.turns[1]], rel=2e-3)
    rest = cell.at_rest(run.voltage_v[-1])
    leaked_c = np.trapezoid(1e-4 * np.sinh((run.positive_v - run.negative_v) / 0.4), run.times_s)
    stored_c = rest.integral_capacitance_f * rest.voltage_v
    assert leaked_c > stored_c / 3 and leaked_c + stored_c == pytest.approx(run.charge_c[-1], rel=5e-3)
    heat_j = np.trapezoid(run.heating_w, run.times_s)
    assert rest.energy_j + heat_j == pytest.approx(run.energy_in_j(), rel=5e-3)


def test_a_slow_ragone_point_loses_what_leaks(leaky):
    assert leaky.ragone(2, [1e-4]).times_s == pytest.approx(slow_discharge_s(leaky, 1e-4, 2, 1), rel=5e-3)


@pytest.mark.parametrize("power_w", [1e-3, 1e-4, 1e-5])
def test_a_design_finds_the_power_beside_a_leak(leaky, power_w):
    time_s = slow_discharge_s(leaky, power_w, 2, 1)
    assert design.energy_in_time_j(leaky, 2, time_s) == pytest.approx(power_w * time_s, rel=0.02)


@pytest.mark.parametrize("factor", [1.02, 10])
def test_a_cell_that_discharges_itself_sooner_delivers_nothing(leaky, factor):
    assert design.energy_in_time_j(leaky, 2, factor * slow_discharge_s(leaky, 0, 2, 1)) == 0


def test_a_design_keeps_the_contacts_and_the_leak_per_gram(leaky):
    for cell in (design.with_thickness(leaky.cell, 777), design.with_width(leaky.cell, 3)):
        assert (cell.arc, cell.inductance_h) == (ARC, 1e-6) and cell.mass_mg != leaky.cell.mass_mg
        assert cell.leak.current_a / cell.mass_mg == pytest.approx(2e-6 / leaky.cell.mass_mg)


def test_the_ladder_has_the_leak_the_arc_and_the_leads(leaky):
    state, frequency_hz = leaky.at_rest(2), np.geomspace(1e-5, 1e5, 33)
    found, exact = fit_ladder(state, 1e-5, 1e5).impedance_ohm(frequency_hz), state.impedance_ohm(frequency_hz)
    assert found == pytest.approx(exact, rel=0.01) and found.real == pytest.approx(exact.real, rel=0.011)


def test_one_electrode_alone_charges_along_its_curve(model):
    side = model.circuit(0).sides[0]._replace(rest_v=0.0)
    experiment = Experiment(Circuit((side,), 1.0, LEAK), [sweep(0, 1, 10), sweep(1, 1, 500)], 1.0)
    (run,) = simulate([experiment], model.resolution, details=True)
    moved_c_g = np.ptp(np.interp([0, 1], side.carbon.voltages_v, side.carbon.charges_c_g))
    leak_a = 2e-6 * np.sinh(1 / 0.4)
    expected_c = 1e-3 * model.cell.positive.mass_mg * moved_c_g + 503 * leak_a
    assert run.charge_c[-1] == pytest.approx(expected_c, rel=2e-3) and not run.negative_v.any()
