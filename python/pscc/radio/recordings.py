# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes recordings of any length, in files or pipes."""

import tarfile
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from io import BufferedReader
from pathlib import Path
from typing import IO

from ..output import atomic_output, is_stream
from . import sigmf_files, wav
from .samples import RAW_TYPES, Samples, SampleType, read_samples

_EXTENSIONS = {
    "cf32": (".cf32", ".fc32", ".cfile", ".complex", "_fc.raw"),  # the last is Gqrx's
    "cs16": (".cs16", ".sc16", ".ci16"),
    "cs8": (".cs8", ".sc8", ".ci8"),
    "cu8": (".cu8",),
    "wav": (".wav",),
    "sigmf": sigmf_files.EXTENSIONS,
}
FORMATS = tuple(_EXTENSIONS)


@dataclass(frozen=True)
class Recording:
    """An open recording."""

    format: str
    chunks: Iterator[Samples]
    sample_rate: float | None = None  # where the recording states it
    files: tuple[Path, ...] = ()  # those that a SigMF recording is made of


def format_of(name: str) -> str | None:
    """The format that the extension names, or None for a pipe or a name that has none."""
    for format_name, extensions in _EXTENSIONS.items():
        if name.lower().endswith(extensions):
            return format_name
    if Path(name).suffix and not is_stream(name):
        raise ValueError(
            f"{name}: the extension does not tell the format; give --format with one of "
            + ", ".join(FORMATS)
        )
    return None


def read_file(file: BufferedReader, format_name: str | None) -> Recording:
    """Starts to read any format but SigMF. With no format it is WAV if it says so, else cf32."""
    if format_name == "wav" or (format_name is None and wav.is_wav(file.peek(12))):
        stored, sample_rate = wav.read_header(file)
        return Recording("wav", read_samples(file, stored), sample_rate)
    format_name = format_name or "cf32"
    return Recording(format_name, read_samples(file, RAW_TYPES[format_name]))


def read_sigmf(name: str, stack: ExitStack) -> Recording:
    """Starts to read a SigMF recording, which stays open as long as `stack`."""
    data, metadata, files = sigmf_files.open_dataset(_sigmf_path(name), stack)

    def chunks() -> Iterator[Samples]:
        try:
            yield from read_samples(data, metadata.stored)
        except (tarfile.TarError, zipfile.BadZipFile, EOFError):
            return  # a damaged archive gives what it can, like any other recording

    return Recording("sigmf", chunks(), metadata.sample_rate, tuple(files))


def files_written(name: str, format_name: str) -> list[str | Path]:
    """The files that write() makes."""
    if format_name != "sigmf" or sigmf_files.is_archive(_sigmf_path(name)):
        return [name]
    return list(sigmf_files.pair(Path(name)))


def write(
    name: str,
    format_name: str,
    chunks: Iterable[Samples],
    sample_rate: float,
    description: str = "",
    frequency: float | None = None,
) -> None:
    """Writes a whole recording or, if that fails, leaves the files as they were.

    Only SigMF keeps the description and the centre frequency.
    """
    if format_name == "sigmf":
        meta = sigmf_files.describe(sample_rate, description, frequency)
        _write_sigmf(_sigmf_path(name), meta, chunks)
        return
    with atomic_output(name) as out:
        if out.isatty():
            raise ValueError("samples cannot be shown on a terminal; name a file or use a pipe")
        if format_name != "wav":
            _write_samples(out, RAW_TYPES[format_name], chunks)
            return
        out.write(wav.header(sample_rate))
        size = _write_samples(out, wav.WRITTEN_TYPE, chunks)
        if not is_stream(name):
            out.seek(0)
            out.write(wav.header(sample_rate, size))


def _sigmf_path(name: str) -> Path:
    if name == "-" or not Path(name).name:
        raise ValueError(f"a SigMF recording needs a file's name, got {name!r}")
    return Path(name)


def _write_sigmf(path: Path, meta: bytes, chunks: Iterable[Samples]) -> None:
    if not sigmf_files.is_archive(path):
        meta_path, data_path = sigmf_files.pair(path)
        with atomic_output(meta_path) as meta_out, atomic_output(data_path) as out:
            meta_out.write(meta)
            _write_samples(out, sigmf_files.WRITTEN_TYPE, chunks)
        return
    if path.suffix.lower() != ".sigmf":
        raise ValueError(f"{path}: compressed archives are only read; end the name with .sigmf")
    # A tar member's size comes before its data.
    with atomic_output(path) as out, tempfile.TemporaryFile(dir=path.parent) as data:
        _write_samples(data, sigmf_files.WRITTEN_TYPE, chunks)
        sigmf_files.write_archive(out, path, meta, data)


def _write_samples(out: IO[bytes], stored: SampleType, chunks: Iterable[Samples]) -> int:
    size = 0
    for samples in chunks:
        size += out.write(stored.to_bytes(samples))
        out.flush()
    return size
