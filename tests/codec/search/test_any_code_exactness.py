# SPDX-License-Identifier: GPL-3.0-or-later
"""Any code decodes to its nearest codeword. test_targets.py runs this on every vector target."""

import itertools

import numpy as np
import pytest
import reference
from any_code import every_word, random_model
from gnuradio import pscc
from gnuradio.pscc._codec import StreamDecoder
from reference import MODES, each_input_type

# Each way of scoring, in each width of vector: n of 5 and 7 add symbols to a table, 40 takes the
# full transform, and 300 needs 32-bit lanes.
SHAPES = [
    *itertools.product([1], range(1, 10), [1, 2, 3, 4, 7, 40]),
    *itertools.product([2, 3], [1, 2, 3, 4, 5, 7], [5, 40]),
    *[(1, 2, 300), (1, 6, 300), (2, 5, 300), (5, 2, 9), (1, 12, 2), (1, 11, 16), (1, 15, 3)],
]


def noisy(rng, codewords, sigma=0.9):
    return np.float32(2.0 * codewords - 1 + rng.normal(0, sigma, codewords.shape))


def assert_nearest(model, result, soft, mode, least):
    tolerance = 1e-5 if soft.dtype.kind == "f" else 0
    codewords = model.encode(result.bits, mode)
    assert codewords.shape == soft.shape
    np.testing.assert_allclose(result.distance, least, rtol=tolerance)
    np.testing.assert_allclose(reference.distance(soft, codewords), least, rtol=tolerance)


@pytest.mark.parametrize("mode", MODES)
def test_random_codes_agree_with_exhaustive_search(mode):
    rng = np.random.default_rng(MODES.index(mode))
    for _ in range(60):
        k = rng.choice([1, 1, 2, 3])
        model = random_model(rng, k, rng.integers(1, 6), rng.integers(1, 7), *rng.random(2) < 0.5)
        code, messages = model.code(), every_word(k * rng.integers(1, 7 // k + 1))
        codewords = model.encode(messages, mode)
        if codewords is None:
            with pytest.raises(ValueError, match="cannot bite its tail"):
                pscc.encode(code, messages, mode)
            continue
        np.testing.assert_array_equal(pscc.encode(code, messages, mode), codewords, strict=True)
        received = noisy(rng, rng.choice(codewords, 4), sigma=1.5)
        for given, soft in each_input_type(received):
            least = [reference.distance(frame, codewords).min() for frame in soft]
            kind = "bits" if given.dtype == bool else "soft"
            for algorithm in "improved", "classic":
                result = pscc.decode(code, given, mode, algorithm, kind)
                assert_nearest(model, result, soft, mode, least)


@pytest.mark.parametrize(
    ("k", "delta", "n", "mirrored"),
    [
        *((*shape, False) for shape in SHAPES),
        *itertools.product([1], range(4, 10), [2, 3, 4], [True]),
    ],
)
def test_every_kernel_agrees_with_a_textbook_viterbi(k, delta, n, mirrored):
    rng = np.random.default_rng([k, delta, n])
    model = random_model(rng, k, delta, n, recursive=delta % 2, punctured=(delta + n) % 3 == 0)
    model.rows[[0, -1]] |= mirrored
    code, steps = model.code(), 150 if delta < 8 else 40
    message = rng.integers(0, 2, (1, steps * k))
    received = noisy(rng, model.encode(message, "truncated"), sigma=np.sqrt(n / k))
    for given, soft in each_input_type(received):
        result = pscc.decode(code, given, "truncated")
        assert_nearest(model, result, soft, "truncated", model.least_distance(soft[0], steps))
        if soft.dtype.kind != "f" and code.branches * n < 50_000:  # ties fall alike, too
            classic = pscc.decode(code, given, "truncated", "classic")
            np.testing.assert_array_equal(result.bits, classic.bits)


@pytest.mark.parametrize(
    ("delta", "n"), [(1, 4), (6, 2), (6, 4), (6, 39), (6, 40), (8, 30), (8, 31), (11, 6), (2, 102)]
)
def test_full_scale_int8_stays_exact_up_to_the_bound_of_16_bit_lanes_and_past_it(delta, n):
    """Clean codewords spread the metrics most, and their opposites move them most."""
    rng = np.random.default_rng([delta, n])
    model = random_model(rng, 1, delta, n)
    model.rows[[0, -1]] = 1
    sent = model.encode([[0] * 300, [1] * 300, rng.integers(0, 2, 300)], "truncated")
    frames = [*sent, *(1 - sent), sent[0] * 0, sent[0] * 0 + 1]
    received = np.where(frames, np.int8(127), np.int8(-128))
    result = pscc.decode(model.code(), received, "truncated", input_type="soft")
    in_floats = pscc.decode(model.code(), received.astype(np.float32), "truncated")
    np.testing.assert_array_equal(result.bits, in_floats.bits)
    codewords = model.encode(result.bits, "truncated")
    np.testing.assert_array_equal(result.distance, reference.distance(received, codewords))


@pytest.mark.parametrize("name", ["ccsds", "802.11-5/6", "1,6", "2,3", "1,9"])
def test_libfec_bytes_are_int8_plus_128(name):
    rng = np.random.default_rng(1)
    received = reference.quantise(noisy(rng, pscc.encode(name, rng.integers(0, 2, (2, 200))), 2))
    as_bytes = pscc.decode(name, received.view(np.uint8) ^ 128, input_type="uint8")
    np.testing.assert_equal(tuple(as_bytes), tuple(pscc.decode(name, received)))


@pytest.mark.parametrize(
    "name", ["ccsds", "dvb-s-7/8", "poly:5:23,35:feedback=23:puncture=11011", "matrix:2,3:27,35,32"]
)
def test_a_stream_gives_the_bits_of_a_frame_however_it_is_cut(name):
    code, rng = pscc.code(name), np.random.default_rng(1)
    steps = 6000
    sent = pscc.encode(code, rng.integers(0, 2, steps * code.k), "truncated")
    received = noisy(rng, sent, sigma=0.45 / np.sqrt(code.rate))
    cuts = [code.symbols_in(int(step)) for step in np.sort(rng.integers(0, steps, 300))]
    for kind, given in ("float", received), ("int8", reference.quantise(received)):
        decoder = StreamDecoder(code, kind, traceback=500)
        pieces = [decoder.push(piece) for piece in np.split(given, cuts)]
        frame = pscc.decode(code, given, "truncated")
        assert decoder.distance == pytest.approx(frame.distance, rel=1e-5)
        np.testing.assert_array_equal(np.concatenate([*pieces, decoder.flush()]), frame.bits)


@pytest.mark.parametrize(
    "name", ["1,1", "1,3", "ccsds", "searched:8,2", "poly:3:5,5", "poly:7:101,101"]
)
@pytest.mark.parametrize("mode", MODES)
def test_long_frames_of_every_length_are_traced_to_the_nearest_codeword(name, mode):
    """Their halves are traced side by side. The last two codes are catastrophic, so their
    survivors need never meet."""
    code, rng = pscc.code(name), np.random.default_rng(1)
    for steps in range(32 * code.delta - 1, 35 * code.delta):
        sent = pscc.encode(code, rng.integers(0, 2, (4, steps)), mode)
        for sigma in 0.1, 2:
            received = reference.quantise(noisy(rng, sent, sigma))
            result = pscc.decode(code, received, mode)
            found = reference.distance(received, pscc.encode(code, result.bits, mode))
            np.testing.assert_array_equal(found, result.distance)
            assert (found <= reference.distance(received, sent)).all()


@pytest.mark.parametrize(("k", "delta", "n"), [(2, 3, 56), (2, 3, 57), (2, 5, 39), (3, 7, 39)])
@pytest.mark.parametrize("steps", [1, 2, 30])
def test_full_scale_int8_stays_exact_through_a_forced_tail(k, delta, n, steps):
    """The signal goes on as if there were no tail, so the paths that may end fall far behind."""
    rng = np.random.default_rng([k, delta, n])
    model = random_model(rng, k, delta, n)
    code = model.code()
    sent = model.encode(rng.integers(0, 2, (40, k * (steps + code.memory))), "truncated")
    received = np.where([*sent, *(1 - sent)], np.int8(127), np.int8(-128))
    result = pscc.decode(code, received)
    classic = pscc.decode(code, received, algorithm="classic")
    np.testing.assert_array_equal(result.bits, classic.bits)
    codewords = model.encode(result.bits, "terminated")
    np.testing.assert_array_equal(result.distance, reference.distance(received, codewords))
