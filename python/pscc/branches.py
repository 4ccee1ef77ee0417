# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables with an entry for each branch of a code's trellis, ``state << k | new bits``."""

import numpy as np
from numpy.typing import NDArray

from ._codec import code as Code


def branch_inputs(code: Code) -> NDArray[np.intp]:
    """The k message bits that lead onto each branch."""
    branches = np.arange(code.branches)
    taps = branches & code.feedback_mask << code.k
    fed_back = sum(taps >> bit & 1 for bit in range(code.k + code.delta)) % 2
    return np.asarray(branches % (1 << code.k) ^ fed_back)


def branch_weights(code: Code) -> NDArray[np.intp]:
    """For each step of the puncturing period, the symbols sent that differ from branch 0's."""
    dimension = code.k + code.delta
    columns = (1 << np.arange(dimension)) @ code.generator.reshape(-1, code.n)[:dimension]
    sent = np.resize([mark == "1" for mark in code.puncture], (code.period, code.n))
    # Count each column in its bin. The Hadamard transform then gives every branch's agreements
    # less its disagreements.
    sums = np.array([np.bincount(columns[row], minlength=code.branches) for row in sent])
    for bit in range(dimension):
        low, high = sums.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
        sums = np.stack([low + high, low - high], axis=1).reshape(sums.shape)
    return np.asarray((sums[:, :1] - sums) // 2)
