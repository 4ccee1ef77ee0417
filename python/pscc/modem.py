# SPDX-License-Identifier: GPL-3.0-or-later
"""Payload bytes to radio bursts and back, on NumPy arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _modem
from ._modem import link

__all__ = ["Packet", "Receiver", "demodulate", "link", "modulate"]

_PIECE = 1 << 18  # samples converted at a time, and between chances for Ctrl-C


@dataclass(frozen=True)
class Packet:
    """A payload that passed its CRC, and what was measured of its burst.

    Attributes:
        payload: The bytes that were sent.
        start: The index in the stream of the burst's first sample.
        offset_hz: The carrier's offset, averaged over the burst.
        ebn0_db: All of the burst's energy for each payload bit, over the noise density.
    """

    payload: bytes
    start: int
    offset_hz: float
    ebn0_db: float


class Receiver:
    """Finds and decodes the bursts in a stream that arrives in pieces, in bounded memory.

    The packets do not depend on where the stream is cut. Samples may have any scale; NaN and
    infinite ones count as missing.

    >>> from gnuradio import pscc
    >>> link = pscc.link(pscc.code(1, 6))
    >>> burst = pscc.modulate(link, b"hello")
    >>> receiver = pscc.Receiver(link)
    >>> packets = receiver.push(burst[:5000]) + receiver.push(burst[5000:]) + receiver.flush()
    >>> [packet.payload for packet in packets]
    [b'hello']
    """

    def __init__(self, link: link) -> None:
        self._receiver = _modem.Receiver(_checked_link(link))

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
        """Bursts so far whose preamble and header were heard but gave no packet."""
        return self._receiver.failed_bursts


def modulate(
    link: link, payload: bytes | bytearray | memoryview | ArrayLike
) -> NDArray[np.complex64]:
    """Return the burst that carries 1 to 1,024 bytes. No sample's magnitude exceeds 1.

    The payload is a bytes-like object or a sequence of integers from 0 to 255.
    """
    return _modem.modulate(_checked_link(link), _checked_payload(payload))


def demodulate(link: link, samples: ArrayLike) -> list[Packet]:
    """Return the packets in a whole recording of complex samples, in the order they end.

    >>> from gnuradio import pscc
    >>> link = pscc.link(pscc.code(1, 6), sample_rate=2.4e6)
    >>> (packet,) = pscc.demodulate(link, pscc.modulate(link, b"hello"))
    >>> packet.payload, packet.start
    (b'hello', 0)
    """
    receiver = Receiver(link)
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
