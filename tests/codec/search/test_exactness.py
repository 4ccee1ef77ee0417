# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder returns the nearest codeword. test_targets.py runs this on every vector target."""

import numpy as np
import pytest
import reference
from gnuradio import pscc
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import MODES, each_input_type


def noisy_frames(code, steps, mode, frames=2, ebn0_db=-1):
    rng = np.random.default_rng([code.k, code.delta, steps])
    bits = rng.integers(0, 2, (frames, steps * code.k))
    return reference.add_noise(rng, pscc.encode(code, bits, mode), ebn0_db, code.rate)


def assert_nearest(code, result, soft, mode, least):
    """The reported distance is `least`, and so is that of the returned message's codeword."""
    tolerance = 1e-5 if soft.dtype.kind == "f" else 0
    codewords = reference.encode(code.k, code.delta, result.bits, mode)
    assert codewords.shape == soft.shape
    np.testing.assert_allclose(result.distance, least, rtol=tolerance)
    np.testing.assert_allclose(reference.distance(soft, codewords), least, rtol=tolerance)


@pytest.mark.parametrize("algorithm", ["improved", "classic"])
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("k", "delta"), reference.codes(6))
def test_agrees_with_exhaustive_search(k, delta, mode, algorithm):
    code = pscc.code(k, delta)
    for steps in {1, 2, 10 // k}:
        codewords = reference.encode(k, delta, reference.all_messages(steps * k), mode)
        for given_input, soft in each_input_type(noisy_frames(code, steps, mode, 4, ebn0_db=-4)):
            least = [reference.distance(frame, codewords).min() for frame in soft]
            result = pscc.decode(code, given_input, mode, algorithm)
            assert_nearest(code, result, soft, mode, least)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("k", "delta"), reference.codes(7))
def test_agrees_with_a_textbook_viterbi(k, delta, mode):
    code = pscc.code(k, delta)
    for given_input, soft in each_input_type(noisy_frames(code, 70, mode)):
        least = [reference.least_distance(k, delta, frame, mode) for frame in soft]
        assert_nearest(code, pscc.decode(code, given_input, mode), soft, mode, least)


@pytest.mark.parametrize(("k", "delta"), reference.codes(10))
def test_integers_decode_as_in_the_classic_algorithm_ties_included(k, delta):
    code = pscc.code(k, delta)
    for mode in ["terminated", "truncated"]:
        received = noisy_frames(code, 40, mode, frames=1, ebn0_db=-6)
        sparse = np.sign(received).astype(np.int8) * (np.abs(received) > 2 * received.std())
        for given_input in [reference.quantise(received), received > 0, sparse]:
            improved = pscc.decode(code, given_input, mode)
            classic = pscc.decode(code, given_input, mode, "classic")
            np.testing.assert_array_equal(improved.bits, classic.bits)
            assert improved.distance == classic.distance


@pytest.mark.parametrize(("k", "delta"), sorted(set(reference.codes(16)) - set(reference.codes(7))))
def test_large_codes_agree_with_a_viterbi_on_block_distances(k, delta):
    code = pscc.code(k, delta)
    received = noisy_frames(code, code.memory + 3, "truncated", frames=1, ebn0_db=-3)
    branch_order = np.arange(code.branches).reshape([2] * (k + delta)).T.ravel()
    for given_input, soft in each_input_type(received):
        metrics = np.where(np.arange(code.states) == 0, 0, np.inf)
        for distances in pscc.block_distances(code, given_input.reshape(-1, code.n)):
            candidates = metrics.repeat(2**k) + distances[branch_order]
            metrics = candidates.reshape(-1, code.states).min(axis=0)
        result = pscc.decode(code, given_input, "truncated")
        assert_nearest(code, result, soft, "truncated", metrics.min())


@pytest.mark.parametrize(
    ("k", "delta"), [(1, 1), (1, 6), (3, 4), (1, 11), (2, 10), (1, 12), (3, 9), (1, 15), (15, 1)]
)
def test_full_scale_int8_stays_exact(k, delta):
    code = pscc.code(k, delta)
    rng = np.random.default_rng(k + delta)
    for bits in [np.zeros(70 * k, int), np.ones(70 * k, int), rng.integers(0, 2, 70 * k)]:
        codeword = pscc.encode(code, bits)
        flipped = rng.random(codeword.size, np.float32) < 0.01
        received = np.where(codeword != flipped, np.int8(127), np.int8(-128))
        result = pscc.decode(code, received)
        np.testing.assert_array_equal(result.bits, bits)
        assert result.distance == np.abs(received[flipped].astype(int)).sum()


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("delta", [5, 6])
def test_16_bit_lanes_hold_the_widest_span_of_metrics(delta, mode):
    """Clean codewords spread the metrics most; a cut to another, at any step, moves them most."""
    code, rng = pscc.code(1, delta), np.random.default_rng(delta)
    messages = [[0] * 40, [1] * 40, *rng.integers(0, 2, (3, 40))]
    sent = pscc.encode(code, messages, mode)
    sources = [*sent, *(1 - sent[:3]), rng.integers(0, 2, sent.shape[1])]
    frames = [
        np.concatenate([first[:cut], second[cut:]])
        for first in sources
        for second in sources
        for cut in [rng.integers(10, 30) * code.n]
    ]
    received = np.where(frames, np.int8(127), np.int8(-128))
    in_words = pscc.decode(code, received, mode)
    in_floats = pscc.decode(code, received.astype(np.float32), mode)
    np.testing.assert_array_equal(in_words.bits, in_floats.bits)
    codewords = pscc.encode(code, in_words.bits, mode)
    np.testing.assert_array_equal(in_words.distance, reference.distance(received, codewords))


@pytest.mark.parametrize(("k", "delta"), [(1, 8), (2, 7)])
def test_tailbiting_is_exact_on_pure_noise(k, delta):
    code = pscc.code(k, delta)
    noise = np.random.default_rng(k).standard_normal((3, 10 * code.n), np.float32)
    least = [reference.least_distance(k, delta, frame, "tailbiting") for frame in noise]
    assert_nearest(code, pscc.decode(code, noise, "tailbiting"), noise, "tailbiting", least)


@pytest.mark.filterwarnings("ignore:.*not proven nearest")
def test_a_capped_tailbiting_search_still_gives_a_codeword_and_its_distance():
    code = pscc.code(1, 13)
    noise = np.random.default_rng(1).standard_normal(14 * code.n, np.float32)
    result = pscc.decode(code, noise, "tailbiting")
    assert_nearest(code, result, noise, "tailbiting", result.distance)


@pytest.mark.parametrize(("k", "delta"), [(1, 2), (1, 6), (2, 3), (1, 9)])
@pytest.mark.parametrize("mode", MODES)
def test_a_clean_channel_has_distance_zero_and_a_faint_error_shows(k, delta, mode):
    code = pscc.code(k, delta)
    rng = np.random.default_rng(1)
    codeword = pscc.encode(code, rng.integers(0, 2, 400), mode)
    received = np.float32((2.0 * codeword - 1) * rng.uniform(0.5, 1.5, codeword.size))
    assert pscc.decode(code, received, mode).distance == 0
    received[77] *= -1e-6
    assert pscc.decode(code, received, mode).distance == abs(received[77])


@settings(max_examples=60)
@given(st.sampled_from(reference.codes(5)), st.sampled_from(MODES), st.integers(0, 9), st.data())
def test_any_int8_input_gives_the_least_distance(parameters, mode, steps, data):
    code = pscc.code(*parameters)
    size = pscc.encode(code, np.zeros(steps * code.k), mode).size
    soft = np.frombuffer(data.draw(st.binary(min_size=size, max_size=size)), np.int8)
    result = pscc.decode(code, soft, mode, input_type="soft")
    assert_nearest(code, result, soft, mode, reference.least_distance(*parameters, soft, mode))
