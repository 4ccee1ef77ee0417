# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments of samples, each after a header.

A header is two serialised PMT dictionaries: one of a fixed size, and one with the stream's tags.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pmt

from ..samples import SampleType
from .byte_stream import ByteStream
from .recording import Chunk, Recording, tuned_to

_FIXED_BYTES = 149
_MOST_TAG_BYTES = 1 << 20
_KINDS = "iiiiiff"  # of gr_file_types, from BYTE to DOUBLE


@dataclass(frozen=True)
class _Header:
    stored: SampleType
    sample_rate: float
    frequency: float | None
    data_bytes: int


def begins(stream: ByteStream) -> bool:
    header = stream.peek(_FIXED_BYTES)
    return header[:1] in (b"\7", b"\t") and b"\2\0\4strt" in header and b"\2\0\4cplx" in header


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
            if header.sample_rate != rate:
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
        fields = pmt.to_python(pmt.deserialize_str(stream.read(_FIXED_BYTES)))
        if not 0 <= fields["strt"] - _FIXED_BYTES <= _MOST_TAG_BYTES:
            raise ValueError(f"strt is {fields['strt']}")
        frequency = _frequency(stream.read(fields["strt"] - _FIXED_BYTES))
        kind, real = _KINDS[fields["type"]], not fields["cplx"]
        width = fields["size"] // (1 if real else 2)
        if width not in ((4, 8) if kind == "f" else (1, 2, 4)):
            raise ValueError(f"its items have {fields['size']} bytes")
        stored = SampleType(kind, width, real=real)
        return _Header(stored, float(fields["rx_rate"]), frequency, fields["bytes"])
    except (LookupError, RuntimeError, TypeError, ValueError) as error:
        raise ValueError(f"a header of the File Meta Sink cannot be read: {error}") from error


def _frequency(serialised: bytes) -> float | None:
    tags: Any = pmt.deserialize_str(serialised) if serialised else pmt.PMT_NIL
    value = pmt.dict_ref(tags, pmt.intern("rx_freq"), pmt.PMT_NIL)
    return float(pmt.to_double(value)) if pmt.is_real(value) else None
