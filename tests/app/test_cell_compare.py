import pytest

from slitpore.app.figures.optimum import edge_notes, optimum
from slitpore.app.pages.cell.compare import compare
from tests.app.test_cell import SMALL, run, table

HEADER = "liquid,cell_voltage_v,mass_ratio,thickness_um,energy_wh_kg,energy_low_wh_kg,energy_high_wh_kg"
VIEW = {"material": "carbon", "dft": "dca-pb", "pores": "width", "length_spread": "0", "rank_liquids": "1"}


def test_the_command_ranks_liquids_at_their_own_voltages():
    found = table(f"compare --time 10 --liquids koh-aq,teabf4-acn {SMALL}")
    assert ",".join(found.columns) == HEADER
    assert list(found.liquid) == ["teabf4-acn", "koh-aq"]
    assert list(found.cell_voltage_v) == [2.7, 1.0]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--time 0", "Discharge time"),
        ("--time 10 --liquids water", "water"),
        ("--time 10 --cell-voltage 2", "--cell-voltage does not apply"),
        ("--time 10 --conductivity 5", "go together"),
        ("--time 10 --liquids koh-aq --liquid teabf4-pc --conductivity 5", "go together"),
        ("--time 10 --thickness 0", "needs a film"),
        ("--time 10 --liquids teabf4-pc --temperature 253", "no law"),
    ],
)
def test_the_command_names_what_is_wrong(flags, cause):
    result = run(f"compare {flags}")
    assert result.exit_code and cause in result.stderr


def test_a_measured_conductivity_stands_in_for_a_law():
    cold = f"compare --time 10 --liquids teabf4-pc --liquid teabf4-pc --temperature 253 {SMALL}"
    poor, good = (table(f"{cold} --conductivity {ms_cm}").energy_wh_kg[0] for ms_cm in (1, 4))
    assert good > 1.2 * poor


def test_liquids_arrive_one_by_one_even_if_the_cells_own_has_no_law():
    request = compare.request.parse(
        VIEW | {"liquid": "emim-bf4-measured", "temperature": "-20C", "compare_liquids": "teabf4-acn,koh-aq"}
    )
    verdicts = []

    def report(_fraction, partial=None):
        if partial:
            verdicts.append(partial().content["cell-compared"][0].children.children)

    compare.answer(request, report)
    assert verdicts[0] == "1 of 2 liquids so far." and verdicts[1].startswith("Only 1 M TEA-BF₄ in ACN")


def test_liquids_with_and_without_curves_keep_their_order_and_their_energies():
    table(f"compare --time 10 --liquids koh-aq --temperature 40C {SMALL}")
    together = table(f"compare --time 7 --liquids na2so4-aq,teabf4-pc,koh-aq --temperature 40C {SMALL}")
    alone = table(f"compare --time 7.0001 --liquids koh-aq --temperature 40C {SMALL}")
    assert list(together.liquid) == ["na2so4-aq", "koh-aq"]
    assert together.energy_wh_kg[1] == pytest.approx(alone.energy_wh_kg[0], rel=1e-3)


def test_an_optimum_has_two_digits_and_an_edge_is_called_one():
    assert (optimum(0.756, 0.5, 2), edge_notes("width", 0.756, 0.5, 2)) == ("0.76", [])
    assert optimum(0.684, 0.684, 2) == "0.68 (edge)"
    assert "largest" in edge_notes("width", 2, 0.5, 2)[0]
