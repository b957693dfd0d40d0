"""The same results from a scheduler and two workers, each a process of its own on loopback."""

import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import xarray as xr
from distributed import Client, WorkerPlugin

import robustgamma_core as rg
from benchmarks.driving import free_port
from robustgamma_core.cli import main
from tests.grid.made_up import rain_grid, saved


@pytest.fixture
def cluster(tmp_path_factory):
    port, folder = free_port(), tmp_path_factory.mktemp("cluster")

    def start(role, name=""):
        command = [sys.executable, Path(__file__).with_name("node.py"), role, str(port), name]
        variables = os.environ | {"DASK_LOGGING__DISTRIBUTED": "error"}
        if role == "scheduler":
            # By default, it tries for 30 seconds to fetch a result from a worker that was just killed.
            variables["DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT"] = "5s"
        return subprocess.Popen(command, cwd=folder, env=variables)

    nodes = {"scheduler": start("scheduler"), "a": start("worker", "a"), "b": start("worker", "b")}
    try:
        with Client(f"tcp://127.0.0.1:{port}", timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=f"tcp://127.0.0.1:{port}", client=client, nodes=nodes, folder=folder)
    finally:
        for node in nodes.values():
            node.kill()
            node.wait()


@pytest.fixture
def source(tmp_path, monkeypatch):
    """Eight small tiles."""
    monkeypatch.setattr("robustgamma_core.grid.opening._LEAST_CELLS", 4)
    return saved(rain_grid(shape=(8, 4)), tmp_path / "rain.nc")


def run_and_end(cluster, source, output, victim=None):
    """Run the command. The first worker to begin a second tile kills the process `victim`, or else itself."""
    ended = cluster.folder / f"ended {victim}"

    class EndMidway(WorkerPlugin):
        begun = 0

        def transition(self, key, start, finish, **details):
            self.begun += finish == "executing"
            if self.begun == 2:
                with suppress(FileExistsError):
                    ended.touch(exist_ok=False)
                    psutil.Process(victim).kill()

    cluster.client.register_plugin(EndMidway())
    status = main(["grid", str(source), "--scheduler", cluster.address, "--output", str(output)])
    assert ended.exists()
    return status


def lose_results_as_they_arrive(monkeypatch):
    """A worker may stop just after it gave a result. Dask then reports the loss of a result that has arrived."""
    gather = Client._gather

    async def gather_and_lose(client, futures, *arguments, **options):
        results = await gather(client, futures, *arguments, **options)
        for future in futures:
            client._handle_lost_data(future.key)
        return results

    monkeypatch.setattr(Client, "_gather", gather_and_lose)


@pytest.mark.slow
def test_the_local_results_until_a_worker_and_the_scheduler_are_lost(cluster, source, tmp_path, capsys, monkeypatch):
    """One test, as starting the cluster costs more than all its checks."""
    assert main(["grid", str(source), "--output", str(tmp_path / "local.nc")]) == 0
    local = xr.load_dataset(tmp_path / "local.nc")
    assert (local["status"] == 0).all()
    xr.testing.assert_identical(rg.analyse_grid(source).compute(scheduler=cluster.client), local)

    lose_results_as_they_arrive(monkeypatch)
    assert run_and_end(cluster, source, tmp_path / "shared.nc") == 0
    assert len(cluster.client.nthreads()) == 1
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "shared.nc"), local)

    monkeypatch.setattr("robustgamma_core.grid.workers.CONNECT_SECONDS", 3)
    assert run_and_end(cluster, source, tmp_path / "out.nc", cluster.nodes["scheduler"].pid) == 2
    assert "was lost" in capsys.readouterr().err
    assert {path.name for path in tmp_path.iterdir()} == {"rain.nc", "local.nc", "shared.nc"}


def test_a_scheduler_that_does_not_answer(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("robustgamma_core.grid.workers.CONNECT_SECONDS", 0.5)
    source = saved(rain_grid(), tmp_path / "rain.nc")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        assert main(["grid", str(source), "--scheduler", address, "--output", str(tmp_path / "out.nc")]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [source]
