# SPDX-License-Identifier: GPL-3.0-or-later
"""More than the nearest message: how sure each bit is, and the next nearest messages."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _codec, _soft, arrays, turbo
from .arrays import Bits


class DecodedList(NamedTuple):
    """The messages of the nearest codewords, nearest first, and how far each codeword is."""

    bits: Bits
    """Shape (..., paths, message bits)."""
    distance: NDArray[np.float64]
    """Shape (..., paths)."""


def decode_soft(
    code: _codec.code | str,
    llrs: ArrayLike,
    mode: str = "terminated",
    prior: ArrayLike | None = None,
    algorithm: str = "exact",
    threads: int = 1,
) -> NDArray[np.float32]:
    """The posterior LLR of each message bit, from an LLR for each symbol along the last axis.

    An LLR is ln(P(1) / P(0)). NaN and masked values are erasures, and an infinity is sure. Every
    result is finite: a sure bit has the greatest float32. Leading axes are a batch, which `threads`
    share out.

    `mode` is "terminated" or "truncated". `prior` holds an LLR for each message bit, which the
    posterior includes, and is broadcast over the batch. `algorithm` is "exact", or "max-log", which
    is faster and takes input at any scale.

    >>> pscc.decode_soft(pscc.code(1, 2), [2, 1, -0.5, 1], mode="truncated", prior=[-1])
    array([2.5], dtype=float32)
    """
    checked = _convolutional(code, "decode_soft")
    arrays.check_name("mode", mode)
    arrays.check_name("algorithm", algorithm)
    arrays.check_threads(threads)
    array = _llr_array("llrs", llrs)

    # A frame that is too long is refused before it is read or converted.
    shape = (*array.shape[:-1], _soft.soft_bits(checked, mode, algorithm, array.shape[-1]))
    priors = None if prior is None else _float_rows(_prior_array(prior, shape))
    symbols = arrays.Symbols(_float_rows(array), "float")
    arrays.warn_of_signs(symbols, checked.n)
    return _soft.decode_soft(
        checked,
        mode,
        algorithm,
        symbols.rows,
        symbols.input_type,
        priors,
        min(threads, sys.maxsize),
    ).reshape(shape)


def decode_list(
    code: _codec.code | str,
    received: ArrayLike,
    mode: str = "terminated",
    paths: int = 256,
    input_type: str = "auto",
    threads: int = 1,
) -> DecodedList:
    """The `paths` messages whose codewords are nearest to the last axis of `received`, in order.

    The list is shorter only if the frame has fewer messages. The other arguments and the distances
    are those of `decode`.

    >>> found = pscc.decode_list(pscc.code(1, 2), [1, 1, 1, 1, 0, 1, 1, 1], "truncated", paths=2)
    >>> found.bits.tolist(), found.distance.tolist()
    ([[1, 0], [1, 1]], [1.0, 3.0])
    """
    checked = _convolutional(code, "decode_list")
    arrays.check_name("mode", mode)
    arrays.check_threads(threads)
    array = arrays.real_array("received", received)

    _soft.list_bits(checked, mode, paths, array.shape[-1])  # refuses before reading the frame
    symbols = arrays.symbol_rows(array, input_type)
    arrays.warn_of_signs(symbols, checked.n)
    bits, distances = _soft.decode_list(
        checked, mode, paths, symbols.rows, symbols.input_type, min(threads, sys.maxsize)
    )
    shape = (*array.shape[:-1], *bits.shape[1:])
    return DecodedList(bits.reshape(shape), symbols.rescale(distances).reshape(shape[:-1]))


def _convolutional(code: object, caller: str) -> _codec.code:
    checked = turbo.any_code(code)
    if isinstance(checked, turbo.turbo_code):
        raise TypeError(f"{caller} takes a convolutional code, got {checked}; use pscc.decode")
    return checked


def _llr_array(name: str, values: ArrayLike) -> NDArray[Any]:
    array = arrays.real_array(name, values)
    if array.dtype.kind in "bu":
        raise TypeError(
            f"{name} must be signed, positive for 1 and negative for 0, got dtype {array.dtype}"
        )
    return array


def _prior_array(prior: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    array = _llr_array("prior", prior)
    sizes = zip(array.shape[::-1], shape[::-1], strict=False)
    fits = array.ndim <= len(shape) and all(given in {1, wanted} for given, wanted in sizes)
    if not fits or array.shape[-1] != shape[-1]:
        raise ValueError(
            f"prior must have an LLR for each message bit, shape {shape}, got shape {array.shape}"
        )
    return np.broadcast_to(np.ma.filled(array, 0), shape)


def _float_rows(array: NDArray[Any]) -> NDArray[np.float32]:
    """LLRs have a true scale, so one that is beyond float32 becomes an infinity, or zero."""
    with np.errstate(over="ignore", under="ignore"):
        rows: NDArray[np.float32] = np.require(np.ma.filled(array, 0), np.float32, ["C", "A", "E"])
    return rows.reshape(math.prod(array.shape[:-1]), array.shape[-1])
