# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends one message through noisy GNU Radio flowgraphs: with no code, and with three codes."""

import argparse
import time
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, digital, gr, pscc
from gnuradio.pscc.turbo import AnyCode
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

LINKS: dict[str, AnyCode | None] = {
    "No code": None,
    "Standard K=7 code": pscc.code("ccsds"),
    "The paper's (1, 6)": pscc.code(k=1, delta=6),
    "Turbo code of (1, 5)": pscc.turbo_code("turbo:1,5"),
}
MESSAGE = (
    b"Beacon 7 to base. Battery at 41 percent, solar panel iced over.\n"
    b"Position 78.22 N, 15.65 E. Wind 19 knots from the north-east.\n"
    b"Transmitting on minimum power. Next report in six hours."
)
FRAME_BITS = 8 * len(MESSAGE)
FRAMES = 250  # copies of the message: the first is shown, and errors are counted in all
TIMED_FRAMES = 16
SEED = 1


@dataclass(frozen=True)
class Reception:
    """What came out of one link."""

    message: bytes
    symbol_error_rate: float
    bit_error_rate: float


def frame_rate(code: AnyCode) -> float:
    """Message bits a symbol, with the tail counted so that it gets no free energy."""
    return FRAME_BITS / len(pscc.encode(code, np.zeros(FRAME_BITS, np.uint8)))


def count_errors(flowgraph: gr.top_block, sent: gr.block, received: gr.block) -> pscc.ber_counter:
    counter = pscc.ber_counter()
    flowgraph.connect(sent, (counter, 0))
    flowgraph.connect(received, (counter, 1))
    return counter


def run_link(code: AnyCode | None, ebn0_db: float) -> Reception:
    flowgraph = gr.top_block()
    bits, slicer = blocks.unpack_k_bits_bb(8), digital.binary_slicer_fb()
    flowgraph.connect(blocks.vector_source_b(list(MESSAGE * FRAMES)), bits)
    channel = pscc.awgn_channel(ebn0_db, frame_rate(code) if code else 1, SEED)
    symbols, decided = bits, slicer
    if code:
        symbols = pscc.encoder(code, "terminated", FRAME_BITS)
        decided = pscc.decoder(code, "terminated", FRAME_BITS)
        flowgraph.connect(bits, symbols)
        flowgraph.connect(channel, decided)
    flowgraph.connect(symbols, channel, slicer)

    sink = blocks.vector_sink_b()
    flowgraph.connect(decided, blocks.pack_k_bits_bb(8), sink)
    symbol_errors = count_errors(flowgraph, symbols, slicer)
    bit_errors = count_errors(flowgraph, bits, decided)
    flowgraph.run()
    return Reception(bytes(sink.data()[: len(MESSAGE)]), symbol_errors.rate(), bit_errors.rate())


def decoding_speed(code: AnyCode, ebn0_db: float) -> float:
    """Message bits a second on one core, in the best of a few runs on symbols as noisy."""
    rng = np.random.default_rng(SEED)
    sent = pscc.encode(code, rng.integers(0, 2, (TIMED_FRAMES, FRAME_BITS)))
    sigma = np.float32((2 * frame_rate(code)) ** -0.5 * 10 ** (-ebn0_db / 20))
    received = rng.standard_normal(sent.shape, np.float32) * sigma + sent * np.float32(2) - 1
    times = []
    for _ in range(3):
        start = time.perf_counter()
        pscc.decode(code, received)
        times.append(time.perf_counter() - start)
    return TIMED_FRAMES * FRAME_BITS / min(times)


def marked(received: bytes) -> Text:
    """The message as it arrived, in the lines that were sent, with wrong characters in red."""
    text = Text("  ")
    for sent, byte in zip(MESSAGE, received, strict=True):
        if sent == ord("\n"):
            text.append("\n  ")
        else:
            character = chr(byte) if ord(" ") <= byte <= ord("~") else "?"
            text.append(character, style=None if byte == sent else "bold red")
    return text


def summary(receptions: dict[str, Reception], ebn0_db: float) -> Table:
    headings = ("symbols a bit", "wrong symbols", "wrong bits", "Mbit/s")
    table = Table("", *(Column(name, justify="right") for name in headings), box=None)
    for name, code in LINKS.items():
        table.add_row(
            name,
            f"{1 / code.rate:.0f}" if code else "1",
            f"{receptions[name].symbol_error_rate:.1%}",
            f"{receptions[name].bit_error_rate:.4%}",
            f"{decoding_speed(code, ebn0_db) / 1e6:.1f}" if code else "",
        )
    return table


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run demo", description=__doc__)
    parser.add_argument("--ebn0", type=float, default=1.0, help="Eb/N0 in dB (default: 1)")
    ebn0_db = parser.parse_args().ebn0
    try:
        receptions = {name: run_link(code, ebn0_db) for name, code in LINKS.items()}
    except ValueError as error:
        parser.error(str(error))

    console = Console(highlight=False, soft_wrap=True)
    console.print(f"BPSK in Gaussian noise at Eb/N0 = {ebn0_db:g} dB. Try another with --ebn0.")
    console.print("Every link spends the same energy on the message.")
    for name, reception in receptions.items():
        console.print(f"\n{name}:", style="bold")
        console.print(marked(reception.message))
    console.print()
    console.print(summary(receptions, ebn0_db))
    console.print(
        f"\nErrors are counted over {FRAMES * FRAME_BITS:,} bits. "
        f"Decoding speeds are for one core ({pscc.vector_target()})."
    )


if __name__ == "__main__":
    main()
