# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings: a pair of files, or an archive that holds the pair.

The `sigmf` package loads a compressed archive whole and refuses a damaged recording, so the few
fields that matter are handled here. The tests check both directions against that package.
"""

import json
import re
import tarfile
import time
import zipfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import IO, Any, cast

from .samples import SampleType

WRITTEN_TYPE = SampleType("f", 4)

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
EXTENSIONS = (_META, _DATA, *_ARCHIVES)

_DATATYPE = re.compile(r"c(f32|f64|[iu]32|[iu]16|[iu]8)(?:_(le|be))?")


@dataclass(frozen=True)
class Metadata:
    """What a reader needs of a .sigmf-meta file."""

    stored: SampleType
    sample_rate: float | None
    dataset: str | None  # the name of a data file that is not called *.sigmf-data
    header_bytes: int


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(_ARCHIVES)


def pair(path: Path) -> tuple[Path, Path]:
    """The metadata file and the data file, given either of them or their common stem."""
    stem = path.stem if path.suffix.lower() in (_META, _DATA) else path.name
    return path.with_name(stem + _META), path.with_name(stem + _DATA)


def open_dataset(path: Path, stack: ExitStack) -> tuple[BufferedIOBase, Metadata, list[Path]]:
    """Opens a recording at its first sample. The list names the files that it is made of."""
    data: BufferedIOBase
    if is_archive(path):
        files = [path]
        data, metadata = _open_archive(path, stack)
    else:
        meta_path, data_path = pair(path)
        metadata = _parse(meta_path.read_bytes())
        if metadata.dataset:
            data_path = meta_path.with_name(metadata.dataset)
        files = [meta_path, data_path]
        data = stack.enter_context(data_path.open("rb"))
    if metadata.header_bytes:
        data.seek(metadata.header_bytes)
    return data, metadata, files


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


def _open_archive(path: Path, stack: ExitStack) -> tuple[BufferedIOBase, Metadata]:
    open_member: Callable[[str], Any]
    try:
        if path.suffix.lower() == ".zip":
            zipped = stack.enter_context(zipfile.ZipFile(path))
            names, open_member = zipped.namelist(), zipped.open
        else:
            tar = stack.enter_context(tarfile.open(path))  # noqa: SIM115
            members = _tar_members(tar)
            names, open_member = list(members), lambda name: tar.extractfile(members[name])
    except (tarfile.TarError, zipfile.BadZipFile) as error:
        raise ValueError("this is not a SigMF archive: it is neither tar nor zip") from error
    # macOS adds a hidden twin of each file to the archives that it makes.
    metas = [name for name in names if name.endswith(_META) and Path(name).name[:2] != "._"]
    if len(metas) != 1:
        raise ValueError(f"a SigMF archive must hold one {_META} file, got {len(metas)}")
    metadata = _parse(cast(BufferedIOBase, open_member(metas[0])).read())
    name = metas[0].removesuffix(_META) + _DATA
    if metadata.dataset:
        name = name.removesuffix(Path(name).name) + metadata.dataset
    if name not in names:
        raise ValueError(f"the SigMF archive lacks its data file {name!r}")
    return cast(BufferedIOBase, open_member(name)), metadata


def _tar_members(tar: tarfile.TarFile) -> dict[str, tarfile.TarInfo]:
    """The files in an archive, as far as it goes if it is cut short."""
    members = {}
    with suppress(tarfile.ReadError, EOFError):
        for member in tar:
            if member.isfile():
                members[member.name] = member
    return members


def _parse(text: bytes) -> Metadata:
    try:
        document = json.loads(text)
        fields = document["global"]
        datatype = str(fields["core:datatype"])
        channels = int(fields.get("core:num_channels", 1))
        rate = fields.get("core:sample_rate")
        sample_rate = None if rate is None else float(rate)
        dataset = Path(fields.get("core:dataset", "")).name or None
        header_bytes = int((document.get("captures") or [{}])[0].get("core:header_bytes", 0))
    except KeyError as error:
        raise ValueError(f"the SigMF metadata lacks {error}") from error
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError(f"the SigMF metadata is not valid: {error}") from error
    match = _DATATYPE.fullmatch(datatype)
    if not match:
        raise ValueError(f"core:datatype must be a complex type such as cf32_le, got {datatype!r}")
    if channels != 1:
        raise ValueError(f"core:num_channels must be 1, got {channels}")
    stored = SampleType(match[1][0], int(match[1][1:]) // 8, ">" if match[2] == "be" else "<")
    return Metadata(stored, sample_rate, dataset, header_bytes)
