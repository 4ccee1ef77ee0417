# SPDX-License-Identifier: GPL-3.0-or-later
"""The turbo code's frame error rates, and the speed of it, of soft output and of lists.

    ./run exec python3 benchmarks/turbo.py [speed] [errors] [--effort FACTOR]

The channel is BPSK on AWGN, and the decoder is told neither the signal level nor the noise level.
Speeds are the best of several turns on one core, in CPU time, on float32.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when NumPy is first imported

import argparse
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import pscc
from gnuradio.pscc.simulation.intervals import frame_error_interval
from numpy.typing import NDArray

TURBO = pscc.turbo_code("turbo:1,5")
BATCH_BITS = 2**17

# Bits, Eb/N0 in dB, and frames at an effort of 1.
POINTS = [(16, 3.0, 20_000), (128, 1.2, 20_000), (560, 0.0, 6000), (560, 0.8, 20_000)]
POINTS += [(8192, -0.7, 100), (65_536, -0.85, 10)]


def send(
    rng: np.random.Generator, code: Any, bits: int, ebn0_db: float
) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
    """A batch of messages and what arrives of them. Eb counts a tail, if there is one."""
    messages = rng.integers(0, 2, (max(1, BATCH_BITS // bits), bits), np.uint8)
    symbols = pscc.encode(code, messages)
    amplitude = np.float32(math.sqrt(2 * 10 ** (ebn0_db / 10) * bits / symbols.shape[1]))
    received = rng.standard_normal(symbols.shape, np.float32)
    received += 2 * amplitude * symbols - amplitude
    return messages, received


def errors(effort: float) -> None:
    rng = np.random.default_rng(1)
    print("| bits | Eb/N0 | frames wrong | 95 % interval | mean rounds |\n" + "|---" * 5 + "|")
    for bits, ebn0_db, wanted in POINTS:
        frames = wrong = rounds = 0
        while frames < wanted * effort:
            messages, received = send(rng, TURBO, bits, ebn0_db)
            result: Any = pscc.decode(TURBO, received)
            frames += len(messages)
            wrong += int((result.bits != messages).any(axis=1).sum())
            rounds += int(result.rounds.sum())
        low, high = frame_error_interval(frames, wrong)
        print(
            f"| {bits:,} | {ebn0_db} dB | {wrong} of {frames:,} "
            f"| {low:.1e} to {high:.1e} | {rounds / frames:.1f} |",
            flush=True,
        )


def speed() -> None:
    rng = np.random.default_rng(1)
    plain = pscc.code(1, 6)
    contenders: dict[str, tuple[Callable[[], object], int]] = {}

    def enter(
        name: str, decode: Callable[..., object], code: Any, bits: int, **options: Any
    ) -> None:
        messages, received = send(rng, code, bits, 0.5)
        contenders[name] = partial(decode, code, received, **options), messages.size

    enter("`1,6`", pscc.decode, plain, 560)
    enter("`turbo:1,5`", pscc.decode, TURBO, 560)
    for bits in 128, 8192, 65_536:
        enter(f"`turbo:1,5`, {bits:,} bits", pscc.decode, TURBO, bits)
    enter("`1,6`, exact", pscc.decode_soft, plain, 560)
    enter("`1,6`, max-log", pscc.decode_soft, plain, 560, algorithm="max-log")
    enter("`1,6`, 256 paths", pscc.decode_list, plain, 560)

    best = dict.fromkeys(contenders, 0.0)
    for _ in range(7):
        for name, (run, bits) in contenders.items():
            for _ in range(2):  # the second finds in the cache what the first left there
                start = time.process_time()
                run()
                best[name] = max(best[name], bits / (time.process_time() - start))

    print(f"560 bits at 0.5 dB unless stated, with {pscc.vector_target()}\n")
    print("| decoder | Mbit/s | share |\n" + "|---" * 3 + "|")
    for name, rate in best.items():
        print(f"| {name} | {rate / 1e6:.2f} | 1/{max(best.values()) / rate:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help="speed, errors, or both by default")
    parser.add_argument("--effort", type=float, default=1, help="multiplies the frames sent")
    arguments = parser.parse_args()
    sections: dict[str, Callable[[], None]] = {
        "speed": speed,
        "errors": partial(errors, arguments.effort),
    }
    for name in arguments.sections or sections:
        if name not in sections:
            parser.error(f"a section is speed or errors, got {name!r}")
        sections[name]()
        print()


if __name__ == "__main__":
    main()
