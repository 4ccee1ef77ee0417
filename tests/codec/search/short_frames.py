# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes of every kind, with frames short enough to list every codeword."""

import functools

import numpy as np
import reference
from gnuradio import pscc

CODES = [
    *map(pscc.code, ["1,1", "1,4", "2,1", "2,3", "3,2", "ccsds", "802.11-3/4"]),
    pscc.code.from_polynomials(4, [0o13, 0o15], feedback=0o13),
    pscc.code.from_polynomials(
        5, [0o23, 0o35, 0o27], invert=[True, False, True], feedback=0o31, puncture="110011"
    ),
    pscc.code.from_generator(
        np.uint8([[[1, 0, 1], [0, 1, 1]], [[1, 1, 1], [1, 0, 0]]]),
    ),
]


@functools.cache
def codebook(code, mode):
    """Every message of 9 or 10 bits, and its codeword."""
    messages = reference.all_messages(10 // code.k * code.k)
    return messages, pscc.encode(code, messages, mode)
