"""Turns what a Python user passes into the JSON, the numbers and the arrays that the native module takes."""

from __future__ import annotations

import datetime
import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _native
from .errors import InputError

#: A number in SI units, with pressures in metres, or text with a unit.
Quantity: TypeAlias = float | str
#: Seconds, a `timedelta`, or text such as `"48 h"` or `"18:30"`.
Time: TypeAlias = float | str | datetime.timedelta
Path: TypeAlias = str | os.PathLike[str]
Array: TypeAlias = NDArray[np.float64]

#: WNTR's numbers for the statuses of a link.
STATUS_CODES = {"closed": 0, "open": 1, "active": 2}


def plain(value: object, place: str) -> Any:
    """A value as JSON can hold it. JSON has no NaN, and null in its place would bring back a default in silence."""
    match value:
        case None | bool() | int() | str():
            return value
        case datetime.timedelta() | np.timedelta64():
            return plain(pd.Timedelta(value).total_seconds(), place)
        case float() | np.floating():
            number = float(value)
            if not math.isfinite(number):
                raise InputError.at(place, f"{number} is not a finite number")
            # A count often comes out of an array as 3.0.
            return int(number) if number.is_integer() and abs(number) < 2**53 else number
        case np.integer() | np.bool_() | np.ndarray():
            return plain(value.tolist(), place)
        case datetime.time() | datetime.date():
            return value.isoformat()
        case os.PathLike():
            return os.fspath(value)
        case Mapping():
            return {str(key): plain(member, f"{place}.{key}") for key, member in value.items()}
        case Iterable() if not isinstance(value, pd.DataFrame | bytes):
            return [plain(item, f"{place}[{index}]") for index, item in enumerate(value)]
    raise InputError.at(place, f"a {type(value).__name__} is not a number, a text, a list or a dictionary")


def keywords(values: Mapping[str, object], place: str) -> str:
    """The JSON of some keyword arguments. A trailing underscore frees a key that Python reserves, as in `yield_`."""
    return json.dumps({key.rstrip("_"): plain(value, f"{place}: {key}") for key, value in values.items()})


def seconds(time: Time, place: str) -> int:
    if type(time) is int and 0 <= time < 2**63:
        return time
    return _native.seconds(str(plain(time, place)), place)


def floats(values: ArrayLike, place: str) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"they are {array.dtype}")
        return array.astype(np.float64, order="C", copy=False) if array.flags.aligned else array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError.at(place, f"must be numbers in SI units ({error})") from None


def status_codes(statuses: object, place: str) -> Array:
    """Statuses may be given as words, as WNTR's numbers, or as truths."""

    def code(status: object) -> object:
        if isinstance(status, str) and status.lower() not in STATUS_CODES:
            raise InputError.at(place, f'"{status}" is not a status. These are: {", ".join(STATUS_CODES)}')
        return STATUS_CODES[status.lower()] if isinstance(status, str) else status

    given = np.asarray(statuses, dtype=object)
    return floats(np.array([code(status) for status in given.flat], dtype=object), place).reshape(given.shape)


def names(keep: str | Iterable[str]) -> tuple[str, ...]:
    return (keep,) if isinstance(keep, str) else tuple(keep)
