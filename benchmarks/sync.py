# SPDX-License-Identifier: GPL-3.0-or-later
"""How well the decoder block's sync locks, on random data in Gaussian noise.

./run exec python3 benchmarks/sync.py lock    # steps to lock, and what a slip costs
./run exec python3 benchmarks/sync.py hold    # one lock over seven million steps
./run exec python3 benchmarks/sync.py noise   # what comes out of pure noise, and how fast
"""

import argparse
import bisect
import timeit
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr, pscc
from numpy.typing import NDArray

# Each code at the Eb/N0 in dB that gives it a bit error rate of about 1e-4.
CASES = [(pscc.code("1,6"), 3), (pscc.code("ccsds"), 3.5), (pscc.code("ccsds-7/8"), 5.5)]
TRIALS = 50


def locks(code: pscc.code, symbols: NDArray[Any]) -> list[tuple[int, int]]:
    """The input symbol and the output bit at which each lock starts."""
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(blocks.vector_source_f(symbols.tolist()), pscc.decoder(code, sync=True), sink)
    top.run()
    return [(gr.tag_to_python(tag).value["symbol"], tag.offset) for tag in sink.tags()]


def steps_to_lock(code: pscc.code, symbols: NDArray[Any], event: int, count: int) -> int:
    """How many steps after symbol `event` the decoder has `count` locks, to the next 32."""
    tries = range(32, code.steps_in(symbols.size - event), 32)

    def enough(steps: int) -> bool:
        return len(locks(code, symbols[: event + code.symbols_in(steps)])) >= count

    return tries[bisect.bisect(tries, False, key=enough)]


def lock() -> None:
    random = np.random.default_rng(2)
    for code, ebn0_db in CASES:
        half = 500 if code.is_partial_simplex else 7000
        deviation = (2 * code.rate * 10 ** (ebn0_db / 10)) ** -0.5
        rows = []
        for _ in range(TRIALS):
            sent = np.where(pscc.encode(code, random.integers(0, 2, 2 * half), "truncated"), 1, -1)
            symbols = random.normal(sent, deviation)[random.integers(64) :]
            event = code.symbols_in(half) + int(random.integers(symbols.size // 8))
            slipped = np.delete(symbols, event)
            (symbol, _), (_, bits_out) = locks(code, slipped)
            rows.append(
                (
                    steps_to_lock(code, symbols, 0, 1),
                    steps_to_lock(code, slipped, event, 2),
                    max(0, bits_out - code.steps_in(event - symbol)),
                )
            )
        names = "steps to lock", "steps to lock again after a slip", "bits let out after the slip"
        for name, counts in zip(names, np.transpose(rows), strict=True):
            print(f"{code}, {name}: median {np.median(counts):.0f}, most {max(counts)}")


def hold() -> None:
    steps = 7_000_000
    bits = np.random.default_rng(3).integers(0, 2, steps, np.uint8)
    for code, ebn0_db in CASES:
        top, sink = gr.top_block(), blocks.vector_sink_b()
        top.connect(
            blocks.vector_source_b(bits.tolist()),
            pscc.encoder(code),
            pscc.awgn_channel(ebn0_db, code.rate, 3),
            pscc.decoder(code, sync=True),
            sink,
        )
        top.run()
        decoded = np.array(sink.data(), np.uint8)
        rate = np.mean(decoded != bits[steps - decoded.size :])
        print(f"{code}: {len(sink.tags())} lock(s), {decoded.size} bits, {rate:.1e} wrong")


def noise() -> None:
    count = 10**7
    for code, _ in CASES:
        top, sink = gr.top_block(), blocks.vector_sink_b()
        top.connect(
            analog.noise_source_f(analog.GR_GAUSSIAN, 1, 4),
            blocks.head(gr.sizeof_float, count),
            pscc.decoder(code, sync=True),
            sink,
        )
        rate = count / timeit.timeit(top.run, number=1)
        print(f"{code}: {len(sink.data())} bits from {count} symbols, {rate / 1e6:.1f} M symbols/s")


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.err)  # streams cut short are meant here
    measurements = {"lock": lock, "hold": hold, "noise": noise}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measurement", nargs="?", default="lock", choices=measurements)
    measurements[parser.parse_args().measurement]()
