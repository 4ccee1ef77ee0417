# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft output, lists and the turbo decoder on each vector target, and Ctrl-C during each."""

import hashlib
import signal
from pathlib import Path

import numpy as np
import pytest
from gnuradio import pscc

SEARCH = Path(__file__).parents[1] / "search"


def digest_of_integer_input():
    """There is no signal, so a difference of one rounding grows from round to round."""
    rng, digest = np.random.default_rng(1), hashlib.sha256()
    for values in [0, 1], [-1, 0, 0, 1], range(-128, 128):
        for delta in range(2, 9):
            turbo = pscc.turbo_code(pscc.code(1, delta))
            noise = rng.choice(values, (4, 77 * turbo.n))
            found = pscc.decode(turbo, noise)
            digest.update(b"".join(part.tobytes() for part in (*found, found.rounds)))
        for mode in "terminated", "truncated", "tailbiting":
            found = pscc.decode_list("2,3", rng.choice(values, 480), mode)
            digest.update(found.bits.tobytes() + found.distance.tobytes())
    return digest.hexdigest()


def test_every_target_is_exact_and_gives_the_same_bits(run_on_target):
    tests = [SEARCH / "test_soft_output.py", SEARCH / "test_lists.py"]
    printed = run_on_target(__file__, "-q", "-p", "no:cacheprovider", "-k", "exhaustive", *tests)
    assert " passed" in printed
    assert printed.split()[0] == digest_of_integer_input()


@pytest.mark.parametrize(
    ("decode", "code", "shape", "options"),
    [
        (pscc.decode, "turbo:1,2", (100, 1 << 19), {"threads": 2}),
        (pscc.decode_soft, "searched:8,4", (400_000,), {}),
        (pscc.decode_list, "1,2", (40_000,), {"paths": 20_000}),
        (pscc.decode_list, "searched:10,4", (4000,), {"mode": "tailbiting"}),
    ],
    ids=["turbo", "soft", "list", "tailbiting"],
)
def test_a_signal_stops_the_work(decode, code, shape, options):
    """A handler runs after the call in any case, so this one only sets off a second signal."""
    noise = np.random.default_rng(2).integers(-128, 128, shape, np.int8)

    def first(*_):
        signal.signal(signal.SIGVTALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.03)

    before = signal.signal(signal.SIGVTALRM, first)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.03)
    try:
        with pytest.raises(KeyboardInterrupt):
            decode(code, noise, **options)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


if __name__ == "__main__":
    print(digest_of_integer_input(), flush=True)
    raise SystemExit(pytest.main())
