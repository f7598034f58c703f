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


def inputs_line(
    carbon: str, request: ConductivityRequest, voltage_v: float, assumed: Sequence[str], window: Window
) -> str:
    liquid = request.liquid
    conditions = f"{liquid.temperature_k - ZERO_CELSIUS_K:z.4g} °C and {voltage_v:g} V"
    if request.conductivity:
        conditions += f", with your {request.conductivity:g} mS/cm"
    elif request.temperature_notes():
        conditions += f", but conducting as at {request.chosen_liquid.temperature_k - ZERO_CELSIUS_K:z.4g} °C"
    given = ", ".join([*assumed, f"stable from {window.lowest_v:g} to {window.highest_v:g} V"])
    return f"{carbon} in {liquid.name}, at {conditions}. Taken as given: {given}."


def electrode_inputs(request: CarbonRequest) -> str:
    assumed = [f"pores {request.length_um:g} µm long", f"crowding {request.crowding:g}", "no slow-down"]
    window = typical_window(request.chosen_liquid)
    return inputs_line(carbon_name(request), request, request.voltage_v, assumed, window)
