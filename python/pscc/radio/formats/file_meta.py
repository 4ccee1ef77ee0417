# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments of samples, each after a header.

A header is two serialised PMT dictionaries: one of a fixed size, and one with the stream's tags.
pmt's own reader can run for minutes on a damaged one, so the few numbers are picked out here.
"""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass

from ..samples import SampleType
from .byte_stream import ByteStream
from .recording import Chunk, Recording, tuned_to

_FIXED_BYTES = 149
_MOST_TAG_BYTES = 1 << 20
_KINDS = "iiiiiff"  # of gr_file_types, from BYTE to DOUBLE
_NUMBERS = {0x03: ">i", 0x04: ">d", 0x0B: ">Q", 0x0D: ">q"}  # by the byte before the value
_TRUE = b"\0"


@dataclass(frozen=True)
class _Header:
    stored: SampleType
    sample_rate: float
    frequency: float | None
    data_bytes: int


def begins(stream: ByteStream) -> bool:
    header = stream.peek(_FIXED_BYTES)
    return header[:1] in (b"\7", b"\t") and _key("strt") in header and _key("cplx") in header


def read(stream: ByteStream, detached: ByteStream | None = None) -> Recording:
    """`detached` holds the headers if the sink kept them apart, in a file NAME.hdr."""
    headers = detached or stream
    first = _read_header(headers)

    def chunks() -> Iterator[Chunk]:
        header = first
        while True:
            # The size is filled in last, so it is 0 in the final header of a killed flowgraph.
            size = header.data_bytes or (0 if begins(headers) else None)
            end = stream.position + header.data_bytes
            yield from tuned_to(header.frequency, stream.blocks(size), header.stored)
            if stream.position < end:
                raise OSError("the File Meta Sink recording is cut short")
            if not stream.peek(1):
                return
            try:
                header = _read_header(headers)
            except ValueError as error:
                raise OSError(f"{error}, after byte {end}") from error
            if not math.isclose(header.sample_rate, rate, rel_tol=1e-6):
                raise OSError(f"rx_rate changes to {header.sample_rate:.10g} at byte {end}")

    while not first.data_bytes and begins(headers):  # tags on the first sample correct the header
        first = _read_header(headers)
    rate = first.sample_rate
    # The rate is whatever was typed into the block, which does not use it.
    return Recording("File Meta Sink", first.stored, chunks(), rate or None, rate_is_hint=True)


def _read_header(stream: ByteStream) -> _Header:
    try:
        if not begins(stream):
            raise ValueError("it is missing")
        fixed = stream.read(_FIXED_BYTES)
        tag_bytes = int(_field(fixed, "strt")) - _FIXED_BYTES
        if not 0 <= tag_bytes <= _MOST_TAG_BYTES:
            raise ValueError("its size is absurd")
        tags = stream.read(tag_bytes)
        frequency = _field(tags, "rx_freq") if _key("rx_freq") in tags else None
        kind, real = _KINDS[int(_field(fixed, "type"))], _key("cplx") + _TRUE not in fixed
        item_bytes = int(_field(fixed, "size"))
        stored = SampleType(kind, item_bytes // (1 if real else 2), real=real)
        if stored.width not in ((4, 8) if kind == "f" else (1, 2, 4)):
            raise ValueError(f"its items have {item_bytes} bytes")
        return _Header(
            stored, _field(fixed, "rx_rate"), frequency, abs(int(_field(fixed, "bytes")))
        )
    except (LookupError, OverflowError, ValueError, struct.error) as error:
        raise ValueError(f"a header of the File Meta Sink cannot be read: {error}") from error


def _key(name: str) -> bytes:
    return b"\2" + len(name).to_bytes(2, "big") + name.encode()


def _field(dictionary: bytes, name: str) -> float:
    """A number in a serialised dictionary, where it follows its key."""
    value = dictionary.partition(_key(name))[2]
    if not value or value[0] not in _NUMBERS:
        raise ValueError(f"{name} is not a number")
    return float(struct.unpack_from(_NUMBERS[value[0]], value, 1)[0])
