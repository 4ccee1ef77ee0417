# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates that can be calculated, to set beside the measured ones."""

import functools
import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._codec import code as Code
from . import trellis_events
from .codes import CodeLike, as_convolutional
from .settings import CHANNELS, MAX_FRAME_BITS, MODES, Framing, decisions_for, one_of, whole
from .simplex_events import cycles, departures

Floats = NDArray[np.float64]

# Events are summed up to this many input bits, past which their number would overflow a float.
_LONGEST_EVENT_BITS = 800
# On a trellis, they are counted until they are this many, or of this many distances. The sum has
# then converged down to about 0.5 dB above the cutoff rate, below which it diverges.
_MOST_EVENTS = 1e60
_MOST_DISTANCES = 2000


def asymptotic_gain_db(code: CodeLike) -> float:
    """The gain over uncoded BPSK as errors become rare, with soft decisions on AWGN.

    It is NaN for a catastrophic code.
    """
    code = as_convolutional(code)
    return math.nan if code.catastrophic else 10 * math.log10(code.rate * code.free_distance)


def uncoded_ber(ebn0_db: ArrayLike, channel: str = "awgn") -> Any:
    """The bit error rate of uncoded BPSK: a float, or an array shaped like `ebn0_db`."""
    return _symbol_error_rate(_linear(ebn0_db), one_of("channel", channel, CHANNELS))


def union_bound(
    code: CodeLike,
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

    Beyond the paper's codes, it leaves out tail-biting codewords that never pass through state 0,
    and is NaN for a frame so short that these could be within 1.5 times the free distance.
    """
    hard = decisions_for(channel, decisions) == "hard"
    bits = whole("frame_bits", frame_bits, 1, MAX_FRAME_BITS)
    code = as_convolutional(code)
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
    if code.is_partial_simplex:
        return _simplex_spectrum(code, framing)
    distances, weights = np.array(_trellis_spectrum(code, framing) or [(1, math.nan)]).T
    return distances, weights, False


def _trellis_spectrum(code: Code, framing: Framing) -> list[tuple[float, float]]:
    """Empty where there is no bound."""
    steps, terms = framing.steps, []
    if trellis_events.obstacle(code) or (
        framing.mode == "tailbiting"
        and trellis_events.stays_light(code, steps, 1.5 * code.free_distance)
    ):
        return []
    for level in trellis_events.by_distance(code, float):
        period = len(level.bit_errors_away)
        errors = level.bit_errors * -(-steps // period)
        if framing.mode == "truncated":
            errors += level.bit_errors_away[steps % period]
        if errors:
            terms.append((float(level.distance), errors / framing.bits))
        if level.paths > _MOST_EVENTS or len(terms) == _MOST_DISTANCES:
            break
    return terms


def _simplex_spectrum(code: Code, framing: Framing) -> tuple[Floats, Floats, bool]:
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
        chance = betainc(majority, majority, _symbol_error_rate(esn0, channel))
        return np.where(distances > 0, chance, 0.5)
    if channel == "rayleigh":  # maximal-ratio combining of that many independent fades
        chance = betainc(distances, distances, _symbol_error_rate(esn0, channel))
        return np.where(distances > 0, chance, 0.5)
    return _symbol_error_rate(distances * esn0, channel)


def _symbol_error_rate(esn0: Floats, channel: str) -> Any:
    from scipy.special import erfc

    if channel == "rayleigh":  # (1 - root) / 2, without the cancellation
        return 0.5 / ((1 + esn0) * (1 + np.sqrt(esn0 / (1 + esn0))))
    return erfc(np.sqrt(esn0)) / 2


def _linear(decibels: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(decibels, dtype=float) / 10))
