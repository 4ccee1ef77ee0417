# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem's tests share: streams of bursts, and the parts of both specifications."""

import math
from dataclasses import dataclass, replace

import numpy as np
from gnuradio import pscc
from radio_channel import Impairments, at_ebn0, noise


@dataclass
class Sent:
    payload: bytes
    start: float
    end: int
    offset_hz: float
    drift_hz_per_s: float


def recording(link, levels_db, *, length=64, gap=3000, seed=0, **fixed):
    """Bursts at these Eb/N0 in noise, with random impairments apart from the `fixed` ones."""
    rng = np.random.default_rng(seed)
    pieces, sent = [], []
    for level in levels_db:
        pieces.append(np.zeros(rng.integers(gap + 1), np.complex64))
        payload = rng.bytes(length)
        harm = replace(Impairments.random(rng, link.max_offset_hz), **fixed)
        burst = harm.apply(pscc.modulate(link, payload), link.sample_rate)
        start = sum(map(len, pieces))
        offset_hz = harm.offset_hz + harm.drift_hz_per_s * len(burst) / link.sample_rate / 2
        end = start + len(burst)
        sent.append(Sent(payload, start + harm.delay, end, offset_hz, harm.drift_hz_per_s))
        pieces.append(at_ebn0(burst, length, level))
    samples = np.concatenate(pieces)
    return samples + noise(rng, len(samples)), sent


def payloads(packets):
    return [packet.payload for packet in packets]


def delivered(link, samples, sent):
    """How many packets arrive. None may be wrong, repeated or out of order."""
    arrived = payloads(pscc.demodulate(link, samples))
    assert arrived == [payload for payload in payloads(sent) if payload in arrived]
    return len(arrived)


def crossing(link, air, ebn0_db, count, length=64, seed=0):
    """How many of `count` bursts cross a channel."""
    rng = np.random.default_rng(seed)
    pieces, sent = [], []
    for _ in range(count):
        sent.append(rng.bytes(length))
        burst = at_ebn0(pscc.modulate(link, sent[-1]), length, ebn0_db)
        burst = np.pad(air.carry(rng, burst, link.sample_rate), (rng.integers(3000), 0))
        pieces.append(burst + air.background(rng, len(burst), link.sample_rate))
    arrived = payloads(pscc.demodulate(link, np.concatenate(pieces), threads=1))
    assert arrived == [payload for payload in sent if payload in arrived]
    return len(arrived)


# The rest is written from the specifications, and uses nothing of the product.


def scrambler(count):
    register = 0x50534343
    for _ in range(count):
        bit = register & 1
        register = register >> 1 ^ 0xEDB88320 * bit
        yield bit


def pulse(t):
    t = t + 1e-8  # steps around the removable singularities
    top = np.sin(np.pi * t * 0.65) + 1.4 * t * np.cos(np.pi * t * 1.35)
    return top / (np.pi * t * (1 - (1.4 * t) ** 2)) * np.clip(8 - abs(t), 0, 1)


def burst_samples(chips, sample_rate, chip_rate):
    count = math.ceil((len(chips) + 16) * sample_rate / chip_rate)
    t = np.arange(count) * chip_rate / sample_rate - 8
    near = np.floor(t).astype(int)[:, None] + np.arange(-7, 9)
    levels = np.pad(2.0 * chips - 1, 16)[near + 16]
    return 0.625 * np.sum(levels * pulse(t[:, None] - near), axis=1)
