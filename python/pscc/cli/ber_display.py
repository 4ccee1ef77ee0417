# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a simulation as it runs: a live table on a terminal, and plain lines anywhere else."""

import contextlib
import math
import os
import time
from collections.abc import Iterator
from typing import TextIO

from ..simulation.results import TARGET_RATES, Curve, Point, Results
from ..simulation.settings import Settings

_WIDTHS = {
    "Eb/N0": 6,
    "bits": 8,
    "wrong": 6,
    "FER": 7,
    "BER": 9,
    "95 % interval": 16,
    "bound": 7,
    "uncoded": 7,
}
_REDRAW_SECONDS = 0.2


class PlainDisplay:
    """Prints each point when it and all before it are complete, so the lines never vary."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._shown: int | None = None  # points, once the heading is out

    def update(self, results: Results) -> None:
        if self._shown is None:
            self._shown = 0
            self._print(_describe(results.settings))
            self._print(_heading(results.settings), style="bold")
        while self._shown < len(results.points) and results.points[self._shown].complete:
            self._print(_row(results.points[self._shown]))
            self._shown += 1
        if results.complete:
            self._print("")
            self._print(_needs_heading(results.settings), style="bold")
            for curve in results.all_curves:
                self._print(_needs_row(curve))

    def _print(self, line: str, style: str = "") -> None:
        print(line, file=self._file, flush=True)


class LiveDisplay(PlainDisplay):
    """Below the complete points, redraws those under way and a progress bar."""

    def __init__(self, file: TextIO) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

        super().__init__(file)
        self._console = Console(file=file, markup=False, highlight=False)
        columns = (BarColumn(), TaskProgressColumn(), "{task.description}", TimeElapsedColumn())
        self._bar = Progress(*columns, console=self._console)
        self._task = self._bar.add_task("")
        self._live = Live(
            console=self._console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        self._next_redraw = 0.0

    def update(self, results: Results) -> None:
        from rich.console import Group
        from rich.text import Text

        shown = self._shown
        super().update(results)
        if results.complete:
            self.close()
            return
        if shown == self._shown and time.monotonic() < self._next_redraw:
            return
        self._next_redraw = time.monotonic() + _REDRAW_SECONDS
        points = results.points
        self._bar.update(
            self._task,
            total=len(points),
            completed=sum(point.progress for point in points),
            description=f"{sum(point.complete for point in points)} of {len(points)} points",
        )
        under_way = [point for point in points[self._shown :] if point.frames]
        rows = [Text(_row(point), style="dim", no_wrap=True) for point in under_way]
        self._live.update(Group(*rows[: max(self._console.height - 2, 0)], self._bar))
        self._live.start()
        self._live.refresh()

    def close(self) -> None:
        self._live.stop()

    def _print(self, line: str, style: str = "") -> None:
        self._console.print(line, style=style, soft_wrap=True)


@contextlib.contextmanager
def open_display(file: TextIO) -> Iterator[PlainDisplay]:
    if file.isatty() and os.environ.get("TERM") != "dumb":
        with contextlib.closing(LiveDisplay(file)) as display:
            yield display
    else:
        yield PlainDisplay(file)


def _describe(settings: Settings) -> str:
    tails = any(framing.tail_steps for framing in settings.framings())
    return (
        f"{settings.channel}, {settings.decisions} decisions, {settings.frames}, "
        f"seed {settings.seed}\n"
        f"Eb/N0 in dB{', tail included' if tails else ''}; "
        f"a point stops at {settings.errors} wrong frames or {settings.max_bits:.3g} bits\n"
    )


def _heading(settings: Settings) -> str:
    extra = "crossover" if settings.channel == "bsc" else ""
    return _line(_padded("code", settings, 6), list(_WIDTHS), extra)


def _row(point: Point) -> str:
    seen = point.bit_errors > 0
    cells = [
        f"{point.ebn0_db:.2f}",
        f"{point.bits:.2e}",
        str(point.frame_errors),
        _rate(point.fer) if seen else "0",
        f"{point.ber:.2e}" if seen else f"<{point.ber_high:.1e}",
        f"{_rate(point.ber_low)}..{_rate(point.ber_high)}",
        _rate(point.union_bound),
        _rate(point.uncoded_ber),
    ]
    extra = "" if point.crossover is None else f"{point.crossover:.4g}"
    return _line(_padded(point.framing.label, point.settings, 6), cells, extra)


def _rate(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:.1e}" if value >= 1e-99 else "0"


def _padded(label: str, settings: Settings, least: int) -> str:
    """A cell of the first column, which is as wide as the longest code's label."""
    return label.ljust(max(least, *(len(framing.label) for framing in settings.framings())))


def _line(label: str, cells: list[str], extra: str) -> str:
    padded = [cell.rjust(width) for cell, width in zip(cells, _WIDTHS.values(), strict=True)]
    return " ".join([label, *padded, extra]).rstrip()


def _needs_heading(settings: Settings) -> str:
    targets = "".join(f"{f'BER 1e{round(math.log10(ber))}':>13}" for ber in TARGET_RATES)
    return _padded("Eb/N0 needed", settings, 12) + targets


def _needs_row(curve: Curve) -> str:
    needs = [curve.required_ebn0_db(ber) for ber in TARGET_RATES]
    cells = ["-" if need is None else f"{need:.2f} dB" for need in needs]
    label = _padded(curve.framing.label, curve.points[0].settings, 12)
    return label + "".join(f"{cell:>13}" for cell in cells)
