# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the packets that arrive, and tells the user of each and of those that do not."""

from collections.abc import Callable
from typing import IO

from ..modem import Packet
from .transfer import Piece, Transfer


class Reception:
    """Puts numbered packets together. One transfer follows another in the output.

    With `raw`, each payload is written as it comes. See Transfer for `in_place`.
    """

    def __init__(
        self, out: IO[bytes], report: Callable[[str], None], *, raw: bool, in_place: bool
    ) -> None:
        self.written = 0  # packets
        self.foreign = 0  # packets that pscc tx did not number
        self._out = out
        self._report = report
        self._raw = raw
        self._in_place = in_place
        self._transfer: Transfer | None = None
        self._whole = True

    @property
    def complete(self) -> bool:
        """Whether the latest transfer has all of its packets."""
        return self._transfer is not None and self._transfer.complete

    def add(self, packet: Packet) -> None:
        measures = (
            f"start {packet.start}, offset {round(packet.offset_hz):+d} Hz, "
            f"Eb/N0 {packet.ebn0_db:.1f} dB"
        )
        if self._raw:
            self._out.write(packet.payload)
            self._out.flush()
            self.written += 1
            self._report(f"packet: {len(packet.payload)} bytes, {measures}")
            return
        try:
            piece = Piece.from_payload(packet.payload)
        except ValueError as reason:
            self.foreign += 1
            self._report(f"packet: {len(packet.payload)} bytes, {measures} (skipped: {reason})")
            return
        used = self._transfer_of(piece).add(piece)
        self.written += used
        number = f"{piece.number}/{piece.count}" if piece.count else piece.number
        remark = "" if used else " (skipped: repeated or late)"
        self._report(f"packet {number}: {len(piece.data)} bytes, {measures}{remark}")

    def finish(self) -> bool:
        """Reports on the latest transfer, and returns whether every transfer was complete."""
        transfer, self._transfer = self._transfer, None
        if transfer is not None:
            transfer.finish()
            total = f" of {transfer.count}" if transfer.count else ""
            verdict = "complete" if transfer.complete else f"missing: {transfer.missing()}"
            self._report(f"received {transfer.received}{total}; {verdict}")
            self._whole &= transfer.complete
        return self._whole

    def _transfer_of(self, piece: Piece) -> Transfer:
        if self._transfer is None or self._transfer.identity != piece.transfer:
            self.finish()
            self._transfer = Transfer(piece.transfer, self._out, in_place=self._in_place)
        return self._transfer
