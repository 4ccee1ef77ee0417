# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder's memory: what a long frame adds, and that a stream adds nothing.

./run exec python3 benchmarks/memory.py
"""

import multiprocessing
import re
from pathlib import Path

import numpy as np
from gnuradio import pscc
from gnuradio.pscc._codec import StreamDecoder

MIB = 2**20
SYMBOLS = 2**26


def status(field: str) -> float:
    """A size in MiB from the kernel's account of this process."""
    (kib,) = re.findall(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return int(kib) / 1024


def frame(code: pscc.code) -> str:
    steps = SYMBOLS // code.n
    received = np.random.default_rng(1).standard_normal(steps * code.n, np.float32)
    pscc.decode(code, received[: 20 * code.n])  # loads the library's pages
    before = status("VmRSS")
    output = pscc.decode(code, received).bits.nbytes / MIB
    added = status("VmHWM") - before
    decisions = steps * code.k * code.states / 8 / MIB
    return (
        f"| `{code}` | {added:.1f} | {decisions:.1f} | {output:.1f} "
        f"| {(added - output) / decisions:.2f} |"
    )


def stream(name: str) -> None:
    piece = np.random.default_rng(2).standard_normal(10**6, np.float32)
    decoder = StreamDecoder(pscc.code(name))
    for pieces in range(1, 1001):
        decoder.push(piece)
        if pieces in (10, 100, 1000):
            print(
                f"{name}: peak after {pieces * len(piece):.0e} symbols: {status('VmHWM'):.1f} MiB"
            )


if __name__ == "__main__":
    print(f"One frame of {SYMBOLS:,} symbols, in MiB:\n")
    print("| code | added | decision bits | output | (added - output) / decision bits |")
    print("|---|---|---|---|---|")
    codes = map(pscc.code, ["1,1", "1,2", "1,6", "1,10", "2,4", "4,4", "ccsds"])
    with multiprocessing.Pool(1, maxtasksperchild=1) as pool:  # a peak never falls again
        print(*pool.imap(frame, codes), sep="\n", end="\n\n")
    stream("1,6")
    stream("ccsds")
