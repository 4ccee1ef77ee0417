# SPDX-License-Identifier: GPL-3.0-or-later
"""sync=True on the standards' codes, whose rates leave far less to go by than the paper's."""

import numpy as np
import pytest
from gnuradio import pscc
from stream_tools import (
    INPUT_TYPES,
    OTHER_CODES,
    as_type,
    errors,
    first_bit,
    locks_of,
    noise,
    random_bits,
    run,
    transmit,
)

# A bit error rate of about 1e-4 for each.
WORKING_EBN0_DB = {
    "ccsds": 3.5,
    "ccsds-2/3": 4,
    "802.11-3/4": 4.5,
    "dvb-s-5/6": 5,
    "ccsds-7/8": 5.5,
}

# Every generator of these has an odd number of taps. docs/sync.md lists them.
BLIND_TO_POLARITY = ("ccsds", "dvb-s", "802.11", "lte", "cdma2000-1/2")


def synchronise(code, received, input_type="float", **options):
    decoder = pscc.decoder(code, input_type=input_type, sync=True)
    return locks_of(run(as_type(received, input_type), decoder, **options))


@pytest.mark.parametrize(("name", "ebn0_db"), WORKING_EBN0_DB.items())
def test_it_finds_every_symbol_and_puncturing_phase(name, ebn0_db):
    code, bits = pscc.code(name), random_bits(8400)
    for phase in range(2 * code.symbols_in(code.period)):
        cut = code.symbols_in(210) + phase
        input_type = INPUT_TYPES[phase % 3]
        (lock,) = synchronise(code, transmit(code, bits, ebn0_db, seed=phase)[cut:], input_type)
        first = first_bit(code, cut + lock.symbol)
        assert first < 1200
        assert errors(lock.bits[:-20], bits[first:-20]) <= 20


@pytest.mark.parametrize("name", pscc.code.names())
def test_an_inverted_stream_gives_the_right_bits_or_those_that_the_manual_says(name):
    code, bits = pscc.code(name), random_bits(420 if name == "cassini" else 2100)
    decoded = run(-transmit(code, bits, 9)[51:], pscc.decoder(code, sync=True))
    (lock,), blind = locks_of(decoded), name.startswith(BLIND_TO_POLARITY)
    assert ("ambiguous" in decoded.values("pscc_lock")[0]) == blind
    assert lock.inverted != blind
    assert errors(lock.bits, bits[first_bit(code, 51 + lock.symbol) :] ^ blind) == 0


@pytest.mark.parametrize("code", [*OTHER_CODES, pscc.code("searched:8,4")], ids=str)
def test_any_code_locks_again_after_a_slip_however_the_input_is_sliced(code):
    bits, slip = random_bits(4200), code.symbols_in(2100 // code.k)
    received = np.delete(transmit(code, bits, 7), slip)
    before, after = synchronise(code, received)
    first = first_bit(code, before.symbol)
    assert errors(before.bits[: 1900 - first], bits[first:1900]) == 0
    assert errors(after.bits, bits[first_bit(code, after.symbol + 1) :]) <= 2
    for whole, sliced in zip((before, after), synchronise(code, received, slices=5), strict=True):
        np.testing.assert_array_equal(sliced.bits, whole.bits)


@pytest.mark.parametrize(("name", "ebn0_db"), WORKING_EBN0_DB.items())
@pytest.mark.parametrize("extra_db", [0, 20])
def test_a_pass_between_stretches_of_noise_gives_one_lock(name, ebn0_db, extra_db):
    code, bits = pscc.code(name), random_bits(42_000)
    signal = transmit(code, bits, ebn0_db + extra_db)
    gap = noise(20_001, 1)
    (lock,) = synchronise(code, np.concatenate([gap, signal, gap]))
    first = first_bit(code, lock.symbol - gap.size)
    assert first < 1000
    assert errors(lock.bits[: 41_000 - first], bits[first:41_000]) <= 40
    assert first + lock.bits.size < bits.size + 1500


@pytest.mark.parametrize("name", ["ccsds", "802.11-3/4"])
def test_constant_data_gains_no_lock(name):
    code = pscc.code(name)
    assert synchronise(code, transmit(code, np.zeros(21_000, np.uint8), 5)[41:]) == []
