# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's .sdriq: 32 bytes of header, and then I and Q."""

import struct
import zlib

from ..samples import SampleType
from .byte_stream import ByteStream
from .recording import Recording, tuned_to

_HEADER = struct.Struct("<IQ8xI4xI")  # rate, frequency, (time), bits, (filler), CRC of the rest
_TYPES = {16: SampleType("i", 2), 24: SampleType("i", 4)}


def begins(stream: ByteStream) -> bool:
    header = stream.peek(_HEADER.size)
    return len(header) == _HEADER.size and _HEADER.unpack(header)[-1] == zlib.crc32(header[:-4])


def read(stream: ByteStream) -> Recording:
    if not begins(stream):
        raise ValueError("the .sdriq header is damaged or from before SDRangel gave it a CRC")
    rate, frequency, bits, _ = _HEADER.unpack(stream.read(_HEADER.size))
    if bits not in _TYPES:
        raise ValueError(f"an .sdriq file has samples of 16 or 24 bits, got {bits}")
    chunks = tuned_to(frequency or None, stream.blocks(), _TYPES[bits])
    return Recording("sdriq", _TYPES[bits], chunks, rate or None)
