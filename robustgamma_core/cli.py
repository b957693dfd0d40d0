"""The command line. Results go to standard output; a refusal is one sentence on standard error and status 2."""

import argparse
import gc
import io
import signal
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any, NoReturn

from robustgamma_core.commands import calendar, check, data, fit, grid, outlook, read, serve, simulate, spi
from robustgamma_core.commands.stopping import Stopped, guarding_standard_output, stopping_on_signals
from robustgamma_core.errors import InputError
from robustgamma_core.version import __version__

COMMANDS = (data, read, check, fit, calendar, spi, outlook, simulate, grid)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later flag shares its start.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}; see `{self.prog} --help`.")


def _with_points_joined(arguments: Sequence[str]) -> list[str]:
    """argparse would take the southern point -8.4,115.2 for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--point"] and not argument.startswith("--"):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        # The process is ours. Python would search all the loaded code for garbage as it ends.
        gc.freeze()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    parser = _Parser(
        prog="robustgamma",
        description="Robust gamma fits for rainfall. With no command, starts the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"robustgamma {__version__}")
    serve.add_to(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in COMMANDS:
        command.add_to(commands)
    try:
        given = parser.parse_args(_with_points_joined(sys.argv[1:] if arguments is None else arguments))
        # The dashboard's server answers signals itself.
        with nullcontext() if given.run is serve.run else stopping_on_signals(), guarding_standard_output():
            given.run(given)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt as stop:
        print("The command was stopped before it finished.", file=sys.stderr)
        return 128 + (stop.number if isinstance(stop, Stopped) else signal.SIGINT)
    return 0
