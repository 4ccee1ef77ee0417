# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the pieces of one file as they arrive, repairs it, and writes it."""

import bisect
import collections
import sqlite3
from collections.abc import Iterator
from typing import IO

from .pieces import MAX_PACKETS, Piece
from .repair import Groups


class Store:
    """Holds the data of many transfers in a temporary file, so that memory does not grow."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("", isolation_level=None)
        self._run("PRAGMA journal_mode = OFF")
        self._run("CREATE TABLE piece (serial, number, data, PRIMARY KEY (serial, number))")

    def close(self) -> None:
        self._database.close()

    def put(self, serial: int, number: int, data: bytes) -> bool:
        """Returns False if the piece is there already."""
        insert = "INSERT OR IGNORE INTO piece VALUES (?, ?, ?)"
        return self._run(insert, serial, number, data).rowcount > 0

    def get(self, serial: int, number: int) -> bytes | None:
        query = "SELECT data FROM piece WHERE serial = ? AND number = ?"
        row = self._run(query, serial, number).fetchone()
        return None if row is None else bytes(row[0])

    def between(self, serial: int, first: int, last: int) -> Iterator[tuple[int, bytes]]:
        query = "SELECT number, data FROM piece WHERE serial = ? AND number BETWEEN ? AND ?"
        return self._run(query + " ORDER BY number", serial, first, last)

    def forget(self, serial: int) -> None:
        self._run("DELETE FROM piece WHERE serial = ?", serial)

    def _run(self, statement: str, *values: int | bytes) -> sqlite3.Cursor:
        try:
            return self._database.execute(statement, values)
        except sqlite3.OperationalError as error:
            raise OSError(f"cannot keep the packets in a temporary file: {error}") from error


class Transfer:
    """One file on its way. Memory grows only with the numbers of gaps and of groups."""

    def __init__(self, store: Store, serial: int, first: Piece) -> None:
        self.serial = serial  # its name in the store
        self.identity = first.transfer
        self.count = first.count  # 0 while unknown
        self.received = 0  # of the file's own pieces
        self.repaired = 0
        self.closed = False
        self.repair_error: ImportError | None = None
        self._store = store
        self._length = first.length
        self._size = 0  # of each piece but the last; 0 while unknown
        self._highest = 0
        self._gaps: list[tuple[int, int]] = []  # first and last number, in order
        self._written = 0  # the number of the last piece that has left
        self._in_group: collections.Counter[int] = collections.Counter()

    @property
    def complete(self) -> bool:
        return self.received + self.repaired == self.count > 0

    @property
    def exhausted(self) -> bool:
        """Whether its last piece has been written, so that none can follow."""
        return self._written >= self.count > 0

    def add(self, piece: Piece) -> bool:
        """Keeps a piece, and returns False if it is a repeat or too late to be of use."""
        if self.closed or self.complete or piece.number <= self._written:
            return False
        if not self._store.put(self.serial, piece.number, piece.data):
            return False
        self.count = piece.count or self.count
        if piece.version == 2 or piece.number != piece.count:
            self._size = len(piece.data)
        if piece.version == 1 or piece.number <= self.count:
            self.received += 1
            self._note(piece.number)
        if piece.version == 2:
            self._repair(piece.number)
        return True

    def pour(self, out: IO[bytes], *, to_end: bool = False) -> None:
        """Writes the next pieces to a pipe, with nothing for the missing ones.

        Unless `to_end`, it stops at a gap that repair may yet fill.
        """
        wait = self._length is not None and self._gaps and not to_end
        for number, data in self._pieces(self._gaps[0][0] - 1 if wait else self._highest):
            out.write(data)
            self._written = number
        out.flush()

    def place(self, out: IO[bytes]) -> None:
        """Appends the file to a seekable one, with zeros for the missing pieces."""
        origin = out.seek(0, 2)
        for number, data in self._pieces(self._highest):
            out.seek(origin + (number - 1) * self._size)
            out.write(data)

    def close(self) -> None:
        self.closed = True
        self._store.forget(self.serial)

    def missing(self) -> str:
        """The missing numbers, such as "1, 4-7", or "" if none is."""
        gaps = list(self._gaps)
        if self.count > self._highest:
            gaps.append((self._highest + 1, self.count))
        names = [_name_range(first, last) for first, last in gaps]
        if not self.count:
            names.append(f"{self._highest + 1} and any after it")
        return ", ".join(names)

    def _pieces(self, last: int) -> Iterator[tuple[int, bytes]]:
        """Those not yet written, up to this number, without the padding."""
        for number, data in self._store.between(self.serial, self._written + 1, last):
            rest = None if self._length is None else self._length - (number - 1) * self._size
            yield number, data[:rest]

    def _note(self, number: int) -> None:
        """Marks a piece that was missing as present."""
        if number > self._highest:
            if number > self._highest + 1:
                self._gaps.append((self._highest + 1, number - 1))
            self._highest = number
            return
        index = bisect.bisect(self._gaps, (number, MAX_PACKETS)) - 1
        first, last = self._gaps[index]
        sides = ((first, number - 1), (number + 1, last))
        self._gaps[index : index + 1] = [side for side in sides if side[0] <= side[1]]

    def _repair(self, number: int) -> None:
        """Rebuilds the group of a new piece, if that has just made it possible."""
        groups = Groups(self.count)
        members, originals = groups.members(number), groups.originals(number)
        self._in_group[members.start] += 1
        if self._in_group[members.start] != len(originals):
            return
        kept = ((each, self._store.get(self.serial, each)) for each in members)
        pieces = {each: data for each, data in kept if data is not None}
        if max(pieces) <= self.count:
            return
        try:
            rebuilt = groups.rebuild(pieces)
        except ImportError as error:  # what has arrived is still worth writing
            self.repair_error = error
            return
        for each, data in rebuilt.items():
            self._store.put(self.serial, each, data)
            self._note(each)
        self.repaired += len(rebuilt)


def _name_range(first: int, last: int) -> str:
    """Short runs are spelt out, so that each number can be searched for."""
    if last - first < 10:
        return ", ".join(map(str, range(first, last + 1)))
    return f"{first}-{last}"
