# SPDX-License-Identifier: GPL-3.0-or-later
"""The least frame error rate that any code of a given length can have."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .settings import decisions_for, whole
from .theory import Floats, uncoded_ber

_NODES = 60  # of each quadrature


def frame_error_limit(
    bits: int,
    symbols: int,
    ebn0_db: ArrayLike,
    *,
    channel: str = "awgn",
    decisions: str | None = None,
) -> Any:
    """The frame error rate of the best code that sends `bits` bits in `symbols` BPSK symbols.

    Returns a float, or an array shaped like `ebn0_db`. It is the normal approximation of
    Polyanskiy, Poor and Verdú, which is rough below about 100 bits. Int8 counts as soft.

    >>> print(f"{frame_error_limit(560, 560 * 64, -0.9):.0e}")
    1e-02
    """
    from scipy.special import ndtr

    hard = decisions_for(channel, decisions) == "hard"
    bits, symbols = whole("bits", bits, 1), whole("symbols", symbols, 1)
    esn0_db = np.asarray(ebn0_db, dtype=float)[..., np.newaxis] + 10 * np.log10(bits / symbols)
    llrs, shares = _hard_llrs(esn0_db, channel) if hard else _soft_llrs(esn0_db, channel)
    density = 1 - np.logaddexp(0, -llrs) / np.log(2)  # the information in one symbol
    capacity = (shares * density).sum(axis=-1)
    dispersion = (shares * (density - capacity[..., np.newaxis]) ** 2).sum(axis=-1)
    margin = symbols * capacity + np.log2(symbols) / 2 - bits
    return ndtr(-margin / np.sqrt(symbols * dispersion + 1e-300))[()]


def _soft_llrs(esn0_db: Floats, channel: str) -> tuple[Floats, Floats]:
    """Values of a symbol's LLR in favour of what was sent, and the probability of each."""
    from scipy.special import roots_hermitenorm, roots_laguerre

    noise, noise_shares = roots_hermitenorm(_NODES)
    power, power_shares = roots_laguerre(_NODES) if channel == "rayleigh" else np.ones((2, 1))
    mean = 4 * 10 ** (esn0_db / 10) * np.repeat(power, _NODES)
    shares = np.outer(power_shares, noise_shares).ravel()
    return mean + np.sqrt(2 * mean) * np.tile(noise, len(power)), shares / shares.sum()


def _hard_llrs(esn0_db: Floats, channel: str) -> tuple[Floats, Floats]:
    flips = np.maximum(uncoded_ber(esn0_db, channel), 1e-300)
    return np.log((1 - flips) / flips) * [1, -1], np.concatenate([1 - flips, flips], axis=-1)
