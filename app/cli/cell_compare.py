"""slitpore cell compare"""

from collections.abc import Callable, Mapping
from typing import Any

import click

from slitpore.cell.compare import COMMON_LIQUIDS, COMPARABLE, Ranking
from slitpore.errors import InputError

from ..service.cell.compare import CompareRequest
from .options import was_given
from .output import print_notes, print_table, progress_bar

_COLUMNS = (
    "liquid",
    "cell_voltage_v",
    "mass_ratio",
    "thickness_um",
    "energy_wh_kg",
    "energy_low_wh_kg",
    "energy_high_wh_kg",
)
_SET_FOR_EACH_LIQUID = ("cell_voltage", "window_low", "window_high")


def _check_conductivity(request: CompareRequest) -> None:
    if not (was_given("liquid") and any(map(request.typed_conductivity_s_m, request.liquids))):
        raise InputError(
            "Choose the liquids with --liquids. Here --liquid and --conductivity go together, and give the "
            "measured conductivity of one of those."
        )


def compare_command(
    cell_options: Callable[[Any], Any],
    read_request: Callable[[type[CompareRequest], Mapping[str, Any]], CompareRequest],
) -> click.Command:
    """The subcommand, given the flags that it shares with its group and their reader."""

    @click.command()
    @click.option("--time", "discharge_time", metavar="S", required=True, help="How long a discharge lasts.")
    @click.option(
        "--liquids",
        "compare_liquids",
        metavar="ID,…",
        default=",".join(COMMON_LIQUIDS),
        help=f"Any of {', '.join(COMPARABLE)}.",
    )
    @cell_options
    def compare(**flags: Any) -> None:
        """Electrolytes by energy, each at its usual voltage and with its best mass ratio and thickness.

        Energy is per mass of both electrodes, the separator and the collectors.
        """
        for name in _SET_FOR_EACH_LIQUID:
            if was_given(name):
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} does not apply: each of --liquids brings its own values.")
        request = read_request(CompareRequest, flags)
        if was_given("liquid") or was_given("conductivity"):
            _check_conductivity(request)
        with progress_bar("Comparing") as progress:
            ranking = Ranking.of(list(request.results(progress)))
        if not ranking.cells:
            raise InputError(" ".join([ranking.verdict, *ranking.notes]))
        print_table({column: [getattr(each, column) for each in ranking.cells] for column in _COLUMNS})
        print_notes([ranking.verdict, *ranking.notes])

    return compare
