# SPDX-License-Identifier: GPL-3.0-or-later
"""decode_soft against a sum over every codeword."""

import numpy as np
import pytest
import reference
from gnuradio import pscc
from short_frames import CODES, codebook

SURE = np.finfo(np.float32).max
ALGORITHMS = ["exact", "max-log"]


def exhaustive(messages, codewords, llrs, prior, algorithm):
    costs = reference.distance(llrs, codewords) + reference.distance(prior, messages)
    join = np.logaddexp.reduce if algorithm == "exact" else np.max
    return np.array([join(-costs[bit == 1]) - join(-costs[bit == 0]) for bit in messages.T])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("mode", ["terminated", "truncated"])
@pytest.mark.parametrize("code", CODES, ids=str)
def test_posteriors_are_those_of_exhaustive_search(code, mode, algorithm):
    rng = np.random.default_rng(code.n)
    messages, codewords = codebook(code, mode)
    for scale in 0.1, 1, 1e3, 1e30:
        llrs = scale * reference.add_noise(rng, codewords[77], 1, code.rate)
        llrs[rng.random(llrs.size) < 0.1] = 0
        for prior in None, scale * rng.normal(0, 3, messages.shape[1]).astype(np.float32):
            found = pscc.decode_soft(code, llrs, mode, prior, algorithm)
            expected = exhaustive(
                messages, codewords, llrs, 0 if prior is None else prior, algorithm
            )
            assert found.dtype == np.float32
            assert found == pytest.approx(expected, rel=1e-6, abs=1e-6 * scale)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("huge", [1e20, SURE, np.inf])
@pytest.mark.parametrize("code", CODES, ids=str)
def test_huge_values_leave_the_other_bits_exact(code, huge, algorithm):
    rng = np.random.default_rng(3)
    messages, codewords = codebook(code, "terminated")
    llrs = reference.add_noise(rng, codewords[77], 0, code.rate)
    prior = np.zeros(messages.shape[1], np.float32)
    llrs[[5, 6]] = np.where(codewords[77, [5, 6]], huge, -huge)
    prior[-1] = huge if messages[77, -1] else -huge
    llrs[9] = prior[2] = np.nan
    expected = exhaustive(messages, codewords, llrs, prior, algorithm).clip(-SURE, SURE)
    found = pscc.decode_soft(code, llrs, prior=prior, algorithm=algorithm)
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("wild", [1e30, np.inf])
def test_contradictions_harm_only_the_bits_near_them(wild, algorithm):
    rng, code = np.random.default_rng(4), pscc.code("ccsds")
    llrs = 4 * reference.add_noise(rng, pscc.encode(code, rng.integers(0, 2, 2000)), 3, code.rate)
    clean = pscc.decode_soft(code, llrs, algorithm=algorithm)
    llrs[2000:2080] = rng.choice([-wild, wild], 80)
    found = pscc.decode_soft(code, llrs, algorithm=algorithm)
    assert np.isfinite(found).all()
    far = np.r_[:800, 1240:2000]
    assert found[far] == pytest.approx(clean[far], abs=1e-3)


def test_a_long_frame_is_as_sure_as_it_says():
    rng, code = np.random.default_rng(5), pscc.code(1, 2)
    message = rng.integers(0, 2, 200_000)
    llrs = 4 * code.rate * reference.add_noise(rng, pscc.encode(code, message), 0, code.rate)
    posterior = pscc.decode_soft(code, llrs)
    promised = np.sum(1 / (1 + np.exp(np.abs(posterior))))
    assert np.sum((posterior > 0) != message) == pytest.approx(promised, rel=0.05)
    signs = pscc.decode_soft(code, llrs, algorithm="max-log") > 0
    assert np.mean(signs != pscc.decode(code, llrs).bits) < 1e-4  # but for ties, to a rounding


def test_erasures_give_back_the_prior():
    prior = np.float32([0, -3, 1e-3, 50])
    found = pscc.decode_soft("2,3", np.full(4 * 24, np.nan), prior=prior)
    assert found == pytest.approx(prior, abs=1e-9)
    masked = np.ma.masked_array(np.ones(4 * 24), mask=True)
    assert np.array_equal(pscc.decode_soft("2,3", masked, prior=prior), found)


def test_batches_threads_and_types_change_nothing():
    rng, code = np.random.default_rng(6), pscc.code(1, 3)
    llrs, prior = rng.integers(-9, 9, (2, 3, 80), np.int8), rng.normal(size=(3, 7))
    found = pscc.decode_soft(code, llrs, prior=prior, threads=2)
    assert found.shape == (2, 3, 7)
    for i, j in np.ndindex(2, 3):
        alone = pscc.decode_soft(code, llrs[i, j].tolist(), prior=prior[j])
        assert np.array_equal(found[i, j], alone)
    assert pscc.decode_soft(code, llrs[:0]).shape == (0, 3, 7)
    assert pscc.decode_soft(code, llrs[0, 0, :24]).shape == (0,)


def test_a_frame_beyond_the_memory_limit_is_refused_unread():
    endless = np.broadcast_to(np.float64(1), 2**40)
    with pytest.raises(ValueError, match=r"memory limit of 1024 MiB, which holds [0-9]+ bits"):
        pscc.decode_soft("1,6", endless)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"mode": "tailbiting"}, ValueError, "'terminated' or 'truncated' frame, got 'tailbiting'"),
        ({"mode": "open"}, ValueError, "'terminated' or 'truncated' frame, got 'open'"),
        ({"algorithm": "classic"}, ValueError, "'exact' or 'max-log', got 'classic'"),
        ({"prior": [1]}, ValueError, r"shape \(2,\), got shape \(1,\)"),
        ({"prior": np.ones((3, 2))}, ValueError, r"shape \(2,\), got shape \(3, 2\)"),
        ({"llrs": np.ones(16, np.uint8)}, TypeError, "llrs must be signed"),
        ({"llrs": np.ones(15)}, ValueError, "whole number of steps"),
        ({"code": "turbo:1,2"}, TypeError, "takes a convolutional code, got turbo:1,2"),
        ({"threads": 0}, ValueError, "threads must be at least 1"),
    ],
)
def test_bad_arguments_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        pscc.decode_soft(**{"code": "1,2", "llrs": np.ones(16)} | options)
