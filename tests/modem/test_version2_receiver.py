# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of version 2 as a part of a stream: what it reports, and what it puts up with."""

import itertools

import numpy as np
import pytest
from bursts import delivered, payloads, recording
from gnuradio import pscc
from radio_channel import at_ebn0, noise, tone

LINK = pscc.link("turbo:1,4", sample_rate=600e3, max_offset_hz=2e3)


@pytest.mark.parametrize("ebn0_db", [2, 12, 35])
def test_each_packet_tells_its_start_offset_drift_and_level(ebn0_db):
    link = pscc.link("turbo:1,5", max_offset_hz=2e3)
    samples, sent = recording(link, [ebn0_db] * 3, seed=ebn0_db, drift_hz_per_s=-150)
    for packet, truth in zip(pscc.demodulate(link, samples), sent, strict=True):
        assert packet.start == pytest.approx(truth.start, abs=1)
        assert packet.offset_hz == pytest.approx(truth.offset_hz, abs=0.5)
        assert packet.drift_hz_per_s == pytest.approx(-150, abs=15)
        assert packet.ebn0_db == pytest.approx(ebn0_db, abs=0.8)


def test_bursts_beyond_repair_are_reported_and_give_no_packet():
    samples, sent = recording(LINK, [1.5, 2.8, 1.5], length=200)
    for burst in sent:  # One of its three sections is left.
        samples[int(burst.start) + 48_000 : burst.end] = 0
    receiver = pscc.Receiver(LINK)
    assert receiver.push(samples) + receiver.flush() == []
    heard = receiver.heard
    assert (heard.packets, heard.failed_bursts, heard.unknown_bursts) == (0, 3, 0)
    assert heard.strongest_failed.payload_bytes == 200
    assert heard.strongest_failed.start == pytest.approx(sent[1].start, abs=1)
    assert heard.strongest_failed.offset_hz == pytest.approx(sent[1].offset_hz, abs=30)


@pytest.mark.parametrize("code", ["turbo:1,3", "turbo:1,6"])
def test_a_packet_needs_no_sample_after_its_burst(code):
    link = pscc.link(code, sample_rate=500e3, max_offset_hz=200)
    receiver = pscc.Receiver(link)
    for length in (1, 1, 1, 2, 3, 4, 5, 6, 7, 12, 60):
        assert payloads(receiver.push(pscc.modulate(link, bytes(length)))) == [bytes(length)]
    assert receiver.flush() == []
    assert (receiver.heard.failed_bursts, receiver.heard.unknown_bursts) == (0, 0)


@pytest.mark.parametrize("kept", [np.s_[:40_000], np.s_[70_000:120_000], np.s_[-70_000:]])
def test_any_part_of_a_long_burst_is_enough(kept):
    samples, sent = recording(LINK, [20], length=250, gap=0)
    (packet,) = pscc.demodulate(LINK, samples[kept])
    assert packet.payload == sent[0].payload
    assert packet.start == pytest.approx(-kept.indices(len(samples))[0], abs=2)


def test_bursts_back_to_back_may_be_60_db_apart():
    samples, sent = recording(LINK, [3, 63, 3, 33, 3], gap=0)
    assert delivered(LINK, samples, sent) == 5


def test_bursts_that_overlap_are_both_decoded():
    first, sent = recording(LINK, [6], length=100, seed=1)
    second = at_ebn0(pscc.modulate(LINK, b"in the middle"), 13, 15)
    first[20_000 : 20_000 + len(second)] += second
    assert payloads(pscc.demodulate(LINK, first)) == [b"in the middle", sent[0].payload]


@pytest.mark.parametrize("delay", [1, 11, 90, 900])
def test_a_payload_sent_twice_is_two_packets_but_an_echo_is_not(delay):
    twice = np.tile(pscc.modulate(LINK, b"again"), 2)
    receiver = pscc.Receiver(LINK)
    echoed = np.pad(twice, (0, delay)) + 0.7j * np.pad(twice, (delay, 0))
    assert payloads(receiver.push(echoed) + receiver.flush()) == [b"again"] * 2
    assert receiver.failed_bursts == 0


def test_the_packets_do_not_depend_on_how_the_stream_is_cut():
    samples, _ = recording(LINK, [2, 30, 0.5, 1, 8], length=40)
    samples[1000:1005] = np.nan
    whole = pscc.demodulate(LINK, samples)
    assert len(whole) >= 3
    receiver = pscc.Receiver(LINK)  # used again after each flush
    for sizes in ([1, 0, 2, 261], [100_000, 1]):
        cuts = itertools.accumulate(itertools.cycle(sizes))
        pieces = np.split(samples, list(itertools.takewhile(lambda cut: cut < len(samples), cuts)))
        assert [p for piece in pieces for p in receiver.push(piece)] + receiver.flush() == whole


@pytest.mark.parametrize("scale", [1e-30, 1e36])
def test_scale_does_not_matter(scale):
    samples, _ = recording(LINK, [4], length=32)
    (expected,) = pscc.demodulate(LINK, samples)
    (packet,) = pscc.demodulate(LINK, samples * np.float32(scale))
    assert (packet.payload, packet.start) == (expected.payload, expected.start)
    assert packet.ebn0_db == pytest.approx(expected.ebn0_db, abs=0.01)


@pytest.mark.parametrize("padding", [0, 1, 4097])
def test_a_burst_without_noise_among_exact_zeros(padding):
    (packet,) = pscc.demodulate(LINK, np.pad(pscc.modulate(LINK, b"clean"), padding))
    assert (packet.payload, packet.start) == (b"clean", padding)
    assert abs(packet.offset_hz) < 0.1
    assert 40 < packet.ebn0_db < 100


@pytest.mark.parametrize("cycles_per_sample", [0, 1.5e-4, 0.0031, -0.1])
def test_dc_or_a_tone_far_above_the_noise_hides_nothing(cycles_per_sample):
    samples, sent = recording(LINK, [3] * 3)
    samples += 100 * tone(len(samples), cycles_per_sample) + 30j
    assert delivered(LINK, samples, sent) == 3


@pytest.mark.parametrize("value", [np.nan, complex(-np.inf, np.nan), 3e38, 1e-20, 0])
def test_a_burst_outlasts_bad_samples_in_a_third_of_it(value):
    samples, sent = recording(LINK, [6] * 2, gap=0)
    samples[:17_000] = samples[sent[0].end + 20_000 :][:17_000] = value
    assert delivered(LINK, samples, sent) == 2


@pytest.mark.parametrize("gain", [0.1, 1e-3, 1e-9])
@pytest.mark.parametrize("length", [64, 300])
def test_a_burst_outlasts_a_receiver_that_is_muted_for_a_third_of_it(gain, length):
    samples, sent = recording(LINK, [6], length=length, gap=0)
    muted = samples[len(samples) // 2 :][: len(samples) // 3]
    muted[:] = gain * noise(np.random.default_rng(0), len(muted))
    assert delivered(LINK, samples, sent) == 1


@pytest.mark.parametrize(("value", "spacing"), [(np.nan, 50), (1e30, 3001), (1e3, 301)])
def test_scattered_bad_samples_lose_nothing(value, spacing):
    samples, sent = recording(LINK, [4] * 2)
    samples[::spacing] = value
    assert delivered(LINK, samples, sent) == 2


def test_silence_and_tones_give_nothing():
    receiver = pscc.Receiver(LINK)
    for samples in ([], np.zeros(50_000), np.ones(50_000), np.full(50_000, np.nan)):
        assert receiver.push(samples) == []
    for cycles_per_sample in (1e-6, 0.001, 0.125):
        assert receiver.push(tone(100_000, cycles_per_sample)) == []
    assert receiver.flush() == []
    assert (receiver.heard.failed_bursts, receiver.heard.unknown_bursts) == (0, 0)


def test_swapped_i_and_q_only_negate_the_offset():
    samples, sent = recording(LINK, [6])
    (packet,) = pscc.demodulate(LINK, samples.imag + 1j * samples.real)
    assert packet.offset_hz == pytest.approx(-sent[0].offset_hz, abs=1)


def test_a_search_that_needs_too_much_memory_is_refused():
    with pytest.raises(ValueError, match=r"max_offset_hz must be at most \d+ .* got 20000"):
        pscc.Receiver(pscc.link("turbo:1,5", 48e3, 500, 20e3))
