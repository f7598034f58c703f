from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from slitpore import EMIM_BF4, EMIM_TFSI, ConvergenceError, InputError, Ion, Liquid, Pore
from slitpore.support.batch import solve_each
from slitpore.sweep import sweep_map, sweep_voltages, sweep_widths
from slitpore.sweep.grid import default_voltages_v, default_widths_nm
from slitpore.sweep.quantities import QUANTITIES

SIMPLE = Pore(EMIM_BF4, "dca-pb")


def salt(cation_nm, anion_nm):
    return Liquid("Salt", 40, 300, (Ion("C", 1, cation_nm, 1e-10, 0.02), Ion("A", -1, anion_nm, 1e-10, 0.02)))


def kinds(curve):
    return [cut.kind for cut in curve.breaks]


@given(st.floats(0.1, 2), st.floats(0.1, 2), st.floats(0.1, 3), st.floats(3.1, 50))
def test_a_grid_is_part_of_the_whole_one_and_brackets_each_diameter(cation_nm, anion_nm, low_nm, high_nm):
    liquid = salt(cation_nm, anion_nm)
    whole, part = default_widths_nm(liquid, 0.1, 50), default_widths_nm(liquid, low_nm, high_nm)
    assert (part[0], part[-1]) == (low_nm, high_nm)
    assert (np.diff(part) > 0).all()
    assert set(part[1:-1]) <= set(whole)
    assert len(whole) < 130
    for diameter_nm in (cation_nm, anion_nm):
        assert np.abs(whole - diameter_nm - 0.002).min() < 1e-6


def test_grid_values_are_those_that_people_type():
    assert {0.3, 0.7, 1.0, 1.5, 4.0} <= set(default_widths_nm(EMIM_BF4))
    assert {-0.3, 0.0, 0.15, 0.7} <= set(default_voltages_v())


def test_a_point_holds_what_its_state_does():
    curve = sweep_widths(SIMPLE, 0.3, [0.9], length_um=20, zero_charge=True)
    pore = replace(SIMPLE, width_nm=0.9)
    state = pore.equilibrium(0.3)
    response = state.response(20)
    expected = {
        "tau_high_s": response.high.tau_s,
        "tau_low_s": response.low.tau_s,
        "resistance_high_ohm_m2": response.high.resistance_ohm_m2,
        "resistance_low_ohm_m2": response.low.resistance_ohm_m2,
        "charge_c_m2": state.charge_c_m2,
        "capacitance_f_m2": state.capacitance_f_m2,
        "integral_capacitance_f_m2": state.charge_c_m2 / (0.3 - pore.zero_charge_voltage_v()),
        "ions_nm2": state.ions_nm2,
        "zero_charge_voltage_v": pore.zero_charge_voltage_v(),
    }
    for quantity in QUANTITIES:
        assert curve.values(quantity)[0] == pytest.approx(expected[quantity])


def test_the_capacitance_along_a_voltage_sweep_integrates_to_its_charge():
    curve = sweep_voltages(SIMPLE, default_voltages_v(-0.3, 0.3))
    charge = curve.values("charge_c_m2")
    assert np.trapezoid(curve.values("capacitance_f_m2"), curve.x) == pytest.approx(np.ptp(charge), rel=3e-3)


def test_a_narrow_peak_is_resolved():
    pore = Pore(EMIM_TFSI, "bfd")

    @cache
    def tau_s(width_nm):
        return replace(pore, width_nm=width_nm).equilibrium(0.5).response().low.tau_s

    peak = minimize_scalar(lambda nm: -tau_s(nm), bounds=(0.85, 1.05), options={"xatol": 1e-4})
    widths_nm = np.linspace(0.7, 1.2, 5)
    assert max(map(tau_s, widths_nm)) < -0.9 * peak.fun
    curve = sweep_widths(pore, 0.5, widths_nm)
    assert curve.values("tau_low_s").max() == pytest.approx(-peak.fun, rel=5e-3)
    between_nm = np.linspace(0.71, 1.19, 15)
    drawn = np.exp(np.interp(between_nm, curve.x, np.log(curve.values("tau_low_s"))))
    assert drawn == pytest.approx([tau_s(nm) for nm in between_nm], rel=0.01)
    assert not curve.breaks


def test_a_curve_breaks_where_an_ion_stops_fitting_and_marks_an_all_but_empty_pore():
    curve = sweep_widths(Pore(EMIM_BF4, "bfd"), -0.5, [0.25, 0.4, 0.45, 0.55, 0.6], tolerance=None)
    assert [(cut.kind, cut.at, cut.reason) for cut in curve.breaks] == [
        ("fit", 0.3, "BF₄⁻ stops fitting."),
        ("fit", 0.5, "EMIm⁺ stops fitting."),
    ]
    x, y, negligible = curve.line("tau_high_s")
    assert x[np.isfinite(y)].tolist() == [0.4, 0.45, 0.55, 0.6]
    assert np.isnan(y[(x > 0.45) & (x < 0.55)]).tolist() == [True]
    assert x[negligible].tolist() == [0.25, 0.4, 0.45]
    assert curve.values("charge_c_m2")[0] == 0


def test_a_jump_is_located_where_the_two_minima_have_equal_grand_potential():
    pore = Pore(EMIM_BF4, "fmsa", 0.31)
    curve = sweep_voltages(pore, [-0.1, -0.05, 0, 0.05, 0.1])
    (jump,) = curve.breaks
    assert jump.kind == "jump"
    # dΩ/dV = −Q holds across a jump only if Ω is continuous there. A millivolt's error would show as 1%.
    fall_kt_nm2 = pore.equilibrium(-0.1).grand_potential_kt_nm2 - pore.equilibrium(0.1).grand_potential_kt_nm2
    work_j_m2 = np.trapezoid(curve.values("charge_c_m2"), curve.x)
    assert work_j_m2 == pytest.approx(fall_kt_nm2 * 1e18 * 1.380649e-23 * 300, rel=3e-3)
    x, y, _ = curve.line("charge_c_m2")
    (gap,) = np.flatnonzero(np.isnan(y))
    assert x[gap + 1] - x[gap - 1] < 2e-4
    assert y[gap - 1] < 0.01 and y[gap + 1] > 0.9


def test_a_critical_point_is_no_jump():
    curve = sweep_widths(Pore(EMIM_TFSI), 0.0, [0.51, 0.52, 0.54, 0.56], tolerance=0.05)
    assert curve.values("capacitance_f_m2").max() > 100
    assert "jump" not in kinds(curve)


def test_a_failed_state_leaves_a_gap_with_its_reason_and_the_rest_is_kept():
    def solve(cases):
        for case, state in zip(cases, solve_each(cases), strict=True):
            yield ConvergenceError("No luck.") if 0.95 < case.pore.width_nm < 1.05 else state

    curve = sweep_widths(SIMPLE, 0.5, [0.6, 0.7, 0.9, 1.0, 1.1, 1.2], solve=solve)
    assert [(cut.kind, cut.at, cut.reason) for cut in curve.breaks] == [("failure", 1.0, "No luck.")]
    x, y, _ = curve.line("charge_c_m2")
    assert x[np.isnan(y)].tolist() == [1.0]


def test_a_sweep_in_which_everything_fails_still_returns():
    curve = sweep_widths(SIMPLE, 0.5, [1, 2, 3], solve=lambda cases: [ConvergenceError("No.")] * len(cases))
    assert kinds(curve) == ["failure"] * 3


def test_the_widths_solved_do_not_depend_on_the_length_and_progress_rises_to_one():
    heard = []
    long = sweep_widths(SIMPLE, 0.5, [0.55, 0.8, 2, 4], length_um=100, progress=heard.append)
    short = sweep_widths(SIMPLE, 0.5, [4, 2, 0.8, 0.55, 2], length_um=10)
    assert len(long.x) > 4
    assert short.x.tolist() == long.x.tolist()
    assert short.values("tau_low_s") == pytest.approx(long.values("tau_low_s") / 100)
    assert heard == sorted(heard) and heard[0] > 0 and heard[-1] == 1


def test_a_map_has_a_row_per_voltage_and_finds_each_zero_charge_once():
    asked = []

    def find(pores):
        asked.extend(pores)
        return [pore.zero_charge_voltage_v() for pore in pores]

    found = sweep_map(Pore(EMIM_TFSI, "dca-pb"), [0.4, 0.8, 1.2], [0.2, -0.2], zero_charge=find)
    assert found.voltages_v.tolist() == [-0.2, 0.2]
    assert [pore.width_nm for pore in asked] == found.widths_nm.tolist()
    negative, positive = found.values("ions_nm2")
    assert negative == pytest.approx(positive[:, ::-1])
    integral = found.values("integral_capacitance_f_m2")
    assert np.isnan(integral[:, 0]).all()
    assert integral[0, 1:] == pytest.approx(found.values("charge_c_m2")[1, 1:] / 0.2)


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (lambda: sweep_widths(SIMPLE, 0.5, []), "at least one"),
        (lambda: sweep_widths(SIMPLE, 0.5, [1, 51]), "Width 51 nm"),
        (lambda: sweep_widths(SIMPLE, 3), "Voltage 3 V"),
        (lambda: sweep_widths(SIMPLE, 0.5, tolerance=0), "Tolerance 0"),
        (lambda: sweep_map(SIMPLE, length_um=0), "Length 0"),
        (lambda: sweep_voltages(SIMPLE, [0]).values("tau"), "Quantity 'tau'"),
        (lambda: default_widths_nm(EMIM_BF4, 2, 1), "range 2 to 1 nm"),
    ],
)
def test_bad_input_is_refused(run, message):
    with pytest.raises(InputError, match=message):
        run()
