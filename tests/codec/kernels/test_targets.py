# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder on each vector target. A process keeps its target, so each gets one of its own."""

import os
import subprocess
import sys
from pathlib import Path

from gnuradio import pscc

SEARCH = Path(__file__).parents[1] / "search"

DIGEST = """
import hashlib
import numpy as np
from gnuradio import pscc

rng, digest = np.random.default_rng(1), hashlib.sha256()
for name in (
    "1,1 1,3 1,5 1,6 1,7 2,3 3,2 4,4 1,12 ccsds 802.11-3/4 lte dab gsm searched:2,2 "
    "searched:8,16 cdma2000-1/3 cassini poly:4:13,15:feedback=13 matrix:2,4:75,63,47"
).split():
    code = pscc.code(name)
    for values in [0, 1], [-1, 0, 0, 0, 0, 1], [-128, 127]:  # no signal, so that ties abound
        for mode in ["terminated", "truncated", "tailbiting"][: 2 if code.delta > 8 else 3]:
            result = pscc.decode(code, rng.choice(values, code.symbols_in(50)), mode)
            digest.update(result.bits.tobytes() + repr(result.distance).encode())
print(pscc.vector_target(), digest.hexdigest())
"""


def python(source, target):
    environment = os.environ | {"PSCC_TARGET": target}
    command = [sys.executable, "-c", source]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_the_decoder_is_exact(run_on_target):
    tests = [
        SEARCH / f"test_{name}.py"
        for name in ("exactness", "any_code_exactness", "wild_values", "streaming")
    ]
    assert " passed" in run_on_target("-m", "pytest", "-q", "-p", "no:cacheprovider", *tests)


def test_integers_give_the_same_bits_on_every_target():
    printed = [python(DIGEST, target).stdout.split() for target in pscc.vector_targets()]
    assert printed == [[target, printed[0][1]] for target in pscc.vector_targets()]


def test_an_unknown_target_is_refused_with_the_choices():
    choices = ", ".join(pscc.vector_targets())
    message = f"ValueError: PSCC_TARGET must be one of {choices} on this machine, got 'mmx'"
    assert message in python(DIGEST, "mmx").stderr
