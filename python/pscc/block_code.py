# SPDX-License-Identifier: GPL-3.0-or-later
"""The block code that labels one step's branches, before puncturing.

For the paper's codes it is a partial simplex code, and Reed-Muller for k = 1.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _codec, arrays
from .arrays import Bits, Decoded


def block_encode(code: _codec.code | str, message: ArrayLike) -> Bits:
    """Encode the k + delta bits along the last axis into n. Bit i selects row i of the generator.

    >>> pscc.block_encode(pscc.code(2, 1), [0, 1, 0])
    array([0, 1, 0, 1, 1, 1], dtype=uint8)
    """
    code = arrays.to_code(code)
    array = arrays.real_array("message", message)
    size = code.k + code.delta
    if array.shape[-1] != size:
        raise ValueError(f"a message must have k + delta = {size} bits, got {array.shape[-1]}")
    branches = arrays.bit_rows("message bits", array) @ (1 << np.arange(size, dtype=np.uint32))
    return _codec.branch_codewords(code, branches).reshape(*array.shape[:-1], code.n)


def block_distances(
    code: _codec.code | str, received: ArrayLike, input_type: str = "auto"
) -> NDArray[np.float64]:
    """The distances from the n symbols along the last axis to all 2**(k + delta) codewords.

    They come from a fast Hadamard transform, in the lexicographic order of the messages.
    `received` and `input_type` are as for `decode`.

    >>> pscc.block_distances(pscc.code(1, 2), [0, 1, 0, 0])
    array([1., 3., 1., 1., 3., 1., 3., 3.])
    """
    code = arrays.to_code(code)
    batch, symbols = _blocks(code, received, input_type)
    distances = symbols.rescale(_codec.branch_distances(code, symbols.rows, symbols.input_type))
    # A message's first bit is a branch's lowest, so lexicographic order reverses the bits.
    size = code.k + code.delta
    order = np.arange(code.branches).reshape([2] * size).T.ravel()
    return distances[:, order].reshape(*batch, code.branches)


def block_decode(code: _codec.code | str, received: ArrayLike, input_type: str = "auto") -> Decoded:
    """Find the codeword nearest to the n symbols along the last axis.

    >>> pscc.block_decode(pscc.code(1, 3), [1, 1, 1, 1, 0, 0, 0, 1])
    Decoded(bits=array([1, 0, 0, 1], dtype=uint8), distance=1.0)
    """
    code = arrays.to_code(code)
    batch, symbols = _blocks(code, received, input_type)
    branches, distances = _codec.nearest_branches(code, symbols.rows, symbols.input_type)
    bits = branches[:, np.newaxis] >> np.arange(code.k + code.delta) & 1
    return arrays.decoded(bits.astype(np.uint8), symbols.rescale(distances), batch)


def _blocks(
    code: _codec.code, received: ArrayLike, input_type: str
) -> tuple[tuple[int, ...], arrays.Symbols]:
    array = arrays.real_array("received", received)
    if array.shape[-1] != code.n:
        raise ValueError(f"a block must have n = {code.n} symbols, got {array.shape[-1]}")
    return array.shape[:-1], arrays.symbol_rows(array, input_type)
