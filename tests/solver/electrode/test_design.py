from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slitpore import EMIM_BF4, EMIM_TFSI, Pore
from slitpore.electrode import Design, Electrode, Peak, PorePeaks, PoreTable, TradeOff, scan_widths, trade_off

PORE = Pore(EMIM_BF4)


@pytest.fixture(scope="module")
def scan(solve):
    return scan_widths(PORE, 0.5, solve=solve)


@pytest.mark.parametrize("width_nm", [0.2, 0.3, 0.33, 0.5, 0.517, 0.93, 1.77, 13.0, 50.0])
def test_capacitance_per_volume_counts_the_wall(scan, width_nm):
    admittance = replace(PORE, width_nm=width_nm).equilibrium(0.5).response(40).admittance_s_m2(0.3)
    expected = 1e-6 * admittance.imag / (0.6 * np.pi) / (1e-9 * (width_nm + 0.7))
    design = Design(scan, 0.3, wall_nm=0.7, length_um=40)
    assert design.by_width_f_cm3(width_nm) == pytest.approx([expected], rel=1e-3)


def test_a_distribution_gives_its_capacitance_over_its_volume(scan, solve):
    sizes = PoreTable([0.2, 0.8, 2.0], [0.1, 0.4, 0.2])
    admittance = 1 / Electrode(sizes, 1000, 100, 0.3).equilibrium(PORE, 0.5, solve=solve).impedance_ohm(0.1)
    volume_cm3 = 0.7 + 0.5 * (0.1 / 0.2 + 0.4 / 0.8 + 0.2 / 2.0)
    found = Design(scan, 0.1, 0.5, 100, 0.3).capacitance_f_cm3(sizes)
    assert found == pytest.approx(admittance.imag / (0.2 * np.pi) / volume_cm3, rel=1e-3)


@pytest.mark.parametrize(
    ("frequency_hz", "wall_nm", "spread"), [(1e-3, 1, 0.02), (0.1, 1, 0.1), (10, 0.3, 0.3), (1, 50, 0.2)]
)
def test_the_optimum_beats_or_ties_a_grid_search(scan, frequency_hz, wall_nm, spread):
    design = Design(scan, frequency_hz, wall_nm)
    best = design.best_peak(spread)
    medians = [*np.geomspace(0.2, 50, 40), *np.minimum(best.median_nm * np.array([0.99, 1.01]), 50)]
    grid = [
        design.capacitance_f_cm3(PorePeaks([Peak(median, wider * spread, 1)]))
        for median in medians
        for wider in (1, 1.3, 3)
    ]
    assert best.spread >= spread
    assert design.capacitance_f_cm3(PorePeaks([best])) >= max(grid) * (1 - 1e-6)


def test_storage_and_speed_conflict_for_liquid_one_only(scan, solve):
    one = trade_off(scan_widths(Pore(EMIM_TFSI), 0.5, solve=solve))
    assert one.in_conflict
    assert one.widths_nm[one.front[-1]] == pytest.approx(one.widths_nm[one.times_s.argmax()], abs=0.05)
    assert not trade_off(scan).in_conflict


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1, max_size=20, unique=True))
def test_the_front_is_what_nothing_beats(points):
    charges, times = np.array(points, dtype=float).T
    unbeaten = [
        index
        for index, (charge, time) in enumerate(points)
        if ((charges >= charge) & (times <= time)).sum() == 1
    ]
    assert sorted(TradeOff(np.arange(len(points)), charges, times).front) == unbeaten


@pytest.mark.parametrize(("widths_nm", "kept_nm"), [([0.8, 1.2], [0.8, 1.2]), ([20.0], []), ([0.1], [])])
def test_the_trade_off_of_discrete_pores_keeps_just_the_useful_ones(solve, widths_nm, kept_nm):
    sizes = PoreTable(widths_nm, np.ones(len(widths_nm)))
    assert trade_off(scan_widths(PORE, 0.5, sizes, solve=solve)).widths_nm.tolist() == kept_nm


def test_an_empty_trade_off_has_no_conflict():
    assert not TradeOff(np.zeros(0), np.zeros(0), np.zeros(0)).in_conflict
