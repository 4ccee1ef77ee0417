# SPDX-License-Identifier: GPL-3.0-or-later
from typing import ClassVar

from ._modem import link

class burst_tx:
    max_waiting: ClassVar[int]
    def __init__(
        self, link: link, length_tag: str = "packet_len", continuous: bool = False
    ) -> None: ...
    def refused_packets(self) -> int: ...

class burst_rx:
    def __init__(self, link: link, threads: int = 0) -> None: ...
    def failed_bursts(self) -> int: ...
