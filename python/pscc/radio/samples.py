# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts between complex64 and samples as they are stored."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .alignment import stray_bytes

Samples = NDArray[np.complex64]


@dataclass(frozen=True)
class SampleType:
    """How each of I and Q is stored. Integers span -1 to 1, unsigned ones about their middle."""

    kind: str  # NumPy's letter: f, i or u
    width: int  # bytes
    order: str = "<"
    real: bool = False  # there is only I

    @property
    def sample_bytes(self) -> int:
        return self.width if self.real else 2 * self.width

    def to_samples(self, data: bytes) -> Samples:
        """The samples in `data`, which holds a whole number of them."""
        values = self._values(data)
        with np.errstate(over="ignore", invalid="ignore"):
            parts = values.astype(np.float32)
        if self.kind != "f":
            half = 2.0 ** (8 * values.itemsize - 1)
            if self.kind == "u":
                parts -= half - 0.5
            parts /= half
        return parts.astype(np.complex64) if self.real else parts.view(np.complex64)

    def to_bytes(self, samples: Samples) -> bytes:
        """The stored form of samples whose I and Q lie within -1 to 1."""
        parts = samples.real if self.real else samples.view(np.float32)
        if self.kind != "f":
            half = 2 ** (8 * self.width - 1)
            exact = parts.astype(np.float64) if self.width > 2 else parts
            parts = np.rint(exact * (half - 1) + (half - 0.5 if self.kind == "u" else 0))
        return parts.astype(self._dtype()).tobytes()

    def _dtype(self) -> np.dtype[Any]:
        return np.dtype(f"{self.order}{self.kind}{self.width}")

    def _values(self, data: bytes) -> NDArray[Any]:
        if self.width == 3:  # only in WAV; NumPy has no such type, so add a low byte
            triples = np.frombuffer(data, np.uint8).reshape(-1, 3)
            return np.pad(triples, ((0, 0), (1, 0))).view("<i4").ravel()
        return np.frombuffer(data, self._dtype())


RAW_TYPES = {
    "cf32": SampleType("f", 4),
    "cs32": SampleType("i", 4),
    "cs16": SampleType("i", 2),
    "cu16": SampleType("u", 2),
    "cs8": SampleType("i", 1),
    "cu8": SampleType("u", 1),
    "f32": SampleType("f", 4, real=True),
    "s16": SampleType("i", 2, real=True),
}


def read_samples(blocks: Iterable[bytes], stored: SampleType) -> Iterator[Samples]:
    """Yields samples as they arrive. Part of a sample at the end, or after a cut, is dropped."""
    data, skipped = b"", 0
    for block in blocks:
        data += block
        if stray := stray_bytes(data, f"{stored.order}{stored.kind}{stored.width}"):
            # Nothing tells I from Q. But if this slip undoes those before it, they were false
            # alarms, and the file's own pairing holds.
            if (skipped + stray) % stored.width == 0:
                stray = -skipped % stored.sample_bytes
            data, skipped = data[stray:], skipped + stray
        whole = len(data) - len(data) % stored.sample_bytes
        if whole:
            yield stored.to_samples(data[:whole])
        data = data[whole:]
