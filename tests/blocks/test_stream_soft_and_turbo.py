# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft bits from the decoder block, and turbo codes in both blocks."""

import itertools

import numpy as np
import pytest
from gnuradio import pscc
from stream_tools import (
    INPUT_TYPES,
    OTHER_CODES,
    as_type,
    decode_array,
    length_tags,
    locks_of,
    noise,
    random_bits,
    run,
    transmit,
)

CODES = [pscc.code(1, 4), *OTHER_CODES]
TURBO = pscc.turbo_code("turbo:1,3")


def max_log(code, received, mode):
    return pscc.decode_soft(code, received, mode, algorithm="max-log")


@pytest.mark.parametrize("code", CODES, ids=str)
@pytest.mark.parametrize("mode", ["terminated", "truncated"])
def test_a_frames_soft_bits_are_those_of_the_numpy_interface(code, mode):
    received = transmit(code, random_bits(300).reshape(5, -1), 2, mode)
    soft = run(received, pscc.decoder(code, mode, 60, soft_output=True), slices=7).items
    np.testing.assert_array_equal(soft, max_log(code, received.reshape(5, -1), mode).ravel())


@pytest.mark.parametrize(
    "code", ["1,2", "2,1", "poly:3:7,5:feedback=7", "poly:3:7,5:puncture=1110"]
)
def test_a_tail_biting_frames_soft_bits_are_close_to_exhaustive_search(code):
    code = pscc.code(code)
    messages = np.array(list(itertools.product([0, 1], repeat=14)), np.uint8)
    codewords = 2.0 * pscc.encode(code, messages, "tailbiting") - 1
    received = transmit(code, random_bits(40 * 14).reshape(40, -1), 5, "tailbiting")
    scores = received.reshape(40, -1) @ codewords.T / 2
    exact = np.transpose(
        [scores[:, ones].max(axis=1) - scores[:, ~ones].max(axis=1) for ones in messages.T == 1]
    ).ravel()
    soft = run(received, pscc.decoder(code, "tailbiting", 14, soft_output=True)).items
    assert np.mean((soft > 0) != (exact > 0)) < 0.02
    assert np.median(soft / exact) == pytest.approx(1, abs=0.1)
    # The frame is wrapped round itself, so its values are those in the middle of many copies.
    copies = max_log(code, np.tile(received.reshape(40, -1), 9), "truncated").reshape(40, 9, 14)
    np.testing.assert_allclose(soft, copies[:, 4].ravel(), atol=1e-3)


@pytest.mark.parametrize("code", CODES, ids=str)
@pytest.mark.parametrize("count", [0, 2, 5000])
def test_a_streams_soft_bits_are_those_of_one_long_frame(code, count):
    received = transmit(code, random_bits(count), 4)
    whole, sliced = (
        run(received, pscc.decoder(code, soft_output=True), slices=slices).items
        for slices in (None, 11)
    )
    np.testing.assert_array_equal(sliced, whole)
    assert whole.size == count
    differing = ~np.isclose(whole, max_log(code, received, "truncated"), rtol=1e-3, atol=1e-3)
    assert differing.sum() <= 0.03 * count


@pytest.mark.parametrize("input_type", INPUT_TYPES)
def test_small_soft_bits_point_an_outer_code_to_the_errors(input_type):
    code, bits = pscc.code("ccsds"), random_bits(20_000)
    ebn0_db = 4 if input_type == "bits" else 2
    decoder = pscc.decoder(code, input_type=input_type, soft_output=True)
    soft = run(as_type(transmit(code, bits, ebn0_db), input_type), decoder).items
    wrong = (soft > 0) != bits
    assert 30 < wrong.sum() < 400
    assert np.mean(np.abs(soft[wrong]) <= np.quantile(np.abs(soft), 0.1)) > 0.9
    assert decoder.ebn0_db() == pytest.approx(ebn0_db, abs=0.7)


@pytest.mark.parametrize("code", [pscc.code(1, 4), pscc.code("802.11-3/4")], ids=str)
def test_with_sync_soft_bits_take_the_places_of_the_hard_ones(code):
    signal = transmit(code, random_bits(3000), 7)
    received = np.concatenate([signal[5:], noise(6000), -signal])
    tags = [(symbol, "mark", symbol) for symbol in range(0, received.size, 499)]
    hard, soft = (
        run(received, pscc.decoder(code, sync=True, soft_output=wanted), tags=tags)
        for wanted in (False, True)
    )
    assert (soft.tags, soft.items.size) == (hard.tags, hard.items.size)
    assert len(locks_of(hard)) == 2
    for hard_lock, soft_lock in zip(locks_of(hard), locks_of(soft), strict=True):
        np.testing.assert_array_equal(soft_lock.bits[:2500] > 0, hard_lock.bits[:2500])


@pytest.mark.parametrize("input_type", INPUT_TYPES)
def test_turbo_frames_match_the_numpy_interface_under_noise(input_type):
    frames = random_bits(12 * 100).reshape(12, -1)
    sent = run(frames.ravel(), pscc.encoder(TURBO, frame_bits=100), slices=101)
    np.testing.assert_array_equal(sent.items, pscc.encode(TURBO, frames).ravel())

    received = as_type(transmit(TURBO, frames, 0.5), input_type)
    decoder = pscc.decoder(TURBO, "terminated", 100, input_type, max_rounds=4)
    decoded = run(received, decoder, slices=101)
    expected = decode_array(TURBO, received.reshape(12, -1), "terminated", input_type, max_rounds=4)
    np.testing.assert_array_equal(decoded.items, expected.bits.ravel())
    assert decoded.offsets("rounds") == list(range(0, 1200, 100))
    assert decoded.values("rounds") == expected.rounds.tolist()
    assert decoded.values("converged") == expected.converged.tolist()


@pytest.mark.parametrize("soft_output", [False, True])
def test_tagged_turbo_frames_keep_their_tags_and_a_short_one_is_dropped(soft_output, capfd):
    bits, marks = random_bits(5000), [(0, "mark", 0), (4999, "mark", 1)]
    decoder = pscc.decoder(TURBO, length_tag="len", soft_output=soft_output)
    chain = pscc.encoder(TURBO, length_tag="len"), pscc.awgn_channel(4, TURBO.rate), decoder
    decoded = run(bits, *chain, tags=length_tags([16, 15, 4969]) + marks)
    np.testing.assert_array_equal(decoded.items > 0, np.delete(bits, np.arange(16, 31)))
    assert decoded.values("len") == [16, 4969]
    assert decoded.offsets("mark") == [0, 4984]
    assert decoder.ebn0_db() == pytest.approx(4, abs=0.5)
    assert "dropping the frame at item 16" in "".join(capfd.readouterr())


@pytest.mark.parametrize("block", [pscc.encoder, pscc.decoder])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [((), "needs frames"), (("tailbiting", 100), "tailbiting"), (("terminated", 15), "16.*got 15")],
)
def test_a_layout_that_a_turbo_code_cannot_have_is_refused(block, arguments, message):
    with pytest.raises(ValueError, match=message):
        block("turbo:1,5", *arguments)
