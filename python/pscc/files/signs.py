# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells hard symbols from soft ones, and warns of soft ones that are read the wrong way."""

import itertools
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .._codec import sign_warning
from ..arrays import Bits

_STRETCH = 1 << 16  # symbols
_OTHER_BYTES = {"int8": "uint8", "uint8": "int8"}


class Layout(Protocol):
    @property
    def sample_symbols(self) -> int: ...
    def nearest_codeword(self, start: NDArray[np.int8]) -> Bits: ...


def with_signs(chunks: Iterable[NDArray[Any]]) -> Iterator[NDArray[Any]]:
    """Turns floats or int8 that hold only 0, 1 and NaN into -1, +1 and erasures.

    The stream is soft, and 0 an erasure, from the first stretch that holds any other value.
    """
    stream = iter(chunks)
    held: list[NDArray[Any]] = []
    for chunk in stream:
        held.append(chunk)
        if chunk.dtype == np.uint8 or ((chunk != 0) & (chunk != 1) & ~np.isnan(chunk)).any():
            yield from itertools.chain(held, stream)
            return
        if sum(map(len, held)) >= _STRETCH:
            yield np.concatenate(held) * 2 - 1
            held = []
    yield from (chunk * 2 - 1 for chunk in held)


def checked_signs(
    chunks: Iterable[NDArray[Any]], form: str, layout: Layout
) -> Iterator[NDArray[Any]]:
    """Passes the chunks on at once, and warns if the first of them look misread."""
    stream = iter(chunks)
    start: list[NDArray[Any]] = []
    size = 0
    for chunk in stream:
        start.append(chunk)
        size += chunk.size
        yield chunk
        if size >= layout.sample_symbols:
            break
    if size and start[0].dtype != np.uint8:
        warning = _warning(np.concatenate(start), form, layout)
        if warning:
            warnings.warn(warning, RuntimeWarning, stacklevel=2)
    yield from stream


def _warning(start: NDArray[Any], form: str, layout: Layout) -> str:
    if form == "uint8" and np.array_equal(np.unique(start), [-128, -127]):
        return "these bytes are all 0 or 1, and as uint8 both mean 0; try --format bits"
    if form in _OTHER_BYTES:
        sample = start[: layout.sample_symbols]
        if _fit(sample ^ np.int8(-128), layout).beats(_fit(sample, layout)):
            other = _OTHER_BYTES[form]
            return f"these bytes fit the code better as {other} than {form}; try --format {other}"
    return sign_warning(start, "int8" if start.dtype == np.int8 else "float")


class _Fit(NamedTuple):
    """How near some soft bytes are to a codeword."""

    distance: float  # as a share of all their magnitudes
    agreement: int  # signs that agree, less those that do not

    def beats(self, other: "_Fit") -> bool:
        # Misread, bytes that were mostly clipped leave a few large values that any codeword may
        # fit, so the signs must fit too. They fit nearly as well where all ones is a codeword.
        nearer = (self.distance, -self.agreement) < (other.distance, -other.agreement)
        return nearer and self.agreement >= 0.9 * other.agreement


def _fit(soft: NDArray[np.int8], layout: Layout) -> _Fit:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # one of the two readings is wrong, and the decoder may say
        codeword = layout.nearest_codeword(soft)
    along = soft[: codeword.size] * (2 * codeword.astype(np.int16) - 1)
    distance = -along[along < 0].sum() / max(np.abs(along).sum(), 1)
    return _Fit(float(distance), int(np.sign(along).sum()))
