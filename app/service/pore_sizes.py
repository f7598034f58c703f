"""The fields of a pore-size distribution, for any request that has one."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import create_model

from slitpore.electrode import Peak, PorePeaks, PoreTable, scaled
from slitpore.electrode.carbons import AREA_M2_G, CARBONS
from slitpore.electrode.sizes import MEDIAN_NM, PEAKS, VOLUME_CM3_G, WIDTH_SPREAD, PoreSizes
from slitpore.errors import InputError
from slitpore.support import limits

from ..files import typed
from ..files.pore_sizes import NamedTable, ShareTable, table_from_link
from .requests import Request, RequestError, among

KINDS = (*CARBONS, "width", "peaks", "file")
NEGATIVE = "neg_"
SCALINGS = ("none", "area", "volume")


class SizesRequest(Request):
    """A carbon's pore sizes.

    Only the fields that `pores` selects are checked, so that a hidden field never causes an error.
    """

    pores: Annotated[str, among("Pores", KINDS)] = "peaks"
    pore_width: Any = 1.0
    pore_volume: Any = 0.7
    peaks: Any = 2
    median1: Any = 0.8
    spread1: Any = 0.35
    volume1: Any = 0.45
    median2: Any = 2.5
    spread2: Any = 0.35
    volume2: Any = 0.25
    median3: Any = 8.0
    spread3: Any = 0.4
    volume3: Any = 0.1
    pore_table: Any = ""
    """A NamedTable, or one packed for a link."""
    scale_to: Annotated[str, among("Scaling", SCALINGS)] = "none"
    scale_area: Any = 1700
    scale_volume: Any = 0.8

    @property
    def scaling(self) -> dict[str, Any]:
        """The fields that scale the distribution, if any do."""
        key = f"scale_{self.scale_to}"
        return {} if self.scale_to == "none" else {"scale_to": self.scale_to, key: getattr(self, key)}

    @property
    def sizes(self) -> PoreSizes:
        return sizes_from(vars(self))


_negative_fields: dict[str, Any] = {
    NEGATIVE + key: (Any, value) for key, value in SizesRequest.defaults().items()
}
_negative_fields[NEGATIVE + "pores"] = (Annotated[str, among("Pores", ("same", *KINDS))], "same")
_negative_fields[NEGATIVE + "scale_to"] = (Annotated[str, among("Scaling", SCALINGS)], "none")
NegativeSizesRequest: Any = create_model(
    "NegativeSizesRequest", __base__=Request, __module__=__name__, **_negative_fields
)


def named_table(value: object) -> NamedTable:
    if not value:
        raise InputError("There is no pore-size distribution yet: open a file.")
    return value if isinstance(value, NamedTable) else table_from_link(str(value))


def _number(fields: Mapping[str, Any], prefix: str, key: str, allowed: limits.Range) -> float:
    try:
        return typed.number(fields[prefix + key], allowed)
    except InputError as error:
        raise RequestError({prefix + key: str(error)}) from None


def sizes_from(fields: Mapping[str, Any], prefix: str = "") -> PoreSizes:
    sizes = _unscaled_sizes(fields, prefix)
    if fields[prefix + "scale_to"] == "area":
        return scaled(sizes, area_m2_g=_number(fields, prefix, "scale_area", AREA_M2_G))
    if fields[prefix + "scale_to"] == "volume":
        return scaled(sizes, volume_cm3_g=_number(fields, prefix, "scale_volume", VOLUME_CM3_G))
    if isinstance(sizes, ShareTable):
        problem = "The file's volumes are only shares of a total: set Scale to, and give your volume or area."
        raise RequestError({prefix + "scale_to": problem})
    return sizes


def _unscaled_sizes(fields: Mapping[str, Any], prefix: str) -> PoreSizes:
    number = partial(_number, fields, prefix)
    if fields[prefix + "pores"] in CARBONS:
        return CARBONS[fields[prefix + "pores"]]
    if fields[prefix + "pores"] == "file":
        return named_table(fields[prefix + "pore_table"]).table
    if fields[prefix + "pores"] == "width":
        return PoreTable([number("pore_width", limits.WIDTH_NM)], [number("pore_volume", VOLUME_CM3_G)])
    parts = {"median": MEDIAN_NM, "spread": WIDTH_SPREAD, "volume": VOLUME_CM3_G}
    return PorePeaks(
        [
            Peak(*(number(f"{part}{index + 1}", allowed) for part, allowed in parts.items()))
            for index in range(int(number("peaks", PEAKS)))
        ]
    )
