"""The app's charging curves: what is solved, what is kept, and when."""

import math
from dataclasses import replace
from itertools import count, groupby

import pytest

from slitpore.app.service.cell import curves, models, preparing
from slitpore.app.service.cell.coin_cells import COIN_CELL
from slitpore.app.service.cell.requests import WholeCellRequest
from slitpore.errors import ConvergenceError
from slitpore.wall import CARBON, WallMaterial


def view(width: str) -> dict[str, str]:
    return COIN_CELL | {"pores": "width", "pore_width": width}


@pytest.fixture
def solved(monkeypatch):
    """The pores whose curves get solved."""
    pores, solve = [], curves.charging_curve
    monkeypatch.setattr(curves, "charging_curve", lambda pore: pores.append(pore) or solve(pore))
    return pores


def test_other_walls_are_made_from_the_carbon_curve(solved):
    request = WholeCellRequest.parse(view("1.013"))
    cell, (first, second) = (
        request.cell,
        (replace(request.pore, material=WallMaterial(0.2, 0.1, slope)) for slope in (0, 0.6)),
    )
    assert not curves.has_model(cell, first)
    curves.model(cell, first)
    assert curves.has_model(cell, second)
    assert curves.has_model(cell, request.pore)
    found, exact = curves.model(cell, second).at_rest(2), cell.equilibrium(second, 2)
    assert [pore.material for pore in solved] == [CARBON]
    assert found.impedance_ohm([0.01, 1, 100]) == pytest.approx(exact.impedance_ohm([0.01, 1, 100]), rel=2e-3)


def test_a_wall_beyond_the_carbon_curve_is_solved_afresh(solved):
    request = WholeCellRequest.parse(view("0.713"))
    pore = replace(request.pore, material=WallMaterial(0.6, 0.6))
    curves.model(request.cell, request.pore)
    assert not curves.has_model(request.cell, pore)
    assert curves.model(request.cell, pore).carbons[0].curves[0].pore.material == pore.material
    assert [each.material for each in solved] == [CARBON, pore.material]


def test_a_failure_beside_carbon_does_not_fail_another_wall(monkeypatch):
    solve = curves.charging_curve

    def failing(pore):
        if pore.material == CARBON:
            raise ConvergenceError("Too dense.")
        return solve(pore)

    monkeypatch.setattr(curves, "charging_curve", failing)
    request = WholeCellRequest.parse(view("1.014"))
    with pytest.raises(ConvergenceError, match="Too dense"):
        curves.model(request.cell, request.pore)
    assert curves.model(request.cell, replace(request.pore, material=WallMaterial(0.1, 0.1))).at_rest(1)


def test_recent_models_share_their_tables_and_old_ones_are_dropped():
    light, heavy = (WholeCellRequest.parse(view("1.015") | {"mass": mass}) for mass in ("3", "9"))
    first, second = (curves.model(each.cell, each.pore) for each in (light, heavy))
    assert first.carbons[0] is second.carbons[0]
    assert second.cell.positive.mass_mg == 9
    for slope in range(curves._KEPT_MODELS):
        curves.model(light.cell, replace(light.pore, material=WallMaterial(0.2, 0.1, slope / 10)))
    assert curves.model(light.cell, light.pore).carbons[0] is not first.carbons[0]


def test_ready_made_cells_are_prepared_only_while_idle(monkeypatch, solved):
    cells = {"One": view("1.016"), "Broken": view("0.2"), "Two": view("1.017")}
    monkeypatch.setattr(preparing, "READY_MADE", cells)
    monkeypatch.setattr(preparing, "wait_until_idle", lambda: solved.append("wait"))
    checks = count()
    monkeypatch.setattr(preparing, "is_idle", lambda: next(checks) != 3)  # a request within the first width
    preparing.prepare_ready_made()
    events = [getattr(each, "width_nm", each) for each in solved]
    assert [event for event, _ in groupby(events)] == ["wait", 1.016, "wait", 1.016, "wait", 1.017]
    request = WholeCellRequest.parse(cells["Two"])
    assert curves.has_model(request.cell, request.pore)


@pytest.mark.parametrize(("worth_s", "shared"), [(math.inf, []), (-1, [2])])
def test_a_design_is_shared_with_helpers_only_if_it_is_slow(monkeypatch, worth_s, shared):
    request, batches, share = WholeCellRequest.parse(view("1.018")), [], models.all_cached
    monkeypatch.setattr(models, "_WORTH_HELPERS_S", worth_s)
    monkeypatch.setattr(models, "all_cached", lambda f, calls: batches.append(len(calls)) or share(f, calls))
    calls = [(*request.problem, time_s) for time_s in (1.0, 3.0, 10.0)]
    assert list(models.energies_j(calls)) == [models.energy_j(*call) for call in calls]
    assert batches == shared
