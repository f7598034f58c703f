"""The Cell page's tabs."""

from slitpore.electrolytes import LIBRARY

from ...service.cell.coin_cells import CALIBRATED, COIN_CELL
from ..shell import Page
from . import circuit, constant_current, design, inside, ragone, spectrum, voltammetry

_TABS = (spectrum, voltammetry, constant_current, ragone, inside, design, circuit)
_USUAL_VOLTAGES = {name: f"{entry.usual_voltage_v:g}" for name, entry in LIBRARY.items()}
PAGE = Page(
    "cell",
    "Cell",
    [tab.SCREEN for tab in _TABS],
    COIN_CELL,
    fresh=CALIBRATED,
    configuration={"usualVoltages": _USUAL_VOLTAGES},
)
