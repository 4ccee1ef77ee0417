# SPDX-License-Identifier: GPL-3.0-or-later
"""IN and OUT, for the commands that turn one into the other."""

import contextlib
import os
import stat
import sys
from collections.abc import Collection
from io import BufferedReader
from pathlib import Path


def open_input(name: str) -> BufferedReader:
    """Open a file or a FIFO, or standard input for "-"."""
    if name != "-":
        if not name:
            raise ValueError("the input's name is empty")
        return Path(name).open("rb")
    if sys.stdin is None:
        raise ValueError("standard input is closed")
    return open(sys.stdin.fileno(), "rb", closefd=False)


def check_distinct(inputs: Collection[str | Path], outputs: Collection[str | Path]) -> None:
    """Refuse an output that is an input, under any name. "-" is standard input or output."""
    if sys.stdout is None and "-" in outputs:
        raise ValueError("standard output is closed")
    sources = {_identity(name, 0) for name in inputs} - {None}
    for name in outputs:
        if _identity(name, 1) in sources:
            where = "standard output" if name == "-" else name
            raise ValueError(f"{where}: the output would overwrite the input; name another file")


def _identity(name: str | Path, descriptor: int) -> tuple[int, int] | None:
    """None for what is not there, and for a terminal or /dev/null, which may be on both sides."""
    with contextlib.suppress(OSError):
        status = os.fstat(descriptor) if name == "-" else Path(name).stat()
        if stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode):
            return status.st_dev, status.st_ino
    return None
