# SPDX-License-Identifier: GPL-3.0-or-later
"""What both versions share: sample rates, other traffic and threads."""

import ctypes
import signal
from pathlib import Path

import numpy as np
import pytest
from bursts import crossing, delivered, payloads, recording
from gnuradio import fft, pscc
from radio_channel import Air, keyed_carrier, noise, tone

both_versions = pytest.mark.parametrize("code", ["1,4", "turbo:1,3"])


def test_version_1_gets_past_a_keyed_carrier():
    assert crossing(pscc.link("1,6"), Air(traffic=keyed_carrier), 12, 10) >= 9


@both_versions
def test_white_noise_is_left_alone(code):
    receiver = pscc.Receiver(pscc.link(code))
    receiver.push(noise(np.random.default_rng(0), 500_000))
    assert receiver.heard.interference_share < 0.001


@both_versions
@pytest.mark.parametrize(
    ("sample_rate", "chip_rate", "max_offset_hz"),
    [(4_000_001, 250e3, 5e3), (10e6, 250e3, 5e3), (48e3, 1e3, 2e3), (2.4e6, 9.6e3, 500)],
)
def test_high_sample_rates_work_at_both_ends_of_the_search(
    code, sample_rate, chip_rate, max_offset_hz
):
    link = pscc.link(code, sample_rate, chip_rate, max_offset_hz)
    for offset_hz in (-max_offset_hz, max_offset_hz):
        samples, sent = recording(link, [16], length=4, offset_hz=offset_hz, drift_hz_per_s=0)
        (packet,) = pscc.Receiver(link).push(samples)
        assert packet.payload == sent[0].payload
        assert packet.start == pytest.approx(sent[0].start, abs=link.samples_per_chip / 5)
        assert packet.ebn0_db == pytest.approx(16, abs=1)


@both_versions
def test_nothing_folds_into_the_band_and_cuts_do_not_matter(code):
    link = pscc.link(code, sample_rate=20e6)
    samples, sent = recording(link, [12], length=8)
    rng = np.random.default_rng(0)
    for hertz in (10e6, 5e6, -2.5e6):  # what each halving would fold onto zero
        wide = sum(tone(len(samples), (hertz + rng.uniform(-1e5, 1e5)) / 20e6) for _ in range(12))
        samples += 10 * wide
    whole = pscc.demodulate(link, samples)
    assert payloads(whole) == payloads(sent)
    assert whole[0].ebn0_db == pytest.approx(12, abs=1)
    receiver = pscc.Receiver(link)
    pieces = np.split(samples, [1, 2, 5, 12, 23, 1000, 1001, 50_002])
    assert [p for piece in pieces for p in receiver.push(piece)] + receiver.flush() == whole


@pytest.mark.parametrize(("chip_rate", "drift_hz_per_s"), [(14.4e3, 100), (2e3, 2)])
def test_links_that_fit_an_audio_band_follow_their_drift(chip_rate, drift_hz_per_s):
    link = pscc.link("turbo:1,3", 48e3, chip_rate, chip_rate / 10)
    air = Air(chip_rate / 20, drift_hz_per_s, clock_ppm=100)
    assert crossing(link, air, 3, 4) == 4


def running_threads():
    return set(Path("/proc/self/task").iterdir())


@pytest.mark.parametrize("code", ["1,6", "turbo:1,5"])
def test_threads_are_kept_and_capped_and_change_nothing(code):
    link = pscc.link(code, sample_rate=500e3, max_offset_hz=25e3)
    samples, sent = recording(link, [12, 12], length=8)
    results = []
    for cap in (1, 3):
        before = running_threads()
        receiver = pscc.Receiver(link, threads=cap)
        own = running_threads() - before
        assert len(own) + 1 == receiver.threads == cap
        results.append(receiver.push(samples) + receiver.flush())
        assert running_threads() - before == own
    assert results[0] == results[1]
    assert payloads(results[0]) == payloads(sent)


@pytest.mark.parametrize(("threads", "error"), [(-1, ValueError), (1.5, TypeError)])
def test_a_bad_number_of_threads_is_refused(threads, error):
    with pytest.raises(error, match=f"threads must be .* got {threads}"):
        pscc.Receiver(pscc.link("1,6"), threads)


@both_versions
def test_a_search_of_very_many_chip_rates_is_refused(code):
    with pytest.raises(ValueError, match="at most 64 times chip_rate, got 5000 and 50"):
        pscc.Receiver(pscc.link(code, 48e3, 50))


@pytest.mark.parametrize("code", ["1,6", "turbo:1,5"])
def test_ctrl_c_stops_a_long_push(code):
    link = pscc.link(code, 8e3, 4e3, 4e3)
    receiver = pscc.Receiver(link, threads=1)
    samples = np.append(noise(np.random.default_rng(0), 200_000), pscc.modulate(link, b"late"))
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    with pytest.raises(KeyboardInterrupt):
        receiver.push(samples)
    signal.signal(signal.SIGVTALRM, before)
    assert receiver.heard.packets == 0


def test_another_blocks_fft_threads_are_neither_used_nor_changed():
    link = pscc.link("1,6", sample_rate=500e3)
    samples, sent = recording(link, [12], length=8)
    fft.fft_vcc(16, True, [], False, 3)
    before = running_threads()
    assert delivered(link, samples, sent) == 1
    assert not running_threads() - before  # FFTW keeps any that it starts
    assert ctypes.CDLL("libfftw3f_threads.so.3").fftwf_planner_nthreads() == 3
    fft.fft_vcc(16, True, [], False, 1)
