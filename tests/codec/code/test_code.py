# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes themselves: their generators, distances and codewords."""

import copy
import pickle

import numpy as np
import pytest
import reference
from gnuradio import pscc
from reference import bits_of


def searched_distances(k, delta, steps):
    """The column distances and the free distance, from the lightest paths through the trellis."""
    branches = np.arange(2 ** (k + delta))
    weights = reference.branch_labels(k, delta).sum(axis=1)
    candidates = np.where((branches > 0) & (branches < 2**k), weights, np.inf)
    columns, free = [], np.inf
    for _ in range(steps):
        lightest = candidates.reshape(-1, 2**delta).min(axis=0)
        columns.append(lightest.min())
        free = min(free, lightest[0])
        candidates = lightest[branches >> k] + weights
    return columns, free


@pytest.mark.parametrize(("k", "delta"), reference.codes(9))
def test_distances_agree_with_a_search(k, delta):
    code = pscc.code(k, delta)
    columns, free = searched_distances(k, delta, 3 * code.memory + 3)
    assert [code.column_distance(j) for j in range(len(columns))] == columns
    assert code.free_distance == free


@pytest.mark.parametrize(("k", "delta"), reference.codes(16))
def test_the_generator_is_the_papers(k, delta):
    code = pscc.code(k, delta)
    stacked = reference.stacked_generator(k, delta)
    assert (code.n, code.rate) == (stacked.shape[1], k / stacked.shape[1])
    assert code.generator.dtype == np.uint8
    assert code.generator.shape == (code.memory + 1, k, code.n)
    rows = code.generator.reshape(-1, code.n)
    np.testing.assert_array_equal(rows[: k + delta], stacked)
    assert not rows[k + delta :].any()
    assert code.generator[-1].any()


@pytest.mark.parametrize("mode", reference.MODES)
@pytest.mark.parametrize(("k", "delta"), [*reference.codes(8), (1, 15), (8, 8), (15, 1)])
def test_encoding_is_convolution_with_the_generator(k, delta, mode):
    rng = np.random.default_rng([k, delta])
    for steps in 0, 1, 2, 19:
        bits = rng.integers(0, 2, (2, steps * k))
        encoded = pscc.encode(pscc.code(k, delta), bits, mode)
        np.testing.assert_array_equal(encoded, reference.encode(k, delta, bits, mode), strict=True)


@pytest.mark.parametrize(
    ("k", "delta", "message", "mode", "codeword"),
    [
        (1, 2, "1011", "terminated", "1111 0101 1100 1010 0110 0011"),
        (2, 1, "100111", "terminated", "111100 011010 101011 001101"),
        (2, 1, "100111", "truncated", "111100 011010 101011"),
        (2, 1, "100111", "tailbiting", "110001 011010 101011"),
        (
            *(2, 3, "1001", "terminated"),
            "111111111111111100000000 011001100110011010101010"
            "000011111111000000111100 000000000000000000000000",
        ),
    ],
)
def test_known_codewords(k, delta, message, mode, codeword):
    encoded = pscc.encode(pscc.code(k, delta), bits_of(message), mode)
    np.testing.assert_array_equal(encoded, bits_of(codeword))


def test_known_rows():
    rows = pscc.code(2, 1).generator.ravel()
    np.testing.assert_array_equal(rows, bits_of("111100 010111 001101 000000"))


@pytest.mark.parametrize("algorithm", ["improved", "classic"])
def test_the_papers_example(algorithm):
    received = bits_of("1111 0101 0100 1010 1111 0011")
    bits, distance = pscc.decode(pscc.code(1, 2), received, algorithm=algorithm)
    assert (bits.tolist(), distance) == ([1, 0, 1, 1], 3)


def test_a_code_is_a_value():
    code = pscc.code(k=2, delta=3)
    same = [pscc.code(np.int64(2), 3), pickle.loads(pickle.dumps(code)), copy.deepcopy(code)]
    assert len({code, *same}) == 1
    assert code not in [pscc.code(3, 2), (2, 3), None]
    assert repr(code) == "code(k=2, delta=3)"
    with pytest.raises(AttributeError):
        code.k = 1
    code.generator[:] = 0
    assert code.generator.any()
