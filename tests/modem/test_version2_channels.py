# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 2 through fading, echoes, orbits and other traffic."""

import numpy as np
import pytest
from bursts import crossing
from gnuradio import pscc
from radio_channel import CASES, RECORDINGS, Air, chirps, keyed_carrier, pulsed_noise, recorded_case


def link_for(air, code="turbo:1,5"):
    return pscc.link(code, sample_rate=500e3, max_offset_hz=air.max_offset_hz)


@pytest.mark.parametrize("name", CASES)
def test_nine_packets_in_ten_cross(name):
    case = CASES[name]
    assert crossing(link_for(case.air), case.air, case.ebn0_db, 10) >= 9


@pytest.mark.parametrize("name", RECORDINGS)
def test_nine_packets_in_ten_cross_real_traffic(samples, name):
    case = recorded_case(samples / "offair" / name)
    assert crossing(link_for(case.air), case.air, case.ebn0_db, 10, case.payload_bytes) >= 9


@pytest.mark.parametrize("ebn0_db", [20, 40, 60, 120])
def test_more_signal_loses_nothing(ebn0_db):
    harsh = Air(doppler_hz=40, line_width_hz=20, echo_seconds=9e-6, traffic=pulsed_noise)
    assert crossing(link_for(harsh), harsh, ebn0_db, 2, length=32) == 2
    # The shortest burst of all has the least to spare for its edges.
    assert crossing(link_for(Air(), "turbo:1,3"), Air(), ebn0_db, 10, length=1) == 10


@pytest.mark.parametrize("code", ["turbo:1,3", "turbo:1,4", "turbo:1,6"])
def test_the_other_codes_need_little_more(code):
    air = Air(max_offset_hz=1e3)
    assert crossing(link_for(air, code), air, 2, 5) == 5


@pytest.mark.parametrize(("length", "ebn0_db"), [(1, 14.5), (12, 5.5), (30, 3), (123, 1.2)])
def test_short_payloads_pay_only_for_their_overhead(length, ebn0_db):
    assert crossing(link_for(Air()), Air(), ebn0_db, 4, length) == 4


@pytest.mark.parametrize(
    ("air", "ebn0_db"), [(Air(500, 200, 50), 1), (Air(500, 200, 50, doppler_hz=10), 4)]
)
def test_the_longest_payload_is_followed_to_its_ends(air, ebn0_db):
    assert crossing(link_for(air), air, ebn0_db, 1, length=1024) == 1


@pytest.mark.parametrize("traffic", [None, pulsed_noise, chirps, keyed_carrier])
def test_noise_and_other_traffic_give_nothing(traffic):
    receiver = pscc.Receiver(link_for(Air()))
    background = Air(traffic=traffic).background(np.random.default_rng(0), 400_000, 500e3)
    assert receiver.push(background) + receiver.flush() == []
    heard = receiver.heard
    assert (heard.packets, heard.failed_bursts, heard.unknown_bursts) == (0, 0, 0)
    assert 0.05 < heard.interference_share < 0.4 if traffic else heard.interference_share < 0.001
