"""`python -m benchmarks.literature DATA` prints the table of published carbons, and draws its plots."""

import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from slitpore.app.figures import theme
from slitpore.support import units
from tests.evidence import literature
from tests.evidence.literature import Published

from .validation import draw

_SPAN_F_G = (30, 700)
_LOW_AREA_M2_G = 500


def _print_row(family: str, results: Sequence[Published]) -> None:
    low, median, high = literature.factors(results)
    least_f_m2, constant_f_m2, most_f_m2 = literature.baseline_f_m2(results)
    print(
        f"| {family} | {len(results)} | {len({each.doi for each in results})} "
        f"| {low:.2f}, {median:.2f}, {high:.2f} | {high / low:.2f} "
        f"| {units.UF_CM2_PER_F_M2 * constant_f_m2:.1f} | {most_f_m2 / least_f_m2:.2f} |"
    )


def _against_published(
    families: Mapping[str, Sequence[Published]], predict_f_g: Callable[[Published], float], title: str
) -> theme.Figure:
    traces = [theme.line(_SPAN_F_G, _SPAN_F_G, "equal", theme.MUTED, "dot", showlegend=False)]
    for (family, results), colour in zip(families.items(), theme.SERIES, strict=False):
        published_f_g = [each.capacitance_f_g for each in results]
        dots = {"color": colour, "size": 4}
        traces.append(theme.markers(published_f_g, list(map(predict_f_g, results)), family, marker=dots))
    axes = (theme.axis(text, True, tickvals=[30, 100, 300]) for text in ("Published (F/g)", title))
    return theme.figure(traces, *axes)


def main(data: Path) -> None:
    families = {family: literature.porous(data, family) for family in literature.FAMILIES.values()}
    for family, results in families.items():
        _print_row(family, results)
    low_area = [each for each in literature.published(data) if each.bet_m2_g < _LOW_AREA_M2_G]
    print(f"{len(low_area)} below {_LOW_AREA_M2_G} m²/g:", np.round(literature.factors(low_area), 1))
    constants_f_m2 = {family: literature.baseline_f_m2(results)[1] for family, results in families.items()}
    draw(
        {
            "published": _against_published(families, lambda each: each.predicted_f_g, "Predicted (F/g)"),
            "baseline": _against_published(
                families, lambda each: constants_f_m2[each.family] * each.bet_m2_g, "Constant × area (F/g)"
            ),
        }
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
