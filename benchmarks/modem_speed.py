# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the modem's speed as a multiple of real time, and listens for false packets."""

import argparse
import resource
import time
from collections.abc import Callable, Iterator

import numpy as np
from gnuradio import blocks, gr, pscc
from radio_channel import Impairments, Samples, at_ebn0, noise, tone

SECONDS = 2  # of each stream that is timed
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
    print(f"{name:44}{stream_seconds / wall:8.1f} x{cpu / wall:8.1f}", flush=True)


def time_receiver(name: str, link: pscc.link, samples: Samples) -> None:
    report(name, len(samples) / link.sample_rate, lambda: pscc.demodulate(link, samples))


def measure_speed(rng: np.random.Generator) -> None:
    code = pscc.code(1, 6)
    link = pscc.link(code)
    print(f"{'(1, 6), 1 MS/s, 250 kchip/s, 5 kHz, but for':44}{'real time':>10}{'cores':>8}")
    weak = bursts(link, 64, 4, rng)
    quiet = noise(rng, len(weak))
    time_receiver("noise", link, quiet)
    time_receiver("noise and a tone", link, quiet + tone(len(quiet), 0.003))
    time_receiver("64 bytes at 4 dB", link, weak)
    time_receiver("64 bytes at 1 dB, where the list is needed", link, bursts(link, 64, 1, rng))
    time_receiver("64 bytes at 34 dB", link, bursts(link, 64, 34, rng))
    time_receiver("1,024 bytes at 5.5 dB", link, bursts(link, 1024, 5.5, rng))
    for name, other in {
        "4 MS/s": pscc.link(code, sample_rate=4e6),
        "20 kHz": pscc.link(code, max_offset_hz=20e3),
        "(1, 4)": pscc.link(pscc.code(1, 4)),
        "(1, 8)": pscc.link(pscc.code(1, 8)),
    }.items():
        time_receiver(f"64 bytes at 4 dB, {name}", other, bursts(other, 64, 4, rng))

    source = blocks.vector_source_c(weak)

    def run_flowgraph() -> None:
        source.rewind()
        top, receiver = gr.top_block(), pscc.burst_rx(link)
        top.connect(source, receiver)
        top.run()

    report("64 bytes at 4 dB, in a flowgraph", len(weak) / link.sample_rate, run_flowgraph)
    burst_seconds = link.burst_samples(1024) / link.sample_rate
    report("transmitting", burst_seconds, lambda: pscc.modulate(link, bytes(1024)))


def empty_seconds(count: int, rng: np.random.Generator) -> Iterator[Samples]:
    """Noise for `count` seconds at 1 MS/s, then a tone in noise and a tone alone for 10 s each."""
    size = 1_000_000
    for _ in range(count):
        yield noise(rng, size)
    steady = tone(size, 1234 / size)
    for _ in range(10):
        yield steady + noise(rng, size)
    yield from [steady] * 10


def listen(minutes: float, rng: np.random.Generator) -> None:
    receiver = pscc.Receiver(pscc.link(pscc.code(1, 6)))
    packets = 0
    peaks = []
    for samples in empty_seconds(round(60 * minutes), rng):
        packets += len(receiver.push(samples))
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    packets += len(receiver.flush())
    print(f"{packets} packets and {receiver.failed_bursts} failed bursts")
    print(f"peak memory {peaks[5]:.1f} MiB at the start, {peaks[-21]:.1f} MiB after the noise")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--listen", type=float, metavar="MINUTES", help="instead, receive this much noise"
    )
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    if args.listen:
        listen(args.listen, rng)
    else:
        measure_speed(rng)


if __name__ == "__main__":
    main()
