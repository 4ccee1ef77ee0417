# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode and decode frames of a convolutional code."""

import itertools
import numbers
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike

from . import _codec, arrays
from .arrays import Bits, Decoded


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
    count = _codec.message_bits(code, mode, array.shape[-1])
    symbols = arrays.symbol_rows(array, input_type)
    frames = len(symbols.rows)
    bits = np.empty((frames, count), np.uint8)
    distances = np.empty(frames)

    def decode_rows(first: int, last: int) -> None:
        decoder = _codec.FrameDecoder(code, mode, symbols.input_type, algorithm)
        decoder.decode(symbols.rows[first:last], bits[first:last], distances[first:last])

    workers = min(threads, frames)
    if workers <= 1:
        decode_rows(0, frames)
    else:
        own, *shares = itertools.pairwise(frames * i // workers for i in range(workers + 1))
        with ThreadPoolExecutor(len(shares)) as pool:
            pending = [pool.submit(decode_rows, *share) for share in shares]
            decode_rows(*own)
            for share in pending:
                share.result()
    return arrays.decoded(bits, symbols.rescale(distances), array.shape[:-1])


def _check_threads(threads: object) -> None:
    if isinstance(threads, bool) or not isinstance(threads, numbers.Integral):
        raise TypeError(f"threads must be an integer, got {threads!r}")
    if threads < 1:
        raise ValueError(f"threads must be at least 1, got {threads}")
