# SPDX-License-Identifier: GPL-3.0-or-later
"""Output files that are written whole or left as they were."""

import contextlib
import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]

_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/dev/fd/\d+|/proc/[^/]+/fd/\d+")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # which only writing can cause


def is_stream(path: PathLike) -> bool:
    """Whether this is "-", a descriptor, a device or a FIFO: written to, but never replaced."""
    name = os.fspath(path)
    if name == "-" or _DESCRIPTOR.fullmatch(name):
        return True
    file = Path(name)
    return file.exists() and not file.is_file() and not file.is_dir()


def check_writable(path: PathLike) -> None:
    """Raise OSError now if atomic_output(path) could not start later. Changes nothing."""
    with _blaming(path):
        if not is_stream(path):
            temporary, file = _create_beside(_destination(path))
            file.close()
            temporary.unlink()
        elif os.fspath(path) != "-":
            _require_permission(Path(path))


def check_outputs(*paths: PathLike | None) -> None:
    """Raise unless every path that is not None can be written, and each is a different file."""
    seen = set()
    for path in paths:
        if path is None:
            continue
        check_writable(path)
        real = os.path.realpath(path)
        if real in seen and real != os.devnull:
            raise ValueError(f"each output needs a file of its own, got {path} twice")
        seen.add(real)


@contextlib.contextmanager
def atomic_output(path: PathLike) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of `path` when the block ends without an exception.

    Until then `path` is untouched. A symbolic link is written through, and an existing file keeps
    its mode. A stream (see is_stream) is written directly, and "-" is standard output.
    """
    try:
        with _open_output(path) as file:
            yield file
    except OSError as error:
        if error.errno not in _NO_ROOM or error.filename is not None:
            raise
        with _blaming("standard output" if path == "-" else path):
            raise


@contextlib.contextmanager
def _open_output(path: PathLike) -> Iterator[BinaryIO]:
    if os.fspath(path) == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if is_stream(path):
        with Path(path).open("ab") as stream:
            yield stream
        return

    with _blaming(path):
        destination = _destination(path)
        temporary, file = _create_beside(destination)
    try:
        with file:
            _copy_ownership(destination, file.fileno())
            yield file
            with _blaming(path):
                file.flush()
                os.fsync(file.fileno())
        with _blaming(path):
            temporary.replace(destination)
    finally:
        temporary.unlink(missing_ok=True)


def _destination(path: PathLike) -> Path:
    name = os.fspath(path)
    if not name:
        raise OSError(errno.ENOENT, "the file's name is empty")
    destination = Path(os.path.realpath(name))
    if name.endswith("/") or destination.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    with contextlib.suppress(FileNotFoundError):
        _require_permission(destination)  # renaming over a read-only file would succeed
    return destination


def _require_permission(path: Path) -> None:
    path.stat()
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def _create_beside(destination: Path) -> tuple[Path, BinaryIO]:
    # Not tempfile, whose files ignore the umask.
    temporary = destination.with_name(f".pscc-{os.urandom(8).hex()}.tmp")
    return temporary, temporary.open("xb")


def _copy_ownership(source: Path, descriptor: int) -> None:
    """Give the new file the old one's mode and owner, as far as this user and disk allow."""
    with contextlib.suppress(OSError):
        old = source.stat()
        os.fchmod(descriptor, stat.S_IMODE(old.st_mode))
        os.fchown(descriptor, old.st_uid, old.st_gid)


@contextlib.contextmanager
def _blaming(path: PathLike) -> Iterator[None]:
    """Name the user's path in an error, not the temporary file."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"cannot write: {error.strerror}", os.fspath(path)) from None
