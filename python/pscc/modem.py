# SPDX-License-Identifier: GPL-3.0-or-later
"""Payload bytes to radio bursts and back, on NumPy arrays."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _modem
from ._modem import link

__all__ = ["FailedBurst", "Heard", "Packet", "Receiver", "demodulate", "link", "modulate"]

_PIECE = 1 << 18  # samples converted at a time, and between chances for Ctrl-C


@dataclass(frozen=True)
class Packet:
    """A payload that passed its CRC, and what was measured of its burst.

    Attributes:
        payload: The bytes that were sent.
        start: The index in the stream of the burst's first sample.
        offset_hz: The carrier's offset, averaged over the burst.
        ebn0_db: All of the burst's energy for each payload bit, over the noise density.
        drift_hz_per_s: How fast the offset rose over the burst.
    """

    payload: bytes
    start: int
    offset_hz: float
    ebn0_db: float
    drift_hz_per_s: float = 0.0


@dataclass(frozen=True)
class FailedBurst:
    """A burst that gave no packet, measured as a Packet is but on its known chips alone."""

    start: int
    offset_hz: float
    ebn0_db: float
    payload_bytes: int


@dataclass(frozen=True)
class Heard:
    """What a receiver has heard since it was made, to explain why packets do not arrive.

    Attributes:
        packets: How many it has delivered.
        failed_bursts: Bursts whose length was read, but which gave no packet.
        strongest_failed: Of those, the one with the highest Eb/N0.
        unknown_bursts: Strong bursts that have the sync blocks of version 2, but none of its
            labels. They are of a later version, or out of step with the link's rates.
        interference_share: The share of the link's time and band that other traffic took.
    """

    packets: int
    failed_bursts: int
    strongest_failed: FailedBurst | None
    unknown_bursts: int
    interference_share: float


class Receiver:
    """Finds and decodes the bursts in a stream that arrives in pieces, in bounded memory.

    The packets do not depend on where the stream is cut. Samples may have any scale; NaN and
    infinite ones count as missing. A wide search is shared between threads, with the same results:
    up to `threads` of them, or one for each core if that is None or 0.

    >>> from gnuradio import pscc
    >>> link = pscc.link(pscc.code(1, 6))
    >>> burst = pscc.modulate(link, b"hello")
    >>> receiver = pscc.Receiver(link)
    >>> packets = receiver.push(burst[:5000]) + receiver.push(burst[5000:]) + receiver.flush()
    >>> [packet.payload for packet in packets]
    [b'hello']
    """

    def __init__(self, link: link, threads: int | None = None) -> None:
        self._receiver = _modem.Receiver(_checked_link(link), 0 if threads is None else threads)

    def push(self, samples: ArrayLike) -> list[Packet]:
        """Take the stream's next complex samples, and return the packets that they complete."""
        array = _checked_samples(samples)
        packets: list[Packet] = []
        for first in range(0, len(array), _PIECE):
            with np.errstate(over="ignore"):  # too large for complex64 is infinite, so missing
                piece = np.ascontiguousarray(array[first : first + _PIECE], dtype=np.complex64)
            packets += (Packet(*fields) for fields in self._receiver.push(piece))
        return packets

    def flush(self) -> list[Packet]:
        """End the stream and return its last packets. The next push starts a new stream."""
        return [Packet(*fields) for fields in self._receiver.flush()]

    @property
    def failed_bursts(self) -> int:
        """Bursts so far whose length was read, but which gave no packet."""
        return self.heard.failed_bursts

    @property
    def heard(self) -> Heard:
        """What it has heard so far."""
        packets, failed, strongest, unknown, share = self._receiver.heard()
        return Heard(
            packets, failed, FailedBurst(*strongest) if strongest else None, unknown, share
        )

    @property
    def threads(self) -> int:
        """The threads that it works on, the caller's included."""
        return self._receiver.threads()


def modulate(
    link: link, payload: bytes | bytearray | memoryview | ArrayLike
) -> NDArray[np.complex64]:
    """Return the burst that carries 1 to 1,024 bytes. No sample's magnitude exceeds 1.

    The payload is a bytes-like object or a sequence of integers from 0 to 255.
    """
    modulator = _modem.Modulator(_checked_link(link), _checked_payload(payload))
    burst = np.empty(len(modulator), np.complex64)
    for first in range(0, len(burst), _PIECE):
        modulator.write(first, burst[first : first + _PIECE])
    return burst


def modulate_in_pieces(link: link, payload: bytes) -> Iterator[NDArray[np.complex64]]:
    """Yield the samples of `modulate` a few at a time. At a high rate they can be gigabytes."""
    modulator = _modem.Modulator(_checked_link(link), _checked_payload(payload))
    for first in range(0, len(modulator), _PIECE):
        piece = np.empty(min(_PIECE, len(modulator) - first), np.complex64)
        modulator.write(first, piece)
        yield piece


def demodulate(link: link, samples: ArrayLike, threads: int | None = None) -> list[Packet]:
    """Return the packets in a whole recording of complex samples, in the order they end.

    >>> from gnuradio import pscc
    >>> link = pscc.link(pscc.code(1, 6), sample_rate=2.4e6)
    >>> (packet,) = pscc.demodulate(link, pscc.modulate(link, b"hello"))
    >>> packet.payload, packet.start
    (b'hello', 0)
    """
    receiver = Receiver(link, threads)
    return receiver.push(samples) + receiver.flush()


def _checked_link(value: object) -> link:
    if not isinstance(value, link):
        raise TypeError(f"link must be a pscc.link, got {type(value).__name__}")
    return value


def _checked_payload(payload: object) -> bytes:
    if isinstance(payload, bytes | bytearray | memoryview):
        return bytes(payload)
    if isinstance(payload, str):
        raise TypeError("payload must be bytes, got str; encode the text first")
    array = np.asarray(payload)
    if array.ndim == 0 or (array.size and array.dtype.kind not in "iu"):
        found = type(payload).__name__ if array.ndim == 0 else f"values of type {array.dtype}"
        raise TypeError(f"payload must be bytes or a sequence of integers, got {found}")
    if array.ndim != 1:
        raise ValueError(f"payload must have one dimension, got shape {array.shape}")
    outside = array[(array < 0) | (array > 255)]
    if outside.size:
        raise ValueError(f"payload values must be from 0 to 255, got {outside[0]}")
    return array.astype(np.uint8).tobytes()


def _checked_samples(samples: ArrayLike) -> NDArray[np.generic]:
    array = np.asarray(samples)
    if array.dtype.kind not in "cfi":
        raise TypeError(f"samples must be complex or signed real numbers, got {array.dtype}")
    if array.ndim != 1:
        raise ValueError(f"samples must have one dimension, got shape {array.shape}")
    return array
