#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of a whole (1,6) simulation, against GNU Radio's noise source and on two cores.

Each figure is the best of several rounds, taken in turn so that all meet the same conditions.
Exits with status 1 if a target is missed.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

from gnuradio import analog, blocks, gr
from gnuradio.pscc._codec import vector_target
from gnuradio.pscc.simulation import simulate
from gnuradio.pscc.simulation.workers import usable_cores

ROUNDS = 8
NOISE_TARGET = 15.0
TWO_CORE_TARGET = 1.7


def noise_source(samples: int = 8_000_000) -> int:
    graph = gr.top_block()
    graph.connect(
        analog.noise_source_f(analog.GR_GAUSSIAN, 1.0),
        blocks.head(gr.sizeof_float, samples),
        blocks.null_sink(gr.sizeof_float),
    )
    graph.run()
    return samples


def simulation(max_bits: float, **options: Any) -> Callable[[], int]:
    """Message, encoder, fresh noise, decoder and counting; returns the symbols sent."""

    def run() -> int:
        point = simulate((1, 6), 3, errors=10**9, max_bits=max_bits, **options).points[0]
        return point.frames * point.framing.symbols

    return run


def main() -> int:
    cases = {
        "noise_source_f": noise_source,
        "one core": simulation(3e6, jobs=1),
        "two cores": simulation(6e6, jobs=2),
        "one core, int8": simulation(2e6, jobs=1, decisions="int8"),
        "one core, hard": simulation(2e6, jobs=1, decisions="hard"),
        "one core, Rayleigh": simulation(1e6, jobs=1, channel="rayleigh"),
    }
    rates = dict.fromkeys(cases, 0.0)
    for _ in range(ROUNDS):
        for name, case in cases.items():
            start = time.perf_counter()
            rates[name] = max(rates[name], case() / (time.perf_counter() - start))

    print(f"vector target {vector_target()}")
    for name, rate in rates.items():
        print(f"{name:20}{rate / 1e6:7.0f} M symbols/s")
    over_noise = rates["one core"] / rates["noise_source_f"]
    over_one = rates["two cores"] / rates["one core"]
    print(f"one core over noise_source_f: {over_noise:.1f} (target {NOISE_TARGET:g})")
    print(f"two cores over one: {over_one:.2f} (target {TWO_CORE_TARGET:g})")
    return int(over_noise < NOISE_TARGET or (usable_cores() > 1 and over_one < TWO_CORE_TARGET))


if __name__ == "__main__":
    sys.exit(main())
