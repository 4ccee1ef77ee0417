# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn what users pass into the contiguous arrays that the codec reads, and its answers back."""

import inspect
import math
import numbers
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _codec

Bits = NDArray[np.uint8]

to_code = _codec.to_code

_FLOAT32 = np.finfo(np.float32)
_STEPS_TO_JUDGE = 4  # in fewer, a sound codeword can be nearly all ones


class _Nearest(NamedTuple):
    bits: Bits
    distance: float | NDArray[np.float64]


class Decoded(_Nearest):
    """The message of the nearest codeword, and how far that codeword is from what was received.

    It unpacks to `bits` and `distance`, the sum of |r| over the symbols whose sign disagrees. For
    a batch there is a distance for each frame.
    """

    proven: bool | NDArray[np.bool_] = True
    """Whether the codeword is known to be the nearest; for a batch, a flag for each frame."""


class Symbols(NamedTuple):
    """Received frames, one in each row, in one of the codec's input types."""

    rows: NDArray[Any]
    input_type: str
    exponents: NDArray[np.intc] | None = None
    """Row i was divided by 2 ** exponents[i], to bring it within the range of float32."""

    def rescale(self, distances: NDArray[np.float64]) -> NDArray[np.float64]:
        """Distances with a leading axis of rows, in the units that the user gave."""
        if self.exponents is None:
            return distances
        with np.errstate(over="ignore", under="ignore"):
            scaled: NDArray[np.float64] = np.ldexp(distances.T, self.exponents).T
        return scaled


def check_threads(threads: object) -> None:
    if isinstance(threads, bool) or not isinstance(threads, numbers.Integral):
        raise TypeError(f"threads must be an integer, got {threads!r}")
    if threads < 1:
        raise ValueError(f"threads must be at least 1, got {threads}")


def check_name(name: str, value: object) -> None:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, got {value!r}")


def real_array(name: str, values: ArrayLike) -> NDArray[Any]:
    """`values` as real numbers with at least one axis. An array is not copied, nor a mask lost."""
    if isinstance(values, str | bytes):
        raise TypeError(
            f"{name} must be an array or a list of numbers, got {type(values).__name__} "
            f"{values[:20]!r}"
        )
    array: NDArray[Any] = np.ma.asarray(values) if _has_mask(values) else np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be real numbers, got dtype {array.dtype}")
    if array.ndim == 0:
        raise ValueError(f"{name} must have at least one axis, got the single value {array}")
    return array


def bit_rows(name: str, array: NDArray[Any]) -> Bits:
    """The frames of `array` as rows of uint8. Any value but 0 and 1 is refused."""
    array = np.asarray(array)
    if not _holds_only_bits(array):
        index = np.unravel_index(np.argmax((array != 0) & (array != 1)), array.shape)
        place = index[0] if array.ndim == 1 else tuple(map(int, index))
        raise ValueError(f"{name} must be 0 or 1, got {array[index]} at index {place}")
    return _hard(array).rows


def symbol_rows(array: NDArray[Any], input_type: str) -> Symbols:
    """The frames of `array`, read as `input_type` says. Masked values become erasures."""
    if input_type == "uint8":
        return _soft_bytes(array)
    if input_type not in ("auto", "bits", "soft"):
        raise ValueError(
            f"input_type must be 'auto', 'bits', 'uint8' or 'soft', got {input_type!r}"
        )
    if input_type != "soft" and (hard := _hard_with_erasures(array, input_type == "bits")):
        return hard
    array = np.ma.filled(array, 0)
    if input_type == "auto" and array.dtype.kind == "u":
        raise ValueError(
            f"unsigned input must hold only the bits 0 and 1, got {array.max()}; soft symbols are "
            "signed, and negative for 0, or libfec's 0 to 255 with input_type='uint8'"
        )
    if array.dtype.kind != "f" and _fits_int8(array):
        return Symbols(_rows(array, np.int8), "int8")
    if array.dtype.kind == "f" and array.itemsize > 4:
        return _narrowed(array)
    return Symbols(_rows(array, np.float32), "float")


def warn_of_signs(symbols: Symbols, n: int) -> None:
    """Warn if soft symbols, `n` to a step, lack a sign or have an offset."""
    if symbols.rows.shape[-1] >= _STEPS_TO_JUDGE * n and (
        warning := _codec.sign_warning(symbols.rows, symbols.input_type)
    ):
        warn(warning)


def warn(message: str) -> None:
    """Issue a RuntimeWarning from the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def decoded(bits: Bits, distances: NDArray[np.float64], batch: tuple[int, ...]) -> Decoded:
    """Rows of results, given the leading axes of the input again."""
    distance = distances.reshape(batch) if batch else float(distances[0])
    return Decoded(bits.reshape(*batch, bits.shape[-1]), distance)


def _rows(array: NDArray[Any], dtype: Any) -> NDArray[Any]:
    rows: NDArray[Any] = np.require(array, dtype, ["C", "A", "E"])
    return rows.reshape(math.prod(array.shape[:-1]), array.shape[-1])


def _hard(array: NDArray[Any]) -> Symbols:
    return Symbols(_rows(array.view(np.uint8) if array.itemsize == 1 else array, np.uint8), "bits")


def _has_mask(values: object) -> bool:
    if isinstance(values, list | tuple) and values and isinstance(values[0], np.ndarray):
        return any(map(_has_mask, values))
    return isinstance(values, np.ma.MaskedArray)


def _hard_with_erasures(array: NDArray[Any], required: bool) -> Symbols | None:
    """The frames as hard bits, if all that is neither masked nor NaN is 0 or 1."""
    values = np.ma.filled(array, 0)
    if values.dtype.kind == "f":
        if not required and not _holds_only_bits(np.nan_to_num(values.flat[:256])):
            return None
        array = np.ma.masked_where(np.isnan(values), array)
        values = np.ma.filled(array, 0)
    if not required and not _holds_only_bits(values):
        return None
    bits = bit_rows("received bits", values)
    if not np.ma.is_masked(array):
        return Symbols(bits, "bits")
    erased = np.ma.getmaskarray(array).reshape(bits.shape)
    return Symbols(np.where(erased, np.int8(0), 2 * bits.view(np.int8) - 1), "int8")


def _soft_bytes(array: NDArray[Any]) -> Symbols:
    values = np.ma.filled(array, 0)
    if values.dtype != np.uint8 and not (fits := np.isin(values, np.arange(256))).all():
        raise ValueError(
            f"uint8 symbols must be whole numbers from 0 to 255, got {values[~fits][0]}"
        )
    if np.ma.is_masked(array):
        values = np.where(np.ma.getmaskarray(array), 128, values)
    return Symbols(_rows(values, np.uint8), "uint8")


def _holds_only_bits(array: NDArray[Any]) -> bool:
    if array.size == 0 or array.dtype.kind == "b":
        return True
    # Soft input shows itself within a few values, which spares a pass over all of it.
    return _all_bits(array.flat[:256]) and _all_bits(array)


def _all_bits(array: NDArray[Any]) -> bool:
    if array.dtype.kind == "f":
        return bool(np.all((array == 0) | (array == 1)))
    return bool((array.dtype.kind == "u" or array.min() >= 0) and array.max() <= 1)


def _fits_int8(array: NDArray[Any]) -> bool:
    return array.dtype == np.int8 or array.size == 0 or -128 <= array.min() <= array.max() <= 127


def _narrowed(array: NDArray[Any]) -> Symbols:
    """Wide floats as float32, scaled by a power of two where they would not fit."""
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        rows = _rows(array, np.float32)
        wide = array.reshape(rows.shape)
        magnitudes = np.abs(rows)
        misfits = (magnitudes < _FLOAT32.tiny) | (magnitudes > _FLOAT32.max)
        if not misfits.any():
            return Symbols(rows, "float")

        ordinary = np.isfinite(wide) & (wide != 0)
        exponents = np.zeros(len(rows), np.intc)
        for row in np.flatnonzero((misfits & ordinary).any(axis=1)):
            # The median, so that a wild value is clipped and the others keep their precision.
            exponents[row] = np.median(np.frexp(wide[row, ordinary[row]])[1])
            scaled = np.clip(np.ldexp(wide[row], -exponents[row]), _FLOAT32.min, _FLOAT32.max)
            rows[row] = np.where(ordinary[row], scaled, wide[row])
    return Symbols(rows, "float", exponents)
