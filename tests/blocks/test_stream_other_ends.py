# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own coders at the other end of a noisy stream."""

import numpy as np
import pytest
from gnuradio import blocks, digital, fec, pscc, trellis
from stream_tools import as_type, errors, first_bit, locks_of, noise, random_bits, run, transmit

CCSDS = pscc.code("ccsds")
FRAME = 2000
STOCK_CCSDS = (FRAME, 7, 2, [79, -109])


def stock_encoder(puncture="11"):
    return fec.extended_encoder(fec.cc_encoder_make(*STOCK_CCSDS), None, puncture)


def stock_decoder():
    return fec.extended_decoder(fec.cc_decoder.make(*STOCK_CCSDS), None, puncpat="11")


def noisy(code, code_bits, ebn0_db):
    deviation = np.float32((2 * code.rate * 10 ** (ebn0_db / 10)) ** -0.5)
    return 2 * code_bits.astype(np.float32) - 1 + deviation * noise(code_bits.size)


@pytest.mark.parametrize("ebn0_db", [2, 3])
def test_a_stream_of_ccsds_has_no_more_errors_than_gr_fec_leaves_in_the_same_noise(ebn0_db):
    bits = random_bits(200 * FRAME)
    sent = run(bits, stock_encoder()).items
    np.testing.assert_array_equal(run(bits, pscc.encoder(CCSDS)).items, sent)
    received = noisy(CCSDS, sent, ebn0_db)
    theirs, ours = run(received, stock_decoder()).items, run(received, pscc.decoder(CCSDS)).items
    count = bits.size - FRAME  # gr-fec holds its last frame back
    their_errors = errors(theirs[:count], bits[:count])
    assert 50 < errors(ours[:count], bits[:count]) <= their_errors < 0.02 * count


def test_a_stream_that_gr_fec_punctured_is_joined_part_way():
    code, bits = pscc.code.from_gr_fec(7, [79, -109], "1110"), random_bits(20 * FRAME)
    received = noisy(code, run(bits, stock_encoder("1110")).items, 4.5)[1001:]
    (lock,) = locks_of(run(received, pscc.decoder(code, sync=True)))
    sent = bits[first_bit(code, 1001 + lock.symbol) :][: lock.bits.size]
    assert lock.bits.size > 18 * FRAME
    assert errors(lock.bits, sent) <= 10


@pytest.mark.parametrize(("input_type", "erasure"), [("int8", 0), ("uint8", 128)])
def test_the_stock_depuncture_serves_if_it_fills_with_an_erasure(input_type, erasure):
    code, bits = pscc.code("802.11-2/3"), random_bits(4000)
    received = as_type(transmit(code, bits, 2), input_type)
    depuncture = fec.depuncture_bb(4, 0b1110, 0, erasure)
    filled = run(received, depuncture, pscc.decoder("802.11", "truncated", 4000, input_type))
    direct = run(received, pscc.decoder(code, "truncated", 4000, input_type))
    np.testing.assert_array_equal(filled.items, direct.items)
    assert 0 < errors(direct.items, bits) < 400


@pytest.mark.parametrize(
    ("length", "generators"), [(3, [0o7, 0o5]), (7, [0o133, 0o171, 0o165]), (9, [0o753, 0o561])]
)
def test_gr_trellis_sends_the_same_symbols_and_decodes_them_alike(length, generators):
    code, n = pscc.code.from_polynomials(length, generators), len(generators)
    machine, bits = trellis.fsm(1, n, generators), random_bits(4000)
    sent = run(bits, trellis.encoder_bb(machine, 0), blocks.unpack_k_bits_bb(n)).items
    np.testing.assert_array_equal(run(bits, pscc.encoder(code)).items, sent)

    received = transmit(code, bits, 1)
    table = [2 * (branch >> shift & 1) - 1 for branch in range(2**n) for shift in range(n)[::-1]]
    viterbi = trellis.viterbi_combined_fb(machine, 1000, 0, -1, n, table, digital.TRELLIS_EUCLIDEAN)
    theirs = run(received[: 1000 * n], viterbi).items
    assert errors(theirs, bits[:1000]) > 0
    ours = run(received[: 1000 * n], pscc.decoder(code, "truncated", 1000)).items
    np.testing.assert_array_equal(ours, theirs)
    assert errors(run(received, pscc.decoder(code)).items[:900], theirs[:900]) <= 10
