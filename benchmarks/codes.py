# SPDX-License-Identifier: GPL-3.0-or-later
"""The error rates of every family of codes: the tables and the plot of docs/choosing-a-code.md.

    ./run exec python3 benchmarks/codes.py [families] [frames] [links] [--plot FILE] [--keep FOLDER]

Each curve climbs in steps until it passes the rate that is asked of it, and the Eb/N0 needed is
interpolated between the last points. It takes about five minutes of one core.
"""

import argparse
import functools
import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import pscc
from gnuradio.pscc.simulation.results import TARGET_RATES, Curve, Point
from gnuradio.pscc.turbo import any_code

WRONG_FRAMES = 200
MAX_BITS = 3e7

# Each code with its first Eb/N0, in order of bandwidth.
FAMILIES = {
    "ccsds-3/4": 3.0,
    "ccsds": 0.0,
    "lte": 1.5,
    "1,2": 4.0,
    "searched:8,4": 1.0,
    "searched:10,8": -1.0,
    "1,4": -1.0,
    "searched:4,16": 2.0,
    "searched:6,16": 1.5,
    "turbo:1,3": -0.5,
    "2,4": 2.5,
    "1,6": -1.0,
    "turbo:1,5": -1.5,
    "1,8": 1.0,
    "1,10": -1.0,
}
FRAME_CODES = ("ccsds", "1,6", "searched:10,8", "turbo:1,5")
FRAME_BITS = (16, 64, 256, 1024)
FRAMES_LOST = 0.01
LINK_CODES = ("1,6", "ccsds")
LINKS: dict[str, dict[str, Any]] = {
    "hard decisions": {"decisions": "hard"},
    "Rayleigh fading": {"channel": "rayleigh"},
    "64 bits, terminated": {"frame_bits": 64},
    "64 bits, tail-biting": {"frame_bits": 64, "mode": "tailbiting"},
    "64 bits, truncated": {"frame_bits": 64, "mode": "truncated"},
}

# A family has a hue, and each code a marker that tells it apart in grey print.
PLOTTED = {
    "ccsds": ("standard: K=7", "#222222", "s"),
    "1,4": ("paper: (1, 4)", "#7DBFE8", "v"),
    "1,6": ("paper: (1, 6)", "#0072B2", "o"),
    "1,10": ("paper: (1, 10)", "#14327D", "^"),
    "searched:10,8": ("searched: K=11", "#009E73", "D"),
    "turbo:1,5": ("turbo: two of (1, 5)", "#D55E00", "P"),
}


def climb(
    folder: Path, code: str, ebn0_db: float, enough: Callable[[Point], bool], **link: Any
) -> Curve:
    """Points from `ebn0_db` upwards, until one is `enough`. Files in `folder` save repeats."""
    step = 0.25 if code.startswith("turbo") else 0.5
    points: list[Point] = []
    while not (points and enough(points[-1])):
        name = "_".join(map(str, [code.replace("/", "of"), ebn0_db, *link.values()]))
        options: dict[str, Any] = {"errors": WRONG_FRAMES, "max_bits": MAX_BITS, "jobs": 1, **link}
        file = folder / f"{name}.json"
        points += pscc.simulate(code, ebn0_db, json=file, existing="extend", **options).points
        ebn0_db += step
    return Curve(points[0].framing, tuple(points))


def is_rare(point: Point) -> bool:
    return bool(point.ber < min(TARGET_RATES))


def needs(curve: Curve) -> list[str]:
    values = [curve.required_ebn0_db(ber) for ber in TARGET_RATES]
    return ["-" if value is None else f"{value:.2f}" for value in values]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


@functools.cache
def family_curve(folder: Path, code: str) -> Curve:
    return climb(folder, code, FAMILIES[code], is_rare)


def families(folder: Path) -> None:
    row("code", "symbols a bit", "dB for 1e-3", "dB for 1e-5", "asymptotic gain, dB")
    for text in FAMILIES:
        curve = family_curve(folder, text)
        gain = "" if text.startswith("turbo") else f"{pscc.asymptotic_gain_db(text):.1f}"
        row(text, f"{1 / any_code(text).rate:.4g}", *needs(curve), gain)


def frames(folder: Path) -> None:
    def needed(code: str, bits: int) -> str:
        link = {"frame_bits": bits, "max_bits": bits * WRONG_FRAMES / FRAMES_LOST}
        curve = climb(folder, code, -1.0, lambda point: point.fer < FRAMES_LOST, **link)
        left, right = curve.points[-2:]
        share = math.log(left.fer / FRAMES_LOST) / math.log(left.fer / right.fer)
        return f"{left.ebn0_db + share * (right.ebn0_db - left.ebn0_db):.2f}"

    row(f"dB to lose {FRAMES_LOST:.0%} of frames, by their bits", *FRAME_CODES)
    for bits in FRAME_BITS:
        row(bits, *(needed(code, bits) for code in FRAME_CODES))


def links(folder: Path) -> None:
    row("dB for 1e-3 and 1e-5", *LINK_CODES)
    for name, link in LINKS.items():
        curves = [climb(folder, code, 1.5, is_rare, max_bits=1e7, **link) for code in LINK_CODES]
        row(name, *(", ".join(needs(curve)) for curve in curves))


def plot(folder: Path, picture: Path) -> None:
    from matplotlib.figure import Figure

    axes = Figure(figsize=(8.4, 4.5), constrained_layout=True).subplots()
    grid = np.linspace(-2, 10, 100)
    axes.semilogy(grid, pscc.uncoded_ber(grid), "--", color="0.55", label="no code")
    for code, (name, colour, marker) in PLOTTED.items():
        curve = family_curve(folder, code)
        ebn0_db, ber, low, high = np.array(
            [(p.ebn0_db, p.ber, p.ber_low, p.ber_high) for p in curve.points if p.bit_errors]
        ).T
        label = f"{name}, rate 1/{1 / any_code(code).rate:.0f}"
        width = 2.6 if code == "1,6" else 1.5
        axes.plot(ebn0_db, ber, marker=marker, color=colour, label=label, linewidth=width, ms=4.5)
        axes.fill_between(ebn0_db, low, high, color=colour, alpha=0.18, linewidth=0)
    axes.set(xlim=(-1.6, 10), ylim=(3e-6, 0.25), xticks=range(-1, 11))
    axes.set(xlabel="$E_b/N_0$ (dB)", ylabel="Bit error rate")
    axes.set_title("Further left needs less power", loc="left", fontweight="bold")
    axes.set_title("simulated BPSK in Gaussian noise, 1024-bit frames", loc="right", size="small")
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper right", edgecolor="white", framealpha=1)
    axes.figure.savefig(picture, dpi=130)


def main() -> None:
    tables = {table.__name__: table for table in (families, frames, links)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(tables)} (default: all)")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw six of the codes")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for results, to go on from")
    args = parser.parse_args()
    if unknown := set(args.tables) - set(tables):
        parser.error(f"no table named {', '.join(unknown)}")

    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in args.tables or tables:
            tables[name](folder)
        if args.plot:
            plot(folder, args.plot)


if __name__ == "__main__":
    main()
