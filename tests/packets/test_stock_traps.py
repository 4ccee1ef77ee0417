# SPDX-License-Identifier: GPL-3.0-or-later
"""What the manual says of stock blocks that surprise."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from companion import platform
from gnuradio import blocks, fec, gr, pscc
from reference import add_noise

from grc import wait_until

PACKET_TX = Path(gr.prefix()) / "share/gnuradio/examples/digital/packet/packet_tx.grc"


def run(source, *chain):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(source, *chain, sink)
    flowgraph.run()
    return np.array(sink.data())


@pytest.mark.parametrize("threading", ["ordinary", "capillary"])
def test_threaded_wrappers_drop_the_frames_left_over_at_the_end(threading):
    code, bits = pscc.code(1, 2), np.random.default_rng(1).integers(0, 2, (7, 64), np.uint8)
    sent = pscc.encode(code, bits)
    encoder = fec.extended_encoder([pscc.fec_encoder(code, 64) for _ in range(4)], threading, "11")
    decoder = fec.extended_decoder([pscc.fec_decoder(code, 64) for _ in range(4)], threading)
    encoded = run(blocks.vector_source_b(bits.ravel()), encoder)
    decoded = run(blocks.vector_source_f(2.0 * sent.ravel() - 1), decoder)
    np.testing.assert_array_equal(encoded, sent[:4].ravel())
    np.testing.assert_array_equal(decoded, bits[:4].ravel())


@pytest.mark.parametrize(("fill", "right"), [(0, True), (127, False)])
def test_depuncture_must_fill_signed_bytes_with_zero(fill, right):
    rng, code = np.random.default_rng(2), pscc.code("802.11-3/4")
    bits = rng.integers(0, 2, 402, np.uint8)
    noisy = add_noise(rng, pscc.encode(code, bits), 7, code.rate)
    source = blocks.vector_source_b(np.rint(32 * noisy).astype(np.int8).view(np.uint8))
    decoder = fec.decoder(pscc.fec_decoder("802.11", 402, input_type="int8"), 1, 1)
    decoded = run(source, fec.depuncture_bb(6, 0b111001, 0, fill), decoder)
    assert decoded.size == bits.size
    assert np.array_equal(decoded, bits) == right


SEND_ONE_PACKET = """
import sys, time, pmt
from gnuradio import blocks, gr, pscc
from packet_tx import packet_tx

for size in map(int, sys.argv[1:]):
    sender = packet_tx(pld_enc=pscc.fec_encoder("1,6", 8000), psf_taps=[1.0] * 64)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(sender, sink)
    for port in (1, 2):
        flowgraph.connect((sender, port), blocks.null_sink(gr.sizeof_gr_complex))
    packet = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(size, 0))
    sender.digital_crc32_async_bb_1.to_basic_block()._post(pmt.intern("in"), packet)
    flowgraph.start()
    while len(sink.data()) < 2 * 64 * 8 * (size + 4):
        time.sleep(0.01)
    flowgraph.stop()
    flowgraph.wait()
    print("sent", size, flush=True)
"""


@pytest.mark.parametrize(
    ("buffer_size", "sizes", "outcome"),
    [(None, [3, 4], "sent 3.*Buffer too small"), (2**20, [64], "sent 64")],
)
def test_packet_tx_needs_larger_buffers(buffer_size, sizes, outcome, tmp_path, monkeypatch):
    if not PACKET_TX.exists():
        pytest.skip("GNU Radio's examples are not installed")
    monkeypatch.setattr(platform().config, "hier_block_lib_dir", str(tmp_path))
    flowgraph = platform().make_flow_graph(str(PACKET_TX))
    flowgraph.rewrite()
    platform().Generator(flowgraph, str(tmp_path)).write()
    if buffer_size:
        monkeypatch.setenv("GR_CONF_DEFAULT_BUFFER_SIZE", str(buffer_size))

    log = tmp_path / "log"
    command = [sys.executable, "-c", SEND_ONE_PACKET, *map(str, sizes)]
    with (
        log.open("w") as out,
        subprocess.Popen(command, cwd=tmp_path, stdout=out, stderr=out) as sender,
    ):
        try:
            wait_until(lambda: re.search(outcome, log.read_text(), re.DOTALL))
        finally:
            sender.kill()
