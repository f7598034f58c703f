"""The figures that set one pore beside the cases that it is compared with."""

from collections.abc import Iterator, Sequence

from slitpore.response import Response
from slitpore.support.arrays import Real
from slitpore.sweep import Curve
from slitpore.sweep.quantities import QUANTITIES

from ..service.explore import Compared
from . import legends, theme
from .spectrum import Series
from .sweeps import ALONG, Plot, curves
from .theme import CROWD, Figure, Trace

_HIDDEN_UNTIL_CLICKED = {"visible": "legendonly"}

Curves = Sequence[tuple[Compared, Curve]]


def colour(case: Compared) -> str:
    return theme.PIN_COLOURS[case.pin - 1] if case.pin else theme.DFT_COLOURS[case.request.dft]


def warburg_overlays(response: Response, frequency_hz: Real) -> Iterator[Series]:
    for name, element, dash in (("Z∞, τ∞", response.high, "dot"), ("Z₀, τ₀", response.low, "dash")):
        if element is not None:
            yield Series(
                f"Warburg {name}", frequency_hz, element.impedance_ohm_m2(frequency_hz), theme.MUTED, dash
            )


def clickable(figure: Figure, key: str) -> Figure:
    """Marks the view's value of the key, and lets a click anywhere set it."""
    figure["layout"] |= {"meta": {"marker": key, "click": {"x": key}}, "hovermode": "x", "hoverdistance": -1}
    return figure


def _quantities(cases: Curves, quantities: Sequence[str], title: str, key: str) -> Figure:
    """The first quantity solid and the second dashed, in each case's colour."""
    styles = dict(zip(quantities, theme.DASHES, strict=False))
    plots = [
        Plot(
            curve,
            quantity,
            QUANTITIES[quantity].symbol + (f", {legends.short(case.short_name)}" if len(cases) > 1 else ""),
            colour(case),
            dash,
        )
        for case, curve in cases
        for quantity, dash in styles.items()
    ]
    figure = curves(plots, title)
    if len(cases) > 1:  # one entry for each case and one for each dash, rather than one for each pair
        symbols = {QUANTITIES[name].symbol: dash for name, dash in styles.items()}
        hidden = list(symbols)[1:] if len(cases) >= CROWD else []
        figure["data"] = [_in_group(trace, hidden) for trace in figure["data"]]
        figure["data"] += [theme.key(legends.short(case.short_name), colour(case)) for case, _ in cases]
        if len(symbols) > 1:
            figure["data"] += [
                theme.key(symbol, theme.MUTED, dash) | (_HIDDEN_UNTIL_CLICKED if symbol in hidden else {})
                for symbol, dash in symbols.items()
            ]
    if len(cases) >= CROWD:
        figure["layout"]["legend"] = legends.BESIDE
    return clickable(figure, key)


def _in_group(trace: Trace, hidden: Sequence[str]) -> Trace:
    """Puts a trace in its case's legend group, or in its quantity's if that is hidden until clicked."""
    symbol, _, case = trace.get("legendgroup", "").partition(", ")
    group = {"legendgroup": symbol, **_HIDDEN_UNTIL_CLICKED} if symbol in hidden else {"legendgroup": case}
    return trace | {"showlegend": False} | group


def against_width(figure: Figure, key: str = "width") -> Figure:
    """Makes the width axis logarithmic, which leaves room for the narrow pores where most happens."""
    figure["layout"]["xaxis"] = theme.axis(
        ALONG["width_nm"], log=True, tickvals=[0.1, 0.2, 0.3, 0.5, 1, 2, 4, 10, 20, 50]
    )
    return clickable(figure, key)


def time_constants(cases: Curves, key: str) -> Figure:
    figure = _quantities(cases, ["tau_high_s", "tau_low_s"], "Time constant (s)", key)
    return against_width(figure) if key == "width" else figure


def capacitances(cases: Curves) -> Figure:
    return _quantities(
        cases, ["capacitance_f_m2", "integral_capacitance_f_m2"], "Capacitance (F/m²)", "voltage"
    )


def charge(cases: Curves, zero_charge_v: Sequence[float | None]) -> Figure:
    figure = _quantities(cases, ["charge_c_m2"], "", "voltage")
    for (case, _), zero_v in zip(cases, zero_charge_v, strict=True):
        if zero_v is not None:
            name = f"V₀, {case.short_name}" if len(cases) > 1 else "Potential of zero charge V₀"
            figure["data"].append(
                theme.markers([zero_v], [0], name, colour(case), "diamond", showlegend=len(cases) == 1)
            )
    return figure


def ions(curve: Curve) -> Figure:
    liquid = curve.points[0].pore.liquid
    shades = enumerate(zip(liquid.ions, theme.ion_colours(liquid), strict=True))
    plots = [Plot(curve, "ions_nm2", ion.name, shade, species=index) for index, (ion, shade) in shades]
    return clickable(curves(plots), "voltage")
