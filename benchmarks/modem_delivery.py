# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the share of version 1 bursts that arrive in white noise, beside an ideal receiver.

Every burst has its own arrival time, phase, carrier offset, drift and clock error, and the stream
has a DC offset. Eb/N0 counts all of a burst's energy for each payload bit.
"""

import argparse
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio import pscc
from numpy.typing import NDArray
from radio_channel import Impairments, at_ebn0, noise

LISTED_PATHS = 256  # that the receiver tries against the CRC
CRC_BITS = 32


class Point(NamedTuple):
    """Shares of the bursts that arrive at one Eb/N0."""

    ebn0_db: float
    receiver: float
    bound: float
    viterbi: float


def delivered(link: pscc.link, length: int, ebn0_db: float, bursts: int, seed: int) -> float:
    """The share that the real receiver delivers. Exits on a wrong or repeated packet."""
    rng = np.random.default_rng(seed)
    receiver = pscc.Receiver(link)
    dc = np.complex64(3 * np.exp(2j * np.pi * rng.random()))
    sent: dict[int, bytes] = {}  # by start
    packets = []
    position = 0
    for _ in range(bursts):
        payload = rng.bytes(length)
        burst = Impairments.random(rng).apply(pscc.modulate(link, payload), link.sample_rate)
        gap = int(rng.integers(10_000))
        samples = noise(rng, gap + len(burst)) + dc
        samples[gap:] += at_ebn0(burst, length, ebn0_db)
        packets += receiver.push(samples)
        sent[position + gap] = payload
        position += len(samples)
    for packet in packets + receiver.flush():
        start = min(sent, key=lambda start: abs(start - packet.start), default=0)
        if sent.pop(start, None) != packet.payload:
            sys.exit(f"a wrong or repeated packet at {ebn0_db} dB: {packet}")
    return 1 - len(sent) / bursts


def paths_ahead(code: pscc.code, metrics: NDArray[np.float64]) -> int:
    """How many codewords beat the one of all zeros, counting no further than LISTED_PATHS.

    `metrics` has one row for each step of a terminated frame, and one column for each branch.
    """
    inputs = np.arange(2**code.k)
    branches = np.arange(code.branches).reshape(code.states, -1)
    metrics = metrics - metrics[:, :1]
    metrics[-code.memory :, branches[:, 1:]] = -np.inf
    futures = np.zeros((len(metrics) + 1, code.states))
    for step in reversed(range(len(metrics))):
        futures[step] = (metrics[step, branches] + futures[step + 1, branches % code.states]).max(1)

    # Keep the beginnings whose best ending wins. Each stands for at least one whole codeword.
    states, pasts = np.zeros(1, int), np.zeros(1)
    for step, row in enumerate(metrics):
        taken = states[:, None] << code.k | inputs
        totals = pasts[:, None] + row[taken]
        winning = totals + futures[step + 1, taken % code.states] > 0
        states, pasts = taken[winning] % code.states, totals[winning]
        if not 0 < len(states) < LISTED_PATHS:
            break
    return len(states)


def synchronised(
    link: pscc.link, length: int, ebn0_db: float, bursts: int, seed: int
) -> tuple[float, float]:
    """The shares that arrive with timing, carrier and header given: by the list, and by Viterbi.

    The preamble and the header still take their energy. The code is linear, so zeros are sent.
    """
    rng = np.random.default_rng(seed)
    code = pscc.code(str(link.code))
    registers = np.arange(code.branches)[:, None] >> np.arange(code.k + code.delta) & 1
    rows = code.generator.reshape(-1, code.n)[: code.k + code.delta]
    codewords = 2.0 * (registers @ rows % 2) - 1
    chips = link.burst_samples(length) / link.samples_per_chip
    amplitude = np.sqrt(2 * 10 ** (ebn0_db / 10) * 8 * length / chips)
    steps = -(-(8 * length + CRC_BITS) // code.k) + code.memory
    ahead = np.array(
        [
            paths_ahead(code, rng.normal(-amplitude, 1, (steps, code.n)) @ codewords.T)
            for _ in range(bursts)
        ]
    )
    return float(np.mean(ahead < LISTED_PATHS)), float(np.mean(ahead == 0))


def plot(points: list[Point], title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    ebn0_db, receiver, bound, viterbi = np.array(points).T
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.plot(ebn0_db, 100 * bound, "k--", label=f"perfect synchronisation, {LISTED_PATHS} paths")
    axes.plot(ebn0_db, 100 * receiver, "o-", label="the receiver, all impairments")
    axes.plot(ebn0_db, 100 * viterbi, ":", color="grey", label="perfect synchronisation, best path")
    axes.set(title=title, ylabel="Packets delivered (%)", ylim=(-2, 102))
    axes.set_xlabel("Eb/N0 (dB), counting all of the burst's energy for each payload bit")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="1,6", metavar="K,DELTA")
    parser.add_argument("--bytes", type=int, default=64, help="of each payload")
    parser.add_argument("--bursts", type=int, default=500, help="at each Eb/N0")
    parser.add_argument("--sample-rate", type=float, default=1e6)
    parser.add_argument("--seed", type=int, default=0)
    levels = [0.5, 1, 1.5, 2, 2.5, 3, 4, 5.5]
    parser.add_argument("--ebn0", type=float, nargs="+", default=levels, metavar="DB")
    parser.add_argument("--plot", type=Path, metavar="FILE")
    args = parser.parse_args()

    link = pscc.link(pscc.code(*map(int, args.code.split(","))), args.sample_rate)
    print("Eb/N0 (dB)  receiver  perfect, list  perfect, best path")
    points = []
    for ebn0_db in args.ebn0:
        trial = (link, args.bytes, ebn0_db, args.bursts, args.seed)
        points.append(Point(ebn0_db, delivered(*trial), *synchronised(*trial)))
        print("{:10.2f}  {:8.1%}  {:13.1%}  {:18.1%}".format(*points[-1]), flush=True)
    if args.plot:
        title = f"Code ({args.code}), {args.bytes}-byte payloads, {args.bursts} bursts a point"
        plot(points, title, args.plot)


if __name__ == "__main__":
    main()
