# SPDX-License-Identifier: GPL-3.0-or-later
"""Moves a stream of samples about in frequency."""

import itertools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .formats.recording import Chunk
from .samples import Samples

_TABLE = 1 << 14  # samples of the carrier that are computed once


def shifted(chunks: Iterable[Samples], turns_a_sample: float) -> Iterator[Samples]:
    """Raises the frequency, with the phase unbroken from chunk to chunk."""
    if not turns_a_sample:
        yield from chunks
        return
    phase = 0.0  # turns
    carrier = np.exp(2j * np.pi * turns_a_sample * np.arange(_TABLE)).astype(np.complex64)
    for samples in chunks:
        moved = np.empty_like(samples)
        for start in range(0, samples.size, _TABLE):
            part = samples[start : start + _TABLE]
            turn = np.complex64(np.exp(2j * np.pi * phase))
            with np.errstate(invalid="ignore", over="ignore"):
                moved[start : start + _TABLE] = part * carrier[: part.size] * turn
            phase = (phase + turns_a_sample * part.size) % 1
        yield moved


def centred(
    chunks: Iterable[Chunk], offset_at: Callable[[float | None], float | None]
) -> Iterator[Samples]:
    """Brings a signal to the centre, through every change of the recorder's tuning.

    `offset_at` takes a centre frequency. It gives the signal's offset in turns a sample, or None
    if the signal is out of reach; those samples become zeros, so that later ones keep their place.
    """
    for frequency, run in itertools.groupby(chunks, key=lambda chunk: chunk[0]):
        offset = offset_at(frequency)
        stretch = (samples for _, samples in run)
        yield from map(np.zeros_like, stretch) if offset is None else shifted(stretch, -offset)


def swapped(samples: Samples) -> Samples:
    """Exchanges I and Q, which mirrors the spectrum."""
    return samples.view(np.float32).reshape(-1, 2)[:, ::-1].copy().view(np.complex64).ravel()
