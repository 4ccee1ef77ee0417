# SPDX-License-Identifier: GPL-3.0-or-later
"""Any convolutional code written again as a plain shift register, to check the product by."""

from dataclasses import dataclass

import numpy as np
from gnuradio import pscc


@dataclass
class Model:
    rows: np.ndarray  # (k + delta, n): row i taps the ith newest bit of the register
    k: int
    invert: np.ndarray
    feedback: np.ndarray  # taps on the delta bits of state, newest first
    puncture: str

    @property
    def delta(self):
        return len(self.rows) - self.k

    @property
    def memory(self):
        return -(-self.delta // self.k)

    def code(self):
        if self.k > 1:
            padded = np.pad(self.rows, [(0, self.k * self.memory - self.delta), (0, 0)])
            matrices = padded.reshape(self.memory + 1, self.k, -1)
            return pscc.code.from_generator(matrices, self.invert, self.puncture)
        *generators, feedback = (
            int("".join(map(str, taps)), 2) for taps in [*self.rows.T, [1, *self.feedback]]
        )
        return pscc.code.from_polynomials(
            self.delta + 1, generators, self.invert, feedback, self.puncture
        )

    def run(self, states, messages, tail=0):
        """The unpunctured symbols and the last states, for rows of start states and messages."""
        steps, symbols = messages.shape[1] // self.k, [np.zeros((len(messages), 0), int)]
        for step in range(steps + tail):
            new = np.zeros((len(messages), self.k), int)
            if step < steps:
                new = (
                    messages[:, step * self.k :][:, : self.k]
                    ^ (states @ self.feedback % 2)[:, None]
                )
            register = np.hstack([new, states])
            symbols.append(register @ self.rows % 2 ^ self.invert)
            states = register[:, : self.delta]
        return np.hstack(symbols), states

    def kept(self, symbols):
        return np.resize(np.array(list(self.puncture)) == "1", symbols)

    def encode(self, messages, mode):
        """Rows of codewords, or None if some message has no one state to bite its tail in."""
        messages = np.asarray(messages, int)
        starts = np.zeros((len(messages), self.delta), int)
        if mode == "tailbiting" and messages.size:
            closed = np.zeros(len(messages), int)
            for start in every_word(self.delta):
                _, ends = self.run(np.broadcast_to(start, starts.shape), messages)
                bites = (ends == start).all(axis=1)
                starts[bites] = start
                closed += bites
            if (closed != 1).any():
                return None
        symbols, _ = self.run(starts, messages, self.memory if mode == "terminated" else 0)
        return symbols[:, self.kept(symbols.shape[1])].astype(np.uint8)

    def least_distance(self, soft, steps):
        """From a truncated frame to its nearest codeword, by a textbook Viterbi pass."""
        labels = every_word(len(self.rows)) @ self.rows % 2 ^ self.invert
        filled = np.zeros(steps * labels.shape[1])
        filled[self.kept(filled.size)] = soft
        metrics = np.where(np.arange(2**self.delta) == 0, 0, np.inf)
        for r in filled.reshape(steps, -1):
            distances = labels @ np.maximum(-r, 0) + (1 - labels) @ np.maximum(r, 0)
            metrics = (metrics.repeat(2**self.k) + distances).reshape(2**self.k, -1).min(axis=0)
        return metrics.min()


def every_word(length):
    """Row i is the number i, least significant bit first."""
    return np.arange(2**length)[:, None] >> np.arange(length) & 1


def random_model(rng, k, delta, n, recursive=False, punctured=False):
    rows = rng.integers(0, 2, (k + delta, n))
    rows[rng.integers(0, k + delta, n), np.arange(n)] = 1
    rows[-1, rng.integers(n)] = 1
    feedback = rng.integers(0, 2, delta) if recursive and k == 1 else np.zeros(delta, int)
    while True:
        pattern = "".join(rng.choice(["0", "1", "1"], rng.integers(2, 14))) if punctured else "1"
        model = Model(rows, k, rng.integers(0, 2, n), feedback, pattern)
        if model.kept(len(pattern) * n).reshape(-1, n).any(axis=1).all():
            return model
