"""One extra process for long jobs, which in a thread would hold the interpreter lock against every visitor.

It is not a multiprocessing pool, whose workers would run Streamlit's `__main__`, the dashboard, as they start.
"""

import logging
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
    """The result of a module-level function, and its CPU seconds. If that fails there, the work is done here."""
    global _process
    with _lock:
        try:
            if _process is None or _process.poll() is not None:
                _end()
                _process = start(serve)
            send((function, arguments), cast(IO[bytes], _process.stdin))
            answer = pickle.load(cast(IO[bytes], _process.stdout))
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            logging.getLogger(__name__).warning("The side process was lost (%r); the server does its job.", error)
            # A dying process closes its pipes before `poll` knows of its end, so the next job could be sent to it too.
            _end()
            answer = None
        return answer or _timed(function, arguments)


def start(program: Callable[[IO[bytes]], None]) -> subprocess.Popen[bytes]:
    """Runs a module-level function at low priority. It reads the standard input, and gets a pipe for its answers."""
    lines = [
        # Niceness comes before any import: on Linux it belongs to a thread, and NumPy starts threads as it loads.
        "import os; hasattr(os, 'nice') and os.nice(10)",
        # Loaded code stays for good, so searching it for garbage would only delay the start.
        "import gc; gc.disable()",
        f"from {__name__} import open_answers",
        f"from {program.__module__} import {program.__name__} as program",
        "gc.freeze(); gc.enable()",
        "program(open_answers())",
    ]
    command = [sys.executable, "-P", "-c", "; ".join(lines)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def open_answers() -> IO[bytes]:
    """In a new process. Ctrl+C is for the server, which then ends the process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a job prints stays out of the answers.
    return answers


def serve(answers: IO[bytes]) -> None:
    """The process itself. It ends with the dashboard, when the pipe closes."""
    with suppress(EOFError, BrokenPipeError), answers:
        while True:
            job = pickle.load(sys.stdin.buffer)
            answer = None
            # The caller repeats a job that fails, and so gets the error with its own traceback.
            with suppress(Exception):
                answer = _timed(*job)
            send(answer, answers)


def _end() -> None:
    global _process
    if _process is not None:
        with suppress(OSError), _process:
            _process.kill()
        _process.wait()
        _process = None


def _timed(function: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[T, float]:
    started = time.thread_time()
    return function(*arguments), time.thread_time() - started


def send(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe)
    pipe.flush()
