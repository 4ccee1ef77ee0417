# SPDX-License-Identifier: GPL-3.0-or-later
"""Encodes and decodes a stream of any length as one codeword.

Nothing stored states the message's length. A message of whole bytes is padded with fewer than k
zeros, so while k is at most 8 the padding is exactly what is left over from the last whole byte.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._codec import StreamDecoder, StreamEncoder, code
from ..arrays import Bits
from .forms import regroup, with_signs

MODES = ("terminated", "truncated", "streaming")

_SYMBOLS_AT_ONCE = 1 << 19
# For each type of symbol, the decoder's name for it and the surest value of a 0.
_INPUT_TYPES = {"uint8": ("bits", 0), "int8": ("int8", -127), "float32": ("float", -np.inf)}


@dataclass(frozen=True)
class Layout:
    """All that decides how many symbols a message becomes."""

    code: code
    mode: str  # one of MODES; "streaming" is "truncated" that may be cut anywhere
    packed_message: bool
    packed_symbols: bool

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise ValueError(f"a file's mode is one of {', '.join(MODES)}, got {self.mode!r}")

    @property
    def tail_steps(self) -> int:
        return self.code.memory if self.mode == "terminated" else 0

    def message_bits(self, symbols: int) -> int:
        """The length of the message in this many stored symbols. Raises ValueError if none fits."""
        k, n = self.code.k, self.code.n
        if self.mode == "streaming":
            bits = symbols // n * k
            return bits - bits % 8 if self.packed_message else bits
        last_byte = range(symbols, symbols - (8 if self.packed_symbols else 1), -1)
        steps = [count // n for count in last_byte if count % n == 0]
        lengths = [(count - self.tail_steps) * k for count in steps if count >= self.tail_steps]
        if not lengths:
            rule = f"at least the tail's {self.tail_steps * n}" if steps else f"a multiple of {n}"
            raise ValueError(
                f"the number of symbols must be {rule}, got {symbols}; check --code and --format, "
                "or give --mode streaming for input that is cut short"
            )
        if not self.packed_message:
            return lengths[0]
        for bits in lengths:
            if bits % 8 < k:
                return bits - bits % 8
        raise ValueError(
            f"the message has {lengths[0]} bits, which is not whole bytes; check --code, --format "
            "and --mode, or give --message-format text to get the bits"
        )


def encode_stream(layout: Layout, message: Iterable[Bits]) -> Iterator[Bits]:
    """Yields the code bits. Raises ValueError for a message whose length would be lost."""
    k, n = layout.code.k, layout.code.n
    if layout.packed_message and k > 8:
        raise ValueError(
            f"k must be at most 8 to encode bytes, got {k}: padding could not be told from data "
            "(--message-format bits has no such limit)"
        )
    encoder = StreamEncoder(layout.code)
    length = 0
    for bits in regroup(message, k, _SYMBOLS_AT_ONCE // n * k):
        length += bits.size
        padding = -bits.size % k
        if padding and not layout.packed_message:
            raise ValueError(f"the number of bits must be a multiple of k = {k}, got {length}")
        yield encoder.encode(np.pad(bits, (0, padding)) if padding else bits)
    symbols = (-(-length // k) + layout.tail_steps) * n
    if layout.packed_symbols and not layout.packed_message and -symbols % 8 >= n:
        raise ValueError(
            f"{symbols} symbols cannot be packed: the last byte's padding would read as another "
            "step; choose another --format"
        )
    yield encoder.encode(np.zeros(layout.tail_steps * k, np.uint8))


def decode_stream(layout: Layout, received: Iterable[NDArray[Any]]) -> Iterator[Bits]:
    """Yields the message's bits, without tail or padding. All chunks have one dtype."""
    k, n = layout.code.k, layout.code.n
    # Until the end, any of the last bits may prove to be tail or padding. The padding of packed
    # symbols makes three steps at most.
    doubtful = (layout.tail_steps + 3) * k + 7
    decoder, dtype = None, np.dtype(np.uint8)
    held = np.empty(0, np.uint8)
    symbols = released = 0
    for chunk in regroup(with_signs(received), n):
        symbols += chunk.size
        if chunk.size < n:
            break
        if decoder is None:
            dtype = chunk.dtype
            decoder = StreamDecoder(layout.code, _INPUT_TYPES[dtype.name][0])
        held = np.concatenate([held, decoder.push(chunk)])
        yield held[:-doubtful]
        released += held[:-doubtful].size
        held = held[-doubtful:]
    length = layout.message_bits(symbols)
    if decoder is not None:
        # The encoder stays in state 0 after a tail. More zeros tell the decoder that it ends there.
        zeros = np.full(layout.tail_steps * n, _INPUT_TYPES[dtype.name][1], dtype)
        yield np.concatenate([held, decoder.push(zeros), decoder.flush()])[: length - released]
