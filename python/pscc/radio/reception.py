# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts the packets that arrive into files, and tells the user of each and of those that do not."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..output import atomic_output
from .pieces import Piece
from .transfer import Store, Transfer

_PATIENCE = 8  # packets of other files, after which an unfinished one stops holding up a pipe
_REMEMBERED = 1000  # finished files whose stray packets are recognised


@dataclass
class _Entry:
    """A transfer, and when it was heard, on a clock that counts packets."""

    transfer: Transfer
    first_heard: int
    last_heard: int = 0
    last_number: int = 0


class Reception:
    """Puts numbered packets together, however the packets of several files are mixed.

    `out` is a folder that gets each file, or takes them one after another in the order in which
    they were first heard. With `in_place` it is seekable, and missing packets leave zeros.
    Otherwise it gets the data as it comes. With `raw`, each payload is written as it is.
    """

    def __init__(
        self, out: IO[bytes] | Path, report: Callable[[str], None], *, raw: bool, in_place: bool
    ) -> None:
        self.used = 0  # packets
        self.foreign = 0  # packets that pscc tx did not number
        self._out = out
        self._report = report
        self._raw = raw
        self._in_place = in_place
        self._store = Store()
        self._known: dict[tuple[int, ...], _Entry] = {}
        self._open: list[_Entry] = []
        self._latest: _Entry | None = None
        self._clock = self._files = self._last_begun = 0
        self._whole = True

    @property
    def complete(self) -> bool:
        """Whether the latest file is whole, and so is each that was heard while it arrived."""
        latest = self._latest
        return latest is not None and all(
            entry.transfer.complete
            for entry in (latest, *self._open)
            if entry.last_heard >= latest.first_heard
        )

    def add(self, payload: bytes, measures: str) -> None:
        if self._raw:
            assert not isinstance(self._out, Path)
            self._out.write(payload)
            self._out.flush()
            self.used += 1
            self._report(f"packet: {len(payload)} bytes, {measures}")
            return
        try:
            piece = Piece.from_payload(payload)
        except ValueError as error:
            self.foreign += 1
            self._report(f"packet: {len(payload)} bytes, {measures} (skipped: {error})")
            return
        transfer = self._entry_of(piece).transfer
        used = transfer.add(piece)
        self.used += used
        self._advance()
        if 0 < piece.count < piece.number:
            name, reason = f"repair packet {piece.number - piece.count}", "not needed"
        else:
            name = f"packet {piece.number}" + (f"/{piece.count}" if piece.count else "")
            reason = "repeated or late"
        remark = "" if used else f" (skipped: {reason})"
        self._report(f"{name}{_label(transfer)}: {len(piece.data)} bytes, {measures}{remark}")

    def finish(self) -> bool:
        """Writes and reports the files that are left, and returns whether every one was whole."""
        while self._open:
            self._close(self._open[0])
        self._store.close()
        return self._whole

    def _entry_of(self, piece: Piece) -> _Entry:
        self._clock += 1
        shape = () if piece.length is None else (piece.length, len(piece.data))
        key = (piece.transfer, *shape)
        entry = self._known.get(key)
        if entry is None or self._is_sent_anew(entry, piece):
            self._files += 1
            self._last_begun = self._clock
            entry = self._known[key] = _Entry(
                Transfer(self._store, self._files, piece), self._clock
            )
            self._open.append(entry)
            self._known = {
                key: each
                for key, each in self._known.items()
                if not each.transfer.closed or each.transfer.serial > self._files - _REMEMBERED
            }
        entry.last_heard, entry.last_number = self._clock, piece.number
        self._latest = entry
        return entry

    def _is_sent_anew(self, entry: _Entry, piece: Piece) -> bool:
        """Whether a finished file starts again after another, as in "on", "off", "on"."""
        finished = entry.transfer.complete or entry.transfer.closed
        return (
            finished and self._last_begun > entry.last_heard and piece.number <= entry.last_number
        )

    def _advance(self) -> None:
        """Writes all that need not wait."""
        if isinstance(self._out, Path):
            for entry in [entry for entry in self._open if entry.transfer.complete]:
                self._close(entry)
            return
        while self._open:
            first = self._open[0]
            over = first.transfer.complete
            if not self._in_place:
                first.transfer.pour(self._out)
                over |= first.transfer.exhausted or self._clock - first.last_heard >= _PATIENCE
            if not over or len(self._open) == 1:  # the last verdict is left to finish()
                return
            self._close(first)

    def _close(self, entry: _Entry) -> None:
        transfer = entry.transfer
        verdict = "complete" if transfer.complete else f"missing: {transfer.missing()}"
        if isinstance(self._out, Path):
            path = self._out / f"{transfer.identity:08x}{'' if transfer.complete else '.part'}"
            with atomic_output(path) as file:
                transfer.place(file)
            verdict = f"saved as {path}; {verdict}"
        elif self._in_place:
            transfer.place(self._out)
        else:
            transfer.pour(self._out, to_end=True)
        transfer.close()
        self._open.remove(entry)
        self._whole &= transfer.complete
        if transfer.repair_error and not transfer.complete:
            self._report(str(transfer.repair_error))
        total = f" of {transfer.count}" if transfer.count else ""
        repaired = f", repaired {transfer.repaired}" if transfer.repaired else ""
        self._report(f"received {transfer.received}{total}{_label(transfer)}{repaired}; {verdict}")


def _label(transfer: Transfer) -> str:
    return f" (file {transfer.serial})" if transfer.serial > 1 else ""
