# SPDX-License-Identifier: GPL-3.0-or-later
"""The error events of any code, counted on its trellis in order of their distance.

A node is a state at one step of the puncturing period. The paths of weight d into a node are those
of weight d - w into its predecessors, over branches of weight w. Branches of weight 0 stay within
one d, so the nodes are visited in layers, each after all that feed it over such branches.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._codec import code as Code
from ..branches import branch_inputs, branch_weights

Indices = NDArray[np.intp]

_MOST_CELLS = 1 << 23  # branches of a period times symbols of a step, which bounds the memory


class Level(NamedTuple):
    """The paths of one weight that have left state 0, at any step of the period."""

    distance: int
    paths: Any  # those that have just returned
    bit_errors: Any  # the ones in their inputs
    bit_errors_away: NDArray[Any]  # the same for the others, by the step that comes next


class _Trellis:
    """For each node, a row of its incoming branches. Node `phase * states + state` comes before
    step `phase` of the period."""

    def __init__(self, code: Code) -> None:
        weights = branch_weights(code)
        self.period, self.states = len(weights), code.states
        self.nodes = self.period * self.states
        phase, state = np.divmod(np.arange(self.nodes)[:, np.newaxis], self.states)
        step = (phase - 1) % self.period
        branch = state + self.states * np.arange(1 << code.k)
        inputs = branch_inputs(code)[branch]
        self.weight = weights[step, branch]
        self.ones = np.sum([inputs >> bit & 1 for bit in range(code.k)], axis=0)
        # Two extra nodes stand for state 0 as a source: where events start, and where none does.
        self.start, self.nowhere = self.nodes, self.nodes + 1
        self.source = np.where(
            branch >> code.k, step * self.states + (branch >> code.k), self.start
        )
        self.source[branch == 0] = self.nowhere

    def layers(self) -> list[Indices] | None:
        """None if branches of weight 0 form a loop."""
        layers = []
        done = np.arange(self.nodes + 2) >= self.nodes
        while not done.all():
            ready = (done[self.source] | (self.weight > 0)).all(axis=1) & ~done[: self.nodes]
            if not ready.any():
                return None
            layers.append(ready.nonzero()[0])
            done[layers[-1]] = True
        return layers


def obstacle(code: Code) -> str | None:
    """Why the code's events cannot be counted, if they cannot."""
    if code.catastrophic:
        return "it is catastrophic"
    if code.period * code.branches * code.n > _MOST_CELLS:
        return f"period times branches times n is above {_MOST_CELLS}"
    if _Trellis(code).layers() is None:
        return "its trellis has a loop of weight 0 beside state 0"
    return None


def by_distance(code: Code, number: type) -> Iterator[Level]:
    """The levels without end, in exact `int`s or in `float`s. An obstacle() is a ValueError."""
    if cause := obstacle(code):
        raise ValueError(f"the code {code} has no distance spectrum here, because {cause}")
    trellis = _Trellis(code)
    unit = int(np.gcd.reduce(trellis.weight, axis=None))
    depth = trellis.weight.max() // unit + 1
    dtype = object if number is int else float
    # The last `depth` levels, in a ring.
    paths, errors = np.zeros((2, depth, trellis.nodes + 2), dtype)
    parts = [
        (nodes, trellis.source[nodes].T, trellis.weight[nodes].T // unit, trellis.ones[nodes].T)
        for nodes in trellis.layers() or []
    ]
    for level in itertools.count():
        now = level % depth
        paths[now, trellis.start] = int(level == 0)
        for nodes, source, weight, ones in parts:
            earlier = (now - weight) * paths.shape[1] + source  # negative ones wrap around
            arriving = paths.take(earlier)
            paths[now, nodes] = arriving.sum(axis=0)
            errors[now, nodes] = (errors.take(earlier) + ones * arriving).sum(axis=0)
        by_step = errors[now, : trellis.nodes].reshape(trellis.period, trellis.states)
        returned = paths[now, : trellis.nodes : trellis.states].sum()
        yield Level(level * unit, returned, by_step[:, 0].sum(), by_step[:, 1:].sum(axis=1))


def stays_light(code: Code, steps: int, distance: float) -> bool:
    """Whether a path can avoid state 0 for this many steps, and weigh no more than `distance`."""
    trellis = _Trellis(code)
    least = np.full(trellis.nodes + 2, np.inf)
    least[: trellis.nodes] = 0
    for _ in range(steps):
        least[: trellis.nodes] = (least[trellis.source] + trellis.weight).min(axis=1)
        least[: trellis.nodes : trellis.states] = np.inf
        if least.min() > distance:
            return False
    return True
