# SPDX-License-Identifier: GPL-3.0-or-later
"""Input that decodes, but that a user should hear about or that has gaps."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
import reference
from gnuradio import pscc

RNG = np.random.default_rng(1)
CODE = pscc.code(1, 6)
BITS = RNG.integers(0, 2, 300)
SENT = pscc.encode(CODE, BITS)
NOISE = RNG.normal(0, 3, SENT.size)
SOFT = 2.0 * SENT - 1 + NOISE


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (1 / (1 + np.exp(-SOFT)), "auto"),
        (np.clip(128 + 16 * SOFT, 0, 255).astype(int).tolist(), "auto"),
        (np.clip(128 + 16 * SOFT, 0, 255).astype(np.uint8), "soft"),
        (2 * SENT - 1 + NOISE, "auto"),  # the zeros wrap to 255
        (np.abs(reference.quantise(SOFT) // 2), "auto"),
    ],
)
def test_soft_input_without_signs_gets_a_warning_at_the_call(values, kind):
    with pytest.warns(RuntimeWarning, match="hardly ever negative") as caught:
        assert pscc.decode(CODE, values, input_type=kind).bits.shape == BITS.shape
    assert caught[0].filename == __file__


@pytest.mark.parametrize("name", ["1,2", "1,6", "1,10", "2,3", "ccsds", "802.11-3/4"])
def test_sound_input_gets_none(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for bits in BITS, BITS[:2], BITS * 0, [1, 0]:
            clean = 2.0 * pscc.encode(name, bits, "truncated") - 1
            wild = np.where(np.arange(clean.size) % 50 == 0, 1e30, 1) * clean
            for received in clean, wild, clean > 0:
                np.testing.assert_array_equal(pscc.decode(name, received, "truncated").bits, bits)


@pytest.mark.parametrize(
    ("values", "kind", "soft"),
    [
        (SOFT, "auto", SOFT),
        (reference.quantise(SOFT), "auto", reference.quantise(SOFT)),
        (reference.quantise(SOFT).view(np.uint8) ^ 128, "uint8", reference.quantise(SOFT)),
        (SOFT > 0, "auto", np.sign(SOFT)),
        (np.uint8(SOFT > 0), "bits", np.sign(SOFT)),
    ],
)
def test_masked_values_are_erasures(values, kind, soft):
    mask = np.arange(values.size) % 3 == 0
    masked = np.ma.array(np.where(mask, values.dtype.type(77), values), mask=mask)
    expected = pscc.decode(CODE, np.where(mask, 0, soft))
    np.testing.assert_equal(tuple(pscc.decode(CODE, masked, input_type=kind)), tuple(expected))
    in_a_list = pscc.decode(CODE, [masked, masked], input_type=kind)
    np.testing.assert_array_equal(in_a_list.distance, [expected.distance] * 2)


@pytest.mark.parametrize("kind", ["auto", "bits"])
def test_nan_among_hard_bits_is_an_erasure(kind):
    gaps = np.where(np.arange(SENT.size) % 3 == 0, np.nan, SENT)
    np.testing.assert_equal(tuple(pscc.decode(CODE, gaps, input_type=kind)), (BITS, 0))


def test_a_tailbiting_search_says_which_frames_it_could_not_prove():
    code = pscc.code("searched:12,2")
    clean = 2.0 * pscc.encode(code, BITS[:14], "tailbiting") - 1
    noise = np.random.default_rng(1).standard_normal(clean.size)
    with pytest.warns(RuntimeWarning, match="1 of 2 tail-biting frames are not proven nearest"):
        result = pscc.decode(code, [clean, noise], "tailbiting")
    assert result.proven.tolist() == [True, False]
    assert pscc.decode(CODE, SOFT).proven is True


# Each call would take from minutes to days, so ending at all shows that it was stopped.
INTERRUPTED = """
import signal, threading
import numpy as np
from gnuradio import pscc

signal.signal(signal.SIGINT, signal.default_int_handler)
noise = np.random.default_rng(0).integers(-100, 100, 2**24, dtype=np.int8)
for call in [
    lambda: pscc.decode("1,15", noise, algorithm="classic"),
    lambda: pscc.decode("1,12", noise.reshape(64, -1), algorithm="classic", threads=2),
    lambda: pscc.decode("cassini", noise[: 6 * 2**21].reshape(8, -1), "tailbiting", threads=2),
]:
    try:
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        call()
    except KeyboardInterrupt:
        print("stopped")
"""


def test_ctrl_c_stops_a_long_decode():
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED], capture_output=True, text=True, timeout=120, check=True
    )
    assert done.stdout.split() == ["stopped"] * 3
