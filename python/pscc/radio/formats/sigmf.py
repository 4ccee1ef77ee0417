# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings: a pair of files, or an archive that holds the pair.

The `sigmf` package loads a compressed archive whole and refuses a damaged recording, so the few
fields that matter are handled here. The tests check both directions against that package.
"""

import json
import re
import tarfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import IO, Any

from ..samples import SampleType
from . import archives
from .byte_stream import ByteStream, blocks_of
from .recording import Chunk, Recording, tuned_to

WRITTEN_TYPE = SampleType("f", 4)

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
EXTENSIONS = (_META, _DATA, *_ARCHIVES)

_DATATYPE = re.compile(r"([cr])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_(le|be))?")


@dataclass(frozen=True)
class _Capture:
    start: int  # the index of its first sample in the data file
    header_bytes: int  # before that sample
    frequency: float | None


@dataclass(frozen=True)
class _Metadata:
    stored: SampleType
    sample_rate: float | None
    dataset: str | None  # the name of a data file that is not called *.sigmf-data
    captures: list[_Capture]


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(_ARCHIVES)


def pair(path: Path) -> tuple[Path, Path]:
    """The metadata file and the data file, given either of them or their common stem."""
    stem = path.stem if path.suffix.lower() in (_META, _DATA) else path.name
    return path.with_name(stem + _META), path.with_name(stem + _DATA)


def read(path: Path, stack: ExitStack) -> Recording:
    """Starts to read a recording, which stays open as long as `stack`."""
    files: tuple[Path, ...] = ()
    if is_archive(path):
        metadata, name = _find_in_archive(path)
        blocks = archives.read(path, name)
    else:
        meta_path, data_path = pair(path)
        metadata = _parse(meta_path.read_bytes())
        if metadata.dataset:
            data_path = meta_path.with_name(metadata.dataset)
        files = meta_path, data_path
        blocks = blocks_of(stack.enter_context(data_path.open("rb")))
    chunks = _chunks(ByteStream(blocks), metadata)
    return Recording("sigmf", metadata.stored, chunks, metadata.sample_rate, files=files)


def archived_data(path: Path) -> Iterator[bytes] | None:
    """The bytes of the data file, for an archive whose metadata is lost. None if it has none."""
    try:
        found = _ending_with(_DATA, archives.names(path)[0])
    except ValueError:
        return None
    return archives.read(path, found[0]) if found else None


def describe(sample_rate: float, description: str, frequency: float | None) -> bytes:
    """The metadata file for samples of WRITTEN_TYPE."""
    capture: dict[str, float] = {"core:sample_start": 0}
    if frequency is not None:
        capture["core:frequency"] = frequency
    fields = {
        "core:version": "1.0.0",
        "core:datatype": "cf32_le",
        "core:sample_rate": sample_rate,
        "core:description": description,
        "core:recorder": "gr-pscc",
    }
    document = {"global": fields, "captures": [capture], "annotations": []}
    return json.dumps(document, indent=2).encode() + b"\n"


def write_archive(out: IO[bytes], path: Path, meta: bytes, data: IO[bytes]) -> None:
    """Writes the tar file `path` to `out`. `data` is seekable and stands at its end."""
    with tarfile.open(fileobj=out, mode="w|", format=tarfile.PAX_FORMAT) as archive:
        for suffix, file, size in ((_META, BytesIO(meta), len(meta)), (_DATA, data, data.tell())):
            member = tarfile.TarInfo(f"{path.stem}/{path.stem}{suffix}")
            member.size, member.mtime = size, int(time.time())
            file.seek(0)
            archive.addfile(member, file)


def _chunks(stream: ByteStream, metadata: _Metadata) -> Iterator[Chunk]:
    captures, stored = metadata.captures, metadata.stored
    for capture, following in zip(captures, [*captures[1:], None], strict=True):
        stream.skip(capture.header_bytes)
        size = (following.start - capture.start) * stored.sample_bytes if following else None
        end = stream.position + (size or 0)
        yield from tuned_to(capture.frequency, stream.blocks(size), stored)
        if stream.position < end:
            raise OSError("the SigMF data file ends before its last capture begins")


def _ending_with(extension: str, names: Iterable[str]) -> list[str]:
    # macOS adds a hidden twin of each file to the archives that it makes.
    return [name for name in names if name.endswith(extension) and Path(name).name[:2] != "._"]


def _find_in_archive(path: Path) -> tuple[_Metadata, str]:
    """The metadata, and the name of the data file."""
    names, whole = archives.names(path)
    metas = _ending_with(_META, names)
    try:
        if not metas and not whole:
            raise archives.DamagedError
        if len(metas) != 1:
            raise ValueError(f"a SigMF archive must hold one {_META} file, got {len(metas)}")
        metadata = _parse(b"".join(archives.read(path, metas[0])))
    except archives.DamagedError as error:  # the sigmf package stores the metadata last
        raise ValueError(
            f"{error}, and its metadata is lost; give --format and --sample-rate to read what is "
            "left of its samples"
        ) from error
    name = metas[0].removesuffix(_META) + _DATA
    if metadata.dataset:
        name = name.removesuffix(Path(name).name) + metadata.dataset
    if name not in names:
        cause = "" if whole else "is cut short and "
        raise ValueError(f"the SigMF archive {cause}lacks its data file {name!r}")
    return metadata, name


def _parse(text: bytes) -> _Metadata:
    try:
        document = json.loads(text)
        fields, captures = document["global"], document.get("captures") or [{}]
        datatype = _shared("core:datatype", fields, captures)
        if datatype is None:
            raise KeyError("core:datatype")
        channels = int(fields.get("core:num_channels", 1))
        rate = _shared("core:sample_rate", fields, captures)
        sample_rate = None if rate is None else float(rate)
        dataset = Path(fields.get("core:dataset", "")).name or None
        parsed = _parse_captures(captures, int(fields.get("core:offset", 0)))
        match = _DATATYPE.fullmatch(str(datatype))
    except KeyError as error:
        raise ValueError(f"the SigMF metadata lacks {error}") from error
    except RecursionError:
        raise ValueError("the SigMF metadata is not valid: it is nested too deeply") from None
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError(f"the SigMF metadata is not valid: {error}") from error
    if not match:
        raise ValueError(f"core:datatype must be a type such as cf32_le, got {datatype!r:.40}")
    if channels != 1:
        raise ValueError(f"core:num_channels must be 1, got {channels}")
    order = ">" if match[3] == "be" else "<"
    stored = SampleType(match[2][0], int(match[2][1:]) // 8, order, real=match[1] == "r")
    return _Metadata(stored, sample_rate, dataset, parsed)


def _shared(key: str, fields: dict[str, Any], captures: list[dict[str, Any]]) -> Any:
    """A field that belongs in "global", but that some recorders put in each capture."""
    values = [each[key] for each in (fields, *captures) if each.get(key) is not None]
    if any(value != values[0] for value in values):
        raise ValueError(f"{key} must be the same in every capture")
    return values[0] if values else None


def _parse_captures(captures: list[dict[str, Any]], offset: int) -> list[_Capture]:
    starts = [int(capture.get("core:sample_start", offset)) for capture in captures]
    if min(starts) >= offset:  # writers differ on whether the indices include it
        starts = [start - offset for start in starts]
    parsed = []
    for start, capture in zip(starts, captures, strict=True):
        header_bytes = int(capture.get("core:header_bytes", 0))
        if min(start, header_bytes) < 0:
            raise ValueError("core:sample_start and core:header_bytes cannot be negative")
        frequency = capture.get("core:frequency")
        parsed.append(
            _Capture(start, header_bytes, None if frequency is None else float(frequency))
        )
    parsed.sort(key=lambda capture: capture.start)
    # Samples before the first capture are taken to be like it.
    return [_Capture(0, 0, parsed[0].frequency), *parsed]
