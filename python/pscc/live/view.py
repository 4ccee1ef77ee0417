# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that shows a link's pictures, and marks its error rates on their curves."""

import threading
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray
from PyQt5 import QtCore, QtGui, QtWidgets

from ..simulation import uncoded_ber
from ..turbo import AnyCode, any_code
from . import picture
from .curve import EBN0_DB, BackgroundCurve

_REFRESH_MS = 250
_ZOOM = 2
_LOWEST_SHOWN = 1e-6

# More than a flowgraph with a short throttle buffer has under way when its noise changes.
_BITS_IN_FLIGHT = 16384


class link_view(gr.sync_block):
    """Takes the bits of `picture_bits()`, over and over: as sent, uncoded and decoded.

    The curve is that of `code` in terminated frames of `frame_bits`. ``widget`` goes in a window,
    and a QApplication must exist already.
    """

    def __init__(self, code: AnyCode | str, frame_bits: int, ebn0_db: float) -> None:
        code = any_code(code)
        super().__init__("pscc_link_view", in_sig=[np.uint8] * 3, out_sig=None)
        self.curve = BackgroundCurve(code, frame_bits)
        self.pictures = np.zeros((2, picture.BITS), np.uint8)
        self._position = 0
        self._shown: tuple[float, ...] = ()
        self._lock = threading.Lock()
        self.set_ebn0_db(ebn0_db)

        self.widget: Any = QtWidgets.QWidget()
        self._panels = [_Panel("No code", "#D55E00"), _Panel(f"Code {code}", "#0072B2")]
        self._plot = _Plot(self._panels)
        layout = QtWidgets.QGridLayout(self.widget)
        for row, panel in enumerate(self._panels):
            layout.addWidget(panel.caption, 2 * row, 0)
            layout.addWidget(panel.image, 2 * row + 1, 0)
        layout.addWidget(self._plot.canvas, 0, 1, 5, 1)
        layout.setColumnStretch(1, 1)
        layout.setRowStretch(4, 1)
        # Bits come on a scheduler thread, and only Qt's own may draw.
        self._timer = QtCore.QTimer(self.widget)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)
        self._refresh()

    def set_ebn0_db(self, ebn0_db: float) -> None:
        """Moves the marks, and counts afresh once the bits under way have passed."""
        with self._lock:
            self._ebn0_db, self._to_skip = ebn0_db, _BITS_IN_FLIGHT
            self._bits, self._errors = 0, np.zeros(2, np.int64)

    def counts(self) -> tuple[int, list[int]]:
        """The bits counted at this Eb/N0, and the uncoded and decoded errors among them."""
        with self._lock:
            return self._bits, self._errors.tolist()

    def start(self) -> bool:
        self.curve.start()
        return True

    def stop(self) -> bool:
        self.curve.stop()
        return True

    def work(self, input_items: list[NDArray[np.uint8]], output_items: object) -> int:
        count = min(len(input_items[0]), picture.BITS - self._position)
        sent, *others = (bits[:count] for bits in input_items)
        received = np.array(others)
        self.pictures[:, self._position : self._position + count] = received
        self._position = (self._position + count) % picture.BITS
        with self._lock:
            skipped = min(self._to_skip, count)
            self._to_skip -= skipped
            self._bits += count - skipped
            self._errors += (received != sent)[:, skipped:].sum(axis=1)
        return count

    def _refresh(self) -> None:
        bits, errors = self.counts()
        state = (bits, self._position, self._ebn0_db, len(self.curve.points))
        if state == self._shown:
            return
        self._shown = state
        for panel, received, wrong in zip(self._panels, self.pictures, errors, strict=True):
            panel.show(received, wrong, bits)
        rates = [wrong / bits if bits else np.nan for wrong in errors]
        self._plot.show(self.curve.points[:], self._ebn0_db, rates)


class _Panel:
    """One received picture under its count of errors."""

    def __init__(self, name: str, colour: str) -> None:
        self.name, self.colour = name, colour
        self.image: Any = QtWidgets.QLabel()
        self.caption: Any = QtWidgets.QLabel()
        self.caption.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.caption.setStyleSheet(f"color: {colour}")
        self.caption.setFixedWidth(_ZOOM * picture.WIDTH)

    def show(self, received: NDArray[np.uint8], wrong: int, bits: int) -> None:
        rate = f": {wrong / bits:.3%} wrong" if bits else ""
        self.caption.setText(f"{self.name}{rate}\n{wrong:,} of {bits:,} bits")
        pixels = picture.to_rgb(received).tobytes()
        image = QtGui.QImage(
            pixels, picture.WIDTH, picture.HEIGHT, QtGui.QImage.Format.Format_RGB888
        )
        self.image.setPixmap(QtGui.QPixmap.fromImage(image.scaledToWidth(_ZOOM * picture.WIDTH)))


class _Plot:
    """The curves without and with the code, each with a mark at its live error rate."""

    def __init__(self, panels: list[_Panel]) -> None:
        from matplotlib.backends.backend_qt5agg import FigureCanvasQTAgg
        from matplotlib.figure import Figure
        from matplotlib.ticker import NullLocator

        self.canvas = FigureCanvasQTAgg(Figure(figsize=(5.4, 5)))
        self.canvas.setMinimumSize(480, 360)
        axes = self.canvas.figure.add_axes((0.15, 0.12, 0.81, 0.84), yscale="log")
        axes.set(xlim=(EBN0_DB[0] - 0.3, EBN0_DB[-1] + 0.3), ylim=(_LOWEST_SHOWN, 0.7))
        axes.set(xlabel="Eb/N0 (dB)", ylabel="Bit error rate")
        axes.yaxis.set_minor_locator(NullLocator())  # their ticks would double the time to draw
        axes.grid(color="0.9")
        uncoded, coded = panels
        axes.plot(EBN0_DB, uncoded_ber(EBN0_DB), color=uncoded.colour, label="no code")
        (self._curve,) = axes.plot([], [], color=coded.colour, label="with the code")
        self._marks = [
            axes.plot([], [], "o", color=panel.colour, markersize=11, clip_on=False)[0]
            for panel in panels
        ]
        axes.plot([], [], "o", color="0.4", label="this link, now")
        axes.legend(loc="upper right")

    def show(self, curve: list[tuple[float, float]], ebn0_db: float, rates: list[float]) -> None:
        self._curve.set_data(np.reshape(curve, (-1, 2)).T)
        for mark, rate in zip(self._marks, rates, strict=True):
            mark.set_data([ebn0_db], [np.maximum(rate, _LOWEST_SHOWN)])
            mark.set_marker("v" if rate < _LOWEST_SHOWN else "o")
        self.canvas.draw_idle()
