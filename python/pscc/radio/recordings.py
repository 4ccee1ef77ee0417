# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes recordings of any length, in files or pipes."""

import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from io import BufferedReader
from pathlib import Path
from typing import IO

from ..output import atomic_output, is_stream
from .formats import file_meta, names, sdriq, sigmf, wav
from .formats.byte_stream import ByteStream, blocks_of
from .formats.recording import Recording, tuned_to
from .samples import RAW_TYPES, Samples, SampleType

FORMATS = (*RAW_TYPES, "wav", "sdriq", "sigmf")

_COMPRESSED = {
    b"\x1f\x8b\x08": "gzip",
    b"\xfd7zXZ\0": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"PK\3\4": "zip",
    b"ZIQ_": "SatDump's ZIQ",
    b"ZIQ2": "SatDump's ZIQ",
}


def is_sigmf(name: str, format_name: str | None) -> bool:
    """Whether read_sigmf() is the way to read this, and not read_file()."""
    if format_name is None:
        return name.lower().endswith(sigmf.EXTENSIONS)
    return format_name == "sigmf"


def read_sigmf(name: str, stack: ExitStack) -> Recording:
    """Starts to read a SigMF recording, which stays open as long as `stack`."""
    return sigmf.read(_sigmf_path(name), stack)


def read_file(
    file: BufferedReader, name: str, format_name: str | None, stack: ExitStack, *, audio: bool
) -> Recording:
    """Starts to read any other format. A header counts for more than the name."""
    salvaged = sigmf.archived_data(Path(name)) if sigmf.is_archive(Path(name)) else None
    stream = ByteStream(salvaged or blocks_of(file))
    recording = _read_file_meta(stream, name, format_name, stack)
    if recording is None:
        format_name = format_name or _format_by_header(stream)
        format_name = format_name or format_by_name(name, audio=audio)
        recording = _read_format(stream, format_name)
    rate, frequency = names.rate_and_frequency(name)
    if recording.sample_rate is None:
        recording = replace(recording, sample_rate=rate, rate_is_hint=True)
    chunks = ((stated or frequency, samples) for stated, samples in recording.chunks)
    return replace(recording, chunks=chunks)


def format_by_name(name: str, *, audio: bool = False) -> str:
    """The format that the extension names. A pipe or a bare name is cf32, or WAV for audio."""
    format_name = names.format_of(name, audio=audio)
    if format_name is None and Path(name).suffix and not is_stream(name):
        raise ValueError(
            f"{name}: the extension does not tell the format; give --format with one of "
            + ", ".join(FORMATS)
        )
    return format_name or ("wav" if audio else "cf32")


def files_written(name: str, format_name: str) -> list[str | Path]:
    """The files that write() makes."""
    if format_name != "sigmf" or sigmf.is_archive(_sigmf_path(name)):
        return [name]
    return list(sigmf.pair(Path(name)))


def write(
    name: str,
    format_name: str,
    chunks: Iterable[Samples],
    sample_rate: float,
    description: str = "",
    frequency: float | None = None,
    *,
    audio: bool = False,
) -> None:
    """Writes a whole recording or, if that fails, leaves the files as they were.

    Only SigMF keeps the description and the centre frequency. Audio is the samples' real part.
    """
    if format_name == "sdriq":
        raise ValueError("sdriq is only read; SDRangel also opens WAV and SigMF")
    types = RAW_TYPES | {"wav": replace(wav.WRITTEN_TYPE, real=audio), "sigmf": sigmf.WRITTEN_TYPE}
    stored = types[format_name]
    if stored.real != audio:
        raise ValueError(
            f"--audio is written as wav, s16 or f32, got {format_name}"
            if audio
            else f"{format_name} has one channel, and needs --audio; I and Q are c{format_name}"
        )
    if format_name == "sigmf":
        _write_sigmf(_sigmf_path(name), sigmf.describe(sample_rate, description, frequency), chunks)
        return
    with atomic_output(name) as out:
        if out.isatty():
            raise ValueError("samples cannot be shown on a terminal; name a file or use a pipe")
        if format_name == "wav":
            out.write(wav.header(stored, sample_rate))
        size = _write_samples(out, stored, chunks)
        if format_name == "wav" and not is_stream(name):
            out.seek(0)
            out.write(wav.header(stored, sample_rate, size))


def _read_file_meta(
    stream: ByteStream, name: str, format_name: str | None, stack: ExitStack
) -> Recording | None:
    if file_meta.begins(stream):  # whatever the format is said to be, since it has no extension
        return file_meta.read(stream)
    beside = Path(f"{name}.hdr")
    if format_name is None and not is_stream(name) and beside.is_file():
        headers = ByteStream(blocks_of(stack.enter_context(beside.open("rb"))))
        if file_meta.begins(headers):
            return replace(file_meta.read(stream, headers), files=(beside,))
    return None


def _format_by_header(stream: ByteStream) -> str | None:
    for mark, method in _COMPRESSED.items():
        if stream.peek(len(mark)) == mark:
            raise ValueError(f"the recording is packed as {method}; unpack it first")
    return "wav" if wav.begins(stream) else "sdriq" if sdriq.begins(stream) else None


def _read_format(stream: ByteStream, format_name: str) -> Recording:
    if format_name == "wav":
        return wav.read(stream)
    if format_name == "sdriq":
        return sdriq.read(stream)
    stored = RAW_TYPES[format_name]
    return Recording(format_name, stored, tuned_to(None, stream.blocks(), stored))


def _sigmf_path(name: str) -> Path:
    if name == "-" or not Path(name).name:
        raise ValueError(f"a SigMF recording needs a file's name, got {name!r}")
    return Path(name)


def _write_sigmf(path: Path, meta: bytes, chunks: Iterable[Samples]) -> None:
    if not sigmf.is_archive(path):
        meta_path, data_path = sigmf.pair(path)
        with atomic_output(meta_path) as meta_out, atomic_output(data_path) as out:
            meta_out.write(meta)
            _write_samples(out, sigmf.WRITTEN_TYPE, chunks)
        return
    if path.suffix.lower() != ".sigmf":
        raise ValueError(f"{path}: compressed archives are only read; end the name with .sigmf")
    # A tar member's size comes before its data.
    with atomic_output(path) as out, tempfile.TemporaryFile(dir=path.parent) as data:
        _write_samples(data, sigmf.WRITTEN_TYPE, chunks)
        sigmf.write_archive(out, path, meta, data)


def _write_samples(out: IO[bytes], stored: SampleType, chunks: Iterable[Samples]) -> int:
    size = 0
    for samples in chunks:
        size += out.write(stored.to_bytes(samples))
        out.flush()
    return size
