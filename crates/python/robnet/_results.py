"""What the functions give back."""

import html
import json
import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from . import _native
from ._errors import InputError
from ._graphs import Edge, Graph, subgraph
from ._reading import of_json
from ._values import settings

_Native = TypeVar("_Native")
_Wrapped = TypeVar("_Wrapped")

# For the further solves of a report, such as the optimum without uncertainty.
_REPORT_SECONDS = 2.0


class Status(str, Enum):
    """What is known of the optimum. Each compares equal to its text."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class Progress:
    """How a solve is going. `solution` is the JSON of a new best solution, and else `None`."""

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None
    solution: dict[str, Any] | None


def interruptible(call: Callable[[], _Native], wrap: Callable[[_Native], _Wrapped]) -> _Wrapped:
    """Wraps what `call` gives, also where that is the `result` of a Ctrl-C."""
    try:
        return wrap(call())
    except KeyboardInterrupt as interrupt:
        best = getattr(interrupt, "result", None)
        interrupt.result = None if best is None else wrap(best)  # type: ignore[attr-defined]
        raise


def _notebook(picture: Callable[[], str], report: str) -> str:
    try:
        svg = picture()
    except InputError:
        svg = ""  # Not every instance has a graph.
    return f"<div style='max-width: 50em; overflow: auto'>{svg}</div><pre>{html.escape(report)}</pre>"


class Result:
    """The answer to a solve, or the price of a plan.

    `nodes` and `edges` are the caller's own, and with two stages those of the first. In facility location they are
    the open sites and the pairs of a customer and its site. `items` are the positions of chosen items or failed sites.
    """

    def __init__(self, answer: _native.Answer, graph: Graph | None) -> None:
        self._answer: _native.Answer | None = answer
        self._instance_json = ""
        self._json = answer.export("result.json")
        self._whole: Any = graph.graph if graph else None
        record = json.loads(self._json)
        self.status = Status(record["status"])
        self.objective: float | None = _float(record["objective"])
        self.bound: float | None = _float(record["bound"])
        self.gap: float | None = _float(record["gap"])
        self.reason: str | None = record.get("reason")
        self.solution: dict[str, Any] | None = record["solution"]
        nodes, edges, items = json.loads(answer.chosen())
        self.nodes: list[Hashable] = [graph.nodes.get(node, node) for node in nodes] if graph else nodes
        self.edges: list[Edge] = [graph.edge(row, ends) if graph else tuple(ends) for row, ends in edges]
        self.items: list[int] = items
        self._rows: list[int] = [row for row, _ in edges]

    def to_dict(self) -> dict[str, Any]:
        """The result JSON."""
        record: dict[str, Any] = json.loads(self._json)
        return record

    def graph(self) -> Any:
        """The caller's NetworkX graph cut down to the answer, with its attributes; or a new one of the instance's."""
        if self._whole is not None:
            return subgraph(self._whole, self.nodes, self.edges)
        import networkx

        instance = json.loads(self._native().instance().to_json(True))
        is_multigraph = len(set(self.edges)) < len(self.edges)
        kinds = [[networkx.Graph, networkx.MultiGraph], [networkx.DiGraph, networkx.MultiDiGraph]]
        graph = kinds[bool(instance.get("directed"))][is_multigraph]()
        listed = {node.pop("id"): node for node in instance.get("nodes", instance.get("facilities", []))}
        graph.add_nodes_from((node, listed.get(node, {})) for node in self.nodes)
        records = instance.get("edges", instance.get("links", []))
        for row, edge in zip(self._rows, self.edges, strict=True):
            ends = ("source", "target", "customer", "facility")
            graph.add_edges_from([(*edge, {key: value for key, value in records[row].items() if key not in ends})])
        return graph

    def report(self) -> str:
        """The readable report of the command."""
        return self._native().report(settings(time_limit=_REPORT_SECONDS))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes .json, .csv, .tsv, .graphml, .dot, .geojson, .svg or .html, whole or not at all."""
        self._native().save(path)

    def _native(self) -> _native.Answer:
        if self._answer is None:
            self._answer = of_json(self._instance_json).read_answer(self._json)
        return self._answer

    def __getstate__(self) -> dict[str, Any]:
        instance = self._instance_json or self._native().instance().to_json(True)
        whole = None if self._whole is None else self.graph()
        return self.__dict__ | {"_answer": None, "_instance_json": instance, "_whole": whole}

    def __repr__(self) -> str:
        return f"Result(status='{self.status}', objective={self.objective}, bound={self.bound})"

    def _repr_html_(self) -> str:
        return _notebook(lambda: self._native().export("picture.svg"), self.report())


def _float(value: float | None) -> float | None:
    return None if value is None else float(value)


class Table(list[dict[str, Any]]):
    """The rows of a study, which `pandas.DataFrame` takes. It pickles as a plain list."""

    def __init__(self, study: _native.Study, graph: Graph | None = None) -> None:
        super().__init__(json.loads(study.rows()))
        self._study = study
        for row in self if graph else []:
            row.update({key: graph.nodes.get(row[key], row[key]) for key in ("id", "source", "target") if graph})

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the command, which for a simulation has the means and quantiles."""
        record: dict[str, Any] = json.loads(self._study.export("study.json"))
        return record

    def report(self) -> str:
        """The readable report of the command."""
        return self._study.report()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes .json, .csv, .tsv or .svg, whole or not at all."""
        self._study.save(path)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def _repr_html_(self) -> str:
        return _notebook(lambda: self._study.export("picture.svg"), self.report())
