# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files, with I on the left and Q on the right, or with one channel of audio.

Python's `wave` reads neither floats nor RF64, and SciPy's reader loads the whole file. Both trust
the stated length, which is wrong in a pipe, past 4 GiB and after a recorder has crashed.
"""

import struct
from dataclasses import replace

from ..samples import SampleType
from .byte_stream import ByteStream
from .recording import Recording, tuned_to

WRITTEN_TYPE = SampleType("i", 2)

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {
    (_PCM, 1): SampleType("u", 1),
    (_PCM, 2): SampleType("i", 2),
    (_PCM, 3): SampleType("i", 3),
    (_PCM, 4): SampleType("i", 4),
    (_FLOAT, 4): SampleType("f", 4),
    (_FLOAT, 8): SampleType("f", 8),
}
_FORMAT = struct.Struct("<HHIIHH")  # tag, channels, rate, bytes a second, bytes a frame, bits
_UNKNOWN_SIZE = 0xFFFFFFFF


def begins(stream: ByteStream) -> bool:
    start = stream.peek(12)
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def read(stream: ByteStream) -> Recording:
    if not begins(stream):
        raise ValueError("this is not a WAV file: it does not begin with RIFF and WAVE")
    stream.skip(12)
    description = b""
    while len(chunk := stream.read(8)) == 8:
        name, size = struct.unpack("<4sI", chunk)
        if name == b"data":
            stored, rate = _parse_format(description)
            # hackrf_transfer fills in the rate only when it ends cleanly.
            return Recording("wav", stored, tuned_to(None, stream.blocks(), stored), rate or None)
        size += size % 2
        if name == b"fmt ":
            description = stream.read(min(size, 40))
            size -= len(description)
        stream.skip(size)
    raise ValueError("the WAV file ends before its samples begin")


def header(stored: SampleType, sample_rate: float, data_bytes: int = _UNKNOWN_SIZE) -> bytes:
    """The 44 bytes before integer samples. A length that does not fit is left unknown."""
    frame = stored.sample_bytes
    rate = round(sample_rate)
    if abs(rate - sample_rate) > 1e-6 * sample_rate or rate * frame > _UNKNOWN_SIZE:
        raise ValueError(f"a WAV file cannot state a sample rate of {sample_rate:.10g}; use SigMF")
    description = _FORMAT.pack(
        _PCM, frame // stored.width, rate, rate * frame, frame, 8 * stored.width
    )
    return (
        struct.pack("<4sI4s", b"RIFF", min(data_bytes + 36, _UNKNOWN_SIZE), b"WAVE")
        + struct.pack("<4sI", b"fmt ", len(description))
        + description
        + struct.pack("<4sI", b"data", min(data_bytes, _UNKNOWN_SIZE))
    )


def _parse_format(description: bytes) -> tuple[SampleType, float]:
    if len(description) < _FORMAT.size:
        raise ValueError("the WAV file does not describe its samples: it has no whole fmt chunk")
    tag, channels, rate, _, _, bits = _FORMAT.unpack_from(description)
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(description[24:26], "little")
    if channels not in (1, 2):
        raise ValueError(f"a WAV recording has I and Q or one of audio, got {channels} channels")
    stored = _TYPES.get((tag, (bits + 7) // 8))
    if stored is None:
        raise ValueError(
            f"a WAV recording holds plain integers or floats, got format {tag} with {bits} bits"
        )
    return replace(stored, real=channels == 1), float(rate)
