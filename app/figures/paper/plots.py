"""The plots of each of the paper's figures, in the order of its panels."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from slitpore.dft.functional import DFTS
from slitpore.equilibrium import Equilibrium
from slitpore.liquid import Liquid
from slitpore.sweep import Curve
from slitpore.transient import Oscillation, Validation

from ...service import paper
from ...service.paper import LIQUIDS
from .. import legends, spectrum, theme
from ..profiles import density_traces
from ..spectrum import Series
from ..sweeps import family
from ..theme import Figure, axis
from .published import SEMI_ANALYTICAL_OHM_M2, SIMULATED_OHM_M2, Table, in_diameters

Drawn = Sequence[Figure | Table | None]
"""None for a panel whose results have not arrived."""

_WIDTH_TICKS_NM = (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4)
_SNAPSHOT_DEPTH_UM = 20.0
_LOW, _HIGH, _SIMULATED = "(Z₀, τ₀)", "(Z∞, τ∞)", "simulated"
_HALF_PORE_GAP_NM = 0.2
_DENSITY_DECADES = (-1.5, 3)
_BELOW_HEADINGS = (0, 0.92)
"""The part of a plot's height that is left for the curves."""


def impedance(validations: Mapping[str, Validation]) -> Drawn:
    series = []
    for dft, run in validations.items():
        name, colour, response = DFTS[dft], theme.DFT_COLOURS[dft], run.response
        assert response.high and response.low
        hz = np.geomspace(min(paper.SIMULATED_HZ), max(paper.SIMULATED_HZ), 121)
        series += [
            Series(name, hz, response.impedance_ohm_m2(hz), colour),
            Series(f"{name}, {_LOW}", hz, response.low.impedance_ohm_m2(hz), colour, "dash"),
            Series(f"{name}, {_HIGH}", hz, response.high.impedance_ohm_m2(hz), colour, "dot"),
            Series(f"{name}, {_SIMULATED}", run.frequencies_hz, run.impedance_ohm_m2, colour, "markers"),
        ]
    figures = spectrum.resistance(series), spectrum.differential_capacitance(series)
    return [_with_keys(figure, validations) for figure in figures]


def _with_keys(figure: Figure, dfts: Iterable[str]) -> Figure:
    """One legend entry for each DFT and one for each style, rather than one for each pair."""
    keys = [theme.key(DFTS[dft], theme.DFT_COLOURS[dft]) for dft in dfts]
    keys += [theme.key(name, theme.MUTED, dash) for name, dash in ((_LOW, "dash"), (_HIGH, "dot"))]
    keys.append(
        theme.key(_SIMULATED, theme.MUTED) | theme.markers([np.nan], [np.nan], _SIMULATED, theme.MUTED)
    )
    curves = [
        trace | {"showlegend": False, "legendgroup": trace["name"].split(", ", 1)[-1]}
        for trace in figure["data"]
    ]
    return figure | {"data": [*curves, *keys]}


def _against_width(
    curves: Sequence[Curve], liquid: Liquid, quantity: str, sign: int = 1, log: bool = False
) -> Figure | None:
    chosen = [c for c in curves if c.case.pore.liquid == liquid and sign * c.case.voltage_v >= 0]
    if not any(curve.case.voltage_v for curve in chosen):
        return None
    chosen.sort(key=lambda curve: abs(curve.case.voltage_v))
    figure = family(chosen, [curve.case for curve in chosen], quantity, log)
    ticks = [f"{nm:g}<br>{in_diameters(nm)}" for nm in _WIDTH_TICKS_NM]
    figure["layout"]["xaxis"] |= {"tickvals": _WIDTH_TICKS_NM, "ticktext": ticks, "tickangle": 0}
    figure["layout"]["yaxis"] |= {"dtick": 1} if log else {}  # Plotly would label every other decade
    figure["layout"]["legend"] = legends.BESIDE
    return figure


def times_by_dft(curves: Sequence[Curve]) -> Drawn:
    return [
        _against_width(curves, liquid, quantity)
        for quantity in ("tau_high_s", "tau_low_s")
        for liquid in LIQUIDS
    ]


def times_by_voltage(curves: Sequence[Curve]) -> Drawn:
    return [
        _against_width(curves, liquid, "tau_high_s", sign, log=True) for sign in (1, -1) for liquid in LIQUIDS
    ]


def charges(curves: Sequence[Curve]) -> Drawn:
    return [_against_width(curves, liquid, "charge_c_m2") for liquid in LIQUIDS]


def _half_pores(states: Sequence[Equilibrium]) -> Figure:
    """Side by side on one scale, each from its wall to its middle."""
    halves_nm = np.array([state.pore.width_nm / 2 for state in states])
    ends = np.cumsum(halves_nm + _HALF_PORE_GAP_NM) - _HALF_PORE_GAP_NM
    traces, axes, headings = [], {}, []
    for index, (state, half_nm, end) in enumerate(zip(states, halves_nm, ends, strict=True)):
        number, name = str(index + 1) if index else "", f"{state.pore.width_nm:g} nm"
        for ion, trace in zip(state.pore.liquid.ions, density_traces(state, name), strict=True):
            traces.append(trace | {"xaxis": f"x{number}", "legendgroup": ion.name, "showlegend": False})
            if not index:
                key = theme.line([np.nan], [np.nan], ion.name, trace["line"]["color"], legendgroup=ion.name)
                traces.append(theme.decoration(key) | {"showlegend": True})
        domain = theme.values(np.array([end - half_nm, end]) / ends[-1])
        axes[f"xaxis{number}"] = axis(
            "y (nm)", span=(0, half_nm), domain=domain, tickvals=[0.5, 1, 1.5, 2], tickangle=0, anchor="y"
        )
        headings.append(
            {
                "text": f"{name}<br>{in_diameters(state.pore.width_nm)}",
                "xref": f"x{number} domain",
                "x": 0.5,
                "xanchor": "center",
                "yref": "y domain",
                "y": 1,
                "yanchor": "bottom",
                "font": {"size": 10},
            }
        )
    y = axis("Density (nm⁻³)", log=True, range=_DENSITY_DECADES, dtick=1, domain=_BELOW_HEADINGS)
    return theme.figure(traces, axes.pop("xaxis"), y, annotations=headings, showlegend=True, **axes)


def profiles(states: Sequence[Equilibrium]) -> Drawn:
    groups = ([state for state in states if state.pore.dft == dft] for dft in DFTS)
    return [_half_pores(group) if group else None for group in groups]


def _beside(figure: Figure, state: Equilibrium) -> Figure:
    """Adds the profiles across the pore, to the right."""
    on_own_axes = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
    figure["data"] += [trace | on_own_axes for trace in density_traces(state, "at rest")]
    figure["layout"]["xaxis"]["domain"] = [0, 0.72]
    figure["layout"] |= {
        "xaxis2": axis("y (nm)", span=(0, state.pore.width_nm), domain=[0.78, 1], anchor="y2", tickangle=0),
        "yaxis2": axis("Density (nm⁻³)", log=True, anchor="x2", side="right", dtick=1),
    }
    return figure


def snapshots(run: Oscillation) -> Drawn:
    liquid, quarter = run.start.pore.liquid, (len(run.times_s) - 1) // 4
    reach = 1.1 * np.abs(run.ion_changes_nm2).max()
    near = slice(int(run.x_um.searchsorted(_SNAPSHOT_DEPTH_UM)) + 1)
    figures: list[Figure | Table] = []
    for phase, changes_nm2 in enumerate(run.ion_changes_nm2[:-1:quarter]):
        traces = [
            theme.line(
                run.x_um[near], change[near], ion.name, colour, mode="lines+markers", marker={"size": 4}
            )
            for ion, change, colour in zip(liquid.ions, changes_nm2, theme.ion_colours(liquid), strict=True)
        ]
        x = axis("Distance from the mouth (µm)", span=(0, _SNAPSHOT_DEPTH_UM))
        y = axis("ΔN (nm⁻²)", autorangeoptions={"include": [-reach, reach]})
        figure = theme.figure(traces, x, y, showlegend=True)
        figures.append(figure if phase else _beside(figure, run.start))
    return figures


def _complex(z: complex | None) -> str:
    if z is None:
        return "unstable"
    return f"{z.real:.4f}\N{NO-BREAK SPACE}−\N{NO-BREAK SPACE}{-z.imag:.4f}i"


def convergence(result: tuple[complex, Mapping[tuple[int, int], complex | None]]) -> Drawn:
    exact, runs = result
    all_cells, all_steps = (sorted(set(counts)) for counts in zip(*runs, strict=True))
    table = [["Cells", *(f"{steps} steps" for steps in all_steps)]]
    for cells in all_cells:
        table.append([str(cells), *(_complex(runs[cells, steps]) for steps in all_steps)])
        table.append(["published", *(_complex(SIMULATED_OHM_M2.get((cells, steps))) for steps in all_steps)])
    table.append(["Semi-analytical", *[_complex(exact)] * len(all_steps)])
    table.append(["published", *[_complex(SEMI_ANALYTICAL_OHM_M2)] * len(all_steps)])
    traces = []
    for steps, colour in zip(all_steps, theme.SERIES, strict=False):
        errors = [100 * abs((runs[cells, steps] or np.nan) / exact - 1) for cells in all_cells]
        traces.append(theme.line(all_cells, errors, f"{steps} steps", colour, mode="lines+markers"))
    x, y = axis("Cells", log=True, tickvals=all_cells), axis("Error in Z (%)", log=True)
    return [table, theme.figure(traces, x, y)]
