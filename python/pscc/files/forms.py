# SPDX-License-Identifier: GPL-3.0-or-later
"""The forms in which bits and symbols are stored. None has a header."""

from collections.abc import Iterable, Iterator
from io import BufferedIOBase
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bits
from .tables import without_labels
from .text import decode_text, parse_text

FORMS = ("bits", "packed", "float32", "int8", "uint8", "text")
MESSAGE_FORMS = ("packed", "bits", "text")

_EXTENSIONS = {
    ".bits": "bits",
    ".packed": "packed",
    ".f32": "float32",
    ".float32": "float32",
    ".i8": "int8",
    ".s8": "int8",
    ".int8": "int8",
    ".u8": "uint8",
    ".uint8": "uint8",
    ".txt": "text",
    ".csv": "text",
    ".tsv": "text",
}
_LEVELS: dict[str, NDArray[Any]] = {
    "float32": np.array([-1, 1], "<f4"),
    "int8": np.array([-127, 127], "i1"),
    "uint8": np.array([0, 255], "u1"),
}
_BLOCK = 1 << 16  # bytes


def form_of(name: str) -> str:
    """The form that a file's extension names, or else a bit per byte.

    That default checks itself: another form taken for it holds bytes other than 0 and 1.
    """
    return _EXTENSIONS.get(PurePath(name).suffix.lower(), "bits")


def read_symbols(
    file: BufferedIOBase, form: str, *, cut_ok: bool = False, heading_lines: int | None = None
) -> Iterator[NDArray[Any]]:
    """Yields arrays of uint8 bits, or of int8 or float32 soft symbols, as they arrive.

    A file that ends inside a float is refused unless `cut_ok`. `heading_lines` is for text.
    """
    if form == "text":
        text = decode_text(iter(lambda: file.read(_BLOCK), b""))
        return parse_text(without_labels(text, heading_lines))
    if form == "uint8":
        return (items ^ np.int8(-128) for items in _read_items(file, np.dtype(np.int8)))
    if form == "packed":
        return map(np.unpackbits, _read_items(file, np.dtype(np.uint8)))
    if form == "bits":
        return _checked_bits(_read_items(file, np.dtype(np.uint8)))
    return _read_items(file, np.dtype("<f4" if form == "float32" else "i1"), cut_ok=cut_ok)


def read_bits(file: BufferedIOBase, form: str, heading_lines: int | None = None) -> Iterator[Bits]:
    """Yields the bits of a file in one of MESSAGE_FORMS."""
    return map(as_bits, read_symbols(file, form, heading_lines=heading_lines))


def as_bits(values: NDArray[Any]) -> Bits:
    """The values as uint8. Raises ValueError unless each is 0 or 1."""
    wrong = values[(values != 0) & (values != 1)]
    if wrong.size:
        raise ValueError(f"message bits are 0 or 1, got {wrong[0]:g}")
    return values.astype(np.uint8, copy=False)


def store(chunks: Iterable[Bits], form: str, line_bits: int) -> Iterator[bytes]:
    """Yields the bytes that hold these bits. Text has `line_bits` of them to a line."""
    if form == "packed":
        return (np.packbits(bits).tobytes() for bits in regroup(chunks, 8))
    if form == "text":
        return (_lines(bits, line_bits) for bits in regroup(chunks, line_bits))
    if form == "bits":
        return (bits.tobytes() for bits in chunks)
    return (_LEVELS[form].take(bits).tobytes() for bits in chunks)


def regroup(
    chunks: Iterable[NDArray[Any]], multiple: int, most: int = 1 << 20
) -> Iterator[NDArray[Any]]:
    """Cuts a stream into arrays of whole groups of `multiple`, each of about `most` items at most.

    What is left over comes last, alone. No array is empty.
    """
    size = max(most // multiple, 1) * multiple
    rest: NDArray[Any] = np.empty(0)
    for chunk in chunks:
        items = np.concatenate([rest, chunk]) if rest.size else chunk
        whole = items.size - items.size % multiple
        for start in range(0, whole, size):
            yield items[start : min(start + size, whole)]
        rest = items[whole:]
    if rest.size:
        yield rest


def not_whole_bytes(bits: int) -> ValueError:
    return ValueError(
        f"the message has {bits} bits, which is not whole bytes; check --code, --format and "
        "--mode, or give --message-format text to get the bits"
    )


def _read_items(
    file: BufferedIOBase, item: np.dtype[Any], *, cut_ok: bool = False
) -> Iterator[NDArray[Any]]:
    blocks = (np.frombuffer(data, np.uint8) for data in iter(lambda: file.read1(_BLOCK), b""))
    for block in regroup(blocks, item.itemsize):
        if block.size >= item.itemsize:
            yield block.view(item)
        elif not cut_ok:
            raise ValueError(
                f"the input ends inside a {item.name}, after {block.size} of its "
                f"{item.itemsize} bytes; is it cut short, or in another format?"
            )


def _checked_bits(chunks: Iterable[Bits]) -> Iterator[Bits]:
    offset = 0
    for chunk in chunks:
        if chunk.max() > 1:
            index = int(np.argmax(chunk > 1))
            raise ValueError(
                f"in the format 'bits' each byte is 0 or 1, got {chunk[index]} at offset "
                f"{offset + index}; is the input in another format?"
            )
        offset += chunk.size
        yield chunk


def _lines(bits: Bits, width: int) -> bytes:
    digits = (bits + ord("0")).reshape(-1, min(width, bits.size))
    return np.pad(digits, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()
