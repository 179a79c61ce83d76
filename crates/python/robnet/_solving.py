"""One instance at a time: solve, verify, evaluate, generate."""

import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._errors import InputError
from ._reading import load
from ._results import Progress, Result, interruptible
from ._values import count, settings, to_json


def solve(
    instance: Any = None,
    *,
    method: str | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    start: Any = None,
    solutions: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **keys: Any,
) -> Result:
    """Solves a path, a dict, a NetworkX graph, a data frame of edges or a sparse matrix.

    `time_limit` is in seconds and `memory_limit` in megabytes. `start` is a plan, as `evaluate` takes it.
    `problem`, `columns`, `repeated`, `isolated`, `cost_deviation`, `prize_deviation`, `demands`, `hose` and `installed`
    are the command's flags. Any other keyword is a top-level key; a data frame or a `Path` gives a list as a table.

    Ctrl-C raises `KeyboardInterrupt` with the best result so far as its attribute `result`.
    """
    solver = settings(
        method=method,
        time_limit=time_limit,
        memory_limit=memory_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        options=options,
        solutions=solutions,
    )
    if progress is not None and not callable(progress):
        raise InputError("progress: this is no function")

    def watch(
        seconds: float, objective: float | None, bound: float | None, gap: float | None, found: str | None
    ) -> None:
        if progress is not None:
            progress(Progress(seconds, objective, bound, gap, json.loads(found) if found else None))

    loaded = load(instance, keys)
    plan = None if start is None else loaded.plan(start)
    return interruptible(
        lambda: loaded.native.solve(solver, plan, None if progress is None else watch),
        lambda answer: Result(answer, loaded.graph),
    )


def verify(instance: Any, result: Result | Mapping[str, Any] | str | os.PathLike[str], **keys: Any) -> float:
    """The objective of `result`, if all that it says holds; else raises `VerificationError`.

    This confirms its price, not its optimality.
    """
    if isinstance(result, str | os.PathLike):
        try:
            text = Path(result).read_text(encoding="utf-8-sig")
        except (OSError, ValueError) as error:
            raise InputError(f"{result}: {error}") from None
    else:
        text = to_json(result.to_dict() if isinstance(result, Result) else result)
    return load(instance, keys).native.verify(text)


def evaluate(
    instance: Any,
    plan: Any,
    *,
    compare: bool = False,
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    **keys: Any,
) -> Result:
    """Prices a plan with its worst case and its best recoveries.

    `plan` is a result, a dict of decisions, a file, a data frame, a subgraph, or a list of edges or of ids.
    With `compare`, the key `comparison` of the result has what the optimum saves and does differently.
    """
    solver, loaded = settings(time_limit=time_limit, threads=threads, seed=seed), load(instance, keys)
    return interruptible(
        lambda: loaded.native.evaluate(loaded.plan(plan), solver, bool(compare)),
        lambda answer: Result(answer, loaded.graph),
    )


def generate(name: str | None = None, /, *, seed: int = 0, **parameters: Any) -> Any:
    """A random instance of the class `name`, as a dict. With no name, the classes with their parameters."""
    if name is None:
        return [row for problem in json.loads(_native.catalogue(None)) for row in problem["classes"]]
    instance = _native.Instance.generate(str(name), to_json(parameters), str(count("seed", seed, 0, 2**64 - 1)))
    return json.loads(instance.to_json(False))


def methods(problem: str | None = None) -> list[dict[str, Any]]:
    """The methods of every problem, or of one."""
    problems = json.loads(_native.catalogue(None if problem is None else str(problem)))
    return [row for described in problems for row in described["methods"]]
