"""Exact stand-ins for pcst_fast and for NetworkX's `steiner_tree`."""

import warnings
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError, SolverError
from ._graphs import subgraph
from ._results import interruptible
from ._values import count, floats, is_instance, settings

_PRUNINGS = ("none", "simple", "gw", "strong")
# The steps that `pcst_fast` may take for each node and edge, beyond its first bound and trees.
_WORK_PER_ELEMENT = 100


def _ends(edges: ArrayLike, node_count: int) -> NDArray[np.uint32]:
    try:
        ends = np.asarray(edges)
    except ValueError as error:
        raise InputError(f"edges: {error}") from None
    if ends.size == 0:
        return np.empty((0, 2), np.uint32)
    if ends.ndim != 2 or ends.shape[1] != 2:
        raise InputError(f"edges must have the shape (m, 2), not {ends.shape}")
    if ends.dtype.kind not in "iu" and (ends.dtype.kind != "f" or (ends != np.floor(ends)).any()):
        raise InputError("edges must hold whole numbers")
    if ends.min() < 0 or ends.max() >= node_count:
        raise InputError(f"edges must name nodes from 0 to {node_count - 1}, since there are {node_count} prizes")
    return ends.astype(np.uint32)


def pcst_fast(
    edges: ArrayLike,
    prizes: ArrayLike,
    costs: ArrayLike,
    root: int = -1,
    num_clusters: int = 1,
    pruning: str = "strong",
    verbosity_level: int = 0,
    *,
    exact: bool = False,
    time_limit: float | None = None,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The nodes, and the rows of `edges`, of the best prize-collecting forest of at most `num_clusters` trees.

    The arguments are those of Hegde, Indyk and Schmidt's pcst_fast; `root` is -1 for none. Every `pruning` gives the
    best answer, and the log goes through `logging`, whatever `verbosity_level` says.

    By default it stops after an amount of work that grows with the graph and is the same on every run.
    With `exact` it goes on to a proof, and with `time_limit` for at most that many seconds.
    """
    node_prizes, edge_costs = floats("prizes", prizes), floats("costs", costs)
    ends = _ends(edges, len(node_prizes))
    root, trees = count("root", root, -1, len(node_prizes) - 1), count("num_clusters", num_clusters, 0, 2**62)
    if len(ends) != len(edge_costs):
        raise InputError(f"there are {len(ends)} edges, but {len(edge_costs)} costs")
    if str(pruning).lower() not in _PRUNINGS:
        raise InputError(f"pruning: {pruning!r:.60} is none of {', '.join(_PRUNINGS)}")
    if root >= 0 and trees != 1:
        raise InputError("with a root, num_clusters must be 1")
    if trees == 0 or len(node_prizes) == 0:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    if node_prizes.min() < 0:
        raise InputError("prizes must not be negative")
    demands = settings(
        root=root if root >= 0 else None,
        trees=min(trees, len(node_prizes)) if trees > 1 else None,
        time_limit=time_limit,
        work_limit=None if exact or time_limit is not None else _WORK_PER_ELEMENT * (len(ends) + len(node_prizes)),
    )

    def wrap(found: tuple[str, list[int], list[int]]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        return np.array(found[1], np.int64), np.array(found[2], np.int64)

    return interruptible(
        lambda: _native.steiner(ends.tobytes(), node_prizes.tobytes(), edge_costs.tobytes(), demands), wrap
    )


def steiner_tree(
    G: Any,
    terminal_nodes: Iterable[Hashable],
    weight: str | None = "weight",
    method: str | None = None,
    *,
    root: Hashable | None = None,
    time_limit: float | None = None,
) -> Any:
    """The lightest tree in the NetworkX graph `G` that holds the terminals, as a new graph with their attributes.

    An edge without `weight` weighs 1. NetworkX's names of a `method` are accepted, and change nothing.
    In a digraph the tree grows along arcs from `root`, or from whichever node is best.
    If `time_limit` ends the search first, the best tree comes with a warning.
    """
    if method not in (None, "kou", "mehlhorn"):
        raise InputError(f"{method} is not a valid choice for an algorithm.")
    if not is_instance(G, "networkx", "Graph"):
        raise InputError(f"G: a {type(G).__name__} is no NetworkX graph")
    nodes, terminals = list(G), [*terminal_nodes, *([] if root is None else [root])]
    positions = dict(zip(nodes, range(len(nodes)), strict=True))
    for terminal in terminals:
        if terminal not in G:
            raise InputError(f"the terminal {terminal!r:.200} is no node of the graph")
    if not terminals:
        return subgraph(G, [], [])
    edges = list(G.edges(keys=True, data=weight, default=1) if G.is_multigraph() else G.edges(data=weight, default=1))
    ends = np.array([positions[end] for edge in edges for end in edge[:2]], np.uint32)
    costs = floats(str(weight), [edge[-1] for edge in edges])
    needed = {positions[terminal] for terminal in terminals}
    demands = settings(
        terminals=sorted(needed),
        root=None if root is None else positions[root],
        directed=G.is_directed(),
        time_limit=time_limit,
    )

    def wrap(found: tuple[str, list[int], list[int]]) -> Any:
        status, _, rows = found
        if status == "infeasible":
            raise InputError("no tree of the graph holds all the terminals, since they are not connected")
        if status == "unknown":
            raise SolverError("stopped before a tree was found")
        if status != "optimal":
            warnings.warn("stopped before the tree was proved to be the lightest", RuntimeWarning, stacklevel=4)
        kept = [edges[row][:-1] for row in _without_idle_leaves(rows, ends.reshape(-1, 2), needed)]
        return subgraph(G, dict.fromkeys([*terminals, *(end for edge in kept for end in edge[:2])]), kept)

    return interruptible(lambda: _native.steiner(ends.tobytes(), bytes(8 * len(nodes)), costs.tobytes(), demands), wrap)


def _without_idle_leaves(rows: list[int], ends: NDArray[np.uint32], terminals: set[int]) -> list[int]:
    """An optimal tree may have branches of no weight that lead to no terminal."""
    pairs = dict(zip(rows, ends[rows].tolist(), strict=True))
    while True:
        degrees = Counter(end for pair in pairs.values() for end in pair)
        idle = [row for row, pair in pairs.items() if any(degrees[end] == 1 and end not in terminals for end in pair)]
        if not idle:
            return list(pairs)
        for row in idle:
            del pairs[row]
