# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what to check when samples give no packet."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..modem import link
from .samples import Samples

_PROBE = 256  # values looked at in each chunk


class Survey:
    """Counts the signs of a wrong format or a wrong gain in a stream of samples."""

    def __init__(self) -> None:
        self.samples = 0
        self._values = self._nonzero = self._wild = self._near_full_scale = 0

    def watch(self, chunks: Iterable[Samples]) -> Iterator[Samples]:
        """Counts the samples as it passes them on."""
        for samples in chunks:
            self._add(samples)
            yield samples

    def _add(self, samples: Samples) -> None:
        self.samples += samples.size
        sizes = np.abs(samples.view(np.float32)[:_PROBE])
        with np.errstate(invalid="ignore"):
            self._values += sizes.size
            self._nonzero += np.count_nonzero(sizes)
            self._wild += np.count_nonzero(~(sizes < 1e30) | ((sizes > 0) & (sizes < 1e-30)))
            self._near_full_scale += np.count_nonzero((sizes > 0.75) & (sizes <= 1))

    def advice(self, link: link, format_name: str | None, failed_bursts: int) -> list[str]:
        """Things to check, the likeliest first. `format_name` is None for a radio."""
        lines = self._findings(link, format_name, failed_bursts)
        lines += [
            f"the sender must use --code {link.code.k},{link.code.delta} and "
            f"--chip-rate {link.chip_rate:.10g} too",
            f"the samples must have been taken at --sample-rate {link.sample_rate:.10g}",
            f"the carrier must be within {link.max_offset_hz:g} Hz of where it is sought: "
            "raise --max-offset, or give --shift if the signal is off centre",
            "swapped I and Q put an off-centre signal on the wrong side: try --swap-iq",
        ]
        if format_name is None:
            lines.append("check --frequency, --gain, --antenna and the cable")
        elif format_name not in ("wav", "sigmf"):
            lines.append(
                f"the samples were read as {format_name}: --format is cu8 for rtl_sdr, cs8 for "
                "hackrf_transfer and cf32 for GNU Radio"
            )
        return lines

    def _findings(self, link: link, format_name: str | None, failed_bursts: int) -> list[str]:
        if failed_bursts:
            return [
                f"bursts were heard but not decoded ({failed_bursts}): the signal is too weak, "
                "samples were lost, or the sender has another --code"
            ]
        if self.samples < link.burst_samples(1):
            return [f"the shortest burst takes {link.burst_samples(1)} samples: is input missing?"]
        if not self._nonzero:
            return ["the samples are zero: was anything connected?"]
        if self._wild > 0.05 * self._values:
            return ["many values are NaN or absurd: the samples are probably not floats"]
        if self._near_full_scale > 0.4 * self._values:
            other = {"cu8": "cs8", "cs8": "cu8"}.get(format_name or "")
            cause = f"the format is {other}, or " if other else ""
            return [f"most values are near full scale: {cause}the gain is too high"]
        return []
