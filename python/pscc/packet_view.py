# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt table of the latest packets, for flowgraphs."""

import collections
import itertools
import time
from typing import Any

import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

_COLUMNS = ("Packet", "Time", "Bytes", "Eb/N0 (dB)", "Offset (Hz)", "Drift (Hz/s)", "Payload")
_REFRESH_MS = 100


class packet_view(gr.basic_block):
    """Shows the PDUs that reach port ``in``, the newest first. ``widget`` goes in a window.

    It keeps the last `rows` of them. A QApplication must exist already.
    """

    def __init__(self, rows: int = 200) -> None:
        if rows < 1:
            raise ValueError(f"rows must be at least 1, got {rows}")
        super().__init__("pscc_packet_view", in_sig=None, out_sig=None)
        self._rows = rows
        self._numbers = itertools.count(1)
        # Messages come on a scheduler thread, and only Qt's own may touch the table.
        self._arrived: collections.deque[list[str]] = collections.deque(maxlen=rows)
        self.widget = _make_table()
        self._timer = QtCore.QTimer(self.widget)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._take)

    def _take(self, pdu: Any) -> None:
        if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
            gr.logger(self.alias()).warn("dropped a message that is not a PDU of bytes")
            return
        meta, payload = pmt.car(pdu), bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        self._arrived.append(
            [
                str(next(self._numbers)),
                time.strftime("%H:%M:%S"),
                str(len(payload)),
                _measure(meta, "ebn0_db", ".1f"),
                _measure(meta, "offset_hz", "+.0f"),
                _measure(meta, "drift_hz_per_s", "+.0f"),
                _as_text(payload),
            ]
        )

    def _refresh(self) -> None:
        for _ in range(len(self._arrived)):
            self.widget.insertRow(0)
            for column, text in enumerate(self._arrived.popleft()):
                self.widget.setItem(0, column, QtWidgets.QTableWidgetItem(text))
        self.widget.setRowCount(min(self.widget.rowCount(), self._rows))


def _make_table() -> Any:
    table: Any = QtWidgets.QTableWidget(0, len(_COLUMNS))
    table.setHorizontalHeaderLabels(_COLUMNS)
    table.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setStretchLastSection(True)
    table.verticalHeader().hide()
    table.setEditTriggers(QtWidgets.QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setWordWrap(False)
    table.setMinimumHeight(200)
    return table


def _measure(meta: Any, key: str, style: str) -> str:
    value = pmt.dict_ref(meta, pmt.intern(key), pmt.PMT_NIL) if pmt.is_dict(meta) else pmt.PMT_NIL
    return format(pmt.to_double(value), style) if pmt.is_real(value) else ""


def _as_text(payload: bytes) -> str:
    """Text as it is, and anything else in hexadecimal."""
    try:
        text = " ".join(payload.decode().splitlines())
    except UnicodeDecodeError:
        return payload.hex(" ")
    return text if text.isprintable() else payload.hex(" ")
