# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder block on the (1, 6) code at 3 dB: its speed, and how well sync locks.

./run exec python3 benchmarks/blocks.py speed   # as ratios taken in one run
./run exec python3 benchmarks/blocks.py lock    # steps to lock, and to lock again
./run exec python3 benchmarks/blocks.py hold    # one lock over ten million steps
./run exec python3 benchmarks/blocks.py noise   # what comes out of pure noise, and how fast
./run exec python3 benchmarks/blocks.py memory  # peak memory as a stream grows
"""

import argparse
import resource
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr, pscc
from numpy.typing import NDArray

Symbols = NDArray[Any]

CODE = pscc.code(1, 6)
EBN0_DB = 3
ROUNDS = 20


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


def received(steps: int, random: np.random.Generator) -> Symbols:
    sent = np.where(pscc.encode(CODE, random.integers(0, 2, steps), "truncated"), 1, -1)
    deviation = (2 * CODE.rate * 10 ** (EBN0_DB / 10)) ** -0.5
    return random.normal(sent, deviation).astype(np.float32)


def speed() -> None:
    symbols = received(400_000, np.random.default_rng(1))
    compare_speeds("float", symbols)
    compare_speeds("int8", np.rint(4 * symbols).clip(-127, 127).astype(np.int8))


def compare_speeds(input_type: str, symbols: Symbols) -> None:
    source, inverted, roomy = play(symbols), play(-symbols), play(symbols)
    roomy.set_min_output_buffer(2**20 // symbols.itemsize)  # what the decoder asks for
    decoder = partial(pscc.decoder, CODE, input_type=input_type)
    cases: dict[str, Callable[[], float]] = {
        "pscc.decode": lambda: timeit.timeit(lambda: pscc.decode(CODE, symbols), number=1),
        "source to null sink": lambda: time_block(source, None),
        "source to null sink, 1 MiB buffer": lambda: time_block(roomy, None),
        "decoder block": lambda: time_block(source, decoder()),
        "  frames of 1000 bits": lambda: time_block(source, decoder("truncated", 1000)),
        "  link quality connected": lambda: time_block(source, decoder(), "quality"),
        "  sync": lambda: time_block(source, decoder(sync=True)),
        "  sync, inverted": lambda: time_block(inverted, decoder(sync=True)),
    }
    # The cases take turns, so that a slow spell of the machine falls on all alike.
    times = np.min([[case() for case in cases.values()] for _ in range(ROUNDS)], axis=0)
    rates = dict(zip(cases, symbols.size * CODE.rate / times, strict=True))
    block = rates["decoder block"]
    print(f"{f'{input_type} input, {pscc.vector_target()}':34} {'Mbit/s':>7} {'/ block':>8}")
    for name, rate in rates.items():
        print(f"{name:34} {rate / 1e6:7.1f} {rate / block:8.2f}")
    slower = min(rates["pscc.decode"], rates["source to null sink"])
    print(f"The block runs at {block / slower:.2f} times the slower of the first two.")


def noise() -> None:
    for code, count in (CODE, 10**8), (pscc.code(1, 2), 10**8), (pscc.code(1, 10), 10**6):
        top, sink = gr.top_block(), blocks.vector_sink_b()
        top.connect(
            analog.noise_source_f(analog.GR_GAUSSIAN, 1, 4),
            blocks.head(gr.sizeof_float, count),
            pscc.decoder(code, sync=True),
            sink,
        )
        rate = count / timeit.timeit(top.run, number=1)
        print(f"{code}: {len(sink.data())} bits from {count} symbols, {rate / 1e6:.2f} M symbols/s")


def memory() -> None:
    for steps in 10**5, 10**6, 10**7:
        for sync in False, True:
            top = gr.top_block()
            top.connect(
                analog.random_uniform_source_b(0, 2, 5),
                blocks.head(1, steps),
                pscc.encoder(CODE),
                pscc.awgn_channel(EBN0_DB, CODE.rate, 5),
                pscc.decoder(CODE, sync=sync),
                blocks.null_sink(1),
            )
            top.run()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"Peak memory after {steps} steps, without and with sync: {peak:.1f} MiB")


def locks(symbols: Symbols) -> list[int]:
    """The symbol at which the output starts, for each lock."""
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(play(symbols), pscc.decoder(CODE, sync=True), sink)
    top.run()
    return [gr.tag_to_python(tag).value["symbol"] for tag in sink.tags()]


def steps_to_lock(symbols: Symbols, event: int, count: int) -> int:
    """How many steps after symbol `event` the decoder has `count` locks, to the next 32."""
    tries = range(32, (symbols.size - event) // CODE.n, 32)
    return next(steps for steps in tries if len(locks(symbols[: event + steps * CODE.n])) >= count)


def lock() -> None:
    random, trials, n = np.random.default_rng(2), 200, CODE.n
    steps: dict[str, list[int]] = {"from the start": [], "after a slip": [], "after a flip": []}
    for _ in range(trials):
        symbols = received(1500, random)[random.integers(n) :] * np.float32(random.choice([-1, 1]))
        event = int(random.integers(300 * n, 400 * n))
        flipped = np.concatenate([symbols[:event], -symbols[event:]])
        steps["from the start"].append(steps_to_lock(symbols, 0, 1))
        steps["after a slip"].append(steps_to_lock(np.delete(symbols, event), event, 2))
        steps["after a flip"].append(steps_to_lock(flipped, event, 2))
    for name, counts in steps.items():
        print(
            f"Steps to lock {name}: median {np.median(counts):.0f}, most {max(counts)} of {trials}"
        )


def hold() -> None:
    steps = 10_000_000
    bits = np.random.default_rng(3).integers(0, 2, steps, np.uint8)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(
        blocks.vector_source_b(bits.tolist()),
        pscc.encoder(CODE),
        pscc.awgn_channel(EBN0_DB, CODE.rate, 3),
        pscc.decoder(CODE, sync=True),
        sink,
    )
    top.run()
    decoded = np.array(sink.data(), np.uint8)
    wrong = decoded != bits[steps - decoded.size :]
    print(f"{len(sink.tags())} lock(s), and {decoded.size} of {steps} bits came out")
    print("Error rate by quarter:", *(f"{part.mean():.2e}" for part in np.array_split(wrong, 4)))


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.err)  # streams cut short are meant here
    measurements = {"speed": speed, "lock": lock, "hold": hold, "noise": noise, "memory": memory}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measurement", nargs="?", default="speed", choices=measurements)
    measurements[parser.parse_args().measurement]()
