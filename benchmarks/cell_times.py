"""Prints the default coin cell's times as JSON. It runs as a script, with any version of slitpore."""

import json
import statistics
import timeit
from functools import partial

from slitpore.app.service.cell.coin_cells import COIN_CELL
from slitpore.app.service.cell.requests import WholeCellRequest
from slitpore.cell import CellModel, energy_against_thickness

VOLTAGE_V = 2.7
_RATES_V_S = (0.001, 0.01, 0.1, 1, 10)
_BATCH_V_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2)
_DISCHARGE_S = 3


def _batch(model: CellModel) -> object:
    if hasattr(model, "cycles"):
        return model.cycles(VOLTAGE_V, _BATCH_V_S)
    return [model.cycle(VOLTAGE_V, rate_v_s) for rate_v_s in _BATCH_V_S]


def _seconds(work: partial[object], repeats: int = 2) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def times() -> dict[str, float]:
    request = WholeCellRequest.parse(COIN_CELL)
    start = timeit.default_timer()
    model = CellModel.build(request.cell, request.pore)
    curves_s = timeit.default_timer() - start
    return {
        "curves_s": curves_s,
        "cycle_s": statistics.mean(_seconds(partial(model.cycle, VOLTAGE_V, rate)) for rate in _RATES_V_S),
        "batched_cycle_s": _seconds(partial(_batch, model)) / len(_BATCH_V_S),
        "ragone_s": _seconds(partial(model.ragone, VOLTAGE_V)),
        "design_s": _seconds(partial(energy_against_thickness, model, VOLTAGE_V, _DISCHARGE_S)),
    }


if __name__ == "__main__":
    print(json.dumps(times()))
