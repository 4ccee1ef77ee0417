# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU blocks' CRC, and the list of codewords that it chooses from."""

import binascii

import numpy as np
import pytest
from gnuradio import digital, pscc
from message_blocks import codeword, exchange, log_of, pdu
from reference import add_noise

CODE = pscc.code(1, 6)
CHECKS = {
    "crc16": lambda data: binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big"),
    "crc32": lambda data: binascii.crc32(data).to_bytes(4, "little"),
}
every_crc = pytest.mark.parametrize("crc", CHECKS)


def payloads_of(answers):
    return [data.tobytes() for _, data in answers]


@every_crc
@pytest.mark.parametrize("code", ["1,2", "3,2", "7,1", "802.11-3/4", "turbo:1,2"])
def test_the_crc_follows_the_payload_and_is_taken_off_again(code, crc):
    payloads = [np.random.default_rng(size).bytes(size) for size in range(1, 10)]
    frames = exchange(list(map(pdu, payloads)), pscc.pdu_encoder(code, crc=crc))
    messages = [pdu(frame) for _, frame in frames]
    whole = payloads_of(exchange(messages, pscc.pdu_decoder(code)))
    assert whole == [data + CHECKS[crc](data) for data in payloads]
    decoded = exchange(messages, pscc.pdu_decoder(code, crc=crc))
    assert payloads_of(decoded) == payloads
    assert {metadata["tries"] for metadata, _ in decoded} == {1}


@pytest.mark.parametrize(
    ("crc", "stock"),
    [
        ("crc16", lambda: digital.crc_append(16, 0x1021, 0xFFFF, 0, False, False, False)),
        ("crc32", lambda: digital.crc32_async_bb(False)),
    ],
)
def test_a_stock_block_may_add_the_crc(crc, stock):
    chain = stock(), pscc.pdu_encoder(CODE), pscc.pdu_decoder(CODE, crc=crc)
    assert payloads_of(exchange([pdu(b"123456789")], *chain)) == [b"123456789"]


@every_crc
@pytest.mark.parametrize("mode", ["terminated", "truncated", "tailbiting"])
@pytest.mark.parametrize("code", [pscc.code(1, 4), pscc.code("ccsds")], ids=str)
def test_the_nearest_codeword_that_passes_comes_out_and_any_other_packet_fails(code, mode, crc):
    rng, size, paths = np.random.default_rng(2), 12, 16
    payloads = [rng.bytes(size) for _ in range(80)]
    sent = [codeword(code, data + CHECKS[crc](data), mode) for data in payloads]
    frames = [add_noise(rng, frame, 1, code.rate) for frame in sent]
    passed, failed = [], []
    for frame in frames:
        listed = [bytes(np.packbits(b)) for b in pscc.decode_list(code, frame, mode, paths).bits]
        good = [i for i, data in enumerate(listed) if data[size:] == CHECKS[crc](data[:size])]
        if good:
            passed.append((listed[good[0]][:size], good[0] + 1))
        else:
            failed.append((listed[0][:size], paths))
    assert sum(tries > 1 for _, tries in passed) > 5
    assert len(failed) > 2

    for port, expected in [("out", passed), ("fail", failed)]:
        decoder = pscc.pdu_decoder(code, mode, crc, paths)
        answers = exchange(list(map(pdu, frames)), decoder, answers=len(expected), port=port)
        assert [(data.tobytes(), metadata["tries"]) for metadata, data in answers] == expected


def test_noise_passes_a_crc16_once_in_65536_tries():
    code, rng, count, paths = pscc.code(1, 2), np.random.default_rng(3), 1000, 1024
    last = codeword(code, b"z" + CHECKS["crc16"](b"z"))
    noise = rng.standard_normal((count, last.size), np.float32)
    expected = count * (1 - (1 - 2**-16) ** paths)
    decoder = pscc.pdu_decoder(code, crc="crc16", paths=paths)
    answers = exchange(list(map(pdu, [*noise, last])), decoder, until=b"z")
    assert len(answers) - 1 == pytest.approx(expected, abs=3 * expected**0.5)


def test_a_turbo_packet_that_is_noise_fails():
    noise = np.random.default_rng(4).standard_normal(160 * 16, np.float32)
    ((metadata, data),) = exchange(
        [pdu(noise)], pscc.pdu_decoder("turbo:1,3", crc="crc32"), port="fail"
    )
    assert data.size == 16
    assert 1 <= metadata["tries"] <= metadata["rounds"]


def test_a_frame_with_no_room_for_a_payload_is_dropped(capfd):
    frames = [codeword(CODE, data) for data in (b"ab", b"abcd", b"a" + CHECKS["crc32"](b"a"))]
    answers = exchange(list(map(pdu, frames)), pscc.pdu_decoder(CODE, crc="crc32"), answers=1)
    assert payloads_of(answers) == [b"a"]
    assert log_of(capfd).count("dropped a message") == 2


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"crc": "crc8"}, "'none', 'crc16' or 'crc32', got 'crc8'"),
        ({"paths": 0}, "paths must be at least 1, got 0"),
        ({"input_type": "double"}, "got 'double'"),
    ],
)
def test_a_bad_setting_is_named(arguments, named):
    with pytest.raises(ValueError, match=named):
        pscc.pdu_decoder(CODE, **arguments)
