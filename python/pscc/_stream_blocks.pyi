# SPDX-License-Identifier: GPL-3.0-or-later
from gnuradio import gr

from ._codec import code as _code
from ._turbo import turbo_code

class encoder(gr.basic_block):
    def __init__(
        self,
        code: _code | turbo_code | str,
        mode: str = "streaming",
        frame_bits: int = 0,
        length_tag: str = "",
    ) -> None: ...

class decoder(gr.basic_block):
    def __init__(
        self,
        code: _code | turbo_code | str,
        mode: str = "streaming",
        frame_bits: int = 0,
        input_type: str = "float",
        traceback: int = 0,
        sync: bool = False,
        length_tag: str = "",
        *,
        start_tag: str = "",
        soft_output: bool = False,
        qpsk: bool = False,
        max_rounds: int = 0,
    ) -> None: ...
    def traceback(self) -> int: ...
    def symbol_error_rate(self) -> float: ...
    def ebn0_db(self) -> float: ...
    def locked(self) -> bool: ...
