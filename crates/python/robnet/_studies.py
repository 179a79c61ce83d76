"""Many solves or prices at once, here or on an executor."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

from . import _native
from ._errors import InputError
from ._reading import load, of_json, source, warn
from ._results import Table, interruptible
from ._values import MOST_RUNS, count, is_instance, is_path, number, settings, to_json

_SOLVER_KEYS = ("method", "time_limit", "memory_limit", "gap", "seed", "options")


def _solver(keys: dict[str, Any], threads: int) -> str:
    """Takes the solver's settings out of `keys`."""
    return settings(threads=threads, **{key: keys.pop(key, None) for key in _SOLVER_KEYS})


def _solve_elsewhere(instance: str, solver: str, noise: float | None = None, run: int = 0) -> str:
    native = of_json(instance)
    if noise is not None:
        native = native.perturbed(noise, solver, run)
    return native.solve(solver, None, None).export("result.json")


def _gather(executor: Executor, tasks: Iterable[Callable[[], str]], finish: Callable[[dict[int, str]], Table]) -> Table:
    """Has `finish` make a table of the tasks' results; after Ctrl-C, of those that are there."""
    futures: list[Future[str]] = []
    try:
        futures.extend(executor.submit(task) for task in tasks)
        return finish({at: future.result() for at, future in enumerate(futures)})
    except KeyboardInterrupt as interrupt:
        ended = ((at, it) for at, it in enumerate(futures) if it.done() and not it.cancelled() and not it.exception())
        interrupt.result = finish({at: future.result() for at, future in ended})  # type: ignore[attr-defined]
        raise
    finally:
        for future in futures:
            future.cancel()


def sweep(
    instance: Any,
    vary: Mapping[str, Iterable[Any]] | str | Sequence[str],
    values: Iterable[Any] | None = None,
    *,
    executor: Executor | None = None,
    threads: int = 0,
    **keys: Any,
) -> Table:
    """One solve for each value of a key, or for each point of a grid.

    `vary` is a dict of keys and their values, the command's `KEY=FROM..TO:STEP`, or a key with `values` after it.
    `threads` solves run at a time, one for each core if it is 0, unless an `executor` takes them.
    Other keywords are those of `solve`.
    """
    solver = _solver(keys, threads if executor is None else 1)
    loaded = load(instance, keys)
    if isinstance(vary, str):
        vary = [vary] if values is None else {vary: values}
    if isinstance(vary, Mapping):
        if any(isinstance(given, str) or not isinstance(given, Iterable) for given in vary.values()):
            raise InputError("vary: each key needs a list of values")
        named = loaded.graph.translate if loaded.graph else lambda _, value: value
        variations = to_json([[key, [named(key, value) for value in given]] for key, given in vary.items()])
    else:
        variations = to_json(vary)
    if executor is None:
        return interruptible(lambda: loaded.native.sweep(variations, solver), Table)

    points = [to_json(point) for point in json.loads(_native.Instance.grid(variations))]
    copy = loaded.native.with_keys

    def finish(results: dict[int, str]) -> Table:
        return Table(
            _native.Study.sweep_of([(points[at], copy(points[at]).read_answer(it)) for at, it in results.items()])
        )

    return _gather(
        executor, (partial(_solve_elsewhere, copy(point).to_json(False), solver) for point in points), finish
    )


def stability(
    instance: Any,
    runs: int = 100,
    noise: float = 0.05,
    *,
    executor: Executor | None = None,
    threads: int = 0,
    **keys: Any,
) -> Table:
    """How often each node and edge is chosen in `runs` copies whose costs or weights are shaken by `noise`.

    The table is the same on any `executor`, and for any number of `threads`. Other keywords are those of `solve`.
    """
    solver, runs, noise = (
        _solver(keys, threads if executor is None else 1),
        count("runs", runs, 1, MOST_RUNS),
        number("noise", noise),
    )
    loaded = load(instance, keys)
    native, wrap = loaded.native, partial(Table, graph=loaded.graph)
    if executor is None:
        return interruptible(lambda: native.stability(runs, noise, solver), wrap)

    def finish(results: dict[int, str]) -> Table:
        return wrap(
            native.stability_of([native.perturbed(noise, solver, at).read_answer(it) for at, it in results.items()])
        )

    text = native.to_json(False)
    return _gather(executor, (partial(_solve_elsewhere, text, solver, noise, run) for run in range(runs)), finish)


def simulate(
    instance: Any,
    *plans: Any,
    runs: int = 1000,
    seed: int = 0,
    scenarios: Any = None,
    time_limit: float | None = None,
    threads: int = 0,
    **keys: Any,
) -> Table:
    """Prices the plans in the same `runs` random futures, or in the `scenarios` of another instance or a table.

    A plan is what `evaluate` takes; one dict of names and results gives the columns those names.
    The instance's own scenarios go by `tables={"scenarios": ...}`, if it does not have them.
    """
    solver, loaded = settings(time_limit=time_limit, threads=threads, seed=seed), load(instance, keys)
    if len(plans) == 1 and isinstance(plans[0], list | tuple) and plans[0] and all(map(_is_whole_plan, plans[0])):
        plans = tuple(plans[0])
    named = {f"plan {at}": plan for at, plan in enumerate(plans, 1)}
    if len(plans) == 1 and isinstance(plans[0], Mapping) and plans[0] and all(map(_is_whole_plan, plans[0].values())):
        named = {str(name): plan for name, plan in plans[0].items()}
    other = None
    if is_instance(scenarios, "networkx", "Graph"):
        other = load(scenarios, keys).native
    elif scenarios is not None:
        other = loaded.native.with_scenarios_of(source("the scenarios", scenarios))
        warn(other, stacklevel=2)
    read, runs = [(name, loaded.plan(plan)) for name, plan in named.items()], count("runs", runs, 1, MOST_RUNS)
    return interruptible(lambda: loaded.native.simulate(read, runs, other, solver), Table)


def _is_whole_plan(value: object) -> bool:
    """Whether `value` cannot be a part of a plan, such as an edge or an id."""
    return (
        hasattr(value, "objective")
        or hasattr(value, "is_multigraph")
        or (is_path(value) and not isinstance(value, str))
    )
