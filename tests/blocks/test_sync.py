# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder block with sync=True."""

import numpy as np
import pytest
from gnuradio import blocks, gr, pscc
from stream_tools import (
    INPUT_TYPES,
    Tap,
    as_type,
    errors,
    locks_of,
    noise,
    random_bits,
    run,
    source_of,
    transmit,
)

from grc import running, wait_until

CODE = pscc.code(1, 6)
N = CODE.n
ACCEPTED = [
    pscc.code(k, delta)
    for k in range(1, 10)
    for delta in range(1, 11)
    if (2**k - 1) << delta <= 1024
]


def synchronise(received, code=CODE, input_type="float", **options):
    decoder = pscc.decoder(code, input_type=input_type, sync=True)
    return run(as_type(received, input_type), decoder, **options)


def step_at(symbol, code=CODE):
    step, rest = divmod(symbol, code.n)
    assert rest == 0, "locked off a step boundary"
    return step


@pytest.mark.parametrize("cut", range(0, N, 3))
def test_it_locks_within_256_steps_at_3_db_from_any_symbol(cut):
    bits, inverted = random_bits(500, cut), cut % 2 == 0
    received = transmit(CODE, bits, 3, seed=cut)[cut:] * (-1 if inverted else 1)
    assert synchronise(received[: 256 * N]).items.size > 0
    ((symbol, found_inverted, decoded),) = locks_of(synchronise(received))
    assert found_inverted == inverted
    first = step_at(symbol + cut)
    assert first <= 256
    assert errors(decoded, bits[first:]) <= 4


@pytest.mark.parametrize("code", ACCEPTED, ids=repr)
def test_every_accepted_code_locks_in_noise(code):
    bits, cut = random_bits(600 * code.k), code.n // 2
    decoded = synchronise(-transmit(code, bits, 6)[cut:], code)
    ((symbol, inverted, decoded),) = locks_of(decoded)
    assert inverted
    first = step_at(symbol + cut, code)
    assert first <= 256
    assert errors(decoded, bits[first * code.k :]) <= 2 * code.k


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1,11", "at most 1024 symbols a step, got 2048"),
        ("10,1", "at most 1024 symbols a step, got 2046"),
        ("poly:3:7,5:puncture=1001", "rate 15/16 or less, got 2/2"),
        ("turbo:1,5", "needs a convolutional code"),
    ],
)
def test_other_codes_are_refused(code, message):
    with pytest.raises(ValueError, match=message):
        pscc.decoder(code, sync=True)


@pytest.mark.parametrize("input_type", INPUT_TYPES)
def test_a_clean_stream_heard_from_its_start_loses_no_bit(input_type):
    bits = random_bits(333)
    decoded = synchronise(-transmit(CODE, bits), input_type=input_type)
    np.testing.assert_array_equal(decoded.items, bits)
    assert decoded.tags == [(0, "pscc_lock", {"symbol": 0, "inverted": True})]


@pytest.mark.parametrize(
    ("ebn0_db", "input_type"),
    [(3, "float"), (3, "int8"), (5, "bits"), (10, "float"), (None, "float")],
)
@pytest.mark.parametrize(("lost", "sign"), [(1, 1), (-1, 1), (N // 2, 1), (0, -1), (5, -1)])
def test_it_locks_again_within_512_steps_of_a_slip_or_flip(ebn0_db, input_type, lost, sign):
    bits, event = random_bits(2000, lost + 1), 1000 * N + 20
    clean = transmit(CODE, bits, ebn0_db, seed=lost + 1)
    received = np.concatenate([clean[:event], sign * clean[event + lost :]])
    in_time = synchronise(received[: event + 512 * N], input_type=input_type)
    assert len(locks_of(in_time)) == 2

    before, after = locks_of(synchronise(received, input_type=input_type))
    first = step_at(before[0])
    assert errors(before[2][: 900 - first], bits[first:900]) <= 4
    assert after[1] == (sign < 0)
    again = step_at(after[0] + lost)
    assert errors(after[2], bits[again:]) <= 4


def test_a_slip_is_noticed_when_the_signal_grows_stronger_with_it():
    bits = random_bits(2000)
    received = np.concatenate(
        [transmit(CODE, bits, 3)[: 1000 * N], transmit(CODE, bits, 20)[1000 * N + 1 :]]
    )
    _, (symbol, _, decoded) = locks_of(synchronise(received))
    np.testing.assert_array_equal(decoded, bits[step_at(symbol + 1) :])


def test_a_lock_holds_through_changes_of_gain_and_signal_and_wild_values():
    bits = random_bits(6000)
    stages = [(12, 1), (4, 1), (4, 1e-15), (20, 1e15), (4, 1), (8, 30)]
    received = np.concatenate(
        [
            transmit(CODE, bits, ebn0_db).reshape(6, -1)[stage] * np.float32(gain)
            for stage, (ebn0_db, gain) in enumerate(stages)
        ]
    )
    received[[100, 700, 1500 * N, 4500 * N, 5500 * N]] = np.inf, 3e38, np.nan, -np.inf, 3e38
    ((symbol, _, decoded),) = locks_of(synchronise(received))
    assert errors(decoded, bits[step_at(symbol) :]) <= 40


def test_a_lock_holds_for_a_million_steps_at_3_db():
    # The block of symbols repeats, which tail-biting makes a valid stream.
    bits = random_bits(20_011)
    source = source_of(transmit(CODE, bits, 3, "tailbiting"), repeat=True)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    steps = 1_500_000  # past the first routine check
    top.connect(
        source, blocks.head(gr.sizeof_float, steps * N), pscc.decoder(CODE, sync=True), sink
    )
    top.run()
    assert len(sink.tags()) == 1
    decoded = np.array(sink.data())
    assert decoded.size > steps - 256
    assert errors(decoded, np.resize(bits, steps)[-decoded.size :]) < 1e-3 * steps


@pytest.mark.parametrize("traceback", [5, 36, 100])
def test_while_locked_a_bit_leaves_within_twice_the_traceback(traceback):
    bits = random_bits(330)
    steps = transmit(CODE, bits).reshape(-1, N)
    top, tap, sink = gr.top_block(), Tap(np.float32), blocks.vector_sink_b()
    top.connect(tap, pscc.decoder(CODE, traceback=traceback, sync=True), sink)
    with running(top):
        tap.pour(steps[:100].ravel())
        for count, step in enumerate(steps[100:], 101):
            tap.pour(step)
            wait_until(lambda count=count: len(sink.data()) > count - 2 * traceback)
    np.testing.assert_array_equal(sink.data(), bits[: len(sink.data())])


def test_a_flowgraph_started_again_searches_afresh():
    bits = random_bits(300)
    top, source, sink = gr.top_block(), source_of(transmit(CODE, bits)[5:]), blocks.vector_sink_b()
    top.connect(source, pscc.decoder(CODE, sync=True), sink)
    for _ in range(2):
        source.rewind()
        top.run()
    np.testing.assert_array_equal(sink.data(), np.tile(bits[1:], 2))
    assert [tag.offset for tag in sink.tags()] == [0, 0]


NO_SIGNAL = {
    "gaussian": lambda count: noise(count),
    "silence": lambda count: np.zeros(count, np.float32),
    "not a number": lambda count: np.full(count, np.nan, np.float32),
    "offset": lambda count: noise(count) + 0.5,
    "impulses": lambda count: noise(count) / noise(count, 1),
    "low-pass": lambda count: np.convolve(noise(count), np.ones(8, np.float32), "same"),
    "tone": lambda count: np.sin(np.arange(count) * 0.1, dtype=np.float32) + noise(count),
}


@pytest.mark.parametrize(
    "code", list(map(pscc.code, ["1,6", "1,2", "2,3", "ccsds", "dvb-s-7/8"])), ids=str
)
@pytest.mark.parametrize("kind", NO_SIGNAL)
def test_without_a_signal_nothing_comes_out(code, kind):
    assert synchronise(NO_SIGNAL[kind](max(50_000, 3000 * code.n)), code).items.size == 0


@pytest.mark.parametrize("ebn0_db", [4, 15])
def test_bursts_between_stretches_of_noise_give_a_lock_each(ebn0_db):
    bits = random_bits(1000)
    burst = transmit(CODE, bits, ebn0_db)
    gap = noise(1500 * N + 7, 1) * (burst - transmit(CODE, bits)).std()
    locks = locks_of(synchronise(np.concatenate([gap, burst, gap, -burst, gap])))
    starts = [gap.size, 2 * gap.size + burst.size]
    for (symbol, _, decoded), start in zip(locks, starts, strict=True):
        first = step_at(symbol - start)
        assert 0 <= first <= 256
        assert errors(decoded[: 900 - first], bits[first:900]) == 0
        assert first + decoded.size < 1100


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("ebn0_db", [4, None])
def test_constant_data_gains_no_lock_and_loses_none(value, ebn0_db):
    constant = np.full(6000, value, np.uint8)
    assert synchronise(transmit(CODE, constant, ebn0_db)[10 * N + 3 :]).items.size == 0

    bits = np.concatenate([random_bits(500), constant, random_bits(500)])
    received = transmit(CODE, bits, ebn0_db)
    received[2000 * N : 2100 * N] = 0  # a dropout, to put the lock in doubt meanwhile
    ((symbol, _, decoded),) = locks_of(synchronise(received))
    assert errors(decoded, bits[step_at(symbol) :]) <= 110


def test_a_slip_during_constant_data_is_mended_when_data_resumes():
    bits = np.concatenate([random_bits(500), np.zeros(1000, np.uint8), random_bits(1000)])
    received = np.delete(transmit(CODE, bits, 5), 1000 * N)
    _, (symbol, _, decoded) = locks_of(synchronise(received))
    np.testing.assert_array_equal(decoded, bits[step_at(symbol + 1) :])


@pytest.mark.parametrize("input_type", INPUT_TYPES)
def test_bits_and_tags_do_not_depend_on_slicing(input_type):
    received = transmit(CODE, random_bits(1500), 4)
    received = np.concatenate([received[11 : 700 * N], -received[700 * N + 3 :]])
    tags = [(symbol, "mark", symbol) for symbol in range(0, received.size, 997)]
    first, *others = (
        synchronise(received, input_type=input_type, tags=tags, slices=slices)
        for slices in (None, 13, N, 5003)
    )
    assert len(locks_of(first)) == 2
    for other in others:
        np.testing.assert_array_equal(other.items, first.items)
        assert other.tags == first.tags


def test_tags_come_out_on_their_bits_and_those_without_a_bit_are_dropped():
    signal = np.delete(transmit(CODE, random_bits(1000), 10), 500 * N)
    received = np.concatenate([noise(2000 * N + 5), signal])
    marks = range(0, received.size, 101)
    decoded = synchronise(received, tags=[(symbol, "mark", symbol) for symbol in marks])
    expected = [
        (offset + (mark - symbol) // N, "mark", mark)
        for offset, (symbol, _, bits) in zip(
            decoded.offsets("pscc_lock"), locks_of(decoded), strict=True
        )
        for mark in marks
        if symbol <= mark < symbol + bits.size * N
    ]
    assert len(expected) > 500
    assert [tag for tag in decoded.tags if tag[1] == "mark"] == expected


@pytest.mark.parametrize("extra", [10, 40, 100, 150])
def test_a_stream_that_ends_while_the_lock_is_in_doubt_loses_no_bit(extra, capfd):
    bits = random_bits(500 + extra)
    received = np.concatenate(
        [transmit(CODE, bits)[: 500 * N], transmit(CODE, bits, 8)[500 * N : -1]]
    )
    np.testing.assert_array_equal(synchronise(received).items, bits[:-1])
    assert "inside a step: dropped the last 63" in "".join(capfd.readouterr())


def test_a_lock_settles_after_a_steep_fall_in_gain():
    # Output pauses during a check, so checks without end would show as bits that lag.
    steps = transmit(CODE, random_bits(1500), 10).reshape(-1, N)
    steps[:300] *= np.float32(1e20)
    top, tap, sink = gr.top_block(), Tap(np.float32), blocks.vector_sink_b()
    top.connect(tap, pscc.decoder(CODE, traceback=36, sync=True), sink)
    with running(top):
        tap.pour(steps[:1000].ravel())
        for count in range(1010, 1500, 10):
            tap.pour(steps[count - 10 : count].ravel())
            wait_until(lambda count=count: len(sink.data()) > count - 2 * 36, timeout=20)
    assert len(sink.tags()) == 1
