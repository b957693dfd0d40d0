"""One extra process for long jobs, which in a thread would hold the interpreter lock against every visitor.

It is not a multiprocessing pool, whose workers would run Streamlit's `__main__`, the dashboard, as they start.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

T = TypeVar("T")

_lock = threading.Lock()
_process: subprocess.Popen[bytes] | None = None


def call(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """The result of a module-level function, and its CPU seconds. If the process is lost, the work is done here."""
    global _process
    with _lock:
        try:
            if _process is None or _process.poll() is not None:
                command = [sys.executable, "-P", "-m", __name__]
                _process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            _send((function, arguments), cast(IO[bytes], _process.stdin))
            return pickle.load(cast(IO[bytes], _process.stdout))
        except (OSError, EOFError, pickle.UnpicklingError):
            return _timed(function, arguments)


def _timed(function: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[T, float]:
    started = time.thread_time()
    return function(*arguments), time.thread_time() - started


def _send(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe)
    pipe.flush()


if __name__ == "__main__":
    # It ends with the dashboard, when the pipe closes.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(10)  # Visitors' clicks come first.
    with suppress(EOFError, BrokenPipeError):
        while True:
            _send(_timed(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
