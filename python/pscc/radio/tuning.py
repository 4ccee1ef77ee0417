# SPDX-License-Identifier: GPL-3.0-or-later
"""Moves a stream of samples about in frequency."""

from collections.abc import Iterable, Iterator

import numpy as np

from .samples import Samples


def shifted(chunks: Iterable[Samples], turns_a_sample: float) -> Iterator[Samples]:
    """Raises the frequency, with the phase unbroken from chunk to chunk."""
    if not turns_a_sample:
        yield from chunks
        return
    phase = 0.0  # turns
    carrier = np.empty(0, np.complex64)
    for samples in chunks:
        if carrier.size < samples.size:
            turns = turns_a_sample * np.arange(samples.size)
            carrier = np.exp(2j * np.pi * turns).astype(np.complex64)
        with np.errstate(invalid="ignore", over="ignore"):
            moved = samples * carrier[: samples.size] * np.complex64(np.exp(2j * np.pi * phase))
        yield moved
        phase = (phase + turns_a_sample * samples.size) % 1


def swapped(samples: Samples) -> Samples:
    """Exchanges I and Q, which mirrors the spectrum."""
    return samples.view(np.float32).reshape(-1, 2)[:, ::-1].copy().view(np.complex64).ravel()
