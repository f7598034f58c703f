"""Diffusivities that fall as a pore fills: at rest, in sweeps and electrodes, and in time."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slitpore import CARBON, EMIM_BF4, InputError, Pore, WallMaterial, electrolyte
from slitpore.crowding import diffusivity_factor
from slitpore.electrode import Cell, Design, Electrode, PoreTable, PorousLayer, scan_widths, trade_off
from slitpore.sweep import sweep_map, sweep_voltages, sweep_widths
from slitpore.transient import cycle, linear_current_a_m2, linear_step, sine, step, validate
from tests.evidence import bias_series

(CASE,) = json.loads((Path(__file__).parents[1] / "reference" / "crowding.json").read_text())["cells"]
PORE = Pore(EMIM_BF4, "hs-pb", 1.0)
FREQUENCIES_HZ = np.geomspace(1e-3, 1e3, 7)


def by_hand(state, crowding):
    """The factor in EMIM_BF4, whose ions are 0.5 and 0.3 nm across, with 2.4 nm⁻³ of each."""
    volumes_nm3 = np.pi / 6 * np.array([0.125, 0.027])
    return np.exp(-crowding * volumes_nm3 @ (state.ions_nm2 / state.pore.width_nm - 2.4))


def test_the_factor_is_one_at_the_bulks_packing_and_keeps_leading_axes():
    widths_nm = np.array([0.7, 2.0, 9.0])
    ions_nm2 = np.multiply.outer([[1.0], [2.0]] * widths_nm, EMIM_BF4.densities_nm3)
    factors = diffusivity_factor(EMIM_BF4, widths_nm, ions_nm2, 10)
    assert factors[0] == pytest.approx([1, 1, 1])
    assert factors[1] == pytest.approx([np.exp(-10 * 0.19101)] * 3, rel=1e-4)


@given(st.floats(0.35, 3), st.floats(-1, 1), st.floats(0, 50))
def test_crowding_scales_the_time_constants_and_keeps_the_capacitance(width_nm, voltage_v, crowding):
    state = replace(PORE, width_nm=width_nm).equilibrium(voltage_v)
    free, crowded, factor = state.response(30), state.response(30, crowding), by_hand(state, crowding)
    assert crowded.time_constants_s == pytest.approx(free.time_constants_s / factor)
    assert crowded.capacitance_f_m2 == pytest.approx(state.capacitance_f_m2)
    assert crowded.uptakes_nm2_v == pytest.approx(free.uptakes_nm2_v)


@pytest.mark.parametrize("crowding", [-1, 51, np.nan, "much"])
def test_crowding_out_of_range_is_refused(crowding):
    calls = [
        lambda: PORE.equilibrium(0).response(crowding=crowding),
        lambda: Electrode(PoreTable([1], [1]), 1, crowding=crowding),
        lambda: sweep_widths(PORE, 0, crowding=crowding),
        lambda: step(PORE, 0, 0.1, crowding=crowding),
        lambda: cycle(PORE, 0, 0.1, 1, crowding=crowding),
        lambda: sine(PORE, 0, 1, crowding=crowding),
    ]
    for call in calls:
        with pytest.raises(InputError, match=r"Crowding .* from 0 to 50"):
            call()


def test_point_ions_that_overfill_a_pore_keep_a_finite_impedance():
    state = Pore(replace(EMIM_BF4, permittivity=200), "dca-pb", 0.501).equilibrium(-2)
    assert state.packing_fraction > 15  # exp(−50 η) would be zero
    assert np.isfinite(state.response(crowding=50).impedance_ohm_m2(FREQUENCIES_HZ)).all()


def test_sweeps_scale_times_and_resistances_at_the_same_widths():
    free, crowded = (sweep_widths(PORE, 0.5, [0.2, 0.6, 0.9, 1.5], crowding=b) for b in (0, 15))
    assert crowded.x.tolist() == free.x.tolist() and len(free.x) > 4
    factors = np.array([by_hand(point, 15) for point in free.points])
    for name in ("tau_high_s", "tau_low_s", "resistance_high_ohm_m2", "resistance_low_ohm_m2"):
        np.testing.assert_allclose(crowded.values(name), free.values(name) / factors)
    np.testing.assert_array_equal(crowded.values("capacitance_f_m2"), free.values("capacitance_f_m2"))
    tau_s = pytest.approx(PORE.equilibrium(0.5).response(crowding=15).low.tau_s)
    assert sweep_voltages(PORE, [0.5], crowding=15).values("tau_low_s")[0] == tau_s
    assert sweep_map(PORE, [1.0], [0.5], crowding=15).values("tau_low_s")[0, 0] == tau_s


def test_an_electrode_is_its_crowded_pores_in_parallel():
    widths_nm, volumes = np.array([0.45, 0.8, 2.0]), np.array([0.1, 0.4, 0.2])
    electrode = Electrode(PoreTable(widths_nm, volumes), 1000, 20, slowdown=3, crowding=20)
    state = electrode.equilibrium(PORE, 0.4)
    pores = [replace(PORE, width_nm=width_nm).equilibrium(0.4) for width_nm in widths_nm]
    admittances = np.array(
        [pore.response(20).slowed(3 / by_hand(pore, 20)).admittance_s_m2(1.0) for pore in pores]
    )
    admittances *= 1e3 * volumes / widths_nm
    assert state.impedance_ohm(1.0) == pytest.approx(1 / admittances.sum())
    assert state.capacitance_by_width_f_g([0.3, 0.6, 1, 3], 1.0) == pytest.approx(
        admittances.imag / (2 * np.pi), rel=1e-4
    )


def test_a_design_has_the_times_and_capacitances_of_crowded_pores():
    scan = scan_widths(PORE, 0.5, PoreTable([0.7, 1.0, 9.0], [1, 1, 1]))
    response = PORE.equilibrium(0.5).response(10, 15)
    assert trade_off(scan, 10, 15).times_s[1] == pytest.approx(response.high.tau_s)
    slit_f_m2 = response.admittance_s_m2(1.0).imag / (2 * np.pi)
    design = Design(scan, 1.0, wall_nm=1, length_um=10, crowding=15)
    assert design.by_width_f_cm3([1.0]) == pytest.approx([1e3 * slit_f_m2 / 2], rel=1e-4)


def test_the_reference_cell():
    film = PorousLayer(CASE["area_cm2"], CASE["thickness_um"], CASE["macmullin"])
    sizes = PoreTable(CASE["widths_nm"], CASE["volumes_cm3_g"])
    sides = [
        Electrode(sizes, mass_mg, CASE["length_um"], 0, CASE["slowdown"], film, CASE["crowding"])
        for mass_mg in CASE["masses_mg"]
    ]
    separator = PorousLayer(CASE["area_cm2"], CASE["separator_thickness_um"], CASE["separator_macmullin"])
    cell = Cell(*sides, separator=separator, contact_ohm=CASE["contact_ohm"])
    pore = Pore(electrolyte(CASE["liquid"]), CASE["dft"], material=WallMaterial(*CASE["material"]))
    full, spectrum = cell.equilibrium(pore, CASE["cell_voltage_v"]), CASE["spectrum"]
    assert [full.positive.voltage_v, full.negative.voltage_v] == pytest.approx(CASE["potentials_v"], abs=3e-4)
    impedance = cell.equilibrium(pore, spectrum["cell_voltage_v"]).impedance_ohm(spectrum["frequencies_hz"])
    assert impedance.real == pytest.approx(spectrum["z_real_ohm"], rel=1e-3)
    assert impedance.imag == pytest.approx(spectrum["z_imag_ohm"], rel=1e-3)


def test_calibrated_crowding_follows_a_real_cells_resistance_and_constant_diffusivities_do_not(test_data):
    voltages_v, measured = bias_series.measured(test_data)
    assert len(voltages_v) == 6
    assert bias_series.modelled(voltages_v, 15) == pytest.approx(measured, rel=0.06)
    assert bias_series.modelled(voltages_v[-1:], 0) < 0.6 * measured[-1]


@pytest.mark.parametrize(
    ("pore", "scheme", "frequencies_hz", "within"),
    [
        (PORE, "implicit", [1e-3, 1.0], 1e-3),
        (PORE, "explicit", [1.0], 1e-2),
        (Pore(electrolyte("teabf4-acn"), "hs-pb", 0.55, material=CARBON), "implicit", [1.0], 1e-3),
    ],
)
def test_a_small_sine_gives_the_crowded_spectrum(pore, scheme, frequencies_hz, within):
    validation = validate(pore, 0.5, frequencies_hz, scheme=scheme, crowding=30)
    assert validation.relative_error.max() < within
    free = pore.equilibrium(0.5).response().impedance_ohm_m2(frequencies_hz)
    assert abs(validation.impedance_ohm_m2[-1] / free[-1] - 1) > 0.2
    run = validation.runs[-1]
    assert linear_current_a_m2(run) == pytest.approx(run.current_a_m2, abs=0.03 * run.current_a_m2.max())


def test_a_small_step_follows_the_crowded_modes_to_its_end():
    run = step(PORE, -0.5, -0.501, crowding=30)
    moved = -0.001 * run.start.capacitance_f_m2
    assert run.charge_moved_c_m2 == pytest.approx(linear_step(run).charge_moved_c_m2, rel=0.01)
    assert run.charge_moved_c_m2[-1] == pytest.approx(moved, rel=0.01)


def test_a_large_step_ends_at_the_rate_of_the_pore_that_it_has_filled():
    pore = replace(PORE, width_nm=0.45)  # only the anion fits, so there is one mode
    start, end = pore.equilibrium(0.0), pore.equilibrium(0.8)
    assert by_hand(end, 20) < 0.3 * by_hand(start, 20)
    decay_s = 4 / np.pi**2 * end.response().high.tau_s / by_hand(end, 20)
    run = step(pore, 0.0, 0.8, decay_s * np.array([3.0, 4.0]), crowding=20)
    early, late = end.charge_c_m2 - run.charge_c_m2
    assert np.log(early / late) == pytest.approx(1, rel=0.03)


def test_both_schemes_agree_on_a_large_sine():
    implicit, explicit, free = (
        sine(PORE, -0.9, 1.0, 0.1, scheme=scheme, crowding=crowding).harmonics_a_m2
        for scheme, crowding in (("implicit", 20), ("explicit", 20), ("implicit", 0))
    )
    assert explicit == pytest.approx(implicit, abs=0.02 * abs(implicit[0]))
    assert abs(implicit[0]) < 0.7 * abs(free[0])
