# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit errors against a fixed decision delay, for codes with the same states and rate.

    ./run exec python3 benchmarks/decision_delay.py [CODE ...] [--ebn0 DB] [--plot FILE]

A truncated frame is decoded from the best state at its end, so the bit that lies d steps before the
end has been decided with a delay of exactly d. Each frame gives one independent trial of each
delay. Its first steps only let the decoder forget that it knew the starting state.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when NumPy is first imported

import argparse
import math
from pathlib import Path

import numpy as np
from gnuradio import pscc
from gnuradio.pscc.simulation.intervals import frame_error_interval
from numpy.typing import NDArray

DELAYS = range(25)
WARM_UP_STEPS = 23
BATCH_FRAMES = 2000

Counts = NDArray[np.int64]


def errors_by_delay(codes: list[pscc.code], ebn0_db: float, batches: int) -> Counts:
    """Wrong bits for each code and delay. All codes get the same messages and noise."""
    rng = np.random.default_rng(0)
    steps = WARM_UP_STEPS + len(DELAYS)
    amplitude = np.float32(math.sqrt(2 * codes[0].rate * 10 ** (ebn0_db / 10)))
    errors = np.zeros((len(codes), len(DELAYS)), np.int64)
    for _ in range(batches):
        sent = rng.integers(0, 2, (BATCH_FRAMES, steps), np.uint8)
        noise = rng.standard_normal((BATCH_FRAMES, steps * codes[0].n), np.float32)
        for counts, code in zip(errors, codes, strict=True):
            signal = pscc.encode(code, sent, "truncated") * (2 * amplitude) - amplitude
            wrong = pscc.decode(code, signal + noise, "truncated").bits != sent
            counts += wrong.sum(axis=0)[::-1][: len(DELAYS)]
    return errors


def plot(codes: list[pscc.code], errors: Counts, frames: int, title: str, picture: Path) -> None:
    from matplotlib.figure import Figure

    axes = Figure(figsize=(7, 3.6), constrained_layout=True).subplots()
    axes.set_prop_cycle(color=["#0072B2", "#009E73", "#D55E00"], marker=["o", "D", "s"])
    for code, counts in zip(codes, errors, strict=True):
        (line,) = axes.semilogy(DELAYS, counts / frames, markersize=4, label=str(code))
        low, high = np.transpose([frame_error_interval(frames, int(count)) for count in counts])
        axes.fill_between(DELAYS, low, high, color=line.get_color(), alpha=0.18, linewidth=0)
    axes.set(xlabel="Decision delay (bits)", ylabel="Bit error rate", xticks=DELAYS[::2])
    axes.set_title(title, loc="right", size="small")
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    axes.figure.savefig(picture, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    pair = [pscc.code("1,4"), pscc.code("searched:4,16")]
    parser.add_argument("codes", nargs="*", type=pscc.code, default=pair, metavar="CODE")
    parser.add_argument("--ebn0", type=float, default=4.0, metavar="DB", help="(default: 4)")
    parser.add_argument("--frames", type=int, default=1_000_000, help="(default: a million)")
    parser.add_argument("--plot", type=Path, metavar="FILE")
    args = parser.parse_args()
    if any(code.k != 1 or code.punctured or code.n != args.codes[0].n for code in args.codes):
        parser.error("the codes must all have one rate 1/n, without puncturing")

    batches = max(1, math.ceil(args.frames / BATCH_FRAMES))
    frames = batches * BATCH_FRAMES
    errors = errors_by_delay(args.codes, args.ebn0, batches)
    title = f"Eb/N0 = {args.ebn0:g} dB, {frames:,} trials"
    print(f"{title}: bit error rate (column distance)")
    print("delay", *(f"{code!s:>16}" for code in args.codes))
    for delay, counts in zip(DELAYS, errors.T, strict=True):
        cells = zip(counts / frames, args.codes, strict=True)
        print(f"{delay:5}", *(f"{ber:10.2e} ({c.column_distance(delay):3})" for ber, c in cells))
    if args.plot:
        plot(args.codes, errors, frames, title, args.plot)


if __name__ == "__main__":
    main()
