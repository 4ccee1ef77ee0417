# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 2 against docs/burst-format.md."""

import hashlib
import itertools
import math
import pickle
import zlib

import numpy as np
import pytest
from bursts import burst_samples, payloads, scrambler
from gnuradio import pscc
from scipy import signal

LINK = pscc.link("turbo:1,5", max_offset_hz=500)

# A second transmitter, written from the specification. Of the product it uses only the turbo
# encoder, which has a specification and a second encoder of its own.

PATTERNS = {
    40: [0, 12, 18, 30, 40, 45, 59, 68, 76, 84, 91, 97, 101, 110, 121, 132],
    128: [0, 16, 31, 50, 58, 70, 91, 102, 120, 139, 146, 156, 163, 185, 205, 220],
    272: [0, 22, 55, 81, 95, 116, 148, 182, 200, 225, 250, 265, 289, 313, 347, 364],
    512: [0, 27, 81, 126, 179, 220, 254, 290, 317, 356, 397, 446, 489, 522, 566, 604],
}


def frame_bytes(payload, version=2):
    unsent = (version * 1024 + len(payload) - 1).to_bytes(2, "big")
    return payload + zlib.crc32(unsent + payload).to_bytes(4, "little")


def word(version, length, section, index):
    x = (version * 1024 + length - 1) * 1024 + 32 * section + index
    x = (x ^ x >> 16) * 0x85EBCA6B % 2**32
    x = (x ^ x >> 13) * 0xC2B2AE35 % 2**32
    return x ^ x >> 16


def roles(bits):
    """For each unit: ("sync", part of its block), ("label", section, index) or ("data",)."""
    held = max(data for data in PATTERNS if data <= bits)
    sections = max(1, bits // 512)
    units = []
    for section in range(sections):
        own = [("data",)] * (held + 96)
        for block, part in itertools.product(PATTERNS[held], range(4)):
            own[block + part] = ("sync", part)
        others = [unit for unit, role in enumerate(own) if role == ("data",)]
        for index in range(32):
            own[others[(2 * index + 1) * len(others) // 64]] = ("label", section, index)
        units += own
    for count in range(1, bits - sections * held + 1):
        units.append(("data",))
        if count % 16 == 8:
            units.append(("label", sections, count // 16))
    return units


def burst_chips(delta, frame, version=2):
    u = 2 ** (delta + 1)
    bits = np.unpackbits(np.frombuffer(frame, np.uint8))
    symbols = pscc.encode(pscc.turbo_code(f"turbo:1,{delta}"), bits)
    first = len(symbols) * 618_034 // 1_000_000
    stride = next(s for s in itertools.count(first) if math.gcd(s, len(symbols)) == 1)
    data = np.empty_like(symbols)
    data[np.arange(len(symbols)) * stride % len(symbols)] = symbols
    data_units = iter(data.reshape(-1, u))

    sequence = np.array(list(scrambler(608 * u))).reshape(608, u)
    chips = []
    for unit, (role, *which) in enumerate(roles(len(bits))):
        if role == "sync":
            chips.append(sequence[which[0]])
        elif role == "label":
            number = word(version, len(frame) - 4, *which) % u
            chips.append(sequence[unit % 608] ^ [(number & i).bit_count() % 2 for i in range(u)])
        else:
            chips.append(sequence[unit % 608] ^ next(data_units))
    return np.concatenate(chips)


def waveform(chips, sample_rate=1e6):
    """A chip of one half is sent as nothing, which makes the guard."""
    return burst_samples(np.append(chips, [0.5] * 1024), sample_rate, 250e3)


@pytest.mark.parametrize(
    ("delta", "sample_rate", "length"),
    [
        (5, 500e3, 64),
        (6, 612_345.6, 2),
        (4, 2.4e6, 1),
        (3, 10e6, 11),
        *((3, 500e3, length) for length in (12, 29, 30, 59, 60, 61, 123, 124, 1024)),
    ],
)
def test_a_transmitter_written_from_the_manual_agrees(delta, sample_rate, length):
    link = pscc.link(f"turbo:1,{delta}", sample_rate, max_offset_hz=500)
    payload = np.random.default_rng(length).bytes(length)
    expected = waveform(burst_chips(delta, frame_bytes(payload)), sample_rate)
    burst = pscc.modulate(link, payload)
    assert len(burst) == len(expected) == link.burst_samples(length)
    np.testing.assert_allclose(burst, expected, rtol=0, atol=1e-5)
    assert payloads(pscc.demodulate(link, expected)) == [payload]


def test_every_length_has_the_specified_size():
    for length in range(1, 1025, 7):
        assert LINK.burst_samples(length) == 4 * (64 * len(roles(8 * length + 32)) + 1040)


def test_the_vector_in_the_manual_holds():
    assert frame_bytes(b"PSCC").hex() == "50534343b9ca478b"
    assert [word(2, 4, 0, index) % 64 for index in range(4)] == [19, 48, 8, 7]
    burst = pscc.modulate(LINK, b"PSCC")
    chips = np.packbits(burst[32 : -32 - 4096 : 4].real > 0).tobytes()
    assert (len(chips), len(burst)) == (1296, 45632)
    assert chips[32:48].hex() == "fde0fef8ff603b63421cc8db23aa2d50"
    assert hashlib.sha256(chips).hexdigest() == (
        "5be6fce76c397dcbe088f816a47fa4c00e7e3b57a8cd13220175d1f63da72aab"
    )


def test_a_later_version_is_told_apart():
    receiver = pscc.Receiver(LINK)
    later = waveform(burst_chips(5, frame_bytes(b"from the future", 3), 3))
    assert receiver.push(np.tile(later, 3)) + receiver.flush() == []
    assert (receiver.heard.unknown_bursts, receiver.heard.failed_bursts) == (3, 0)


@pytest.mark.parametrize("byte", [0, 10, -1])
def test_a_frame_whose_crc_is_wrong_gives_no_packet(byte):
    frame = bytearray(frame_bytes(b"one bit is off"))
    frame[byte] ^= 1
    receiver = pscc.Receiver(LINK)
    assert receiver.push(waveform(burst_chips(5, bytes(frame)))) + receiver.flush() == []
    assert (receiver.heard.unknown_bursts, receiver.heard.failed_bursts) == (0, 1)


@pytest.mark.parametrize(
    ("sent", "expected"), itertools.permutations(["1,6", "turbo:1,4", "turbo:1,5"], 2)
)
def test_a_burst_of_another_code_gives_no_packet(sent, expected):
    burst = pscc.modulate(pscc.link(sent), b"not for you")
    assert pscc.demodulate(pscc.link(expected, max_offset_hz=500), burst) == []


@pytest.mark.parametrize("byte", [0x00, 0xFF])
def test_any_payload_has_a_flat_spectrum(byte):
    burst = pscc.modulate(LINK, bytes([byte]) * 256)
    hertz, density = signal.welch(burst, 1e6, nperseg=512, detrend=False, return_onesided=False)
    flat = density[abs(hertz) < 0.32 * 250e3]
    assert 0.75 * flat.mean() < flat.min() < flat.max() < 1.35 * flat.mean()
    assert density[abs(hertz) > 0.75 * 250e3].max() < 1e-4 * flat.mean()
    assert np.abs(burst).max() < 1


def test_a_link_of_version_2_is_a_value():
    link = pscc.link(pscc.turbo_code(pscc.code(1, 5)), max_offset_hz=500)
    assert (link.version, link.code) == (2, pscc.turbo_code("turbo:1,5"))
    for twin in (LINK, pickle.loads(pickle.dumps(link)), eval(repr(link), vars(pscc).copy())):
        assert twin == link
        assert hash(twin) == hash(link)
    component = pscc.link(link.code.component, max_offset_hz=500)
    assert component.version == 1
    assert component != link


def test_a_burst_in_pieces_is_the_same_burst():
    pieces = list(pscc.modem.modulate_in_pieces(LINK, bytes(300)))
    assert len(pieces) > 2
    assert np.array_equal(np.concatenate(pieces), pscc.modulate(LINK, bytes(300)))
