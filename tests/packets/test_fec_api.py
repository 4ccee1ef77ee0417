# SPDX-License-Identifier: GPL-3.0-or-later
"""The FEC API objects, inside each of GNU Radio's own wrappers."""

import itertools
import re
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, gr, pscc
from gnuradio.pscc.turbo import any_code
from message_blocks import OTHER_CODES, as_type, exchange, log_of, pdu
from reference import add_noise

from grc import running, wait_until

MODES = ["terminated", "truncated", "tailbiting"]
# The rates 3/28 and 3/112 are not exact in binary, and (2, 3) has a tail longer than its state.
CODES = [pscc.code(*shape) for shape in [(1, 2), (1, 6), (2, 3), (3, 2), (3, 4)]]
CODE = pscc.code(1, 6)
VERSION = tuple(map(int, re.findall(r"\d+", gr.version())[:3]))
COUNTS_TAIL = VERSION < (3, 10, 6)
other_codes = pytest.mark.parametrize("code", list(map(any_code, OTHER_CODES)), ids=str)
every_mode = pytest.mark.parametrize("mode", MODES)
every_code = pytest.mark.parametrize("code", CODES, ids=str)


def run(frames, *chain, sink=blocks.vector_sink_b):
    """Sends length-tagged frames down a chain. Returns the output and its length tags."""
    starts = np.cumsum([0] + [len(frame) for frame in frames[:-1]])
    tags = [
        gr.python_to_tag((int(start), pmt.intern("len"), pmt.from_long(len(frame)), pmt.PMT_F))
        for start, frame in zip(starts, frames, strict=True)
    ]
    data = np.concatenate(frames)
    source = blocks.vector_source_f if data.dtype == np.float32 else blocks.vector_source_b
    flowgraph, end = gr.top_block(), sink()
    flowgraph.connect(source(data, tags=tags), *chain, end)
    flowgraph.run()
    lengths = [pmt.to_long(tag.value) for tag in end.tags() if str(tag.key) == "len"]
    return np.array(end.data()), lengths


def traffic(code, mode, sizes):
    """Messages, their codewords, those with noise, and what the classic decoder makes of that."""
    rng = np.random.default_rng(5)
    messages = [rng.integers(0, 2, size, np.uint8) for size in sizes]
    codewords = [pscc.encode(code, message, mode) for message in messages]
    received = [add_noise(rng, codeword, 1, code.rate) for codeword in codewords]
    options = {"algorithm": "classic"} if isinstance(code, pscc.code) else {}
    nearest = [pscc.decode(code, frame, mode, **options).bits for frame in received]
    return messages, codewords, received, nearest


def assert_frames_equal(actual, expected):
    assert [list(frame) for frame in actual] == [list(frame) for frame in expected]


@every_code
@every_mode
@pytest.mark.parametrize("threads", [None, "ordinary", "capillary"])
def test_extended_wrappers(code, mode, threads):
    messages, codewords, received, nearest = traffic(code, mode, [60] * 8)
    encoders = [pscc.fec_encoder(code, 60, mode) for _ in range(2)]
    decoders = [pscc.fec_decoder(code=code, frame_bits=60, mode=mode) for _ in range(2)]
    encoded, _ = run(messages, fec.extended_encoder(encoders, threads, puncpat="11"))
    decoded, _ = run(received, fec.extended_decoder(decoders, threads))
    np.testing.assert_array_equal(encoded, np.concatenate(codewords))
    np.testing.assert_array_equal(decoded, np.concatenate(nearest))


@pytest.mark.parametrize(
    ("k", "delta", "frame_bits"), [(1, 15, 16), (15, 1, 30), (1, 6, 1), (1, 6, 100_000)]
)
def test_extended_wrappers_carry_the_largest_codes_and_extreme_frames(k, delta, frame_bits):
    code = pscc.code(k, delta)
    bits = np.random.default_rng(6).integers(0, 2, 3 * frame_bits, np.uint8)
    encoder = fec.extended_encoder(pscc.fec_encoder(code, frame_bits), None, "11")
    decoder = fec.extended_decoder(pscc.fec_decoder(code, frame_bits), None)
    decoded, _ = run([bits], encoder, pscc.awgn_channel(12, code.rate), decoder)
    np.testing.assert_array_equal(decoded, bits)


def tagged_encoder(code, frame_bits=60, mode="terminated"):
    return fec.extended_tagged_encoder(pscc.fec_encoder(code, frame_bits, mode), "11", "len")


@every_code
@every_mode
def test_tagged_wrappers_take_frames_of_changing_size(code, mode):
    sizes = [60, 6, 240, 12, 60]
    messages, codewords, received, nearest = traffic(code, mode, sizes)
    encoded, lengths = run(messages, tagged_encoder(code, mode=mode))
    assert lengths == [codeword.size for codeword in codewords]
    np.testing.assert_array_equal(encoded, np.concatenate(codewords))

    coder = pscc.fec_decoder(code, 60, mode)
    wrapper = fec.extended_tagged_decoder(coder, lentagname="len")
    # Reading the sizes must not change how the object understands its wrapper.
    assert (coder.get_input_size(), coder.get_output_size()) == (codewords[0].size, 60)
    decoded, lengths = run(received, wrapper)
    assert lengths == sizes
    np.testing.assert_array_equal(decoded, np.concatenate(nearest))


def test_a_frame_that_the_tagged_encoder_cannot_carry_is_reported_and_skipped(capfd):
    code = pscc.code(2, 4)
    messages = [np.ones(size, np.uint8) for size in (2000, 7, 8)]
    encoded, _ = run(messages, tagged_encoder(code))
    np.testing.assert_array_equal(encoded, pscc.encode(code, messages[-1]))
    too_long, uneven = re.findall("skipped a frame.*length_tag", log_of(capfd))
    assert "32768 symbols" in too_long
    assert "7" in uneven


def test_the_tagged_decoders_limit_is_reported_at_both_ends(capfd):
    run([np.ones(249, np.uint8)], tagged_encoder(CODE))
    fec.extended_tagged_decoder(pscc.fec_decoder(CODE, 249), lentagname="len")
    assert "16383" not in log_of(capfd)
    run([np.ones(250, np.uint8)], tagged_encoder(CODE))
    assert "16383" in log_of(capfd)
    fec.extended_tagged_decoder(pscc.fec_decoder(CODE, 250), lentagname="len")
    assert "16383" in log_of(capfd)


def test_an_mtu_too_small_for_the_frame_is_reported_at_once(capfd):
    fec.extended_tagged_encoder(pscc.fec_encoder(CODE, 80), "11", "len", mtu=10)
    fec.extended_tagged_decoder(pscc.fec_decoder(CODE, 80), lentagname="len", mtu=11)
    assert "MTU" not in log_of(capfd)
    fec.extended_tagged_encoder(pscc.fec_encoder(CODE, 80), "11", "len", mtu=9)
    assert "MTU of 10 bytes" in log_of(capfd)
    fec.extended_tagged_decoder(pscc.fec_decoder(CODE, 80), lentagname="len", mtu=10)
    assert "MTU of 11 bytes" in log_of(capfd)


def test_a_tagged_frame_shorter_than_its_tail_is_reported_and_skipped(capfd):
    _, _, received, nearest = traffic(CODE, "terminated", [40])
    wrapper = fec.extended_tagged_decoder(pscc.fec_decoder(CODE, 60), lentagname="len")
    decoded, _ = run([received[0][:128], received[0]], wrapper)
    np.testing.assert_array_equal(decoded, nearest[0])
    assert "at least its tail" in log_of(capfd)


def data_of(messages, *chain):
    return [data for _, data in exchange([pdu(message) for message in messages], *chain)]


@every_code
@every_mode
def test_async_wrappers_take_frames_of_changing_size(code, mode):
    messages, codewords, received, nearest = traffic(code, mode, range(code.k, 150, code.k))
    encoder = fec.async_encoder(pscc.fec_encoder(code, 60, mode))
    decoder = fec.async_decoder(pscc.fec_decoder(code, 60, mode))
    assert_frames_equal(data_of(messages, encoder), codewords)
    assert_frames_equal(data_of(received, decoder), nearest)


@every_mode
def test_packed_async_wrappers_take_payloads_up_to_the_mtu(mode):
    messages, codewords, received, nearest = traffic(CODE, mode, [8, 800, 24])
    encoder = fec.async_encoder(pscc.fec_encoder(CODE, 8000, mode), True, False, False, 100)
    decoder = fec.async_decoder(pscc.fec_decoder(CODE, 8000, mode), True, False, 101)
    assert_frames_equal(data_of(map(np.packbits, messages), encoder), map(np.packbits, codewords))
    assert_frames_equal(data_of(received, decoder), map(np.packbits, nearest))


def test_async_wrappers_report_a_bad_frame_and_go_on(capfd):
    code = pscc.code(2, 3)
    messages, codewords, received, nearest = traffic(code, "terminated", [40])
    encoder = fec.async_encoder(pscc.fec_encoder(code, 60))
    assert_frames_equal(data_of([messages[0][:7], messages[0]], encoder), [[], codewords[0]])
    assert log_of(capfd).count("skipped a frame") == 1
    decoder = fec.async_decoder(pscc.fec_decoder(code, 60))
    decoded = data_of([received[0][:24], received[0][:-12], received[0]], decoder)
    assert_frames_equal(decoded, [[], [], nearest[0]])
    assert log_of(capfd).count("skipped a frame") == 2


@pytest.mark.parametrize("code", ["1,6", "3,2", "802.11-3/4", "turbo:1,3"])
@pytest.mark.parametrize("mode", ["terminated", "truncated"])
def test_the_async_decoder_goes_on_after_an_empty_or_tiny_pdu(code, mode):
    _, _, received, nearest = traffic(any_code(code), mode, [24])
    frames = [frame for size in (0, 1) for frame in (received[0][:size], received[0])]
    decoded = data_of(frames, fec.async_decoder(pscc.fec_decoder(code, 60, mode)))
    assert_frames_equal(decoded, [[], nearest[0]] * 2)


def test_packed_async_wrappers_report_what_they_cut_or_add(capfd):
    data_of([b"a"], fec.async_encoder(pscc.fec_encoder(pscc.code(2, 1), 8), True))
    assert "cuts a frame of 30 symbols" in log_of(capfd)
    code = pscc.code(1, 8)
    _, _, received, nearest = traffic(code, "terminated", [16])
    (data,) = data_of(received, fec.async_decoder(pscc.fec_decoder(code, 8), True, False))
    np.testing.assert_array_equal(data[:2], np.packbits(nearest[0]))
    assert (data.size == 3) == ("1 stray byte" in log_of(capfd)) == COUNTS_TAIL


@pytest.mark.parametrize(
    ("text", "wrapper"),
    [
        *itertools.product(OTHER_CODES, ["extended", "tagged"]),
        *((text, "async") for text in OTHER_CODES if "puncture=" not in text),
        *((name, "async") for name in pscc.code.names() if pscc.code(name).punctured),
    ],
)
def test_any_code_goes_through_each_wrapper(text, wrapper):
    code = any_code(text)
    # Consecutive sizes end at every place in a puncturing pattern, above and below frame_bits.
    sizes = [60] * 4 if wrapper == "extended" else [*range(16, 32), 300, 60, 17]
    messages, codewords, received, nearest = traffic(code, "terminated", sizes)
    encoder, decoder = pscc.fec_encoder(text, 60), pscc.fec_decoder(text, 60)
    if wrapper == "async":
        assert_frames_equal(data_of(messages, fec.async_encoder(encoder)), codewords)
        assert_frames_equal(data_of(received, fec.async_decoder(decoder)), nearest)
        return
    tag = "len" if wrapper == "tagged" else None
    encoded, _ = run(messages, fec.extended_tagged_encoder(encoder, "11", tag))
    decoded, lengths = run(received, fec.extended_tagged_decoder(decoder, lentagname=tag))
    np.testing.assert_array_equal(encoded, np.concatenate(codewords))
    np.testing.assert_array_equal(decoded, np.concatenate(nearest))
    assert lengths == sizes or wrapper == "extended"


@pytest.mark.parametrize("text", ["poly:3:7,5:puncture=1011", "poly:4:13,15,17:puncture=1101"])
def test_a_length_that_the_async_decoder_does_not_tell_is_reported_and_never_guessed(text, capfd):
    code = pscc.code(text)
    _, _, received, nearest = traffic(code, "terminated", range(20, 26))
    decoded = data_of(received, fec.async_decoder(pscc.fec_decoder(code, 60)))
    right = [list(found) == list(bits) for found, bits in zip(decoded, nearest, strict=True)]
    assert right.count(False) == log_of(capfd).count("does not tell its length")
    assert all(right) == (VERSION >= (3, 10, 10))


@other_codes
@pytest.mark.parametrize("input_type", ["int8", "uint8", "bits"])
def test_the_plain_wrappers_take_each_type_of_byte(code, input_type):
    _, _, received, _ = traffic(code, "terminated", [60] * 3)
    stored, values = zip(*(as_type(frame, input_type) for frame in received), strict=True)
    for wrap in (fec.decoder, lambda *arguments: fec.tagged_decoder(*arguments, "len")):
        wrapper = wrap(pscc.fec_decoder(code, 60, input_type=input_type), 1, 1)
        decoded, _ = run([items.view(np.uint8) for items in stored], wrapper)
        np.testing.assert_array_equal(decoded, pscc.decode(code, values).bits.ravel())


def test_the_async_decoder_converts_floats_for_uint8_and_refuses_other_bytes(capfd):
    code = pscc.code("ccsds")
    (message,), (sent,), _, _ = traffic(code, "terminated", [60])
    frame = np.clip(add_noise(np.random.default_rng(1), sent, 5, code.rate), -2, 2)
    for input_type, expected in [("uint8", message), ("int8", []), ("bits", [])]:
        wrapper = fec.async_decoder(pscc.fec_decoder(code, 60, input_type=input_type))
        assert_frames_equal(data_of([frame], wrapper), [expected])
        assert ("needs input_type" in log_of(capfd)) == (input_type != "uint8")


@pytest.mark.parametrize("code", [CODE, pscc.code(3, 4), *map(any_code, OTHER_CODES)], ids=str)
@pytest.mark.parametrize("mode", ["terminated", "truncated"])
def test_the_tagged_wrappers_keep_each_tag_on_its_bit(code, mode):
    bits, frames = 99, 30
    places = [frame * bits + offset for frame in range(frames) for offset in (0, 40, bits - 1)]
    tags = [gr.python_to_tag((at, pmt.intern("mark"), pmt.PMT_T, pmt.PMT_F)) for at in places]
    channel, middle, end = pscc.awgn_channel(9, 1), blocks.vector_sink_f(), blocks.vector_sink_b()
    flowgraph = gr.top_block()
    flowgraph.connect(
        blocks.vector_source_b([1, 0, 1] * (bits * frames // 3), tags=tags),
        blocks.stream_to_tagged_stream(1, 1, bits, "len"),
        tagged_encoder(code, bits, mode),
        channel,
        fec.extended_tagged_decoder(pscc.fec_decoder(code, bits, mode), lentagname="len"),
        end,
    )
    flowgraph.connect(channel, middle)
    flowgraph.run()

    def found(sink, key):
        return [tag.offset for tag in sink.tags() if str(tag.key) == key]

    assert found(end, "mark") == places
    assert found(middle, "mark")[::3] == found(middle, "len")


@pytest.mark.parametrize("packed", [False, True])
def test_calls_from_another_thread_do_not_disturb_a_running_wrapper(packed):
    code = pscc.code(1, 2)
    _, _, received, nearest = traffic(code, "terminated", [16, 40, 24] * 700)
    coder, done, sizes = pscc.fec_decoder(code, 64), threading.Event(), set()
    wrapper = fec.async_decoder(coder, packed, False)

    def pester():
        while not done.is_set():
            sizes.add((fec.get_decoder_input_size(coder), fec.get_decoder_output_size(coder)))
            fec.generic_decoder.rate(coder)
            coder.get_iterations()

    thread = threading.Thread(target=pester)
    messages = list(map(pdu, received))
    thread.start()
    try:
        decoded = exchange(messages, wrapper)
    finally:
        done.set()
        thread.join()
    expected = map(np.packbits, nearest) if packed else nearest
    assert_frames_equal([data for _, data in decoded], expected)
    assert sizes == {(4 * 66, 64)}


def test_soft_symbols_that_are_never_negative_get_one_warning(capfd):
    _, _, received, _ = traffic(CODE, "terminated", [60] * 3)
    run(received, fec.extended_decoder(pscc.fec_decoder(CODE, 60), None))
    assert "negative" not in log_of(capfd)
    run(list(map(np.abs, received)), fec.extended_decoder(pscc.fec_decoder(CODE, 60), None))
    assert len([line for line in log_of(capfd).splitlines() if "negative" in line]) == 1


def test_a_tailbiting_frame_that_is_not_proven_nearest_gets_one_warning(capfd):
    noise = np.random.default_rng(1).standard_normal(2 * 32, np.float32)
    run([noise], fec.extended_decoder(pscc.fec_decoder("ccsds", 16, "tailbiting"), None))
    assert "prove" not in log_of(capfd)
    run([noise], fec.extended_decoder(pscc.fec_decoder("searched:12,2", 16, "tailbiting"), None))
    assert log_of(capfd).count("prove") == 1


def test_the_ber_curve_generator_measures_the_known_error_rates():
    code, ebn0_db = pscc.code(1, 2), np.array([2, 12])
    generator = fec.bercurve_generator(
        [pscc.fec_encoder(code, 2048) for _ in ebn0_db],
        [pscc.fec_decoder(code, 2048) for _ in ebn0_db],
        esno=ebn0_db + 10 * np.log10(code.rate),
        seed=1,
    )
    flowgraph, counters = gr.top_block(), [pscc.ber_counter() for _ in ebn0_db]
    for port in range(2 * ebn0_db.size):
        counter = counters[port // 2], 1 - port % 2
        flowgraph.connect((generator, port), blocks.unpack_k_bits_bb(8), counter)
    with running(flowgraph):
        wait_until(lambda: all(counter.bits() > 500_000 for counter in counters))
    assert counters[0].rate() == pytest.approx(1.39e-2, rel=0.15)
    assert counters[1].errors() == 0


def test_reports_its_sizes_and_rates():
    code = pscc.code(2, 3)
    encoder, decoder = pscc.fec_encoder(code, 10), pscc.fec_decoder(code, 10)
    assert (encoder.rate(), decoder.rate()) == (12, 1 / 12)
    for coder in (encoder, decoder):
        assert coder.set_frame_size(20)
        assert not coder.set_frame_size(21)
    assert (encoder.get_input_size(), encoder.get_output_size()) == (20, 12 * 24)
    assert (decoder.get_input_size(), decoder.get_output_size()) == (12 * 24, 20)


@pytest.mark.parametrize("coder", [pscc.fec_encoder, pscc.fec_decoder])
@pytest.mark.parametrize(
    ("frame_bits", "mode", "named"),
    [
        (0, "terminated", "positive multiple of k = 2, got 0"),
        (-2, "terminated", "got -2"),
        (7, "terminated", "got 7"),
        (2**40, "terminated", "pscc.decoder"),
        (8, "streaming", "streaming"),
    ],
)
def test_refuses_a_frame_that_no_wrapper_can_carry(coder, frame_bits, mode, named):
    with pytest.raises(ValueError, match=named):
        coder(pscc.code(2, 3), frame_bits, mode)


def test_refuses_a_frame_that_overflows_the_stream_decoder():
    with pytest.raises(ValueError, match="overflow at 65536"):
        pscc.fec_decoder(pscc.code(1, 15), 15)
