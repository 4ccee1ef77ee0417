# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 1 against docs/burst-format.md, and the checks on a link and a payload."""

import copy
import hashlib
import math
import pickle
import zlib

import numpy as np
import pytest
from bursts import burst_samples, pulse, scrambler
from gnuradio import pscc
from scipy import signal

LINK = pscc.link(pscc.code(1, 6))


# A second transmitter, written from the specification. It uses nothing of the product.


def frame_bytes(payload, version=1):
    fields = version << 10 | len(payload) - 1
    check = 0
    for bit in f"{fields:012b}0000":
        check = check << 1 | int(bit)
        check ^= 0b10011 * (check >> 4)
    body = (fields << 4 | check).to_bytes(2, "big") + payload
    return body + zlib.crc32(body).to_bytes(4, "little")


def burst_chips(k, delta, frame):
    bits = [0] * (k * math.ceil(32 / k)) + np.unpackbits(np.frombuffer(frame, np.uint8)).tolist()
    bits += [0] * (-len(bits) % k + k * math.ceil(delta / k))
    masks = [(2 * c + 1) << b for b in range(k) for c in range(2 ** (k + delta - 1 - b))]
    code_bits = []
    register = 0
    for step in range(0, len(bits), k):
        register = register % 2**delta << k | sum(bits[step + i] << i for i in range(k))
        code_bits += [(register & mask).bit_count() % 2 for mask in masks]
    return np.array(code_bits) ^ np.array(list(scrambler(len(code_bits))))


@pytest.mark.parametrize(
    ("k", "delta", "sample_rate", "length"),
    [
        (1, 6, 1e6, 64),
        (1, 4, 500e3, 1),
        (1, 8, 2.048e6, 2),
        (2, 3, 2.4e6, 300),
        (3, 4, 4e6, 5),
        (4, 1, 612345.6, 1024),
        (5, 3, 1e6, 3),
        (6, 1, 1e6, 7),
        (7, 1, 750e3, 9),
    ],
)
def test_a_transmitter_written_from_the_manual_agrees(k, delta, sample_rate, length):
    link = pscc.link(pscc.code(k, delta), sample_rate)
    payload = np.random.default_rng(length).bytes(length)
    expected = burst_samples(burst_chips(k, delta, frame_bytes(payload)), sample_rate, 250e3)
    burst = pscc.modulate(link, payload)
    assert burst.dtype == np.complex64
    assert len(burst) == len(expected) == link.burst_samples(length)
    np.testing.assert_allclose(burst, expected, rtol=0, atol=1e-5)
    assert [packet.payload for packet in pscc.demodulate(link, expected)] == [payload]


def test_the_vector_in_the_manual_holds():
    assert frame_bytes(b"PSCC").hex() == "403c50534343ef6d3d4b"
    burst = pscc.modulate(LINK, b"PSCC")
    chips = np.packbits(burst[32:-32:4].real > 0).tobytes()
    assert len(burst) == 30272
    assert chips[:16].hex() == "c194fe8096ece6fa1e8acc1cc810eabb"
    assert (
        chips[256:288].hex() == "bda07937dbd1eaced242f4df2cc54a4dc1cd3378dd22884f2d672dcfa5e61b68"
    )
    assert hashlib.sha256(chips).hexdigest() == (
        "c23420babe2470537a924a123c41c0e913f597f2998a506ec3ee9badee59a14f"
    )
    expected = [0.60991, 0.74908, 0.82887, 0.80863, 0.65552, 0.36711, -0.00944, -0.38655]
    np.testing.assert_allclose(burst[32:40], expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("version", [0, 2, 3])
def test_another_format_version_gives_no_packet(version):
    chips = burst_chips(1, 6, frame_bytes(b"from the future", version))
    assert pscc.demodulate(LINK, burst_samples(chips, 1e6, 250e3)) == []


@pytest.mark.parametrize("byte", [2, 10, -1])
def test_a_frame_whose_crc_is_wrong_gives_no_packet(byte):
    frame = bytearray(frame_bytes(b"one bit is off"))
    frame[byte] ^= 1
    receiver = pscc.Receiver(LINK)
    samples = burst_samples(burst_chips(1, 6, bytes(frame)), 1e6, 250e3)
    assert receiver.push(samples) + receiver.flush() == []
    assert receiver.failed_bursts == 1


def test_no_chips_can_take_the_amplitude_past_one():
    offsets = np.linspace(0, 1, 1001)[:, None] + np.arange(-8, 8)
    assert 0.625 * np.abs(pulse(offsets)).sum(axis=1).max() < 1
    burst = pscc.modulate(pscc.link(LINK.code, 2.048e6), bytes(range(256)))
    assert 0.9 < np.abs(burst).max() < 1
    assert np.abs(burst[[0, -1]]).max() < 1e-3


@pytest.mark.parametrize("byte", [0x00, 0xFF, 0x55])
def test_any_payload_has_a_flat_spectrum_without_lines(byte):
    burst = pscc.modulate(LINK, bytes([byte]) * 512)
    hertz, density = signal.welch(burst, 1e6, nperseg=2048, detrend=False, return_onesided=False)
    flat = density[abs(hertz) < 0.32 * 250e3]
    assert flat.max() < 1.2 * flat.mean()
    assert flat.min() > 0.8 * flat.mean()
    assert density[abs(hertz) > 0.75 * 250e3].max() < 1e-4 * flat.mean()
    # At full resolution, the largest of 10^5 bins of noise would be about 12 times the mean.
    lines = np.abs(np.fft.fft(burst)[: len(burst) * 8 // 100]) ** 2
    assert lines.max() < 20 * lines.mean()


def test_a_link_is_a_value():
    link = pscc.link(code=pscc.code(2, 4), sample_rate=2.4e6, chip_rate=200_000, max_offset_hz=1e3)
    assert (link.code, link.sample_rate, link.chip_rate) == (pscc.code(2, 4), 2.4e6, 2e5)
    assert (link.max_offset_hz, link.samples_per_chip) == (1e3, 12)
    for twin in (
        pickle.loads(pickle.dumps(link)),
        copy.deepcopy(link),
        eval(repr(link), vars(pscc).copy()),
    ):
        assert twin == link
        assert hash(twin) == hash(link)
    assert link != LINK
    assert link != "link"
    with pytest.raises(AttributeError):
        link.chip_rate = 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"code": pscc.code(1, 3)}, ValueError, "n from 16 to 256, got n = 8"),
        ({"code": pscc.code(1, 9)}, ValueError, "n from 16 to 256, got n = 512"),
        ({"code": "cassini"}, ValueError, "one of the paper's codes .* got cassini"),
        ({"code": "1,6:puncture=110"}, ValueError, "one of the paper's codes"),
        ({"code": "turbo:1,2"}, ValueError, "turbo:1,3 to turbo:1,6, got turbo:1,2"),
        ({"code": "turbo:1,7"}, ValueError, "turbo:1,3 to turbo:1,6, got turbo:1,7"),
        ({"code": (1, 6)}, TypeError, r"code must be .*pscc.code.* got \(1, 6\)"),
        ({"sample_rate": 499_999}, ValueError, "at least 2 times chip_rate, got 499999"),
        ({"sample_rate": 1e13}, ValueError, "at most 10000000 times chip_rate"),
        ({"sample_rate": math.nan}, ValueError, "sample_rate must be positive and finite, got nan"),
        ({"sample_rate": "1e6"}, TypeError, "sample_rate must be a number of hertz, got '1e6'"),
        ({"sample_rate": -1e6, "chip_rate": -250e3}, ValueError, "positive"),
        ({"chip_rate": 0}, ValueError, "chip_rate must be positive and finite, got 0"),
        ({"max_offset_hz": -1}, ValueError, "max_offset_hz must be from 0 to .* got -1"),
        ({"max_offset_hz": 500_001}, ValueError, r"half of sample_rate \(500000\), got 500001"),
        ({"max_offset_hz": math.nan}, ValueError, "max_offset_hz .* got nan"),
    ],
)
def test_a_bad_link_is_refused_with_the_rule_and_the_value(arguments, error, message):
    with pytest.raises(error, match=message):
        pscc.link(**{"code": LINK.code, **arguments})


@pytest.mark.parametrize(
    "payload",
    [bytearray(b"ab"), memoryview(b"a-b")[::2], [97, 98], np.array([97, 0, 98], np.int64)[::2]],
)
def test_any_sequence_of_bytes_is_a_payload(payload):
    assert np.array_equal(pscc.modulate(link=LINK, payload=payload), pscc.modulate(LINK, b"ab"))


@pytest.mark.parametrize(
    ("payload", "error", "message"),
    [
        (b"", ValueError, "1 to 1024 bytes, got 0"),
        ([], ValueError, "1 to 1024 bytes, got 0"),
        (bytes(1025), ValueError, "1 to 1024 bytes, got 1025"),
        ("text", TypeError, "got str"),
        (5, TypeError, "got int"),
        (None, TypeError, "got NoneType"),
        ([0.5], TypeError, "float64"),
        ([1, 256], ValueError, "0 to 255, got 256"),
        ([[1], [2]], ValueError, r"one dimension, got shape \(2, 1\)"),
    ],
    ids=lambda value: repr(value)[:16],
)
def test_a_bad_payload_is_refused(payload, error, message):
    with pytest.raises(error, match=message):
        pscc.modulate(LINK, payload)
