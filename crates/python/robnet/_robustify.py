"""Makes a Python function robust against budgeted uncertainty."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError
from ._results import Status, interruptible
from ._values import count, floats, number, settings


@dataclass(frozen=True)
class Robustified:
    """The indices with the cheapest worst case, which is the `objective`. `solution` has that worst case."""

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    chosen: list[int]
    solution: dict[str, Any] | None


def robustify(
    solver: Callable[[NDArray[np.float64]], Iterable[int] | None],
    costs: ArrayLike,
    deviations: ArrayLike,
    budget: float,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
) -> Robustified:
    """The best choice when up to `budget` of the chosen costs rise by their deviations.

    `solver(costs)` returns the indices of a cheapest solution, or `None` if there is none; the result is exact if it
    is. It runs on the caller's thread, and an exception in it comes through unchanged.
    """
    nominal, rises = floats("costs", costs), floats("deviations", deviations)
    if len(nominal) != len(rises):
        raise InputError(f"there are {len(nominal)} costs, but {len(rises)} deviations")

    def ask(current: list[float]) -> list[int] | None:
        chosen = solver(np.array(current))
        if chosen is None:
            return None
        if not isinstance(chosen, Iterable):
            raise InputError(f"the solver must return indices, not {chosen!r:.60}")
        indices = list(chosen)
        if any(isinstance(index, bool | np.bool_) for index in indices):
            raise InputError("the solver must return indices, not a mask; see numpy.flatnonzero")
        return [count("the solver's answer", index, 0, len(nominal) - 1) for index in indices]

    def wrap(text: str) -> Robustified:
        it = json.loads(text)
        chosen = sorted(it["solution"]["chosen"]) if it["solution"] else []
        return Robustified(Status(it["status"]), it["objective"], it["bound"], it["gap"], chosen, it["solution"])

    limits, budget = settings(time_limit=time_limit, gap=gap), number("budget", budget)
    return interruptible(lambda: _native.robustify(ask, nominal.tobytes(), rises.tobytes(), budget, limits), wrap)
