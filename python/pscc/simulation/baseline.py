# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own K=7 rate-1/2 encoder and decoder, on the simulation's channel."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._channel import ChannelSetup, SimulatedChannel, StopFlag
from .settings import Framing

POLYNOMIALS = [109, 79]

# How fec.extended_decoder turns a symbol of about -1 or +1 into the decoder's byte.
_SCALE = 48
_OFFSET = 128

_new_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)(
    ("PyCapsule_New", ctypes.pythonapi)
)


class BaselineLink:
    """As SimulatedLink, for a channel with float or hard decisions."""

    def __init__(self, framing: Framing, setup: ChannelSetup) -> None:
        from gnuradio import fec

        mode = getattr(fec, f"CC_{framing.mode.upper()}")
        end_state = 0 if framing.mode == "terminated" else -1
        shape = (framing.bits, 7, 2, POLYNOMIALS)
        self._encoder = fec.cc_encoder_make(*shape, 0, mode, False)
        self._decoder = fec.cc_decoder.make(*shape, 0, end_state, mode, False)
        self._framing = framing
        self._channel = SimulatedChannel(setup)

    def bit_errors(self, first: int, count: int, stop: StopFlag | None = None) -> NDArray[np.int64]:
        """As SimulatedLink's, but GNU Radio's decoder always finishes its frames."""
        bits, symbols = self._framing.bits, self._framing.symbols
        message = self._channel.message(first * bits, count * bits).reshape(count, bits)
        sent = _each_frame(self._encoder, message, symbols)
        received = self._channel.transmit(first * symbols, sent)
        if received.dtype == np.uint8:
            received = received * np.float32(2) - 1
        levels = np.rint(received * _SCALE + _OFFSET).clip(0, 255).astype(np.uint8)
        decoded = _each_frame(self._decoder, levels.reshape(count, symbols), bits)
        return np.asarray(np.count_nonzero(decoded != message, axis=1), dtype=np.int64)


def _each_frame(coder: Any, frames: NDArray[np.uint8], size: int) -> NDArray[np.uint8]:
    """Run a FEC API object on each row.

    Its generic_work takes bare pointers, which Python spells as capsules. A flowgraph would spare
    that, but moving the frames in and out of one takes several times as long as decoding them.
    """
    out = np.empty((len(frames), size), np.uint8)
    source, target = frames.ctypes.data, out.ctypes.data
    for row in range(len(frames)):
        coder.generic_work(
            _new_capsule(source + row * frames.shape[1], None, None),
            _new_capsule(target + row * size, None, None),
        )
    return out
