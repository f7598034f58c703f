from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from slitpore import CARBON, EMIM_BF4, EMIM_TFSI, InputError, Ion, Liquid, Pore, electrolyte
from slitpore.cell import CellModel, Overheads, Resolution, energy_against_thickness, energy_against_width
from slitpore.cell.design import energy_in_time_j, with_thickness, with_width
from slitpore.cell.protocol import Current, Voltage, sweep
from slitpore.electrode import YP50F, Cell, Electrode, PoreTable, PorousLayer, surface_area_m2_g
from slitpore.electrode.film import gap_resistance_ohm

FREQUENCIES_HZ = np.geomspace(1e-3, 1e3, 13)


def changed(model, **changes):
    """The model with both electrodes changed alike."""
    sides = {side: replace(getattr(model.cell, side), **changes) for side in ("positive", "negative")}
    return model.with_cell(replace(model.cell, **sides))


@pytest.mark.parametrize("number", [0, 1])
def test_the_reference_cells(reference_cells, number):
    case, model = reference_cells[number]
    voltage_v, spectrum, cycle = case["cell_voltage_v"], case["spectrum"], case["cycle"]
    full = model.at_rest(voltage_v)
    assert [full.positive.voltage_v, full.negative.voltage_v] == pytest.approx(case["potentials_v"], abs=3e-4)
    at_v = spectrum["cell_voltage_v"]
    for state in (model.at_rest(at_v), model.cell.equilibrium(model.pore, at_v)):
        impedance = state.impedance_ohm(spectrum["frequencies_hz"])
        assert impedance.real == pytest.approx(spectrum["z_real_ohm"], rel=2e-3)
        assert impedance.imag == pytest.approx(spectrum["z_imag_ohm"], rel=2e-3)
    run = model.cycle(voltage_v, cycle["rate_v_s"])
    assert np.interp(cycle["times_s"], run.times_s, run.current_a) == pytest.approx(
        cycle["current_a"], rel=1e-2
    )
    for current_a, time_s, energy_j in zip(*case["discharge"].values(), strict=True):
        run = model.discharge(voltage_v, current_a)
        assert (run.times_s[-1], -run.energy_in_j()) == pytest.approx((time_s, energy_j), rel=1e-2)
        assert (run.voltage_v[0], run.voltage_v[-1]) == (voltage_v, 0)


@pytest.mark.parametrize("voltage_v", [0, 0.07, 0.33, 1.9, 3.6])
def test_the_curves_give_the_state_that_is_solved_directly(model, voltage_v):
    tabulated, solved = model.at_rest(voltage_v), model.cell.equilibrium(model.pore, voltage_v)
    found, exact = (state.impedance_ohm(FREQUENCIES_HZ) for state in (tabulated, solved))
    assert found.real == pytest.approx(exact.real, rel=2e-3)
    assert found.imag == pytest.approx(exact.imag, rel=2e-3)
    assert tabulated.energy_j == pytest.approx(solved.energy_j, rel=1e-3)
    assert tabulated.salt_use == pytest.approx(solved.salt_use, rel=1e-2, abs=1e-4)


def test_a_film_of_no_thickness_gives_back_the_bare_cell():
    sizes, pore = PoreTable([0.7], [0.5]), Pore(EMIM_BF4, "hs-pb")
    bare, coated = (Electrode(sizes, 8, film=film) for film in (None, PorousLayer(1, 0, 3)))
    released = Cell(bare, bare, 0.5).equilibrium(pore, 1).impedance_ohm(FREQUENCIES_HZ)
    grown = Cell(coated, coated, separator=PorousLayer(1, 0, 2), contact_ohm=0.5).equilibrium(pore, 1)
    assert grown.impedance_ohm(FREQUENCIES_HZ) == pytest.approx(released, rel=1e-12)


def test_the_resistances_reach_their_closed_forms(model):
    state = model.at_rest(1.0)
    slow = state.resistances_ohm(1e-6)
    film_ohm = 100e-6 * 3.4 / (5.6 * 1.13e-4)
    pores_ohm = sum(
        side.response.low.resistance_ohm_m2 / 3 / (side.wall_area_m2 / 2)
        for side in (state.positive, state.negative)
    )
    assert slow == pytest.approx((0.5, 25e-6 * 2.15 / (5.6 * 1.13e-4), 2 * film_ohm / 3, pores_ohm), rel=1e-3)
    assert sum(state.resistances_ohm(FREQUENCIES_HZ)) == pytest.approx(
        state.impedance_ohm(FREQUENCIES_HZ).real
    )


@given(st.floats(-6, 4), st.floats(0.2, 1.57))
def test_the_heat_in_the_gaps_is_the_integral_of_the_current_squared(log_size, phase):
    s = np.sqrt(10**log_size * np.exp(1j * phase))
    heat = quad(lambda depth: abs(np.sinh(s * depth) / np.sinh(s)) ** 2, 0, 1, points=[0.9])[0]
    assert gap_resistance_ohm(2.0, np.array(s**2 / 2)) == pytest.approx(2 * heat, rel=1e-4)


def test_a_slow_cycle_gives_the_equilibrium_capacitance(model):
    run = model.cycle(2.7, 1e-4)
    voltages_v = [0.3, 1.0, 2.5]
    exact_f = [model.cell.equilibrium(model.pore, each_v).capacitance_f for each_v in voltages_v]
    up, down = run.legs
    assert np.interp(voltages_v, run.voltage_v[up], run.current_a[up]) / 1e-4 == pytest.approx(
        exact_f, rel=5e-3
    )
    falling = np.interp(voltages_v, run.voltage_v[down][::-1], -run.current_a[down][::-1])
    assert falling / 1e-4 == pytest.approx(exact_f, rel=5e-3)
    assert model.capacitance_f(voltages_v) == pytest.approx(exact_f, rel=1e-3)


@pytest.mark.parametrize(("frequency_hz", "spread"), [(0.1, 0), (3, 0), (0.5, 1)])
def test_a_small_sine_gives_the_charge_only_spectrum(model, frequency_hz, spread):
    model, omega = changed(model, length_spread=spread), 2 * np.pi * frequency_hz
    period = Voltage(lambda time_s: 1.35 + 0.005 * np.sin(omega * time_s), 1 / frequency_hz)
    run = model.run([period] * 8, 1.35, 1.355)
    times_s, current_a = run.times_s[run.legs[-1]], run.current_a[run.legs[-1]]
    amplitude_a = 2j * frequency_hz * np.trapezoid(current_a * np.exp(-1j * omega * times_s), times_s)
    expected = model.at_rest(1.35).charge_only().impedance_ohm(frequency_hz)
    assert 0.005 / amplitude_a == pytest.approx(expected, rel=1e-2)


def test_charge_is_conserved_and_the_energy_is_stored_or_turned_to_heat(model):
    legs = [Current(0.3, 2.0), sweep(2.0, 2.0, 3), sweep(2.0, 2.0, 30), sweep(2.0, 2.0, 600)]
    run = model.run(legs, 0.0, 2.0, details=True)
    final = model.cell.equilibrium(model.pore, 2.0)
    assert run.charge_c[-1] == pytest.approx(2.0 * final.integral_capacitance_f, rel=1e-3)
    assert np.trapezoid(run.current_a, run.times_s) == pytest.approx(run.charge_c[-1], rel=3e-3)
    for side, own, sign in zip((final.positive, final.negative), run.maps, (1, -1), strict=True):
        gained_c_m2 = (own.charges_c_m2[-1] - own.charges_c_m2[0]).mean(axis=1)
        assert 5e-3 * side.filling.areas_m2_g @ gained_c_m2 == pytest.approx(
            sign * run.charge_c[-1], rel=1e-3
        )
    heat_j = np.trapezoid(run.heating_w, run.times_s)
    assert heat_j > 0.2 * final.energy_j
    assert run.energy_in_j() - final.energy_j == pytest.approx(heat_j, rel=5e-3)


def test_a_gentle_constant_power_delivers_the_stored_energy_and_a_hard_one_less(model):
    stored_j = [model.cell.equilibrium(model.pore, voltage_v).energy_j for voltage_v in (2.7, 1.35)]
    curve = model.ragone(2.7, [1e-4, 0.5, 10])
    assert curve.power_w_kg == pytest.approx([10, 5e4, 1e6])
    assert curve.energy_wh_kg[0] == pytest.approx(-np.diff(stored_j)[0] / 3600 / 1e-5, rel=2e-3)
    assert curve.energy_wh_kg[0] > 1.3 * curve.energy_wh_kg[1] > curve.energy_wh_kg[2] == 0


def test_the_preset_with_a_spread_of_lengths_is_resolved(model):
    side = replace(model.cell.positive, sizes=YP50F, length_spread=1.0)
    cell = replace(model.cell, positive=side, negative=side)
    usual, fine = (CellModel.build(cell, model.pore, Resolution(fineness)) for fineness in (1, 2))
    assert len(fine.carbons[0].curves) == 2 * len(usual.carbons[0].curves)
    found, finer = (each.at_rest(2.7).impedance_ohm(FREQUENCIES_HZ) for each in (usual, fine))
    assert found == pytest.approx(finer, rel=1e-2)
    found, finer = (each.cycle(2.7, 1.0).current_a for each in (usual, fine))
    assert found == pytest.approx(finer, abs=1e-2 * finer.max())
    found, finer = (each.discharge(2.7, 0.3) for each in (usual, fine))
    assert found.energy_in_j() == pytest.approx(finer.energy_in_j(), rel=1e-2)


def test_a_long_table_of_discrete_pores_keeps_its_area_in_a_few_widths():
    widths_nm = np.geomspace(0.35, 30, 5000)
    sizes = PoreTable(widths_nm, np.full(5000, 1e-4))
    rule = Resolution().widths(sizes, EMIM_BF4)
    assert len(rule.nodes) <= 15 and rule.weights.min() > 0
    assert rule.weights.sum() == pytest.approx(0.1 * (1 / widths_nm).sum())
    assert rule.weights @ rule.nodes == pytest.approx(500, rel=1e-2)


def test_a_mixture_runs_in_a_cell_with_two_carbons_and_no_series_resistance():
    ions = [Ion("A+", 1, 0.5, 5e-11, 1), Ion("B+", 1, 0.4, 5e-11, 1), Ion("C2-", -2, 0.45, 4e-11, 1)]
    liquid = Liquid("Mixture", 30, 300, [*ions, Ion("S", 0, 0.3, 1e-9, 3)])
    cell = Cell(Electrode(PoreTable([0.8], [0.5]), 4, 30), Electrode(PoreTable([1.2], [0.7]), 6, 30))
    model = CellModel.build(cell, Pore(liquid, "hs-pb", material=CARBON))
    run = model.cycle(2.0, 0.001)
    assert run.charge_c.max() == pytest.approx(
        2 * cell.equilibrium(model.pore, 2).integral_capacitance_f, rel=5e-3
    )


def test_an_electrode_that_empties_stops_the_cell_at_its_equilibrium_charge(model):
    blocked = replace(model.cell.negative, sizes=PoreTable([0.5], [0.7]))
    cell = replace(model.cell, positive=replace(blocked, sizes=PoreTable([0.8], [0.7])), negative=blocked)
    model = CellModel.build(cell, replace(model.pore, dft="dca-pb"))
    held_c = 2.7 * model.at_rest(2.7).integral_capacitance_f
    assert 0.5 * held_c < model.cycle(2.7, 0.001).charge_c.max() < 1.01 * held_c


def test_a_hold_at_rest_draws_no_current(model):
    assert np.abs(model.run([sweep(1, 1, 5)], 1, 1).current_a).max() < 1e-6


def test_the_notes_say_when_salt_runs_short_or_the_charge_alone_is_not_enough(model):
    assert model.run_notes(2.7) == ()
    assert "times the salt" in changed(model, mass_mg=15).run_notes(2.7)[0]
    assert "too small for its mass" in changed(model, mass_mg=15).run_notes(2.7)[1]
    side = Electrode(PoreTable([0.75], [0.5]), 5)
    slow_salt = CellModel.build(Cell(side, side), Pore(electrolyte("emim-tfsi-measured"), material=CARBON))
    assert "follow the charge alone" in slow_salt.run_notes(3.0)[0]
    assert "negative electrode reaches -1.50 V" in model.discharge(2.7, 0.1).window_notes(-1.4, 1.4)[0]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda model: model.discharge(2.7, 5), "IR drop across 0.585 Ω .* is 2.92 V"),
        (lambda model: model.charge_discharge(2.7, 3), "too large for this cell"),
        (lambda model: model.cycle(5.9, 1), "within ±3 V"),
        (lambda model: model.cycle(0, 1), "Cell voltage 0 V is not allowed"),
        (lambda model: model.cycle(1, 1, 101), "Number of cycles 101"),
        (lambda model: CellModel.build(model.cell, Pore(EMIM_TFSI)), "need carbon walls"),
        (lambda model: changed(model, sizes=YP50F), "other pore sizes"),
        (lambda model: with_thickness(changed(model, film=None).cell, 50), "needs a film"),
    ],
)
def test_what_cannot_run_is_refused_with_the_cause(model, attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(model)


@pytest.mark.parametrize("time_s", [0.02, 1, 300])
def test_the_design_power_lasts_just_the_time(model, time_s):
    power_w = energy_in_time_j(model, 2.7, time_s) / time_s
    assert model.discharge_time_s(2.7, 0.99 * power_w) > time_s > model.discharge_time_s(2.7, 1.01 * power_w)


def test_the_best_film_lies_between_thin_and_thick_and_counts_the_other_masses(model):
    thin, middling, thick = energy_against_thickness(model, 2.7, 3, [10, 100, 2000])
    assert thin < middling > thick
    bare = energy_against_thickness(model, 2.7, 3, [10, 100, 2000], Overheads(0, 0))[1]
    assert bare / middling == pytest.approx((10 + 1.13 * 12.8) / 10)
    wide = with_width(model.cell, 4).positive
    assert surface_area_m2_g(wide.sizes) == pytest.approx(surface_area_m2_g(model.cell.positive.sizes))
    assert np.diff(energy_against_width(model, 2.7, 30, [0.8, 4]))[0] < 0
