# SPDX-License-Identifier: GPL-3.0-or-later
"""What the reader of every format gives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..samples import Samples, SampleType, read_samples

Chunk = tuple[float | None, Samples]  # the centre frequency, if it is known, and some samples


@dataclass(frozen=True)
class Recording:
    """An open recording. Its chunks raise OSError where it turns out to be damaged."""

    format: str
    stored: SampleType
    chunks: Iterator[Chunk]
    sample_rate: float | None = None
    rate_is_hint: bool = False  # it may be wrong, so the user has the last word
    files: tuple[Path, ...] = ()  # those that it is made of, if more than the one that was named


def tuned_to(
    frequency: float | None, blocks: Iterable[bytes], stored: SampleType
) -> Iterator[Chunk]:
    """The chunks of bytes that were all recorded at one frequency."""
    return ((frequency, samples) for samples in read_samples(blocks, stored))
