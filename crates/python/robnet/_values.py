"""Python's values as JSON, and checks of the numbers that callers pass."""

import json
import math
import operator
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

MOST_RUNS = 10_000_000


def is_instance(value: object, module: str, name: str) -> bool:
    """Whether `value` is of a class of an optional package, which is not imported to find out."""
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(value, kind)


def is_frame(value: object) -> bool:
    return is_instance(value, "pandas", "DataFrame")


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key.item() if isinstance(key, np.generic) else key: entry for key, entry in value.items()}
    if is_frame(value):
        return value.to_dict("records")
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    if hasattr(value, "__float__"):
        return float(value)
    raise TypeError(f"a {type(value).__name__} is no value of an instance")


def to_json(value: object, *, allow_nan: bool = False) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=allow_nan)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(str(error)) from None


def cell(value: object) -> object:
    """A value of a table's cell. What JSON has no form for becomes text, and what is missing `None`."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple | np.ndarray):
        return [cell(entry) for entry in value]
    return None if type(value).__name__ in ("NAType", "NaTType") else str(value)


def settings(**given: object) -> str:
    """The solver's settings as JSON. An infinite limit is none."""
    for key, value in given.items():
        if key in ("time_limit", "memory_limit", "gap") and value is not None:
            limit = number(key, value)
            given[key] = None if limit == math.inf and key != "gap" else limit
        elif key in ("threads", "seed", "solutions") and value is not None:
            given[key] = count(key, value, 0, 2**63)
    return to_json(given)


def number(key: str, value: Any) -> float:
    try:
        converted = float(value)
    except (TypeError, ValueError, OverflowError):
        converted = math.nan
    if math.isnan(converted):
        raise InputError(f"{key}: {value!r:.60} is not a number")
    return converted


def count(key: str, value: Any, least: int, most: int) -> int:
    try:
        whole = operator.index(value)
    except TypeError:
        raise InputError(f"{key}: {value!r:.60} is not a whole number") from None
    if not least <= whole <= most:
        raise InputError(f"{key}: {whole} is outside the range from {least} to {most}")
    return whole


def floats(key: str, values: object) -> NDArray[np.float64]:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{key}: {error}") from None
    if array.ndim != 1:
        raise InputError(f"{key} must have one dimension, not the shape {array.shape}")
    return array
