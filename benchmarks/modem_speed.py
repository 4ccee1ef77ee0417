# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the modem's speed as a multiple of real time, and listens for false packets."""

import argparse
import resource
import time
from collections.abc import Callable

import numpy as np
from gnuradio import blocks, gr, pscc
from radio_channel import (
    Air,
    Impairments,
    Samples,
    Traffic,
    at_ebn0,
    chirps,
    keyed_carrier,
    noise,
    pulsed_noise,
    tone,
)

SECONDS = 1  # of each stream that is timed
RUNS = 3


def bursts(link: pscc.link, length: int, ebn0_db: float, rng: np.random.Generator) -> Samples:
    """Bursts back to back in noise."""
    count = int(np.ceil(SECONDS * link.sample_rate / link.burst_samples(length)))
    sent = (pscc.modulate(link, rng.bytes(length)) for _ in range(count))
    arrived = (Impairments.random(rng).apply(burst, link.sample_rate) for burst in sent)
    signal = np.concatenate([at_ebn0(burst, length, ebn0_db) for burst in arrived])
    return signal + noise(rng, len(signal))


def report(name: str, stream_seconds: float, work: Callable[[], object]) -> None:
    """Prints the median run."""
    runs = []
    for _ in range(RUNS):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = sorted(runs)[RUNS // 2]
    print(f"{name:52}{stream_seconds / wall:8.1f} x{cpu / wall:8.1f}", flush=True)


def time_receiver(name: str, link: pscc.link, samples: Samples, threads: int | None = None) -> None:
    receiver = pscc.Receiver(link, threads)
    report(name, len(samples) / link.sample_rate, lambda: receiver.push(samples))


def measure_speed(code: str, rng: np.random.Generator) -> None:
    link = pscc.link(code)
    print(f"{code + ', 1 MS/s, 250 kchip/s, 5 kHz, but for':52}{'real time':>10}{'cores':>8}")
    weak = bursts(link, 64, 4, rng)
    time_receiver("noise", link, noise(rng, len(weak)))
    time_receiver("64 bytes at 4 dB", link, weak)
    time_receiver("64 bytes at 4 dB, on one thread", link, weak, threads=1)
    jammed = weak + keyed_carrier(rng, len(weak), link.sample_rate)
    time_receiver("64 bytes at 4 dB, under a keyed carrier", link, jammed)
    time_receiver("64 bytes at 0 dB, where most fail", link, bursts(link, 64, 0, rng))
    time_receiver("64 bytes at 34 dB", link, bursts(link, 64, 34, rng))
    time_receiver("1,024 bytes at 5.5 dB", link, bursts(link, 1024, 5.5, rng))
    time_receiver("64 bytes at 4 dB, 25 kHz", pscc.link(code, max_offset_hz=25e3), weak)
    fast = pscc.link(code, sample_rate=10e6)
    time_receiver("64 bytes at 4 dB, 10 MS/s", fast, bursts(fast, 64, 4, rng))

    source = blocks.vector_source_c(weak)

    def run_flowgraph() -> None:
        source.rewind()
        top, receiver = gr.top_block(), pscc.burst_rx(link)
        top.connect(source, receiver)
        top.run()

    report("64 bytes at 4 dB, in a flowgraph", len(weak) / link.sample_rate, run_flowgraph)
    seconds = fast.burst_samples(64) / fast.sample_rate
    report("transmitting at 10 MS/s", seconds, lambda: pscc.modulate(fast, bytes(64)))


def listen(code: str, minutes: float, rng: np.random.Generator) -> None:
    """Receives noise. Every other second also holds a tone, pulses, chirps or a keyed carrier."""
    link = pscc.link(code, sample_rate=500e3)
    receiver = pscc.Receiver(link)
    traffic: list[Traffic] = [lambda _, count, rate: tone(count, 1234 / rate)]
    traffic += [pulsed_noise, chirps, keyed_carrier]
    peaks = []
    for second in range(max(round(60 * minutes), 20)):
        air = Air(traffic=traffic[second // 2 % len(traffic)] if second % 2 else None)
        receiver.push(air.background(rng, int(link.sample_rate), link.sample_rate))
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    receiver.flush()
    print(receiver.heard)
    print(f"peak memory {peaks[15]:.1f} MiB after 16 s, {peaks[-1]:.1f} MiB at the end")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--listen", type=float, metavar="MINUTES", help="instead, receive this much noise"
    )
    parser.add_argument("--code", nargs="+", default=["turbo:1,5", "1,6"])
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    for code in args.code:
        if args.listen:
            listen(code, args.listen, rng)
        else:
            measure_speed(code, rng)


if __name__ == "__main__":
    main()
