import pytest

from slitpore.app.figures.optimum import edge_notes, optimum
from tests.app.test_cell import SMALL, run, table

HEADER = "liquid,cell_voltage_v,mass_ratio,thickness_um,energy_wh_kg,energy_low_wh_kg,energy_high_wh_kg"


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
        ("--time 10 --thickness 0", "needs a film"),
        ("--time 10 --liquids teabf4-pc --temperature 253", "no law"),
    ],
)
def test_the_command_names_what_is_wrong(flags, cause):
    result = run(f"compare {flags}")
    assert result.exit_code and cause in result.stderr


def test_an_optimum_has_two_digits_and_an_edge_is_called_one():
    assert (optimum(0.756, 0.5, 2), edge_notes("width", 0.756, 0.5, 2)) == ("0.76", [])
    assert optimum(0.684, 0.684, 2) == "0.68 (edge)"
    assert "largest" in edge_notes("width", 2, 0.5, 2)[0]
