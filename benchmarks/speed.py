# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder's speed on one core, beside other decoders and the speed of reading memory.

    ./run exec python3 benchmarks/speed.py [SECTION ...] [--quick] [--plot FILE]

Input is noisy at 3 dB, in terminated frames of 1,024 steps and a tail, and int8 uses its whole
range. A figure is the median over the rounds, with its quartiles in brackets. PSCC_TARGET picks the
instruction set.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when NumPy is first imported

import argparse
import multiprocessing
import re
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import rivals
from gnuradio import pscc
from gnuradio.pscc._codec import StreamDecoder
from numpy.typing import NDArray
from race import Contenders, Rounds, figure, median, print_row, race, require, spread

STEPS = 1024
BUFFER = 2**26  # float32 symbols: 256 MiB
EBN0_DB = 3

STANDARD_WORK = [
    *[("ccsds", shape) for shape in ("batch", "long frame", "stream")],
    ("802.11", "batch"),
    ("cdma2000-1/2", "long frame"),
    ("cassini", "batch"),
    ("1,6", "batch"),
]
# Besides these, the last has generators that do not all tap both ends.
OTHER_CODES = [
    *(name for name in pscc.code.names() if re.match("ccsds-|lte|dab|cdma2000-1/[34]", name)),
    *(f"searched:{delta},{n}" for delta in (7, 9, 10, 12, 14) for n in (2, 4)),
    "poly:7:133,145,175:feedback=133",
    "poly:7:133,71,146,165:puncture=1110111",
]
PAPER_CODES = ["1,2", "1,4", "1,6", "1,7", "1,8", "1,10", "2,4", "4,4"]


@cache
def noise() -> NDArray[np.float32]:
    return np.random.default_rng(1).standard_normal(BUFFER, np.float32)


class Batch:
    """Noisy frames of one code: as many as `work` branches take, and as the buffer holds."""

    def __init__(self, name: str, work: float = 3e8, steps: int = STEPS) -> None:
        code = self.code = pscc.code(name)
        count = max(1, int(min(BUFFER // (steps * code.n), 2048, work / (steps * code.branches))))
        self.sent = np.random.default_rng(2).integers(0, 2, (count, steps * code.k), np.uint8)
        self.steps = count * steps
        amplitude = np.float32(np.sqrt(2 * code.rate * 10 ** (EBN0_DB / 10)))
        self.floats = (2 * pscc.encode(code, self.sent).view(np.int8) - 1) * amplitude
        self.floats += np.resize(noise()[: self.floats.size], self.floats.shape)
        self.int8 = np.asarray(np.clip(np.rint(40 * self.floats), -128, 127), np.int8)

    def decode(self, received: NDArray[Any], **options: Any) -> NDArray[np.uint8]:
        return pscc.decode(self.code, received, **options).bits

    def stream(self) -> NDArray[np.uint8]:
        decoder = StreamDecoder(self.code, "int8")
        return np.concatenate([decoder.push(self.int8[0]), decoder.flush()])[: self.sent.size]

    def distances(self, messages: NDArray[np.uint8]) -> NDArray[np.int64]:
        """From each of the first frames to the codeword of a message."""
        frames = self.int8[: len(messages)].astype(np.int64)
        wrong = (frames > 0) != pscc.encode(self.code, messages)
        return np.asarray(np.abs(frames * wrong).sum(axis=1))

    def rival(
        self, make: Callable[[NDArray[np.int8]], rivals.Rival], work: float, exact: bool
    ) -> tuple[Callable[[], object], float]:
        """Another decoder on the first frames, about `work` branch symbols of them, checked."""
        frames = self.int8[: max(1, int(work / (STEPS * self.code.branches * self.code.n)))]
        decoder = make(frames)
        decoder.run()
        theirs = decoder.messages()
        ours = self.decode(frames[: len(theirs)])
        lag = self.distances(theirs) - self.distances(ours)
        agree = not lag.any() if exact else lag.min() >= 0 and np.mean(theirs != ours) < 2e-3
        require(len(theirs) >= len(frames) - 1 and agree, f"{make} disagrees on {self.code}")
        return decoder.run, len(theirs) * STEPS

    def gr_trellis(self) -> tuple[Callable[[], object], float]:
        return self.rival(partial(rivals.GrTrellis, self.code), 2e7, exact=True)


@cache
def gr_fec() -> tuple[Callable[[], object], float]:
    """The yardstick, whose metrics of 8 bits lose a little."""
    return Batch("ccsds").rival(rivals.GrFec, 6e8, exact=False)


def our_work(name: str, shape: str) -> tuple[Batch, Contenders]:
    branches = pscc.code(name).branches
    batch = Batch(name, steps=STEPS if shape == "batch" else 2**28 // branches)
    run = batch.stream if shape == "stream" else partial(batch.decode, batch.int8)
    errors = np.mean(run().ravel() != batch.sent.ravel())
    require(errors < 0.2 * batch.code.rate**4 + 1e-3, f"{name} decodes badly")
    return batch, {"pscc": (run, batch.steps), "gr-fec": gr_fec()}


def times_gr_fec(times: dict[str, Rounds], name: str, code: pscc.code) -> Rounds:
    """States updated a second, against gr-fec's 64 for each bit."""
    return times["gr-fec"] / times[name] * code.states / 64


def section_standards(args: argparse.Namespace) -> None:
    """States updated a second on int8 input, as multiples of gr-fec's K=7 decoder."""
    print_row(["code", "work", "Mbit/s", "gr-pscc", "libfec", "gr-trellis"], heading=True)
    yardstick = []
    for name, shape in STANDARD_WORK:
        batch, contenders = our_work(name, shape)
        frames = batch if shape == "batch" else Batch(name)
        slow_to_set_up = args.quick and name == "cassini"  # gr-trellis tabulates pairs of states
        if (name != "ccsds" or shape == "batch") and not slow_to_set_up:
            contenders["gr-trellis"] = frames.gr_trellis()
        if name in rivals.LIBFEC:
            contenders["libfec"] = frames.rival(partial(rivals.Libfec, batch.code), 2e7, False)
        times = race(contenders, args.rounds)
        yardstick.append(times["gr-fec"])
        others = (
            median(times_gr_fec(times, other, batch.code)) if other in times else ""
            for other in ("libfec", "gr-trellis")
        )
        ours = spread(times_gr_fec(times, "pscc", batch.code))
        print_row([f"`{name}`", shape, median(1e3 / times["pscc"]), ours, *others])
    print(f"\ngr-fec decodes {median(1e3 / np.concatenate(yardstick))} Mbit/s.")


def section_others(args: argparse.Namespace) -> None:
    """The same for batches of other codes with k = 1, delta of 6 or more, and n up to 4."""
    print_row(["code", "gr-pscc"], heading=True)
    for name in OTHER_CODES[::3] if args.quick else OTHER_CODES:
        batch, contenders = our_work(name, "batch")
        ratios = times_gr_fec(race(contenders, args.rounds), "pscc", batch.code)
        print_row([f"`{name}`", spread(ratios)])


def race_paper(name: str, rounds: int) -> dict[str, Rounds]:
    batch = Batch(name, work=np.inf)
    first = batch.int8[:1, : 40 * batch.code.n]
    classic = partial(batch.decode, first, mode="truncated", algorithm="classic")
    require(np.array_equal(classic(), batch.decode(first, mode="truncated")), "classic disagrees")
    whole = batch.floats if batch.floats.size > BUFFER // 2 else noise()
    contenders: Contenders = {
        "read limit": (whole.view(np.int32).max, whole.size / batch.code.n),
        "float32": (partial(batch.decode, batch.floats), batch.steps),
        "int8": (partial(batch.decode, batch.int8), batch.steps),
        "encoder": (partial(pscc.encode, batch.code, batch.sent), batch.steps),
        "classic": (classic, 40),
    }
    if batch.code.n <= 256:  # beyond that, one frame takes seconds
        contenders["gr-trellis"] = batch.gr_trellis()
    return race(contenders, rounds)


def section_paper(args: argparse.Namespace) -> None:
    """The paper's codes: nanoseconds a step, and float32's speed against other limits."""
    timed = ["float32", "int8", "encoder", "classic"]
    ratios = ["int8 over float32", "share of the read limit", "times gr-trellis"]
    print_row(["code", *timed, *ratios], heading=True)
    results = {}
    for name in PAPER_CODES[2:6] if args.quick else PAPER_CODES:
        times = results[pscc.code(name)] = race_paper(name, args.rounds)
        ours = times["float32"]
        print_row(
            [
                f"`{name}`",
                *(median(times[column]) for column in timed),
                spread(ours / times["int8"]),
                spread(times["read limit"] / ours),
                median(times["gr-trellis"] / ours) if "gr-trellis" in times else "",
            ]
        )
    if args.plot:
        plot(results, args.plot)


def section_lanes(args: argparse.Namespace) -> None:
    """The speed of int8 over float32, for all the paper's codes and all the named ones."""
    names = [f"{k},{delta}" for k in range(1, 16) for delta in range(1, 17 - k)]
    ratios = {}
    for name in (names + pscc.code.names())[:: 12 if args.quick else 1]:
        batch = Batch(name, work=5e6, steps=256)
        kinds = {"float32": batch.floats, "int8": batch.int8}
        contenders: Contenders = {k: (partial(batch.decode, v), 1) for k, v in kinds.items()}
        times = race(contenders, 3 if args.quick else 7)
        ratios[name] = float(np.median(times["float32"] / times["int8"]))
    least = ", ".join(
        f"{figure(ratios[n])} (`{n}`)" for n in sorted(ratios, key=ratios.__getitem__)[:4]
    )
    print(
        f"\nOver {len(ratios)} codes: median {median(np.array([*ratios.values()]))}; least {least}."
    )


def section_threads(args: argparse.Namespace) -> None:
    """Two threads against one, on a batch in int8."""
    print_row(["code", "speed of threads=2"], heading=True)
    for batch in Batch("ccsds"), Batch("1,6"), Batch("cassini", work=3e9):
        one, two = (partial(batch.decode, batch.int8, threads=count) for count in (1, 2))
        require(np.array_equal(one(), two()), "two threads give other bits")
        times = race({"one": (one, 1), "two": (two, 1)}, args.rounds)
        print_row([f"`{batch.code}`", spread(times["one"] / times["two"])])


@cache
def kept_batch(name: str) -> Batch:
    return Batch(name, work=1e8)


def decode_kept(name: str, kind: str) -> None:
    kept_batch(name).decode(getattr(kept_batch(name), kind))


def section_targets(args: argparse.Namespace) -> None:
    """The speed of AVX-512 over AVX2."""
    if "avx512" not in pscc.vector_targets():
        print("This processor lacks AVX-512.")
        return
    print_row(["code", "float32", "int8"], heading=True)
    with ExitStack() as stack:
        # A process keeps its target, so each gets one. They share a core, and take turns on it.
        pools, core = {}, {min(os.sched_getaffinity(0))}
        for target in "avx2", "avx512":
            with mock.patch.dict(os.environ, PSCC_TARGET=target):
                pool = multiprocessing.get_context("spawn").Pool(1, os.sched_setaffinity, (0, core))
            pools[target] = stack.enter_context(pool)
        for name in PAPER_CODES[::4] if args.quick else [*PAPER_CODES, "ccsds"]:
            row = [f"`{name}`"]
            for kind in "floats", "int8":
                work = {
                    t: partial(pool.apply, decode_kept, (name, kind)) for t, pool in pools.items()
                }
                times = race({target: (run, 1) for target, run in work.items()}, args.rounds)
                row.append(spread(times["avx2"] / times["avx512"]))
            print_row(row)


def plot(results: dict[pscc.code, dict[str, Rounds]], path: Path) -> None:
    from matplotlib.figure import Figure

    picture = Figure(figsize=(7, 4.4), layout="constrained")
    axes = picture.subplots()
    for name, label, marker in [
        ("gr-trellis", "gr-trellis", "s"),
        ("classic", 'algorithm="classic", n² a step', "^"),
        ("float32", "float32, n log n a step", "o"),
        ("int8", "int8", "D"),
        ("read limit", "only reading the floats", "."),
    ]:
        codes = [code for code, times in results.items() if code.k == 1 and name in times]
        n = [code.n for code in codes]
        axes.loglog(n, [np.median(results[c][name]) for c in codes], marker=marker, label=label)
    axes.set_xticks(n, map(str, n))
    axes.set_xticks([], minor=True)
    axes.set(xlabel="symbols a step, n (k = 1)", ylabel="nanoseconds a step")
    axes.grid(alpha=0.3)
    axes.legend()
    picture.savefig(path, dpi=120)


SECTIONS = {
    "standards": section_standards,
    "others": section_others,
    "paper": section_paper,
    "lanes": section_lanes,
    "threads": section_threads,
    "targets": section_targets,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name:10} {section.__doc__}" for name, section in SECTIONS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="default: all")
    parser.add_argument("--quick", action="store_true", help="fewer codes and rounds")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the section `paper`")
    args = parser.parse_args()
    args.rounds = 5 if args.quick else 31
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}")
    (processor, *_) = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or ["?"]
    print(f"Processor: {processor}; vector target: {pscc.vector_target()}")
    for name in args.sections or SECTIONS:
        print(f"\n{SECTIONS[name].__doc__}")
        SECTIONS[name](args)


if __name__ == "__main__":
    main()
