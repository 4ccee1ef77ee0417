# SPDX-License-Identifier: GPL-3.0-or-later
"""95 % confidence intervals, with the frame as the independent trial."""

import math

TAIL = 0.025  # the chance left on each side


def frame_error_interval(frames: int, frame_errors: int) -> tuple[float, float]:
    """Clopper and Pearson's interval for the frame error rate."""
    from scipy.special import betaincinv

    right = frames - frame_errors
    low = betaincinv(frame_errors, right + 1, TAIL) if frame_errors else 0
    high = betaincinv(frame_errors + 1, right, 1 - TAIL) if right else 1
    return float(low), float(high)


def bit_error_interval(
    *,
    frames: int,
    frame_bits: int,
    frame_errors: int,
    bit_errors: int,
    squared_errors: int,
    burst: int,
) -> tuple[float, float]:
    """An interval for the bit error rate, whose errors come in bursts.

    `squared_errors` is the sum over frames of the square of each one's bit errors. The total of
    bit errors is taken to have a gamma distribution with the variance seen between frames, which
    follows its skew when wrong frames are few (as Fay and Feuer do for weighted counts).

    Few wrong frames also say little of how long a burst can be. So the upper end allows for one
    more burst of `burst` bits, with less weight as wrong frames accrue. Without errors that alone
    is left, and gives 3.7 * burst / bits.
    """
    from scipy.special import ndtri, stdtrit

    bits = frames * frame_bits
    if bit_errors == 0:
        variance = 0.0
    elif frames == 1:
        return 0.0, 1.0
    else:
        between_frames = (frames * squared_errors - bit_errors**2) / (frames - 1)
        if_independent = bit_errors * (1 - bit_errors / bits)
        few_frames = stdtrit(frames - 1, TAIL) / ndtri(TAIL)
        variance = max(between_frames, if_independent) * few_frames**2

    unseen = min(burst, frame_bits) / math.sqrt(1 + frame_errors)
    low = _gamma_quantile(bit_errors, variance, TAIL) if variance else 0.0
    high = _gamma_quantile(bit_errors + unseen, variance + unseen**2, 1 - TAIL)
    return low / bits, min(high / bits, 1.0)


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    from scipy.special import gammaincinv

    return float(gammaincinv(mean**2 / variance, probability)) * variance / mean
