# SPDX-License-Identifier: GPL-3.0-or-later
"""What the decoder block costs in a flowgraph, as ratios taken in one run.

./run exec python3 benchmarks/blocks.py speed    # against its source alone and pscc.decode
./run exec python3 benchmarks/blocks.py quality  # the time that link quality adds
./run exec python3 benchmarks/blocks.py memory   # peak memory as a stream grows
"""

import argparse
import resource
import subprocess
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr, pscc
from numpy.typing import NDArray

Symbols = NDArray[Any]

ROOT = Path(__file__).resolve().parent.parent
EBN0_DB = 3
ROUNDS = 31


def play(symbols: Symbols) -> gr.basic_block:
    if symbols.dtype == np.int8:
        return blocks.vector_source_b(symbols.view(np.uint8).tolist())
    return blocks.vector_source_f(symbols.tolist())


def time_block(source: gr.basic_block, block: gr.basic_block | None, port: str = "") -> float:
    """The seconds that a source made by play() takes through a block into a null sink.

    With None for the block, the source is wired straight to the sink. `port` names a message
    output of the block to connect as well.
    """
    top = gr.top_block()
    if block is None:
        top.connect(source, blocks.null_sink(source.output_signature().sizeof_stream_item(0)))
    else:
        top.connect(source, block, blocks.null_sink(1))
    if port:
        top.msg_connect(block, port, blocks.message_debug(), "store")
    source.rewind()
    source.set_max_output_buffer(0, -1)  # or the last run's buffer size would stick
    return timeit.timeit(top.run, number=1)


def speed() -> None:
    random = np.random.default_rng(1)
    for code, steps in (pscc.code(1, 6), 400_000), (pscc.code("ccsds"), 8_000_000):
        sent = np.where(pscc.encode(code, random.integers(0, 2, steps), "truncated"), 1, -1)
        deviation = (2 * code.rate * 10 ** (EBN0_DB / 10)) ** -0.5
        symbols = random.normal(sent, deviation).astype(np.float32)
        compare_speeds(code, "float", symbols)
        rounded = np.rint(32 * symbols / symbols.std()).clip(-127, 127).astype(np.int8)
        compare_speeds(code, "int8", rounded)


def compare_speeds(code: pscc.code, input_type: str, symbols: Symbols) -> None:
    source = play(symbols)
    decoder = partial(pscc.decoder, code, input_type=input_type)
    cases: dict[str, Callable[[], float]] = {
        "pscc.decode": lambda: timeit.timeit(lambda: pscc.decode(code, symbols), number=1),
        "source to null sink": lambda: time_block(source, None),
        "decoder block": lambda: time_block(source, decoder()),
        "  frames of 1000 bits": lambda: time_block(source, decoder("truncated", 1000)),
        "  link quality connected": lambda: time_block(source, decoder(), "quality"),
        "  sync": lambda: time_block(source, decoder(sync=True)),
    }
    # The cases take turns, so that a slow spell of the machine falls on all alike.
    times = np.array([[case() for case in cases.values()] for _ in range(ROUNDS)])
    print(f"{f'{code}, {input_type}, {pscc.vector_target()}':28} {'Mbit/s':>7}")
    for name, seconds in zip(cases, np.median(times, axis=0), strict=True):
        print(f"{name:28} {symbols.size * code.rate / seconds / 1e6:7.1f}")
    low, median, high = np.percentile(times[:, :2].max(axis=1) / times[:, 2], [25, 50, 75])
    print(f"Block over the slower of the first two: {median:.2f} ({low:.2f} to {high:.2f})\n")


def quality() -> None:
    """The block cannot switch it off, so a C++ program times the two parts that the block calls."""
    library = ROOT / "build/lib"
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "link_quality")
        flags = [
            f"-I{ROOT / 'include'}",
            f"-L{library}",
            f"-Wl,-rpath,{library}",
            "-O2",
            "-std=c++17",
        ]
        source = ROOT / "benchmarks/link_quality.cc"
        subprocess.run(["c++", *flags, source, "-lgnuradio-pscc-codec", "-o", program], check=True)
        subprocess.run([program], check=True)


def memory() -> None:
    for steps in 10**5, 10**6, 10**7:
        for name in "1,6", "ccsds":
            for sync in False, True:
                top = gr.top_block()
                top.connect(
                    analog.random_uniform_source_b(0, 2, 5),
                    blocks.head(1, steps),
                    pscc.encoder(name),
                    pscc.awgn_channel(EBN0_DB, pscc.code(name).rate, 5),
                    pscc.decoder(name, sync=sync),
                    blocks.null_sink(1),
                )
                top.run()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"Peak memory after {steps} steps of each, without and with sync: {peak:.1f} MiB")


if __name__ == "__main__":
    measurements = {"speed": speed, "quality": quality, "memory": memory}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measurement", nargs="?", default="speed", choices=measurements)
    measurements[parser.parse_args().measurement]()
