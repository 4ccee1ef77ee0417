# SPDX-License-Identifier: GPL-3.0-or-later
from gnuradio import gr

from .turbo import AnyCode

class pdu_encoder(gr.basic_block):
    def __init__(
        self, code: AnyCode | str, mode: str = "terminated", crc: str = "none"
    ) -> None: ...

class pdu_decoder(gr.basic_block):
    def __init__(
        self,
        code: AnyCode | str,
        mode: str = "terminated",
        crc: str = "none",
        paths: int = 256,
        input_type: str = "auto",
    ) -> None: ...

class _FecCoder:
    def rate(self) -> float: ...
    def get_input_size(self) -> int: ...
    def get_output_size(self) -> int: ...
    def set_frame_size(self, frame_size: int) -> bool: ...

class fec_encoder(_FecCoder):
    def __init__(self, code: AnyCode | str, frame_bits: int, mode: str = "terminated") -> None: ...

class fec_decoder(_FecCoder):
    def __init__(
        self,
        code: AnyCode | str,
        frame_bits: int,
        mode: str = "terminated",
        input_type: str = "float",
    ) -> None: ...
