# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the Eb/N0 at which the PDU decoder loses 1 % of its packets, with and without a CRC.

Eb is the energy of a payload bit: the CRC and the tail are paid for. The channel is BPSK in
Gaussian noise. The code is linear, so one payload stands for all.
"""

import argparse
import math
import time
from collections.abc import Iterator

import numpy as np
import pmt
from gnuradio import blocks, gr, pdu, pscc

LOSS = 0.01
STEP_DB = 0.25
AT_ONCE = 500  # packets, which may all wait in memory


def encoded(code: str, crc: str, payload: bytes) -> list[int]:
    flowgraph, store = gr.top_block(), blocks.message_debug()
    encoder = pscc.pdu_encoder(code, crc=crc)
    flowgraph.msg_connect(encoder, "out", store, "store")
    packet = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))
    encoder.to_basic_block()._post(pmt.intern("in"), packet)
    flowgraph.start()
    while store.num_messages() == 0:
        time.sleep(0.001)
    flowgraph.stop()
    flowgraph.wait()
    return list(pmt.u8vector_elements(pmt.cdr(store.get_message(0))))


def delivered(
    args: argparse.Namespace, crc: str, frame: list[int], ebn0_db: float, seed: int
) -> Iterator[bytes]:
    """Sends the frame AT_ONCE times, and yields the payloads that reach the port "out"."""
    flowgraph, store = gr.top_block(), blocks.message_debug()
    channel = pscc.awgn_channel(ebn0_db, 8 * args.bytes / len(frame), seed)
    cut = blocks.stream_to_tagged_stream(gr.sizeof_float, 1, len(frame), "length")
    cut.set_min_output_buffer(0, 4 * len(frame))
    frames = pdu.tagged_stream_to_pdu(gr.types.float_t, "length")
    decoder = pscc.pdu_decoder(args.code, crc=crc, paths=args.paths)
    source, head = blocks.vector_source_b(frame, True), blocks.head(1, AT_ONCE * len(frame))
    flowgraph.connect(source, head, channel, cut, frames)
    flowgraph.msg_connect(frames, "pdus", decoder, "in")
    flowgraph.msg_connect(decoder, "out", store, "store")
    flowgraph.run()
    for index in range(store.num_messages()):
        yield bytes(pmt.u8vector_elements(pmt.cdr(store.get_message(index))))


def threshold(args: argparse.Namespace, crc: str, ebn0_db: float) -> float:
    """Walks from `ebn0_db` until two points have LOSS between them, and interpolates."""
    payload = np.random.default_rng(1).bytes(args.bytes)
    frame = encoded(args.code, crc, payload)
    previous = None
    while True:
        sent = right = wrong = 0
        while sent < args.packets:
            seed = hash((round(100 * ebn0_db), sent)) % 2**31
            arrived = list(delivered(args, crc, frame, ebn0_db, seed))
            sent += AT_ONCE
            right += arrived.count(payload)
            wrong += len(arrived) - arrived.count(payload)
        print(f"{crc:6}{ebn0_db:5.2f} dB: {sent - right} of {sent} lost, {wrong} of them wrong")
        excess = math.log(max(sent - right, 0.5) / sent / LOSS)
        step = STEP_DB if excess > 0 else -STEP_DB
        if previous is not None and (previous > 0) != (excess > 0):
            return ebn0_db + step * excess / (excess - previous)
        previous, ebn0_db = excess, ebn0_db + step


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="1,6")
    parser.add_argument("--bytes", type=int, default=64)
    parser.add_argument("--paths", type=int, default=256)
    parser.add_argument("--packets", type=int, default=10_000, help="at each point")
    args = parser.parse_args()
    starts = {"none": 3.5, "crc16": 1.75, "crc32": 1.75}
    needs = {crc: threshold(args, crc, start) for crc, start in starts.items()}
    for crc, ebn0_db in needs.items():
        print(f"{crc:6}loses 1 % at {ebn0_db:.2f} dB, a gain of {needs['none'] - ebn0_db:.2f} dB")


if __name__ == "__main__":
    main()
