# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of version 1, on a channel that shares no code with it."""

import itertools

import numpy as np
import pytest
from bursts import delivered, payloads, recording
from gnuradio import pscc
from radio_channel import at_ebn0, noise, tone

LINK = pscc.link(pscc.code(1, 6))
CODES = [
    (k, delta) for k in range(1, 9) for delta in range(1, 9) if 16 <= 2**delta * (2**k - 1) <= 256
]


# Without the list of paths, not even perfect synchronisation delivers 60 % at 2 dB.
@pytest.mark.parametrize(("ebn0_db", "count", "least"), [(2.0, 40, 34), (4.0, 15, 15)])
def test_packets_arrive_from_below_the_noise(ebn0_db, count, least):
    samples, sent = recording(LINK, [ebn0_db] * count)
    assert delivered(LINK, samples + (3 - 2j), sent) >= least


def test_bursts_beyond_repair_give_no_wrong_packet():
    samples, sent = recording(LINK, [0.0] * 20)
    assert delivered(LINK, samples, sent) < 15


@pytest.mark.parametrize(("clock_ppm", "offset_hz", "drift"), [(20, -5e3, -20), (-20, -5e3, 20)])
def test_the_longest_payload_holds_at_the_limits(clock_ppm, offset_hz, drift):
    samples, sent = recording(
        LINK, [4.5], length=1024, clock_ppm=clock_ppm, offset_hz=offset_hz, drift_hz_per_s=drift
    )
    assert delivered(LINK, samples, sent) == 1


def test_the_slowest_code_follows_the_drift_to_the_end():
    link = pscc.link(pscc.code(1, 8), sample_rate=500e3, max_offset_hz=100)
    samples, sent = recording(link, [4.5], length=1024, clock_ppm=20, drift_hz_per_s=20)
    assert delivered(link, samples, sent) == 1


@pytest.mark.parametrize(("k", "delta"), CODES)
def test_every_code_works(k, delta):
    link = pscc.link(pscc.code(k, delta), sample_rate=600e3)
    samples, sent = recording(link, [7, 37, 7], length=23, gap=0, seed=k * 10 + delta)
    assert delivered(link, samples, sent) == 3


@pytest.mark.parametrize(("k", "delta"), CODES)
def test_a_packet_needs_no_sample_after_its_burst(k, delta):
    link = pscc.link(pscc.code(k, delta), sample_rate=500e3, max_offset_hz=200)
    receiver = pscc.Receiver(link)
    for length in (1, 1, 1, 2, 3, 4, 5, 6, 7):
        payload = bytes(length)
        assert payloads(receiver.push(pscc.modulate(link, payload))) == [payload]
    assert receiver.flush() == []
    assert receiver.failed_bursts == 0


@pytest.mark.parametrize(
    ("sample_rate", "chip_rate", "max_offset_hz"),
    [
        (500e3, 250e3, 5e3),
        (250e3 * np.e, 250e3, 5e3),
        (2.048e6, 250e3, 5e3),
        (2.4e6, 250e3, 5e3),
        (4e6, 250e3, 5e3),
        (1e6, 250e3, 40e3),
        (20e6, 5e6, 0),
        (48e3, 12e3, 5e3),
        (48e3, 3e3, 1e3),
    ],
)
def test_other_rates_work_at_both_ends_of_the_search(sample_rate, chip_rate, max_offset_hz):
    link = pscc.link(LINK.code, sample_rate, chip_rate, max_offset_hz)
    drift = 20 * min(1, (chip_rate / 250e3) ** 2)
    for offset_hz in (-max_offset_hz, max_offset_hz):
        samples, sent = recording(link, [6], length=32, offset_hz=offset_hz, drift_hz_per_s=drift)
        (packet,) = pscc.demodulate(link, samples)
        assert packet.payload == sent[0].payload
        assert packet.start == pytest.approx(sent[0].start, abs=0.5 + link.samples_per_chip / 5)
        assert packet.offset_hz == pytest.approx(sent[0].offset_hz, abs=chip_rate * 5e-6)


@pytest.mark.parametrize("ebn0_db", [4, 12, 35])
def test_each_packet_tells_its_start_offset_drift_and_level(ebn0_db):
    samples, sent = recording(LINK, [ebn0_db] * 5, seed=ebn0_db)
    for packet, truth in zip(pscc.demodulate(LINK, samples), sent, strict=True):
        assert packet.start == pytest.approx(truth.start, abs=1.3)
        assert packet.offset_hz == pytest.approx(truth.offset_hz, abs=1)
        assert packet.drift_hz_per_s == pytest.approx(truth.drift_hz_per_s, abs=12)
        assert packet.ebn0_db == pytest.approx(ebn0_db, abs=0.7)


def test_bursts_back_to_back_may_be_30_db_apart():
    samples, sent = recording(LINK, [4.5, 34.5] * 5 + [4.5], gap=0)
    assert delivered(LINK, samples, sent) == 11


def test_bursts_that_overlap_are_both_decoded():
    first, sent = recording(LINK, [9], seed=1)
    second = at_ebn0(pscc.modulate(LINK, b"in the middle"), 13, 9)
    first[50_000 : 50_000 + len(second)] += second
    assert payloads(pscc.demodulate(LINK, first)) == [b"in the middle", sent[0].payload]


def test_a_payload_sent_twice_is_two_packets_but_an_echo_is_not():
    burst = pscc.modulate(LINK, b"again")
    twice = np.concatenate([burst, burst])
    assert [packet.start for packet in pscc.demodulate(LINK, twice)] == [0, len(burst)]
    echoed = np.pad(burst, (0, 90)) + 0.7j * np.pad(burst, (90, 0))
    assert payloads(pscc.demodulate(LINK, echoed)) == [b"again"]


def test_the_packets_do_not_depend_on_how_the_stream_is_cut():
    link = pscc.link(LINK.code, sample_rate=612_345)
    samples, _ = recording(link, [2, 30, 1.5, 2, 2.5, 8], length=40)
    samples[1000:1005] = np.nan
    whole = pscc.demodulate(link, samples)
    assert len(whole) >= 3
    receiver = pscc.Receiver(link)  # used again after each flush
    for sizes in ([1, 0, 2, 61], [4093], [100_000, 1]):
        packets, done = [], 0
        for size in itertools.cycle(sizes):
            packets += receiver.push(samples[done : done + size])
            done += size
            if done >= len(samples):
                break
        assert packets + receiver.flush() == whole


@pytest.mark.parametrize("scale", [1e-30, 1e-20, 1e20, 1e36])
def test_scale_does_not_matter(scale):
    samples, _ = recording(LINK, [5], length=32)
    (expected,) = pscc.demodulate(LINK, samples)
    (packet,) = pscc.demodulate(LINK, samples * np.float32(scale))
    assert (packet.payload, packet.start) == (expected.payload, expected.start)
    assert packet.ebn0_db == pytest.approx(expected.ebn0_db, abs=0.01)


@pytest.mark.parametrize("padding", [0, 1, 4097, 20_001])
def test_a_burst_without_noise_among_exact_zeros(padding):
    (packet,) = pscc.demodulate(LINK, np.pad(pscc.modulate(LINK, b"clean"), padding))
    assert (packet.payload, packet.start) == (b"clean", padding)
    assert abs(packet.offset_hz) < 0.1
    assert 40 < packet.ebn0_db < 100


def test_a_stream_may_start_and_end_just_inside_a_burst():
    (packet,) = pscc.demodulate(LINK, pscc.modulate(LINK, b"clipped")[1000:-200])
    assert (packet.payload, packet.start) == (b"clipped", -1000)


@pytest.mark.parametrize("cycles_per_sample", [0, 1e-5, 1.5e-4, 0.0031, -0.1, 0.3])
def test_dc_or_a_tone_far_above_the_noise_hides_nothing(cycles_per_sample):
    samples, sent = recording(LINK, [5] * 3)
    samples += 100 * tone(len(samples), cycles_per_sample) + 30j
    assert delivered(LINK, samples, sent) == 3


def test_noise_tones_and_silence_give_nothing():
    rng = np.random.default_rng(0)
    size = 300_000
    receiver = pscc.Receiver(LINK)
    assert receiver.push(noise(rng, 10 * size)) == []
    for samples in ([], np.zeros(size), np.ones(size), np.full(size, np.nan)):
        assert receiver.push(samples) == []
    for cycles_per_sample in (1e-6, 0.001, 0.125):
        assert receiver.push(tone(size, cycles_per_sample)) == []
        assert receiver.push(tone(size, cycles_per_sample) + noise(rng, size)) == []
    assert receiver.flush() == []
    assert receiver.failed_bursts == 0


@pytest.mark.parametrize("value", [np.nan, np.inf, complex(-np.inf, np.nan), 3e38, 0])
def test_a_run_of_bad_samples_loses_only_the_burst_that_it_hits(value):
    samples, sent = recording(LINK, [5] * 3, gap=0)
    samples += 10
    samples[sent[0].end + 20_000 : sent[1].end] = value
    assert payloads(pscc.demodulate(LINK, samples)) == payloads(sent[::2])


@pytest.mark.parametrize("level", [1e2, 1e4, 1e30])
@pytest.mark.parametrize("steady", [False, True])
def test_a_burst_right_after_garbage_is_found_wherever_it_starts(level, steady):
    samples, sent = recording(LINK, [10], length=8, gap=0)
    for size in range(20_000, 33_000, 1000):  # across one block of the search
        garbage = np.ones(size) if steady else noise(np.random.default_rng(size), size)
        assert delivered(LINK, np.concatenate([level * garbage, samples]), sent) == 1


@pytest.mark.parametrize(
    ("value", "spacing"), [(np.nan, 50), (np.inf, 50), (1e30, 3001), (1e3, 3001)]
)
def test_scattered_bad_samples_lose_nothing(value, spacing):
    samples, sent = recording(LINK, [5] * 2)
    samples[::spacing] = value
    assert delivered(LINK, samples, sent) == 2


@pytest.mark.parametrize("lost", [3, 10_001, 100_000])
def test_dropped_samples_lose_only_the_burst_that_they_were_in(lost):
    samples, sent = recording(LINK, [5, 20, 5], gap=0)
    cut = sent[0].end + 30_000
    arrived = payloads(pscc.demodulate(LINK, np.delete(samples, np.s_[cut : cut + lost])))
    assert [payload for payload in arrived if payload != sent[1].payload] == payloads(sent[::2])


def test_a_long_burst_that_breaks_off_neither_swallows_nor_delays_the_next():
    broken = 30 * pscc.modulate(LINK, bytes(1024))[:40_000]
    samples, sent = recording(LINK, [5] * 2, gap=0)
    receiver = pscc.Receiver(LINK)
    assert payloads(receiver.push(np.concatenate([broken, samples]))) == payloads(sent)
    assert receiver.failed_bursts == 1


@pytest.mark.parametrize("code", ["1,4", "1,6", "2,4"])
def test_the_released_bursts_arrive(samples, code):
    folder = samples / "released" / "f438d8b"
    stored = np.fromfile(folder / f"burst-{code.replace(',', '-')}.cs8", np.int8)
    (packet,) = pscc.demodulate(pscc.link(code, 500e3), stored.astype("f4").view("c8"))
    assert packet.payload.endswith((folder / "message.txt").read_bytes())


def test_swapped_i_and_q_only_negate_the_offset():
    samples, sent = recording(LINK, [6])
    (packet,) = pscc.demodulate(LINK, samples.imag + 1j * samples.real)
    assert packet.offset_hz == pytest.approx(-sent[0].offset_hz, abs=1)


def test_any_array_of_samples_works_and_is_left_unchanged():
    burst = pscc.modulate(LINK, b"a")
    expected = pscc.demodulate(LINK, burst)
    frozen = burst.copy()
    frozen.flags.writeable = False
    for samples in (burst.tolist(), burst.astype(complex), np.repeat(burst, 2)[::2], frozen):
        assert pscc.demodulate(link=LINK, samples=samples) == expected
    assert np.array_equal(burst, pscc.modulate(LINK, b"a"))


@pytest.mark.parametrize(
    ("link", "samples", "error", "message"),
    [
        (LINK.code, [], TypeError, "link must be a pscc.link, got code"),
        (LINK, b"raw", TypeError, "samples must be complex"),
        (LINK, np.zeros(4, np.uint8), TypeError, "got uint8"),
        (LINK, np.zeros((4, 2)), ValueError, r"one dimension, got shape \(4, 2\)"),
    ],
)
def test_bad_arguments_are_refused(link, samples, error, message):
    with pytest.raises(error, match=message):
        pscc.demodulate(link, samples)
