# SPDX-License-Identifier: GPL-3.0-or-later
"""What the NumPy functions accept, and what they say to the rest."""

import re
import sys
import threading
import tracemalloc

import numpy as np
import pytest
import reference
from gnuradio import pscc

CODE = pscc.code(2, 3)
BITS = np.random.default_rng(1).integers(0, 2, (3, 5, 40))
NOISY = reference.add_noise(np.random.default_rng(2), pscc.encode(CODE, BITS), 0, CODE.rate)
NARROW = reference.quantise(NOISY)


def assert_same(result, expected):
    np.testing.assert_array_equal(result.bits, expected.bits, strict=True)
    np.testing.assert_array_equal(result.distance, expected.distance, strict=True)


@pytest.mark.parametrize("received", [NOISY, NARROW, NOISY > 0])
@pytest.mark.parametrize("threads", [1, 2, 4, 99])
def test_a_batch_decodes_as_its_frames_do(received, threads):
    batch = pscc.decode(CODE, received, threads=threads)
    assert (batch.bits.shape, batch.distance.shape) == (BITS.shape, BITS.shape[:-1])
    for index in np.ndindex(BITS.shape[:-1]):
        frame = pscc.Decoded(batch.bits[index], batch.distance[index])
        assert_same(pscc.decode(CODE, received[index]), frame)


@pytest.mark.parametrize("dtype", ["i2", "i4", "i8", "f2", "f4", "f8", "g", ">f4", ">i2"])
def test_any_signed_type_is_soft(dtype):
    assert_same(pscc.decode(CODE, NARROW.astype(dtype)), pscc.decode(CODE, NARROW))


@pytest.mark.parametrize("dtype", ["?", "u1", "u8", "i1", "i8", "f4", "f8"])
def test_zeros_and_ones_of_any_type_are_hard_bits(dtype):
    hard = (NOISY > 0).astype(dtype)
    assert_same(pscc.decode(CODE, hard), pscc.decode(CODE, np.where(hard, 1, -1)))
    np.testing.assert_array_equal(pscc.encode(CODE, BITS.astype(dtype)), pscc.encode(CODE, BITS))


def test_integers_beyond_int8_are_not_wrapped():
    result, plain = pscc.decode(CODE, NARROW.astype(int) * 256), pscc.decode(CODE, NARROW)
    assert_same(result, plain._replace(distance=plain.distance * 256))


@pytest.mark.filterwarnings("ignore:the soft symbols are hardly ever negative")
def test_zeros_and_ones_can_be_declared_soft():
    ones_and_erasures = pscc.encode(CODE, BITS) * (NOISY > 0)
    assert np.all(pscc.decode(CODE, ones_and_erasures).distance > 0)
    assert np.all(pscc.decode(CODE, ones_and_erasures, input_type="soft").distance == 0)


def test_lists_and_any_memory_layout_work():
    unaligned = np.frombuffer(b"." + NOISY.tobytes(), np.float32, offset=1).reshape(NOISY.shape)
    strided = NOISY.repeat(2, axis=-1)[..., ::2]
    assert not unaligned.flags.writeable
    for received in NOISY.tolist(), unaligned, strided, np.asfortranarray(NOISY):
        assert_same(pscc.decode(CODE, received), pscc.decode(CODE, NOISY))


@pytest.mark.parametrize("frame", [NOISY, NARROW])
def test_float32_and_int8_are_not_copied(frame):
    received = np.tile(frame.ravel(), 100)
    tracemalloc.start()
    pscc.decode(CODE, received)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < received.nbytes / 4


def test_other_threads_run_during_a_decode():
    received = np.tile(NOISY.ravel(), 500)
    decoded = []
    worker = threading.Thread(
        target=lambda: decoded.append(pscc.decode(CODE, received, algorithm="classic"))
    )
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that the worker gives way only where it releases the GIL
    try:
        worker.start()
        ran_first = not decoded
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert ran_first
    assert decoded


@pytest.mark.parametrize("mode", reference.MODES)
def test_an_empty_message_and_an_empty_batch(mode):
    codeword = pscc.encode(CODE, [], mode)
    assert codeword.tolist() == [0] * CODE.n * (CODE.memory if mode == "terminated" else 0)
    assert_same(pscc.decode(CODE, codeword, mode), pscc.Decoded(np.uint8([]), 0.0))
    batch = pscc.decode(CODE, pscc.encode(CODE, np.zeros((0, 6)), mode), mode, threads=2)
    assert (batch.bits.shape, batch.distance.shape) == ((0, 6), (0,))


FRAME = NOISY[0, 0]
ENDLESS = np.broadcast_to(np.float32(0.5), 64 * 2**28)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: pscc.code(0, 3), ValueError, "k must be at least 1, got 0"),
        (lambda: pscc.code(1, -1), ValueError, "delta must be at least 1, got -1"),
        (lambda: pscc.code(10, 10), ValueError, "k + delta must be at most 16, got 20"),
        (lambda: pscc.code(1, 2**70), ValueError, str(2**70)),
        (lambda: pscc.code(1, 2.5), TypeError, "delta must be an integer, got 2.5"),
        (lambda: CODE.column_distance(-1), ValueError, "j must be at least 0, got -1"),
        (lambda: pscc.encode((2, 3), [0, 1]), TypeError, "pscc.code(k, delta), got (2, 3)"),
        (lambda: pscc.encode(CODE, [0, 256]), ValueError, "0 or 1, got 256 at index 1"),
        (lambda: pscc.encode(CODE, [[0, 1], [0.5, 1]]), ValueError, "got 0.5 at index (1, 0)"),
        (lambda: pscc.encode(CODE, [np.nan, 1]), ValueError, "0 or 1, got nan"),
        (lambda: pscc.encode(CODE, [0, 1, 1]), ValueError, "multiple of k = 2, got 3"),
        (lambda: pscc.encode(CODE, "1011"), TypeError, "list of numbers, got str '1011'"),
        (lambda: pscc.encode(CODE, 1), ValueError, "at least one axis"),
        (lambda: pscc.encode(CODE, [0, 1], "streaming"), ValueError, "got 'streaming'"),
        (lambda: pscc.decode(CODE, FRAME[1:]), ValueError, "multiple of n = 24, got 527"),
        (lambda: pscc.decode(CODE, FRAME[:24]), ValueError, "tail of 48 symbols, got 24"),
        (lambda: pscc.decode(CODE, FRAME + 0j), TypeError, "real numbers, got dtype complex64"),
        (lambda: pscc.decode(CODE, np.uint8([200] * 48)), ValueError, "0 and 1, got 200"),
        (lambda: pscc.decode(CODE, [-1] * 48, input_type="bits"), ValueError, "0 or 1, got -1"),
        (lambda: pscc.decode(CODE, FRAME, input_type="llr"), ValueError, "'soft', got 'llr'"),
        (lambda: pscc.decode(CODE, FRAME, "zero"), ValueError, "'tailbiting', got 'zero'"),
        (lambda: pscc.decode(CODE, FRAME, None), TypeError, "mode must be a string, got None"),
        (lambda: pscc.decode(CODE, FRAME, algorithm="x"), ValueError, "'classic', got 'x'"),
        (lambda: pscc.decode(CODE, FRAME, threads=0), ValueError, "at least 1, got 0"),
        (lambda: pscc.decode(CODE, FRAME, threads=1.5), TypeError, "an integer, got 1.5"),
        (lambda: pscc.decode(pscc.code(1, 6), ENDLESS), ValueError, "in streaming mode"),
        (lambda: pscc.block_encode(CODE, [1, 0]), ValueError, "k + delta = 5 bits, got 2"),
        (lambda: pscc.block_decode(CODE, FRAME), ValueError, "n = 24 symbols, got 528"),
    ],
)
def test_a_mistake_is_named(call, error, message):
    with pytest.raises(error, match=re.escape(message)):
        call()
