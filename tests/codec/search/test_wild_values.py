# SPDX-License-Identifier: GPL-3.0-or-later
"""Scale, erasures, sure symbols and outliers. test_targets.py runs this on every vector target."""

import numpy as np
import pytest
import reference
from gnuradio import pscc

CODES = ["1,1", "1,2", "1,6", "2,3", "3,2", "4,4", "1,9", "ccsds", "lte", "searched:7,16"]
STEPS = 200

pytestmark = pytest.mark.parametrize("code", [pscc.code(name) for name in CODES], ids=CODES)


def frame(code, mode="terminated", ebn0_db=1):
    rng = np.random.default_rng([code.k, code.delta])
    codeword = pscc.encode(code, rng.integers(0, 2, STEPS * code.k), mode)
    return rng, 2.0 * codeword - 1, reference.add_noise(rng, codeword, ebn0_db, code.rate)


def assert_as_classic(code, received, mode="terminated"):
    result = pscc.decode(code, received, mode)
    classic = pscc.decode(code, received, mode, "classic")
    np.testing.assert_array_equal(result.bits, classic.bits)
    assert result.distance == pytest.approx(classic.distance, rel=1e-5)
    return result


@pytest.mark.parametrize(
    ("scale", "dtype"),
    [(1e-20, "f4"), (1e20, "f4"), (1e-38, "f4"), (2e36, "f4"), (1e-300, "f8"), (1e300, "f8")],
)
def test_scale_does_not_matter(code, scale, dtype):
    _, _, received = frame(code)
    plain = pscc.decode(code, received)
    scaled = pscc.decode(code, (received.astype("f8") * scale).astype(dtype))
    np.testing.assert_array_equal(scaled.bits, plain.bits)
    assert scaled.distance / scale == pytest.approx(plain.distance, rel=1e-5)


def test_nan_is_an_erasure(code):
    rng, _, received = frame(code)
    erased = rng.random(received.size) < 0.1
    erased[50 * code.n : 53 * code.n] = True
    with_nan = pscc.decode(code, np.where(erased, np.float32("nan"), received))
    with_zero = pscc.decode(code, np.where(erased, np.float32(0), received))
    np.testing.assert_array_equal(with_nan.bits, with_zero.bits)
    assert with_nan.distance == pytest.approx(with_zero.distance, rel=1e-6)
    assert pscc.decode(code, np.full(received.size, np.nan)).distance == 0


@pytest.mark.parametrize("mode", reference.MODES)
@pytest.mark.parametrize("wild", [np.inf, 3e38, 1e30, 1e9])
def test_true_wild_symbols_only_pin_the_codeword(code, wild, mode):
    rng, sent, received = frame(code, mode)
    places = [0, -1, *rng.integers(0, received.size, 30)]
    received[places] = sent[places] * wild
    result = pscc.decode(code, received, mode)

    # Any weight above all the rest together pins the same codeword.
    received[places] = sent[places] * 1e7
    pinned = pscc.decode(code, received, mode, "classic" if code.n < 256 else "improved")
    np.testing.assert_array_equal(result.bits, pinned.bits)
    codeword = pscc.encode(code, result.bits, mode)
    assert result.distance == pytest.approx(reference.distance(received, codeword), rel=1e-5)


@pytest.mark.parametrize("wild", [np.inf, 1e300, 1e30, 1e9])
@pytest.mark.parametrize("step", [0, 100, STEPS - 1, STEPS])
def test_a_false_wild_symbol_harms_only_the_bits_near_it(code, step, wild):
    _, sent, received = frame(code, ebn0_db=3)
    clean = pscc.decode(code, received).bits
    received = received.astype("f8")
    received[step * code.n + 1] = -sent[step * code.n + 1] * wild
    changed = np.flatnonzero(pscc.decode(code, received).bits != clean) // code.k
    assert np.all(np.abs(changed - step) <= 3 * code.memory + 6)


def test_sure_symbols_throughout_decode_as_hard_bits(code):
    _, sent, received = frame(code)
    result = pscc.decode(code, np.sign(received) * np.inf)
    np.testing.assert_array_equal(result.bits, pscc.decode(code, received > 0).bits)
    assert result.distance == np.inf
    assert pscc.decode(code, sent * np.inf).distance == 0


@pytest.mark.parametrize("gain", [1e-12, 1e-4, 1e4])
def test_a_jump_in_level_loses_nothing(code, gain):
    _, _, received = frame(code)
    received[77 * code.n :] *= gain
    assert_as_classic(code, received)
