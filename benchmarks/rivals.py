# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders that speed.py measures this one against, on rows of terminated frames."""

import ctypes
import ctypes.util
from typing import Any, Protocol

import numpy as np
from gnuradio import blocks, digital, fec, gr, pscc, trellis
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Floats = NDArray[np.float32]

# libfec's decoders, by the code that their default polynomials make.
LIBFEC = {"802.11": "27", "cdma2000-1/2": "29", "cdma2000-1/3": "39", "cassini": "615"}


class Rival(Protocol):
    def run(self) -> None: ...
    def messages(self) -> Bits: ...


def codebook(code: pscc.code) -> Floats:
    """The codeword of each branch, as -1 and +1."""
    rows = np.arange(code.branches)[:, np.newaxis] >> np.arange(code.k + code.delta) & 1
    return 2 * pscc.block_encode(code, rows).astype(np.float32) - 1


def soft_bytes(frames: NDArray[np.int8]) -> Bits:
    return np.asarray(frames.view(np.uint8) ^ 128, np.uint8)


class Flowgraph:
    """Source, block and sink, built once and run as often as it is timed."""

    def __init__(self, source: gr.basic_block, block: gr.basic_block) -> None:
        self._source, self._sink, self._top = source, blocks.vector_sink_b(), gr.top_block()
        self._top.connect(source, block, self._sink)

    def run(self) -> None:
        self._source.rewind()
        self._sink.reset()
        self._top.run()

    def output(self) -> Bits:
        return np.array(self._sink.data(), np.uint8)


class GrTrellis(Flowgraph):
    """viterbi_combined_fb, for a code whose k divides delta, with no feedback or puncturing."""

    def __init__(self, code: pscc.code, frames: NDArray[Any]) -> None:
        branches = np.arange(code.branches)
        ends = (branches % code.states).tolist()
        fsm = trellis.fsm(2**code.k, code.states, code.branches, ends, branches.tolist())
        self._code, self._steps = code, frames.shape[1] // code.n
        table = codebook(code).ravel().tolist()
        decoder = trellis.viterbi_combined_fb(
            fsm, self._steps, 0, 0, code.n, table, digital.TRELLIS_EUCLIDEAN
        )
        super().__init__(blocks.vector_source_f(frames.ravel().tolist()), decoder)

    def messages(self) -> Bits:
        inputs = self.output().reshape(-1, self._steps)[:, : -self._code.memory, np.newaxis]
        return np.asarray(inputs >> np.arange(self._code.k) & 1, np.uint8).reshape(len(inputs), -1)


class GrFec(Flowgraph):
    """cc_decoder on `ccsds`, fed its native bytes with no conversion block."""

    def __init__(self, frames: NDArray[np.int8]) -> None:
        self._bits = frames.shape[1] // 2 - 6
        coder = fec.cc_decoder.make(self._bits, 7, 2, [79, -109], 0, -1, fec.CC_TERMINATED, False)
        source = blocks.vector_source_b(soft_bytes(frames).ravel().tolist())
        super().__init__(source, fec.decoder(coder, 1, 1))

    def messages(self) -> Bits:
        return self.output().reshape(-1, self._bits)


class Libfec:
    """The system's libfec, on a code of LIBFEC."""

    def __init__(self, code: pscc.code, frames: NDArray[np.int8]) -> None:
        name = ctypes.util.find_library("fec")
        if name is None:
            raise SystemExit("libfec is missing; on Debian, install libfec-dev.")
        library, kind = ctypes.CDLL(name), LIBFEC[str(code)]
        create, self._init, self._update, self._chainback = (
            library[pattern.format(f"viterbi{kind}")]
            for pattern in ("create_{}", "init_{}", "update_{}_blk", "chainback_{}")
        )
        self._frames, self._steps = soft_bytes(frames), frames.shape[1] // code.n
        self._bits = self._steps - code.memory
        self._packed = np.zeros((len(frames), self._bits // 8), np.uint8)
        create.restype = ctypes.c_void_p
        self._decoder = ctypes.c_void_p(create(self._bits))

    def run(self) -> None:
        for frame, packed in zip(self._frames, self._packed, strict=True):
            self._init(self._decoder, 0)
            self._update(self._decoder, frame.ctypes, self._steps)
            self._chainback(self._decoder, packed.ctypes, self._bits, 0)

    def messages(self) -> Bits:
        return np.unpackbits(self._packed, axis=1)
