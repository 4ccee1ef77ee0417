# SPDX-License-Identifier: GPL-3.0-or-later
"""The streaming decoder under the blocks. test_targets.py runs this on every vector target."""

import numpy as np
import pytest
import reference
from gnuradio import pscc
from gnuradio.pscc._codec import StreamDecoder


def noisy_stream(code, steps, ebn0_db):
    rng = np.random.default_rng([code.k, code.delta])
    bits = rng.integers(0, 2, steps * code.k, np.uint8)
    return bits, reference.add_noise(rng, pscc.encode(code, bits, "truncated"), ebn0_db, code.rate)


@pytest.mark.parametrize("traceback", [1, 3, 16])
@pytest.mark.parametrize(("k", "delta"), [(1, 2), (1, 5), (1, 6), (1, 7), (2, 3), (3, 1)])
def test_each_release_is_from_the_nearest_codeword_so_far(k, delta, traceback):
    code = pscc.code(k, delta)
    received = reference.quantise(noisy_stream(code, 100, -2)[1]).reshape(-1, code.n)
    decoder, released = StreamDecoder(code, "int8", traceback), 0
    for taken, step in enumerate(received, 1):
        bits = decoder.push(step)
        nearest = pscc.decode(code, received[:taken].ravel(), "truncated", input_type="soft")
        np.testing.assert_array_equal(bits, nearest.bits[released : released + len(bits)])
        assert decoder.distance == nearest.distance
        released += len(bits)
        assert min(taken, traceback) <= taken - released // k < 2 * traceback
    np.testing.assert_array_equal(decoder.flush(), nearest.bits[released:])


@pytest.mark.parametrize(("k", "delta"), [(1, 1), (1, 3), (1, 6), (2, 2), (2, 3), (4, 1)])
def test_the_default_traceback_costs_under_five_percent(k, delta):
    code = pscc.code(k, delta)
    bits, received = noisy_stream(code, 100_000, 1)
    decoder = StreamDecoder(code)
    streamed = np.concatenate([decoder.push(received), decoder.flush()])
    whole = pscc.decode(code, received, "truncated").bits
    assert 0 < np.sum(streamed != bits) < 1.05 * np.sum(whole != bits)
