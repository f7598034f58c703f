from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from slitpore import CARBON, Pore, electrolyte
from slitpore.cell import CellModel
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer
from slitpore.measured import Record, Spectrum, analyse, spectrum_figures
from slitpore.measured.definitions import spectrum_resistance_definition
from tests.solver.measured.curves import fault, galvanostatic, noted, part, roughened

USUAL, SHORT = "line from 90% to 70%", "drop at the start"


def bent(current_a, growth, rows, ohms=0.02, drop_shares=()):
    """From rest at 3 V, with C = 25 F (1 + growth (U − 3 V)). The first rows show only shares of the drop."""
    fallen_v = np.linspace(0, 2.5, rows)
    times_s = 25 * (fallen_v - growth * fallen_v**2 / 2) / current_a
    shares = np.concatenate([[0], drop_shares, np.ones(rows - 1 - len(drop_shares))])
    return Record(times_s, 3 - fallen_v - current_a * ohms * shares, -current_a * np.sign(shares))


def test_a_low_current_takes_the_drop_itself():
    (cycle,) = analyse(Record(*fault("low-current-esr.csv", 1))).cycles
    assert (cycle.resistance_ohm, cycle.resistance_definition) == (approx(0.020, rel=0.02), SHORT)
    found = cycle.discharge
    assert found.line_s[0] == 0 and found.line_v[0] == approx(3 - 0.3 * cycle.resistance_ohm)
    assert found.line_v[1] == approx(
        np.interp(found.line_s[1], *fault("low-current-esr.csv", 1)[:2]), abs=1e-4
    )


def test_a_drop_over_two_rows():
    (cycle,) = analyse(Record(*fault("drop-over-two-rows.csv", 1), None), current_a=3).cycles
    assert (cycle.resistance_ohm, cycle.resistance_definition) == (approx(0.020, rel=0.01), USUAL)


@given(
    current_a=st.floats(0.2, 1.5),
    growth=st.floats(-0.2, 0.2),
    rows=st.integers(1000, 20_000),
    drop_shares=st.sampled_from([(), (0.02,), (0.6,), (0.3, 0.8), (0.02, 0.5)]),
    has_current=st.booleans(),
)
def test_the_bend_does_not_enter_the_resistance(current_a, growth, rows, drop_shares, has_current):
    record = bent(current_a, growth, rows if has_current else 10 * rows, drop_shares=drop_shares)
    (cycle,) = analyse(record if has_current else replace(record, current_a=None), current_a=current_a).cycles
    assert cycle.resistance_ohm == approx(0.02, rel=0.07)


@pytest.mark.parametrize("drop_shares", [(), (0.02,), (0.3, 0.6)])
def test_rows_further_apart_than_the_drop(drop_shares):
    (cycle,) = analyse(bent(0.3, 0.05, 150, drop_shares=drop_shares)).cycles
    assert cycle.resistance_ohm == approx(0.02, rel=0.03)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("noise_v", "digit_v"), [(2e-4, 1e-12), (0, 1e-3), (2e-4, 3e-4)])
@pytest.mark.parametrize("growth", [-0.15, 0.15])
def test_a_small_drop_in_noise_and_coarse_digits(growth, noise_v, digit_v, seed):
    record = roughened(bent(0.3, growth, 20_000, drop_shares=(0.3, 0.8)), noise_v, digit_v, seed=seed)
    for own in (record, replace(record, current_a=None)):
        (cycle,) = analyse(own, current_a=0.3).cycles
        assert (cycle.resistance_ohm, cycle.resistance_definition) == (approx(0.02, rel=0.12), SHORT)
    (late,) = analyse(part(record, slice(50 + seed, None))).cycles
    assert (late.resistance_ohm, late.resistance_definition) == (None, None)


def test_a_doubtful_resistance_is_noted():
    assert noted(analyse(roughened(bent(0.3, 0, 5000), 1e-3)), "ESR is rough")
    assert noted(analyse(bent(3, 0, 5000, drop_shares=np.linspace(0.05, 1, 40))), "slow polarisation")
    assert noted(analyse(bent(3, 0, 500, ohms=-1e-4)), "has no ESR")
    assert analyse(galvanostatic([(0.1, 2.5), (-0.1, 0)], rows=500)).cycles[0].resistance_definition == USUAL


def test_the_tutorial_cell_has_one_resistance():
    film = PorousLayer(area_cm2=1.13, thickness_um=100, macmullin=3.4)
    side = Electrode(PoreTable([0.8], [0.7]), mass_mg=5, length_um=3, slowdown=1000, film=film)
    separator = PorousLayer(area_cm2=1.13, thickness_um=25, macmullin=2.15)
    pore = Pore(electrolyte("teabf4-acn"), width_nm=0.8, material=CARBON)
    model = CellModel.build(Cell(side, side, separator=separator, contact_ohm=0.5), pore)
    ohms = []
    for current_a in (0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2):
        run = model.discharge(2.7, current_a)
        ohms.append(analyse(Record(run.times_s, run.voltage_v, run.current_a)).cycles[0].resistance_ohm)
    assert max(ohms) < 1.15 * min(ohms)
    assert ohms == approx([model.at_rest(2.7).resistance_ohm] * len(ohms), rel=0.1)


def test_a_spectrum_that_does_not_cross_zero():
    frequency_hz = np.geomspace(1e6, 0.01, 81)
    s = 2j * np.pi * frequency_hz
    spectrum = Spectrum(frequency_hz, 0.5 + 1e-7 * s + 2 / (1 + 0.1 * s) + 10 / s)
    for own, definition in (
        (spectrum, "Z′ where Z″ crosses zero"),
        (spectrum.between(high_hz=1e3), "Z′ at the highest frequency"),
        (spectrum.between(low_hz=1e4), "Z′ at the lowest frequency"),
    ):
        assert spectrum_figures(own).resistance_ohm == approx(0.5, rel=1e-3)
        assert spectrum_resistance_definition(own) == definition


def test_a_crossing_beyond_an_arc_or_a_negative_resistance_is_no_esr():
    frequency_hz = np.geomspace(1e5, 0.01, 71)
    impedance = 0.5 + 20 / (1 + 0.02j * np.pi * frequency_hz)
    impedance[-3] += 1j
    assert spectrum_figures(Spectrum(frequency_hz, impedance)).resistance_ohm == approx(0.5, rel=1e-3)
    negative = Spectrum(frequency_hz[:20], impedance[:20] - 1)
    assert spectrum_figures(negative).resistance_ohm is spectrum_resistance_definition(negative) is None
