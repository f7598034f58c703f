"""Arrays in JSON as base 64, which is a third of the size of their digits and far quicker to parse."""

import base64
from typing import Annotated

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from slitpore.support.arrays import Real


def _unpacking(kind: str) -> PlainValidator:
    def unpack(value: object) -> Real:
        is_packed = isinstance(value, str)
        with np.errstate(all="ignore"):  # any bits may stand for NaN
            found = (
                np.frombuffer(base64.b64decode(str(value)), kind) if is_packed else np.asarray(value, kind)
            )
            return found.astype(float).ravel()

    return PlainValidator(unpack)


def _packing(kind: str) -> PlainSerializer:
    return PlainSerializer(lambda values: base64.b64encode(values.astype(kind).tobytes()).decode())


Exact = Annotated[Real, _unpacking("<f8"), _packing("<f8")]
Rounded = Annotated[Real, _unpacking("<f4"), _packing("<f4")]
"""To seven digits: for curves that are drawn."""
