"""How overlaid runs are told apart: a colour for each sample, and a shade or a dash for each rate."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from slitpore.support.arrays import Index

from ...service.study.study import Sample, SampleCurve, SampleSweep
from .. import theme
from ..theme import Trace

Run = SampleCurve | SampleSweep
_MOST_STYLED_RUNS, _MOST_SHADES = 24, 12
"""Beyond these, a sample's runs share one trace, and only hover tells them apart."""
_DASHES = ("solid", "7px,4px", "2px,3px", "8px,3px,2px,3px", "14px,4px", "7px,2px,2px,2px,2px,2px", "2px,7px")
"""Short enough to repeat within a legend's key."""
_LONGEST_KEY = 32
_NO_VOLTAGE = "voltage not given"
_FEWEST_POINTS = 24


class Look(NamedTuple):
    name: str
    colour: str
    dash: str
    group: str
    """A click on the key of this group hides it."""
    hover: str

    def applied(self, trace: Trace) -> Trace:
        """The trace, under its key in the legend, and named on hover."""
        own = {"legendgroup": self.group, "showlegend": False, "hovertext": theme.label(self.hover)}
        if "hovertemplate" in trace:
            own["hovertemplate"] = trace["hovertemplate"] + "<br>%{hovertext}"
        return trace | own


def shortened(name: str) -> str:
    """Cut in the middle, since names that are alike often differ at the end."""
    half = _LONGEST_KEY // 2
    return name if len(name) <= _LONGEST_KEY else f"{name[:half]}…{name[1 - half :]}"


def sample_key(sample: Sample) -> Trace:
    return theme.key(shortened(sample.name), sample.colour) | {"legendgroup": sample.entry.id}


def _place(run: Run) -> tuple[bool, float]:
    """Voltammograms and then discharges from the slowest, and spectra by their voltage."""
    if isinstance(run, SampleSweep):
        return run.digest.bias_v is None, run.digest.bias_v or 0.0
    return not run.row.rate_v_s, run.sweep_rate_v_s or 0.0


def _shades(colour: str, count: int) -> list[str]:
    """From darker to lighter, and short of black and white, which one theme or the other would hide."""
    if count == 1:
        return [colour]
    darker, lighter = theme.ramp([colour, "#000000"], 5)[1], theme.ramp([colour, "#ffffff"], 6)[3]
    return theme.ramp([darker, colour, lighter], count)


def _name(sample_name: str, condition: str) -> str:
    return f"{sample_name}, {condition}" if condition else sample_name


def looks_of(runs: Sequence[Run]) -> tuple[list[Look], list[Trace]]:
    """A look for each run, and the keys of the legend."""
    samples = list(dict.fromkeys(run.sample for run in runs))
    own = {run: run.condition for run in runs}
    conditions = list(dict.fromkeys(own[run] for run in sorted(runs, key=_place)))
    if len(samples) == 1 and len(conditions) <= _MOST_SHADES:
        name, shades = (
            samples[0].name,
            dict(zip(conditions, _shades(samples[0].colour, len(conditions)), strict=True)),
        )
        keys = [
            theme.key(_name(shortened(name), each), shades[each]) | {"legendgroup": f"at {each}"}
            for each in conditions
        ]
        return [
            Look(_name(name, own[r]), shades[own[r]], "solid", f"at {own[r]}", r.name) for r in runs
        ], keys
    keys = [sample_key(sample) for sample in samples]
    if len(runs) > _MOST_STYLED_RUNS or len(conditions) > len(_DASHES):
        return [Look(r.sample.name, r.sample.colour, "solid", r.sample.entry.id, own[r]) for r in runs], keys
    dashes = dict(zip(conditions, _DASHES, strict=False))
    if any(conditions):
        keys += [theme.key(each or _NO_VOLTAGE, theme.MUTED, dash) for each, dash in dashes.items()]
    return [
        Look(_name(r.sample.name, own[r]), r.sample.colour, dashes[own[r]], r.sample.entry.id, r.name)
        for r in runs
    ], keys


def points_each(total: int, run_count: int) -> int:
    return max(total // run_count, _FEWEST_POINTS)


def even_rows(count: int, most: int) -> Index:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _joined(traces: Sequence[Trace]) -> Trace:
    if len(traces) == 1:
        return traces[0]
    joined = dict(traces[0])
    for name, gap in (("x", None), ("y", None), ("customdata", [None])):
        if name in joined:
            joined[name] = [value for trace in traces for value in (*trace[name], gap)][:-1]
    if joined.get("hoverinfo") != "skip":
        texts = [text for trace in traces for text in [trace["hovertext"]] * (len(trace["x"]) + 1)]
        joined["hovertext"] = texts[:-1]
    return joined


def merged(traces: Iterable[Trace]) -> list[Trace]:
    """Traces that look alike as one with gaps, which Plotly draws sooner."""
    alike: dict[tuple[object, ...], list[Trace]] = {}
    for trace in traces:
        marks = tuple(trace.get(name) for name in ("legendgroup", "name", "mode", "xaxis"))
        alike.setdefault(marks, []).append(trace)
    return [_joined(own) for own in alike.values()]
