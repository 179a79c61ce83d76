"""From what callers hold to an instance or a plan."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError, InputWarning
from ._graphs import Columns, Graph, table
from ._values import is_frame, is_instance, is_path, to_json

# The command's instance flags, with their defaults.
_FLAGS: dict[str, Any] = {
    **dict.fromkeys(("problem", "repeated", "isolated", "cost_deviation", "prize_deviation")),
    "columns": {},
    "hose": False,
    "installed": False,
}


def source(name: str, value: Any) -> "_native._Source":
    """A file, a dict or a table, as the library takes it."""
    if is_path(value):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return name, to_json(value, allow_nan=True)
    if is_frame(value):
        return _frame(name, value)
    if is_instance(value, "pandas", "Series"):
        return _frame(name, value.to_frame())
    raise InputError(f"{name}: a {type(value).__name__} is neither a path, a dict, a graph nor a data frame")


def _frame(name: str, frame: Any) -> Columns:
    columns = [(header, frame.iloc[:, at].tolist()) for at, header in enumerate(frame.columns)]
    index = frame.index
    # An index that only numbers the rows says nothing.
    if any(index.names) or index.dtype.kind not in "iu":
        levels = [(level or "", index.get_level_values(at).tolist()) for at, level in enumerate(index.names)]
        columns = [level for level in levels if level[0] not in frame.columns] + columns
    return table(name, columns)


def _matrix(matrix: Any) -> tuple[Columns, bool]:
    """The entries of a sparse matrix as weighted edges, and whether they are arcs."""
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a matrix of edges must be square, not {matrix.shape}")
    is_directed, entries = (matrix != matrix.T).nnz > 0, matrix.tocsr().tocoo()
    kept = np.full(entries.nnz, is_directed) | (entries.row <= entries.col)
    columns = [("source", entries.row[kept]), ("target", entries.col[kept]), ("weight", entries.data[kept])]
    return table("the matrix", columns), is_directed


@dataclass(frozen=True)
class Loaded:
    """An instance, with the caller's graph if it came from one."""

    native: _native.Instance
    graph: Graph | None

    def plan(self, plan: Any) -> _native.Plan:
        """From a result, a dict, a file, a data frame, a subgraph, or a list of edges or ids."""
        if hasattr(plan, "to_dict") and hasattr(plan, "objective"):
            plan = plan.to_dict()
        elif is_instance(plan, "networkx", "Graph"):
            edges = plan.edges(keys=True) if plan.is_multigraph() else plan.edges()
            plan = list(edges) or list(plan)
        if is_path(plan) or isinstance(plan, Mapping) or is_frame(plan) or not isinstance(plan, Iterable):
            return self.native.read_plan(source("the plan", plan))
        return self.native.read_plan(table("the plan", self._listed(list(plan)).items()))

    def _listed(self, entries: list[Any]) -> dict[str, list[Any]]:
        if entries and all(isinstance(entry, Mapping) for entry in entries):
            keys = dict.fromkeys(key for entry in entries for key in entry)
            return {key: [entry.get(key) for entry in entries] for key in keys}
        ids = self.graph.ids if self.graph else {}
        is_edge = [isinstance(it, list) or (isinstance(it, tuple) and it not in ids) for it in entries]
        if not entries or not all(is_edge):
            return {
                "id": [entry if edge else ids.get(entry, entry) for entry, edge in zip(entries, is_edge, strict=True)]
            }
        if any(len(entry) < 2 for entry in entries):
            raise InputError("the plan: an edge has two ends")
        columns: dict[str, list[Any]] = {"index": [self.graph.row(entry) for entry in entries]} if self.graph else {}
        for side, end in enumerate(("source", "target")):
            columns[end] = [ids.get(entry[side], entry[side]) if ids else entry[side] for entry in entries]
        return columns


def load(instance: Any, keywords: Mapping[str, Any]) -> Loaded:
    """Reads `instance`. The `keywords` are the command's instance flags, lists as tables, and top-level keys."""
    keys = dict(keywords)

    def taken(key: str, default: Any) -> Any:
        value = keys.pop(key, None)
        return default if value is None else value

    options = {flag: taken(flag, default) for flag, default in _FLAGS.items()}
    demands, named = taken("demands", []), taken("tables", {})
    demands = list(demands) if isinstance(demands, Iterable) and not is_path(demands) else [demands]
    if not isinstance(named, Mapping) or not all(map(is_path, demands)):
        raise InputError("`tables` is a dict of keys and tables, and `demands` a list of paths")
    tables = [(str(key), source(key, value)) for key, value in named.items()]
    for key, value in list(keys.items()):
        is_file = isinstance(value, os.PathLike) or (key == "nodes" and isinstance(value, str))
        if is_file or is_frame(value) or (key == "nodes" and is_instance(value, "pandas", "Series")):
            tables.append((key, source(key, keys.pop(key))))

    graph, file = None, None
    if is_instance(instance, "networkx", "Graph"):
        graph = Graph(instance)
        edges, nodes = graph.tables()
        tables = [("edges", edges), ("nodes", nodes), *tables]
        keys = {key: graph.translate(key, value) for key, value in keys.items()}
        keys.setdefault("directed", instance.is_directed())
    elif hasattr(instance, "tocsr"):
        file, is_directed = _matrix(instance)
        keys.setdefault("directed", is_directed)
    elif instance is not None:
        return _read(source("the instance", instance), tables, demands, options | {"set": keys}, None)
    return _read(file, tables, demands, options | {"set": keys}, graph)


def _read(
    file: "_native._Source | None",
    tables: "list[tuple[str, _native._Source]]",
    demands: list[Any],
    options: Mapping[str, Any],
    graph: Graph | None,
) -> Loaded:
    try:
        native = _native.Instance.read(file, tables, demands, to_json(options))
    except UnicodeError as error:
        raise InputError(str(error)) from None
    # Past `load` and the public function, to its caller.
    warn(native, stacklevel=4)
    return Loaded(native, graph)


def warn(instance: _native.Instance, stacklevel: int) -> None:
    for message in instance.warnings():
        warnings.warn(message, InputWarning, stacklevel=stacklevel + 1)


def of_json(text: str) -> _native.Instance:
    """An instance that robnet has written, and so needs no warnings."""
    return _native.Instance.read(("the instance", text), [], [], to_json(_FLAGS | {"set": {}}))
