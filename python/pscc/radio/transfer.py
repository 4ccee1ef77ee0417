# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a file into numbered packets, and puts together those that arrive.

A payload is a header and then data. Numbers are big-endian.

    marker 0xF5 | version | transfer id (4 bytes) | number (3) | count (3) | data

Packets are numbered from 1, and all but the last hold the same amount of data. Each one carries
the count, so any that arrives tells which others are missing. In a live stream the count is 0
until the last packet.
"""

import bisect
import itertools
import secrets
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

VERSION = 1
HEADER_BYTES = 12
MAX_PACKETS = (1 << 24) - 1

_MARKER = 0xF5  # begins no UTF-8 text, so a plain message is never taken for a header


@dataclass(frozen=True)
class Piece:
    """One packet's share of a transfer."""

    transfer: int
    number: int
    count: int
    data: bytes

    def to_payload(self) -> bytes:
        fields = ((self.transfer, 4), (self.number, 3), (self.count, 3))
        header = b"".join(value.to_bytes(size, "big") for value, size in fields)
        return bytes([_MARKER, VERSION]) + header + self.data

    @classmethod
    def from_payload(cls, payload: bytes) -> "Piece":
        """Raises ValueError, saying what the payload is, unless `pscc tx` numbered it."""
        if len(payload) < HEADER_BYTES or payload[0] != _MARKER:
            raise ValueError("not numbered")
        if payload[1] != VERSION:
            raise ValueError(f"numbered in version {payload[1]}, and this is version {VERSION}")
        transfer, number, count = (
            int.from_bytes(payload[start:end], "big") for start, end in ((2, 6), (6, 9), (9, 12))
        )
        if number == 0 or 0 < count < number:
            raise ValueError("not numbered")
        return cls(transfer, number, count, payload[HEADER_BYTES:])


def cut_file(file: IO[bytes], size: int) -> Iterator[Piece]:
    """Cuts the rest of a seekable file into pieces of `size` bytes.

    The transfer id depends only on the content and `size`, so sending again fills the gaps.
    """
    start = file.tell()
    transfer, length = size, 0
    while block := file.read(1 << 16):
        transfer = zlib.crc32(block, transfer)
        length += len(block)
        _check_count(-(-length // size), size)
    file.seek(start)
    count = max(-(-length // size), 1)
    return (
        Piece(transfer, index + 1, count, file.read(min(size, length - index * size)))
        for index in range(count)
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


class Transfer:
    """Writes the pieces of one transfer to `out`, and knows which are missing.

    With `in_place`, `out` is seekable and each piece goes where it belongs: a missing one leaves
    zeros, and a late one fills them. Otherwise missing pieces are left out, and late ones dropped.
    Memory grows only with the number of gaps.
    """

    def __init__(self, identity: int, out: IO[bytes], *, in_place: bool) -> None:
        self.identity = identity
        self.count = 0  # 0 while unknown
        self.received = 0
        self._out = out
        self._in_place = in_place
        self._origin = out.seek(0, 2) if in_place else 0
        self._size = 0  # of each piece but the last; 0 while unknown
        self._unplaced: Piece | None = None  # the last piece, while the size is unknown
        self._highest = 0
        self._gaps: list[tuple[int, int]] = []  # first and last number, in order

    @property
    def complete(self) -> bool:
        return self.received == self.count > 0

    def add(self, piece: Piece) -> bool:
        """Writes a piece, and returns False if it is a repeat or too late to be of use."""
        if piece.number > self._highest:
            if piece.number > self._highest + 1:
                self._gaps.append((self._highest + 1, piece.number - 1))
            self._highest = piece.number
        elif not (self._in_place and self._fill_gap(piece.number)):
            return False
        self.count = piece.count or self.count
        self.received += 1
        self._write(piece)
        return True

    def finish(self) -> None:
        """Writes a last piece that came alone, and so could not be put in its place."""
        if self._unplaced:
            self._out.write(self._unplaced.data)
            self._unplaced = None

    def missing(self) -> str:
        """The missing numbers, such as "1, 4-7", or "" if none is."""
        gaps = list(self._gaps)
        if self.count > self._highest:
            gaps.append((self._highest + 1, self.count))
        names = [_name_range(first, last) for first, last in gaps]
        if not self.count:
            names.append(f"{self._highest + 1} and any after it")
        return ", ".join(names)

    def _fill_gap(self, number: int) -> bool:
        index = bisect.bisect(self._gaps, (number, MAX_PACKETS)) - 1
        if index < 0 or self._gaps[index][1] < number:
            return False
        first, last = self._gaps[index]
        sides = ((first, number - 1), (number + 1, last))
        self._gaps[index : index + 1] = [side for side in sides if side[0] <= side[1]]
        return True

    def _write(self, piece: Piece) -> None:
        if self._in_place:
            if piece.number != piece.count:
                self._size = len(piece.data)
            elif piece.number > 1 and not self._size:
                self._unplaced = piece
                return
            self._out.seek(self._origin + (piece.number - 1) * self._size)
        self._out.write(piece.data)
        self._out.flush()
        if self._unplaced and self._size:
            last, self._unplaced = self._unplaced, None
            self._write(last)


def _name_range(first: int, last: int) -> str:
    """Short runs are spelt out, so that each number can be searched for."""
    if last - first < 10:
        return ", ".join(map(str, range(first, last + 1)))
    return f"{first}-{last}"


def _check_count(count: int, size: int) -> None:
    if count > MAX_PACKETS:
        raise ValueError(
            f"a transfer holds at most {MAX_PACKETS} packets, which is {MAX_PACKETS * size} "
            f"bytes at {size} a packet; the input is longer"
        )
