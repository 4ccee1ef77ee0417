# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from . import _codec

DEFAULT_MAX_ROUNDS: int

class turbo_code:
    format_version: ClassVar[int]
    min_bits: ClassVar[int]
    max_bits: ClassVar[int]
    def __init__(self, code: _codec.code | turbo_code | str) -> None: ...
    @property
    def component(self) -> _codec.code: ...
    @property
    def k(self) -> int: ...
    @property
    def n(self) -> int: ...
    @property
    def rate(self) -> float: ...
    def frame_symbols(self, bits: int) -> int: ...
    def frame_bits(self, symbols: int) -> int: ...
    def permutation(self, bits: int) -> NDArray[np.uint32]: ...

def is_turbo(code: object) -> bool: ...
def encode_frames(code: turbo_code, mode: str, bits: NDArray[np.uint8]) -> NDArray[np.uint8]: ...
def decode_frames(
    code: turbo_code,
    mode: str,
    received: NDArray[Any],
    input_type: str,
    max_rounds: int,
    threads: int,
) -> tuple[NDArray[np.uint8], NDArray[np.float64], NDArray[np.int64], NDArray[np.bool_]]: ...
