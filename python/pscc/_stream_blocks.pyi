# SPDX-License-Identifier: GPL-3.0-or-later
from gnuradio import gr

from ._codec import code as _code

class encoder(gr.basic_block):
    def __init__(
        self, code: _code, mode: str = "streaming", frame_bits: int = 0, length_tag: str = ""
    ) -> None: ...

class decoder(gr.basic_block):
    def __init__(
        self,
        code: _code,
        mode: str = "streaming",
        frame_bits: int = 0,
        input_type: str = "float",
        traceback: int = 0,
        sync: bool = False,
        length_tag: str = "",
    ) -> None: ...
    def traceback(self) -> int: ...
    def symbol_error_rate(self) -> float: ...
    def ebn0_db(self) -> float: ...
    def locked(self) -> bool: ...
