# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode and decode frames of a convolutional or turbo code."""

import sys

from numpy.typing import ArrayLike

from . import _codec, arrays, turbo
from .arrays import Bits, Decoded


def encode(code: turbo.AnyCode | str, bits: ArrayLike, mode: str = "terminated") -> Bits:
    """Encode the message along the last axis of `bits`. Leading axes are a batch of frames.

    A message is a multiple of k bits, each 0 or 1. `mode` is "terminated", which adds a tail of
    `code.memory` steps, "truncated" or "tailbiting".

    >>> pscc.encode(pscc.code(1, 2), [1, 0], mode="truncated")
    array([1, 1, 1, 1, 0, 1, 0, 1], dtype=uint8)
    """
    code = turbo.any_code(code)
    if isinstance(code, turbo.turbo_code):
        return turbo.encode(code, bits, mode)
    arrays.check_name("mode", mode)
    message = arrays.real_array("bits", bits)
    symbols = _codec.encode_frames(code, mode, arrays.bit_rows("bits", message))
    return symbols.reshape(*message.shape[:-1], symbols.shape[-1])


def decode(
    code: turbo.AnyCode | str,
    received: ArrayLike,
    mode: str = "terminated",
    algorithm: str = "improved",
    input_type: str = "auto",
    threads: int = 1,
    max_rounds: int | None = None,
) -> Decoded:
    """Find the codeword nearest to the last axis of `received`. Leading axes are a batch of frames.

    A soft symbol is positive for 1 and negative for 0, at any scale. Zero, NaN and masked values
    are erasures, and an infinity is sure. With `input_type="auto"`, input that holds only 0 and 1
    is hard bits; "bits" and "soft" say it outright, and "uint8" is libfec's 0 to 255 around 128.
    Contiguous float32 and int8 are read in place.

    `mode` is the encoder's. `algorithm` is "improved", n log n a step, or "classic", n**2 a step.
    `threads` share out the frames of a batch, and do not change the result. `max_rounds` caps a
    turbo code's rounds, and its result also has `rounds` and `converged`.

    A tail-biting search with delta above 8 can end before it has proven a codeword nearest. It then
    warns, and the result's `proven` says which frames.

    >>> pscc.decode(pscc.code(1, 2), [0.9, 1.1, -0.25, 1, -1, 0.8, -1.2, 1], mode="truncated")
    Decoded(bits=array([1, 0], dtype=uint8), distance=0.25)
    """
    code = turbo.any_code(code)
    arrays.check_name("mode", mode)
    arrays.check_name("algorithm", algorithm)
    arrays.check_threads(threads)
    if isinstance(code, turbo.turbo_code):
        if algorithm != "improved":
            raise ValueError(f"a turbo code's algorithm must be 'improved', got {algorithm!r}")
        return turbo.decode(code, received, mode, input_type, threads, max_rounds)
    if max_rounds is not None:
        raise ValueError(f"max_rounds is for a turbo code, got the code {code}")
    array = arrays.real_array("received", received)

    # A frame that is too long is refused before it is read or converted.
    _codec.message_bits(code, mode, array.shape[-1])
    symbols = arrays.symbol_rows(array, input_type)
    arrays.warn_of_signs(symbols, code.n)
    bits, distances, proven = _codec.decode_frames(
        code, mode, symbols.rows, symbols.input_type, algorithm, min(threads, sys.maxsize)
    )
    if not proven.all():
        arrays.warn(
            f"{(~proven).sum()} of {proven.size} tail-biting frames are not proven nearest: the "
            f"search stops after {_codec.MAX_TAILBITING_TRIALS} start states"
        )
    batch = array.shape[:-1]
    result = arrays.decoded(bits, symbols.rescale(distances), batch)
    result.proven = proven.reshape(batch) if batch else bool(proven[0])
    return result
