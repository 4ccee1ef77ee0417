# SPDX-License-Identifier: GPL-3.0-or-later
"""Text is read as people type it and programs save it, and is never misread."""

import io

import numpy as np
import pytest
from gnuradio.pscc.files.forms import read_symbols
from gnuradio.pscc.files.text import parse_text

BITS = [1, 1, 1, 1, 0, 1, 0, 1]
SOFT = [0.5, -1.25, 0, 300, -0.015625, np.inf]

SPELLINGS = [
    ("11110101", BITS),
    ("  1111 0101\n\n", BITS),
    ("1111\r\n0101\r\n\x1a", BITS),
    ("# one step a line, +1.0\r1111\r0101 # the second\r", BITS),
    ("[[1, 1, 1, 1],\n [0, 1, 0, 1]]", BITS),
    ("(1;1;1;1)\t{0|1|0|1},", BITS),
    ('"1111",\u00a0\u201c0101\u201d', BITS),
    ("\uff11\uff11\uff11\uff11\uff0c\uff10\uff11\uff10\uff11", BITS),
    ("array([1, 1, 1, 1, 0, 1, 0, 1], dtype=uint8)", BITS),
    ("[array([1, 1, 1, 1], dtype=uint8), array([0, 1, 0, 1], dtype=uint8)]", BITS),
    ("1,1,1,1,,\n,,,,,\n0,1,0,1,,", BITS),
    ("1.000e+00 1. 1.0 +1 0.000e+00 1 0 1", BITS),
    ("0.5 -1.25 0 3e2 -1.5625E-2 inf", SOFT),
    ("[+.5,\u22121.25, -0.0,300,\r\n-0.015625, Infinity]", SOFT),
    ("-3,5,-10,11", [-3, 5, -10, 11]),
]


def read(data):
    return np.concatenate(list(read_symbols(io.BytesIO(data), "text"))).tolist()


@pytest.mark.parametrize(("text", "values"), SPELLINGS)
def test_each_spelling_gives_its_values_wherever_it_is_cut(text, values):
    for cut in range(len(text)):
        assert np.concatenate(list(parse_text([text[:cut], text[cut:]]))).tolist() == values


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_each_encoding_is_recognised(encoding, mark):
    assert read(f"{mark}1111 0101\r\n".encode(encoding)) == BITS


def test_a_comment_may_be_in_any_code_page():
    assert read("# mesuré\n1111 0101".encode("cp1252")) == BITS


@pytest.mark.parametrize("separator", ["", ", ", "\r\n"])
def test_long_text_crosses_blocks(separator):
    bits = [1, *np.random.default_rng(1).integers(0, 2, 150_000).tolist()]
    assert read(separator.join(map(str, bits)).encode("utf-16")) == bits


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1111\r\n\r\n0121", "line 3: bits are 0 or 1, got '0121'"),
        ("1 0 2 1", "got '2'"),
        ("1111 O101", "got 'O101'"),
        ("0" * 100_000 + "x", "0x"),
        ("1111 0101 -1", "one number, got '0101'"),
        ("1111-0101", "got '1111-0101'"),
        ("[1 0 ... 0 1]", r"got '\.\.\.'"),
        ("0,5\n-1,25\n", "line 2: '-1,25' may be one number or two"),
        ("0,5;-1,25", "may be one number or two"),
        ("1,0\n#N/A,1", "line 2: bits are 0 or 1, got 'N/A'"),
        ("0.5 (1.25)", "need a minus"),
        ("0,5, -1,25", "may be one number or two"),
    ],
    ids=lambda text: text[:20],
)
def test_doubtful_text_is_refused_with_its_line(text, message):
    with pytest.raises(ValueError, match=message):
        read(text.encode())


@pytest.mark.parametrize("text", ["1,0\r\n,1", "1;0\n1;;1", '0.5,-1\n-1, "" ,2'])
def test_an_empty_cell_is_refused_wherever_the_text_is_cut(text):
    for cut in range(len(text)):
        with pytest.raises(ValueError, match="line 2: a cell is empty"):
            list(parse_text([text[:cut], text[cut:]]))
