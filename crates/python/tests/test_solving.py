import json
import logging
import random
import re
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import robnet


@pytest.mark.filterwarnings("ignore::robnet.InputWarning")
def test_every_problem_is_solved_verified_and_priced(root):
    listings = sorted((root / "fixtures/cases").glob("*.jsonl"))
    assert len(listings) >= 12
    for listing in listings:
        cases = (json.loads(line) for line in listing.read_text().splitlines())
        case = next(case for case in cases if case["status"] == "optimal")
        result = robnet.solve(case["instance"])
        assert result.status == "optimal"
        found = [
            result.objective,
            robnet.verify(case["instance"], result),
            robnet.evaluate(case["instance"], result).objective,
        ]
        assert found == pytest.approx([case["objective"]] * 3, rel=1e-6, abs=1e-6)
        assert "optimal" in result._repr_html_()


def test_a_graph_is_answered_in_its_own_nodes(triangle, tmp_path):
    result = robnet.solve(triangle, problem="pcstt", terminals=["A", 3])
    assert (result.objective, set(result.nodes), result.edges) == (12, {"A", (0, 1), 3}, [("A", (0, 1)), ((0, 1), 3)])
    tree = result.graph()
    assert (tree.graph, tree.edges["A", (0, 1)], len(tree.edges)) == ({"owner": "us"}, {"length": 5, "duct": "D1"}, 2)
    result.save(tmp_path / "plan.csv")
    assert "D1" in set(pd.read_csv(tmp_path / "plan.csv")["duct"])
    assert robnet.solve(triangle, problem="pcstt", terminals={"A", 3}, excluded=[(0, 1)]).objective == 20
    assert robnet.solve(triangle, problem="pcstt", terminals={"A", 3}, excluded_edges=[(3, (0, 1))]).objective == 20
    assert robnet.evaluate(triangle, [(3, "A")], problem="pcstt", terminals=["A", 3]).objective == 20
    assert robnet.evaluate(triangle, tree, problem="pcstt", terminals=["A", 3]).objective == 12


def test_parallel_arcs_and_nodes_that_print_alike_are_told_apart():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(1.5, "1.5", 9), (1.5, "1.5", 4), ("1.5", 1.5, 1)])
    result = robnet.solve(graph, problem="pcstt", root=1.5, terminals=["1.5"], prize_scale=1.5)
    assert (result.objective, result.edges) == (4, [(1.5, "1.5", 1)])


def test_frames_and_matrices():
    edges = pd.DataFrame({"protein1": ["a", "b"], "protein2": ["b", "c"]})
    nodes = pd.DataFrame({"weight": [6, np.nan, 5], "fold": [1, 2, 3]}, index=["a", "b", "c"])
    with pytest.warns(robnet.InputWarning) as caught:
        result = robnet.solve(edges, nodes=nodes, problem="mwcs")
    assert (result.objective, result.graph().nodes["c"]["fold"], caught[0].filename) == (11, 3, __file__)
    items = pd.DataFrame({"id": ["x", "y"], "cost": [1, 2], "deviation": [9, 0]})
    assert robnet.solve(items=items, problem="budgeted", nominal="selection", count=1, budget=1).items == [1]
    matrix = scipy.sparse.csr_array([[0, 5, 20], [5, 0, 7], [20, 7, 0]])
    assert robnet.solve(matrix, problem="pcstt", terminals=np.array([0, 2])).edges == [(0, 1), (1, 2)]


def test_progress_has_each_solution_and_its_exception_comes_through(town, endless):
    seen = []
    result = robnet.solve(town, progress=seen.append)
    assert [step for step in seen if step.solution][-1].objective == pytest.approx(result.objective)

    def give_up(_):
        raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        robnet.solve(endless, progress=give_up)


def test_the_log_goes_through_logging_and_nothing_is_printed(town, caplog, capfd):
    with caplog.at_level(logging.INFO, "robnet"):
        robnet.solve(town)
    assert any("bound" in message for message in caplog.messages)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"edge_bugdet": 1}, "did you mean `edge_budget`"),
        ({"edge_budget": float("nan")}, "not JSON compliant"),
        ({"edge_budget": object()}, "no value of an instance"),
        ({"time_limit": -1}, "negative"),
        ({"threads": -1}, "threads"),
        ({"gap": "small"}, "gap"),
        ({"method": "fastest"}, "fastest"),
        ({"options": {"reduction": False}}, "did you mean `reductions`"),
        ({"start": [("nowhere", "else")]}, "no edge between"),
        ({"nodes": "missing.csv"}, "missing.csv"),
        ({"root": "\ud800"}, "surrogate|escape"),
    ],
)
def test_bad_input_is_an_input_error(town, keys, message):
    with pytest.raises(robnet.InputError, match=message):
        robnet.solve(town, **keys)


def test_a_false_result_is_rejected(town):
    with pytest.raises(robnet.VerificationError, match="stated as 1"):
        robnet.verify(town, robnet.solve(town).to_dict() | {"objective": 1})


def test_no_input_ends_the_interpreter():
    deep = []
    for _ in range(5000):
        deep = [deep]
    odd = [None, -1, 2**70, 1e308, float("inf"), "", "\0", b"x", [], [[]], {}, {"id": None}, deep, True, pd.DataFrame()]
    draw, refused = random.Random(1), 0
    instances = [robnet.generate(row["name"]) for row in robnet.generate() if row["problem"] in ("pcstt", "mmr-st")]
    for _ in range(300):
        instance = dict(draw.choice(instances))
        instance["edges"] = [
            *instance["edges"][:3],
            {**instance["edges"][3], draw.choice(["source", "cost"]): draw.choice(odd)},
        ]
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                keys = {draw.choice(["root", "terminals", "nodes", "start", "columns", "name"]): draw.choice(odd)}
                robnet.solve(draw.choice([instance, instance, draw.choice(odd)]), **keys)
        except robnet.InputError:
            refused += 1
    assert refused > 200


def test_the_listings_and_the_command(town):
    assert [row["name"] for row in robnet.methods("pcstt") if row["default"]] == ["threshold-search"]
    assert robnet.generate("pcstt-geometric", nodes=20, seed=1) == robnet.generate("pcstt-geometric", nodes=20, seed=1)
    ran = subprocess.run([sys.executable, "-m", "robnet", "solve", town, "--json"], capture_output=True, check=True)
    assert json.loads(ran.stdout)["objective"] == robnet.solve(town).objective


def test_the_manual_runs(root, monkeypatch):
    monkeypatch.chdir(root)
    for page, least in [("docs/python.md", 4), ("README.md", 1)]:
        blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
        assert len(blocks) >= least
        exec("\n".join(blocks), {})
