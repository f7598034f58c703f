"""Walls that take part of the voltage. Their sum rules are in test_exact.py."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from benchmarks import carbon, everywhere, minima
from slitpore import (
    CARBON,
    EMIM_BF4,
    EMIM_TFSI,
    METAL,
    InputError,
    Ion,
    Liquid,
    Pore,
    WallMaterial,
    electrolyte,
)
from slitpore.dft.functional import DFTS
from slitpore.support import units
from slitpore.support.batch import Case
from slitpore.transient import step
from tests import reference
from tests.evidence import exact

PORE = Pore(EMIM_BF4, "fmsa", 1.0, material=CARBON)

capacitances_f_m2 = st.floats(-3, 3).map(lambda power: 10**power)
slopes_f_m2_v = st.floats(-6, 3).map(lambda power: 10**power)
materials = st.builds(
    WallMaterial,
    capacitances_f_m2 | st.just(math.inf),
    capacitances_f_m2 | st.just(math.inf),
    slopes_f_m2_v | st.just(0.0),
)
charges_c_m2 = st.floats(1e-6, 2) | st.floats(-2, -1e-6)


@given(capacitances_f_m2, slopes_f_m2_v, charges_c_m2)
def test_the_solids_voltage_gives_back_its_charge(quantum_f_m2, slope, charge_c_m2):
    v = WallMaterial(0.2, quantum_f_m2, slope).at(charge_c_m2).solid_v
    twice = v * math.hypot(quantum_f_m2, slope * v)
    twice += quantum_f_m2**2 / slope * math.asinh(slope * v / quantum_f_m2)
    assert twice / 2 == pytest.approx(charge_c_m2, rel=1e-12, abs=0)


@given(materials, charges_c_m2)
def test_the_walls_energy_and_elastance_follow_from_its_voltage(material, charge_c_m2):
    def voltage_v(log_share):  # on a logarithmic scale, as the voltage may bend at a very small charge
        return material.at(charge_c_m2 * math.exp(log_share)).voltage_v

    wall = material.at(charge_c_m2)
    work_j_m2 = charge_c_m2 * quad(lambda x: voltage_v(x) * math.exp(x), -30, 0, epsabs=0)[0]
    assert wall.energy_j_m2 == pytest.approx(work_j_m2, rel=1e-7, abs=0)
    assert wall.elastance_m2_f == pytest.approx(exact.derivative(voltage_v, 1e-4) / charge_c_m2, rel=1e-6)
    assert wall.elastance_m2_f >= material.least_elastance_m2_f


def test_without_a_slope_the_wall_is_two_plain_capacitors():
    assert WallMaterial(0.5, 0.25).at(0.1) == pytest.approx((0.2, 0.4, 2, 4, 0.03))
    assert METAL.at(0.1) == (0, 0, 0, 0, 0)


def test_carbons_slope_is_graphenes():
    hbar_j_s, fermi_m_s = 1.054571817e-34, 1e6
    slope = 2 * units.ELEMENTARY_CHARGE_C**3 / (math.pi * (hbar_j_s * fermi_m_s) ** 2)
    assert CARBON.quantum_slope_f_m2_v == pytest.approx(slope, abs=5e-4)


@pytest.mark.parametrize(
    ("numbers", "field"),
    [((0, 0.1), "Inner-layer"), ((0.2, math.nan), "Quantum"), ((0.2, 0.1, -1), "Slope")],
)
def test_an_impossible_wall_is_refused(numbers, field):
    with pytest.raises(InputError, match=field):
        WallMaterial(*numbers)


@pytest.mark.parametrize("case", reference.CARBON["states"], ids=reference.label)
def test_a_separate_solver_agrees(case):
    state = reference.walled_pore(case).equilibrium(case["voltage_v"])
    reference.assert_agrees(state, case, reference.CARBON)


def test_a_separate_solver_charges_the_same():
    (case,) = reference.CARBON["steps"]
    run = step(reference.walled_pore(case), case["from_v"], case["to_v"], case["times_s"])
    moved = np.array(case["charge_c_m2"]) - run.start.charge_c_m2
    np.testing.assert_allclose(run.charge_moved_c_m2, moved, rtol=5e-3)


@pytest.mark.parametrize(("liquid", "width_nm"), [(EMIM_BF4, 1.0), (EMIM_TFSI, 0.51)])
def test_a_large_step_across_zero_ends_at_equilibrium(liquid, width_nm):
    pore = Pore(liquid, "fmsa", width_nm, material=CARBON)
    run = step(pore, 0.5, -0.5)
    final_c_m2 = run.start.charge_c_m2 + run.charge_moved_c_m2[-1]
    assert final_c_m2 == pytest.approx(pore.equilibrium(-0.5).charge_c_m2, rel=5e-3)


@pytest.mark.parametrize("dft", DFTS)
def test_a_wall_of_huge_capacitance_is_metal(dft):
    metal = Pore(EMIM_BF4, dft, 0.9)
    nearly = replace(metal, material=WallMaterial(1e7, 1e7, 1)).equilibrium(0.7)
    assert 0 < max(everywhere.differences(nearly, metal.equilibrium(0.7)).values()) < 1e-5


@pytest.mark.parametrize("voltage_v", [-2.5, 0.3, 3])
def test_the_liquid_is_as_in_a_metal_pore_at_its_share_of_the_voltage(voltage_v):
    state = PORE.equilibrium(voltage_v)
    volts, inverses = state.voltage_split_v, state.inverse_capacitance_split_m2_f
    assert sum(volts) == pytest.approx(voltage_v)
    assert sum(inverses) == pytest.approx(1 / state.capacitance_f_m2)
    assert volts.inner_layer == pytest.approx(state.charge_c_m2 / 2 / 0.2)
    assert inverses.solid == pytest.approx(0.5 / math.hypot(0.1, 0.235 * volts.solid))

    metal, y_nm = replace(PORE, material=METAL).equilibrium(volts.liquid), np.linspace(0, 1, 11)
    assert state.ions_nm2 == pytest.approx(metal.ions_nm2, rel=2e-4)
    assert inverses.liquid == pytest.approx(1 / metal.capacitance_f_m2, rel=5e-4)
    assert state.potential_v(y_nm) == pytest.approx(metal.potential_v(y_nm), abs=1e-4)
    assert state.potential_v([0, 1]) == pytest.approx([volts.liquid] * 2)
    assert metal.voltage_split_v == (volts.liquid, 0, 0)


def test_a_closed_pore_splits_the_voltage_as_the_open_one():
    state = PORE.equilibrium(1.5)
    closed = PORE.equilibrium_with(state.ions_nm2, 1.5)
    assert closed.chemical_potentials_kt == pytest.approx([0, 0], abs=1e-3)
    assert closed.grand_potential_kt_nm2 == pytest.approx(state.grand_potential_kt_nm2, rel=1e-4)
    assert closed.inverse_capacitance_split_m2_f == pytest.approx(state.inverse_capacitance_split_m2_f, 1e-3)


def test_carbon_steadies_a_state_that_is_a_saddle_in_metal():
    pore = Pore(EMIM_TFSI, "fmsa", 0.51, material=CARBON)
    state = pore.equilibrium(0.1)
    assert 1 / state.inverse_capacitance_split_m2_f.liquid == pytest.approx(-45, rel=0.02)
    assert not state.other_charges_c_m2
    assert exact.capacitance(pore, 0.1) < 1e-4


@pytest.mark.parametrize(
    ("name", "dft", "width_nm", "voltage_v"),
    [("na2so4-aq", "fmsa", 19.94, 0.04744), ("koh-aq", "dca-pb", 40.62, -2.9638)],
)
def test_the_faint_slow_mode_of_a_wide_pore_is_converged(name, dft, width_nm, voltage_v):
    """It holds about 10⁻⁴ of the capacitance, yet sets much of the resistance at low frequency."""
    pore = Pore(electrolyte(name), dft, width_nm, material=CARBON)
    assert everywhere.against_fine(Case(pore, voltage_v)) < 1e-4


def test_an_empty_pore_leaves_the_whole_voltage_to_the_liquid():
    state = replace(PORE, width_nm=0.2).equilibrium(1)
    assert state.voltage_split_v == (1, 0, 0)
    assert state.inverse_capacitance_split_m2_f.liquid == math.inf


@pytest.mark.parametrize("sign", [1, -1])
def test_carbon_takes_three_volts_and_metal_two(sign):
    assert sign * PORE.equilibrium(3 * sign).charge_c_m2 > 0
    with pytest.raises(InputError, match="from -3 to 3 V"):
        PORE.equilibrium(3.01 * sign)
    with pytest.raises(InputError, match="from -2 to 2 V"):
        replace(PORE, material=METAL).equilibrium(3 * sign)


@pytest.mark.parametrize("make", [carbon.narrow_case, carbon.salt_case, carbon.own_wall_case])
@pytest.mark.parametrize("seed", range(6, 13))
def test_starts_that_are_left_out_lead_nowhere_new(make, seed):
    assert carbon.forced_search(make(seed)) != "minimum missed"


def test_forcing_the_starts_shows_a_rule_that_skips_too_much(monkeypatch):
    monkeypatch.setattr("slitpore.dft.rivals._is_weakly_coupled", lambda _: True)
    assert carbon.forced_search(Case(Pore(EMIM_BF4, "fmsa", 0.31), 0.01)) == "minimum missed"


@pytest.mark.parametrize("seed", range(4))
def test_random_starts_find_nothing_new_in_carbon(seed):
    assert minima.verdict(carbon.narrow_case(seed), starts=2) == "one minimum"


def test_a_wall_that_gives_way_under_charge_keeps_the_second_minimum():
    """Beside the nearly empty pore it resists as carbon does, but a full layer costs it only some 30 mV."""
    salt = Liquid("Salt", 16.5, 300, [Ion("M⁺", 1, 0.7, 1e-9, 1e-3), Ion("X⁻", -1, 0.5, 1e-9, 1e-3)])
    pore = Pore(salt, "fmsa", 0.52, material=WallMaterial(math.inf, 0.1, 1000))
    assert pore.equilibrium(0.11).other_charges_c_m2
