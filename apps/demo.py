# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a message through a noisy GNU Radio flowgraph, with and without the code."""

import argparse
import time
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, digital, gr, pscc
from rich.console import Console
from rich.text import Text

CODE = pscc.code(k=1, delta=6)
MESSAGE = (
    b"Beacon 7 to base. Battery at 41 percent, solar panel iced over.\n"
    b"Position 78.22 N, 15.65 E. Wind 19 knots from the north-east.\n"
    b"Transmitting on minimum power. Next report in six hours."
)
LINK_BITS = 1_000_000  # the message, then random bits: enough to count decoded errors
TIMED_BITS = 50_000
SEED = 1


@dataclass(frozen=True)
class Reception:
    """What came out of one path of the link."""

    message: bytes
    errors: int
    bits: int

    def error_rate(self) -> str:
        return f"{self.errors / self.bits:.2e}  ({self.errors:,} of {self.bits:,})"


class Receiver:
    """Counts the errors of one path, and keeps its first bytes."""

    def __init__(self, flowgraph: gr.top_block, sent: gr.block, received: gr.block) -> None:
        self._counter = pscc.ber_counter()
        self._sink = blocks.vector_sink_b()
        flowgraph.connect(sent, (self._counter, 0))
        flowgraph.connect(received, (self._counter, 1))
        flowgraph.connect(received, blocks.pack_k_bits_bb(8), self._sink)

    def reception(self) -> Reception:
        message = bytes(self._sink.data()[: len(MESSAGE)])
        return Reception(message, self._counter.errors(), self._counter.bits())


def run_link(ebn0_db: float) -> tuple[Reception, Reception, float]:
    """Returns the uncoded and the decoded reception, and the coded link's raw error rate."""
    padding = np.random.default_rng(SEED).bytes(LINK_BITS // 8 - len(MESSAGE))
    flowgraph = gr.top_block()
    bits = blocks.unpack_k_bits_bb(8)
    flowgraph.connect(blocks.vector_source_b(list(MESSAGE + padding)), bits)

    slicer = digital.binary_slicer_fb()
    flowgraph.connect(bits, pscc.awgn_channel(ebn0_db, rate=1, seed=SEED), slicer)
    uncoded = Receiver(flowgraph, bits, slicer)

    encoder, decoder = pscc.encoder(CODE), pscc.decoder(CODE)
    channel = pscc.awgn_channel(ebn0_db, CODE.rate, seed=SEED + 1)
    flowgraph.connect(bits, encoder, channel, decoder)
    decoded = Receiver(flowgraph, bits, decoder)

    raw = pscc.ber_counter()
    flowgraph.connect(encoder, (raw, 0))
    flowgraph.connect(channel, digital.binary_slicer_fb(), (raw, 1))

    flowgraph.run()
    return uncoded.reception(), decoded.reception(), raw.rate()


def decoding_speed() -> float:
    """Message bits a second on one core, in the best of a few runs on noisy symbols."""
    rng = np.random.default_rng(SEED)
    sent = pscc.encode(CODE, rng.integers(0, 2, TIMED_BITS))
    received = rng.standard_normal(sent.size, dtype=np.float32) * 4 + sent * np.float32(2) - 1
    times = []
    for _ in range(5):
        start = time.perf_counter()
        pscc.decode(CODE, received)
        times.append(time.perf_counter() - start)
    return TIMED_BITS / min(times)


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


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run demo", description=__doc__)
    parser.add_argument("--ebn0", type=float, default=3.0, help="Eb/N0 in dB (default: 3)")
    ebn0_db = parser.parse_args().ebn0
    try:
        uncoded, decoded, raw_rate = run_link(ebn0_db)
    except ValueError as error:
        parser.error(str(error))

    console = Console(highlight=False, soft_wrap=True)
    console.print(f"BPSK in Gaussian noise at Eb/N0 = {ebn0_db:g} dB.")
    console.print("Both links spend the same energy on each message bit.")
    console.print("\nWithout the code:", style="bold")
    console.print(marked(uncoded.message))
    console.print(f"\nWith the ({CODE.k}, {CODE.delta}) code, rate 1/{CODE.n}:", style="bold")
    console.print(marked(decoded.message))

    speed = decoding_speed()
    console.print()
    for name, value in (
        ("Uncoded bit error rate", uncoded.error_rate()),
        ("Raw symbol error rate", f"{raw_rate:.2e}  (into the decoder)"),
        ("Decoded bit error rate", decoded.error_rate()),
        ("Decoding speed", f"{speed / 1e6:.1f} Mbit/s on one core"),
        ("Vector target", pscc.vector_target()),
    ):
        console.print(f"{name + ':':24}{value}")


if __name__ == "__main__":
    main()
