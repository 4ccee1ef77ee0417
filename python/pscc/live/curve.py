# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's curve of bit error rates, simulated in the background while a window runs."""

import contextlib
import threading
from concurrent.futures import CancelledError

from ..simulation import simulate
from ..turbo import AnyCode

EBN0_DB = [quarters / 4 for quarters in range(-8, 33)]
LEAST_RATE = 1e-5


class BackgroundCurve:
    """`points` gains pairs of Eb/N0 and bit error rate, from the left, between start and stop."""

    def __init__(self, code: AnyCode, frame_bits: int) -> None:
        self.points: list[tuple[float, float]] = []
        self._code, self._frame_bits = code, frame_bits
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        self._stopping.clear()
        self._thread = threading.Thread(target=self._measure)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join()

    def _measure(self) -> None:
        with contextlib.suppress(CancelledError):
            for ebn0_db in EBN0_DB[len(self.points) :]:
                (point,) = simulate(
                    self._code,
                    ebn0_db,
                    frame_bits=self._frame_bits,
                    max_bits=100 / LEAST_RATE,
                    jobs=1,
                    progress=self._leave_if_stopping,
                ).points
                if point.bit_errors:
                    self.points.append((ebn0_db, point.ber))
                if point.ber < LEAST_RATE:
                    return

    def _leave_if_stopping(self, _: object) -> None:
        if self._stopping.is_set():
            raise CancelledError
