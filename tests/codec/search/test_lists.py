# SPDX-License-Identifier: GPL-3.0-or-later
"""decode_list against a sort of every codeword."""

import numpy as np
import pytest
import reference
from gnuradio import pscc
from short_frames import CODES, codebook


def check_list(found, messages, distances, paths):
    """Ties may come in any order, so each entry is checked by its distance."""
    assert found.bits.shape == (min(paths, len(messages)), messages.shape[1])
    rows = found.bits @ (1 << np.arange(messages.shape[1])[::-1])
    assert len(set(rows)) == len(rows)
    np.testing.assert_allclose(found.distance, np.sort(distances)[:paths], rtol=1e-12)
    np.testing.assert_allclose(found.distance, distances[rows], rtol=1e-12)


@pytest.mark.parametrize("mode", reference.MODES)
@pytest.mark.parametrize("code", CODES, ids=str)
def test_the_list_is_that_of_exhaustive_search(code, mode):
    messages, codewords = codebook(code, mode)
    noisy = reference.add_noise(np.random.default_rng(code.n), codewords[77], 0, code.rate)
    for given, soft in reference.each_input_type(noisy):
        for paths in 1, 37, 5000:
            found = pscc.decode_list(code, given, mode, paths)
            check_list(found, messages, reference.distance(soft, codewords), paths)


@pytest.mark.parametrize("mode", reference.MODES)
@pytest.mark.parametrize("length", [0, 1, 3])
def test_frames_shorter_than_the_memory(length, mode):
    messages = reference.all_messages(length)
    codewords = pscc.encode("1,5", messages, mode)
    received = np.random.default_rng(1).normal(size=codewords.shape[1]).astype(np.float32)
    found = pscc.decode_list("1,5", received, mode)
    check_list(found, messages, reference.distance(received, codewords), 256)


@pytest.mark.parametrize("mode", reference.MODES)
@pytest.mark.parametrize("huge", [1e30, np.inf])
def test_huge_values_and_erasures_leave_distances_exact(huge, mode):
    code = pscc.code("ccsds")
    messages, codewords = codebook(code, mode)
    received = reference.add_noise(np.random.default_rng(2), codewords[77], 0, code.rate)
    received[[3, 4, 15]] = np.where(codewords[77, [3, 4, 15]], huge, -huge)
    received[[0, 8]] = np.nan, 0
    found = pscc.decode_list(code, received, mode, 1024)
    check_list(found, messages, reference.distance(received, codewords), 1024)


@pytest.mark.parametrize("mode", reference.MODES)
def test_a_frame_of_erasures_lists_different_messages(mode):
    found = pscc.decode_list("gsm", np.full(400, np.nan), mode, 100)
    assert len(np.unique(found.bits, axis=0)) == 100
    assert not found.distance.any()


@pytest.mark.parametrize("mode", reference.MODES)
def test_a_long_frame_starts_with_the_nearest_codeword(mode):
    rng, code = np.random.default_rng(3), pscc.code("gsm")
    sent = pscc.encode(code, rng.integers(0, 2, 20_000), mode)
    received = reference.quantise(reference.add_noise(rng, sent, 2, code.rate))
    found = pscc.decode_list(code, received, mode, 20)
    assert found.distance[0] == pscc.decode(code, received, mode).distance
    assert len({bits.tobytes() for bits in found.bits}) == 20
    assert (np.diff(found.distance) >= 0).all()
    measured = reference.distance(received, pscc.encode(code, found.bits, mode))
    assert np.array_equal(found.distance, measured)


def test_a_tailbiting_list_is_full_beyond_the_states_that_it_tries():
    code = pscc.code("searched:10,2")
    messages, codewords = codebook(code, "tailbiting")
    received = np.random.default_rng(4).normal(size=20).astype(np.float32)
    found = pscc.decode_list(code, received, "tailbiting", 1024)
    check_list(found, messages, reference.distance(received, codewords), 1024)


def test_batches_threads_and_scale_change_nothing():
    received = np.random.default_rng(5).normal(size=(2, 3, 96)).astype(np.float32)
    found = pscc.decode_list("1,3", received.astype(float) * 2.0**400, paths=9, threads=2)
    assert (found.bits.shape, found.distance.shape) == ((2, 3, 9, 9), (2, 3, 9))
    for index in np.ndindex(2, 3):
        alone = pscc.decode_list("1,3", received[index], paths=9)
        assert np.array_equal(found.bits[index], alone.bits)
        assert np.array_equal(found.distance[index], alone.distance * 2.0**400)
    assert pscc.decode_list("1,3", received[:0], paths=9).bits.shape == (0, 3, 9, 9)


@pytest.mark.parametrize(("symbols", "paths"), [(2**40, 1), (6400, 10**7), (6400, 2**64 - 1)])
def test_a_list_beyond_the_memory_limit_is_refused_unread(symbols, paths):
    with pytest.raises(ValueError, match="memory limit of 1024 MiB"):
        pscc.decode_list("1,6", np.broadcast_to(np.float64(1), symbols), paths=paths)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"paths": 0}, ValueError, "paths must be at least 1, got 0"),
        ({"paths": -1}, ValueError, "paths must be at least 1, got -1"),
        ({"paths": 2.0}, TypeError, "paths must be an integer"),
        ({"mode": "streaming"}, ValueError, "mode must be"),
        ({"code": "turbo:1,2"}, TypeError, "takes a convolutional code"),
    ],
)
def test_bad_arguments_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        pscc.decode_list(**{"code": "1,2", "received": np.ones(16)} | options)
