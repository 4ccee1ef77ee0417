# SPDX-License-Identifier: GPL-3.0-or-later
"""Encodes and decodes a stream of any length as one codeword of a convolutional code.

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
from ..convolutional import decode, encode
from .forms import not_whole_bytes, regroup

MODES = ("terminated", "truncated", "streaming")

_SYMBOLS_AT_ONCE = 1 << 19
_SAMPLE_STEPS = 256
# For each type of symbol, the decoder's name for it and the surest values of a 0 and a 1.
_INPUT_TYPES = {
    "uint8": ("bits", [0, 1]),
    "int8": ("int8", [-127, 127]),
    "float32": ("float", [-np.inf, np.inf]),
}


@dataclass(frozen=True)
class CodewordLayout:
    """All that decides how many symbols a message becomes."""

    code: code
    mode: str  # one of MODES; "streaming" is "truncated" that may be cut anywhere
    packed_message: bool
    packed_symbols: bool

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise ValueError(f"a file's mode is one of {', '.join(MODES)}, got {self.mode!r}")

    @property
    def sample_symbols(self) -> int:
        """How much of a stream's start `nearest_codeword` wants."""
        return self.code.symbols_in(_SAMPLE_STEPS)

    def nearest_codeword(self, start: NDArray[np.int8]) -> Bits:
        """The codeword for as much of a stream's start as can be decoded by itself."""
        whole = start[: self.code.symbols_in(self.code.steps_in(start.size))]
        bits = decode(self.code, whole, "truncated", input_type="soft").bits
        return encode(self.code, bits, "truncated")

    def encode(self, message: Iterable[Bits]) -> Iterator[Bits]:
        """Yields the code bits. Raises ValueError for a message whose length would be lost."""
        k = self.code.k
        if self.packed_message and k > 8:
            raise ValueError(
                f"k must be at most 8 to encode bytes, got {k}: padding could not be told from "
                "data (--message-format bits has no such limit)"
            )
        encoder = StreamEncoder(self.code)
        length = 0
        for bits in regroup(message, k, _SYMBOLS_AT_ONCE // self.code.n * k):
            length += bits.size
            padding = -bits.size % k
            if padding and not self.packed_message:
                raise ValueError(f"the number of bits must be a multiple of k = {k}, got {length}")
            yield encoder.encode(np.pad(bits, (0, padding)) if padding else bits)
        symbols = self.code.symbols_in(self._steps(length))
        if self.packed_symbols and self._message_bits(symbols + -symbols % 8) != length:
            raise ValueError(
                f"{symbols} symbols cannot be packed: the last byte's padding would read as "
                "another step; choose another --format"
            )
        if self._tail_steps:
            yield encoder.tail()

    def decode(self, received: Iterable[NDArray[Any]]) -> Iterator[Bits]:
        """Yields the message's bits, without tail or padding. All chunks have one dtype."""
        # Until the end, the last symbols may prove to be padding, and the last bits tail too.
        doubtful_symbols = 7 if self.packed_symbols else 0
        doubtful_bits = (self._tail_steps + 1) * self.code.k + 7
        decoder = None
        waiting: NDArray[Any] = np.empty(0)
        held = np.empty(0, np.uint8)
        pushed = released = 0
        for chunk in received:
            decoder = decoder or StreamDecoder(self.code, _INPUT_TYPES[chunk.dtype.name][0])
            waiting = np.concatenate([waiting, chunk]) if waiting.size else chunk
            steps = self.code.steps_in(max(pushed + waiting.size - doubtful_symbols, pushed))
            count = self.code.symbols_in(steps) - pushed
            held = np.concatenate([held, decoder.push(waiting[:count])])
            waiting, pushed = waiting[count:], pushed + count
            yield held[:-doubtful_bits]
            released += held[:-doubtful_bits].size
            held = held[-doubtful_bits:]
        symbols = pushed + waiting.size
        length = self._message_bits(symbols)
        if decoder is not None:
            steps = self.code.steps_in(symbols) if self.mode == "streaming" else self._steps(length)
            last = waiting[: self.code.symbols_in(steps) - pushed]
            # Sure symbols of an encoder that stays in state 0 tell the decoder that it ends there.
            at_rest = self._at_rest(steps, decoder.traceback if self._tail_steps else 0)
            sure = np.array(_INPUT_TYPES[last.dtype.name][1], last.dtype).take(at_rest)
            ending = np.concatenate([last, sure])
            yield np.concatenate([held, decoder.push(ending), decoder.flush()])[: length - released]

    @property
    def _tail_steps(self) -> int:
        return self.code.memory if self.mode == "terminated" else 0

    def _steps(self, message_bits: int) -> int:
        return -(-message_bits // self.code.k) + self._tail_steps

    def _at_rest(self, first_step: int, steps: int) -> Bits:
        """What an encoder sends in these steps while it stays in state 0."""
        phase = first_step % self.code.period
        zeros = np.zeros((phase + steps) * self.code.k, np.uint8)
        return encode(self.code, zeros, "truncated")[self.code.symbols_in(phase) :]

    def _message_bits(self, symbols: int) -> int:
        """The length of the message in this many stored symbols. Raises ValueError if none fits."""
        code, k, tail = self.code, self.code.k, self._tail_steps
        if self.mode == "streaming":
            bits = code.steps_in(symbols) * k
            return bits - bits % 8 if self.packed_message else bits
        last_byte = range(symbols, max(symbols - (8 if self.packed_symbols else 1), -1), -1)
        steps = [code.steps_in(c) for c in last_byte if code.symbols_in(code.steps_in(c)) == c]
        lengths = [(count - tail) * k for count in steps if count >= tail]
        if not lengths:
            whole = (
                "that of whole steps" if code.period > 1 else f"a multiple of {code.symbols_in(1)}"
            )
            rule = f"at least the tail's {code.symbols_in(tail)}" if steps else whole
            raise ValueError(
                f"the number of symbols must be {rule}, got {symbols}; check --code and --format, "
                "or give --mode streaming for input that is cut short"
            )
        if not self.packed_message:
            return lengths[0]
        for bits in lengths:
            if bits % 8 < k:
                return bits - bits % 8
        raise not_whole_bytes(lengths[0])
