# SPDX-License-Identifier: GPL-3.0-or-later
"""The Gaussian noise, against its definition in double precision and against statistics."""

import hashlib

import numpy as np
import pytest
from gnuradio.pscc._channel import GaussianNoise, noise_sigma
from scipy import stats

COLUMNS = [(0, 4, 8, 12), (1, 5, 9, 13), (2, 6, 10, 14), (3, 7, 11, 15)]
DIAGONALS = [(0, 5, 10, 15), (1, 6, 11, 12), (2, 7, 8, 13), (3, 4, 9, 14)]


def draw(count, seed=1, stream=0, position=0):
    noise = GaussianNoise(seed, stream)
    noise.position = position
    out = np.empty(count, np.float32)
    noise.fill(out)
    return out


def rotate(x, left):
    return x << left | x >> (32 - left)


def xoshiro128(state, count):
    """The outputs of xoshiro128++, along a first axis that replaces the state's four words."""
    s, outputs = state.copy(), []
    for _ in range(count):
        outputs.append(rotate(s[0] + s[3], 7) + s[0])
        shifted = s[1] << 9
        for changed, other in (2, 0), (3, 1), (1, 2), (0, 3):
            s[changed] ^= s[other]
        s[2] ^= shifted
        s[3] = rotate(s[3], 11)
    return np.array(outputs)


def chacha8(seed, stream, counters):
    """The sixteen words of each counter, along the first axis."""
    constants = np.frombuffer(b"expand 32-byte k", "<u8").tolist()
    inputs = np.array([[*constants, seed, 0, 0, 0, count, stream] for count in counters], "<u8")
    start = inputs.view("<u4").T
    x = start.copy()
    for a, b, c, d in (COLUMNS + DIAGONALS) * 4:
        for total, term, mixed, left in [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)]:
            x[total] += x[term]
            x[mixed] ^= x[total]
            x[mixed] = rotate(x[mixed], left)
    return x + start


def exact_spans(seed, stream, first_span, spans):
    seeds = chacha8(seed, stream, range(first_span * 16, (first_span + spans) * 16))
    words = xoshiro128(seeds.reshape(4, 4, spans, 16).swapaxes(0, 1), 32)
    blocks = np.einsum("bjgsc->sbgjc", words.reshape(8, 4, 4, spans, 16))
    a, b = blocks.astype(np.int64).reshape(-1, 2, 128).swapaxes(0, 1)
    radius = np.sqrt(-2 * np.log(((a % 2**31) * 512 + (b >> 22) % 512 + 0.5) / 2**40))
    angle = ((b + 2**21) % 2**22 + 0.5) / 2**22 * np.pi / 2
    first = radius * np.cos(angle) * (1 - 2 * (a >> 31))
    second = radius * np.sin(angle) * (1 - 2 * (b >> 31))
    return np.hstack([first, second]).ravel()


def test_the_reference_generators_give_the_published_answers():
    keystream = chacha8(0, 0, [0]).astype("<u4").tobytes()
    assert keystream[:16].hex() == "3e00ef2f895f40d67f5bb8e81f09a5a1"
    outputs = xoshiro128(np.array([[1], [2], [3], [4]], np.uint32), 5)
    assert outputs.ravel().tolist() == [641, 1573767, 3222811527, 3517856514, 836907274]


@pytest.mark.parametrize(
    ("seed", "stream", "span"), [(0, 0, 0), (2**64 - 1, 2**63 + 5, 2**28 - 7), (7, 1, 2**52)]
)
def test_samples_are_box_muller_of_those_generators(seed, stream, span):
    exact = exact_spans(seed, stream, span, 32)
    error = np.abs(draw(exact.size, seed, stream, span * 2048) - exact)
    assert error.max() < 1e-4  # a float resolves the smallest radii coarsely
    assert error[np.abs(exact) > 0.1].max() < 3e-6


def test_the_tails_are_gaussian_past_five_sigma():
    noise, out = GaussianNoise(3), np.empty(1 << 16, np.float32)
    batches = 1 << 14
    far = []
    for _ in range(batches):
        noise.fill(out)
        far.append(out[np.abs(out) > 4])
    far = np.concatenate(far)
    for sigmas in (4, 4.5, 5, 5.5):
        low, high = stats.poisson.interval(0.999, batches * out.size * stats.norm.sf(sigmas))
        assert low <= np.sum(far > sigmas) <= high
        assert low <= np.sum(far < -sigmas) <= high

    assert np.abs(far).max() > 5.7


def test_samples_are_normal_and_white():
    x = draw(1 << 20).astype(float)
    assert stats.kstest(x, "norm").pvalue > 1e-3
    for signal in (x, (x**2 - 1) / np.sqrt(2)):
        correlation = np.fft.irfft(np.abs(np.fft.rfft(signal)) ** 2)[1:] / np.sqrt(x.size)
        assert np.abs(correlation[: x.size // 2]).max() < 5.7


@pytest.mark.parametrize("other", [{"seed": 2}, {"stream": 1}, {"position": 1 << 40}])
def test_other_sequences_are_uncorrelated(other):
    count = 1 << 18
    assert abs(np.dot(draw(count), draw(count, **other))) < 4 * np.sqrt(count)


def test_the_sequence_does_not_depend_on_how_calls_are_cut():
    rng = np.random.default_rng(0)
    bits = rng.integers(0, 3, 5000, dtype=np.uint8)
    noise, out = GaussianNoise(1), np.empty(bits.size, np.float32)
    cuts = np.sort(rng.integers(0, bits.size, 30)).repeat(2)
    for piece, target in zip(np.split(bits, cuts), np.split(out, cuts), strict=True):
        noise.transmit(piece, target, 0.5)
    sent = np.where(bits, 1, -1).astype(np.float32)
    np.testing.assert_array_equal(out, sent + draw(bits.size) / 2)


def test_every_vector_target_gives_the_same_bits(target, run_on_target):
    program = """
import hashlib, numpy as np
from gnuradio.pscc import _channel, _codec
noise, out = _channel.GaussianNoise(1), np.empty((2, 100_001), np.float32)
noise.fill(out[0], 0.7)
noise.transmit((np.arange(100_001) % 3).astype(np.uint8), out[1], 0.7)
print(_codec.vector_target(), hashlib.sha256(out).hexdigest())
"""
    noise, expected = GaussianNoise(1), np.empty((2, 100_001), np.float32)
    noise.fill(expected, 0.7)
    expected[1] += np.where(np.arange(100_001) % 3, 1, -1).astype(np.float32)
    assert run_on_target("-c", program).split() == [target, hashlib.sha256(expected).hexdigest()]


def test_every_vector_target_fades_and_decides_as_numpy_does(run_on_target):
    program = """
import hashlib, numpy as np
from gnuradio.pscc._channel import ChannelSetup, SimulatedChannel
for decisions in "float", "int8", "bits":
    channel = SimulatedChannel(ChannelSetup(1, True, decisions, 1, 0))
    print(hashlib.sha256(channel.transmit(0, (np.arange(10_007) % 2).astype("u1"))).hexdigest())
"""
    sent = np.resize(np.float32([-1, 1]), 10_007)
    parts = np.empty((sent.size, 2), np.float32)
    GaussianNoise(1, 2).fill(parts, 0.5**0.5)
    gain = np.sqrt(np.sum(parts**2, axis=1))
    soft = gain * (gain * sent + draw(sent.size, stream=1))
    levels = np.trunc(soft * np.float32(127 / 8) + np.copysign(np.float32(0.5), soft))
    assert levels.max() > 127
    expected = [soft, levels.clip(-127, 127).astype(np.int8), soft > 0]
    assert run_on_target("-c", program).split() == [hashlib.sha256(x).hexdigest() for x in expected]


def test_sigma_follows_from_ebn0_and_rate():
    assert noise_sigma(0, 0.5) == 1
    assert noise_sigma(20, 1 / 8) == pytest.approx(0.2)
    assert noise_sigma(np.inf, 1) == 0


@pytest.mark.parametrize(("ebn0_db", "rate"), [(0, 0), (0, 2), (0, np.nan), (np.nan, 1), (-1e9, 1)])
def test_sigma_refuses_impossible_values(ebn0_db, rate):
    with pytest.raises(ValueError, match=r"must be .* got"):
        noise_sigma(ebn0_db, rate)


def test_transmit_refuses_an_output_of_another_size():
    with pytest.raises(ValueError, match="3 bits, got 2"):
        GaussianNoise(0).transmit(np.zeros(3, np.uint8), np.empty(2, np.float32), 1)
