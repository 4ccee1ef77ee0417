# SPDX-License-Identifier: GPL-3.0-or-later
"""sync=True on QPSK, whose symbols come as I, Q, I, Q in any of eight phases."""

import itertools

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, gr, pscc
from stream_tools import (
    INPUT_TYPES,
    as_type,
    errors,
    first_bit,
    locks_of,
    output_of,
    random_bits,
    run,
    transmit,
)

PHASES = list(itertools.product(range(4), [False, True]))


def turn(symbols, quarter_turns, mirrored=False):
    pairs = symbols[: symbols.size // 2 * 2].view(np.complex64)
    turned = (pairs.conj() if mirrored else pairs) * np.complex64(1j**quarter_turns)
    return turned.view(np.float32)


def wrong_bits(code, lock, bits, cut=0):
    sent = bits[first_bit(code, cut + lock.symbol) :][: lock.bits.size]
    return errors(lock.bits, sent)


@pytest.mark.parametrize("name", ["1,2", "1,3", "1,4", "1,6", "1,7", "2,1", "2,3", "3,2"])
@pytest.mark.parametrize("ebn0_db", [5, 12])
def test_without_qpsk_a_lock_still_means_right_bits(name, ebn0_db):
    code = pscc.code(name)
    bits = random_bits(700 * code.k)
    received = transmit(code, bits, ebn0_db)
    for phase, (straddle, cut) in itertools.product(PHASES, [(0, 0), (1, 0), (0, 1)]):
        turned = turn(received[straddle:], *phase)[cut:]
        for lock in locks_of(run(turned, pscc.decoder(code, sync=True))):
            assert wrong_bits(code, lock, bits, straddle + cut) <= 0.01 * bits.size


@pytest.mark.parametrize("name", ["1,2", "1,6", "2,3"])
@pytest.mark.parametrize(("quarter_turns", "mirrored"), PHASES)
def test_with_qpsk_every_phase_is_found_and_named(name, quarter_turns, mirrored):
    code, input_type = pscc.code(name), INPUT_TYPES[quarter_turns]
    bits = random_bits(600 * code.k)
    received = as_type(turn(transmit(code, bits, 9)[10:], quarter_turns, mirrored), input_type)
    decoded = run(received, pscc.decoder(code, input_type=input_type, sync=True, qpsk=True))
    (lock,), (tag,) = locks_of(decoded), decoded.values("pscc_lock")
    assert (tag["quarter_turns"], tag["mirrored"]) == (quarter_turns, mirrored)
    assert errors(lock.bits, bits[first_bit(code, 10 + lock.symbol) :]) == 0


@pytest.mark.parametrize("name", ["ccsds", "dvb-s-2/3", "dvb-s-3/4", "dvb-s-7/8", "lte", "gsm"])
@pytest.mark.parametrize("cut", [100, 101])
def test_a_standard_code_is_found_in_every_phase_but_for_its_polarity(name, cut):
    code, bits = pscc.code(name), random_bits(4200)
    received = transmit(code, bits, 8)[cut:]
    for phase in PHASES:
        (lock,) = locks_of(run(turn(received, *phase), pscc.decoder(code, sync=True, qpsk=True)))
        assert lock.bits.size > 3000
        assert wrong_bits(code, lock, bits, cut) in {0, lock.bits.size}


@pytest.mark.parametrize("name", ["dab", "tetra", "cdma2000-1/3", "m17", "802.11-3/4", "dvb-s-5/6"])
def test_a_lock_means_right_bits_unless_it_is_marked_ambiguous(name):
    code, bits = pscc.code(name), random_bits(1500)
    marked, wrong = set(), []
    for phase in PHASES:
        received = turn(transmit(code, bits, 10)[100:], *phase)
        decoded = run(received, pscc.decoder(code, sync=True, qpsk=True))
        marked |= {"ambiguous" in tag for tag in decoded.values("pscc_lock")}
        wrong += [wrong_bits(code, lock, bits, 100) for lock in locks_of(decoded)]
    assert marked == {any(wrong)}
    assert wrong[0] == 0


@pytest.mark.parametrize("name", ["1,6", "802.11-2/3"])
def test_a_quarter_turn_during_a_lock_is_followed_however_the_input_is_sliced(name):
    code, bits = pscc.code(name), random_bits(3000)
    first_half, second_half = np.split(transmit(code, bits, 8), 2)
    received = np.concatenate([turn(first_half, 1, True), turn(second_half, 1)])
    whole, sliced = (
        run(received, pscc.decoder(code, sync=True, qpsk=True), slices=slices)
        for slices in (None, 3)
    )
    np.testing.assert_array_equal(sliced.items, whole.items)
    _, after = locks_of(whole)
    assert wrong_bits(code, after, bits) in {0, after.bits.size}


@pytest.mark.parametrize("angle", [0.3, 1.9, 3.4, 5.0])
def test_it_decodes_behind_a_costas_loop(angle):
    code, bits = pscc.code("dvb-s"), random_bits(6000)
    carrier = analog.sig_source_c(1, analog.GR_COS_WAVE, 2e-5, 0.5**0.5, 0, angle)
    top, mixer, sink = gr.top_block(), blocks.multiply_cc(), blocks.vector_sink_b()
    source = blocks.vector_source_c(transmit(code, bits, 8).view(np.complex64).tolist())
    split, interleave = blocks.complex_to_float(), blocks.interleave(gr.sizeof_float)
    top.connect(carrier, (mixer, 1))
    top.connect(source, mixer, digital.costas_loop_cc(0.01, 4), split, interleave)
    top.connect((split, 1), (interleave, 1))
    top.connect(interleave, pscc.decoder(code, sync=True, qpsk=True), sink)
    top.run()
    last = locks_of(output_of(sink))[-1]
    assert last.bits.size > 5000
    assert wrong_bits(code, last, bits) in {0, last.bits.size}
