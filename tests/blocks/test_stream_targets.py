# SPDX-License-Identifier: GPL-3.0-or-later
"""Sync and link quality on every vector target."""

from pathlib import Path

# n = 6 leaves a remainder after whole vectors of any width.
CHECK = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parent.parent)!r})
import numpy as np
from gnuradio import pscc
from stream_tools import INPUT_TYPES, as_type, random_bits, run, transmit

for code in pscc.code(1, 6), pscc.code(2, 1):
    bits = random_bits(1000 * code.k)
    received = transmit(code, bits, 12)
    wrong = (received > 0) != pscc.encode(code, bits, "truncated")
    received[500 * code.n :] *= -1
    for input_type in INPUT_TYPES:
        decoder = pscc.decoder(code, input_type=input_type, sync=True)
        decoded = run(as_type(received, input_type), decoder)
        assert [lock["inverted"] for lock in decoded.values("pscc_lock")] == [False, True]
        assert np.array_equal(decoded.items[-300:], bits[-300:])
        assert abs(decoder.symbol_error_rate() - wrong.mean()) < 0.02
    decoder, share = pscc.decoder(code), wrong.astype(float)
    for first, erasure in enumerate([np.nan, 0.0, -0.0]):
        received[first::101], share[first::101] = erasure, 0.5
    run(received[: 499 * code.n], decoder)
    assert decoder.symbol_error_rate() == share[: 499 * code.n].mean()
print(pscc.vector_target())
"""


def test_sync_and_link_quality_work_on_every_target(target, run_on_target):
    assert run_on_target("-c", CHECK).strip() == target
