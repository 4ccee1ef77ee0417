# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames of a turbo code. `pscc.encode` and `pscc.decode` hand them over to this module."""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _codec, _turbo, arrays
from ._turbo import is_turbo, turbo_code
from .arrays import Bits, Decoded

__all__ = ["AnyCode", "TurboDecoded", "any_code", "decode", "encode", "is_turbo", "turbo_code"]

AnyCode = _codec.code | turbo_code


class TurboDecoded(Decoded):
    """A `Decoded`, which still unpacks to bits and distance, and how the rounds went."""

    proven = False
    rounds: int | NDArray[np.int64]
    """Passes over both copies; for a batch, one count for each frame."""
    converged: bool | NDArray[np.bool_]
    """Whether the decoder ended sure of every bit. If not, the bits are its best guess."""

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, rounds={self.rounds!r}, converged={self.converged!r})"


def any_code(code: object) -> AnyCode:
    """A code of either kind, from itself or from its text."""
    given: Any = code
    return turbo_code(given) if is_turbo(given) else arrays.to_code(given)


def encode(code: turbo_code, bits: ArrayLike, mode: str = "terminated") -> Bits:
    """As `pscc.encode`."""
    arrays.check_name("mode", mode)
    message = arrays.real_array("bits", bits)
    symbols = _turbo.encode_frames(code, mode, arrays.bit_rows("bits", message))
    return symbols.reshape(*message.shape[:-1], symbols.shape[-1])


def decode(
    code: turbo_code,
    received: ArrayLike,
    mode: str = "terminated",
    input_type: str = "auto",
    threads: int = 1,
    max_rounds: int | None = None,
) -> TurboDecoded:
    """As `pscc.decode`, which has checked `threads`."""
    arrays.check_name("mode", mode)
    array = arrays.real_array("received", received)
    code.frame_bits(array.shape[-1])  # a frame is refused before it is read or converted
    symbols = arrays.symbol_rows(array, input_type)
    arrays.warn_of_signs(symbols, code.n)
    cap = _turbo.DEFAULT_MAX_ROUNDS if max_rounds is None else max_rounds
    bits, distances, rounds, converged = _turbo.decode_frames(
        code, mode, symbols.rows, symbols.input_type, cap, min(threads, sys.maxsize)
    )
    batch = array.shape[:-1]
    result = TurboDecoded(*arrays.decoded(bits, symbols.rescale(distances), batch))
    result.rounds = rounds.reshape(batch) if batch else int(rounds[0])
    result.converged = converged.reshape(batch) if batch else bool(converged[0])
    return result
