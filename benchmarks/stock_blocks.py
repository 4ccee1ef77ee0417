# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit errors behind stock blocks that make soft symbols or fill punctured ones, in the same noise.

./run exec python3 benchmarks/stock_blocks.py
"""

from typing import Any

import numpy as np
from gnuradio import blocks, digital, fec, gr, pscc
from numpy.typing import NDArray

RANDOM = np.random.default_rng(1)


def errors(bits: NDArray[Any], *chain: gr.basic_block) -> int:
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(*chain, sink)
    top.run()
    decoded = np.array(sink.data())
    return int(np.sum(decoded != bits[: decoded.size]))


def received(code: pscc.code, bits: NDArray[Any], ebn0_db: float) -> NDArray[Any]:
    """BPSK in complex noise."""
    sent = np.where(pscc.encode(code, bits, "truncated"), 1, -1)
    deviation = (2 * code.rate * 10 ** (ebn0_db / 10)) ** -0.5
    return np.asarray(sent + RANDOM.normal(0, deviation, 2 * sent.size).view(complex))


def soft_decoder(table: bool) -> gr.basic_block:
    constellation = digital.constellation_bpsk().base()
    if table:
        constellation.gen_soft_dec_lut(8)
    return digital.constellation_soft_decoder_cf(constellation)


def soft_symbols(code: pscc.code, count: int, batches: int) -> None:
    makers = {
        "Complex To Real": blocks.complex_to_real(),
        "Constellation Soft Decoder": soft_decoder(False),
        "  with its lookup table": soft_decoder(True),
    }
    totals = dict.fromkeys(makers, 0)
    for _ in range(batches):
        bits = RANDOM.integers(0, 2, count)
        source = blocks.vector_source_c(received(code, bits, 2).tolist())
        for name, block in makers.items():
            source.rewind()
            totals[name] += errors(bits, source, block, pscc.decoder(code))
    for name, total in totals.items():
        print(f"{code}, 2 dB, {name}: {total} of {count * batches}")


def depuncture(count: int) -> None:
    code, bits = pscc.code("802.11-2/3"), RANDOM.integers(0, 2, count)
    soft = np.rint(32 * received(code, bits, 4).real).clip(-127, 127).astype(np.int8)
    source = blocks.vector_source_b(soft.view(np.uint8).tolist())
    whole = pscc.decoder(code, input_type="int8")
    print(f"{code}, 4 dB, no Depuncture: {errors(bits, source, whole)} of {count}")
    for fill in 0, 127:
        source.rewind()
        chain = fec.depuncture_bb(4, 0b1110, 0, fill), pscc.decoder("802.11", input_type="int8")
        print(f"  Depuncture with symbol {fill}: {errors(bits, source, *chain)}")


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.err)  # sources that are reused warn of buffers
    soft_symbols(pscc.code(1, 6), 50_000, 10)
    soft_symbols(pscc.code("ccsds"), 500_000, 1)
    depuncture(100_000)
