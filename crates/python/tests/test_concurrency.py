import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import robnet


def test_ctrl_c_raises_with_the_best_result_so_far(endless, request):
    # A background job inherits an ignored SIGINT, and Python then installs no handler.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    sent = []

    def interrupt_once(step):
        if step.solution and not sent:
            sent.append(threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)))
            sent[0].start()

    with pytest.raises(KeyboardInterrupt) as caught:
        robnet.solve(endless, progress=interrupt_once, time_limit=60)
    result = caught.value.result
    assert (result.status, result.to_dict()["stopped_by"]) == ("feasible", "cancelled")
    assert result.bound < result.objective == robnet.verify(endless, result)


def test_a_solve_lets_other_threads_run(endless, town):
    started, may_end = threading.Event(), threading.Event()

    def watch(_):
        started.set()
        if may_end.is_set():
            raise StopIteration

    with ThreadPoolExecutor(4) as pool:
        long = pool.submit(robnet.solve, endless, progress=watch, time_limit=60)
        started.wait()
        objectives = {result.objective for result in pool.map(robnet.solve, [town] * 6)}
        assert len(objectives) == 1 and not long.done()
        may_end.set()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_other_processes_give_the_same_tables(town, start):
    result, vary = robnet.solve(town, threads=2), {"edge_budget": [0, 3], "node_budget": range(2)}
    here = [robnet.sweep(town, vary), robnet.stability(town, runs=4, noise=0.3, edge_budget=0, node_budget=0)]
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        assert pool.submit(robnet.solve, town, threads=2).result().objective == result.objective
        there = robnet.sweep(town, vary, executor=pool)
        assert robnet.stability(town, runs=4, noise=0.3, edge_budget=0, node_budget=0, executor=pool) == here[1]
        with pytest.raises(robnet.InputError):
            pool.submit(robnet.solve, town, root="nowhere").result()
    assert pd.DataFrame(there).drop(columns="seconds").equals(pd.DataFrame(here[0]).drop(columns="seconds"))


def test_a_pickled_result_is_whole(triangle, tmp_path):
    result = robnet.solve(triangle, problem="pcstt", terminals=["A", 3])
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert (copy.to_dict(), copy.edges, copy.graph().edges["A", (0, 1)]["duct"]) == (
        result.to_dict(),
        result.edges,
        "D1",
    )
    copy.save(tmp_path / "plan.csv")
    assert "D1" in (tmp_path / "plan.csv").read_text()


def test_simulated_plans_meet_the_same_draws(town):
    result = robnet.solve(town)
    table = robnet.simulate(town, {"one": result, "same": result}, runs=20)
    frame = pd.DataFrame(pickle.loads(pickle.dumps(table)))
    assert frame["one"].equals(frame["same"])
    assert table.to_dict()["plans"][0]["mean"] == pytest.approx(frame["one"].mean())


def test_a_study_on_dask_survives_a_killed_worker(endless):
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as cluster,
        Client(cluster) as client,
    ):
        victim, done = next(iter(client.run(os.getpid).values())), []

        class Killing:
            def submit(self, task):
                future = client.get_executor().submit(task)
                future.add_done_callback(lambda _: (done.append(1), len(done) == 2 and os.kill(victim, signal.SIGKILL)))
                return future

        rows = robnet.sweep(endless, "edges[0].cost=1..8", executor=Killing(), time_limit=0.3)
        assert victim not in client.run(os.getpid).values()
    assert [(row["edges[0].cost"], row["status"]) for row in rows] == [(cost, "feasible") for cost in range(1, 9)]
