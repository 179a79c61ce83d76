import itertools
import random

import networkx as nx
import numpy as np
import pytest

import robnet


def best_forest(edges, prizes, costs, root, trees):
    def value(nodes):
        graph = nx.MultiGraph()
        graph.add_nodes_from(nodes)
        graph.add_weighted_edges_from(
            (u, v, cost) for (u, v), cost in zip(edges, costs, strict=True) if {u, v} <= set(nodes)
        )
        weights = sorted(weight for *_, weight in nx.minimum_spanning_tree(graph).edges(data="weight"))
        spare = trees - nx.number_connected_components(graph)
        return (
            sum(weights[: max(len(weights) - spare, 0)]) + sum(prizes) - sum(prizes[node] for node in nodes)
            if spare >= 0
            else np.inf
        )

    subsets = (
        nodes for size in range(1, len(prizes) + 1) for nodes in itertools.combinations(range(len(prizes)), size)
    )
    return min(value(nodes) for nodes in subsets if root < 0 or root in nodes)


@pytest.mark.parametrize("exact", [False, True])
def test_pcst_fast_has_the_optimum_of_enumeration(exact):
    for seed in range(60):
        draw = random.Random(seed)
        edges = [(draw.randrange(6), draw.randrange(6)) for _ in range(draw.randrange(10))]
        prizes, costs = [draw.choice([0, 0, 1.5, 4, 9]) for _ in range(6)], [draw.choice([0, 1, 2.5, 5]) for _ in edges]
        root, trees = draw.choice([(-1, 1), (-1, 2), (-1, 3), (0, 1)])
        nodes, rows = robnet.pcst_fast(
            np.array(edges, np.int32), np.float32(prizes), costs, root, trees, "gw", 0, exact=exact
        )
        assert len(nodes) - len(rows) <= trees and {end for row in rows for end in edges[row]} <= set(nodes)
        objective = sum(costs[row] for row in rows) + sum(prizes) - sum(prizes[node] for node in nodes)
        assert objective == best_forest(edges, prizes, costs, root, trees), seed


@pytest.mark.parametrize(
    "arguments",
    [
        ([[0, 2]], [1, 1], [1]),
        ([[0, -1]], [1, 1], [1]),
        ([[0, 0.5]], [1, 1], [1]),
        ([[0, 1, 1]], [1, 1], [1]),
        ([[0, 1]], [1, 1], [1, 2]),
        ([[0, 1]], [1, np.nan], [1]),
        ([[0, 1]], [1, 1], [-1]),
        ([[0, 1]], [1, 1], [1], 2),
        ([[0, 1]], [1, 1], [1], 0, 2),
        ([[0, 1]], [1, 1], [1], -1, 1, "hard"),
    ],
)
def test_pcst_fast_refuses_bad_arrays(arguments):
    with pytest.raises(robnet.InputError):
        robnet.pcst_fast(*arguments)


def test_steiner_tree_beats_the_approximation_on_a_wheel():
    graph = nx.cycle_graph(8)
    nx.set_edge_attributes(graph, 1.9, "weight")
    graph.add_edges_from(((0, "hub"), node) for node in range(8))
    graph.add_edge(0, "idle", weight=0)
    tree = robnet.steiner_tree(graph, range(8))
    assert nx.is_tree(tree) and set(tree) == {*range(8), (0, "hub")} and tree.size("weight") == 8
    assert nx.approximation.steiner_tree(graph, range(8)).size("weight") > 8


def test_steiner_tree_on_other_kinds_of_graph():
    arcs = nx.MultiDiGraph([("a", "b", {"km": 5}), ("a", "b", {"km": 3}), ("b", "a", {"km": 1})])
    assert list(robnet.steiner_tree(arcs, ["b"], "km", root="a").edges) == [("a", "b", 1)]
    assert list(robnet.steiner_tree(arcs, ["a", "b"], weight="km").edges) == [("b", "a", 0)]
    assert list(robnet.steiner_tree(nx.path_graph(3), [1])) == [1]
    for terminals, message in [([0, 1], "not connected"), ([0, 7], "7 is no node")]:
        with pytest.raises(robnet.InputError, match=message):
            robnet.steiner_tree(nx.empty_graph(2), terminals)


def test_robustify_has_the_optimum_of_enumeration():
    for seed in range(20):
        costs, rises = np.random.default_rng(seed).integers(0, 10, (2, 7))
        best = robnet.robustify(lambda current: current.argsort()[:3], costs, rises, 2)
        choices = map(list, itertools.combinations(range(7), 3))
        assert (best.status, best.objective) == (
            "optimal",
            min(costs[it].sum() + np.sort(rises[it])[1:].sum() for it in choices),
        )


def test_robustify_passes_on_what_goes_wrong_in_the_solver():
    error = KeyError("mine")

    def fail(_):
        raise error

    with pytest.raises(KeyError) as caught:
        robnet.robustify(fail, [1], [1], 1)
    assert caught.value is error
    for answer in ([5], [0, 0], [True], 3):
        with pytest.raises(robnet.InputError):
            robnet.robustify(lambda _, answer=answer: answer, [1], [1], 1)
    assert robnet.robustify(lambda _: None, [1], [1], 1).status == "infeasible"
