# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what was heard, and what to check, when samples give no packet."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..modem import Heard, link
from .formats.recording import Chunk, Recording
from .samples import RAW_TYPES, Samples

_PROBE = 256  # samples looked at in each chunk
_ENOUGH = 1000  # values to warn by


class Survey:
    """Counts the signs of a wrong format or a wrong gain. `recording` is None for a radio."""

    def __init__(self, recording: Recording | None, report: Callable[[str], None]) -> None:
        self.samples = 0
        self._recording = recording
        self._report = report
        self._values = self._nonzero = self._wild = self._near_full_scale = 0
        self._energy = 0.0
        self._warned = False

    def watch(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """Counts the samples as it passes them on, and warns once if they look misread.

        Such samples often still decode, only some decibels weaker.
        """
        for frequency, samples in chunks:
            self._add(samples)
            if not self._warned and self._values >= _ENOUGH and (finding := self._wrong_sign()):
                self._report(f"warning: {finding}")
                self._warned = True
            yield frequency, samples

    def _add(self, samples: Samples) -> None:
        self.samples += samples.size
        probe = samples[:: samples.size // _PROBE | 1]
        real = self._recording is not None and self._recording.stored.real
        sizes = np.abs(probe.real if real else np.stack([probe.real, probe.imag]))
        with np.errstate(invalid="ignore"):
            self._values += sizes.size
            self._energy += float(np.sum(np.square(sizes[np.isfinite(sizes)], dtype=np.float64)))
            self._nonzero += np.count_nonzero(sizes)
            self._wild += np.count_nonzero(~(sizes < 1e30) | ((sizes > 0) & (sizes < 1e-30)))
            self._near_full_scale += np.count_nonzero((sizes > 0.75) & (sizes <= 1))

    def summary(self, heard: Heard) -> str:
        """What there was in place of packets."""
        if not self._energy:
            return "heard nothing"
        level = 10 * math.log10(self._energy / self._values)
        parts = [
            f"a level of {level:.0f} dB of full scale",
            f"other traffic in {heard.interference_share:.0%} of the link's time and band",
        ]
        if burst := heard.strongest_failed:
            parts.append(
                f"the strongest failed burst had {burst.payload_bytes} bytes, start {burst.start}, "
                f"offset {round(burst.offset_hz):+d} Hz, Eb/N0 {burst.ebn0_db:.1f} dB"
            )
        return "heard " + "; ".join(parts)

    def advice(self, link: link, heard: Heard) -> list[str]:
        """Things to check, the likeliest first."""
        lines = self._findings(link, heard)
        lines += [
            f"the sender must use --code {link.code} and --chip-rate {link.chip_rate:.10g} too",
            f"the samples must have been taken at --sample-rate {link.sample_rate:.10g}",
            f"the carrier must be within {link.max_offset_hz:g} Hz of where it is sought: "
            "raise --max-offset, or give --shift if the signal is off centre",
            "swapped I and Q put an off-centre signal on the wrong side: try --swap-iq",
        ]
        if self._recording is None:
            lines.append("check --frequency, --gain, --antenna and the cable")
        elif (format_name := self._recording.format) in RAW_TYPES:
            lines.append(
                f"the samples were read as {format_name}: --format is cu8 for rtl_sdr, cs8 for "
                "hackrf_transfer and cf32 for GNU Radio"
            )
        return lines

    def _findings(self, link: link, heard: Heard) -> list[str]:
        if heard.failed_bursts:
            return [
                f"bursts were heard but not decoded ({heard.failed_bursts}): the signal is too "
                "weak, samples were lost, or the sender has another --code"
            ]
        if heard.unknown_bursts:
            return [
                f"strong bursts were heard but not understood ({heard.unknown_bursts}): the sender "
                "has another --code, slightly different rates, or a later version"
            ]
        if self.samples < link.burst_samples(1):
            return [f"the shortest burst takes {link.burst_samples(1)} samples: is input missing?"]
        if not self._nonzero:
            return ["the samples are zero: was anything connected?"]
        if self._wild > 0.05 * self._values:
            return ["many values are NaN or absurd: the samples are probably not floats"]
        if self._near_full_scale > 0.4 * self._values:
            return [self._wrong_sign() or "most values are near full scale: the gain is too high"]
        return []

    def _wrong_sign(self) -> str | None:
        """Read with the wrong sign, the small values that are most common become the largest."""
        stored = self._recording and self._recording.stored
        if not stored or stored.kind == "f" or self._near_full_scale <= 0.4 * self._values:
            return None
        kind, letter = ("signed", "s") if stored.kind == "u" else ("unsigned", "u")
        other = f"c{letter}{8 * stored.width}"
        cause = f"the format is {other}" if other in RAW_TYPES else f"the values are {kind}"
        return f"most values are near full scale: {cause}, or the gain is too high"
