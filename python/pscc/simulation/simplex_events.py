# SPDX-License-Identifier: GPL-3.0-or-later
"""The error events of the paper's codes, counted without a search.

A branch that leaves state 0 with a nonzero input weighs 2^(k+delta-1), and every branch that
leaves another state weighs n/2. So a path's weight depends only on how long it stays away from
state 0. That in turn depends only on the lowest set bit of each state, since the lowest bit is the
last to be shifted out. Paths are therefore counted over delta classes of state, not 2^delta states.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from .._codec import code as Code


class Term(NamedTuple):
    """The paths of one weight."""

    distance: int
    paths: int
    bit_errors: int  # the ones in all of their inputs together


# For each position of a state's lowest set bit, the paths that end there and the ones in their
# inputs. One more entry, at position delta, stands for state 0.
_Census = list[tuple[int, int]]


def departures(code: Code) -> Iterator[tuple[Term, Term]]:
    """For 1, 2, 3... steps after leaving state 0: the paths just back, and those still away."""
    census = _fresh_inputs(code, 1, 0)
    for steps_away in itertools.count():
        distance = code.column_distance(0) + steps_away * code.n // 2
        paths, ones = map(sum, zip(*census[: code.delta], strict=True))
        yield Term(distance, *census[code.delta]), Term(distance, paths, ones)
        census = _step(code, census)


def cycles(code: Code, steps: int) -> Term:
    """The tail-biting codewords of this many steps that never pass through state 0."""
    paths = ones = 0
    for start in range(code.delta):
        census = [(int(position == start), 0) for position in range(code.delta + 1)]
        for _ in range(steps):
            census = _step(code, census)
        paths += census[start][0]
        ones += census[start][1]
    return Term(steps * code.n // 2, paths, ones)


def _step(code: Code, census: _Census) -> _Census:
    """Extend, by every input, the paths that are not in state 0."""
    away = census[: code.delta]
    after = _fresh_inputs(code, *map(sum, zip(*away, strict=True)))
    for position, (paths, ones) in enumerate(away):
        _add(after, position + code.k, paths, ones)  # a zero input only shifts the state
    return after


def _fresh_inputs(code: Code, paths: int, ones: int) -> _Census:
    """Extend paths by every nonzero input, whose lowest set bit becomes the state's."""
    census = [(0, 0)] * (code.delta + 1)
    for position in range(code.k):
        free_bits = code.k - 1 - position
        inputs = 1 << free_bits
        input_ones = inputs + free_bits * inputs // 2
        _add(census, position, paths * inputs, ones * inputs + paths * input_ones)
    return census


def _add(census: _Census, position: int, paths: int, ones: int) -> None:
    index = min(position, len(census) - 1)
    census[index] = (census[index][0] + paths, census[index][1] + ones)
