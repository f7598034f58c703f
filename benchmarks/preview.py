"""How far the provisional τ curve is from the exact one, and how long it takes."""

import numpy as np

from slitpore.app.pages.explore.panels import tau_width_preview
from slitpore.app.service import explore, tau_table
from slitpore.app.service.requests import PoreRequest

from .report import Result, seconds

_SPREAD_V = np.linspace(-1.43, 1.43, 12).tolist()  # over the slider, at various distances from the rows
_AT_PEAK_V = 0.01  # between two rows, where narrow pores fill abruptly and τ has its peak


def _errors(voltage_v: float) -> list[float]:
    """Relative, in τ∞ and τ₀, at each width that is drawn."""
    case = PoreRequest.parse({"voltage": voltage_v})
    provisional, exact = tau_table.provisional_curve(case), explore.width_curve(case)
    ratios = np.array([provisional.values(name) / exact.values(name) for name in ("tau_high_s", "tau_low_s")])
    return np.abs(ratios[np.isfinite(ratios)] - 1).tolist()


def _summary(errors: list[float]) -> str:
    median, high, worst = np.percentile(errors, [50, 95, 100])
    return f"{median:.2%}, {high:.1%} and {worst:.0%}"


def measure() -> list[Result]:
    table = tau_table.TauTable.of(PoreRequest.parse({}))
    filling_s = seconds(lambda: [tau_table.row(table, row_mv) for row_mv in tau_table.ROWS_MV])
    request = explore.WidthCurvesRequest.parse({"voltage": _SPREAD_V[1]})
    return [
        Result("Filling one τ table", f"{filling_s:.0f} s"),
        Result("A provisional τ figure", f"{1000 * seconds(lambda: tau_width_preview(request), 20):.1f} ms"),
        Result(
            "Its error: median, 95th percentile and worst",
            _summary([error for voltage_v in _SPREAD_V for error in _errors(voltage_v)]),
        ),
        Result(f"The same at {_AT_PEAK_V} V, on the peak of τ", _summary(_errors(_AT_PEAK_V))),
    ]
