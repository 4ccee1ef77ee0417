# SPDX-License-Identifier: GPL-3.0-or-later
"""How often the 95 % interval holds the true rate."""

import functools

import numpy as np
import pytest
from gnuradio import pscc
from gnuradio.pscc._channel import ChannelSetup, SimulatedLink, noise_sigma
from gnuradio.pscc.simulation.results import Point
from gnuradio.pscc.simulation.settings import Framing
from scipy import stats

FRAMING = Framing(pscc.code(1, 4), "terminated", 128)


@functools.cache
def population(ebn0_db):
    """The bit errors of real frames. Runs drawn from them have a known true rate."""
    setup = ChannelSetup(noise_sigma(ebn0_db, FRAMING.rate), False, "float", 1, 0)
    return SimulatedLink(FRAMING.code, FRAMING.mode, FRAMING.bits, setup).bit_errors(0, 60_000)


def coverage(ebn0_db, errors, max_frames, runs=1500):
    frames = population(ebn0_db)
    truth = frames.mean() / FRAMING.bits
    rng = np.random.default_rng(0)
    longest = min(max_frames, int(3 * (errors + 5) / np.mean(frames > 0)))
    held = 0
    for _ in range(runs):
        run = rng.choice(frames, longest)
        run = run[: np.searchsorted(np.cumsum(run > 0), errors) + 1]
        counts = [int(x) for x in (run.size, np.sum(run > 0), run.sum(), np.sum(run**2))]
        point = Point(None, FRAMING, ebn0_db, None, *counts)
        held += point.ber_low <= truth <= point.ber_high
    return held / runs


@pytest.mark.parametrize("ebn0_db", [-1, 1.5, 3.5])
@pytest.mark.parametrize("errors", [30, 100])
def test_the_interval_holds_the_true_rate_95_times_in_100(ebn0_db, errors):
    assert 0.93 <= coverage(ebn0_db, errors, 10**9) <= 0.975


@pytest.mark.parametrize(
    ("ebn0_db", "errors", "max_frames"),
    [(3.5, 100, 20), (3.5, 100, 200), (3.5, 3, 10**9), (1.5, 100, 3), (-1, 100, 2), (-1, 5, 10**9)],
)
def test_with_little_evidence_the_interval_errs_on_the_wide_side(ebn0_db, errors, max_frames):
    assert coverage(ebn0_db, errors, max_frames) >= 0.93


def test_whole_runs_hold_the_true_rate_where_an_interval_over_bits_would_not():
    link = {"codes": (1, 4), "ebn0_db": 1, "frame_bits": 128, "jobs": 1}
    truth = pscc.simulate(**link, errors=30_000, seed=1000).points[0].ber
    points = [pscc.simulate(**link, seed=seed).points[0] for seed in range(400)]
    over_frames = np.mean([p.ber_low <= truth <= p.ber_high for p in points])
    over_bits = np.mean([abs(p.ber - truth) <= 1.96 * np.sqrt(p.ber / p.bits) for p in points])
    assert 0.92 <= over_frames <= 0.98
    assert over_bits < 0.8


def test_a_point_without_errors_reports_an_upper_bound():
    point = pscc.simulate((1, 4), 12, max_bits=102_400).points[0]
    assert (point.frames, point.bit_errors, point.ber, point.ber_low) == (100, 0, 0, 0)
    assert point.ber_high == pytest.approx(-np.log(0.025) * 10 / 102_400)
    assert point.fer_high == pytest.approx(1 - 0.025 ** (1 / 100))


def test_the_frame_error_interval_is_the_exact_binomial_one():
    point = pscc.simulate((1, 4), 3, errors=20).points[0]
    exact = stats.binomtest(point.frame_errors, point.frames).proportion_ci()
    assert (point.fer_low, point.fer_high) == pytest.approx(exact)
