# SPDX-License-Identifier: GPL-3.0-or-later
"""The Reed-Muller and partial simplex block codes."""

import numpy as np
import pytest
import reference
from gnuradio import pscc


@pytest.mark.parametrize(("k", "delta"), reference.codes(9))
def test_every_distance_agrees_with_direct_comparison(k, delta):
    code, rng = pscc.code(k, delta), np.random.default_rng([k, delta])
    messages = reference.all_messages(k + delta)
    codewords = messages @ reference.stacked_generator(k, delta) % 2
    np.testing.assert_array_equal(pscc.block_encode(code, messages), codewords)

    noisy = reference.add_noise(rng, rng.choice(codewords, 4), 0, code.rate)
    for given, soft in reference.each_input_type(noisy):
        expected = reference.distance(soft[:, np.newaxis], codewords)
        np.testing.assert_allclose(pscc.block_distances(code, given), expected, rtol=1e-6)
        nearest = pscc.block_decode(code, given)
        found = reference.distance(soft, pscc.block_encode(code, nearest.bits))
        np.testing.assert_allclose([nearest.distance, found], [expected.min(axis=1)] * 2, rtol=1e-6)


@pytest.mark.parametrize(("k", "delta"), [(1, 5), (1, 15), (8, 8), (15, 1)])
def test_errors_below_half_the_minimum_distance_are_corrected(k, delta):
    code, rng = pscc.code(k, delta), np.random.default_rng(k)
    message = rng.integers(0, 2, k + delta)
    received = pscc.block_encode(code, message)
    errors = code.n // 4 - 1
    received[rng.choice(code.n, errors, replace=False)] ^= 1
    bits, distance = pscc.block_decode(code, received)
    assert (bits.tolist(), distance) == (message.tolist(), errors)


def test_the_papers_distances():
    assert pscc.block_distances(pscc.code(1, 2), [0, 1, 0, 0]).tolist() == [1, 3, 1, 1, 3, 1, 3, 3]


def test_a_sure_symbol_rules_codewords_out_and_leaves_the_others_their_distance():
    distances = pscc.block_distances(pscc.code(1, 2), [-np.inf, np.nan, 0.25, -2])
    assert distances.tolist() == [0.25, 2, 2.25, 0, *[np.inf] * 4]
