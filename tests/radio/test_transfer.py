# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet numbers name whatever is missing."""

import io

import pytest
from gnuradio.pscc.radio.transfer import Piece, Transfer, cut_file, cut_stream
from hypothesis import given, settings
from hypothesis import strategies as st

DATA = b"aaabbbcccdddeeefffg"
PIECES = list(cut_file(io.BytesIO(DATA), 3))


def receive(pieces, in_place=True):
    out = io.BytesIO()
    transfer = Transfer(0, out, in_place=in_place)
    for piece in pieces:
        transfer.add(piece)
    transfer.finish()
    return out.getvalue(), transfer


def test_version_1_is_pinned():
    payloads = [piece.to_payload() for piece in cut_file(io.BytesIO(b"hello"), 4)]
    assert payloads == [
        bytes.fromhex("f5 01 c3900046 000001 000002") + b"hell",
        bytes.fromhex("f5 01 c3900046 000002 000002") + b"o",
    ]


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ("f5 01", "not numbered"),
        ("00 01 00000000 000001 000001", "not numbered"),
        ("f5 01 00000000 000000 000001", "not numbered"),
        ("f5 01 00000000 000002 000001", "not numbered"),
        ("f5 02 00000000 000001 000001", "version 2"),
    ],
)
def test_other_payloads_are_told_apart(header, reason):
    with pytest.raises(ValueError, match=reason):
        Piece.from_payload(bytes.fromhex(header))


@settings(deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 7), min_size=1, max_size=20))
def test_any_order_loss_and_repetition_leaves_each_byte_in_its_place(numbers):
    data, transfer = receive(PIECES[number - 1] for number in numbers)
    absent = [number for number in range(1, 8) if number not in numbers]
    assert transfer.missing() == ", ".join(map(str, absent))
    assert transfer.complete == (not absent)
    expected = bytes(0 if i // 3 + 1 in absent else byte for i, byte in enumerate(DATA))
    # The last piece alone does not show how long the others were.
    assert data == (b"g" if set(numbers) == {7} else expected.rstrip(b"\0"))


def test_a_pipe_gets_pieces_in_order_or_not_at_all():
    data, transfer = receive([PIECES[i] for i in (1, 3, 2, 3, 4)], in_place=False)
    assert (data, transfer.missing()) == (b"bbbdddeee", "1, 3, 6, 7")


def test_a_long_gap_is_a_range():
    assert receive([Piece(0, 500, 502, b"x")])[1].missing() == "1-499, 501, 502"


@pytest.mark.parametrize("length", [0, 2, 3, 6, 7])
@pytest.mark.parametrize("cut", [cut_file, cut_stream])
def test_every_length_is_complete(cut, length):
    payloads = [piece.to_payload() for piece in cut(io.BytesIO(DATA[:length]), 3)]
    data, transfer = receive(map(Piece.from_payload, payloads))
    assert (data, transfer.complete) == (DATA[:length], True)


def test_a_live_stream_without_its_end_is_incomplete():
    _, transfer = receive(list(cut_stream(io.BytesIO(DATA), 3))[1:5])
    assert (transfer.complete, transfer.missing()) == (False, "1, 6 and any after it")
