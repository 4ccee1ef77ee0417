# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
import reference
from gnuradio import pscc
from scipy.stats import binom

TURBO = pscc.turbo_code("turbo:1,5")


def send(length, frames, ebn0_db, turbo=TURBO, seed=0):
    rng = np.random.default_rng([seed, length])
    messages = rng.integers(0, 2, (frames, length), np.uint8)
    return messages, reference.add_noise(rng, pscc.encode(turbo, messages), ebn0_db, turbo.rate)


def wrong_frames(received, messages, turbo=TURBO, **options):
    bits = pscc.decode(turbo, received, **options).bits
    assert bits.shape == messages.shape
    return int((bits != messages).any(axis=-1).sum())


@pytest.mark.parametrize(
    ("length", "ebn0_db", "rate", "frames"),
    [(560, 0, 1e-2, 2000), (560, 0.8, 3e-4, 3500), (128, 1.2, 1e-2, 2000), (8192, -0.7, 0.1, 30)],
)
def test_frame_error_rates(length, ebn0_db, rate, frames):
    wrong = 0
    for seed in range(10):
        messages, received = send(length, frames // 10, ebn0_db, seed=seed)
        wrong += wrong_frames(received, messages)
    assert wrong <= rate * frames


def test_no_length_is_worse_than_its_neighbours():
    """62 is a multiple of the feedback's period, and the spread grows at 74."""
    frames, counts = 400, []
    for length in 61, 62, 63, 64, 65, 73, 74:
        messages, received = send(length, frames, 0.3)
        counts.append(wrong_frames(received, messages))
    assert min(counts) > 0
    assert max(counts) <= binom.ppf(0.9999, frames, np.mean(counts) / frames)


@pytest.mark.parametrize("delta", range(2, 9))
def test_a_stronger_signal_does_no_worse(delta):
    turbo = pscc.turbo_code(pscc.code(1, delta))
    wrong = []
    for ebn0_db in -2, 1, 5, 10, 20, 40, 300:
        messages, received = send(100, 20, ebn0_db, turbo)  # the same noise, ever weaker
        wrong.append(wrong_frames(received, messages, turbo))
    assert wrong[0] > wrong[1]
    assert wrong[2:] == [0] * 5


@pytest.mark.parametrize(("delta", "length"), [*((d, 16) for d in range(2, 9)), (2, 65_536)])
def test_a_noiseless_frame_converges(delta, length):
    turbo = pscc.turbo_code(pscc.code(1, delta))
    message = np.random.default_rng(delta).integers(0, 2, length)
    codeword = pscc.encode(turbo, message)
    for received in codeword, np.where(codeword, np.inf, -np.inf):
        result = pscc.decode(turbo, received)
        assert np.array_equal(result.bits, message)
        assert (result.distance, result.converged) == (0, True)


def test_the_longest_frame_decodes_nearest_to_the_limit():
    messages, received = send(65_536, 1, -0.8)
    assert wrong_frames(received, messages) == 0


def test_every_input_type_decodes():
    messages, received = send(560, 30, 0.8)
    narrow = reference.quantise(received)
    assert wrong_frames(narrow, messages) == 0
    assert wrong_frames(np.rint(narrow / 40).astype(np.int8), messages) == 0
    assert wrong_frames(narrow.view(np.uint8) ^ 128, messages, input_type="uint8") == 0
    messages, received = send(560, 30, 2.8)  # hard decisions cost 2 dB
    assert wrong_frames(received > 0, messages) == 0


@pytest.mark.parametrize("scale", [1e-300, 1e-42, 1e-20, 3.7, 1e20, 1e37, 1e300])
def test_the_scale_does_not_matter(scale):
    messages, received = send(200, 10, 1)
    scaled = received.astype(np.float64) * scale
    plain = pscc.decode(TURBO, received)
    result = pscc.decode(TURBO, scaled.astype(np.float32) if 1e-50 < scale < 1e38 else scaled)
    assert np.array_equal(result.bits, messages)
    assert result.distance == pytest.approx(plain.distance * scale, rel=1e-3, abs=0)
    assert plain.distance == pytest.approx(
        reference.distance(received, pscc.encode(TURBO, messages)), rel=1e-5
    )


@pytest.mark.parametrize("erasure", [0, np.nan])
def test_erasures_cost_only_their_energy(erasure):
    messages, received = send(560, 20, 1 + 6)
    received[np.random.default_rng(1).random(received.shape) < 0.75] = erasure
    assert wrong_frames(received, messages) == 0


def test_wild_values_do_no_harm():
    messages, received = send(560, 20, 1.5)
    received[:, 5::1001] = 3e38
    received[:, 1000:1064] = -1e9
    received[:, 5000] = np.inf  # wrong in half of the frames
    assert wrong_frames(received, messages) == 0


def test_an_infinity_is_sure():
    messages, received = send(560, 5, -3)
    assert wrong_frames(received, messages) == 5
    received[:, ::61] = np.where(pscc.encode(TURBO, messages)[:, ::61], np.inf, -np.inf)
    assert wrong_frames(received, messages) == 0


def test_convergence_tells_right_frames_from_wrong():
    messages, received = send(560, 100, -0.6)
    result = pscc.decode(TURBO, received)
    right = (result.bits == messages).all(axis=-1)
    assert 50 < right.sum() < 95
    assert (result.converged != right).sum() <= 1


def test_it_gives_up_early_on_noise_and_on_nothing():
    for received in send(560, 1, -60)[1][0], np.zeros(560 * 64), np.full(560 * 64, np.nan):
        result = pscc.decode(TURBO, received, input_type="soft")
        assert not result.converged
        assert result.rounds < 25


def test_the_rounds_can_be_capped():
    _, received = send(560, 20, 0)
    free = pscc.decode(TURBO, received)
    capped = pscc.decode(TURBO, received, max_rounds=3)
    assert free.rounds.min() <= 3 < free.rounds.max()
    assert np.array_equal(capped.rounds, np.minimum(free.rounds, 3))
    assert np.array_equal(capped.converged, free.converged & (free.rounds <= 3))


def test_batches_and_threads_change_nothing():
    _, received = send(64, 12, -1)
    together = pscc.decode(TURBO, received.reshape(3, 4, -1), threads=3)
    assert together.bits.shape == (3, 4, 64)
    for index, frame in zip(np.ndindex(3, 4), received, strict=True):
        bits, distance = alone = pickle.loads(pickle.dumps(pscc.decode(TURBO, frame)))
        assert np.array_equal(bits, together.bits[index])
        assert distance == together.distance[index]
        assert alone.rounds == together.rounds[index]
        assert alone.converged is bool(together.converged[index])
    assert pscc.decode(TURBO, received[:0]).bits.shape == (0, 64)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"max_rounds": 0}, ValueError, "max_rounds must be at least 1, got 0"),
        ({"max_rounds": 2.5}, TypeError, "max_rounds must be an integer"),
        ({"mode": "tailbiting"}, ValueError, "no tail to save"),
        ({"threads": 0}, ValueError, "threads must be at least 1"),
    ],
)
def test_bad_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        pscc.decode(TURBO, np.ones(1024), **options)


def test_part_of_a_step_is_refused():
    with pytest.raises(ValueError, match="multiple of n = 64, got 1056"):
        pscc.decode(TURBO, np.ones(1056))
