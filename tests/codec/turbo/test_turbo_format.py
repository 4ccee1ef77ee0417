# SPDX-License-Identifier: GPL-3.0-or-later
"""The stored format of turbo frames, against a second encoder written from docs/turbo.md."""

import hashlib
import math
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import pscc

PAGE = (Path(__file__).parents[3] / "docs" / "turbo.md").read_text()

DELAYS = {2: [1, 2], 3: [1, 3], 4: [1, 4], 5: [2, 5], 6: [1, 6], 7: [1, 7], 8: [2, 3, 4, 8]}


def spread_of(length):
    return min(32, math.isqrt(2 * length // 3))


def permutation(length):
    x, spread, p = length, spread_of(length), list(range(length))

    def draw(m):
        nonlocal x
        x = (1664525 * x + 1013904223) % 2**32
        return x * m // 2**32

    def clear(t):
        near = range(max(0, t - spread), min(length, t + spread))
        return (length - t) + (length - p[t]) >= 3 * spread and all(
            abs(s - t) + abs(p[s] - p[t]) >= spread for s in near if s != t
        )

    def swap(a, b):
        p[a], p[b] = p[b], p[a]

    for t in range(length - 1, 0, -1):
        swap(t, draw(t + 1))
    for t in range(length):
        for _ in range(0 if clear(t) else 4096):
            swap(t, s := draw(length))
            if clear(t) and clear(s):
                break
            swap(t, s)
    return p


def copy(delta, inputs):
    w = [0] * delta
    for u in inputs:
        w.append((u + sum(w[-delay] for delay in DELAYS[delta])) % 2)
        yield [
            (w[-1] + sum((j >> i & 1) * w[-2 - i] for i in range(delta))) % 2
            for j in range(2**delta)
        ]


def encode(delta, message):
    permuted = [message[bit] for bit in permutation(len(message))]
    steps = zip(copy(delta, message), copy(delta, permuted), strict=True)
    return [symbol for first, second in steps for symbol in first + second]


def listed(name):
    """A value in the page's table of test vectors."""
    return re.search(rf"^\| {re.escape(name)} \| `(.*)` \|$", PAGE, re.MULTILINE)[1]


@pytest.mark.parametrize("delta", DELAYS)
@pytest.mark.parametrize("length", [16, 31, 100])
def test_the_encoder_follows_the_specification(delta, length):
    message = np.random.default_rng(length).integers(0, 2, length).tolist()
    turbo = pscc.turbo_code(pscc.code(1, delta))
    assert pscc.encode(turbo, message).tolist() == encode(delta, message)


@pytest.mark.parametrize("length", [17, 23, 24, 128, 560, 1535, 1536, 20_000])
def test_the_permutation_follows_the_specification(length):
    assert pscc.turbo_code("turbo:1,5").permutation(length).tolist() == permutation(length)


def test_the_manual_gives_the_feedback_and_the_vectors():
    assert "| " + " | ".join(", ".join(map(str, taps)) for taps in DELAYS.values()) + " |" in PAGE
    assert " ".join(map(str, permutation(16))) == listed("p for 16 bits")
    short = pscc.encode("turbo:1,2", np.unpackbits(np.uint8([0xB5, 0x3C])))
    assert np.packbits(short).tobytes().hex() == listed("`turbo:1,2` of the bytes b5 3c")
    long = np.packbits(pscc.encode("turbo:1,5", np.unpackbits(np.arange(70, dtype=np.uint8))))
    assert hashlib.sha256(long).hexdigest() == listed("SHA-256 of `turbo:1,5` of the bytes 0 to 69")
    assert pscc.turbo_code.format_version == 1


def test_every_length_keeps_its_spread():
    """So no length has a light codeword that its neighbours lack."""
    turbo = pscc.turbo_code("turbo:1,5")
    for length in [*range(16, 700), *range(700, 2000, 37), 8191, 8192, 65_535, 65_536]:
        p, spread = turbo.permutation(length).astype(int), spread_of(length)
        steps = np.arange(length)
        assert np.array_equal(np.sort(p), steps)
        assert (2 * length - steps - p).min() >= 3 * spread
        assert all(gap + abs(p[gap:] - p[:-gap]).min() >= spread for gap in range(1, spread))


def test_a_turbo_code_is_a_value():
    turbo = pscc.turbo_code(pscc.code(1, 5))
    assert (str(turbo), repr(turbo)) == ("turbo:1,5", "turbo_code(code(k=1, delta=5))")
    assert (turbo.k, turbo.n, turbo.rate, turbo.component) == (1, 64, 1 / 64, pscc.code(1, 5))
    assert (turbo.frame_symbols(560), turbo.frame_bits(35_840)) == (35_840, 560)
    same = [
        *map(pscc.turbo_code, ["turbo:1,5", " Turbo: 1, 5", "1,5"]),
        pickle.loads(pickle.dumps(turbo)),
    ]
    assert {turbo, *same} == {turbo}
    assert turbo not in (pscc.turbo_code("turbo:1,4"), pscc.code(1, 5))


@pytest.mark.parametrize("component", ["1,1", "1,9", "2,3", "ccsds"])
def test_other_components_are_refused(component):
    for given in pscc.code(component), f"turbo:{component}":
        with pytest.raises(ValueError, match=f"k = 1 and delta from 2 to 8.*got {component}"):
            pscc.turbo_code(given)


@pytest.mark.parametrize("text", ["turbo", "turbo:", "turbo1,5", "turbo:turbo:1,5", "turbo:x"])
def test_bad_text_is_refused_with_an_example(text):
    with pytest.raises(ValueError, match="turbo:1,5"):
        pscc.turbo_code(text)


@pytest.mark.parametrize("length", [0, 15, 65_537])
def test_other_lengths_are_refused(length):
    with pytest.raises(ValueError, match=f"16 to 65536 bits, got {length}"):
        pscc.encode("turbo:1,2", np.zeros(length, np.uint8))
    with pytest.raises(ValueError, match=f"16 to 65536 bits, got {length}"):
        pscc.decode("turbo:1,2", np.zeros(8 * length, np.float32))
