# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses a command, runs it, and turns each error and warning into one line.

A command is a module of this package, named in COMMANDS, with:

- a docstring, which opens its ``--help``, and ``EXAMPLES``, the command lines that close it;
- ``add_arguments(parser)``;
- ``run(args)``, which returns the exit status. It reports a user's mistake by raising ValueError
  or OSError.

Only the chosen module is imported, so no command waits for another's libraries.
"""

import argparse
import importlib
import os
import re
import signal
import sys
import textwrap
import warnings
from collections.abc import Sequence
from types import FrameType
from typing import Any, NoReturn

COMMANDS = {
    "info": "describe a code, or list codes to choose from",
    "ber": "measure error-rate curves",
    "encode": "encode bits, a file or a pipe",
    "decode": "decode symbols, a file or a pipe",
    "tx": "send packets to a radio or a recording",
    "rx": "receive packets from a radio or a recording",
    "examples": "find the example flowgraphs",
    "doctor": "check the installation",
}

EXAMPLES = """
pscc info --code 1,6
pscc ber --code 1,6 --ebn0 0:3:1
pscc ber --help
"""

FAILURE = 1
MISTAKE = 2
SIGNALLED = 128  # plus the signal's number, as shells have it


class Terminated(KeyboardInterrupt):
    """SIGTERM, raised so that a command winds up as it does for Ctrl-C."""


class Parser(argparse.ArgumentParser):
    """Raises ValueError for a mistake, where argparse would print its usage and exit."""

    def __init__(self, examples: str, **kwargs: Any) -> None:
        super().__init__(
            epilog="examples:\n" + textwrap.indent(textwrap.dedent(examples).strip(), "  "),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # a new option must not break a script that shortened an old one
            **kwargs,
        )
        # By itself argparse takes "-2:4:1" and "-5e3" for unknown options.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``pscc`` with these arguments, by default the process's, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    name = words[0] if words and words[0] in COMMANDS else None
    program = f"pscc {name}" if name else "pscc"
    previous_handler = signal.signal(signal.SIGTERM, _raise_terminated)
    try:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda warning, *_: _say(program, f"warning: {warning}")
                return _run_command(name, words[1:]) if name else _run_without_command(words)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except KeyboardInterrupt as interrupt:
        return SIGNALLED + (signal.SIGTERM if isinstance(interrupt, Terminated) else signal.SIGINT)
    except BrokenPipeError:
        _abandon_stdout()
        return SIGNALLED + signal.SIGPIPE
    except Exception as error:
        if os.environ.get("PSCC_TRACEBACK"):
            raise
        status, message = _explain(error)
        _say(program, message)
        _abandon_stdout()
        return status
    finally:
        signal.signal(signal.SIGTERM, previous_handler)


def _run_command(name: str, words: list[str]) -> int:
    command = importlib.import_module(f".{name}", __package__)
    parser = Parser(command.EXAMPLES, prog=f"pscc {name}", description=command.__doc__)
    command.add_arguments(parser)
    status: int = command.run(parser.parse_intermixed_args(words))
    return status


def _run_without_command(words: list[str]) -> int:
    if words and not words[0].startswith("-"):
        raise ValueError(f"unknown command {words[0]!r}; the commands are {', '.join(COMMANDS)}")
    listing = "\n".join(f"  {name:10}{summary}" for name, summary in COMMANDS.items())
    parser = Parser(
        EXAMPLES,
        prog="pscc",
        usage="pscc COMMAND [options]",
        description=f"k-partial simplex convolutional codes.\n\ncommands:\n{listing}",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    if not parser.parse_args(words).version:
        raise ValueError(f"name a command: {', '.join(COMMANDS)}; or try --help")
    from .. import __version__

    print(f"pscc {__version__}")
    return 0


def _say(program: str, message: str) -> None:
    print(f"{program}: {' '.join(message.splitlines())}", file=sys.stderr)


def _explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, OSError) and error.strerror:
        where = "" if error.filename is None else f"{error.filename}: "
        return MISTAKE, where + error.strerror
    if isinstance(error, ValueError | OverflowError | OSError | ImportError):
        return MISTAKE, str(error)
    if isinstance(error, MemoryError):
        return MISTAKE, "not enough memory for this"
    return FAILURE, f"{type(error).__name__}: {error} (PSCC_TRACEBACK=1 shows where)"


def _abandon_stdout() -> None:
    """Drop output that cannot be written, which Python would complain of again at exit."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _raise_terminated(_number: int, _frame: FrameType | None) -> NoReturn:
    raise Terminated
