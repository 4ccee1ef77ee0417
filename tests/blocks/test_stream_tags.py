# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags through the encoder and decoder blocks, and tagged streams."""

import numpy as np
import pytest
from gnuradio import digital, pscc
from stream_tools import FRAME_MODES, OTHER_CODES, length_tags, noise, random_bits, run, transmit

CODE = pscc.code(1, 6)


def marks(offsets):
    return [(offset, "mark", int(offset)) for offset in offsets]


@pytest.mark.parametrize("slices", [None, 5])
def test_a_tag_comes_out_on_the_bit_of_its_symbol(slices):
    symbols = [0, 31, 32, 63, 64, 64, 6399, 12736, 12799]
    received = transmit(CODE, random_bits(200))
    decoded = run(received, pscc.decoder(CODE), tags=marks(symbols), slices=slices)
    assert decoded.tags == [(symbol // 64, "mark", symbol) for symbol in symbols]


def test_tags_skip_tails_and_a_tag_in_a_tail_goes_to_the_last_bit():
    received = transmit(CODE, random_bits(30).reshape(3, 10), mode="terminated")
    step_to_bit = {0: 0, 9: 9, 10: 9, 15: 9, 16: 10, 35: 23, 47: 29}
    tags = marks(64 * step + 63 for step in step_to_bit)
    decoded = run(received, pscc.decoder(CODE, "terminated", 10), tags=tags)
    assert decoded.offsets("mark") == list(step_to_bit.values())


def test_the_encoder_puts_a_tag_on_the_first_symbol_of_its_bit():
    sent = run(random_bits(30), pscc.encoder(CODE, "terminated", 10), tags=marks([0, 9, 10, 29]))
    assert sent.offsets("mark") == [0, 9 * 64, 16 * 64, 41 * 64]


@pytest.mark.parametrize("code", [CODE, pscc.code(2, 1), pscc.code(3, 4), *OTHER_CODES], ids=repr)
@pytest.mark.parametrize("mode", ["streaming", *FRAME_MODES])
def test_a_tag_returns_to_its_own_bit(code, mode):
    layout = (mode, 0 if mode == "streaming" else 12)
    chain = pscc.encoder(code, *layout), pscc.decoder(code, *layout, "bits")
    tags = marks(range(120))
    assert run(random_bits(120), *chain, tags=tags, slices=13).tags == tags


@pytest.mark.parametrize("code", [CODE, pscc.code(2, 3), *OTHER_CODES[1:]], ids=repr)
@pytest.mark.parametrize("mode", FRAME_MODES)
@pytest.mark.parametrize("slices", [None, 97])
def test_tagged_frames_match_the_numpy_interface_under_noise(code, mode, slices):
    lengths = [2, 100, 4, 4, 3002, 38, 2]
    frames = [random_bits(length, seed) for seed, length in enumerate(lengths)]
    codewords = [pscc.encode(code, frame, mode) for frame in frames]
    symbol_tags = length_tags([codeword.size for codeword in codewords])

    encoder = pscc.encoder(code, mode, length_tag="len")
    sent = run(np.concatenate(frames), encoder, tags=length_tags(lengths), slices=slices)
    np.testing.assert_array_equal(sent.items, np.concatenate(codewords))
    assert sent.tags == symbol_tags

    received = [transmit(code, frame, 0, mode) for frame in frames]
    decoder = pscc.decoder(code, mode, length_tag="len")
    decoded = run(np.concatenate(received), decoder, tags=symbol_tags, slices=slices)
    nearest = [pscc.decode(code, frame, mode).bits for frame in received]
    np.testing.assert_array_equal(decoded.items, np.concatenate(nearest))
    assert decoded.tags == length_tags(lengths)


@pytest.mark.parametrize("mode", FRAME_MODES)
def test_other_tags_keep_their_place_in_frames_far_larger_than_a_buffer(mode):
    lengths = [5, 300_000, 1, 70_000]
    bits = random_bits(sum(lengths))
    others = marks([0, 4, 5, 150_000, 300_004, 300_005, 370_005])
    chain = (
        pscc.encoder(CODE, mode, length_tag="len"),
        pscc.decoder(CODE, mode, input_type="bits", length_tag="len"),
    )
    decoded = run(bits, *chain, tags=length_tags(lengths) + others)
    np.testing.assert_array_equal(decoded.items, bits)
    assert sorted(decoded.tags) == sorted(length_tags(lengths) + others)


def test_an_empty_frame_is_its_tail_and_decodes_to_nothing():
    bits, tags = random_bits(8), length_tags([3, 0, 5])
    sent = run(bits, pscc.encoder(CODE, "terminated", length_tag="len"), tags=tags)
    assert sent.values("len") == [9 * 64, 6 * 64, 11 * 64]
    decoded = run(
        sent.items, pscc.decoder(CODE, "terminated", 0, "bits", 0, False, "len"), tags=sent.tags
    )
    np.testing.assert_array_equal(decoded.items, bits)
    assert decoded.tags == length_tags([3, 5])


def test_a_repeated_length_tag_starts_one_frame():
    bits, tags = random_bits(8), length_tags([3, 5])
    sent = run(bits, pscc.encoder(CODE, "truncated", length_tag="len"), tags=tags + tags)
    assert sent.tags == length_tags([3 * 64, 5 * 64])


@pytest.mark.parametrize("code", [CODE, OTHER_CODES[1], pscc.turbo_code("turbo:1,3")], ids=str)
@pytest.mark.parametrize("slices", [None, 7])
def test_every_start_tag_gives_its_frame_and_other_symbols_are_dropped(code, slices):
    size = pscc.encode(code, random_bits(20)).size
    received = noise(9 * size)
    # After a gap, back to back, and three that overlap.
    starts = [11, 11 + size, 4 * size, 4 * size + 1, 5 * size - 1, 8 * size]
    tags = [(start, "start", start) for start in starts] + marks([3, 11, 3 * size, 9 * size - 1])
    decoder = pscc.decoder(code, "terminated", 20, start_tag="start")
    decoded = run(received, decoder, tags=sorted(tags), slices=slices)
    nearest = pscc.decode(code, np.array([received[start:][:size] for start in starts]))
    np.testing.assert_array_equal(decoded.items, nearest.bits.ravel())
    assert decoded.offsets("start") == list(range(0, 120, 20))
    assert decoded.values("start") == starts
    assert decoded.offsets("mark") == [0, 119]


def test_frames_start_where_correlate_access_code_finds_their_marker():
    code, marker = pscc.code("ccsds"), f"{0x034776C7272895B0:064b}"
    frames = random_bits(5 * 200).reshape(5, -1)
    head = np.array([2 * int(digit) - 1 for digit in marker], np.float32)
    pieces = [
        (noise(100 + 31 * i, i), head, transmit(code, frame, mode="terminated"))
        for i, frame in enumerate(frames)
    ]
    sent = np.concatenate([part for piece in pieces for part in piece])
    finder = digital.correlate_access_code_tag_ff(marker, 10, "asm")
    decoder = pscc.decoder(code, "terminated", 200, start_tag="asm")
    decoded = run(sent + noise(sent.size, 9) / 2, finder, decoder)
    np.testing.assert_array_equal(decoded.items, frames.ravel())
