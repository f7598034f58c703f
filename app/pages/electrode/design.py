"""Which pore sizes suit a liquid, a voltage and a working frequency."""

from typing import Any

from dash import html

from ...figures import electrode as figures
from ...figures.optimum import optimum
from ...figures.theme import quantity
from ...runtime.jobs import Report
from ...service.caveats import predicted_trust
from ...service.electrode import Advice, DesignRequest
from ..shared.pore_sizes import SIZE_SOURCES
from ..shell import Answer, Screen, controls, job, parts
from ..shell.caveat import caveat, with_ranges
from . import common


def _findings(advice: Advice, frequency_hz: float) -> list[Any]:
    best = advice.best
    peak = {
        "median1": f"{best.median_nm:.4g}",
        "spread1": f"{best.spread:g}",
        "volume1": f"{best.volume_cm3_g:.4g}",
    }
    return [
        html.P([html.B("Storage against speed. "), figures.verdict(advice.trade_off)]),
        html.P(
            [
                html.B(f"At {frequency_hz:g} Hz. "),
                f"The best log-normal distribution has its median at {quantity(best.median_nm, 2)} nm. It "
                "has the narrowest spread that can be made, since a wider one only mixes in poorer widths.",
            ]
        ),
        html.P(
            controls.button(
                "Use the best distribution",
                "Put it in place of your own pores; Back undoes this.",
                {"pores": "peaks", "peaks": "1", **peak},
                id="design-use",
            )
        ),
    ]


@job("design", DesignRequest, eager=True, quick=DesignRequest.is_solved)
def design(request: DesignRequest, report: Report) -> Answer:
    advice = request.solve(report)
    trust, optima_nm = predicted_trust(request), figures.optima_nm(advice)
    capacitances_f_cm3 = {
        "design-width-gives": advice.by_width_f_cm3.max(),
        "design-best-gives": advice.best_f_cm3,
        "design-own-gives": advice.own_f_cm3,
    }
    return Answer(
        figures={
            "design-widths": figures.capacitance_against_width(
                advice, request.liquid, request.frequency_hz, trust.factors
            ),
            "design-trade-off": figures.storage_against_speed(advice.trade_off),
            "design-best": figures.best_beside_own(advice, request.liquid),
        },
        numbers={
            "design-width": optimum(*optima_nm["width"]),
            "design-median": optimum(*optima_nm["median"]),
            **with_ranges(trust, capacitances_f_cm3),
        },
        content={
            "design-findings": _findings(advice, request.frequency_hz),
            "design-caveat": caveat(request.material, trust),
        },
        notes=[*advice.notes, *figures.optimum_notes(advice)],
    )


_GIVES = "C′ at the working frequency, per volume of pores and walls,"

SCREEN = Screen(
    "design",
    "Design",
    "Narrow pores pack in most wall, but some are slow. The best width depends on how fast the electrode "
    "must be.",
    [
        design.strip(),
        parts.numbers(
            parts.number("design-width", "Best single width", "nm", "Where the first plot peaks."),
            parts.ranged_number(
                "design-width-gives", "Its capacitance", "F/cm³", f"{_GIVES} if all pores had that width."
            ),
            parts.number(
                "design-median", "Best median width", "nm", "The median of the best log-normal distribution."
            ),
            parts.ranged_number(
                "design-best-gives", "Its capacitance", "F/cm³", f"{_GIVES} with the best distribution."
            ),
            parts.ranged_number(
                "design-own-gives", "With your pores", "F/cm³", f"{_GIVES} with the pores in the sidebar."
            ),
        ),
        parts.slot("design-caveat"),
        parts.grid(
            parts.plot(
                "design-widths",
                "Capacitance per electrode volume",
                f"{_GIVES} for pores of each single width.",
            ),
            parts.plot(
                "design-trade-off",
                "Storage against speed",
                "Charge per slit area against response time, for widths up to eight ion diameters: no width "
                "beats one on the Pareto front in both.",
            ),
            parts.plot("design-best", "The best distribution, and yours", "Both have the same pore volume."),
            parts.text_card("design-findings", "Findings", "What the three plots say."),
        ),
    ],
    [design, *SIZE_SOURCES],
    [
        common.working_frequency(),
        controls.row(
            controls.field(
                "wall", "Wall thickness", "nm", "The thickness of the solid between two neighbouring slits."
            ),
            controls.field(
                "narrowest_spread",
                "Least spread",
                "",
                "The least standard deviation of ln(width) that can be made.",
            ),
        ),
        common.length_spread(),
        common.carbon(),
    ],
)
