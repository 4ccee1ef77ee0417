# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder block's symbol error rate, Eb/N0 and lock state."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, pscc
from stream_tools import (
    FRAME_MODES,
    INPUT_TYPES,
    OTHER_CODES,
    as_type,
    noise,
    random_bits,
    run,
    transmit,
)

CODE = pscc.code(1, 6)


def messages_of(decoder, port, received):
    store = blocks.message_debug()
    run(received, decoder, messages=[(decoder, port, store, "store")])
    return [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]


@pytest.mark.parametrize("input_type", INPUT_TYPES)
@pytest.mark.parametrize("ebn0_db", range(1, 9))
def test_the_estimate_is_within_half_a_decibel(ebn0_db, input_type):
    decoder = pscc.decoder(CODE, input_type=input_type)
    run(as_type(transmit(CODE, random_bits(6000), ebn0_db, seed=ebn0_db), input_type), decoder)
    assert decoder.ebn0_db() == pytest.approx(ebn0_db, abs=0.5)
    theory = math.erfc(math.sqrt(CODE.rate * 10 ** (ebn0_db / 10))) / 2
    assert decoder.symbol_error_rate() == pytest.approx(theory, abs=0.005)


@pytest.mark.parametrize("code", [CODE, pscc.code(2, 3), *OTHER_CODES], ids=repr)
@pytest.mark.parametrize("mode", ["streaming", *FRAME_MODES])
def test_the_symbol_error_rate_is_the_count_of_wrong_signs(code, mode):
    frames = random_bits(1000).reshape(1 if mode == "streaming" else 20, -1)
    frame_mode = "truncated" if mode == "streaming" else mode
    received = transmit(code, frames, 9, frame_mode)
    decoder = pscc.decoder(code, mode, 0 if mode == "streaming" else 50)
    run(received, decoder, slices=333)
    wrong = (received > 0).reshape(len(frames), -1) != pscc.encode(code, frames, frame_mode)
    without_tails = wrong[:, : code.symbols_in(frames.shape[1] // code.k)]
    assert decoder.symbol_error_rate() == pytest.approx(without_tails.mean(), abs=1e-12)


@pytest.mark.parametrize("code", OTHER_CODES, ids=str)
@pytest.mark.parametrize("sync", [False, True])
def test_any_code_is_measured_in_the_few_stretches_that_nobody_watches(code, sync):
    decoder = pscc.decoder(code, sync=sync)
    run(transmit(code, random_bits(100_000), 5)[code.symbols_in(50) + 1 if sync else 0 :], decoder)
    assert decoder.ebn0_db() == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize("ebn0_db", [12, 16, 25, 40])
def test_a_strong_signal_is_measured_too(ebn0_db):
    code = pscc.code(1, 2)
    decoder = pscc.decoder(code)
    run(transmit(code, random_bits(4000), ebn0_db), decoder)
    assert decoder.ebn0_db() == pytest.approx(ebn0_db, abs=0.5)


@pytest.mark.parametrize("input_type", INPUT_TYPES)
def test_a_noiseless_signal_has_no_errors_and_a_finite_estimate(input_type):
    decoder = pscc.decoder(CODE, input_type=input_type)
    run(as_type(transmit(CODE, random_bits(20_000)), input_type), decoder)
    assert decoder.symbol_error_rate() == 0
    assert 25 < decoder.ebn0_db() < 100


def test_the_unknown_state_at_a_lock_is_not_counted_as_errors():
    decoder = pscc.decoder(CODE, sync=True)
    run(transmit(CODE, random_bits(500))[100 * CODE.n + 7 :], decoder)
    assert decoder.symbol_error_rate() == 0


def test_gain_and_wild_values_do_not_move_the_estimate():
    received = transmit(CODE, random_bits(4000), 4)
    received[:100_000] *= 1e-20
    received[100_000:] *= 1e20
    received[[50_000, 150_000, 200_000]] = np.nan, np.inf, -3e38
    decoder = pscc.decoder(CODE)
    run(received, decoder)
    assert decoder.ebn0_db() == pytest.approx(4, abs=0.5)


def test_nothing_is_claimed_before_the_first_bit():
    decoder = pscc.decoder(CODE)
    assert math.isnan(decoder.ebn0_db())
    assert math.isnan(decoder.symbol_error_rate())
    assert decoder.locked()


def test_the_figures_do_not_depend_on_slicing():
    received = transmit(CODE, random_bits(10_000), 3)
    decoders = [pscc.decoder(CODE) for _ in range(2)]
    run(received, decoders[0])
    run(received, decoders[1], slices=777)
    assert decoders[0].ebn0_db() == decoders[1].ebn0_db()


def test_an_unwatched_decoder_still_follows_the_channel():
    code = pscc.code(1, 3)
    bits, decoder = random_bits(200_000), pscc.decoder(code)
    weak, strong = transmit(code, bits, 3), transmit(code, bits, 7)
    run(np.concatenate([weak[: weak.size // 2], strong[weak.size // 2 :]]), decoder)
    assert decoder.ebn0_db() == pytest.approx(7, abs=0.5)


def test_messages_follow_a_changing_channel():
    bits, decoder = random_bits(24_000), pscc.decoder(CODE)
    weak, strong = transmit(CODE, bits, 2), transmit(CODE, bits, 7)
    received = np.concatenate([weak[: weak.size // 2], strong[weak.size // 2 :]])
    reports = messages_of(decoder, "quality", received)
    assert any(abs(report.get("ebn0_db", 0) - 2) < 0.5 for report in reports)
    assert reports[-1] == {
        "symbol_error_rate": decoder.symbol_error_rate(),
        "ebn0_db": decoder.ebn0_db(),
        "locked": True,
    }
    assert decoder.ebn0_db() == pytest.approx(7, abs=0.5)


@pytest.mark.parametrize("port", ["symbol_error_rate", "ebn0_db", "locked"])
def test_each_figure_has_a_port_of_pairs(port):
    decoder = pscc.decoder(CODE)
    reports = messages_of(decoder, port, transmit(CODE, random_bits(500), 3))
    assert reports[-1] == (port, getattr(decoder, port)())


def test_with_sync_the_figures_come_and_go_with_the_lock():
    signal = -transmit(CODE, random_bits(5000), 4)[17:]
    decoder = pscc.decoder(CODE, sync=True)
    assert not decoder.locked()
    run(signal, decoder)
    assert decoder.locked()
    assert decoder.ebn0_db() == pytest.approx(4, abs=0.5)

    decoder = pscc.decoder(CODE, sync=True)
    reports = messages_of(decoder, "quality", np.concatenate([signal, 4 * noise(600 * CODE.n)]))
    assert any(report["locked"] for report in reports)
    assert reports[-1] == {"locked": False}
    assert not decoder.locked()
    assert math.isnan(decoder.ebn0_db())
