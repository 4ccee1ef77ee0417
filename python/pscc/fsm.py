# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's trellis in the form that gr-trellis reads.

An output symbol of the FSM is the branch's number, ``state << k | input``, not its code bits: n
bits would outgrow gr-trellis's integers for all but the smallest codes. A second file, the table,
gives each branch's symbols. Both describe the code before any puncturing.
"""

from typing import BinaryIO

import numpy as np

from ._codec import branch_codewords
from ._codec import code as Code
from .branches import branch_inputs


def write_fsm(code: Code, file: BinaryIO) -> None:
    """Write the file that ``trellis.fsm(name)`` loads."""
    inputs, states = 1 << code.k, code.states
    branches = np.arange(code.branches).reshape(states, inputs)
    branches = branches - branches % inputs + branch_inputs(code)[branches]  # in order of input
    file.write(f"{inputs} {states} {branches.size}\n\n".encode())
    np.savetxt(file, branches % states, fmt="%d")
    file.write(b"\n")
    np.savetxt(file, branches, fmt="%d")
    file.write(
        f"\nThe code {code}, with k = {code.k} and delta = {code.delta}.\n"
        "The first bit of a step is the least significant bit of the input symbol.\n"
        f"An output symbol is state * {inputs} + the register's new bits; 'pscc info --fsm-table' "
        f"writes the {code.n} channel symbols of each.\n".encode()
    )
    if code.punctured:
        file.write(f"Puncture them with {code.puncture}, and fill the gaps with 0.\n".encode())


def write_fsm_table(code: Code, file: BinaryIO) -> None:
    """Write a line for each output symbol: its n channel symbols, -1 for a 0 and +1 for a 1."""
    spellings = np.array([b"-1 ", b"+1 "])
    for branch in np.arange(code.branches, dtype=np.uint32).reshape(-1, 1):
        file.write(spellings[branch_codewords(code, branch)].tobytes()[:-1] + b"\n")
