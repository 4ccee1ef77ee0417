# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder and decoder blocks on streams and fixed frames."""

import numpy as np
import pytest
from gnuradio import blocks, gr, pscc
from stream_tools import (
    FRAME_MODES,
    INPUT_TYPES,
    OTHER_CODES,
    Tap,
    as_type,
    decode_array,
    output_of,
    random_bits,
    run,
    source_of,
    transmit,
)

from grc import running, wait_until

CODES = [pscc.code(*pair) for pair in [(1, 1), (1, 6), (2, 1), (2, 3), (3, 4)]] + OTHER_CODES
CODE = pscc.code(1, 6)


def digits(text):
    return np.array([int(digit) for digit in text.replace(" ", "")], np.uint8)


def test_the_papers_example_encodes_and_decodes():
    code = pscc.code(1, 2)
    sent = run(digits("1011"), pscc.encoder(code, "terminated", 4))
    np.testing.assert_array_equal(sent.items, digits("1111 0101 1100 1010 0110 0011"))
    decoder = pscc.decoder(code=code, mode="terminated", frame_bits=4, input_type="bits")
    decoded = run(digits("1111 0101 0100 1010 1111 0011"), decoder)
    np.testing.assert_array_equal(decoded.items, digits("1011"))


@pytest.mark.parametrize("code", CODES, ids=repr)
@pytest.mark.parametrize("slices", [None, 7])
def test_a_stream_encodes_as_one_truncated_frame(code, slices):
    bits = random_bits(300 * code.k)
    sent = run(bits, pscc.encoder(code), slices=slices)
    np.testing.assert_array_equal(sent.items, pscc.encode(code, bits, "truncated"))


@pytest.mark.parametrize("code", CODES, ids=repr)
@pytest.mark.parametrize("mode", FRAME_MODES)
@pytest.mark.parametrize("steps", [1, 37])
def test_frames_match_the_numpy_interface_under_noise(code, mode, steps):
    frames = random_bits(9 * steps * code.k).reshape(9, -1)
    sent = run(frames.ravel(), pscc.encoder(code, mode, frames.shape[1]), slices=101)
    np.testing.assert_array_equal(sent.items, pscc.encode(code, frames, mode).ravel())

    for input_type in INPUT_TYPES:
        received = as_type(transmit(code, frames, 0, mode), input_type)
        decoded = run(received, pscc.decoder(code, mode, frames.shape[1], input_type), slices=101)
        nearest = decode_array(code, received.reshape(9, -1), mode, input_type)
        np.testing.assert_array_equal(decoded.items, nearest.bits.ravel())


@pytest.mark.parametrize("code", CODES, ids=repr)
@pytest.mark.parametrize("steps", [0, 1, 5, 36, 72, 73, 1000])
def test_every_bit_of_a_finite_stream_comes_out(code, steps):
    bits = random_bits(steps * code.k)
    decoded = run(bits, pscc.encoder(code), pscc.decoder(code, input_type="bits"))
    np.testing.assert_array_equal(decoded.items, bits)


def test_the_end_of_a_stream_is_never_missed():
    bits = random_bits(50)
    symbols = transmit(CODE, bits)
    for _ in range(200):
        np.testing.assert_array_equal(run(symbols, pscc.decoder(CODE)).items, bits)


@pytest.mark.parametrize("input_type", INPUT_TYPES)
@pytest.mark.parametrize("code", [CODE, pscc.code(2, 3), *OTHER_CODES[1:]], ids=repr)
def test_a_noisy_stream_decodes_alike_however_it_is_sliced(code, input_type):
    bits = random_bits(1000)
    received = as_type(transmit(code, bits, -1), input_type)
    first, *others = (
        run(received, pscc.decoder(code, input_type=input_type), slices=slices).items
        for slices in (None, 3, code.n, 1001)
    )
    assert first.size == bits.size
    assert (first != bits).any()
    for other in others:
        np.testing.assert_array_equal(other, first)


def test_a_stream_makes_as_few_errors_as_a_whole_frame():
    code, bits = pscc.code(1, 4), random_bits(200_000)
    received = transmit(code, bits, 2)
    errors = np.sum(run(received, pscc.decoder(code)).items != bits)
    least = np.sum(pscc.decode(code, received, "truncated").bits != bits)
    assert least == pytest.approx(4.0e-3 * bits.size, rel=0.25)
    assert errors == pytest.approx(least, rel=0.05)


@pytest.mark.parametrize("traceback", [0, 1, 10])
def test_a_bit_leaves_within_twice_the_traceback(traceback):
    bits = random_bits(200)
    tap, sink = Tap(np.float32), blocks.vector_sink_b()
    decoder = pscc.decoder(CODE, traceback=traceback)
    assert decoder.traceback() == traceback or (traceback == 0 and decoder.traceback() >= 36)
    top = gr.top_block()
    top.connect(tap, decoder, sink)
    with running(top):
        for count, step in enumerate(transmit(CODE, bits).reshape(-1, CODE.n), 1):
            tap.pour(step)
            wait_until(lambda count=count: len(sink.data()) > count - 2 * decoder.traceback())
    np.testing.assert_array_equal(sink.data(), bits[: len(sink.data())])


@pytest.mark.parametrize("pair", [(1, 15), (15, 1), (8, 8)], ids=str)
@pytest.mark.parametrize("mode", ["streaming", "terminated"])
def test_the_largest_codes_work_with_default_buffers(pair, mode):
    code = pscc.code(*pair)
    bits = random_bits(20 * code.k)
    frame_bits = 0 if mode == "streaming" else bits.size // 2
    chain = (
        pscc.encoder(code, mode, frame_bits),
        blocks.uchar_to_float(),
        blocks.add_const_ff(-0.5),
        pscc.decoder(code, mode, frame_bits),
    )
    np.testing.assert_array_equal(run(bits, *chain).items, bits)


@pytest.mark.parametrize("mode", FRAME_MODES)
def test_a_frame_of_a_million_bits_works_with_default_buffers(mode):
    bits = random_bits(1_000_000)
    chain = pscc.encoder(CODE, mode, bits.size), pscc.decoder(CODE, mode, bits.size, "bits")
    np.testing.assert_array_equal(run(bits, *chain).items, bits)


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_scale_and_wild_values_harm_no_distant_bit(scale):
    bits = random_bits(2000)
    received = transmit(CODE, bits, 6) * np.float32(scale)
    wild = {200: np.nan, 600: np.inf, 1000: -np.inf, 1400: 3e38, 1800: -3e38}
    for step, value in wild.items():
        received[step * CODE.n + 9] = value
    wrong = np.flatnonzero(run(received, pscc.decoder(CODE)).items != bits)
    assert all(min(abs(bit - step) for step in wild) < 30 for bit in wrong)


@pytest.mark.parametrize("layout", [("streaming", 0), ("terminated", 100)], ids=str)
@pytest.mark.parametrize("stopped_early", [False, True])
def test_a_flowgraph_started_again_decodes_from_the_beginning(layout, stopped_early):
    bits = random_bits(1000)
    source, sink = source_of(bits, repeat=stopped_early), blocks.vector_sink_b()
    top = gr.top_block()
    top.connect(source, pscc.encoder(CODE, *layout), pscc.decoder(CODE, *layout, "bits"), sink)
    for _ in range(3):
        if stopped_early:
            with running(top):
                wait_until(lambda: sink.nitems_read(0) > 2000)
        else:
            top.run()
        decoded = output_of(sink).items
        assert decoded.size >= bits.size
        np.testing.assert_array_equal(decoded, np.resize(bits, max(decoded.size, bits.size)))
        source.rewind()
        sink.reset()


@pytest.mark.parametrize("layout", [("streaming", 0), ("tailbiting", 100)], ids=str)
def test_encoder_and_decoder_stay_in_step_across_lock_and_unlock(layout):
    code = pscc.code(2, 3)
    source, sent, decoded = (
        source_of(random_bits(997), repeat=True),
        *(blocks.vector_sink_b() for _ in range(2)),
    )
    top = gr.top_block()
    top.connect(source, pscc.encoder(code, *layout), pscc.decoder(code, *layout, "bits"), decoded)
    top.connect(source, sent)
    with running(top):
        for _ in range(3):
            wait_until(lambda: decoded.nitems_read(0) > 1000)
            top.lock()
            top.unlock()
        wait_until(lambda: min(decoded.nitems_read(0), sent.nitems_read(0)) > 1000)
    count = min(decoded.nitems_read(0), sent.nitems_read(0))
    since_unlock = [output_of(sink).items[-sink.nitems_read(0) :] for sink in (sent, decoded)]
    np.testing.assert_array_equal(since_unlock[1][:count], since_unlock[0][:count])
