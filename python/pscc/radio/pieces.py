# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a file into numbered packets. docs/file-transfer.md specifies both versions.

    0xF5 | 1 | transfer (4 bytes) | number (3) | count (3)  | data
    0xF5 | 2 | transfer (4 bytes) | number (3) | length (5) | data

Packets are numbered from 1. Each tells the count, so any that arrives shows which are missing. In
version 2 all hold as much data, and those past the count are for repair.
"""

import itertools
import secrets
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from . import repair

HEADER_BYTES = {1: 12, 2: 14}  # of each version
MAX_PACKETS = (1 << 24) - 1

_MARKER = 0xF5  # begins no UTF-8 text, so a plain message is never taken for a header


@dataclass(frozen=True)
class Piece:
    """One packet's share of a transfer."""

    transfer: int
    number: int
    count: int  # of the pieces that hold the file; 0 in a live stream, until its last
    data: bytes
    length: int | None = None  # of the file, in version 2

    @property
    def version(self) -> int:
        return 1 if self.length is None else 2

    def to_payload(self) -> bytes:
        extent = (self.count, 3) if self.length is None else (self.length, 5)
        fields = ((self.transfer, 4), (self.number, 3), extent)
        header = b"".join(value.to_bytes(size, "big") for value, size in fields)
        return bytes([_MARKER, self.version]) + header + self.data

    @classmethod
    def from_payload(cls, payload: bytes) -> "Piece":
        """Raises ValueError, saying what the payload is, unless `pscc tx` numbered it."""
        if len(payload) < HEADER_BYTES[1] or payload[0] != _MARKER:
            raise ValueError("not numbered")
        if (version := payload[1]) not in HEADER_BYTES:
            raise ValueError(f"numbered in version {version}, and this reads versions 1 and 2")
        end = HEADER_BYTES[version]
        transfer, number, extent = (
            int.from_bytes(payload[start:stop], "big") for start, stop in ((2, 6), (6, 9), (9, end))
        )
        data = payload[end:]
        if number and version == 1 and not 0 < extent < number:
            return cls(transfer, number, extent, data)
        if number and version == 2 and data:
            count = _count(extent, len(data))
            if count <= MAX_PACKETS and number <= repair.Groups(count).most_pieces:
                return cls(transfer, number, count, data, extent)
        raise ValueError("not numbered")


def cut_file(file: IO[bytes], size: int, loss: float = 0) -> Iterator[Piece]:
    """Cuts the rest of a seekable file into pieces of `size` bytes.

    With a `loss`, they are of version 2, and enough for repair follow to make up for losing that
    share of them all. The transfer id depends only on the content and `size`, so sending again
    fills the gaps.
    """
    start = file.tell()
    transfer, length = size, 0
    while block := file.read(1 << 16):
        transfer = zlib.crc32(block, transfer)
        length += len(block)
        _check_count(_count(length, size), size)
    count = _count(length, size)

    def read(number: int) -> bytes:
        file.seek(start + (number - 1) * size)
        return file.read(min(size, length - (number - 1) * size))

    if not loss:
        return (Piece(transfer, n, count, read(n)) for n in range(1, count + 1))

    def padded(number: int) -> bytes:
        return read(number).ljust(min(size, max(length, 1)), b"\0")

    repair.require_library()
    groups = repair.Groups(count)
    total = groups.pieces_to_survive(loss)
    _check_count(total, size)
    return (
        Piece(transfer, n, count, padded(n) if n <= count else groups.make(n, padded), length)
        for n in range(1, total + 1)
    )


def cut_stream(file: IO[bytes], size: int) -> Iterator[Piece]:
    """Yields each piece as soon as it is full. The last is short, and may be empty."""
    transfer = secrets.randbits(32)
    for number in itertools.count(1):
        _check_count(number, size)
        data = file.read(size)
        if len(data) < size:
            yield Piece(transfer, number, number, data)
            return
        yield Piece(transfer, number, 0, data)


def _count(length: int, size: int) -> int:
    return max(-(-length // size), 1)


def _check_count(count: int, size: int) -> None:
    if count > MAX_PACKETS:
        raise ValueError(
            f"a transfer holds at most {MAX_PACKETS} packets, which is {MAX_PACKETS * size} "
            f"bytes at {size} a packet; the input is longer"
        )
