"""The line above the results that names the carbon, the liquid and the values that are seldom measured."""

from collections.abc import Sequence

from slitpore.electrolytes import ZERO_CELSIUS_K, Window, typical_window

from .electrode import CarbonRequest
from .pore_sizes import SizesRequest, named_table
from .requests import ConductivityRequest


def carbon_name(request: SizesRequest, is_scaled: bool = False) -> str:
    if request.pores == "file":
        name = f"The carbon of {named_table(request.pore_table).name}"
    else:
        names = {
            "width": f"Carbon with {request.pore_width} nm pores",
            "peaks": "Carbon with log-normal pores",
        }
        name = names.get(request.pores, "Carbon like YP-50F")
    return f"{name}, scaled," if is_scaled or request.scaling else name


def _signed(value: float) -> str:
    return f"{round(value, 9):z.4g}".replace("-", "−")


def inputs_line(
    carbon: str, request: ConductivityRequest, voltage_v: float, assumed: Sequence[str], window: Window
) -> str:
    liquid = request.liquid
    conditions = f"{_signed(liquid.temperature_k - ZERO_CELSIUS_K)} °C and {_signed(voltage_v)} V"
    if request.conductivity:
        conditions += f", with your {request.conductivity:g} mS/cm"
    elif request.temperature_notes():
        conditions += (
            f", but conducting as at {_signed(request.chosen_liquid.temperature_k - ZERO_CELSIUS_K)} °C"
        )
    given = ", ".join([*assumed, f"stable from {_signed(window.lowest_v)} to {_signed(window.highest_v)} V"])
    return f"{carbon} in {liquid.name}, at {conditions}. Taken as given: {given}."


def electrode_inputs(request: CarbonRequest) -> str:
    assumed = [f"pores {request.length_um:g} µm long", f"crowding {request.crowding:g}", "no slow-down"]
    window = typical_window(request.chosen_liquid)
    return inputs_line(carbon_name(request), request, request.voltage_v, assumed, window)
