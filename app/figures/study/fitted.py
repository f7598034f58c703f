"""One fitted parameter across a study's spectra."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from slitpore.measured.spectra.estimates import Parameter
from slitpore.support import limits

from ...service.study.study import Sample, SampleSweep
from .. import theme
from ..theme import Figure, Trace, axis
from .looks import sample_key, shortened

_Point = tuple[SampleSweep, Parameter]
_SPREAD = 0.5
"""The share of a sample's place on the axis over which its points are set side by side."""


def _trace(sample: Sample, x: Sequence[float], points: Sequence[_Point], mode: str) -> Trace:
    """A value that was fixed, or lies at a bound, has an open symbol."""
    trace = theme.markers(x, [each.value for _, each in points], sample.name, sample.colour)
    trace["marker"]["symbol"] = ["circle" if each.status == "fitted" else "circle-open" for _, each in points]
    errors = theme.values([each.standard_error or np.nan for _, each in points])
    return trace | {
        "mode": mode,
        "line": {"color": sample.colour, "width": 1},
        "error_y": {"array": errors, "thickness": 1, "color": sample.colour},
        "hovertext": [theme.label(f"{sweep.name} ({each.status})") for sweep, each in points],
        "legendgroup": sample.entry.id,
        "showlegend": False,
    }


def _against_bias(by_sample: dict[Sample, list[_Point]]) -> tuple[list[Trace], dict[str, Any]]:
    traces = [
        _trace(sample, [sweep.digest.bias_v or 0.0 for sweep, _ in own], own, "lines+markers")
        for sample, own in by_sample.items()
    ]
    return [*traces, *map(sample_key, by_sample)], axis("Bias (V)", zeroline=False)


def _against_sample(by_sample: dict[Sample, list[_Point]]) -> tuple[list[Trace], dict[str, Any]]:
    traces = [
        _trace(
            sample, (place + _SPREAD * np.linspace(-0.5, 0.5, len(own) + 2)[1:-1]).tolist(), own, "markers"
        )
        | {"hoverinfo": "y+text+name"}
        for place, (sample, own) in enumerate(by_sample.items(), 1)
    ]
    names = [theme.label(shortened(sample.name)) for sample in by_sample]
    ticks: dict[str, Any] = {"tickvals": list(range(1, len(names) + 1)), "ticktext": names, "showgrid": False}
    return traces, axis("Sample", span=(0.5, len(names) + 0.5), **ticks)


def fitted_parameter(
    points: Sequence[tuple[SampleSweep, Parameter | None]], title: str, against: str
) -> Figure:
    """A parameter of each fitted spectrum, with its standard error.

    Parameters
    ----------
    points : sequence of (SampleSweep, Parameter or None)
        None where a fit failed. The plot says how many it leaves out.
    title : str
        The parameter's name, without its unit.
    against : {"bias", "sample"}
        What the horizontal axis shows.
    """
    by_bias = limits.one_of("Axis", against, ("bias", "sample")) == "bias"
    known = [(sweep, each) for sweep, each in points if each and each.status != "not determined"]
    if not known:
        return theme.blank("No fit has determined this parameter.")
    if not (known := [each for each in known if not by_bias or each[0].digest.bias_v is not None]):
        return theme.blank("These spectra do not give their voltage: plot against the sample.")
    unit = Counter(each.unit for _, each in known).most_common(1)[0][0]
    by_sample: dict[Sample, list[_Point]] = {sweep.sample: [] for sweep, each in known if each.unit == unit}
    for sweep, each in sorted(known, key=lambda point: point[0].digest.bias_v or 0.0):
        if each.unit == unit:
            by_sample[sweep.sample].append((sweep, each))
    traces, x = (_against_bias if by_bias else _against_sample)(by_sample)
    y = axis(theme.label(f"{title} ({unit})" if unit else title), rangemode="tozero")
    drawn = theme.figure(traces, x, y, showlegend=by_bias)
    if missing := len(points) - sum(map(len, by_sample.values())):
        text = f"{missing} left out: no value, {'no voltage, ' if by_bias else ''}or another unit"
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False}
        drawn["layout"]["annotations"] = [{"text": text, **corner}]
    return drawn
