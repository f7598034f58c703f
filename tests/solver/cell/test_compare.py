from dataclasses import replace

import pytest

from slitpore.cell import Ranking, compare_electrolytes
from slitpore.cell.compare import best_cell, window_mass_ratios
from slitpore.cell.design import energies_wh_kg, with_mass_ratio, with_thickness
from slitpore.errors import InputError


@pytest.fixture(scope="module")
def best(model):
    return best_cell(model, "teabf4-acn", 10)


def test_the_limits_on_the_ratio_put_each_electrode_at_its_edge(model):
    ratios = window_mass_ratios(model, 2.7, (-1.7, 1.5))
    light, heavy = (model.with_cell(with_mass_ratio(model.cell, ratio)).at_rest(2.7) for ratio in ratios)
    assert 1.495 < light.positive.voltage_v < 1.5
    assert -1.7 < heavy.negative.voltage_v < -1.695


def test_no_cell_of_a_grid_beats_the_best_by_much(model, best):
    grid = [
        model.with_cell(with_thickness(with_mass_ratio(model.cell, ratio), factor * best.thickness_um))
        for ratio in (*best.window_mass_ratios, best.mass_ratio)
        for factor in (0.6, 0.8, 1, 1.25, 1.6)
    ]
    assert energies_wh_kg(grid, 2.7, 10).max() == pytest.approx(best.energy_wh_kg, rel=0.01)


def test_the_slow_down_widens_the_published_range(best):
    assert best.energy_low_wh_kg < 0.73 * best.energy_wh_kg
    assert best.energy_high_wh_kg > 1.46 * best.energy_wh_kg


def test_a_slow_discharge_wants_the_thickest_film_and_says_that_it_is_an_edge(model):
    assert any("thickness is at the edge" in note for note in best_cell(model, "teabf4-acn", 1e4).notes)


@pytest.mark.parametrize(("rival_high", "has_winner"), [(7.9, True), (8.1, False)])
def test_a_winner_is_named_only_if_no_range_overlaps_its_own(best, rival_high, has_winner):
    first = replace(best, energy_wh_kg=10, energy_low_wh_kg=8, energy_high_wh_kg=14)
    rival = replace(best, liquid="koh-aq", energy_wh_kg=2, energy_low_wh_kg=3, energy_high_wh_kg=rival_high)
    ranking = Ranking.of([rival, first])
    assert ranking.cells[0] is first
    assert (ranking.winner is first) == has_winner
    assert ranking.verdict.startswith("No clear winner") != has_winner


def test_a_liquid_without_a_law_is_left_out_and_bad_input_is_refused(model):
    ranking = compare_electrolytes(model.cell, 10, ["teabf4-pc", "koh-aq"], 253.15)
    assert not ranking.cells
    assert ["no law" in each.reason for each in ranking.left_out] == [True, True]
    with pytest.raises(InputError, match="Liquid"):
        compare_electrolytes(model.cell, 10, ["water"])
