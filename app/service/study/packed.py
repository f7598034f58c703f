"""Arrays in JSON as base 64, which is a third of the size of their digits and far quicker to parse."""

import base64
from typing import Annotated

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from slitpore.errors import InputError
from slitpore.support.arrays import Real


def _unpacking(kind: str) -> PlainValidator:
    def unpack(value: object) -> Real:
        try:
            with np.errstate(all="ignore"):  # any bits may stand for NaN
                found = np.frombuffer(base64.b64decode(value), kind) if isinstance(value, str) else value
                return np.asarray(found, kind).astype(float).ravel()
        except ValueError, TypeError, OverflowError:
            raise InputError("A run was damaged in the browser's storage: drop its file again.") from None

    return PlainValidator(unpack)


def _packing(kind: str) -> PlainSerializer:
    return PlainSerializer(lambda values: base64.b64encode(values.astype(kind).tobytes()).decode())


Exact = Annotated[Real, _unpacking("<f8"), _packing("<f8")]
Rounded = Annotated[Real, _unpacking("<f4"), _packing("<f4")]
"""To seven digits: for curves that are drawn."""
