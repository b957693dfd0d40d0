"""The same results from a scheduler and two workers, each a process of its own on loopback."""

import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest
import xarray as xr
from distributed import Client

import robustgamma_core as rg
from benchmarks.driving import free_port
from robustgamma_core.cli import main
from tests.grid.made_up import rain_grid, saved


@pytest.fixture
def cluster(tmp_path_factory):
    port, folder = free_port(), tmp_path_factory.mktemp("cluster")

    def start(role, name=""):
        command = [sys.executable, Path(__file__).with_name("node.py"), role, str(port), name]
        return subprocess.Popen(command, cwd=folder, env=os.environ | {"DASK_LOGGING__DISTRIBUTED": "error"})

    nodes = {"scheduler": start("scheduler"), "a": start("worker", "a"), "b": start("worker", "b")}
    try:
        with Client(f"tcp://127.0.0.1:{port}", timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=f"tcp://127.0.0.1:{port}", client=client, nodes=nodes)
    finally:
        for node in nodes.values():
            node.kill()
            node.wait()


def run_and_end(cluster, node, source, output):
    """Run the command, and kill a node once worker "a" has finished one tile and holds another."""

    finished = threading.Event()

    def end_midway():
        while not finished.wait(0.05):
            busy = cluster.client.run_on_scheduler(
                lambda dask_scheduler: [
                    w.address for w in dask_scheduler.workers.values() if w.name == "a" and w.processing
                ]
            )
            if busy and all(
                cluster.client.run(lambda dask_worker: dask_worker.state.executed_count, workers=busy).values()
            ):
                cluster.nodes[node].kill()
                return not output.exists()
        return False

    with ThreadPoolExecutor(1) as pool:
        ended_midway = pool.submit(end_midway)
        try:
            status = main(["grid", str(source), "--scheduler", cluster.address, "--output", str(output)])
        finally:
            finished.set()
        assert ended_midway.result()
    return status


def test_two_workers_give_the_local_results_also_when_one_is_ended(cluster, tmp_path):
    source = saved(rain_grid(shape=(28, 32)), tmp_path / "rain.nc")
    assert main(["grid", str(source), "--output", str(tmp_path / "local.nc")]) == 0
    local = xr.load_dataset(tmp_path / "local.nc")
    assert (local["status"] == 0).all()
    xr.testing.assert_identical(rg.analyse_grid(source).compute(scheduler=cluster.client), local)

    # Counted afresh, so that the worker is ended within the command's own run.
    cluster.client.run(lambda dask_worker: setattr(dask_worker.state, "executed_count", 0))
    assert run_and_end(cluster, "a", source, tmp_path / "shared.nc") == 0
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "shared.nc"), local)


def test_a_lost_scheduler_leaves_no_output(cluster, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("robustgamma_core.grid.workers.CONNECT_SECONDS", 3)
    source = saved(rain_grid(shape=(60, 60)), tmp_path / "rain.nc")
    assert run_and_end(cluster, "scheduler", source, tmp_path / "out.nc") == 2
    assert "was lost" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [source]


def test_a_scheduler_that_does_not_answer(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("robustgamma_core.grid.workers.CONNECT_SECONDS", 0.5)
    source = saved(rain_grid(), tmp_path / "rain.nc")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        assert main(["grid", str(source), "--scheduler", address, "--output", str(tmp_path / "out.nc")]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [source]
