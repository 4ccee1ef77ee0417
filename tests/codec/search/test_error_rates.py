# SPDX-License-Identifier: GPL-3.0-or-later
"""Under noise: against GNU Radio's general decoder, and against rates measured with another."""

import numpy as np
import pytest
import reference
from gnuradio import blocks, digital, gr, pscc, trellis


def errors(code, ebn0_db, frames, steps, mode):
    """Which bits of each random frame are decoded wrongly."""
    rng = np.random.default_rng([code.k, code.delta, ebn0_db])
    bits = rng.integers(0, 2, (frames, steps * code.k), np.uint8)
    received = reference.add_noise(rng, pscc.encode(code, bits, mode), ebn0_db, code.rate)
    return pscc.decode(code, received, mode).bits != bits


def standard_error(per_frame):
    """Errors come in bursts, so only whole frames are independent."""
    return per_frame.std(ddof=1) / np.sqrt(len(per_frame))


@pytest.mark.parametrize(("k", "delta"), [(1, 2), (1, 6), (2, 1), (2, 3), (2, 4), (3, 4)])
def test_gr_trellis_finds_the_same_bits(k, delta):
    code, rng, steps = pscc.code(k, delta), np.random.default_rng(k + delta), 500
    bits = rng.integers(0, 2, steps * k)
    received = reference.add_noise(rng, pscc.encode(code, bits, "truncated"), 0, code.rate)

    branches = np.arange(code.branches)
    fsm = trellis.fsm(
        2**k, code.states, code.branches, (branches % code.states).tolist(), branches.tolist()
    )
    table = (2.0 * reference.branch_labels(k, delta) - 1).ravel().tolist()
    theirs = trellis.viterbi_combined_fb(
        fsm, steps, 0, -1, code.n, table, digital.TRELLIS_EUCLIDEAN
    )
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(blocks.vector_source_f(received.tolist()), theirs, sink)
    top.run()

    expected = (np.array(sink.data())[:, np.newaxis] >> np.arange(k) & 1).ravel()
    assert np.any(expected != bits)
    np.testing.assert_array_equal(pscc.decode(code, received, "truncated").bits, expected)


# The rates are of long streams, measured with a separate decoder over 1e7 steps.
@pytest.mark.parametrize(
    ("k", "delta", "ebn0_db", "rate"),
    [
        (1, 6, 1, 6.7e-3),
        (1, 2, 2, 1.39e-2),
        (1, 4, 2, 4.00e-3),
        (1, 6, 2, 1.04e-3),
        (1, 8, 2, 2.55e-4),
        (2, 3, 2, 5.90e-3),
        (2, 4, 2, 3.04e-3),
        (3, 4, 2, 2.39e-3),
        (1, 6, 3, 1.05e-4),
    ],
)
def test_bit_error_rates_are_the_known_ones(k, delta, ebn0_db, rate):
    code = pscc.code(k, delta)
    frames = min(200, 10**8 // (4000 * code.n) + 1) if rate > 2e-4 else 500
    per_frame = errors(code, ebn0_db, frames, 4000, "terminated").mean(axis=1)
    assert abs(per_frame.mean() - rate) < 3 * standard_error(per_frame) < 0.8 * rate


@pytest.mark.parametrize(("k", "delta"), [(1, 6), (2, 3)])
def test_the_edges_of_a_tailbiting_frame_are_as_safe_as_its_middle(k, delta):
    def excess_at_the_edges(mode):
        wrong = errors(pscc.code(k, delta), 1, 8000, 32, mode)
        edges = np.roll(wrong, 4, axis=1)[:, :8]
        excess = edges.mean(axis=1) - wrong[:, 16 * k - 4 : 16 * k + 4].mean(axis=1)
        return excess.mean() / standard_error(excess)

    assert excess_at_the_edges("tailbiting") < 3 < excess_at_the_edges("truncated")
