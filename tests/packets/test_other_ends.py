# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-fec's own coders and Phil Karn's libfec at the other end of a noisy link."""

import ctypes
import ctypes.util

import numpy as np
import pytest
from gnuradio import blocks, fec, gr, pscc
from gnuradio.pscc.cli.main import main
from message_blocks import exchange, pdu
from reference import add_noise

POLYNOMIALS = [79, -109]  # CCSDS, as gr-fec writes it
BITS, FRAMES = 400, 100
STOCK_MODES = {
    "terminated": fec.CC_TERMINATED,
    "truncated": fec.CC_TRUNCATED,
    "tailbiting": fec.CC_TAILBITING,
}


def through(data, *chain):
    source = blocks.vector_source_f if data.dtype == np.float32 else blocks.vector_source_b
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(source(data.ravel()), *chain, sink)
    flowgraph.run()
    return np.array(sink.data(), np.uint8).reshape(len(data), -1)


def messages(frames=FRAMES, bits=BITS):
    return np.random.default_rng(1).integers(0, 2, (frames, bits), np.uint8)


@pytest.mark.parametrize("mode", STOCK_MODES)
@pytest.mark.parametrize("input_type", ["float", "uint8"])
def test_our_decoder_follows_gr_fecs_encoder_with_no_more_errors_than_its_own(mode, input_type):
    sent = messages()
    encoder = fec.cc_encoder_make(BITS, 7, 2, POLYNOMIALS, 0, STOCK_MODES[mode])
    coded = through(sent, fec.extended_encoder(encoder, None, "11"))
    received = add_noise(np.random.default_rng(2), coded, 2.5, 0.5)
    stock = fec.cc_decoder.make(BITS, 7, 2, POLYNOMIALS, 0, -1, STOCK_MODES[mode])
    ours = pscc.fec_decoder("ccsds", BITS, mode, input_type)
    errors = [
        np.sum(through(received, fec.extended_decoder(coder, None)) != sent)
        for coder in (ours, stock)
    ]
    assert 0 < errors[0] < 0.01 * sent.size
    assert errors[0] <= 1.1 * errors[1]


@pytest.mark.parametrize("mode", STOCK_MODES)
def test_gr_fecs_decoder_follows_our_encoder(mode):
    code, sent = pscc.code.from_gr_fec(7, [109, 79]), messages()
    coded = through(sent, fec.extended_encoder(pscc.fec_encoder(code, BITS, mode), None, "11"))
    received = add_noise(np.random.default_rng(3), coded, 4, 0.5)
    assert np.mean((received > 0) != coded) > 0.05
    stock = fec.cc_decoder.make(BITS, 7, 2, [109, 79], 0, -1, STOCK_MODES[mode])
    assert np.mean(through(received, fec.extended_decoder(stock, None)) != sent) < 0.005


def test_gr_fecs_puncturing_is_ours_where_a_frame_holds_whole_patterns():
    sent, pattern = messages(bits=402), "111001"
    encoder = fec.cc_encoder_make(402, 7, 2, [109, 79], 0, fec.CC_TERMINATED)
    coded = through(sent, fec.extended_encoder(encoder, None, pattern))
    received = add_noise(np.random.default_rng(4), coded, 5, 0.75)
    decoder = fec.extended_decoder(pscc.fec_decoder("802.11-3/4", 402), None)
    assert np.mean(through(received, decoder) != sent) < 1e-3


def test_the_pdu_blocks_and_gr_fecs_async_coders_exchange_packets():
    code, rng = pscc.code.from_gr_fec(7, [109, 79]), np.random.default_rng(5)
    payloads = [rng.bytes(size) for size in range(10, 30)]

    def noisy(frames):
        return [pdu(np.clip(add_noise(rng, frame, 6, 0.5), -2, 2)) for _, frame in frames]

    unpacked = [np.unpackbits(np.frombuffer(data, np.uint8)) for data in payloads]
    encoder = fec.cc_encoder_make(12000, 7, 2, [109, 79], 0, fec.CC_TERMINATED)
    frames = exchange(list(map(pdu, unpacked)), fec.async_encoder(encoder))
    decoded = exchange(noisy(frames), pscc.pdu_decoder(code))
    assert [data.tobytes() for _, data in decoded] == payloads

    decoder = fec.cc_decoder.make(12000, 7, 2, [109, 79], 0, -1, fec.CC_TERMINATED)
    frames = exchange(list(map(pdu, payloads)), pscc.pdu_encoder(code))
    decoded = exchange(noisy(frames), fec.async_decoder(decoder))
    assert [np.packbits(bits).tobytes() for _, bits in decoded] == payloads


@pytest.fixture(scope="module")
def libfec():
    name = ctypes.util.find_library("fec")
    if name is None:
        pytest.skip("libfec is not installed")
    return ctypes.CDLL(name)


def libfec_decode(libfec, kind, code, soft_bytes):
    """One terminated frame, with the library's default polynomials."""
    steps = soft_bytes.size // code.n
    data = np.zeros((steps - code.memory) // 8, np.uint8)
    create = getattr(libfec, f"create_viterbi{kind}")
    create.restype = ctypes.c_void_p
    decoder = ctypes.c_void_p(create(8 * data.size))
    getattr(libfec, f"init_viterbi{kind}")(decoder, 0)
    getattr(libfec, f"update_viterbi{kind}_blk")(decoder, soft_bytes.ctypes, steps)
    getattr(libfec, f"chainback_viterbi{kind}")(decoder, data.ctypes, 8 * data.size, 0)
    getattr(libfec, f"delete_viterbi{kind}")(decoder)
    return data


@pytest.mark.parametrize(
    ("kind", "name", "ebn0_db"),
    [
        ("27", "802.11", 2),
        ("29", "cdma2000-1/2", 1),
        ("39", "cdma2000-1/3", 1),
        ("615", "cassini", -0.4),
    ],
)
def test_libfec_and_our_decoders_read_the_same_soft_bytes_alike(
    libfec, kind, name, ebn0_db, tmp_path
):
    code, rng = pscc.code(name), np.random.default_rng(6)
    payload = np.frombuffer(rng.bytes(500), np.uint8)
    ((_, coded),) = exchange([pdu(payload)], pscc.pdu_encoder(code))
    noisy = add_noise(rng, coded, ebn0_db, code.rate)
    soft_bytes = np.clip(np.rint(127.5 + 24 * noisy), 0, 255).astype(np.uint8)

    theirs = libfec_decode(libfec, kind, code, soft_bytes)
    ((_, packet),) = exchange([pdu(soft_bytes)], pscc.pdu_decoder(code, input_type="uint8"))
    coder = pscc.fec_decoder(code, 8 * payload.size, input_type="uint8")
    frame = np.packbits(through(soft_bytes[None], fec.decoder(coder, 1, 1)))
    soft_bytes.tofile(tmp_path / "in.u8")
    assert main(["decode", "--code", name, str(tmp_path / "in.u8"), str(tmp_path / "out")]) == 0
    file = np.fromfile(tmp_path / "out", np.uint8)

    def errors(data):
        return int(np.unpackbits(data ^ payload).sum())

    assert 0 < errors(theirs) < 0.1 * 8 * payload.size
    for ours in (packet, frame, file):
        assert errors(ours) <= 1.25 * errors(theirs) + 5
    np.testing.assert_array_equal(packet, frame)


def test_libfec_takes_ccsds_once_it_is_given_its_polynomials(libfec):
    code, rng = pscc.code("ccsds"), np.random.default_rng(7)
    payload = np.frombuffer(rng.bytes(500), np.uint8)
    noisy = add_noise(rng, pscc.encode(code, np.unpackbits(payload)), 5, code.rate)
    soft_bytes = np.clip(np.rint(127.5 + 24 * noisy), 0, 255).astype(np.uint8)
    libfec_decode(libfec, "27", code, soft_bytes)  # its first use finds the processor's kind
    try:
        libfec.set_viterbi27_polynomial((ctypes.c_int * 2)(*POLYNOMIALS))
        np.testing.assert_array_equal(libfec_decode(libfec, "27", code, soft_bytes), payload)
    finally:
        libfec.set_viterbi27_polynomial((ctypes.c_int * 2)(109, 79))
