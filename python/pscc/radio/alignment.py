# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where values begin again in a recording that has lost part of one.

Without this, one lost byte would turn all that follows into garbage. A slip is declared only when
the bytes make no sense as they lie and clear sense when shifted.
"""

import numpy as np

_ENOUGH = 2000  # values to judge by


def stray_bytes(data: bytes, dtype: str) -> int:
    """How many bytes at the start of `data` belong to a broken value of this NumPy type."""
    if dtype == "<f4" and _odd_floats(data, 0) > 0.5:
        return next((shift for shift in (1, 2, 3) if 0 <= _odd_floats(data, shift) < 0.05), 0)
    # Low bytes are spread evenly over their range, and the high bytes of a signal are not.
    if dtype == "<i2" and 0 <= _unevenness(data, 1) < 0.06:
        return int(_unevenness(data, 0) > 0.15)
    return 0


def _odd_floats(data: bytes, shift: int) -> float:
    """The share of values that are subnormal or unlike the rest in size; -1 if too few tell.

    Read out of step, a float takes its exponent from another's mantissa, which is random or zero.
    """
    words = np.frombuffer(data, "<u4", (len(data) - shift) // 4, shift)[::3] & 0x7FFFFFFF
    exponents = (words[words != 0] >> 23).astype(np.int16)
    exponents = exponents[exponents != 255]  # NaN and infinity say nothing of alignment
    if exponents.size < _ENOUGH // 10:
        return -1
    typical = np.bincount(exponents).argmax()
    return float(np.mean((exponents == 0) | (np.abs(exponents - typical) > 24)))


def _unevenness(data: bytes, lane: int) -> float:
    """How far this byte of each pair is from uniform, from 0 to 1; -1 if too few tell."""
    counts = np.bincount(np.frombuffer(data, np.uint8)[lane::2] >> 4, minlength=16)
    counts = counts[1:]  # without the zeros of silence
    if counts.sum() < _ENOUGH:
        return -1
    return float(np.abs(counts / counts.sum() - 1 / counts.size).sum() / 2)
