# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _codec

def soft_bits(code: _codec.code, mode: str, algorithm: str, symbols: int) -> int: ...
def list_bits(code: _codec.code, mode: str, paths: int, symbols: int) -> int: ...
def decode_soft(
    code: _codec.code,
    mode: str,
    algorithm: str,
    llrs: NDArray[Any],
    input_type: str,
    prior: NDArray[np.float32] | None,
    threads: int,
) -> NDArray[np.float32]: ...
def decode_list(
    code: _codec.code, mode: str, paths: int, received: NDArray[Any], input_type: str, threads: int
) -> tuple[NDArray[np.uint8], NDArray[np.float64]]: ...
