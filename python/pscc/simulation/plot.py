# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves as a figure."""

import importlib.util
import itertools
import math
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ..output import PathLike, atomic_output
from .codes import is_papers
from .limit import frame_error_limit
from .results import Curve, Point, Results, bound_for
from .settings import Framing, Settings, one_of
from .theory import Floats, uncoded_ber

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


def plot_results(
    results: Results, path: PathLike | None = None, *, axes: Any = None, rate: str = "ber"
) -> Any:
    """Draw each curve with its intervals, and what theory has to set beside it.

    With `rate` "ber", that is its union bound and uncoded BPSK. With "fer", the curves are of frame
    error rates, each with frame_error_limit() for its frame's bits and symbols.

    Draws on Matplotlib `axes` if given, or else on a new figure; saves it if `path` names a PNG,
    SVG or PDF file; and returns the figure.
    """
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    one_of("rate", rate, ("ber", "fer"))
    if axes is None:
        axes = Figure(figsize=(7, 4.2), constrained_layout=True).subplots()
    _draw(axes, results, rate)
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


def _draw(axes: Any, results: Results, rate: str) -> None:
    settings = results.settings
    first = min(point.ebn0_db for point in results.points)
    last = max(point.ebn0_db for point in results.points)
    if rate == "fer":
        first = min(first, _where_limits_fall(results))
    margin = 0.04 * (last - first) or 0.5
    grid = np.linspace(first - margin, last + margin, 200)

    axes.set_yscale("log")
    handles = []
    colours = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
    styles = [{"color": c, "marker": m} for c, m in itertools.islice(colours, len(results.curves))]
    styles.append({"color": "black", "marker": "o", "mfc": "white"})  # the baseline's
    has_theory = False
    for curve, style in zip(results.all_curves, styles, strict=False):
        handles.append(_draw_curve(axes, curve, rate, **style))
        theory = _theory(settings, curve.framing, rate, grid)
        axes.plot(grid, theory, "--", color=style["color"], linewidth=0.8, scaley=False)
        has_theory |= not np.isnan(theory).all()
    uncoded = uncoded_ber(grid, settings.channel)
    if rate == "ber":
        handles += axes.plot(grid, uncoded, ":", color=_GREY, label="uncoded BPSK", scaley=False)
    if has_theory:
        label = "union bound" if rate == "ber" else "limit for any code\nof that length"
        handles += axes.plot([], [], "--", color=_GREY, linewidth=0.8, label=label)
    begun = [point for point in results.points if point.frames]
    if any(not point.bit_errors for point in begun):
        handles += axes.plot([], [], "v", color=_GREY, mfc="none", label="no errors:\nupper bound")

    rates = [getattr(point, rate) or getattr(point, f"{rate}_high") for point in begun] or [0.1]
    bottom = 10 ** math.floor(math.log10(min(rates) / 1.5))
    top = min(10 ** math.ceil(math.log10(max(*rates, uncoded[0]))), 1) if rate == "ber" else 1.2
    axes.set(xlim=(grid[0], grid[-1]), ylim=(bottom, top))
    axes.set(xlabel="$E_b/N_0$ (dB)", ylabel=f"{'Bit' if rate == 'ber' else 'Frame'} error rate")
    axes.set_title(
        f"{_CHANNELS[settings.channel]}, {settings.decisions} decisions, {settings.frames}",
        fontsize="medium",
    )
    axes.grid(which="major", color="0.85", linewidth=0.6)
    axes.grid(which="minor", color="0.94", linewidth=0.4)
    axes.set_axisbelow(True)
    axes.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small"
    )


def _theory(settings: Settings, framing: Framing, rate: str, ebn0_db: Floats) -> Floats:
    if rate == "ber":
        return np.array(bound_for(settings, framing, ebn0_db.tolist()))
    link = {"channel": settings.channel, "decisions": settings.decisions}
    return np.asarray(frame_error_limit(framing.bits, framing.symbols, ebn0_db, **link))


def _where_limits_fall(results: Results) -> float:
    """The least Eb/N0 at which a curve's limit is below 1/2, so that the plot can show it."""
    grid = np.arange(-4, 30, 0.1)
    limits = [_theory(results.settings, curve.framing, "fer", grid) for curve in results.all_curves]
    return float(grid[np.min(limits, axis=0) < 0.5].min(initial=math.inf))


def _label(framing: Framing) -> str:
    code = framing.code
    if is_papers(code):
        return f"$k={code.k}$, $\\delta={code.delta}$"
    return textwrap.fill(str(code), 24, max_lines=3) if code else "$K=7$, rate 1/2"


def _draw_curve(axes: Any, curve: Curve, rate: str, **style: str) -> Any:
    def values(points: list[Point], suffix: str = "") -> Floats:
        return np.array([getattr(point, rate + suffix) for point in points])

    clean = [point for point in curve.points if point.frames and not point.bit_errors]
    axes.plot(
        [point.ebn0_db for point in clean],
        values(clean, "_high"),
        "v",
        color=style["color"],
        mfc="none",
    )
    points = [point for point in curve.points if point.bit_errors]
    return axes.errorbar(
        [point.ebn0_db for point in points],
        values(points),
        yerr=[values(points) - values(points, "_low"), values(points, "_high") - values(points)],
        label=_label(curve.framing),
        linewidth=1.2,
        elinewidth=0.8,
        capsize=2,
        markersize=4,
        **style,
    )
