"""The table of states, and what both schemes must keep."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import trapezoid

from slitpore import EMIM_BF4, EMIM_TFSI, ConvergenceError, InputError, Pore
from slitpore.support.threads import one_blas_thread
from slitpore.transient import explicit, sine
from slitpore.transient.explicit import Explicit
from slitpore.transient.grid import graded, stretched
from slitpore.transient.implicit import Implicit
from slitpore.transient.programmes import Sine
from slitpore.transient.states import States

PORE = Pore(EMIM_TFSI, "fmsa", 1.0)
SINE = Sine(0.25, 0.25, period_s=2.0)
EVEN = stretched(1e-4, 1.0, 5)


@pytest.fixture(autouse=True)
def as_in_a_run():
    with one_blas_thread():
        yield


@pytest.fixture
def states():
    return States(Pore(EMIM_BF4, "dca-pb"), SINE.start_v, *SINE.range_v)


class SolvedEachTime:
    """The paper's way: an open solve at the mouth, and a canonical solve in every cell at every step."""

    def __init__(self, table):
        self.diffusivities_m2_s = PORE.liquid.diffusivities_m2_s
        self.fastest_m2_s = lambda ions: table.fastest_m2_s(ions / table.scales_nm2)  # only sets the step
        self.face_factors = lambda ions: 1.0
        self.solves = 0

    def mouth(self, voltage_v):
        return np.squeeze([PORE.equilibrium(voltage).ions_nm2 for voltage in np.atleast_1d(voltage_v)])

    def excess_kt(self, ions):
        self.solves += len(ions)
        potentials = [PORE.equilibrium_with(row, 0.0).chemical_potentials_kt for row in ions]
        return potentials - np.log(ions), None


def test_the_table_stands_in_for_a_canonical_solve_in_every_cell_at_every_step():
    table = States(PORE, SINE.start_v, *SINE.range_v)
    direct = SolvedEachTime(table)
    schemes = Explicit(table, EVEN, SINE, 40), Explicit(direct, EVEN, SINE, 40)
    times_s = np.linspace(0, 2, 11)
    ours, papers = (np.array([scheme.ions(time_s) for time_s in times_s]) for scheme in schemes)
    moved = np.abs(papers - papers[0]).max()
    assert direct.solves >= 40 * 5
    assert moved > 0.3
    np.testing.assert_allclose(ours * table.scales_nm2, papers, atol=1e-4 * moved)


@pytest.mark.parametrize(
    "scheme", [lambda *given: Implicit(*given, 1e-6), lambda *given: Explicit(*given, 2000)]
)
def test_the_pore_gains_what_passes_its_mouth(scheme, states):
    grid = stretched(1e-4, 1.0, 12)
    slow = Sine(0.25, 0.25, period_s=100.0)
    running, times_s, fluxes, totals = scheme(states, grid, slow), np.linspace(0, 30, 200), [], []
    for time_s in times_s:
        ions = np.vstack([states.mouth(slow.voltage_v(time_s)), running.ions(time_s)])
        potentials = states.excess_kt(ions)[0] + np.log(ions)
        fall = (potentials[0] - potentials[1]) / grid.gaps_m[0]
        fluxes.append(states.diffusivities_m2_s * ions[:2].mean(axis=0) * fall)
        totals.append(grid.widths_m[:, 0] @ ions[1:])
    assert totals[-1] - totals[0] == pytest.approx(trapezoid(fluxes, times_s, axis=0), rel=0.02, abs=0)


@given(st.floats(1e-12, 1e-2), st.integers(4, 256), st.integers(0, 2**32))
def test_any_fluxes_between_cells_conserve_ions(depth_m, cells, seed):
    for grid in (graded(1e-4, depth_m, 0.2, cells), stretched(1e-4, depth_m, cells)):
        assert grid.faces_m[[0, -1]] == pytest.approx([0, 1e-4], abs=1e-18)
        assert ((grid.faces_m[:-1] < grid.points_m[1:]) & (grid.points_m[1:] < grid.faces_m[1:])).all()
        fluxes = np.random.default_rng(seed).normal(size=(len(grid.widths_m), 2))
        assert grid.widths_m[:, 0] @ grid.rates(fluxes) == pytest.approx(fluxes[0], abs=1e-12)


def test_the_cfl_condition_keeps_a_vanishing_co_ion_positive():
    pore, swing = Pore(EMIM_TFSI, "bfd", 0.7), Sine(0.0, 0.5, period_s=0.1)
    states = States(pore, 0.0, *swing.range_v)
    scheme = Explicit(states, EVEN, swing, 16)
    # A trace of co-ions at the top of a steep slope, which one full step would more than empty.
    scheme._ions = states.mouth(np.array([0.5, 0.0, 0.5, 0.0, 0.5]))
    scheme.step_s, scheme._limit_m2_s = 1.0, np.inf
    for _ in range(10):
        scheme._step()
        assert scheme._ions.min() > 0
    assert scheme._time_s < 5


def test_the_stability_limit_is_the_true_one():
    pore, probe = Pore(EMIM_BF4, "dca-pb"), Sine(0.5, 0.0025, period_s=0.1)
    grid = stretched(1e-4, 1e-6, 32)

    def roughness(steps, stretch):
        """The largest zigzag in time of the first cell, over its swing."""
        states = States(pore, 0.5, *probe.range_v)
        scheme = Explicit(states, grid, probe, steps)
        scheme.step_s *= stretch
        first = np.array([scheme.ions(count * scheme.step_s)[0, 1] for count in range(80)])
        return np.abs(np.diff(first[60:], 2)).max() / (1 - states.least[1])

    with pytest.raises(ConvergenceError, match=r"take (\d+) steps") as refusal:
        roughness(100, 1)
    advised = int(str(refusal.value).split("take ")[1].split()[0])
    assert roughness(advised, 1) < 1e-3
    assert roughness(advised, 1.1 / explicit._MARGIN) > 0.01


def test_the_table_knows_where_the_ions_would_separate():
    pore, crowded_nm2 = Pore(EMIM_BF4, "fmsa", 1.0), np.array([5.5, 7.4])
    with pytest.raises(InputError, match="would separate"):
        pore.equilibrium_with(crowded_nm2, 0.0).response()
    states = States(pore, 0.5, -0.5, 0.5)
    with pytest.raises(ConvergenceError, match=r"5\.5 and 7\.4 ions per nm², where it jumps"):
        states.fastest_m2_s(crowded_nm2[None] / states.scales_nm2)


@pytest.mark.parametrize("crowding", [0, 30])
def test_the_jacobian_is_the_derivative_of_the_rates(crowding):
    states = States(Pore(EMIM_BF4, "dca-pb"), SINE.start_v, *SINE.range_v, crowding)
    scheme = Implicit(states, EVEN, SINE, 1e-5)
    change = np.random.default_rng(1).uniform(-0.03, 0.03, 10)
    columns = [
        (scheme._rates(0.3, change + nudge) - scheme._rates(0.3, change - nudge)) / 2e-7
        for nudge in 1e-7 * np.eye(10)
    ]
    np.testing.assert_allclose(scheme._jacobian(0.3, change), np.transpose(columns), rtol=1e-5, atol=1e-7)


def test_a_run_that_uses_up_its_steps_is_not_told_to_take_more(monkeypatch):
    monkeypatch.setattr(explicit, "_MAX_STEPS", 50)
    with pytest.raises(ConvergenceError, match="within 50 steps: take fewer steps"):
        sine(PORE, 0.5, 10, scheme="explicit")


def test_an_unstable_run_is_not_told_to_take_more_steps_than_are_allowed():
    with pytest.raises(ConvergenceError, match="1000 steps per period: take fewer cells"):
        sine(PORE, 1.5, 100, length_um=1e4, scheme="explicit", cells=256, steps=1000)
