# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets a stream that has no end be stopped in good order."""

import signal
from collections.abc import Iterator
from types import FrameType

from .formats.recording import Chunk


class Listener:
    """Ends the samples early at Ctrl-C, SIGTERM or a failed read, so that nothing is lost.

    A signal interrupts only the wait for samples. At any other moment it is just noted, unless it
    is the second.
    """

    def __init__(self, chunks: Iterator[Chunk]) -> None:
        self.error: OSError | None = None
        self._chunks = chunks
        self._waiting = self._stopped = False

    def __enter__(self) -> "Listener":
        self._handlers = {
            number: signal.signal(number, self._stop) for number in (signal.SIGINT, signal.SIGTERM)
        }
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def chunks(self) -> Iterator[Chunk]:
        while (chunk := self._next()) is not None:
            yield chunk

    def _next(self) -> Chunk | None:
        try:
            self._waiting = True
            chunk = None if self._stopped else next(self._chunks, None)
            self._waiting = False
        except KeyboardInterrupt:
            return None
        except OSError as error:
            self._waiting, self.error = False, error
            return None
        return chunk

    def _stop(self, _number: int, _frame: FrameType | None) -> None:
        interrupt = self._waiting or self._stopped
        self._waiting, self._stopped = False, True
        if interrupt:
            raise KeyboardInterrupt
