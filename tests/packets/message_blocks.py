# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds messages to a block with the ports "in" and "out", and collects its answers."""

import itertools

import numpy as np
import pmt
from gnuradio import blocks, gr, pscc
from reference import quantise

from grc import running, wait_until

# Inverted, punctured with and without a pattern that ends inside a step, recursive, and turbo.
OTHER_CODES = [
    "ccsds",
    "802.11-3/4",
    "dvb-s-7/8",
    "poly:5:23,33:feedback=23",
    "poly:4:13,15,17:puncture=1101",
    "turbo:1,3",
]


def codeword(code, payload, mode="terminated"):
    bits = np.unpackbits(np.frombuffer(payload, np.uint8))
    return pscc.encode(code, np.pad(bits, (0, -bits.size % code.k)), mode)


def as_type(received, input_type):
    """Noisy floats as they are stored in that type, and as `pscc.decode` reads them by itself."""
    if input_type == "float":
        return received, received
    values = (received > 0).astype(np.uint8) if input_type == "bits" else quantise(received)
    return (values.view(np.uint8) ^ np.uint8(128) if input_type == "uint8" else values), values


def pdu(data, **metadata):
    """A PDU of bytes or of a NumPy array."""
    if isinstance(data, bytes):
        data = np.frombuffer(data, np.uint8)
    if data.dtype == np.int8:  # which to_pmt takes for unsigned
        return pmt.cons(pmt.to_pmt(metadata), pmt.init_s8vector(data.size, data.tolist()))
    return pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(data))


def exchange(messages, *chain, answers=None, port="out", until=None):
    """Posts messages to a chain of blocks, and returns (metadata, data) for each answer.

    It waits for one answer to each message, for `answers` of them, or for the payload `until`.
    """
    flowgraph, store = gr.top_block(), blocks.message_debug()
    for source, sink in itertools.pairwise(chain):
        flowgraph.msg_connect(source, "out", sink, "in")
    flowgraph.msg_connect(chain[-1], port, store, "store")
    for message in messages:
        chain[0].to_basic_block()._post(pmt.intern("in"), message)

    def complete():
        count = store.num_messages()
        if until is None or count == 0:
            return count >= (answers or len(messages))
        return bytes(pmt.u8vector_elements(pmt.cdr(store.get_message(count - 1)))) == until

    with running(flowgraph):
        wait_until(complete)
    received = [store.get_message(i) for i in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(m)) or {}, pmt.to_python(pmt.cdr(m))) for m in received]


def log_of(capfd):
    """What GNU Radio has logged since the last call."""
    return "".join(capfd.readouterr())
