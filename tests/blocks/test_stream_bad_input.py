# SPDX-License-Identifier: GPL-3.0-or-later
"""What the encoder and decoder blocks refuse, and what they log while running."""

import numpy as np
import pytest
from gnuradio import blocks, gr, pscc
from stream_tools import length_tags, noise, random_bits, run, transmit

CODE = pscc.code(2, 3)


@pytest.fixture
def log(capfd):
    """Returns what GNU Radio has logged since the last call."""
    return lambda: "".join(capfd.readouterr())


@pytest.mark.parametrize("block", [pscc.encoder, pscc.decoder])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mode": "flushed"}, "terminated.*flushed"),
        ({"mode": "terminated"}, "needs either.*frame_bits = 0"),
        ({"mode": "terminated", "frame_bits": 8, "length_tag": "len"}, "needs either"),
        ({"mode": "terminated", "frame_bits": -2}, "negative, got -2"),
        ({"mode": "truncated", "frame_bits": 7}, "k.*7"),
        ({"mode": "truncated", "frame_bits": 2**62}, f"got {2**62}.*streaming"),
        ({"frame_bits": 8}, "not 'streaming'.*frame_bits = 8"),
        ({"length_tag": "len"}, "not 'streaming'.*'len'"),
    ],
)
def test_a_bad_layout_is_refused(block, arguments, message):
    with pytest.raises(ValueError, match=message):
        block(CODE, **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"input_type": "complex"}, "float.*complex"),
        ({"traceback": -1}, "negative, got -1"),
        ({"traceback": 2**62}, "traceback"),
        ({"mode": "terminated", "frame_bits": 8, "traceback": 9}, "traceback must be 0.*got 9"),
        ({"mode": "terminated", "frame_bits": 8, "sync": True}, "sync needs mode 'streaming'"),
        ({"qpsk": True}, "qpsk needs sync"),
        ({"start_tag": "asm"}, "start_tag needs frames of a fixed frame_bits"),
        ({"mode": "truncated", "length_tag": "len", "start_tag": "asm"}, "start_tag needs"),
        ({"max_rounds": 5}, "max_rounds needs a turbo code"),
        ({"soft_output": True, "traceback": 2**62}, "traceback"),
    ],
)
def test_a_bad_decoder_setting_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        pscc.decoder(CODE, **arguments)


@pytest.mark.parametrize("block", [pscc.encoder, pscc.decoder])
@pytest.mark.parametrize("arguments", [(None,), ((1, 6),), (CODE, "terminated", 8.5)], ids=str)
def test_an_argument_of_the_wrong_type_is_refused(block, arguments):
    with pytest.raises(TypeError):
        block(*arguments)


@pytest.mark.parametrize("block", [pscc.encoder, pscc.decoder])
@pytest.mark.parametrize(
    ("code", "mode"), [((1, 6), "terminated"), ("cssds", "terminated"), (CODE, 5)], ids=str
)
def test_a_mistake_gets_the_message_that_it_gets_with_arrays(block, code, mode):
    with pytest.raises((TypeError, ValueError)) as from_arrays:
        pscc.encode(code, [0, 1], mode)
    with pytest.raises(from_arrays.type) as from_block:
        block(code, mode, 2)
    assert str(from_block.value) == str(from_arrays.value)


@pytest.mark.parametrize("input_type", ["float", "int8"])
@pytest.mark.parametrize("size", [2400, 240_000])
def test_soft_input_that_is_never_negative_gets_the_arrays_warning_once(log, input_type, size):
    unsigned = np.concatenate([np.zeros(24_000), pscc.encode(CODE, random_bits(size // 12))])
    unsigned = unsigned.astype(np.float32 if input_type == "float" else np.int8)
    with pytest.warns(match="negative") as from_arrays:
        pscc.decode(CODE, unsigned[24_000:], input_type="soft")
    assert (
        run(unsigned, pscc.decoder(CODE, input_type=input_type)).items.size == unsigned.size // 12
    )
    (line,) = log().splitlines()
    assert str(from_arrays[0].message) in line


def test_a_long_step_of_ones_is_not_taken_for_symbols_without_a_sign(log):
    code = pscc.code(1, 15)
    run(transmit(code, [1, 0, 1, 1, 0]), pscc.decoder(code))
    assert log() == ""


def test_an_unproven_tail_biting_frame_is_tagged():
    code = pscc.code("searched:10,2")
    received = np.stack(
        [transmit(code, random_bits(16), mode="tailbiting"), *noise(320).reshape(10, -1)]
    )
    proven = pscc.decode(code, received, "tailbiting").proven
    decoded = run(received.ravel(), pscc.decoder(code, "tailbiting", 16))
    assert 0 < proven.sum() < len(proven)
    assert decoded.tags == [(16 * i, "proven", False) for i in np.flatnonzero(~proven)]


def test_a_stream_that_ends_inside_a_started_frame_warns(log):
    decoder = pscc.decoder(CODE, "terminated", 10, start_tag="asm")
    assert run(transmit(CODE, random_bits(10)), decoder, tags=[(20, "asm", 0)]).items.size == 0
    assert "inside a frame: dropped the 100 of its 168 symbols" in log()


def test_a_frame_with_too_much_survivor_memory_is_refused_with_a_pointer_to_streaming():
    with pytest.raises(ValueError, match="streaming"):
        pscc.decoder(pscc.code(1, 15), "terminated", 1_000_000)


def test_a_complex_stream_cannot_be_connected():
    with pytest.raises(ValueError, match="itemsize mismatch"):
        gr.top_block().connect(blocks.null_source(gr.sizeof_gr_complex), pscc.decoder(CODE))


def test_good_input_logs_nothing(log):
    run(random_bits(100), pscc.encoder(CODE), pscc.decoder(CODE, input_type="bits"))
    run(
        np.append(np.zeros(48_000, np.float32), transmit(CODE, random_bits(100), 3)),
        pscc.decoder(CODE),
    )
    assert log() == ""


@pytest.mark.parametrize(
    ("layout", "kept", "message"),
    [
        (("streaming", 0), 24, "inside a step: dropped the last 1 of its bits"),
        (("terminated", 10), 20, "inside a frame: dropped the 5 of its 10 bits"),
    ],
)
def test_an_encoder_whose_input_ends_early_warns(log, layout, kept, message):
    bits = random_bits(25)
    chain = pscc.encoder(CODE, *layout), pscc.decoder(CODE, *layout, "bits")
    np.testing.assert_array_equal(run(bits, *chain).items, bits[:kept])
    assert message in log()


def test_a_stream_that_ends_inside_a_step_warns_and_delivers_the_rest(log):
    bits = random_bits(200)
    decoded = run(transmit(CODE, bits)[:-1], pscc.decoder(CODE))
    np.testing.assert_array_equal(decoded.items, bits[:-2])
    assert "inside a step: dropped the last 23 of its symbols" in log()


def test_a_stream_that_ends_inside_a_frame_warns_and_delivers_the_rest(log):
    frames = random_bits(30).reshape(3, 10)
    received = transmit(CODE, frames, mode="terminated")[:-24]
    decoded = run(received, pscc.decoder(CODE, "terminated", 10))
    np.testing.assert_array_equal(decoded.items, frames[:2].ravel())
    assert "inside a frame: dropped the 144 of its 168 symbols" in log()


def test_the_encoder_logs_a_byte_that_is_no_bit(log):
    bits = random_bits(100)
    bits[41] = 7
    sent = run(bits, pscc.encoder(CODE), slices=10)
    np.testing.assert_array_equal(sent.items, pscc.encode(CODE, np.minimum(bits, 1), "truncated"))
    assert "bits must be 0 or 1, got 7 at item 41" in log()


def test_a_stream_of_bad_bytes_is_counted_without_flooding_the_log(log):
    run(np.full(24_000, 255, np.uint8), pscc.decoder(CODE, input_type="bits"))
    lines = log().splitlines()
    assert len(lines) == 3
    assert "got 255 at item 0" in lines[0]
    assert "24000 input bytes" in lines[-1]


@pytest.mark.parametrize(
    ("length", "message"),
    [
        (None, "no length tag 'len' on item 168"),
        (167, "167"),
        (24, "tail"),
        (-168, "got -168"),
        (168.0, "must be an integer"),
        ("long", "got long"),
        (192, "came inside a frame: dropped the 168 of its 192 symbols"),
        (24 * 2**40, "streaming"),
    ],
)
def test_the_decoder_drops_a_badly_tagged_frame_and_decodes_the_next(log, length, message):
    frames = random_bits(30).reshape(3, 10)
    tags = [(0, "len", 168), (200, "mark", 0), (336, "len", 168), (336, "mark", 1)]
    if length is not None:
        tags.append((168, "len", length))
    decoder = pscc.decoder(CODE, "terminated", length_tag="len")
    decoded = run(transmit(CODE, frames, mode="terminated"), decoder, tags=tags, slices=50)
    np.testing.assert_array_equal(decoded.items, frames[::2].ravel())
    assert decoded.tags == [*length_tags([10, 10]), (10, "mark", 1)]
    (line,) = log().splitlines()
    assert message in line


@pytest.mark.parametrize("length", [5, 8, 2**62])
def test_the_encoder_drops_a_badly_tagged_frame_and_encodes_the_next(log, length):
    bits = random_bits(15)
    encoder = pscc.encoder(CODE, "tailbiting", length_tag="len")
    sent = run(bits, encoder, tags=[(0, "len", length), (5, "len", 10)])
    np.testing.assert_array_equal(sent.items, pscc.encode(CODE, bits[5:], "tailbiting"))
    (line,) = log().splitlines()
    assert str(length) in line
