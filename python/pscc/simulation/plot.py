# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves as a figure."""

import importlib.util
import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np

from ..output import PathLike, atomic_output
from .results import Curve, Results, bound_for
from .theory import uncoded_ber

# Without a date, the same results give the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_FILE_STYLE = {"pdf.fonttype": 42, "svg.hashsalt": "pscc"}  # journals refuse Type 3 fonts

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers serve in grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "os^DPX*"
_GREY = "0.45"
_CHANNELS = {"awgn": "AWGN", "bsc": "Binary symmetric channel", "rayleigh": "Rayleigh fading"}


def check_plot(path: PathLike) -> None:
    """Raise now if plot_results could not draw a file of this name."""
    _file_format(path)
    if importlib.util.find_spec("matplotlib") is None:
        raise ImportError("a plot needs Matplotlib: install python3-matplotlib")


def plot_results(results: Results, path: PathLike | None = None, *, axes: Any = None) -> Any:
    """Draw each curve with its intervals and union bound, and uncoded BPSK.

    Draws on Matplotlib `axes` if given, or else on a new figure; saves it if `path` names a PNG,
    SVG or PDF file; and returns the figure.
    """
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    if axes is None:
        axes = Figure(figsize=(7, 4.2), constrained_layout=True).subplots()
    _draw(axes, results)
    if path is not None:
        kind = _file_format(path)
        with rc_context(_FILE_STYLE), atomic_output(path) as file:
            axes.figure.savefig(file, format=kind, dpi=300, metadata=_METADATA[kind])
    return axes.figure


def _file_format(path: PathLike) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise ValueError(f"a plot's name must end in .png, .svg or .pdf, got {str(path)!r}")
    return kind


def _draw(axes: Any, results: Results) -> None:
    settings = results.settings
    first = min(point.ebn0_db for point in results.points)
    last = max(point.ebn0_db for point in results.points)
    margin = 0.04 * (last - first) or 0.5
    grid = np.linspace(first - margin, last + margin, 200)

    axes.set_yscale("log")
    handles = []
    styles = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
    for curve, (colour, marker) in zip(results.curves, styles, strict=False):
        handles.append(_draw_curve(axes, curve, color=colour, marker=marker))
        bound = bound_for(settings, curve.framing, grid.tolist())
        axes.plot(grid, bound, "--", color=colour, linewidth=0.8, scaley=False)
    if results.baseline:
        handles.append(_draw_curve(axes, results.baseline, color="black", marker="o", mfc="white"))
    uncoded = uncoded_ber(grid, settings.channel)
    handles += axes.plot(grid, uncoded, ":", color=_GREY, label="uncoded BPSK", scaley=False)
    handles += axes.plot([], [], "--", color=_GREY, linewidth=0.8, label="union bound")
    begun = [point for point in results.points if point.frames]
    if any(not point.bit_errors for point in begun):
        handles += axes.plot([], [], "v", color=_GREY, mfc="none", label="no errors:\nupper bound")

    rates = [point.ber or point.ber_high for point in begun] or [0.1]
    bottom = 10 ** math.floor(math.log10(min(rates) / 1.5))
    top = min(10 ** math.ceil(math.log10(max(*rates, uncoded[0]))), 1)
    axes.set(xlim=(grid[0], grid[-1]), ylim=(bottom, top))
    axes.set(xlabel="$E_b/N_0$ (dB)", ylabel="Bit error rate")
    axes.set_title(
        f"{_CHANNELS[settings.channel]}, {settings.decisions} decisions, "
        f"{settings.mode} frames of {settings.frame_bits} bits",
        fontsize="medium",
    )
    axes.grid(which="major", color="0.85", linewidth=0.6)
    axes.grid(which="minor", color="0.94", linewidth=0.4)
    axes.set_axisbelow(True)
    axes.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small"
    )


def _draw_curve(axes: Any, curve: Curve, **style: str) -> Any:
    clean = [point for point in curve.points if point.frames and not point.bit_errors]
    axes.plot(
        [point.ebn0_db for point in clean],
        [point.ber_high for point in clean],
        "v",
        color=style["color"],
        mfc="none",
    )
    points = [point for point in curve.points if point.bit_errors]
    below = [point.ber - point.ber_low for point in points]
    above = [point.ber_high - point.ber for point in points]
    code = curve.code
    return axes.errorbar(
        [point.ebn0_db for point in points],
        [point.ber for point in points],
        yerr=[below, above],
        label=f"$k={code.k}$, $\\delta={code.delta}$" if code else "$K=7$, rate 1/2",
        linewidth=1.2,
        elinewidth=0.8,
        capsize=2,
        markersize=4,
        **style,
    )
