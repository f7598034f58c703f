"""The Plotly figure of a result, for notebooks and for the commands' --plot."""

from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from slitpore.support import limits

from .figures import theme
from .figures.results import drawings

__all__ = ["figure"]


def figure(result: object, kind: str | None = None, *, frequency_hz: ArrayLike | None = None) -> Figure:
    """Draws a state, spectrum, sweep, run, analysis or fit as the dashboard does.

    `kind` chooses among the result's plots, such as "bode" for a spectrum or "charge_c_m2" for a sweep.
    `frequency_hz` is where a model's impedance is drawn, by default from 1 mHz to 1 kHz. A list of spectra,
    or of sweep curves, is drawn on one pair of axes.
    """
    offered = drawings(result, frequency_hz)
    drawn = offered[next(iter(offered)) if kind is None else limits.one_of("Kind of plot", kind, offered)]()
    # Only the dashboard's scripts read `meta`.
    layout = {key: value for key, value in drawn["layout"].items() if key != "meta"}
    return Figure(drawn["data"], {"template": theme.TEMPLATE, **layout})
