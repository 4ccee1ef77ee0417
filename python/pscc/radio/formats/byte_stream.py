# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a file, a pipe or an archive's member in one pass, with a look ahead."""

from collections.abc import Iterable, Iterator
from io import BufferedIOBase

BLOCK = 1 << 16  # bytes


def blocks_of(file: BufferedIOBase) -> Iterator[bytes]:
    """Yields the rest of a file, each part as soon as it is there."""
    while block := file.read1(BLOCK):
        yield block


class ByteStream:
    """Every method gives less than it is asked for only at the end of the stream."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self.position = 0
        self._blocks = iter(blocks)
        self._held = b""

    def peek(self, size: int) -> bytes:
        while len(self._held) < size and (block := next(self._blocks, None)) is not None:
            self._held += block
        return self._held[:size]

    def blocks(self, size: int | None = None) -> Iterator[bytes]:
        """Yields the next `size` bytes, or all the rest, as they arrive."""
        end = None if size is None else self.position + size
        while self.position != end and self.peek(1):
            block = self._held[: None if end is None else end - self.position]
            self._held = self._held[len(block) :]
            self.position += len(block)
            yield block

    def read(self, size: int) -> bytes:
        return b"".join(self.blocks(size))

    def skip(self, size: int) -> None:
        for _ in self.blocks(size):
            pass
