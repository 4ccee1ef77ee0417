# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes that a simulation takes, and how they are given."""

from typing import Any, TypeGuard

from .._codec import code as Code
from ..turbo import AnyCode, any_code, turbo_code

CodeLike = AnyCode | str | tuple[int, int]


def as_code(value: Any) -> AnyCode:
    """A code of either kind, from itself, its text or a pair (k, delta)."""
    if isinstance(value, tuple | list) and len(value) == 2:
        return Code(*value)
    if isinstance(value, Code | turbo_code | str):
        return any_code(value)
    raise TypeError(f"a code must be a pscc.code, its text or a pair (k, delta), got {value!r}")


def as_convolutional(value: Any) -> Code:
    code = as_code(value)
    if isinstance(code, turbo_code):
        raise ValueError(f"the distances of {code} depend on its frame, and are not computed")
    return code


def is_papers(code: AnyCode | None) -> TypeGuard[Code]:
    """Whether it is one of the paper's codes, which a pair (k, delta) names."""
    return isinstance(code, Code) and code.is_partial_simplex
