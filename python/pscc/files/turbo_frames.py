# SPDX-License-Identifier: GPL-3.0-or-later
"""Encodes and decodes a stream of any length as a row of turbo frames.

Every frame has `frame_bits` bits but the last, which has what is left. Fewer bits than make a frame
join the one before. Nothing is padded: a frame's symbols always fill whole bytes.
"""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import turbo
from ..arrays import Bits
from .forms import not_whole_bytes, regroup

DEFAULT_FRAME_BITS = 8192

_SHORTEST_FRAME = 16
_LONGEST_FRAME = 65_536 - _SHORTEST_FRAME  # which leaves room for a rest to join it


@dataclass(frozen=True)
class TurboLayout:
    """All that decides how a message is cut into frames."""

    code: turbo.turbo_code
    mode: str  # "streaming" takes only frames of `frame_bits`, and may be cut anywhere
    packed_message: bool
    frame_bits: int

    def __post_init__(self) -> None:
        if not _SHORTEST_FRAME <= self.frame_bits <= _LONGEST_FRAME:
            raise ValueError(
                f"--frame-bits must be from {_SHORTEST_FRAME} to {_LONGEST_FRAME}, "
                f"got {self.frame_bits}"
            )

    @property
    def sample_symbols(self) -> int:
        """How much of a stream's start `nearest_codeword` wants."""
        return (self.frame_bits + _SHORTEST_FRAME) * self.code.n

    def nearest_codeword(self, start: NDArray[np.int8]) -> Bits:
        """The codeword for as much of a stream's start as can be decoded by itself."""
        frame = next(self._frames([start], self.code.n), start[:0])
        if frame.size % self.code.n or frame.size < _SHORTEST_FRAME * self.code.n:
            return np.empty(0, np.uint8)
        return turbo.encode(self.code, turbo.decode(self.code, frame, input_type="soft").bits)

    def encode(self, message: Iterable[Bits]) -> Iterator[Bits]:
        """Yields the code bits. Raises ValueError for a message that is too short for a frame."""
        if self.mode == "streaming":
            raise ValueError("with a turbo code, --mode streaming is only for decoding")
        for bits in self._frames(message, 1):
            yield turbo.encode(self.code, bits, self.mode)

    def decode(self, received: Iterable[NDArray[Any]]) -> Iterator[Bits]:
        """Yields the message's bits. All chunks have one dtype."""
        for bits in regroup(self._decoded_frames(received), 8 if self.packed_message else 1):
            if bits.size >= 8 or not self.packed_message:
                yield bits

    def _decoded_frames(self, received: Iterable[NDArray[Any]]) -> Iterator[Bits]:
        mode = "truncated" if self.mode == "streaming" else self.mode
        length = frames = unsure = 0
        for frame in self._frames(received, self.code.n):
            input_type = "bits" if frame.dtype == np.uint8 else "soft"
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the stream's signs are checked once, elsewhere
                decoded = turbo.decode(self.code, frame, mode, input_type)
            length += decoded.bits.size
            frames += 1
            unsure += not decoded.converged
            yield decoded.bits
        if self.packed_message and length % 8 and self.mode != "streaming":
            raise not_whole_bytes(length)
        if unsure:
            warnings.warn(
                f"{unsure} of {frames} frames did not converge, and may hold errors; the signal is "
                "too weak, or --code or --frame-bits is not the encoder's",
                stacklevel=2,
            )

    def _frames(self, chunks: Iterable[NDArray[Any]], items_a_bit: int) -> Iterator[NDArray[Any]]:
        size = self.frame_bits * items_a_bit
        frames = regroup(chunks, size, size)
        if self.mode == "streaming":
            yield from (frame for frame in frames if frame.size == size)
            return
        held = next(frames, None)
        if held is None:
            return
        for frame in frames:
            if frame.size < _SHORTEST_FRAME * items_a_bit:
                held = np.concatenate([held, frame])
            else:
                yield held
                held = frame
        yield held
