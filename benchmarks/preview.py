"""How far the provisional τ curve is from the exact one, and how long it takes."""

import numpy as np

from slitpore.app.pages.explore.panels import tau_width_preview
from slitpore.app.service import explore, tau_table
from slitpore.app.service.requests import PoreRequest

from .report import Result, seconds

_MIDWAY_V = (-1.25, -0.75, -0.25, 0.05, 0.45, 0.95)  # between rows, where the error is largest


def _errors(voltage_v: float) -> list[float]:
    """Relative, in τ∞ and τ₀, at each width that is drawn."""
    case = PoreRequest.parse({"voltage": voltage_v})
    place = voltage_v * tau_table.STEPS_PER_V
    for step in (np.floor(place), np.ceil(place)):
        tau_table.row(tau_table.Table.of(case), int(step))
    provisional, exact = tau_table.provisional_curve(case), explore.width_curve(case)
    ratios = np.array([provisional.values(name) / exact.values(name) for name in ("tau_high_s", "tau_low_s")])
    return np.abs(ratios[np.isfinite(ratios)] - 1).tolist()


def measure() -> list[Result]:
    median, high, worst = np.percentile([error for v in _MIDWAY_V for error in _errors(v)], [50, 95, 100])
    request = explore.WidthCurvesRequest.parse({"voltage": _MIDWAY_V[0]})
    return [
        Result(
            "Provisional τ midway between rows: median, 95th-percentile and worst error",
            f"{median:.2%}, {high:.1%} and {worst:.0%}",
        ),
        Result("Its figure", f"{1000 * seconds(lambda: tau_width_preview(request), 20):.1f} ms"),
    ]
