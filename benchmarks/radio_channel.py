# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio channel for the modem's tests and benchmarks. It knows nothing of the modem."""

from dataclasses import dataclass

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
