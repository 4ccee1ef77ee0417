# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import pscc
from message_blocks import exchange, log_of, pdu
from reference import add_noise, quantise

MODES = ["terminated", "truncated", "tailbiting"]
CODE = pscc.code(1, 6)


def codeword(code, payload, mode="terminated"):
    bits = np.unpackbits(np.frombuffer(payload, np.uint8))
    return pscc.encode(code, np.pad(bits, (0, -bits.size % code.k)), mode)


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


@pytest.mark.parametrize("ebn0_db", [1, 4, 8])
def test_estimates_ebn0_at_any_scale(ebn0_db):
    rng = np.random.default_rng(ebn0_db)
    soft = add_noise(rng, codeword(CODE, rng.bytes(500)), ebn0_db, CODE.rate)
    frames = [soft, soft * np.float32(1e-20), (soft > 0).astype(np.uint8)]
    for metadata, _ in exchange([pdu(frame) for frame in frames], pscc.pdu_decoder(CODE)):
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
        (pdu(good * 2), "0 or 1"),
    ]
    assert check_drops(pscc.pdu_decoder(CODE), bad, pdu(good), capfd) == [b"ok"] * len(bad)


@pytest.mark.parametrize("block", [pscc.pdu_encoder, pscc.pdu_decoder])
def test_refuses_what_a_pdu_cannot_carry(block):
    with pytest.raises(ValueError, match=r"at most 8.*got 9"):
        block(pscc.code(9, 1))
    for mode in ("streaming", "circular"):
        with pytest.raises(ValueError, match=mode):
            block(CODE, mode)
