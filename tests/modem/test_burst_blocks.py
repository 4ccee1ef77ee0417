# SPDX-License-Identifier: GPL-3.0-or-later
"""burst_tx and burst_rx under the real scheduler, and in Companion flowgraphs."""

from pathlib import Path

import companion
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, pscc
from radio_channel import Impairments, at_ebn0, noise

import grc

LINK = pscc.link(pscc.code(1, 6))
TURBO = pscc.link("turbo:1,4")


def make_pdu(payload, meta=pmt.PMT_NIL):
    return pmt.cons(meta, pmt.init_u8vector(len(payload), list(payload)))


def stored_packets(store):
    messages = [store.get_message(i) for i in range(store.num_messages())]
    return [
        pscc.Packet(bytes(pmt.u8vector_elements(pmt.cdr(each))), **pmt.to_python(pmt.car(each)))
        for each in messages
    ]


def receive(samples, max_items=100_000, link=LINK):
    top = gr.top_block()
    receiver, store = pscc.burst_rx(link=link), blocks.message_debug()
    top.connect(blocks.vector_source_c(samples), receiver)
    top.msg_connect(receiver, "out", store, "store")
    top.run(max_items)
    return stored_packets(store), receiver.failed_bursts()


def transmit(transmitter, messages):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(transmitter, sink)
    for message in messages:
        transmitter._post(pmt.intern("in"), message)
    transmitter._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.run()
    tags = {(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()}
    return np.array(sink.data(), np.complex64), tags


@pytest.mark.parametrize("link", [LINK, TURBO], ids=["version 1", "version 2"])
@pytest.mark.parametrize("max_items", [37, 100_000])
def test_the_block_and_the_function_give_the_same_packets(max_items, link):
    rng = np.random.default_rng(1)
    bursts = [Impairments.random(rng).apply(pscc.modulate(link, rng.bytes(20)), 1e6) for _ in "abc"]
    samples = np.concatenate([at_ebn0(burst, 20, 6) for burst in bursts])
    samples += noise(rng, len(samples))
    expected = pscc.demodulate(link, samples)
    assert len(expected) == 3
    assert receive(samples, max_items, link) == (expected, 0)


def test_the_end_of_a_stream_brings_out_a_burst_whose_tail_is_cut():
    samples = pscc.modulate(LINK, b"last")[:-300]
    assert pscc.Receiver(LINK).push(samples) == []
    for _ in range(20):  # the end races with the scheduler's threads
        assert receive(samples) == (pscc.demodulate(LINK, samples), 0)
    assert receive(samples)[0][0].payload == b"last"


@pytest.mark.parametrize(("size", "failures"), [(0, 0), (1, 0), (2, 0), (50_000, 1)])
def test_a_stream_that_holds_no_whole_burst_ends(size, failures):
    assert receive(pscc.modulate(LINK, bytes(100))[:size]) == ([], failures)


def test_bursts_have_the_samples_of_modulate_and_the_tags_that_sinks_expect():
    time = pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.25))
    meta = pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), time)
    samples, tags = transmit(pscc.burst_tx(LINK), [make_pdu(b"one"), make_pdu(b"three", meta)])
    first, second = pscc.modulate(LINK, b"one"), pscc.modulate(LINK, b"three")
    assert np.array_equal(samples, np.concatenate([first, second]))
    assert tags == {
        (0, "tx_sob", True),
        (0, "packet_len", len(first)),
        (len(first) - 1, "tx_eob", True),
        (len(first), "tx_sob", True),
        (len(first), "packet_len", len(second)),
        (len(first), "tx_time", (7, 0.25)),
        (len(samples) - 1, "tx_eob", True),
    }


@pytest.mark.parametrize(("name", "keys"), [("size", {"size"}), ("", set())])
def test_the_length_tag_can_be_renamed_or_left_out(name, keys):
    _, tags = transmit(pscc.burst_tx(link=LINK, length_tag=name), [make_pdu(b"x")])
    assert {key for _, key, _ in tags} == {"tx_sob", "tx_eob", *keys}


def test_bad_messages_are_dropped_and_the_next_is_sent():
    floats = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(2, [1, 2]))
    bad = [pmt.PMT_NIL, pmt.intern("text"), floats, make_pdu(b""), make_pdu(bytes(1025))]
    bad.append(make_pdu(b"x", meta=pmt.from_long(1)))
    samples, _ = transmit(pscc.burst_tx(LINK), [*bad, make_pdu(b"good")])
    assert np.array_equal(samples, pscc.modulate(LINK, b"good"))


def test_packets_past_the_queues_limit_are_refused_and_logged(capfd):
    link = pscc.link(pscc.code(4, 1), sample_rate=500e3)
    top, transmitter, sink = gr.top_block(), pscc.burst_tx(link), blocks.vector_sink_c()
    top.connect(transmitter, blocks.head(8, link.burst_samples(1)), sink)
    for message in [make_pdu(b"a")] + [make_pdu(b"b")] * (transmitter.max_waiting + 4):
        transmitter._post(pmt.intern("in"), message)
    top.run()
    assert transmitter.refused_packets() == 5
    assert "refused a packet, 4 so far: 8192 are waiting" in "".join(capfd.readouterr())
    assert np.array_equal(sink.data(), pscc.modulate(link, b"a"))


def test_a_continuous_stream_has_zeros_between_bursts_and_no_tags():
    burst = pscc.modulate(LINK, b"one")
    top, transmitter, sink = (
        gr.top_block(),
        pscc.burst_tx(LINK, continuous=True),
        blocks.vector_sink_c(),
    )
    top.connect(transmitter, blocks.head(8, burst.size + 50_000), sink)
    transmitter._post(pmt.intern("in"), make_pdu(b"one"))
    top.run()
    assert np.array_equal(sink.data(), np.pad(burst, (0, 50_000)))
    assert not sink.tags()


def test_a_continuous_stream_ends_with_its_source():
    samples, _ = transmit(pscc.burst_tx(LINK, continuous=True), [make_pdu(b"one")])
    assert np.array_equal(samples, pscc.modulate(LINK, b"one"))


def test_a_finite_flowgraph_delivers_a_long_queue_and_ends():
    link = pscc.link(pscc.code(4, 1), sample_rate=500e3)
    top, store = gr.top_block(), blocks.message_debug()
    cutter = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    transmitter, receiver = pscc.burst_tx(link), pscc.burst_rx(link)
    source = blocks.vector_source_b(list(range(256)))
    top.connect(source, blocks.stream_to_tagged_stream(1, 1, 1, "length"), cutter)
    top.msg_connect(cutter, "pdus", transmitter, "in")
    top.connect(transmitter, receiver)
    top.msg_connect(receiver, "out", store, "store")
    top.run()
    assert [packet.payload for packet in stored_packets(store)] == [bytes([i]) for i in range(256)]


def test_the_receivers_threads_can_be_capped():
    wide = pscc.link("turbo:1,4", max_offset_hz=25e3)

    def threads_started_with(threads):
        before = set(Path("/proc/self/task").iterdir())
        receiver = pscc.burst_rx(wide, threads=threads)
        assert receiver.failed_bursts() == 0
        return len(set(Path("/proc/self/task").iterdir()) - before)

    assert (threads_started_with(1), threads_started_with(2)) == (0, 1)
    with pytest.raises(ValueError, match="threads"):
        pscc.burst_rx(wide, threads=-1)


@pytest.mark.parametrize("link", [LINK, TURBO], ids=["version 1", "version 2"])
def test_a_live_flowgraph_delivers_each_packet_at_once_also_after_a_restart(link):
    top, store = gr.top_block(), blocks.message_debug()
    transmitter, receiver = pscc.burst_tx(link), pscc.burst_rx(link)
    top.connect(transmitter, receiver)
    top.msg_connect(receiver, "out", store, "store")
    for count in (1, 2):
        with grc.running(top):
            transmitter._post(pmt.intern("in"), make_pdu(bytes([count])))
            grc.wait_until(lambda count=count: store.num_messages() == count)
            # A strong burst decodes before its end, and one that is interrupted is sent again.
            grc.wait_until(lambda: transmitter.nitems_written(0) >= link.burst_samples(1))
    assert [packet.payload for packet in stored_packets(store)] == [b"\1", b"\2"]


def loopback(path, **link):
    return grc.write_flowgraph(
        path / "loopback.grc",
        {
            "code": ("variable_pscc_code", {"k": 2, "delta": 4}),
            "link": ("variable_pscc_link", link),
            "tx": ("pscc_burst_tx", {}),
            "rx": ("pscc_burst_rx", {}),
            "strobe": (
                "blocks_message_strobe",
                {"msg": "pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(3, 65))", "period": 20},
            ),
            "store": ("blocks_message_debug", {}),
        },
        [("strobe", "strobe", "tx", "in"), ("tx", "rx"), ("rx", "out", "store", "store")],
    )


def test_a_companion_flowgraph_carries_packets(tmp_path):
    top = grc.load(companion.generate(loopback(tmp_path, sample_rate=2.4e6), tmp_path))
    assert top.link == pscc.link(pscc.code(2, 4), sample_rate=2.4e6)
    with grc.running(top):
        grc.wait_until(lambda: top.store.num_messages() > 0)
    assert stored_packets(top.store)[0].payload == b"AAA"


def test_companion_refuses_a_bad_link(tmp_path):
    with pytest.raises(grc.CompileError, match="chip_rate"):
        grc.compile_flowgraph(loopback(tmp_path, sample_rate=300e3), tmp_path)
