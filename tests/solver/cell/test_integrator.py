"""The branches, the film's rule and the stepper against closed forms, and runs against their own laws."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyval

from slitpore import CARBON, Pore, electrolyte
from slitpore.cell import CellModel, Resolution
from slitpore.cell.branches import branch_count, foster_branches
from slitpore.cell.design import with_width
from slitpore.cell.rosenbrock import GAMMA, rosenbrock_step
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer
from tests.solver.cell.test_whole_cell import changed

CROWDED = json.loads((Path(__file__).parents[2] / "reference" / "crowding.json").read_text())["cells"][0]
USUAL_V = {"teabf4-acn": 2.7, "emim-tfsi-measured": 3.2, "koh-aq": 1.0}


@given(st.floats(0, 3), st.integers(0, 5))
def test_the_branches_have_the_admittance_of_pores_of_all_lengths(spread, decades):
    deviations = np.linspace(-9, 12, 400)
    p = 1j * np.geomspace(1e-8, 3e3 * 10**decades, 60)
    s = np.sqrt(p)[:, None] * np.exp(spread * deviations)
    exact = np.average(np.tanh(s) / s, axis=1, weights=np.exp(-(deviations**2) / 2))
    mouth, shares, times = foster_branches(spread, branch_count(spread, decades), decades)
    assert mouth + shares.sum() == pytest.approx(1) and min(mouth, *shares, *times) > 0
    assert mouth + (shares / (1 + p[:, None] * times)).sum(axis=1) == pytest.approx(exact, rel=7e-3)


@pytest.mark.parametrize("size", [0.1, 3, 30])
def test_the_film_is_a_transmission_line(size):
    film, s = Resolution().film(is_uniform=False), size * np.sqrt(1j)
    impedance = np.linalg.inv(film.stiffness + s**2 * np.diag(film.shares))[0, 0]
    assert impedance == pytest.approx(1 / (s * np.tanh(s)), rel=6e-3)


def test_a_step_is_of_fourth_order_and_its_cubic_of_third():
    def errors(h):  # y' = −2ty², whose solution is 1/(1 + t²)
        t, y = 0.5, 0.8

        def solve_stage(point, carried, alpha, d, stage):
            right = -2 * h * (t + alpha * h) * point**2 + carried - 2 * d * h**2 * y**2
            stage[:] = right / (1 / GAMMA + 4 * h * t * y)

        step = rosenbrock_step(np.array([y]), solve_stage)
        found = np.array([y + step.change()[0], polyval(0.3, step.cubic(slice(None)))[0]])
        return np.abs(found - 1 / (1 + (t + h * np.array([1, 0.3])) ** 2))

    assert np.log2(errors(0.02) / errors(0.01)) == pytest.approx([5, 4], abs=0.3)


def test_the_crowded_reference_cell(model):
    crowded, cycle = changed(model, crowding=15, slowdown=CROWDED["slowdown"]), CROWDED["cycle"]
    run = crowded.cycle(2.7, cycle["rate_v_s"])
    assert np.interp(cycle["times_s"], run.times_s, run.current_a) == pytest.approx(
        cycle["current_a"], rel=1e-2
    )
    for current_a, time_s, energy_j in zip(*CROWDED["discharge"].values(), strict=True):
        run = crowded.discharge(2.7, current_a)
        assert (run.times_s[-1], -run.energy_in_j()) == pytest.approx((time_s, energy_j), rel=1e-2)


@cache
def coin_cell(liquid):
    side = Electrode(PoreTable([0.85, 1.6], [0.4, 0.3]), 5, 3, 1, 1000, PorousLayer(1.13, 100, 3.4))
    cell = Cell(side, side, separator=PorousLayer(1.13, 25, 2.15), contact_ohm=0.5)
    return CellModel.build(cell, Pore(electrolyte(liquid), material=CARBON))


@given(st.sampled_from(list(USUAL_V)), st.floats(-4, 2), st.floats(0.02, 1), st.sampled_from([0, 15]))
@example("emim-tfsi-measured", np.log10(2), 2.7 / 3.2, 0)
def test_a_sweeps_current_is_continuous_and_adds_up_to_the_charge(liquid, log_rate, share, crowding):
    model, rate_v_s = changed(coin_cell(liquid), crowding=crowding), 10**log_rate
    run = model.cycle(share * USUAL_V[liquid], rate_v_s, 2)
    peak_a = np.abs(run.current_a).max()
    assert peak_a < 1.01 * rate_v_s * model.capacitance_f(np.linspace(0, share * USUAL_V[liquid], 50)).max()
    # Behind the series resistance, the voltage moves no faster than the terminals' does.
    most_a = 2 * rate_v_s * np.diff(run.times_s) / model.cell.series_ohm(model.pore.liquid)
    assert (np.abs(np.diff(run.current_a)) < most_a + 5e-3 * peak_a).all()
    passed_c = np.cumsum(np.diff(run.times_s) * (run.current_a[1:] + run.current_a[:-1]) / 2)
    assert passed_c == pytest.approx(run.charge_c[1:], abs=2e-3 * np.ptp(run.charge_c))


def test_a_batch_gives_what_its_members_give_alone(model):
    rates_v_s = [0.002, 0.3, 40]
    for rate_v_s, run in zip(rates_v_s, model.cycles(2.7, rates_v_s), strict=True):
        alone_a = model.cycle(2.7, rate_v_s).current_a
        assert run.current_a == pytest.approx(alone_a, abs=1e-2 * alone_a.max())


@pytest.mark.parametrize(
    "changes", [{"length_spread": 1}, {"slowdown": 3e4}, {"slowdown": 300, "crowding": 15}]
)
def test_twice_the_resolution_changes_neither_the_turns_nor_the_ragone_tail(model, changes):
    usual = changed(model, **changes)
    fine = replace(usual, resolution=Resolution(2))
    for found, finer in zip(*(each.cycles(2.7, [0.001, 0.1, 5]) for each in (usual, fine)), strict=True):
        assert found.current_a == pytest.approx(finer.current_a, abs=1e-2 * finer.current_a.max())
    assert usual.ragone(2.7).energy_wh_kg == pytest.approx(fine.ragone(2.7).energy_wh_kg, rel=1e-2)


def test_the_slowest_sweep_draws_the_capacitance_at_rest_to_its_last_row(model):
    unequal = CellModel.build(replace(model.cell, negative=with_width(model.cell, 0.8).negative), model.pore)
    for cell, voltage_v in (unequal, 2.0), (changed(model, crowding=50), 2.7):
        run = cell.cycle(voltage_v, 1e-6)
        settled = np.r_[20 : run.turns[1] + 1, run.turns[1] + 20 : len(run.times_s)]
        exact_f = cell.capacitance_f(run.voltage_v[settled].clip(0))
        assert np.abs(run.current_a[settled]) / 1e-6 == pytest.approx(exact_f, abs=0.015 * exact_f.max())


def test_the_fastest_sweep_of_the_slowest_pores_does_not_stall(model, monkeypatch):
    monkeypatch.setattr("slitpore.cell.integrate._MOST_STEPS", 200)
    run = changed(model, slowdown=1e9).cycle(2.7, 1e4)
    rising = slice(run.turns[1] + 1)
    passed_c = np.trapezoid(run.current_a[rising], run.times_s[rising])
    assert passed_c == pytest.approx(run.charge_c[run.turns[1]], rel=1e-3)
