"""What a user has changed in a cell since it was calibrated."""

from urllib.parse import parse_qsl

from ..pore_sizes import NegativeSizesRequest, SizesRequest
from ..requests import as_text
from .coin_cells import COIN_CELL
from .requests import WholeCellRequest

_WORDS = {
    **dict.fromkeys(SizesRequest.defaults(), "pore sizes"),
    **dict.fromkeys(NegativeSizesRequest.defaults(), "pore sizes"),
    "material": "walls",
    "dft": "DFT",
    "hard_spheres": "DFT",
    "length": "pore length",
    "slowdown": "slow-down",
    "macmullin": "film's MacMullin number",
    "separator_macmullin": "separator's MacMullin number",
    "contact": "contacts",
    **dict.fromkeys(("leak_current", "leak_voltage"), "leak"),
    **dict.fromkeys(("arc_resistance", "arc_time", "arc_exponent"), "contact arc"),
}
"""For the keys that do not name themselves."""


def changed_since(query: str, present: WholeCellRequest) -> list[str]:
    """In words. `query` is the calibrated cell's query string. A lower voltage than its own is no change."""
    view = dict(parse_qsl(query.removeprefix("?")))
    calibrated, words = WholeCellRequest.parse(COIN_CELL | view), []
    for name, field in WholeCellRequest.model_fields.items():
        key, before, after = field.alias or name, getattr(calibrated, name), getattr(present, name)
        if key == "cell_voltage":
            differs = key in view and after > before
        elif key in ("window_low", "window_high"):
            differs = False  # the window changes no result
        elif key == "temperature":
            differs = before != after and calibrated.liquid.temperature_k != present.liquid.temperature_k
        else:
            differs = as_text(before) != as_text(after)
        if differs:
            words.append(_WORDS.get(key) or key.replace("neg_", "negative ").replace("_", " "))
    return list(dict.fromkeys(words))
