# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of symbols, in the forms that pandas, R and spreadsheets save."""

import io

import numpy as np
import pytest
from gnuradio.pscc.files.forms import read_symbols
from gnuradio.pscc.files.tables import without_labels

pytestmark = pytest.mark.filterwarnings("error")

VALUES = [0.5, -1.25, 0.0, 3.0, -2.0, 1.5, -0.25, 1.0, 2.0, -1.0, 0.75, -4.0]


def read(text, **options):
    data = io.BytesIO(text.encode())
    return np.concatenate(list(read_symbols(data, "text", **options))).tolist()


def table(columns, heading=None, index=None, delimiter=",", values=VALUES):
    rows = np.reshape(values, (-1, columns)).astype(str).tolist()
    if index is not None:
        rows = [[index.format(i, i + 1, 7 * i), *row] for i, row in enumerate(rows)]
    lines = [delimiter.join(row) for row in rows]
    return "\r\n".join(lines if heading is None else [heading, *lines]) + "\r\n"


SAVED = {
    "pandas": table(3, ",0,1,2", "{0}"),
    "pandas with no index": table(4, "0,1,2,3"),
    "pandas with no heading": table(2, None, "{0}"),
    "pandas with some rows": table(3, ",0,1,2", "{2}"),
    "pandas with tabs": table(3, "\t0\t1\t2", "{0}", "\t"),
    "pandas, two columns": table(2, "0,1"),
    "a series": table(1, "0"),
    "a series with its index": table(1, ",0", "{0}"),
    "a named series": table(1, "llr"),
    "a printed frame": table(3, "    0  1  2", "{0}", "  "),
    "R": table(3, '"","V1","V2","V3"', '"{1}"'),
    "Excel": "\ufeff" + table(3, "1;2;3", None, ";") + ";;\r\n",
    "a heading formatted as values": table(4, "0.00,1.00,2.00,3.00"),
    "a title": "Capture\r\n\r\n" + table(4, "0,1,2,3"),
    "a comment": "# saved today\r\n" + table(4, "s0,s1,s2,s3"),
    "a short last row": "0.5,-1.25,0,3,-2\n1.5,-0.25,1,2,-1\n0.75,-4,,,\n",
}


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_table_gives_only_its_symbols(text):
    assert read(text) == VALUES


def test_a_long_table_gives_the_same_wherever_it_is_cut():
    values = np.random.default_rng(1).integers(-99, 99, 18_000) / 4
    text = table(3, ",0,1,2", "{0}", values=values)
    assert read(text) == values.tolist()
    whole, line_end = "".join(without_labels([text])), text.index("\r", 100_000)
    for cut in range(line_end - 1, line_end + 5):
        assert "".join(without_labels([text[:cut], text[cut:]])) == whole


def test_hard_bits_lose_their_heading_too():
    assert read("0,1,2,3\n1,1,1,1\n0,1,0,1\n") == [1, 1, 1, 1, 0, 1, 0, 1]


@pytest.mark.parametrize("first", ["0", "0,1"])
def test_a_line_that_may_be_a_heading_or_bits_gets_a_warning_and_an_option(first):
    text = f"{first}\n{first.replace('0', '1')}\n"
    with pytest.warns(UserWarning, match="--heading-lines 1 skips it"):
        kept = read(text)
    assert read(text, heading_lines=0) == kept == [int(bit) for bit in text if bit.isdigit()]
    assert read(text, heading_lines=1) == kept[len(kept) // 2 :]


def test_the_numbers_of_some_of_a_frames_columns_get_that_warning_too():
    with pytest.warns(UserWarning, match="line 1, '8,9,11', is read as values"):
        read(table(3, "8,9,11"))


@pytest.mark.parametrize("heading", ["I,Q", "s1,s0", "My capture,\r\n0,1"])
def test_columns_with_names_of_their_own_need_the_users_word(heading):
    text = table(2, heading)
    with pytest.raises(ValueError, match=r"line 1 is a heading.*--heading-lines 1"):
        read(text)
    assert read(text, heading_lines=1) == VALUES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2\n0.5,-1.0,\n1.0,2.0,-3.0\n", "line 2: a cell is empty"),
        ("0,1,2\n0.5,-1.0,\n1.0,2.0,\n", "line 2: a cell is empty"),
        ("0.5\t\t-1.0\n1.0\t2.0\t-3.0\n", "line 1: a cell is empty"),
        ('0\n0.5\n""\n-1.0\n', "line 3: a cell is empty"),
        (",0\n0,0.5\n1,\n2,-1.0\n", "line 3: a cell is empty"),
        ("".join(f"{i / 1000},{(-1) ** i}\n" for i in range(20)), "column 1 only rises"),
        ("O1O1\n1111\n", "line 1: bits are 0 or 1"),
        ("0,1,2\n1,0,1\n1,2,1\n", "line 3: bits are 0 or 1"),
    ],
    ids=lambda text: text[:20],
)
def test_a_table_that_would_be_misread_is_refused_with_its_place(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
