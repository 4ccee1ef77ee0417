# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the files in a tar or zip archive, as far as it goes if it is cut short or damaged."""

import contextlib
import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from gzip import BadGzipFile
from io import BufferedIOBase
from pathlib import Path
from typing import cast

from .byte_stream import BLOCK, ByteStream, blocks_of

Members = Iterator[tuple[str, Callable[[], Iterator[bytes]]]]

_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, BadGzipFile, lzma.LZMAError, zlib.error, EOFError)
_NO_ARCHIVE = "this is not a SigMF archive, or its start is damaged: it is neither tar nor zip"
_ZIP_MARK = b"PK\3\4"
_ZIP_HEADER = struct.Struct("<8xH8xI4xHH")  # method, stored size, sizes of the name and the extras


class DamagedError(OSError):
    def __init__(self) -> None:
        super().__init__("the archive is cut short or damaged")


def names(path: Path) -> tuple[list[str], bool]:
    """The names of the files, and whether the archive was whole as far as listing them shows."""
    found = []
    try:
        with _members(path) as members:
            for name, _ in members:
                found.append(name)
    except DamagedError:
        return found, False
    return found, True


def read(path: Path, wanted: str) -> Iterator[bytes]:
    """Yields the bytes of one file, and raises DamagedError if they break off."""
    with _members(path) as members:
        yield from next(blocks for name, blocks in members if name == wanted)()


@contextlib.contextmanager
def _members(path: Path) -> Iterator[Members]:
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        try:
            if path.suffix.lower() != ".zip":
                yield _tar_members(stack.enter_context(_open_tar(path)))
            elif zipfile.is_zipfile(path):
                yield _zip_members(stack.enter_context(zipfile.ZipFile(file)))
            else:
                yield _unlisted_zip_members(ByteStream(blocks_of(file)))
        except _DAMAGE as error:
            raise DamagedError from error
        except RuntimeError as error:  # a password, or a method that Python lacks
            raise ValueError(f"the archive cannot be read: {error}") from error


def _open_tar(path: Path) -> tarfile.TarFile:
    try:
        return tarfile.open(path)
    except tarfile.ReadError as error:
        raise ValueError(_NO_ARCHIVE) from error


def _tar_members(tar: tarfile.TarFile) -> Members:
    def blocks() -> Iterator[bytes]:
        file = cast(BufferedIOBase, tar.extractfile(member))
        # A read that reaches the cut loses all that it had gathered, so keep them short.
        return iter(lambda: file.read(BLOCK // 4), b"")

    for member in tar:
        if member.isfile():
            yield member.name, blocks


def _zip_members(archive: zipfile.ZipFile) -> Members:
    def blocks() -> Iterator[bytes]:
        return blocks_of(cast(BufferedIOBase, archive.open(name)))

    for name in archive.namelist():
        yield name, blocks


def _unlisted_zip_members(stream: ByteStream) -> Members:
    """A zip file lists its members at its end. Without that, each one's own header must do."""

    def blocks() -> Iterator[bytes]:
        if method == zipfile.ZIP_STORED:
            yield from stream.blocks(size)
            if stream.position < end:
                raise DamagedError
            return
        inflater = zlib.decompressobj(-zlib.MAX_WBITS)
        while not inflater.eof:
            data = inflater.unconsumed_tail or stream.read(BLOCK)
            block = inflater.decompress(data, BLOCK)
            if not (data or block):
                raise DamagedError
            yield block

    if stream.peek(len(_ZIP_MARK)) != _ZIP_MARK:
        raise ValueError(_NO_ARCHIVE)
    while len(header := stream.read(_ZIP_HEADER.size)) == _ZIP_HEADER.size:
        if not header.startswith(_ZIP_MARK):
            break
        method, size, name_bytes, extra_bytes = _ZIP_HEADER.unpack(header)
        name = stream.read(name_bytes).decode(errors="replace")
        stream.skip(extra_bytes)
        end = stream.position + size
        yield name, blocks
        stream.skip(size)
    raise DamagedError
