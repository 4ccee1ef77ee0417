# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pscc
from gnuradio import pdu as stock
from gnuradio.pscc.turbo import any_code
from message_blocks import OTHER_CODES, as_type, codeword, exchange, log_of, pdu
from reference import add_noise, quantise

MODES = ["terminated", "truncated", "tailbiting"]
CODE = pscc.code(1, 6)
TURBO = pscc.turbo_code("turbo:1,3")


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("k", range(1, 9))
def test_every_short_length_comes_back_exactly(k, mode):
    code, rng = pscc.code(k, 3), np.random.default_rng(k)
    payloads = [rng.bytes(size) for size in range(1, 25)] + [bytes(5), b"\xff" * 5]
    frames = exchange([pdu(payload) for payload in payloads], pscc.pdu_encoder(code, mode))
    for (_, frame), payload in zip(frames, payloads, strict=True):
        np.testing.assert_array_equal(frame, codeword(code, payload, mode))
    decoded = exchange([pdu(frame) for _, frame in frames], pscc.pdu_decoder(code, mode))
    assert [data.tobytes() for _, data in decoded] == payloads


@pytest.mark.parametrize(("k", "delta"), [(1, 6), (3, 2), (7, 1), (8, 1)])
def test_the_longest_payloads_come_back_exactly(k, delta):
    code, rng = pscc.code(k, delta), np.random.default_rng(k)
    payloads = [rng.bytes(65_535), rng.bytes(65_534)]
    chain = pscc.pdu_encoder(code=code), pscc.pdu_decoder(code=code)
    decoded = exchange([pdu(payload) for payload in payloads], *chain)
    assert [data.tobytes() for _, data in decoded] == payloads


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("code", [CODE, pscc.code(3, 4)], ids=str)
def test_decodes_noisy_symbols_of_each_type_as_the_classic_decoder_does(code, mode):
    rng = np.random.default_rng(4)
    soft = add_noise(rng, codeword(code, rng.bytes(40), mode), 0, code.rate)
    frames = [soft, quantise(soft), (soft > 0).astype(np.uint8)]
    decoded = exchange([pdu(frame) for frame in frames], pscc.pdu_decoder(code, mode=mode))
    for frame, (metadata, data) in zip(frames, decoded, strict=True):
        expected = pscc.decode(code, frame, mode, algorithm="classic")
        assert data.tobytes() == np.packbits(expected.bits[:320]).tobytes()
        assert metadata["distance"] == pytest.approx(expected.distance, rel=1e-5)


@pytest.mark.parametrize("text", OTHER_CODES)
@pytest.mark.parametrize("input_type", ["float", "int8", "uint8", "bits"])
def test_any_code_carries_every_length_in_every_input_type(text, input_type):
    code, rng = any_code(text), np.random.default_rng(3)
    payloads = [rng.bytes(size) for size in range(2, 18)]
    sent = [frame for _, frame in exchange(list(map(pdu, payloads)), pscc.pdu_encoder(text))]
    assert [list(frame) for frame in sent] == [list(codeword(code, data)) for data in payloads]

    stored = [as_type(add_noise(rng, frame, 2, code.rate), input_type) for frame in sent]
    # Tagged Stream to PDU makes every byte unsigned.
    frames = [items if input_type == "float" else items.view(np.uint8) for items, _ in stored]
    decoded = exchange(list(map(pdu, frames)), pscc.pdu_decoder(text, input_type=input_type))
    for (_, values), (_, data), payload in zip(stored, decoded, payloads, strict=True):
        nearest = pscc.decode(code, values).bits[: 8 * len(payload)]
        assert data.tobytes() == np.packbits(nearest).tobytes()


def test_a_turbo_packet_arrives_at_an_ebn0_that_loses_the_others_and_reports_its_rounds():
    rng, turbo = np.random.default_rng(1), pscc.turbo_code("turbo:1,5")
    payloads = [rng.bytes(70) for _ in range(20)]

    def send(code):
        frames = [add_noise(rng, codeword(code, data), 0.8, code.rate) for data in payloads]
        return exchange(list(map(pdu, frames)), pscc.pdu_decoder(code))

    decoded = send(turbo)
    assert [data.tobytes() for _, data in decoded] == payloads
    assert all(metadata["converged"] and metadata["rounds"] >= 1 for metadata, _ in decoded)
    assert sum(data.tobytes() in payloads for _, data in send(CODE)) < 14


@pytest.mark.parametrize("ebn0_db", [1, 4, 8])
@pytest.mark.parametrize("code", [CODE, TURBO], ids=str)
def test_estimates_ebn0_at_any_scale(code, ebn0_db):
    rng = np.random.default_rng(ebn0_db)
    soft = add_noise(rng, codeword(code, rng.bytes(500)), ebn0_db, code.rate)
    frames = [soft, soft * np.float32(1e-20)]
    if ebn0_db > 1 or code == CODE:
        frames.append((soft > 0).astype(np.uint8))
    for metadata, _ in exchange([pdu(frame) for frame in frames], pscc.pdu_decoder(code)):
        assert metadata["ebn0_db"] == pytest.approx(ebn0_db, abs=0.5)


def test_metadata_passes_through_both_blocks():
    messages = [pdu(b"a", sender="beacon", number=7), pdu(b"b")]
    (first, _), (second, _) = exchange(messages, pscc.pdu_encoder(CODE), pscc.pdu_decoder(CODE))
    assert first == {"sender": "beacon", "number": 7, **second}
    assert second.keys() == {"distance", "ebn0_db"}
    assert second["distance"] == 0


NOT_PDUS = [
    (pmt.intern("hello {}"), "must be PDU"),
    (pmt.PMT_NIL, "must be PDU"),
    (pmt.init_u8vector(2, [1, 0]), "must be PDU"),
    (pmt.cons(pmt.from_long(3), pmt.init_u8vector(1, [1])), "must be a dictionary, got '3'"),
    (pmt.cons(pmt.PMT_NIL, pmt.intern("text")), "u8vector"),
    (pdu(np.ones(896, np.complex64)), "8-byte items"),
]


def check_drops(block, bad_messages, good, capfd):
    messages = [message for bad, _ in bad_messages for message in (bad, good)]
    answers = exchange(messages, block, answers=len(bad_messages))
    lines = [line for line in log_of(capfd).splitlines() if "dropped a message" in line]
    for line, (_, cause) in zip(lines, bad_messages, strict=True):
        assert cause in line
    return [data.tobytes() for _, data in answers]


def test_the_encoder_logs_and_drops_a_bad_message_and_goes_on(capfd):
    bad = [*NOT_PDUS, (pdu(b""), "got 0"), (pdu(bytes(65_536)), "got 65536")]
    answers = check_drops(pscc.pdu_encoder(CODE), bad, pdu(b"ok"), capfd)
    assert answers == [codeword(CODE, b"ok").tobytes()] * len(bad)


def test_the_encoder_drops_a_payload_whose_frame_would_fill_the_memory(capfd):
    code = pscc.code(1, 15)
    bad = [(pdu(bytes(65_535)), "65535 bytes needs")]
    assert len(check_drops(pscc.pdu_encoder(code), bad, pdu(b"ok"), capfd)) == 1


def test_the_decoder_logs_and_drops_a_bad_message_and_goes_on(capfd):
    good = codeword(CODE, b"ok")
    bad = [
        *NOT_PDUS,
        (pdu(good[:-1]), str(good.size - 1)),
        (pdu(good[:-64]), "15 bits"),
        (pdu(good[:64]), "tail"),
        (pdu(good[: 6 * 64]), "got 0"),
        (pdu(good * 2), "soft bytes need input_type"),
    ]
    assert check_drops(pscc.pdu_decoder(CODE), bad, pdu(good), capfd) == [b"ok"] * len(bad)


@pytest.mark.parametrize("block", [pscc.pdu_encoder, pscc.pdu_decoder])
def test_refuses_what_a_pdu_cannot_carry(block):
    with pytest.raises(ValueError, match=r"at most 8.*got 9"):
        block(pscc.code(9, 1))
    for mode in ("streaming", "circular"):
        with pytest.raises(ValueError, match=mode):
            block(CODE, mode)


def test_a_vector_that_is_not_of_the_stated_type_is_dropped(capfd):
    good = codeword(CODE, b"ok") * np.uint8(255)
    bad = [(pdu(good.astype(np.float32)), "1-byte items, got a vector of 4-byte")]
    assert check_drops(pscc.pdu_decoder(CODE, input_type="uint8"), bad, pdu(good), capfd) == [b"ok"]


def test_a_payload_that_no_turbo_frame_holds_is_dropped(capfd):
    bad = [(pdu(b"a"), "got 8"), (pdu(bytes(8193)), "got 65544")]
    assert len(check_drops(pscc.pdu_encoder(TURBO), bad, pdu(b"ok"), capfd)) == 2


def test_soft_symbols_that_are_never_negative_get_the_usual_warning_once(capfd):
    signed = add_noise(np.random.default_rng(1), codeword(CODE, b"ok"), 9, CODE.rate)
    with pytest.warns(RuntimeWarning, match="negative") as caught:
        pscc.decode(CODE, np.abs(signed))
    exchange([pdu(signed)], pscc.pdu_decoder(CODE))
    assert "warn" not in log_of(capfd)
    exchange([pdu(np.abs(signed))] * 2, pscc.pdu_decoder(CODE))
    assert log_of(capfd).count(str(caught[0].message)) == 1


@pytest.mark.parametrize(
    "make",
    [
        pscc.pdu_encoder,
        pscc.pdu_decoder,
        lambda code: pscc.fec_encoder(code, 64),
        lambda code: pscc.fec_decoder(code, 64),
    ],
)
@pytest.mark.parametrize("code", [(1, 6), None, "ccsd", "turbo:2,3"])
def test_a_bad_code_gets_the_message_that_it_gets_everywhere(make, code):
    with pytest.raises((TypeError, ValueError)) as usual:
        pscc.encode(code, [1] * 64)
    with pytest.raises(usual.type) as ours:
        make(code)
    assert str(ours.value) == str(usual.value)


def test_a_flowgraph_that_ends_by_itself_delivers_every_packet():
    # Two frames fill the stream's buffer, so most still wait when the source ends.
    payload, count = bytes(range(50)), 6
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    packets = stock.tagged_stream_to_pdu(gr.types.byte_t, "len")
    encoder, frames = pscc.pdu_encoder(CODE), stock.pdu_to_tagged_stream(gr.types.byte_t, "len")
    cut = blocks.stream_to_tagged_stream(1, 1, len(payload), "len")
    flowgraph.connect(blocks.vector_source_b(list(payload) * count), cut, packets)
    flowgraph.msg_connect(packets, "pdus", encoder, "in")
    flowgraph.msg_connect(encoder, "out", frames, "pdus")
    flowgraph.connect(frames, blocks.throttle(1, 2e6), sink)
    flowgraph.run()
    np.testing.assert_array_equal(sink.data(), np.tile(codeword(CODE, payload), count))


def test_a_tailbiting_packet_says_whether_it_is_proven_nearest():
    code = pscc.code("searched:12,2")
    clean = 2 * codeword(code, b"ok", "tailbiting").astype(np.float32) - 1
    frames = [clean, np.random.default_rng(1).standard_normal(clean.size, np.float32)]
    decoded = exchange(list(map(pdu, frames)), pscc.pdu_decoder(code, "tailbiting"))
    assert [metadata["proven"] for metadata, _ in decoded] == [True, False]
