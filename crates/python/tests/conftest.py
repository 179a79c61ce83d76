from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def town():
    return str(ROOT / "examples/fibre-town.json")


@pytest.fixture
def triangle():
    graph = nx.Graph(owner="us")
    graph.add_edges_from(
        [("A", (0, 1), {"length": 5, "duct": "D1"}), ((0, 1), 3, {"length": 7}), ("A", 3, {"length": 20})]
    )
    return graph


@pytest.fixture
def endless():
    """A Steiner problem on the 10-cube, which no known method solves in hours."""
    pairs = ((node, bit) for node in range(1024) for bit in range(10) if not node >> bit & 1)
    edges = [{"source": node, "target": node + (1 << bit), "cost": 100 + (node * 7 + bit) % 11} for node, bit in pairs]
    return {
        "problem": "pcstt",
        "edges": edges,
        "terminals": [node for node in range(1024) if node.bit_count() % 2 == 0],
    }
