# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr, pscc

from grc import running, wait_until


def count(counter, sent, decoded, sink=None, most_items=10_000_000):
    flowgraph = gr.top_block()
    flowgraph.connect(sent, (counter, 0))
    flowgraph.connect(decoded, (counter, 1))
    if sink:
        flowgraph.connect(counter, sink)
    flowgraph.run(most_items)
    return counter.bits(), counter.errors()


@pytest.mark.parametrize(("size", "most_items"), [(1, 100), (5000, 3), (300_001, 10_000_000)])
def test_outputs_the_running_rate_for_every_bit(size, most_items):
    sent, decoded = np.random.default_rng(size).integers(0, 2, (2, size))
    counter, sink = pscc.ber_counter(), blocks.vector_sink_f()
    sources = blocks.vector_source_b(sent), blocks.vector_source_b(decoded)
    errors = np.cumsum(sent != decoded)
    assert count(counter, *sources, sink, most_items) == (size, errors[-1])
    assert counter.rate() == errors[-1] / size
    np.testing.assert_allclose(sink.data(), errors / np.arange(1, size + 1), rtol=1e-6)


@pytest.mark.parametrize("with_output", [False, True])
@pytest.mark.parametrize("endless", [0, 1])
def test_ends_with_the_shorter_input(endless, with_output):
    sources = [blocks.vector_source_b([1, 0, 0, 0] * 25_000)]
    sources.insert(endless, blocks.null_source(gr.sizeof_char))
    sink = blocks.null_sink(gr.sizeof_float) if with_output else None
    assert count(pscc.ber_counter(), *sources, sink) == (100_000, 25_000)


def test_reset_starts_the_counts_again():
    counter = pscc.ber_counter()
    count(counter, blocks.vector_source_b([0, 1]), blocks.vector_source_b([1, 0]))
    counter.reset()
    assert (counter.bits(), counter.errors(), counter.rate()) == (0, 0, 0)
    sources = blocks.vector_source_b([0, 1, 1]), blocks.vector_source_b([0, 255, 0])
    assert count(counter, *sources) == (3, 1)


def link(source, counter, frame_bits):
    code, flowgraph = pscc.code(1, 2), gr.top_block()
    encoder = pscc.encoder(code, "terminated", frame_bits)
    decoder = pscc.decoder(code, "terminated", frame_bits, input_type="bits")
    flowgraph.connect(source, encoder, decoder, (counter, 1))
    flowgraph.connect(source, (counter, 0))
    return flowgraph


@pytest.mark.parametrize("with_output", [False, True])
def test_waits_for_frames_far_longer_than_a_buffer(with_output):
    bits = np.random.default_rng(2).integers(0, 2, 2_000_000)
    counter = pscc.ber_counter()
    flowgraph = link(blocks.vector_source_b(bits), counter, 1_000_000)
    if with_output:
        flowgraph.connect(counter, blocks.null_sink(gr.sizeof_float))
    flowgraph.run()
    assert (counter.bits(), counter.errors()) == (bits.size, 0)


@pytest.mark.parametrize("by_lock", [False, True])
def test_stays_aligned_after_a_restart(by_lock):
    source = blocks.vector_source_b(np.random.default_rng(3).integers(0, 2, 9973), repeat=True)
    counter = pscc.ber_counter()
    with running(link(source, counter, 100_000)) as flowgraph:
        wait_until(lambda: counter.bits() > 0)
        if by_lock:
            flowgraph.lock()
            flowgraph.unlock()
        else:
            flowgraph.stop()
            flowgraph.wait()
            flowgraph.start()
        before = counter.bits()
        wait_until(lambda: counter.bits() > before + 300_000)
    assert counter.errors() == 0
