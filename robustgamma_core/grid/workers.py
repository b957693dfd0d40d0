"""Where the tiles are worked on: in this process, in several on this machine, or on a Dask cluster.

Workers only read. Each tile's results come back here to be written, so a lost worker cannot damage the output.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any, Protocol

from robustgamma_core.errors import InputError
from robustgamma_core.grid.files import Region
from robustgamma_core.version import __version__

Tiles = Generator[tuple[Region, Any], None, None]

CONNECT_SECONDS = 10
# Below this, starting processes takes longer than it saves.
_LEAST_CELLS_TO_SHARE = 2000


class Work(Protocol):
    """What is done to the tiles of a grid. A task must be small enough to send to a worker."""

    @property
    def cells(self) -> int: ...
    def regions(self) -> Iterator[Region]: ...
    def task(self, region: Region) -> Callable[[], Any]: ...


def run_locally(grid: Work, workers: int | None) -> Tiles:
    if workers is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        workers = cores if grid.cells >= _LEAST_CELLS_TO_SHARE else 1
    workers = min(workers, sum(1 for _ in grid.regions()), 61)  # Windows allows no more
    if workers == 1:
        yield from ((region, grid.task(region)()) for region in grid.regions())
        return
    # Each core has its own process, which the threads of the linear algebra would only get in the way of.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent) as pool:
        try:
            yield from _as_finished(pool.submit, grid, lambda: 2 * workers)
        except BrokenProcessPool:
            raise InputError(
                "A worker process stopped, perhaps because there was too little memory; try fewer --workers."
            ) from None
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise


def run_on_cluster(grid: Work, address: str, tell: Callable[[str], object]) -> Tiles:
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at {address}; check the address, which looks like tcp://HOST:8786."
        ) from None

    def submit(task: Callable[[], Any]) -> Future[Any]:
        # Dask's own `get_executor` fails if a worker stops just after it gave its result.
        finished: Future[Any] = Future()
        client.submit(task, pure=False).add_done_callback(finished.set_result)
        return finished

    with client:
        try:
            found = client.run(_version, on_error="return")
            if odd := [worker for worker, theirs in found.items() if theirs != __version__]:
                raise InputError(
                    f"The worker {odd[0]} does not have robustgamma[grid] {__version__}; install it on every worker."
                )
            if not found:
                tell("The cluster has no workers yet; waiting for some to join.")
            for region, remote in _as_finished(submit, grid, lambda: 2 + 2 * sum(client.nthreads().values())):
                yield region, remote.result()
        except KilledWorker:
            raise InputError("Several workers stopped on the same cells; give each worker more memory.") from None
        except InputError:
            raise
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or client.status != "running":
                raise InputError(
                    f"The connection to the scheduler at {address} was lost; start the scheduler and run the command "
                    "again."
                ) from None
            raise


def _as_finished(submit: Callable[[Callable[[], Any]], Future[Any]], grid: Work, capacity: Callable[[], int]) -> Tiles:
    """Only a few tiles are under way at a time, so memory does not grow with the grid."""
    waiting = grid.regions()
    running: dict[Future[Any], Region] = {}
    while True:
        for region in islice(waiting, max(0, capacity() - len(running))):
            running[submit(grid.task(region))] = region
        if not running:
            return
        for future in wait(running, timeout=5, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _version() -> str:
    return __version__


def _follow_parent() -> None:
    """Ctrl+C is the parent's to handle, and a worker must not outlive it."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
