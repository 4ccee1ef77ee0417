# SPDX-License-Identifier: GPL-3.0-or-later
"""Spectra, bounds and limits beyond the paper's codes."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from gnuradio import pscc
from gnuradio.pscc.simulation import frame_error_limit, trellis_events
from scipy import integrate, stats

RECURSIVE = "poly:4:13,15:feedback=13"
CATASTROPHIC = "poly:3:6,5"


@pytest.mark.parametrize(
    ("code", "spectrum"),
    [
        ("ccsds", [(10, 11, 36), (12, 38, 211), (14, 193, 1404), (16, 1331, 11633)]),
        ("ccsds-2/3", [(6, 1, 3), (7, 16, 70), (8, 48, 285)]),
        ("802.11-3/4", [(5, 8, 42), (6, 31, 201), (7, 160, 1492)]),
        ("cdma2000-1/2", [(12, 11, 33), (14, 50, 281), (16, 286, 2179)]),
    ],
)
def test_a_standards_spectrum_is_the_well_known_one(code, spectrum):
    assert pscc.distance_spectrum(code, len(spectrum)) == spectrum


def test_counts_stay_exact_beyond_64_bits():
    """The transfer function of (7,5) is D^5 N / (1 - 2 D N)."""
    assert pscc.distance_spectrum("poly:3:7,5", 100)[-1] == (104, 2**99, 100 * 2**99)


@pytest.mark.parametrize("pair", [(1, 3), (2, 1), (2, 3), (3, 2)])
def test_counting_on_the_trellis_agrees_with_the_papers_formula(pair):
    levels = (level[:3] for level in trellis_events.by_distance(pscc.code(*pair), int))
    assert list(itertools.islice((t for t in levels if t[1]), 9)) == pscc.distance_spectrum(pair, 9)


@pytest.mark.parametrize(
    "text", [RECURSIVE, f"{RECURSIVE}:puncture=1110", "poly:3:7,-5,3:puncture=11011"]
)
def test_the_spectrum_matches_an_enumeration_of_messages(text):
    code, steps = pscc.code(text), 14
    spectrum = pscc.distance_spectrum(code, 2)
    paths, errors = Counter(), Counter()
    for phase, length in itertools.product(range(code.period), range(code.memory + 1, steps)):
        tails = np.array(list(itertools.product((0, 1), repeat=length - 1)), np.uint8)
        messages = np.pad(np.insert(tails, 0, 1, axis=1), [(0, 0), (phase, 0)])
        state, away = np.zeros(len(messages), int), np.ones(len(messages), bool)
        for step, bits in enumerate(messages.T[phase:]):
            fed_back = (state >> 1 ^ state >> 2) & 1 if "feedback" in text else 0
            state = (state << 1 | bits ^ fed_back) % code.states
            away &= (state != 0) == (step < length - 1)
        sent = pscc.encode(code, np.vstack([0 * messages[0], messages[away]]), mode="truncated")
        for word, message in zip(sent[1:], messages[away], strict=True):
            paths[int((word != sent[0]).sum())] += 1
            errors[int((word != sent[0]).sum())] += int(message.sum())
    assert spectrum == [(d, paths[d], errors[d]) for d in sorted(paths)[:2]]


@pytest.mark.parametrize("name", [*pscc.code.names(), "searched:12,16"])
def test_a_spectrum_starts_at_the_free_distance(name):
    assert pscc.distance_spectrum(name, 1)[0].distance == pscc.code(name).free_distance


@pytest.mark.parametrize(
    ("code", "ebn0_db", "link"),
    [
        ("poly:3:7,-5", 4.5, {}),
        ("poly:3:7,-5", 7, {"decisions": "hard"}),
        ("poly:3:7,-5", 9, {"channel": "rayleigh"}),
        ("poly:3:7,5:puncture=1110", 5.5, {}),
        (RECURSIVE, 4.5, {}),
        ("gsm", 5.5, {"mode": "truncated", "frame_bits": 64}),
        ("poly:3:7,5", 4.5, {"mode": "tailbiting", "frame_bits": 128}),
    ],
)
def test_measured_rates_lie_just_under_the_bound(code, ebn0_db, link):
    point = pscc.simulate(code, ebn0_db, errors=150, **link).points[0]
    assert 0.6 < point.ber / point.union_bound < 1.2


def test_there_is_no_bound_where_none_holds():
    assert np.isnan(pscc.union_bound("ccsds", [2, 3.2])).tolist() == [True, False]
    assert math.isnan(pscc.union_bound("ccsds", 8, mode="tailbiting", frame_bits=12))
    assert math.isnan(pscc.union_bound(CATASTROPHIC, 8))
    assert math.isnan(pscc.asymptotic_gain_db(CATASTROPHIC))
    with pytest.raises(ValueError, match="it is catastrophic"):
        pscc.distance_spectrum(CATASTROPHIC)
    with pytest.raises(ValueError, match="depend on its frame"):
        pscc.distance_spectrum("turbo:1,5")


def test_the_gain_counts_the_puncturing():
    assert pscc.asymptotic_gain_db("ccsds-3/4") == pytest.approx(10 * math.log10(5 * 3 / 4))


def test_the_searched_code_of_1024_states_reaches_its_error_rate():
    point = pscc.simulate("searched:10,8", 1.2, frame_bits=2000, errors=600).points[0]
    assert point.ber_high <= 1e-3


@pytest.mark.parametrize(
    ("link", "ebn0_db"),
    [({}, 0.187), ({"decisions": "hard"}, 1.772), ({"channel": "rayleigh"}, 1.83)],
)
def test_the_limit_of_long_frames_is_the_capacity_at_rate_one_half(link, ebn0_db):
    below, above = frame_error_limit(10**8, 2 * 10**8, [ebn0_db - 0.03, ebn0_db + 0.03], **link)
    assert below > 0.99
    assert above < 0.01


def test_the_limit_of_a_short_frame_agrees_with_direct_integration():
    bits, symbols, esn0 = 128, 256, 10**0.2 / 2
    llr = stats.norm(4 * esn0, math.sqrt(8 * esn0))

    def moment(order):
        return integrate.quad(
            lambda x: llr.pdf(x) * (1 - math.log2(1 + math.exp(-x))) ** order, -40, 40
        )[0]

    spread = math.sqrt(symbols * (moment(2) - moment(1) ** 2))
    expected = stats.norm.sf((symbols * moment(1) + 4 - bits) / spread)
    assert frame_error_limit(bits, symbols, 2) == pytest.approx(expected, rel=1e-3)
