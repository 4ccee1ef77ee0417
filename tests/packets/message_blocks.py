# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds messages to a block with the ports "in" and "out", and collects its answers."""

import itertools

import numpy as np
import pmt
from gnuradio import blocks, gr

from grc import running, wait_until


def pdu(data, **metadata):
    """A PDU of bytes or of a NumPy array."""
    if isinstance(data, bytes):
        data = np.frombuffer(data, np.uint8)
    if data.dtype == np.int8:  # which to_pmt takes for unsigned
        return pmt.cons(pmt.to_pmt(metadata), pmt.init_s8vector(data.size, data.tolist()))
    return pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(data))


def exchange(messages, *chain, answers=None):
    """Posts messages to a chain of blocks, and returns (metadata, data) for each answer."""
    flowgraph, store = gr.top_block(), blocks.message_debug()
    for source, sink in itertools.pairwise(chain):
        flowgraph.msg_connect(source, "out", sink, "in")
    flowgraph.msg_connect(chain[-1], "out", store, "store")
    for message in messages:
        chain[0].to_basic_block()._post(pmt.intern("in"), message)
    with running(flowgraph):
        wait_until(lambda: store.num_messages() >= (answers or len(messages)))
    received = [store.get_message(i) for i in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(m)) or {}, pmt.to_python(pmt.cdr(m))) for m in received]


def log_of(capfd):
    """What GNU Radio has logged since the last call."""
    return "".join(capfd.readouterr())
