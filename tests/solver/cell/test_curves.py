"""Charging curves, continued and moved to other walls, against states that are solved one by one."""

from dataclasses import replace

import numpy as np
import pytest

from slitpore.cell.curves import ChargingCurve, charging_curve, charging_curves
from slitpore.dft import newton
from slitpore.electrode.scan import Slit
from slitpore.electrolytes import electrolyte
from slitpore.errors import InputError
from slitpore.pore import Pore
from slitpore.support.batch import solve_each
from slitpore.wall import CARBON, METAL, WallMaterial

ORGANIC = Pore(electrolyte("teabf4-acn"), width_nm=1.1, material=CARBON)
FREQUENCIES_HZ = np.geomspace(1e-1, 1e5, 7)


@pytest.fixture(scope="module")
def organic() -> ChargingCurve:
    return charging_curve(ORGANIC)


def assert_agrees(curve: ChargingCurve, voltage_v: float, tolerance: float) -> None:
    found, exact = curve.slit(voltage_v), Slit.of(curve.pore.equilibrium(voltage_v))
    assert found.charge_c_m2 == pytest.approx(exact.charge_c_m2, rel=tolerance / 5, abs=1e-5)
    assert found.ions_nm2 == pytest.approx(exact.ions_nm2, abs=tolerance * exact.ions_nm2.max())
    assert found.response.impedance_ohm_m2(FREQUENCIES_HZ) == pytest.approx(
        exact.response.impedance_ohm_m2(FREQUENCIES_HZ), rel=tolerance
    )


@pytest.mark.parametrize(
    ("name", "width_nm", "dft"),
    [("teabf4-acn", 0.55, "fmsa"), ("na2so4-aq", 1.4, "bfd"), ("emim-bf4", 0.9, "fmsa")],
)
def test_continued_states_are_those_solved_directly(name, width_nm, dft):
    curve = charging_curve(Pore(electrolyte(name), dft, width_nm, material=CARBON))
    assert curve.knots_v[[0, -1]].tolist() == [-3, 3]
    charged_v = curve.knots_v[[slit.response.capacitance_f_m2 > 1e-3 for slit in curve.slits]]
    for voltage_v in np.random.default_rng(1).choice(charged_v, 6, replace=False):
        assert_agrees(curve, voltage_v, 2e-3)


def test_continuing_takes_far_fewer_newton_steps(monkeypatch):
    steps, step = [], newton._newton_step
    monkeypatch.setattr(newton, "_newton_step", lambda *arguments: steps.append(1) or step(*arguments))
    charging_curve(ORGANIC)
    continued = len(steps)
    charging_curve(ORGANIC, solve_each)
    assert continued < 0.6 * (len(steps) - continued)


def test_a_curve_does_not_depend_on_those_before_it(organic):
    *_, again = charging_curves(ORGANIC, [0.8, ORGANIC.width_nm])
    assert np.array_equal(again.knots_v, organic.knots_v)
    assert np.array_equal(again.ions_nm2(again.knots_v), organic.ions_nm2(again.knots_v))


def test_a_jump_between_two_minima_is_found_and_not_moved_to_another_wall():
    pore = Pore(electrolyte("emim-tfsi"), width_nm=0.51, material=METAL)
    continued, direct = charging_curve(pore), charging_curve(pore, solve_each)
    assert any(slit.bistable for slit in direct.slits)
    assert np.array_equal(continued.knots_v, direct.knots_v)
    assert [slit.bistable for slit in continued.slits] == [slit.bistable for slit in direct.slits]
    assert continued.charge_c_m2(direct.knots_v) == pytest.approx(
        direct.charge_c_m2(direct.knots_v), abs=1e-4
    )
    assert continued.with_wall(CARBON) is None


@pytest.mark.parametrize("seed", range(6))
def test_another_wall_gives_the_states_solved_with_it(organic, seed):
    random = np.random.default_rng(seed)
    wall = WallMaterial(random.uniform(0.1, 0.25), random.uniform(0.07, 0.15), random.uniform(0, 0.6))
    moved = organic.with_wall(wall)
    assert moved.pore == replace(ORGANIC, material=wall)
    assert moved.knots_v[[0, -1]].tolist() == [-3, 3]
    for voltage_v in (-3, random.uniform(-0.3, 0.3), random.uniform(-3, 3), 3):
        assert_agrees(moved, voltage_v, 4e-3)
    knot = len(moved.knots_v) // 4
    exact = Slit.of(moved.pore.equilibrium(moved.knots_v[knot]))
    assert moved.slits[knot].grand_potential_j_m2 == pytest.approx(exact.grand_potential_j_m2, rel=1e-4)


def test_the_charge_is_smooth_in_the_slope_through_the_curves_own(organic):
    slopes = CARBON.quantum_slope_f_m2_v + np.array([-1e-5, 0, 1e-5])
    low, own, high = (
        organic.with_wall(replace(CARBON, quantum_slope_f_m2_v=slope)).slit(2.8).response.capacitance_f_m2
        for slope in slopes
    )
    assert high - own == pytest.approx(own - low, rel=1e-3)


def test_a_curve_may_reach_less_far_but_is_never_extrapolated(organic):
    wall = WallMaterial(0.6, 0.3, 0.6)
    assert organic.with_wall(wall) is None
    assert organic.with_wall(METAL) is None
    short = organic.with_wall(wall, reach_v=1.5)
    assert short.knots_v[[0, -1]].tolist() == [-1.5, 1.5]
    assert_agrees(short, 1.5, 4e-3)
    with pytest.raises(InputError, match="beyond this curve's"):
        short.slit(1.6)


def test_a_wall_that_bends_between_the_knots_is_refused(organic):
    assert organic.with_wall(WallMaterial(0.2, 0.005, 0.235)) is None


def test_a_pore_that_admits_no_ion_holds_no_charge_beside_any_wall():
    curve = charging_curve(replace(ORGANIC, width_nm=0.3)).with_wall(WallMaterial(1, 1))
    assert curve.slit(1.0).charge_c_m2 == 0
