# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder's speed on one core, beside other decoders and the speed of reading memory.

    ./run exec python3 benchmarks/speed.py [SECTION ...] [--code K,DELTA] [--plot FILE]

In each of several rounds the contenders take turns, repeating for a tenth of a second, and a figure
is the best run. Input is noisy, in terminated frames of 1,024 steps. PSCC_TARGET picks the
instruction set.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when NumPy is first imported

import argparse
import re
import time
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import rivals
from gnuradio import blocks, pscc
from gnuradio.pscc._codec import StreamDecoder
from numpy.typing import NDArray

STEPS = 1024
BUFFER = 2**26  # float32 symbols: 256 MiB
EBN0_DB = 3
TURN_SECONDS = 0.1
RIVAL_CODES = [(1, 2), (1, 4), (1, 6), (1, 8), (1, 10), (2, 4), (4, 4)]

# For each name: what to run, and how many units of work that is.
Contenders = dict[str, tuple[Callable[[], object], float]]


def race(contenders: Contenders, rounds: int) -> dict[str, float]:
    """The least nanoseconds that each took for a unit of work."""
    best = dict.fromkeys(contenders, np.inf)
    for _ in range(rounds):
        for name, (run, units) in contenders.items():
            end_of_turn = time.perf_counter() + TURN_SECONDS
            while (start := time.perf_counter()) < end_of_turn:
                run()
                best[name] = min(best[name], 1e9 * (time.perf_counter() - start) / units)
    return best


def print_row(cells: Iterable[object], heading: bool = False) -> None:
    texts = [figure(cell) if isinstance(cell, float) else str(cell) for cell in cells]
    rule = "\n" + "|---" * len(texts) + "|"
    print("\n" * heading + f"| {' | '.join(texts)} |" + rule * heading, flush=True)


def figure(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 3 else 2}f}"


def require(holds: bool | np.bool_, what: str) -> None:
    if not holds:
        raise SystemExit(f"No figures, because {what}.")


@cache
def noise() -> NDArray[np.float32]:
    return np.random.default_rng(1).standard_normal(BUFFER, np.float32)


class Batch:
    """As many noisy frames of one code as the buffer holds."""

    def __init__(self, code: pscc.code) -> None:
        self.code, self.name = code, f"({code.k},{code.delta})"
        count = min(BUFFER // (STEPS * code.n), 4096)
        self.steps = count * STEPS
        shape = (count, (STEPS - code.memory) * code.k)
        self.sent = np.random.default_rng(2).integers(0, 2, shape, np.uint8)
        amplitude = np.float32(np.sqrt(2 * code.rate * 10 ** (EBN0_DB / 10)))
        self.frames = (2 * pscc.encode(code, self.sent).view(np.int8) - 1) * amplitude
        self.frames += noise()[: self.frames.size].reshape(count, -1)

    def decode(self, received: NDArray[Any], **options: Any) -> NDArray[np.uint8]:
        return pscc.decode(self.code, received, **options).bits

    def distances(self, messages: NDArray[np.uint8]) -> NDArray[np.float64]:
        """From each of the first frames to the codeword of a message."""
        frames = self.frames[: len(messages)]
        wrong = (frames > 0) != pscc.encode(self.code, messages)
        return np.asarray(np.abs(frames * wrong).sum(axis=1, dtype=np.float64))

    def int8(self) -> NDArray[np.int8]:
        return np.asarray(np.clip(24 * self.frames, -128, 127), np.int8)

    def first(self, work: float) -> NDArray[np.float32]:
        """The frames in which a decoder that does n**2 a step does about this much."""
        return self.frames[: max(1, int(work / (STEPS * (self.code.n**2 + 100))))]

    def against_reading(self) -> Contenders:
        whole = self.frames if self.frames.size > BUFFER // 2 else noise()
        return {
            "read limit": (whole.view(np.int32).max, whole.size / self.code.n),
            "float32": (lambda: self.decode(self.frames), self.steps),
        }


def race_rivals(batch: Batch, rounds: int) -> dict[str, float]:
    code, narrow, hard = batch.code, batch.int8(), batch.frames > 0
    few, some, played = (
        batch.first(5e7),
        batch.first(4e9)[:256],
        batch.frames[: 2**14 // code.n * 32],
    )
    trellis, blas = rivals.gr_trellis(code, few), rivals.blas_viterbi(code, some)
    source = blocks.vector_source_f(played.ravel().tolist())
    block = rivals.Flowgraph(source, pscc.decoder(code, "terminated", batch.sent.shape[1]))

    trellis.run()
    block.run()
    ours = batch.decode(batch.frames)
    for name, theirs, count in [
        ("the classic algorithm", batch.decode(few, algorithm="classic"), len(few)),
        ("gr-trellis", rivals.message_of(code, trellis.output().reshape(-1, STEPS)), len(few)),
        ("the BLAS decoder", blas(), len(some)),
        ("the decoder block", block.output().reshape(-1, ours.shape[1]), len(played)),
    ]:
        # Rounding may tip a near tie either way, so the distances of the codewords are compared.
        agree = np.allclose(batch.distances(theirs), batch.distances(ours[:count]), rtol=1e-6)
        require(len(theirs) == count and agree, f"{name} disagrees on {batch.name}")
    for integers in narrow[0], hard[0]:
        classic = batch.decode(integers, algorithm="classic")
        require(np.array_equal(batch.decode(integers), classic), f"{integers.dtype} input differs")

    return race(
        {
            **batch.against_reading(),
            "int8": (lambda: batch.decode(narrow), batch.steps),
            "hard": (lambda: batch.decode(hard), batch.steps),
            "encoder": (lambda: pscc.encode(code, batch.sent), batch.steps),
            "block": (block.run, len(played) * STEPS),
            "classic": (lambda: batch.decode(few, algorithm="classic"), len(few) * STEPS),
            "BLAS Viterbi": (blas, len(some) * STEPS),
            "BLAS product": (rivals.blas_product(code, some), len(some) * STEPS),
            "gr-trellis": (trellis.run, len(few) * STEPS),
        },
        rounds,
    )


def section_rivals(args: argparse.Namespace) -> None:
    """Nanoseconds a step, for each input type and each other decoder."""
    results: dict[pscc.code, dict[str, float]] = {}
    for code in args.code or [pscc.code(*pair) for pair in RIVAL_CODES]:
        if code.delta % code.k or code.n > 1024:
            raise SystemExit(f"The rivals need k to divide delta and n up to 1,024, got {code}.")
        batch = Batch(code)
        times = results[code] = race_rivals(batch, args.rounds)
        if len(results) == 1:
            print_row(["code", *times, "times gr-trellis"], heading=True)
        print_row([batch.name, *times.values(), times["gr-trellis"] / times["float32"]])
    if args.plot:
        plot(results, args.plot)


def section_fec(args: argparse.Namespace) -> None:
    """int8 input on (1,6) against gr-fec's K = 7 decoder, which has as many states."""
    batch = Batch(pscc.code(1, 6))
    narrow = batch.int8()
    stock = rivals.gr_fec(batch.sent, 10 ** (-EBN0_DB / 20), np.random.default_rng(3))
    stock.run()
    theirs = stock.output()
    for bits in theirs, batch.decode(narrow).ravel():
        require(np.mean(bits != batch.sent.ravel()[: bits.size]) < 1e-3, "a decoder is failing")
    times = race(
        {
            "pscc": (lambda: batch.decode(narrow), batch.sent.size),
            "gr-fec": (stock.run, theirs.size),
        },
        3 * args.rounds,
    )
    print_row(["(1,6) int8, Mbit/s", "cc_decoder, Mbit/s", "ratio"], heading=True)
    print_row([1e3 / times["pscc"], 1e3 / times["gr-fec"], times["gr-fec"] / times["pscc"]])


def race_shapes(batch: Batch, rounds: int) -> list[float]:
    stream = batch.frames.ravel()
    times = race(
        {
            **batch.against_reading(),
            "long": (lambda: batch.decode(stream), batch.steps),
            "stream": (lambda: StreamDecoder(batch.code).push(stream), batch.steps),
            "encoder": (lambda: pscc.encode(batch.code, batch.sent), batch.steps),
        },
        rounds,
    )
    ours = times["float32"]
    others = [ours / times[name] for name in ("long", "stream", "encoder")]
    return [ours, times["read limit"] / ours, *others]


def section_memory(args: argparse.Namespace) -> None:
    """The share of the read limit; and one long frame, a stream and the encoder against a batch."""
    codes = args.code or [pscc.code(1, delta) for delta in (5, 6, 7, 8, 10)]
    print_row(["code", "ns a step", "of read limit", "long", "stream", "encoder"], heading=True)
    for batch in map(Batch, codes):
        print_row([batch.name, *race_shapes(batch, 2 * args.rounds)])


def section_cliffs(args: argparse.Namespace) -> None:
    """The worst of those figures over every code with n of 32 or more."""
    codes = [pscc.code(k, delta) for k in range(1, 16) for delta in range(1, 17 - k)]
    batches = (Batch(code) for code in codes if code.n >= 32)
    rows = {batch.name: race_shapes(batch, (args.rounds + 1) // 2)[1:] for batch in batches}
    print_row([f"over {len(rows)} codes", "least", "at", "median"], heading=True)
    for title, column in zip(
        ["of read limit", "long", "stream", "encoder"], np.transpose([*rows.values()]), strict=True
    ):
        print_row([title, column.min(), [*rows][column.argmin()], np.median(column)])


def section_scaling(args: argparse.Namespace) -> None:
    """Two threads against one on int8 input, and a frame ten times as long."""
    batch = Batch(pscc.code(1, 6))
    narrow, n = batch.int8(), batch.code.n
    same = np.array_equal(batch.decode(narrow, threads=2), batch.decode(narrow))
    require(same, "two threads give other bits")
    longer = batch.frames.ravel()[: 10**6 * n]
    tenths = longer.reshape(10, -1)
    times = race(
        {
            "one": (lambda: batch.decode(narrow), 1),
            "two": (lambda: batch.decode(narrow, threads=2), 1),
            "short": (lambda: [batch.decode(tenth) for tenth in tenths], 10),
            "long": (lambda: batch.decode(longer), 1),
        },
        4 * args.rounds,
    )
    print_row(["(1,6): speed of threads=2", "time for 1e6 steps over 1e5"], heading=True)
    print_row([times["one"] / times["two"], times["long"] / times["short"]])


def plot(results: dict[pscc.code, dict[str, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    codes = sorted((code for code in results if code.k == 1), key=lambda code: code.n)
    require(bool(codes), "the plot needs a code with k = 1")
    n = np.array([code.n for code in codes])
    picture = Figure(figsize=(7, 4.4), layout="constrained")
    axes = picture.subplots()
    for name, label, marker in [
        ("gr-trellis", "gr-trellis", "s"),
        ("classic", 'algorithm="classic"', "^"),
        ("BLAS product", "BLAS, branch metrics alone", "v"),
        ("float32", "improved Viterbi", "o"),
        ("read limit", "only reading the symbols", "."),
    ]:
        axes.loglog(n, [results[code][name] for code in codes], marker=marker, label=label)
    last = results[codes[-1]]
    for growth, name, label, style in [
        (n**2, "gr-trellis", "$n^2$", "--"),
        (n * np.log2(n), "float32", r"$n\,\log n$", ":"),
    ]:
        axes.loglog(n, 1.8 * last[name] * growth / growth[-1], style, color="gray", label=label)
    axes.set_xticks(n, map(str, n))
    axes.set_xticks([], minor=True)
    axes.set(xlabel="symbols a step, n (k = 1)", ylabel="nanoseconds a step")
    axes.grid(alpha=0.3)
    axes.legend()
    picture.savefig(path, dpi=120)


SECTIONS = {
    "rivals": section_rivals,
    "fec": section_fec,
    "memory": section_memory,
    "scaling": section_scaling,
    "cliffs": section_cliffs,
}


def parse_code(text: str) -> pscc.code:
    k, delta = map(int, text.split(","))
    return pscc.code(k, delta)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name:8} {section.__doc__}" for name, section in SECTIONS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="default: all")
    parser.add_argument("--code", type=parse_code, action="append", metavar="K,DELTA")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--plot", type=Path, default=Path("speed.png"), metavar="FILE")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}")
    (processor, *_) = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or ["?"]
    print(f"Processor: {processor}; vector target: {pscc.vector_target()}")
    for name in args.sections or SECTIONS:
        print(f"\n{SECTIONS[name].__doc__}")
        SECTIONS[name](args)


if __name__ == "__main__":
    main()
