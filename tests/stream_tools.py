# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals and small flowgraphs for testing the encoder and decoder blocks."""

import queue
from typing import NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, gr, pscc

INPUT_TYPES = ["float", "int8", "uint8", "bits"]
FRAME_MODES = ["terminated", "truncated", "tailbiting"]

RECURSIVE = pscc.code.from_polynomials(5, [0o23, 0o35], feedback=0o23)
# Between them: inversion, puncturing that does and does not end with a step, feedback, and k = 2.
OTHER_CODES = [
    pscc.code("ccsds"),
    pscc.code("802.11-3/4"),
    pscc.code("lte:puncture=1110111"),
    RECURSIVE,
    pscc.code.from_generator(pscc.code(2, 1).generator, puncture="11011"),
]


class Output(NamedTuple):
    items: np.ndarray
    tags: list  # of (offset, key, value)

    def offsets(self, key):
        return [offset for offset, name, _ in self.tags if name == key]

    def values(self, key):
        return [value for _, name, value in self.tags if name == key]


def random_bits(count, seed=0):
    return np.random.default_rng(seed).integers(0, 2, count, dtype=np.uint8)


def noise(count, seed=0):
    return np.random.default_rng([seed, 1]).standard_normal(count, dtype=np.float32)


def transmit(code, bits, ebn0_db=None, mode="truncated", seed=0):
    """BPSK symbols of the bits, in noise unless `ebn0_db` is None. Frames are joined."""
    symbols = pscc.encode(code, bits, mode).ravel().astype(np.float32) * 2 - 1
    if ebn0_db is None:
        return symbols
    deviation = np.float32((2 * code.rate * 10 ** (ebn0_db / 10)) ** -0.5)
    return symbols + deviation * noise(symbols.size, seed)


def as_type(symbols, input_type):
    if input_type == "bits":
        return (symbols > 0).astype(np.uint8)
    if input_type == "int8":
        return np.clip(np.round(symbols * 40 / symbols.std()), -128, 127).astype(np.int8)
    if input_type == "uint8":
        return as_type(symbols, "int8").view(np.uint8) ^ 128
    return symbols


def decode_array(code, received, mode, input_type, **options):
    """What pscc.decode makes of the symbols that a block takes as `input_type`."""
    kind = {"float": "soft", "int8": "soft"}.get(input_type, input_type)
    return pscc.decode(code, received, mode, input_type=kind, **options)


def make_tag(offset, key, value):
    tag = gr.tag_t()
    tag.offset, tag.key, tag.value = int(offset), pmt.intern(key), pmt.to_pmt(value)
    return tag


def length_tags(lengths):
    starts = np.cumsum([0, *lengths])
    return [(start, "len", int(length)) for start, length in zip(starts, lengths, strict=False)]


def source_of(items, tags=(), repeat=False):
    tags = [make_tag(*tag) for tag in tags]
    if items.dtype == np.float32:
        return blocks.vector_source_f(items.tolist(), repeat, 1, tags)
    return blocks.vector_source_b(items.view(np.uint8).tolist(), repeat, 1, tags)


def is_float(signature):
    return signature.sizeof_stream_item(0) == gr.sizeof_float


def output_of(sink):
    tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    return Output(
        np.array(sink.data(), np.float32 if is_float(sink.input_signature()) else np.uint8), tags
    )


def run(items, *chain, tags=(), slices=None, messages=()):
    """Runs items through a chain of blocks that gives bytes or floats.

    `slices` caps the items that any block makes in a call. `messages` lists message connections.
    """
    top = gr.top_block()
    sink = (
        blocks.vector_sink_f() if is_float(chain[-1].output_signature()) else blocks.vector_sink_b()
    )
    source = source_of(items, tags)
    top.connect(source, *chain, sink)
    for connection in messages:
        top.msg_connect(*connection)
    top.run(slices or 10_000_000)
    return output_of(sink)


class Lock(NamedTuple):
    symbol: int
    inverted: bool
    bits: np.ndarray


def locks_of(decoded):
    pieces = np.split(decoded.items, decoded.offsets("pscc_lock"))
    assert pieces[0].size == 0
    found = zip(decoded.values("pscc_lock"), pieces[1:], strict=True)
    return [Lock(lock["symbol"], lock["inverted"], bits) for lock, bits in found]


def first_bit(code, symbol):
    """The first bit of the step that starts at this sent symbol."""
    step = code.steps_in(symbol)
    assert code.symbols_in(step) == symbol, "locked off a step boundary"
    return step * code.k


def errors(decoded, sent):
    assert decoded.size == sent.size
    return np.sum(decoded != sent)


class Tap(gr.sync_block):
    """A source that gives only what the test pours into it, and never ends."""

    def __init__(self, dtype):
        super().__init__("tap", None, [dtype])
        self._pieces = queue.SimpleQueue()
        self._rest = np.empty(0, dtype)

    def pour(self, items):
        self._pieces.put(items)

    def work(self, input_items, output_items):
        while self._rest.size == 0:
            try:
                self._rest = self._pieces.get(timeout=0.05)
            except queue.Empty:
                return 0
        count = min(self._rest.size, output_items[0].size)
        output_items[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count
