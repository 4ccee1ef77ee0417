# SPDX-License-Identifier: GPL-3.0-or-later
"""The distance spectrum and the union bound, against searches of the real trellis."""

import itertools
from collections import Counter

import numpy as np
import pytest
from gnuradio import pscc
from scipy import stats

ALL_CODES = [(k, delta) for k in range(1, 16) for delta in range(1, 17 - k)]


def searched_spectrum(code, heaviest):
    """Follow every path from state 0, weighing its branches by the generator itself."""
    dimension = code.k + code.delta
    rows = code.generator.reshape(-1, code.n)[:dimension].astype(int)
    registers = np.arange(1 << dimension)[:, None] >> np.arange(dimension) & 1
    weights = (registers @ rows % 2).sum(axis=1).tolist()
    paths, errors = Counter(), Counter()
    away = {(0, 0): (1, 0)}  # state and weight -> paths and their input ones
    while away:
        before, away = away, {}
        for (state, weight), (count, ones) in before.items():
            for step in range(state == 0, 1 << code.k):
                branch = state << code.k | step
                after, total = branch % (1 << code.delta), weight + weights[branch]
                more = ones + count * step.bit_count()
                if total <= heaviest and after == 0:
                    paths[total] += count
                    errors[total] += more
                elif total <= heaviest:
                    known = away.get((after, total), (0, 0))
                    away[after, total] = (known[0] + count, known[1] + more)
    return [(distance, paths[distance], errors[distance]) for distance in sorted(paths)]


@pytest.mark.parametrize(("k", "delta"), [pair for pair in ALL_CODES if sum(pair) <= 8])
def test_the_spectrum_matches_a_search(k, delta):
    code = pscc.code(k, delta)
    spectrum = pscc.distance_spectrum(code, terms=7)
    assert len(spectrum) == 7
    assert spectrum == searched_spectrum(code, spectrum[-1].distance)


def test_every_code_has_a_spectrum_that_starts_at_its_free_distance():
    for pair in ALL_CODES:
        assert pscc.distance_spectrum(pair)[0].distance == pscc.code(*pair).free_distance
        assert pscc.union_bound(pair, 9) < pscc.union_bound(pair, 8) < 1e-3


@pytest.mark.parametrize("mode", ["terminated", "truncated", "tailbiting"])
@pytest.mark.parametrize(("k", "delta", "bits"), [(1, 2, 10), (2, 3, 10), (3, 1, 9), (1, 4, 3)])
def test_the_bound_holds_the_sum_over_a_frames_codewords(k, delta, bits, mode):
    messages = np.array(list(itertools.product((0, 1), repeat=bits)), np.uint8)[1:]
    codewords = pscc.encode(pscc.code(k, delta), messages, mode=mode)
    esn0 = 10**1.2 * bits / codewords.shape[1]
    exact = messages.sum(axis=1) @ stats.norm.sf(np.sqrt(2 * esn0 * codewords.sum(axis=1))) / bits
    bound = pscc.union_bound((k, delta), 12, mode=mode, frame_bits=bits)
    assert exact * 0.999 <= bound <= exact * 1.6


@pytest.mark.parametrize(
    ("ebn0_db", "link"),
    [
        (5.5, {}),
        (5.5, {"decisions": "int8"}),
        (7.5, {"decisions": "hard"}),
        (7.5, {"channel": "bsc"}),
        (9, {"channel": "rayleigh"}),
        (9, {"channel": "rayleigh", "decisions": "int8"}),
        (15, {"channel": "rayleigh", "decisions": "hard"}),
        (7, {"mode": "truncated", "frame_bits": 32}),
        (5.5, {"mode": "tailbiting", "frame_bits": 32}),
        (6.5, {"frame_bits": 8}),
    ],
)
def test_measured_rates_lie_just_under_the_bound(ebn0_db, link):
    point = pscc.simulate((1, 2), ebn0_db, errors=400, **link).points[0]
    assert point.union_bound == pytest.approx(pscc.union_bound((1, 2), ebn0_db, **link))
    assert 0.65 < point.ber / point.union_bound < 1.15


def test_the_bound_is_nan_where_it_diverges():
    bound = pscc.union_bound((1, 6), [[-3, 0], [3, 4]])
    assert np.isnan(bound).tolist() == [[True, True], [False, False]]


def test_uncoded_rates_and_gain_are_the_textbook_ones():
    assert pscc.uncoded_ber(9.588) == pytest.approx(1e-5, rel=1e-2)
    assert pscc.uncoded_ber(10, "rayleigh") == pytest.approx((1 - np.sqrt(10 / 11)) / 2)
    assert pscc.asymptotic_gain_db((1, 6)) == pytest.approx(10 * np.log10(256 / 64))
