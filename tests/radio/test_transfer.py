# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet numbers name whatever is missing, and repair packets make up for it."""

import io
import itertools
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.pscc.radio import repair
from gnuradio.pscc.radio.pieces import MAX_PACKETS, Piece, cut_file, cut_stream
from gnuradio.pscc.radio.reception import Reception
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

DATA = b"aaabbbcccdddeeefffg"

each_output = pytest.mark.parametrize("in_place", [True, False], ids=["file", "pipe"])


def cut(data, size=3, loss=0):
    return [piece.to_payload() for piece in cut_file(io.BytesIO(data), size, loss)]


PACKETS = cut(DATA)


def receive(payloads, in_place=True):
    """The output, and the verdict on each file."""
    out, lines = io.BytesIO(), []
    reception = Reception(out, lines.append, raw=False, in_place=in_place)
    for payload in payloads:
        reception.add(payload, "")
    whole = reception.finish()
    verdicts = [line.split("; ")[-1] for line in lines if line.startswith("received")]
    assert whole == all(verdict == "complete" for verdict in verdicts)
    return out.getvalue(), verdicts


def alternating(*transfers):
    return [each for turn in itertools.zip_longest(*transfers) for each in turn if each]


def test_version_1_is_pinned():
    assert cut(b"hello", 4) == [
        bytes.fromhex("f5 01 c3900046 000001 000002") + b"hell",
        bytes.fromhex("f5 01 c3900046 000002 000002") + b"o",
    ]


def test_version_2_is_pinned():
    assert cut(b"hello", 4, 0.1)[:3] == [
        bytes.fromhex("f5 02 c3900046 000001 0000000005") + b"hell",
        bytes.fromhex("f5 02 c3900046 000002 0000000005") + b"o\0\0\0",
        bytes.fromhex("f5 02 c3900046 000003 0000000005 66afb4b4"),
    ]


def test_repair_packets_are_the_polynomials_that_the_manual_specifies():
    powers = [1]
    for _ in range(254):
        powers.append(powers[-1] << 1 ^ (0x11D if powers[-1] & 0x80 else 0))
    logarithms = {value: exponent for exponent, value in enumerate(powers)}
    points = [0, *powers]

    def interpolate(values, x):
        total = 0
        for i, value in enumerate(values):
            others = points[:i] + points[i + 1 : len(values)]
            weight = sum(logarithms[x ^ each] - logarithms[points[i] ^ each] for each in others)
            total ^= value and powers[(logarithms[value] + weight) % 255]
        return total

    data = np.random.default_rng(0).bytes(131)
    packets = cut(data, 1, 0.02)
    assert len(packets) > 135
    for position in range(131, len(packets)):
        share, group = divmod(position, 2)
        assert packets[position][14] == interpolate(data[group::2], points[share])


@pytest.mark.parametrize(
    ("payload", "reason"),
    [
        ("f5 01", "not numbered"),
        ("00 01 00000000 000001 000001", "not numbered"),
        ("f5 01 00000000 000000 000001", "not numbered"),
        ("f5 01 00000000 000002 000001", "not numbered"),
        ("f5 02 00000000 000001 0000000001", "not numbered"),
        ("f5 02 00000000 000101 0000000001 00", "not numbered"),
        ("f5 02 00000000 000001 ffffffffff 00", "not numbered"),
        ("f5 03 00000000 000001 000001", "version 3"),
    ],
)
def test_other_payloads_are_told_apart(payload, reason):
    with pytest.raises(ValueError, match=reason):
        Piece.from_payload(bytes.fromhex(payload))


@given(st.lists(st.integers(1, 7), min_size=1, max_size=20))
def test_any_order_loss_and_repetition_leaves_each_byte_in_its_place(numbers):
    data, verdicts = receive(PACKETS[number - 1] for number in numbers)
    absent = [number for number in range(1, 8) if number not in numbers]
    assert verdicts == [f"missing: {', '.join(map(str, absent))}" if absent else "complete"]
    expected = bytes(0 if i // 3 + 1 in absent else byte for i, byte in enumerate(DATA))
    # The last piece alone does not show how long the others were.
    assert data == (b"g" if set(numbers) == {7} else expected.rstrip(b"\0"))


def test_a_pipe_gets_pieces_in_order_or_not_at_all():
    result = receive([PACKETS[i] for i in (1, 3, 2, 3, 4)], in_place=False)
    assert result == (b"bbbdddeee", ["missing: 1, 3, 6, 7"])


def test_a_long_gap_is_a_range():
    assert receive([Piece(0, 500, 502, b"x").to_payload()])[1] == ["missing: 1-499, 501, 502"]


@each_output
@pytest.mark.parametrize("length", [0, 2, 3, 6, 7])
def test_every_length_is_complete(length, in_place):
    data = DATA[:length]
    live = [piece.to_payload() for piece in cut_stream(io.BytesIO(data), 3)]
    for payloads in (cut(data), live, cut(data, loss=0.1), cut(data, loss=0.1)[-3:]):
        assert receive(payloads, in_place) == (data, ["complete"])


def test_a_live_stream_without_its_end_is_incomplete():
    payloads = [piece.to_payload() for piece in cut_stream(io.BytesIO(DATA), 3)]
    assert receive(payloads[1:5])[1] == ["missing: 1, 6 and any after it"]


@each_output
@pytest.mark.parametrize("count", [1, 9, 128, 129, 700])
def test_a_file_is_whole_after_a_tenth_is_lost_at_random_or_in_one_run(count, in_place):
    rng = np.random.default_rng(count)
    data = rng.bytes(5 * count - 2)
    packets = cut(data, 5, 0.1)
    total, tenth = len(packets), -(-len(packets) // 10)
    runs = [range(start, start + tenth) for start in (0, total // 2, max(count - tenth // 2, 0))]
    for lost in map(set, runs + [rng.choice(total, tenth, replace=False) for _ in range(3)]):
        kept = [packet for index, packet in enumerate(packets) if index not in lost]
        assert receive(kept, in_place) == (data, ["complete"])


@pytest.mark.parametrize("loss", [0.01, 0.1, repair.MAX_LOSS])
@pytest.mark.parametrize("count", [1, 30, 128, 129, 10_000, MAX_PACKETS // 2])
def test_just_enough_is_sent_for_a_risk_of_one_in_ten_thousand(count, loss):
    groups = -(-count // 128)
    spare = (repair.Groups(count).pieces_to_survive(loss) - count) // groups
    k = -(-count // groups)
    risk, risk_with_fewer = (groups * binom.sf(r, k + r, loss) for r in (spare, spare - 1))
    assert risk <= 1.001e-4 < 1.002 * risk_with_fewer
    assert spare >= loss * (k + spare)  # one run


@each_output
def test_losses_beyond_repair_leave_the_rest(in_place):
    packets = cut(DATA, loss=0.1)
    kept = packets[:2] + packets[4:8]
    gap = bytes(6) if in_place else b""
    assert receive(kept, in_place) == (DATA[:6] + gap + DATA[12:], ["missing: 3, 4"])


def test_sending_again_with_more_repair_adds_to_what_has_arrived():
    first, second = cut(DATA, loss=0.01), cut(DATA, loss=0.3)
    assert receive(first[5:] + second[-3:]) == (DATA, ["complete"])


def test_without_the_library_what_has_arrived_is_kept(monkeypatch):
    packets = cut(DATA, loss=0.1)
    repair._coder.cache_clear()
    monkeypatch.setitem(sys.modules, "zfec", None)
    assert receive(packets) == (DATA, ["complete"])
    assert receive(packets[1:]) == (bytes(3) + DATA[3:], ["missing: 1"])
    with pytest.raises(ImportError, match="python3-zfec"):
        cut(DATA, loss=0.1)


@each_output
@pytest.mark.parametrize("losses", [(0, 0), (0.1, 0), (0.1, 0.1)])
@pytest.mark.parametrize("times", [1, 2])
def test_transfers_whose_packets_alternate_both_arrive(losses, times, in_place):
    files = DATA, DATA.upper() * 3
    packets = [
        cut(data, 3, loss)[2 if loss else 0 :] for data, loss in zip(files, losses, strict=True)
    ]
    heard = alternating(*(each * times for each in packets))
    assert receive(heard, in_place) == (b"".join(files), ["complete"] * 2)


@each_output
def test_a_file_that_comes_back_after_another_is_written_again(in_place):
    heard = [packet for word in (b"on ", b"on ", b"off ", b"on ") for packet in cut(word, 2)]
    assert receive(heard, in_place) == (b"on off on ", ["complete"] * 3)


def test_a_file_that_breaks_off_does_not_hold_up_a_pipe():
    out = io.BytesIO()
    reception = Reception(out, print, raw=False, in_place=False)
    for payload in PACKETS[:2] + cut(b"0123456789", 1):
        reception.add(payload, "")
    assert out.getvalue() == b"aaabbb0123456789"
    assert not reception.finish()


def test_a_radio_listens_on_while_another_file_is_arriving():
    reception = Reception(io.BytesIO(), print, raw=False, in_place=True)
    states = []
    for payload in PACKETS[:1] + alternating(cut(b"ab", 1), cut(b"xyz", 1)):
        reception.add(payload, "")
        states.append(reception.complete)
    assert states == [False] * 5 + [True]
    reception.finish()


def test_a_folder_gets_each_file_as_soon_as_it_is_whole():
    reception = Reception(Path(), print, raw=False, in_place=True)
    for payload in PACKETS[1:3] + cut(b"hello", 4):
        reception.add(payload, "")
    assert Path("c3900046").read_bytes() == b"hello"
    assert not reception.finish()
    assert [path.read_bytes() for path in Path().glob("*.part")] == [bytes(3) + b"bbbccc"]
