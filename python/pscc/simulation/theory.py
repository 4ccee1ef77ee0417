# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates that can be calculated, to set beside the measured ones."""

import functools
import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._codec import code as Code
from .settings import (
    CHANNELS,
    MAX_FRAME_BITS,
    MODES,
    Framing,
    as_code,
    decisions_for,
    one_of,
    whole,
)
from .spectrum import cycles, departures

Floats = NDArray[np.float64]

# Events are summed up to this many input bits, past which their number would overflow a float.
_LONGEST_EVENT_BITS = 800


def asymptotic_gain_db(code: Code | tuple[int, int]) -> float:
    """The gain over uncoded BPSK as errors become rare, with soft decisions on AWGN."""
    code = as_code(code)
    return 10 * math.log10(code.rate * code.free_distance)


def uncoded_ber(ebn0_db: ArrayLike, channel: str = "awgn") -> Any:
    """The bit error rate of uncoded BPSK: a float, or an array shaped like `ebn0_db`."""
    return _symbol_error_rate(_linear(ebn0_db), one_of("channel", channel, CHANNELS))


def union_bound(
    code: Code | tuple[int, int],
    ebn0_db: ArrayLike,
    *,
    channel: str = "awgn",
    decisions: str | None = None,
    mode: str = "terminated",
    frame_bits: int = 1024,
) -> Any:
    """An upper bound on the bit error rate that simulate() measures with the same arguments.

    Returns a float, or an array shaped like `ebn0_db`. It is close at high Eb/N0, and NaN where
    the sum passes 1/2 or diverges. Int8 decisions are treated as soft ones.
    """
    hard = decisions_for(channel, decisions) == "hard"
    bits = whole("frame_bits", frame_bits, 1, MAX_FRAME_BITS)
    code = as_code(code)
    framing = Framing(code, one_of("mode", mode, MODES), bits)
    distances, weights, complete = _frame_spectrum(code, framing)

    esn0 = _linear(ebn0_db)[..., np.newaxis] * framing.rate
    terms = weights * _pairwise_error(distances, esn0, channel, hard)
    bound = terms.sum(axis=-1)
    converged = complete | (terms[..., -1] <= 1e-6 * bound)
    return np.where(converged & (bound <= 0.5), bound, np.nan)[()]


def crossover_at(ebn0_db: float, rate: float) -> float:
    """The crossover probability of BPSK with hard decisions on AWGN."""
    return math.erfc(math.sqrt(rate * 10 ** (ebn0_db / 10))) / 2


def ebn0_db_at(crossover: float, rate: float) -> float:
    """The inverse of crossover_at."""
    from scipy.special import erfcinv

    return round(10 * math.log10(erfcinv(2 * crossover) ** 2 / rate), 9)


@functools.lru_cache(maxsize=64)
def _frame_spectrum(code: Code, framing: Framing) -> tuple[Floats, Floats, bool]:
    """Distances, the bit errors that each costs per message bit, and whether that is all."""
    frame_steps = framing.steps + framing.tail_steps
    steps = min(frame_steps, _LONGEST_EVENT_BITS // code.k)
    errors: dict[int, int] = {}
    for returned, away in itertools.islice(departures(code), steps):
        # An event may start at any step, but only the end of a truncated frame can cut one short.
        cut_short = away.bit_errors if framing.mode == "truncated" else 0
        errors[returned.distance] = returned.bit_errors * framing.steps + cut_short
    complete = steps == frame_steps
    if framing.mode == "tailbiting" and complete:
        around = cycles(code, steps)
        errors[around.distance] = errors.get(around.distance, 0) + around.bit_errors
    weights = [count / framing.bits for count in errors.values()]
    return np.array(list(errors), dtype=float), np.array(weights), complete


def _pairwise_error(distances: Floats, esn0: Floats, channel: str, hard: bool) -> Any:
    """The chance of preferring a codeword that differs in this many symbols."""
    from scipy.special import betainc

    if hard:  # a majority of them is wrong, with ties split evenly
        majority = np.ceil(distances / 2)
        return betainc(majority, majority, _symbol_error_rate(esn0, channel))
    if channel == "rayleigh":  # maximal-ratio combining of that many independent fades
        return betainc(distances, distances, _symbol_error_rate(esn0, channel))
    return _symbol_error_rate(distances * esn0, channel)


def _symbol_error_rate(esn0: Floats, channel: str) -> Any:
    from scipy.special import erfc

    if channel == "rayleigh":  # (1 - root) / 2, without the cancellation
        return 0.5 / ((1 + esn0) * (1 + np.sqrt(esn0 / (1 + esn0))))
    return erfc(np.sqrt(esn0)) / 2


def _linear(decibels: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(decibels, dtype=float) / 10))
