#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of a whole simulation: against stock blocks, on each channel, and on two cores.

The cases take turns, and each figure is the median of the rounds. Exits with status 1 if a target
is missed.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import analog, blocks, digital, fec, gr, pscc

ROUNDS = 9
EBN0_DB = 3.0
FRAME_BITS = 1024

# The first of two cases is to be at least this many times as fast as the second.
TARGETS = {
    ("ccsds", "ccsds, stock blocks"): 5.0,
    ("(1,6)", "noise_source_f alone, for (1,6)"): 15.0,
    ("(1,6), two cores", "(1,6)"): 1.7,
}

Case = Callable[[], tuple[int, float]]
"""Runs, and returns the message bits and their error rate."""


def stock_link(frames: int = 1000) -> tuple[int, float]:
    """The same link as `pscc ber --code ccsds`, from GNU Radio's own blocks."""
    bits = frames * FRAME_BITS
    shape = (FRAME_BITS, 7, 2, [79, -109], 0)
    encoder = fec.extended_encoder(fec.cc_encoder_make(*shape, fec.CC_TERMINATED), None, "11")
    decoder = fec.extended_decoder(fec.cc_decoder.make(*shape, 0, fec.CC_TERMINATED), None)
    rate = FRAME_BITS / (2 * (FRAME_BITS + 6))
    noise = analog.noise_source_f(analog.GR_GAUSSIAN, (2 * rate * 10 ** (EBN0_DB / 10)) ** -0.5)
    message, channel, wrong = blocks.head(1, bits), blocks.add_ff(), blocks.xor_bb()
    counts = blocks.vector_sink_f()

    graph = gr.top_block()
    graph.connect(digital.glfsr_source_b(31), message, encoder)
    graph.connect(encoder, digital.chunks_to_symbols_bf([-1, 1]), channel, decoder, wrong)
    graph.connect(noise, (channel, 1))
    graph.connect(message, (wrong, 1))
    graph.connect(wrong, blocks.char_to_float(), blocks.integrate_ff(FRAME_BITS), counts)
    graph.run()
    return len(counts.data()) * FRAME_BITS, float(np.mean(counts.data())) / FRAME_BITS


def noise_source(bits: int = 64_000) -> tuple[int, float]:
    graph = gr.top_block()
    graph.connect(
        analog.noise_source_f(analog.GR_GAUSSIAN, 1.0),
        blocks.head(gr.sizeof_float, 64 * bits),
        blocks.null_sink(gr.sizeof_float),
    )
    graph.run()
    return bits, float("nan")


def simulation(code: str, max_bits: float, jobs: int = 1, **options: Any) -> Case:
    """Message, encoder, fresh noise, decoder and counting."""

    def run() -> tuple[int, float]:
        limits: dict[str, Any] = {"errors": 10**9, "max_bits": max_bits, "frame_bits": FRAME_BITS}
        point = pscc.simulate(code, EBN0_DB, jobs=jobs, **limits, **options).points[0]
        return point.bits, point.ber

    return run


def main() -> int:
    cases: dict[str, Case] = {
        "ccsds": simulation("ccsds", 1e7),
        "ccsds, stock blocks": stock_link,
        "ccsds, int8": simulation("ccsds", 1e7, decisions="int8"),
        "(1,6)": simulation("1,6", 2e6),
        "noise_source_f alone, for (1,6)": noise_source,
        "(1,6), two cores": simulation("1,6", 4e6, jobs=2),
        "(1,6), int8": simulation("1,6", 1e6, decisions="int8"),
        "(1,6), hard": simulation("1,6", 1e6, decisions="hard"),
        "(1,6), Rayleigh": simulation("1,6", 5e5, channel="rayleigh"),
    }
    cores = sorted(os.sched_getaffinity(0))
    speeds: dict[str, list[float]] = {name: [] for name in cases}
    error_rates = {}
    for _ in range(ROUNDS):
        for name, case in cases.items():
            # New threads inherit this. On one core, CPU time leaves out what else the host does.
            both = name.endswith("two cores")
            os.sched_setaffinity(0, cores[: 2 if both else 1])
            clock = time.perf_counter if both else time.process_time
            start = clock()
            bits, error_rates[name] = case()
            speeds[name].append(bits / (clock() - start))

    print(f"vector target {pscc.vector_target()}, {EBN0_DB:g} dB")
    for name, speed in speeds.items():
        print(f"{name:33}{statistics.median(speed) / 1e6:6.1f} Mbit/s, BER {error_rates[name]:.1e}")
    missed = not 0.5 < error_rates["ccsds"] / error_rates["ccsds, stock blocks"] < 2
    for (first, second), target in TARGETS.items():
        low, ratio, high = np.percentile(np.divide(speeds[first], speeds[second]), [25, 50, 75])
        print(f"{first} over {second}: {ratio:.2f} ({low:.2f} to {high:.2f}; target {target:g})")
        missed |= ratio < target and (len(cores) > 1 or "two cores" not in first)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
