# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode and decode frames of a convolutional code."""

import numbers
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike

from . import _codec, arrays
from .arrays import Bits, Decoded

_SHARES_PER_THREAD = 16


def encode(code: _codec.code, bits: ArrayLike, mode: str = "terminated") -> Bits:
    """Encode the message along the last axis of `bits`. Leading axes are a batch of frames.

    A message is a multiple of k bits, each 0 or 1. `mode` is "terminated", which adds a tail of
    `code.memory` steps, "truncated" or "tailbiting".

    >>> pscc.encode(pscc.code(1, 2), [1, 0], mode="truncated")
    array([1, 1, 1, 1, 0, 1, 0, 1], dtype=uint8)
    """
    arrays.check_code(code)
    arrays.check_name("mode", mode)
    message = arrays.real_array("bits", bits)
    symbols = _codec.encode_frames(code, mode, arrays.bit_rows("bits", message))
    return symbols.reshape(*message.shape[:-1], symbols.shape[-1])


def decode(
    code: _codec.code,
    received: ArrayLike,
    mode: str = "terminated",
    algorithm: str = "improved",
    input_type: str = "auto",
    threads: int = 1,
) -> Decoded:
    """Find the codeword nearest to the last axis of `received`. Leading axes are a batch of frames.

    A soft symbol is positive for 1 and negative for 0, at any scale. Zero and NaN are erasures, and
    an infinity is sure. With `input_type="auto"`, input that holds only 0 and 1 is hard bits;
    "bits" and "soft" say it outright. Contiguous float32 and int8 are read in place.

    `mode` is the encoder's. `algorithm` is "improved", n log n a step, or "classic", n**2 a step.
    `threads` share out the frames of a batch, and do not change the result.

    >>> pscc.decode(pscc.code(1, 2), [0.9, 1.1, -0.25, 1, -1, 0.8, -1.2, 1], mode="truncated")
    Decoded(bits=array([1, 0], dtype=uint8), distance=0.25)
    """
    arrays.check_code(code)
    arrays.check_name("mode", mode)
    arrays.check_name("algorithm", algorithm)
    _check_threads(threads)
    array = arrays.real_array("received", received)

    # A frame that is too long is refused before it is read or converted.
    length = _codec.message_bits(code, mode, array.shape[-1])
    symbols = arrays.symbol_rows(array, input_type)
    frames = len(symbols.rows)
    bits = np.empty((frames, length), np.uint8)
    distances = np.empty(frames)

    # Threads take the next share as they come free, since cores may differ in speed.
    workers = min(threads, frames)
    count = 1 if workers <= 1 else min(frames, _SHARES_PER_THREAD * workers)
    shares = iter([slice(frames * i // count, frames * (i + 1) // count) for i in range(count)])

    def decode_shares() -> None:
        decoder = _codec.FrameDecoder(code, mode, symbols.input_type, algorithm)
        for share in shares:
            decoder.decode(symbols.rows[share], bits[share], distances[share])

    if workers <= 1:
        decode_shares()
    else:
        with ThreadPoolExecutor(workers - 1) as pool:
            others = [pool.submit(decode_shares) for _ in range(workers - 1)]
            decode_shares()
            for other in others:
                other.result()
    return arrays.decoded(bits, symbols.rescale(distances), array.shape[:-1])


def _check_threads(threads: object) -> None:
    if isinstance(threads, bool) or not isinstance(threads, numbers.Integral):
        raise TypeError(f"threads must be an integer, got {threads!r}")
    if threads < 1:
        raise ValueError(f"threads must be at least 1, got {threads}")
