# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing on a noisy host: contenders take turns, and a ratio is taken within each round."""

import time
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

TURN_SECONDS = 0.04

# For each name: what to run, and how many units of work that is.
Contenders = dict[str, tuple[Callable[[], object], float]]
Rounds = NDArray[np.float64]


def race(contenders: Contenders, rounds: int) -> dict[str, Rounds]:
    """The nanoseconds that each took for a unit of work, at its best within each round's turn."""
    times = {name: np.full(rounds, np.inf) for name in contenders}
    for turn in range(rounds):
        for name, (run, units) in contenders.items():
            end_of_turn = time.perf_counter() + TURN_SECONDS
            while (start := time.perf_counter()) < end_of_turn:
                run()
                spent = 1e9 * (time.perf_counter() - start) / units
                times[name][turn] = min(times[name][turn], spent)
    return times


def figure(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 5 else 2 if value >= 0.1 else 3}f}"


def median(rounds: Rounds) -> str:
    return figure(float(np.median(rounds)))


def spread(ratios: Rounds) -> str:
    """The median, and the quartiles."""
    low, high = np.percentile(ratios, [25, 75])
    return f"{median(ratios)} ({figure(low)} to {figure(high)})"


def print_row(cells: Iterable[str], heading: bool = False) -> None:
    texts = list(cells)
    rule = "\n" + "|---" * len(texts) + "|"
    print("\n" * heading + f"| {' | '.join(texts)} |" + rule * heading, flush=True)


def require(holds: bool | np.bool_, what: str) -> None:
    if not holds:
        raise SystemExit(f"No figures, because {what}.")
