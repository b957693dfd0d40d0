"""How a command ends early: at a signal, a closed pipe or a full disk."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from robustgamma_core.errors import InputError
from robustgamma_core.whole_files import DISK_FULL

# A job queue's time limit, and a closed terminal. Windows lacks the second.
_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """They raise Stopped, so that unfinished files are removed. A signal that is ignored, as by nohup, stays so."""

    def stop(number: int, frame: object) -> NoReturn:
        raise Stopped(number)

    is_main = threading.current_thread() is threading.main_thread()
    handled = [number for number in _SIGNALS if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in handled:
        signal.signal(number, stop)
    try:
        yield
    except Exception as error:
        if stopped := _stop_behind(error):
            # The library's half-made objects would complain again as they are freed.
            sys.unraisablehook = lambda complaint: None
            raise stopped from None
        raise
    finally:
        for number in handled:
            signal.signal(number, signal.SIG_DFL)


def _stop_behind(error: BaseException | None) -> KeyboardInterrupt | None:
    """A library that is stopped in the middle of a step may fail as it cleans up, and that error hides the stop."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error


@contextmanager
def guarding_standard_output() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has what it wants.
        _discard_unwritten_output()
    except OSError as error:
        if error.errno not in DISK_FULL:
            raise
        _discard_unwritten_output()
        raise InputError(f"The output is incomplete ({error.strerror}); free some disk space and try again.") from None


def _discard_unwritten_output() -> None:
    """Python's last flush would otherwise fail again, and say so."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
