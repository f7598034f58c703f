"""The Plotly figure of a result, for notebooks and for the commands' --plot."""

from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from slitpore.support import limits

from .figures import theme
from .figures.results import drawings

__all__ = ["figure"]


def figure(result: object, kind: str | None = None, *, frequency_hz: ArrayLike | None = None) -> Figure:
    """The Plotly figure of a state, spectrum, sweep, run, analysis or fit, as the dashboard draws it.

    Parameters
    ----------
    result : object
        One of the results below. A list of spectra, or of sweep curves, is drawn on one pair of axes.
    kind : str, optional
        Which of the result's plots to draw. The first is the default.

        - `Equilibrium`: "density", "potential".
        - `Response`, `ElectrodeState`, `CellState`, `Spectrum`: "nyquist", "bode", "capacitance".
        - `Fit`, `CellFit`: those three, and "residuals".
        - `Validation`: those three, and "error".
        - `Curve`, `Map`: "tau_high_s", or any other quantity of a sweep, such as "charge_c_m2".
        - `Run` of a step: "charge", "ions".
        - `Cycles`, `Oscillation`: "voltammogram", "current".
        - `CellRun`: "voltage", "voltammogram".
        - `Ragone`: "ragone".
        - `Analysis`: "cycle", "record", "retention"; only "record" if it has no whole cycle.
    frequency_hz : array_like, optional
        Where a `Response`, `ElectrodeState` or `CellState` is drawn, within 10⁻⁶ to 10⁹ Hz. By default, from
        1 mHz to 1 kHz.

    Returns
    -------
    plotly.graph_objects.Figure
        A notebook shows it, and its ``write_html`` saves it.

    Raises
    ------
    InputError
        If the result or the kind is another, with a list of the choices. Also if `frequency_hz` is out of
        range or does not apply, or a list mixes units or kinds of sweep.
    """
    offered = drawings(result, frequency_hz)
    drawn = offered[next(iter(offered)) if kind is None else limits.one_of("Kind of plot", kind, offered)]()
    # Only the dashboard's scripts read `meta`.
    layout = {key: value for key, value in drawn["layout"].items() if key != "meta"}
    return Figure(drawn["data"], {"template": theme.TEMPLATE, **layout})
