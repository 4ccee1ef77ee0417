# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders that speed.py measures this one against."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, digital, fec, gr, pscc, trellis
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Floats = NDArray[np.float32]


def codebook(code: pscc.code) -> Floats:
    """The codeword of each branch, as -1 and +1."""
    rows = np.arange(code.branches)[:, np.newaxis] >> np.arange(code.k + code.delta) & 1
    return 2 * pscc.block_encode(code, rows).astype(np.float32) - 1


def message_of(code: pscc.code, inputs: NDArray[Any]) -> Bits:
    """The bits of terminated frames, from a row of k-bit inputs for each."""
    bits = inputs[:, : -code.memory, np.newaxis] >> np.arange(code.k) & 1
    return np.asarray(bits, np.uint8).reshape(len(inputs), -1)


class Flowgraph:
    """Source, block and sink, built once and run as often as it is timed."""

    def __init__(self, source: gr.basic_block, block: gr.basic_block) -> None:
        self._source, self._sink, self._top = source, blocks.vector_sink_b(), gr.top_block()
        self._top.connect(source, block, self._sink)

    def run(self) -> None:
        self._source.rewind()
        self._sink.reset()
        self._top.run()

    def output(self) -> Bits:
        return np.array(self._sink.data(), np.uint8)


def gr_trellis(code: pscc.code, frames: Floats) -> Flowgraph:
    """viterbi_combined_fb on terminated frames, for a code whose k divides delta."""
    branches = np.arange(code.branches)
    fsm = trellis.fsm(
        2**code.k, code.states, code.branches, (branches % code.states).tolist(), branches.tolist()
    )
    steps, table = frames.shape[1] // code.n, codebook(code).ravel().tolist()
    decoder = trellis.viterbi_combined_fb(
        fsm, steps, 0, 0, code.n, table, digital.TRELLIS_EUCLIDEAN
    )
    return Flowgraph(blocks.vector_source_f(frames.ravel().tolist()), decoder)


def blas_product(code: pscc.code, frames: Floats) -> Callable[[], Floats]:
    """Every branch metric of every step, as one matrix product."""
    steps, columns = frames.reshape(-1, code.n), codebook(code).T
    metrics = np.empty((len(steps), code.branches), np.float32)
    return lambda: np.matmul(steps, columns, out=metrics)


def blas_viterbi(code: pscc.code, frames: Floats) -> Callable[[], Bits]:
    """The classical algorithm on blas_product(), in NumPy across a batch of terminated frames."""
    product = blas_product(code, frames)
    count, rows = len(frames), np.arange(len(frames))

    def decode() -> Bits:
        correlations = product().reshape(count, -1, code.branches)
        metrics = np.full((count, code.states), -np.inf, np.float32)
        metrics[:, 0] = 0
        decisions = []
        for step in correlations.swapaxes(0, 1):
            candidates = (metrics.repeat(2**code.k, axis=1) + step).reshape(count, -1, code.states)
            metrics = candidates.max(axis=1)
            decisions.append(candidates.argmax(axis=1))
        states, inputs = np.zeros(count, int), []
        for decision in reversed(decisions):
            branches = decision[rows, states] << code.delta | states
            inputs.append(branches % 2**code.k)
            states = branches >> code.k
        return message_of(code, np.transpose(inputs[::-1]))

    return decode


def gr_fec(sent: Bits, deviation: float, random: np.random.Generator) -> Flowgraph:
    """cc_decoder on the K = 7 code of rate 1/2, fed its native bytes with no conversion block."""
    settings = (sent.shape[1], 7, 2, [109, 79])
    encoder = fec.encoder(fec.cc_encoder.make(*settings, 0, fec.CC_TERMINATED, False), 1, 1)
    sender = Flowgraph(blocks.vector_source_b(sent.ravel().tolist()), encoder)
    sender.run()
    signal = 2.0 * sender.output() - 1
    soft = np.clip(128 + 48 * (signal + deviation * random.standard_normal(signal.size)), 0, 255)
    decoder = fec.decoder(fec.cc_decoder.make(*settings, 0, -1, fec.CC_TERMINATED, False), 1, 1)
    return Flowgraph(blocks.vector_source_b(soft.astype(np.uint8).tolist()), decoder)
