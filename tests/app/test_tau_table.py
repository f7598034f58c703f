from types import SimpleNamespace

import numpy as np
import pytest

from slitpore import Pore
from slitpore.app.figures.moves import outline
from slitpore.app.pages.explore.panels import tau_width
from slitpore.app.runtime import idle, quiet
from slitpore.app.runtime.cache import is_cached
from slitpore.app.service import explore, tau_filling, tau_table
from slitpore.app.service.requests import PoreRequest
from slitpore.app.service.tau_table import ROWS_MV, TauTable, provisional_curve, row

# No other test fills this table.
VIEW = {"dft": "fmsa", "hard_spheres": "white-bear-2", "temperature": "311"}


def case(**view):
    return PoreRequest.parse(VIEW | view)


def preview(**view):
    return tau_width.preview(tau_width.request.parse(VIEW | view)).figures.get("tau-width")


@pytest.fixture(scope="module", autouse=True)
def few_widths():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(explore, "default_widths_nm", lambda *_: [0.3, 0.48, 0.6, 0.8, 1.0, 1.5])
        for row_mv in (-900, -500, 0, 25, 50, 75, 300, 400, 500, 600):
            row(TauTable.of(case()), row_mv)
        yield
    tau_table._pores.cache_clear()


@pytest.mark.parametrize(("voltage_v", "tolerance"), [(0.5, 1e-9), (0.43, 0.003), (0.04, 0.03), (0.53, 0.03)])
@pytest.mark.parametrize("crowding", [0, 15])
def test_the_table_serves_any_length_and_crowding(voltage_v, tolerance, crowding):
    chosen = case(voltage=voltage_v, length=7, width=2, crowding=crowding)
    provisional, exact = provisional_curve(chosen), explore.width_curve(chosen)
    for name in ("tau_high_s", "tau_low_s"):
        expected = np.where(exact.negligible, np.nan, exact.values(name))
        np.testing.assert_allclose(provisional.values(name), expected, rtol=tolerance)


@pytest.mark.parametrize(
    "view", [{"voltage": -0.2}, {"voltage": 0.61}, {"voltage": 1.9}, {"material": "carbon"}, {"compare": 1}]
)
def test_no_preview_across_a_wide_gap_or_without_every_table(view):
    assert preview(**view) is None


def test_previews_solve_nothing_and_share_one_outline(monkeypatch):
    monkeypatch.delattr(Pore, "equilibrium")
    figures = [preview(voltage=voltage_v) for voltage_v in (-0.9, -0.6, 0, 0.17, 0.5)]
    assert all(figure["layout"]["meta"]["provisional"] for figure in figures)
    [shared] = set(map(outline, figures))
    assert shared


def test_rows_are_filled_coarse_to_fine_and_nearest_first():
    queue = tau_filling.RowQueue()
    queue.add(case(voltage=-0.6))
    rows_mv = [queue.take()[1] for _ in ROWS_MV]
    assert rows_mv[:10] == [-700, -300, -1100, 100, -1500, 500, 900, 1300, 1500, -500]
    assert rows_mv[-1] == 175
    assert sorted(rows_mv) == list(ROWS_MV)


def test_the_table_looked_at_last_comes_first():
    queue = tau_filling.RowQueue()
    for material in ("carbon", "metal", "carbon"):
        queue.add(case(material=material))
    assert queue.take()[0] == TauTable.of(case(material="carbon"))


def test_filling_waits_for_an_idle_server_before_every_state(monkeypatch):
    events, solve = [], Pore.equilibrium
    monkeypatch.setattr(tau_filling, "wait_until_idle", lambda: events.append("wait"))
    monkeypatch.setattr(Pore, "equilibrium", lambda *given: events.append("solve") or solve(*given))
    tau_filling._fill(TauTable.of(case()), 1500)
    assert events == ["wait", "solve"] * 6
    assert is_cached(row, TauTable.of(case()), 1500)


def test_a_request_a_recent_one_or_a_job_ends_idleness(monkeypatch):
    jobs = []
    monkeypatch.setattr(idle, "scheduler", lambda: SimpleNamespace(has_jobs=lambda: bool(jobs)))
    monkeypatch.setattr(quiet, "_QUIET_S", 0)
    with quiet.serving_request():
        assert not idle.is_idle()
    assert idle.is_idle()
    jobs.append("sweep")
    assert not idle.is_idle()
    jobs.clear()
    monkeypatch.setattr(quiet, "_QUIET_S", 3600)
    assert not idle.is_idle()
