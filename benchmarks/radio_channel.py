# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio channel for the modem's tests and benchmarks. It knows nothing of the modem."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

Samples = NDArray[np.complex64]


@dataclass(frozen=True)
class Impairments:
    """What happens to one burst between the two antennas."""

    delay: float = 0.0  # samples
    clock_ppm: float = 0.0
    offset_hz: float = 0.0  # at the first sample
    drift_hz_per_s: float = 0.0
    phase: float = 0.0

    @classmethod
    def random(cls, rng: np.random.Generator, max_offset_hz: float = 5e3) -> "Impairments":
        """Each impairment uniform over the receiver's range, and independent of the others."""
        return cls(
            delay=rng.uniform(0, 1),
            clock_ppm=rng.uniform(-20, 20),
            offset_hz=rng.uniform(-max_offset_hz, max_offset_hz),
            drift_hz_per_s=rng.uniform(-20, 20),
            phase=rng.uniform(0, 2 * np.pi),
        )

    def apply(self, burst: Samples, sample_rate: float) -> Samples:
        """The burst as the receiver's clock samples it."""
        speed = 1 + self.clock_ppm * 1e-6
        index = np.arange(np.ceil(len(burst) / speed + self.delay))
        seconds = index / sample_rate
        cycles = (self.offset_hz + self.drift_hz_per_s * seconds / 2) * seconds
        return _sample_at(burst, (index - self.delay) * speed) * _phasors(cycles, self.phase)


def _sample_at(signal: Samples, positions: NDArray[np.float64]) -> Samples:
    """A band-limited signal between its samples: four times as many by FFT, then straight lines."""
    size = fft.next_fast_len(len(signal) + 16, real=True)
    parts = [signal.real, signal.imag] if signal.imag.any() else [signal.real]
    result = np.zeros(len(positions), np.complex64)
    for part, out in zip(parts, (result.real, result.imag), strict=False):
        dense = 4 * fft.irfft(fft.rfft(part, size), 4 * size)
        out[:] = ndimage.map_coordinates(dense, [4 * positions], order=1)
    return result


def _phasors(cycles: NDArray[np.float64], phase: float = 0.0) -> Samples:
    angles = (2 * np.pi * (cycles - np.floor(cycles)) + phase).astype(np.float32)
    return np.asarray(np.cos(angles) + np.complex64(1j) * np.sin(angles), np.complex64)


def noise(rng: np.random.Generator, count: int) -> Samples:
    """White noise of unit power, and so with N0 = 1 when energy is summed over samples."""
    return rng.standard_normal(2 * count, np.float32).view(np.complex64) * np.float32(0.5**0.5)


def tone(count: int, cycles_per_sample: float) -> Samples:
    return _phasors(np.arange(count, dtype=np.float64) * cycles_per_sample)


def at_ebn0(burst: Samples, payload_bytes: int, ebn0_db: float) -> Samples:
    """Scales a burst so that all of its energy, for each payload bit, is that far over noise()."""
    energy = np.sum(np.abs(burst) ** 2, dtype=np.float64)
    return burst * np.float32(np.sqrt(8 * payload_bytes * 10 ** (ebn0_db / 10) / energy))


def rayleigh(rng: np.random.Generator, count: int, doppler: float) -> Samples:
    """Clarke's fading, with unit mean power. The highest Doppler shift is in cycles a sample."""
    rays = 64
    shifts = doppler * np.cos(rng.uniform(0, 2 * np.pi, rays))
    gains = (rng.standard_normal(rays) + 1j * rng.standard_normal(rays)) / np.sqrt(2 * rays)
    knots = np.linspace(0, count, int(50 * doppler * count) + 2)
    gain = np.exp(2j * np.pi * np.outer(knots, shifts)) @ gains
    return np.asarray(np.interp(np.arange(count), knots, gain), np.complex64)


def phase_noise(rng: np.random.Generator, count: int, line_width: float) -> Samples:
    """A random walk of phase. The line's whole width at half power is in cycles a sample."""
    return _phasors(np.cumsum(rng.standard_normal(count)) * np.sqrt(line_width / (2 * np.pi)))


def with_echo(rng: np.random.Generator, burst: Samples, delay: float) -> Samples:
    """The burst and an echo as strong, `delay` samples late. Together they keep its energy."""
    late = Impairments(delay=delay, phase=rng.uniform(0, 2 * np.pi)).apply(burst, 1)
    late[: len(burst)] += burst
    return late * np.float32(np.linalg.norm(burst) / np.linalg.norm(late))


def pulsed_noise(rng: np.random.Generator, count: int, sample_rate: float) -> Samples:
    """400 kHz of noise whose density is 30 dB above noise()'s, for 5 ms in every 25."""
    size = fft.next_fast_len(count)
    spectrum = noise(rng, size) * (abs(fft.fftfreq(size, 1 / sample_rate)) < 200e3)
    seconds = np.arange(count) / sample_rate + rng.uniform(0, 0.025)
    loud = fft.ifft(spectrum, norm="ortho")[:count] * 1000**0.5
    return np.asarray(loud * (seconds % 0.025 < 0.005), np.complex64)


def chirps(rng: np.random.Generator, count: int, sample_rate: float) -> Samples:
    """LoRa's symbols, 125 kHz wide and unbroken, 10 dB above noise() in 1 MHz.

    The spreading factor is drawn from 7 to 12.
    """
    width = 125e3
    symbols = np.arange(count) / sample_rate * width / 2 ** rng.integers(7, 13) + rng.random()
    shifts = rng.random(int(symbols[-1]) + 1)[symbols.astype(int)]
    hertz = ((symbols + shifts) % 1 - 0.5) * width
    return _phasors(np.cumsum(hertz) / sample_rate) * np.float32(np.sqrt(10e6 / sample_rate))


def keyed_carrier(rng: np.random.Generator, count: int, sample_rate: float) -> Samples:
    """A carrier within 100 kHz, 30 dB above noise(), that is on in a third of all 0.5 ms slots."""
    slots = (np.arange(count) / (0.5e-3 * sample_rate)).astype(int)
    on = rng.random(slots[-1] + 1) < 1 / 3
    carrier = tone(count, rng.uniform(-100e3, 100e3) / sample_rate)
    return np.asarray(1000**0.5 * carrier * on[slots], np.complex64)


# The type of a value, its zero, and the sample rate.
RECORDINGS = {
    "rtl433_g003_433.92M_250k.cu8": ("u1", 127.5, 250e3),
    "radiohead_g001_433.92M_250k.cu8": ("u1", 127.5, 250e3),
    "modes1.bin": ("u1", 127.5, 2e6),
    "rtlamr_sample.bin": ("u1", 127.5, 2_359_296),
    "ook_overshoot.complex16s": ("i1", 0, 1e6),
    "homematic.complex32s": ("<i2", 0, 1e6),
}


@cache
def off_air(path: Path, sample_rate: float, band_hz: float) -> Samples:
    """One of RECORDINGS at another rate, scaled so that N0 = 1.

    N0 is the tenth percentile of the power in the band over blocks of 2,048 samples.
    """
    kind, zero, rate = RECORDINGS[path.name]
    spectrum = fft.fft((np.fromfile(path, kind).astype(np.float32) - zero).view(np.complex64))
    resized = np.zeros(round(len(spectrum) * sample_rate / rate), np.complex64)
    side = min(len(spectrum), len(resized)) // 2
    resized[:side], resized[-side:] = spectrum[:side], spectrum[-side:]
    inside = abs(fft.fftfreq(len(resized), 1 / sample_rate)) < band_hz / 2
    blocks = fft.ifft(resized * inside)[: len(resized) // 2048 * 2048].reshape(-1, 2048)
    density = np.percentile(np.mean(abs(blocks) ** 2, axis=1), 10) * sample_rate / band_hz
    return np.asarray(fft.ifft(resized) / np.sqrt(density), np.complex64)


Traffic = Callable[[np.random.Generator, int, float], Samples]


@dataclass(frozen=True)
class Air:
    """A kind of channel. Each burst gets its own offset, and its own signs of drift and clock."""

    max_offset_hz: float = 5e3
    drift_hz_per_s: float = 10
    clock_ppm: float = 5
    doppler_hz: float = 0
    line_width_hz: float = 0
    echo_seconds: float = 0
    traffic: Traffic | None = None
    recording: Path | None = None  # looped, in place of the noise

    def carry(self, rng: np.random.Generator, burst: Samples, sample_rate: float) -> Samples:
        """The burst as it arrives. Its mean energy stays the same."""
        harm = Impairments(
            delay=rng.uniform(0, 1),
            clock_ppm=self.clock_ppm * rng.choice([-1, 1]),
            offset_hz=rng.uniform(-self.max_offset_hz, self.max_offset_hz),
            drift_hz_per_s=self.drift_hz_per_s * rng.choice([-1, 1]),
            phase=rng.uniform(0, 2 * np.pi),
        )
        if self.echo_seconds:
            burst = with_echo(rng, burst, self.echo_seconds * sample_rate)
        burst = harm.apply(burst, sample_rate)
        if self.doppler_hz:
            burst *= rayleigh(rng, len(burst), self.doppler_hz / sample_rate)
        if self.line_width_hz:
            burst *= phase_noise(rng, len(burst), self.line_width_hz / sample_rate)
        return burst

    def background(self, rng: np.random.Generator, count: int, sample_rate: float) -> Samples:
        """All else that the receiver hears, with N0 = 1."""
        if self.recording:
            loop = off_air(self.recording, sample_rate, 250e3)
            samples = loop.take(np.arange(count) + rng.integers(len(loop)), mode="wrap")
        else:
            samples = noise(rng, count)
        return samples + self.traffic(rng, count, sample_rate) if self.traffic else samples


@dataclass(frozen=True)
class Case:
    """A channel, and the Eb/N0 at which nine packets in ten must cross it."""

    air: Air
    ebn0_db: float
    payload_bytes: int = 64


CASES = {
    "white noise": Case(Air(), 1),
    "low orbit": Case(Air(max_offset_hz=25e3, drift_hz_per_s=200, clock_ppm=50), 2),
    "fading, 2 Hz": Case(Air(doppler_hz=2), 11),
    "fading, 10 Hz": Case(Air(doppler_hz=10), 7),
    "fading, 40 Hz": Case(Air(doppler_hz=40), 6),
    "phase noise": Case(Air(line_width_hz=20), 6),
    "echo": Case(Air(echo_seconds=8e-6), 3),
    "pulsed noise": Case(Air(traffic=pulsed_noise), 4),
    "chirps": Case(Air(traffic=chirps), 8),
    "orbit, fading, echo, pulses": Case(
        Air(25e3, 200, 50, doppler_hz=10, echo_seconds=8e-6, traffic=pulsed_noise), 10
    ),
    "fading, phase noise, chirps": Case(Air(doppler_hz=40, line_width_hz=20, traffic=chirps), 10),
}


def recorded_case(path: Path) -> Case:
    return Case(Air(recording=path), 18 if "g003" in path.name else 12, payload_bytes=32)
