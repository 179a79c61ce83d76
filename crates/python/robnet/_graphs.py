"""A caller's NetworkX graph as tables, and the way back to its own nodes and edges."""

import json
from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._errors import InputError
from ._values import cell, to_json

Columns: TypeAlias = tuple[str, list[tuple[str, str]], bool]
Edge: TypeAlias = tuple[Hashable, ...]

_LARGEST_ID = 10**15


def table(name: str, columns: Iterable[tuple[object, Iterable[object]]], *, is_graph: bool = False) -> Columns:
    return name, [(str(header), to_json([cell(value) for value in values])) for header, values in columns], is_graph


@cache
def _keys_of_ids() -> frozenset[str]:
    """The top-level keys of any problem that hold an id, or a list of them."""
    keys = (item for problem in json.loads(_native.catalogue(None)) for item in problem["schema"]["properties"].items())
    return frozenset(key for key, kind in keys if "NodeId" in str(kind) or "'string', 'integer'" in str(kind))


class Graph:
    """Texts and integers are their own ids. Any other node goes by how it prints."""

    def __init__(self, graph: Any) -> None:
        self.graph = graph
        self.edges: list[Edge] = list(graph.edges(keys=True) if graph.is_multigraph() else graph.edges())
        self.ids: dict[Hashable, int | str] = {}
        for node in graph:
            if isinstance(node, str):
                self.ids[node] = str(node)
            elif isinstance(node, int | np.integer) and not isinstance(node, bool) and abs(int(node)) < _LARGEST_ID:
                self.ids[node] = int(node)
        self.nodes: dict[int | str, Hashable] = {name: node for node, name in self.ids.items()}
        for position, node in enumerate(graph):
            if node not in self.ids:
                name = str(node)
                while name in self.nodes:
                    name = f"{name}#{position}"
                self.ids[node], self.nodes[name] = name, node

    def tables(self) -> tuple[Columns, Columns]:
        """The edges, and the nodes."""
        ends = {end: [self.ids[edge[side]] for edge in self.edges] for side, end in enumerate(("source", "target"))}
        edges = self._with_attributes("the graph", ends, [self.graph.edges[edge] for edge in self.edges])
        ids = {"id": [self.ids[node] for node in self.graph]}
        return edges, self._with_attributes("the graph's nodes", ids, list(self.graph.nodes.values()))

    def _with_attributes(self, name: str, own: Mapping[str, Any], records: list[Mapping[Any, Any]]) -> Columns:
        # OSMnx keeps degrees in x and y, and says so on the graph.
        is_in_degrees = "4326" in str(self.graph.graph.get("crs", ""))
        headers: dict[Any, str] = {"x": "longitude", "y": "latitude"} if is_in_degrees else {}
        headers.update({key: f"input_{key}" for key in own})
        keys = dict.fromkeys(key for record in records for key in record)
        columns = [(headers.get(key, key), [record.get(key) for record in records]) for key in keys]
        return table(name, [*own.items(), *columns], is_graph=True)

    def row(self, edge: Any) -> int:
        """The position of `(u, v)` or `(u, v, key)`."""
        if not hasattr(self, "_rows"):
            self._rows: dict[Edge, list[int]] = {}
            for row, (u, v, *key) in enumerate(self.edges):
                for ends in {(u, v)} if self.graph.is_directed() else {(u, v), (v, u)}:
                    for name in {ends, (*ends, *key)}:
                        self._rows.setdefault(name, []).append(row)
        rows = self._rows.get(tuple(edge), [])
        if len(rows) != 1:
            raise InputError(
                f"{edge!r:.200} is {'more than one edge; add its key' if rows else 'no edge of the graph'}"
            )
        return rows[0]

    def translate(self, key: str, value: Any) -> Any:
        """The value of a top-level key, with the caller's nodes and edges by their ids."""
        if key.endswith("_edges") and isinstance(value, Iterable) and not isinstance(value, str):
            return [self._reference(self.row(edge)) if isinstance(edge, tuple | list) else edge for edge in value]
        if isinstance(value, float | bool) and value in self.ids and key not in _keys_of_ids():
            return value
        return self._named(value, holds_ids=key in _keys_of_ids())

    def _reference(self, row: int) -> object:
        return self.graph.edges[self.edges[row]].get("id", row)

    def _named(self, value: Any, *, holds_ids: bool) -> Any:
        try:
            if value in self.ids and (holds_ids or not isinstance(value, int | float | np.number)):
                return self.ids[value]
        except TypeError:
            pass  # What cannot be hashed is no node.
        if isinstance(value, Mapping):
            return {self.ids.get(key, key): self._named(entry, holds_ids=False) for key, entry in value.items()}
        if isinstance(value, Iterable) and not isinstance(value, str | bytes):
            entries = sorted(value, key=repr) if isinstance(value, set | frozenset) else value
            return [self._named(entry, holds_ids=holds_ids) for entry in entries]
        return value

    def edge(self, row: int, ends: list[int | str]) -> Edge:
        own = tuple(self.nodes.get(end, end) for end in ends)
        return self.edges[row] if row < len(self.edges) and self.edges[row][:2] == own else own


def subgraph(graph: Any, nodes: Iterable[Hashable], edges: Iterable[Edge]) -> Any:
    """A new graph of the same class with these nodes and edges, and copies of their attributes."""
    part = graph.__class__()
    part.graph.update(graph.graph)
    part.add_nodes_from((node, graph.nodes[node] if node in graph else {}) for node in nodes)
    part.add_edges_from((*edge, graph.edges[edge] if graph.has_edge(*edge) else {}) for edge in edges)
    return part
